import ast
import csv
import re
import subprocess
import sys
from pathlib import Path

import pytest

import continuation as ct
import studies
from studies import __main__ as all_studies
from studies.support import report
from studies.support.claims import Claims
from studies.support.regions import Trajectories

# The start of each claim that is not reproduced, in order.
DIFFERENCES = {
    "imbusi": [
        "Fig. 2b",
        "Theorem 4(iv)",
        "Fig. 3: the ranking",
        "Fig. 5a",
        "Fig. 5b",
        "Theorem 2: larvae",
    ],
    "nthiiri": ["Section 3.2: R*"],
    "seir_fla": ["R0 with Table 2"],
    "night": [
        "Theorem 5.2 at delta = 0.99",
        "Theorem 5.2 at delta = 0.18, omega = 0.675",
        "Lemma 4.1",
        "Theorem 5.2 at R_SE",
        "Fig. 2",
        "Fig. 3",
        "Fig. 4",
    ],
    "kahuru": [
        "R0, eq. (14) (assumed",
        "Threshold",
        "Fig. 3",
        "Lemma 1 (assumed values): people",
        "Lemma 1 (assumed values): animals",
    ],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(report, "FIGURE_FORMATS", ("png",))
        all_studies.run(folder)
    return folder


def claims_in(folder):
    with (folder / "claims.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("name", DIFFERENCES)
def test_a_study_finds_the_known_differences_and_no_others(results, name):
    found = [
        row["claim"] for row in claims_in(results / name) if row["verdict"] == "not reproduced"
    ]
    starts = DIFFERENCES[name]
    assert [claim[: len(start)] for claim, start in zip(found, starts, strict=True)] == starts


@pytest.mark.parametrize("name", [*DIFFERENCES, "backward_imbusi", "seasonal_imbusi"])
def test_a_summary_shows_every_figure_and_leaves_the_commands_files_alone(results, name):
    summary = (results / name / "summary.md").read_text(encoding="utf-8")
    figures = {path.name for path in (results / name).glob("*.png")}
    assert set(re.findall(r"\]\((\S+\.png)\)", summary)) == figures != set()
    assert "Warning" not in summary
    taken = {"diagram", "simulate", "sensitivity", "r0_curve"}
    assert not taken & {path.stem for path in (results / name).iterdir()}


@pytest.mark.parametrize("stem", ["night/below_one", "backward_imbusi/extension"])
def test_at_one_r0_below_1_a_small_outbreak_ends_and_a_large_one_lasts(results, stem):
    small, large = (ct.load(results / f"{stem}_{size}_outbreak.h5") for size in ("small", "large"))
    assert small.model.parameters == large.model.parameters
    assert ct.r0(small.model).r0 < 1
    assert small.final["I"] < 1e-9
    assert large.final["I"] == pytest.approx(ct.equilibria(large.model)[-1].state["I"], rel=0.01)


@pytest.mark.parametrize(("rate", "grows"), [("emergence", False), ("death", True)])
def test_infestation_follows_the_seasonal_r0_and_not_the_averaged_one(results, rate, grows):
    run = ct.load(results / f"seasonal_imbusi/between_{rate}.h5")
    numbers = ct.r0(run.model)
    assert (run.final["I"] > 1e-6, numbers.r0 > 1, numbers.r0_averaged < 1) == (grows,) * 3


def test_treatment_ends_an_infestation_only_beyond_the_fold(results):
    diagram = ct.load(results / "backward_imbusi/extension_in_gamma.h5")
    # R0 is inversely proportional to mu + gamma.
    at_one = 3 / 5.01860758153846 * 0.2412
    assert diagram.threshold == pytest.approx(at_one - 0.0012, rel=1e-10)
    assert diagram.folds[0].parameter == pytest.approx(at_one / 0.00765454 - 0.0012, rel=1e-6)
    treated = ct.load(results / "backward_imbusi/extension_treatment.h5")
    assert [run.final["I"] > 1 for run in treated.runs] == [True, True, False]


def test_verdicts_follow_the_numbers(tmp_path):
    claims = Claims()
    claims.number("rounds to it", "2.05e7", 2.054e7)
    claims.number("does not", "2.05e7", 2.056e7)
    falling = ct.simulate(ct.Model(equations={"x": "-1", "y": "1"}, initial={"x": 1}), 2)
    runs = Trajectories(claims, [falling])
    runs.stay_below("holds", "", "y", lambda p: 2.1)
    runs.stay_below("fails", "", "y", lambda p: 1.9)
    runs.stay_positive("fails")
    claims.write(report.Report("", tmp_path))
    reproduced = [row["verdict"] == "reproduced" for row in claims_in(tmp_path)]
    assert reproduced == [True, False, True, False, False]


def test_a_study_runs_as_a_module(tmp_path):
    command = [sys.executable, "-m", "studies.nthiiri", "--out", str(tmp_path)]
    assert b"0.361441441" in subprocess.check_output(command)
    assert {path.suffix for path in tmp_path.glob("fig1_and_2.*")} == {".png", ".pdf", ".svg"}


def test_studies_use_only_the_public_api():
    for path in Path(studies.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                assert not node.module.startswith("continuation"), path
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "ct":
                assert node.attr in ct.__all__, path
