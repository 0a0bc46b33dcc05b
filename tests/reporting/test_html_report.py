"""The one-file report."""

import json
import sys

import pytest
from click.testing import CliRunner

import continuation as ct
from continuation.cli import epifold
from continuation.reporting import report

# Too short for SymPy to start, so the formula times out.
NO_TIME = 0.001


@pytest.fixture
def without_bokeh(monkeypatch):
    monkeypatch.setitem(sys.modules, "bokeh", None)


def test_the_report_is_interactive_offline_and_keeps_words_as_text(new_page, hostile, tmp_path):
    path, page, requests, complaints = report(hostile, tmp_path / "r.html"), new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    page.goto(path.as_uri())
    page.wait_for_function("window.Bokeh?.documents[0]?.is_idle")
    place = page.evaluate(
        """() => {
          const {el, frame} = Bokeh.index.find_one(Bokeh.documents[0].roots()[0].tabs[0].child);
          el.scrollIntoView();
          const box = el.getBoundingClientRect();
          return [box.x + frame.x_scale.compute(2), box.y + frame.y_scale.compute(0)];
        }"""
    )
    page.mouse.move(*place)
    assert page.text_content(".tip").startswith("Unstable disease-free equilibrium")
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert not complaints and page.evaluate("window.ran") is None
    assert page.text_content("h1") == hostile.name
    assert page.text_content(".verdict") == ct.diagram(hostile).verdict
    text = page.inner_text("body")
    for expected in (*hostile.equations.values(), "R0\t= A*beta/", "most elastic", ct.__version__):
        assert expected in text


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"equations": {"x": "p - x^2"}, "parameters": {"p": 1}}, "1 fold"),
        ({"equations": {"x": "1 - x"}}, "no diagram: a diagram needs a parameter"),
        (
            {
                "equations": {"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"},
                "parameters": {"b": 2, "g": 1},
                "initial": {"S": 1},
                "infected": ["I"],
                "transmission": "b",
            },
            "continuum",
        ),
    ],
)
def test_any_model_has_a_report(without_bokeh, tmp_path, keys, expected):
    path = report(ct.Model(**keys), tmp_path / "r.html", time_limit=NO_TIME)
    assert expected in path.read_text(encoding="utf-8")


def test_without_bokeh_or_a_formula_the_command_says_so_and_writes_the_rest(
    without_bokeh, tmp_path
):
    words = ["report", "saturated_treatment", "--time-limit", NO_TIME, "--out", tmp_path, "--json"]
    result = CliRunner().invoke(epifold, list(map(str, words)))
    found = json.loads(result.stdout)
    assert found["files"] == [str(tmp_path / "report.html")]
    assert found["r0"]["formula"] is None and found["warnings"]
    assert found["diagram"] == ct.diagram(ct.load_model("saturated_treatment")).to_dict()
    assert "still picture" in result.stderr
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and '<img alt="The bifurcation' in page


def test_a_wrong_option_is_an_error_and_not_a_missing_part(tmp_path):
    with pytest.raises(ct.InputError, match="did you mean `beta`"):
        report(ct.load_model("saturated_treatment"), tmp_path / "r.html", vary="bta")
    assert not list(tmp_path.iterdir())


def test_the_report_has_the_orbits(tmp_path):
    model = ct.load_model("hospital_beds").with_parameters(beta=11.502)
    text = report(model, tmp_path / "r.html", time_limit=NO_TIME).read_text(encoding="utf-8")
    assert "<h2>Periodic orbits</h2>" in text and "Found 2 periodic orbits, 1 stable." in text
    assert "homoclinic, at a saddle" in text and "76.4773" in text


def test_the_report_has_the_condition_and_the_side_of_it(without_bokeh, tmp_path):
    page = ct.report(ct.load_model("hospital_beds"), tmp_path / "report.html").read_text("utf-8")
    assert "A*(mu1 - mu0) &gt; b*(d + mu1)*(d + mu1 + nu)" in page
    assert "so it is backward" in page
