import csv
from xml.etree import ElementTree

import pytest
from commands import as_json, invoke, python, refusal
from examples import EXPECTED, close

import continuation as ct

SIS = (
    'infected = ["I"]\ntransmission = "b"\n[equations]\nI = "{}"\n[parameters]\nb = 2\ngamma = 1\n'
)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_diagram_json_has_the_documented_keys_and_writes_nothing(tmp_path):
    data, expect = as_json("diagram", "hospital_beds"), EXPECTED["hospital_beds"]["expect"]
    for key in ("r0", "threshold", "a", "b", "r0_critical"):
        assert data[key] == close(expect[key])
    assert (data["direction"], data["warnings"]) == ("backward", [])
    assert data["disease_free"] == {"S": close(200), "I": 0, "R": 0}
    assert {"parameter", "r0", "state"} <= set(data["folds"][0])
    assert (data["hopfs"][0]["criticality"], data["branch_points"][0]["kind"]) == (
        "subcritical",
        "transcritical",
    )
    assert data["bistable"][0]["r0"] == close([expect["hopfs"][0]["r0"], 1])
    assert [(b["kind"], b["stop_reason"]) for b in data["branches"]] == [
        ("disease_free", "left_window"),
        ("endemic", "left_window"),
    ]
    assert list(tmp_path.iterdir()) == []


def test_a_plain_diagram_gives_a_verdict_and_says_which_files_it_wrote(tmp_path):
    printed = invoke("diagram", "saturated_treatment").stdout
    assert "bistable for 0.128 < R0 < 1" in printed
    folder = tmp_path / "results" / "saturated_treatment"
    starts = {
        "h5": b"\x89HDF",
        "csv": b"branch,",
        "png": b"\x89PNG",
        "pdf": b"%PDF",
        "svg": b"<?xml",
    }
    for ending, start in starts.items():
        assert (folder / f"diagram.{ending}").read_bytes().startswith(start)
        assert f"diagram.{ending}" in printed
    with (folder / "diagram.csv").open() as file:
        (fold,) = [row for row in csv.DictReader(file) if row["special_point"] == "fold"]
    assert float(fold["r0"]) == close(EXPECTED["saturated_treatment"]["expect"]["r0_critical"])


def test_scenario_and_set_combine():
    data = as_json("r0", "imbusi", "--scenario", "fig2", "--set", "gamma=0.29/2")
    assert data["threshold"] == close(EXPECTED["imbusi_fig2a"]["expect"]["threshold"])


def test_a_default_window_holds_the_own_value_the_threshold_and_the_fold():
    data = as_json("diagram", "imbusi_limited_treatment", "--vary", "gamma")
    (fold,) = data["folds"]
    assert data["window"][0] < data["threshold"] < 0.24 < fold["parameter"] < data["window"][1]
    assert fold["parameter"] == close(
        EXPECTED["limited_in_gamma"]["expect"]["folds"][0]["parameter"]
    )


def test_a_parameter_that_r0_ignores_is_drawn_with_a_range():
    data = as_json("diagram", "imbusi_limited_treatment", "--vary", "alpha", "--range", 0, 1)
    assert [data[key] for key in ("threshold", "direction", "a", "b", "r0_critical")] == [None] * 5
    assert len(data["folds"]) == 1


@pytest.mark.parametrize(
    "command",
    [
        ("r0", "night"),
        ("diagram", "catalytic", "--vary", "q2"),
        ("equilibria", "isola"),
        ("plane", "sis_vaccination", "--vary", "R0", "phi", "--range2", 0.01, 1, "--log2"),
        ("ensemble", "imbusi_limited_treatment", "--samples", 30),
    ],
)
def test_show_repeats_what_a_command_stored(command, tmp_path):
    first = as_json(*command, "--out", "first")
    again = as_json("show", f"first/{command[0]}.h5", "--out", "again")
    assert first | {"files": []} == again | {"files": []}
    name = f"{command[0]}.csv"
    assert (tmp_path / "again" / name).read_bytes() == (tmp_path / "first" / name).read_bytes()


def test_a_catalogue_file_is_a_model_to_start_from(tmp_path):
    assert "imbusi_limited_treatment" in invoke("models").stdout
    (tmp_path / "mine.toml").write_bytes(invoke("models", "night").stdout_bytes)
    assert ct.load_model("mine.toml") == ct.load_model("night")


