import ast
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import continuation as ct
from continuation.advice import FrontEnd, option, speaking_to
from continuation.cli import epifold
from continuation.diagnostics import Code
from continuation.errors import at
from continuation.solving.sampling.outcomes import for_each_sample
from continuation.theorems import fact_of, with_reason

ROOT = Path(__file__).parent.parent
CLOSED = ct.Model(
    equations={"S": "gamma*I - beta*S*I", "I": "beta*S*I - gamma*I"},
    parameters={"beta": 2, "gamma": 1},
    infected=["I"],
    transmission="beta",
    initial={"S": 1},
)


def test_a_note_keeps_its_code_in_json_and_in_a_stored_file(tmp_path):
    result = ct.r0(CLOSED)
    (message,) = result.notes
    expected = [{"code": "conserved_total", "level": "note", "message": message}]
    assert result.to_dict()["diagnostics"] == expected
    result.save(tmp_path / "r0.h5")
    assert ct.load(tmp_path / "r0.h5").diagnostics == result.diagnostics


def test_a_message_that_is_given_without_a_code_is_uncoded():
    result = replace(ct.r0(CLOSED), warnings=("Mind this.",))
    assert [each.code for each in result.diagnostics] == ["conserved_total", "uncoded"]
    assert replace(result, diagnostics=()).notes == ()


def test_an_error_keeps_its_code_and_advice_through_a_place_and_a_pickle():
    with pytest.raises(ct.InputError) as caught, at("here"):
        ct.r0(CLOSED.with_initial(S=0))
    error = pickle.loads(pickle.dumps(caught.value))
    assert [(each.code, each.level) for each in error.diagnostics] == [("no_population", "error")]
    assert str(error) == f"{error.cause}; {error.advice}"
    assert error.cause.startswith("here: ")


def test_a_failed_command_gives_its_code_as_json():
    done = CliRunner().invoke(epifold, ["r0", "imbusi", "--vary", "nothing", "--json"])
    assert done.exit_code == 2
    assert [each["code"] for each in json.loads(done.stdout)["diagnostics"]] == ["invalid_option"]


def test_failed_samples_are_counted_by_code_whatever_their_words():
    def measure(model):
        code = Code.NO_THRESHOLD if model.parameters["beta"] < 3 else Code.SINGULAR
        raise ct.NumericsError(f"it failed at {model.parameters['beta']}", code=code)

    values = np.array([[1.0], [2.0], [4.0]])
    assert sorted(for_each_sample(CLOSED, ["beta"], values, measure).failures.values()) == [1, 2]


@pytest.mark.parametrize(
    ("user", "spelt"),
    [
        (FrontEnd.PYTHON, '`vary="beta"`'),
        (FrontEnd.COMMAND_LINE, "--vary beta"),
        (FrontEnd.PAGE, "the list “Vary” (beta)"),
    ],
)
def test_advice_is_in_the_users_own_terms(user, spelt):
    with speaking_to(user):
        assert option("vary", "beta") == spelt


def test_no_text_below_the_front_ends_names_a_flag():
    below = (x for x in (ROOT / "continuation").rglob("*.py") if x.name != "advice.py")
    found = [
        f"{path.name}:{node.lineno}"
        for path in below
        if path.parent.name not in ("cli", "commands") and path.name != "downloads.py"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and re.search(r"(^|[ (`])--[a-z]{2}", str(node.value))
    ]
    assert found == []


def test_the_manual_lists_every_code_once():
    page = (ROOT / "docs" / "diagnostics.md").read_text(encoding="utf-8").partition("\n## ")[2]
    assert re.findall(r"^\| `(\w+)` \|", page, re.M) == [each.value for each in Code]


def test_the_words_of_a_reason_do_not_change_an_assumptions_fact():
    fact = "max(a, b) > 1"
    assert fact_of(with_reason(fact, "whatever, and however, it is put")) == fact_of(fact) == fact
