"""The documentation's commands run, and print what it says."""

import json
import re
import shlex

import pytest
from commands import ROOT, invoke


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def test_the_tutorial_goes_from_equations_to_a_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    (tmp_path / "clinic.toml").write_text(*blocks("docs/tutorial.md", "toml"))
    for line in "".join(blocks("docs/tutorial.md", "console")).splitlines():
        if line.startswith("$ epifold"):
            result = invoke(*shlex.split(line)[2:])
            assert result.exit_code == 0, result.stderr
        else:
            assert line in result.stdout
    exec(*blocks("docs/tutorial.md", "python"), {})
    assert (tmp_path / "figure_2.pdf").read_bytes().startswith(b"%PDF")


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(*blocks("docs/python.md", "python"), {})
    assert capsys.readouterr().out.startswith("forward 0.0858540914")


def test_the_example_of_orbits_runs(capsys):
    exec(*blocks("docs/orbits.md", "python"), {})
    assert capsys.readouterr().out.startswith("11.494449")


def test_the_examples_of_time_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in zip(("measles", "lockdown"), blocks("docs/time.md", "toml"), strict=True):
        (tmp_path / f"{name}.toml").write_text(text)
    for line in "".join(blocks("docs/time.md", "sh")).splitlines():
        result = invoke(*shlex.split(line)[1:], "--json")
        assert result.exit_code == 0, result.stderr
        assert json.loads(result.stdout)["warnings"] == []
    assert json.loads(result.stdout)["r0"] == pytest.approx(0.3 * 0.5 / 0.2)


def test_the_examples_of_proofs_print_what_is_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sir.toml").write_text(*blocks("docs/proofs.md", "toml"))
    for line in "".join(blocks("docs/proofs.md", "console")).splitlines():
        if line.startswith("$ epifold"):
            result = invoke(*shlex.split(line)[2:])
        else:
            assert line in result.stdout


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