def test_an_imported_model_gets_suggestions_and_converts_without_overwriting(tmp_path):
    (tmp_path / "sis.ode").write_text(
        "s'=g*i-beta*s*i\ni'=beta*s*i-g*i\npar beta=3,g=1\ninit s=1\n"
    )
    assert "--infected i --transmission beta" in refusal("r0", "sis.ode")
    invoke("convert", "sis.ode", "--infected", "i", "--transmission", "beta")
    assert as_json("r0", "sis.toml")["r0"] == close(3)
    assert "exists" in refusal("convert", "sis.ode")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["diagram", "imbusy"], "did you mean `imbusi`"),
        (["diagram", "absent.toml"], "absent.toml, cannot be read"),
        (["diagram", "imbusi", "--set", "gama=1"], "did you mean `gamma`"),
        (["diagram", "imbusi", "--set", "gamma"], "NAME=VALUE"),
        (["diagram", "imbusi", "--set", "gamma=nan"], "gamma"),
        (["diagram", "imbusi", "--vary", "gama"], "did you mean `gamma`"),
        (["diagram", "imbusi", "--state", "i"], "did you mean `I`"),
        (["diagram", "imbusi", "--scenario", "fig3"], "did you mean `fig2`"),
        (["diagram", "imbusi", "--vary", "eta", "--r0-range", 0, 3], "R0 does not depend on eta"),
        (["diagram", "imbusi", "--r0-range", 3, 0], "reversed"),
        (["diagram", "imbusi", "--r0-range", -1, 2], "cannot be negative"),
        (["diagram", "imbusi", "--range", 1, 1], "empty"),
        (["diagram", "imbusi", "--max-step", 0], "above zero"),
        (["diagram", "isola", "--r0-range", 0, 3], "--range"),
        (["diagram", "catalytic"], "--vary"),
        (["r0", "catalytic"], "no `infected`"),
        (["plane", "imbusi", "--vary", "gamma", "gamma"], "two different parameters"),
        (["plane", "imbusi", "--vary", "R0", "beta"], "two different parameters"),
        (["plane", "imbusi", "--vary", "beta", "gamma", "--range2", 1, 1], "range2 is empty"),
        (["plane", "night", "--vary", "R0", "delta"], "--range2 LO HI"),
        (["plane", "imbusi", "--vary", "beta", "gamma", "--log"], "above 0"),
        (["ensemble", "imbusi"], "--samples"),
        (["ensemble", "imbusi", "--samples", 10_000_001], "limit is 10,000,000"),
        (["ensemble", "night", "--samples", 10], "range"),
        (["show", "absent.h5"], "cannot be read"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(arguments, words):
    assert words in refusal(*arguments)


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        (
            "b*I*(1 - I) - gama*I",
            "model.toml, equation I: unknown name `gama`; did you mean `gamma`?",
        ),
        ("b*I*(1 - I - gamma*I", "model.toml, equation I: the `(` at character 5 is never closed"),
    ],
)
def test_a_fault_in_a_file_is_placed(equation, words, tmp_path):
    (tmp_path / "model.toml").write_text(SIS.format(equation))
    assert words in refusal("diagram", "model.toml")


def test_numerics_that_cannot_answer_exit_with_status_one(tmp_path):
    (tmp_path / "model.toml").write_text(SIS.format("b*sqrt(I) - gamma*I"))
    assert "no derivative" in as_json("r0", "model.toml")["notes"][0]
    (tmp_path / "drift.toml").write_text('[equations]\nx = "1 + a^2"\n[parameters]\na = 1')
    assert "no isolated equilibrium" in refusal("diagram", "drift.toml", status=1)


def test_a_folder_that_cannot_be_written_does_not_cost_the_answer(tmp_path):
    (tmp_path / "taken").write_text("a file")
    result = invoke("diagram", "nthiiri", "--out", "taken")
    assert (result.exit_code, "forward" in result.stdout, "cannot be written" in result.stderr) == (
        2,
        True,
        True,
    )


def test_a_models_text_stays_text_and_chooses_no_path(tmp_path):
    name = r"../../[bold]$\frac{x$<b>"
    text = f"name = '{name}'\n" + SIS.format("b*I*(1 - I) - gamma*I")
    (tmp_path / "model.toml").write_text(
        text.replace("b = 2", r"b = {value = 2, label = '\nonsense{$'}")
    )
    assert name in invoke("diagram", "model.toml").stdout
    ElementTree.parse(tmp_path / "results" / "model" / "diagram.svg")
    page = ct.load("results/model/diagram.h5")._repr_html_()
    assert "&lt;b&gt;" in page and "data:image/png" in page


def test_a_users_own_models_module_breaks_nothing_and_a_warm_run_imports_little(tmp_path):
    (tmp_path / "models.py").write_text("raise SystemExit('the wrong models')")
    arguments = ("-X", "importtime", "-m", "continuation", "diagram", "imbusi", "--json")
    python(*arguments, cwd=tmp_path)
    out, errors = python(*arguments, cwd=tmp_path)
    assert '"forward"' in out
    assert [word for word in ("sympy", "matplotlib", "Compiling") if word in errors] == []
