"""Families of periodic orbits in a diagram."""

import csv
import math

import numpy as np
import pytest
from commands import as_json, python
from examples import close, published, saturated_treatment_fold, values_of
from oscillators import CYCLES, bautin, fish, polar, reference_model, return_error, twisted

import continuation as ct
from continuation.output.figures import new_figure
from continuation.structure.reduction import reduced


def reasons(result):
    return [(each.start_reason, each.stop_reason) for each in result.cycle_branches]


@pytest.fixture(scope="module")
def beds():
    return ct.diagram(ct.load_model("hospital_beds"), "beta", range=(11, 12))


@pytest.mark.parametrize("name", CYCLES)
def test_the_reference_cases_have_their_special_orbits_and_no_other(name):
    ask, expect = CYCLES[name]["ask"], CYCLES[name]["expect"]
    result = ct.diagram(reference_model(CYCLES[name]), ask["vary"], range=ask["ranges"][0])
    assert result.warnings == ()
    for kind in ("cycle_folds", "period_doublings", "tori", "homoclinics"):
        wanted = sorted(expect[kind], key=lambda each: each["parameter"])
        assert values_of(getattr(result, kind)) == close([p["parameter"] for p in wanted], 1e-8)
        if kind != "homoclinics":
            periods = [each.period for each in getattr(result, kind)]
            assert periods == close([each["period"] for each in wanted], 1e-6)


def test_a_stable_orbit_counts_towards_the_verdict_but_not_towards_bistable(beds):
    (loop,), hint = (
        CYCLES["hospital_beds"]["expect"]["homoclinics"],
        CYCLES["hospital_beds"]["hint"],
    )
    assert beds.multistable[0].parameter == close((loop["parameter"], 11.55), 1e-8)
    assert beds.bistable[0].parameter == close((hint["hopfs"][0]["parameter"], 11.55), 1e-8)
    assert "(beta = 11.4944)" in beds.verdict and "counting stable orbits" in beds.verdict
    assert reasons(beds) == [("hopf", "homoclinic")]


def test_orbits_match_a_closed_form_all_along_the_family():
    result = ct.diagram(bautin(), "a", range=(-1, 1))
    (family,), (fold,) = result.cycle_branches, result.cycle_folds
    squares = family.maximum["x"] ** 2
    assert family.parameter == pytest.approx(squares**2 - squares, abs=1e-6)
    assert family.period == close(np.full(len(family), 2 * math.pi))
    assert (family.stable == (squares > 0.5 + 1e-6)).all()
    assert abs(fold.parameter + 0.25) <= fold.error < 1e-9
    assert result.multistable[0].parameter == pytest.approx((-0.25, 0.0), abs=1e-9)


def test_a_family_is_found_that_turns_far_outside_the_window():
    result = ct.diagram(bautin(a=-0.002), "a", range=(-0.003, -0.001))
    (family,) = result.cycle_branches
    assert family.stable[family.parameter == -0.002].tolist() == [False, True]


def test_a_saddles_loop_is_located():
    result = ct.diagram(fish(), "a", range=(0.5, 1.2))
    (loop,) = result.homoclinics
    assert (loop.kind, loop.parameter) == ("saddle", close(1.0, 1e-8))
    assert loop.state == pytest.approx({"x": 0, "y": 0}, abs=1e-9)
    assert (result.cycle_folds, result.warnings) == ((), ())


def test_a_saddle_node_on_the_orbit_is_told_from_a_saddle():
    result = ct.diagram(polar("a - s", "1 - x", a=0.5), "a", range=(-1, 2))
    (family,), (loop,) = result.cycle_branches, result.homoclinics
    assert (loop.kind, loop.parameter) == ("saddle_node", close(1.0))
    rows = family.parameter < 0.999
    assert family.period[rows] == close(2 * math.pi / np.sqrt(1 - family.parameter[rows]), 1e-6)


def test_a_torus_is_detected_and_ends_the_stable_stretch():
    more = {"u": "(s - 0.5)*u - 0.3*v", "v": "(s - 0.5)*v + 0.3*u"}
    result = ct.diagram(polar("a - s", more=more, a=0.2), "a", range=(-1, 1))
    assert values_of(result.tori) == close([0.5], 1e-8)
    family = result.cycle_branches[0]
    assert family.parameter[family.stable].max() < 0.5 < family.parameter.max()


def test_a_doubled_family_matches_a_closed_form():
    result = ct.diagram(twisted(), "a", range=(0.1, 1.5))
    root = (-1 + math.sqrt(1 + 4 * 1.7)) / 2
    assert values_of(result.period_doublings) == close([root**2], 1e-8)
    (doubled,) = (each for each in result.cycle_branches if each.start_reason == "period_doubling")
    assert doubled.period == close(np.full(len(doubled), 4 * math.pi), 1e-7)
    growth = doubled.parameter + np.sqrt(doubled.parameter) - 1.7
    assert doubled.maximum["u"] ** 2 == pytest.approx(growth, abs=1e-5)


def test_doublings_are_followed_three_deep_and_accumulate_as_feigenbaum_found():
    result = ct.diagram(reference_model(CYCLES["spiral"]), "a", range=(0.05, 0.39))
    gaps = np.diff(values_of(result.period_doublings))
    assert gaps[:-1] / gaps[1:] == close([4.669] * 2, 0.02)
    assert len(result.cycle_branches) == 4 and "fourth time" in result.notes[0]


def test_a_family_between_hopf_points_is_traced_once_through_both_canards():
    model = ct.Model(equations={"x": "y - x^3/3 + x", "y": "(a - x)/20"}, parameters={"a": 0.5})
    result = ct.diagram(model, "a", range=(-1.5, 1.5))
    assert (reasons(result), result.cycle_folds, result.warnings) == ([("hopf", "hopf")], (), ())
    assert result.cycle_branches[0].stable[1:-1].all()


@pytest.mark.parametrize("name", ["waning_stages", "fractions", "counted"])
def test_totals_fractions_and_counters_give_orbits_that_solve_the_equations(name):
    keys = ct.load_model("waning_stages").to_dict()
    if name == "counted":
        keys["equations"]["cases"] = "beta*S*I"
    if name == "fractions":
        keys["definitions"] = {"N": "S + I + R1 + R2 + R3 + R4"}
        keys["equations"] = {
            state: f"{text.replace('beta*S*I', 'beta*S*I/N')} + 0.01*{state}"
            for state, text in keys["equations"].items()
        }
    model = ct.Model(**keys).with_parameters(beta=1.3)
    (family,) = ct.diagram(model, "beta", range=(1, 2)).cycle_branches
    (row,), (wanted,) = (
        np.flatnonzero(family.parameter == 1.3),
        CYCLES["waning_stages"]["expect"]["at"]["1.3"],
    )
    assert family.period[row] == close(wanted["period"], 1e-7)
    assert (
        return_error(ct.load_model("waning_stages").with_parameters(beta=1.3), family.orbit(row))
        < 1e-5
    )


def test_infection_lands_on_a_cycle_of_its_hosts():
    model = published("cycling_hosts")
    result = ct.diagram(model)
    (landing,) = result.cycle_branch_points
    free = next(each for each in result.cycle_branches if each.kind == "disease_free")
    orbit, there = free.orbit(1), reduced(model).with_parameters(beta=landing.parameter)
    assert return_error(there, orbit) < 1e-5
    # A rare infection grows at one rate all round this cycle, and that rate is zero here.
    growth = (
        there.rates({name: orbit[name][0] for name in orbit.states} | {"I": 1e-30})["I"] / 1e-30
    )
    assert abs(growth) <= 2 * landing.error < 1e-5


def test_a_family_whose_period_grows_as_r0_falls_to_1_ends_at_the_threshold():
    result = ct.diagram(published("two_routes_backward"))
    (loop,), (family,) = result.homoclinics, result.cycle_branches
    assert (loop.kind, loop.r0, result.warnings) == ("saddle_node", close(1.0), ())
    # Its troughs are far below the least number.
    assert family.minimum["I"].min() == 0.0 and family.stable.all()


def test_a_family_that_invades_another_is_traced_once():
    # Round the orbit s = a, w grows at the mean rate a - 1/2. It also slows that orbit.
    equations = {
        "x": "(x - 2)*growth - (y - 2)*(1 - w/4)",
        "y": "(y - 2)*growth + (x - 2)*(1 - w/4)",
        "w": "w*(s - 0.5 + (x - 2)/4 - w)",
    }
    definitions = {"s": "(x - 2)^2 + (y - 2)^2", "growth": "a - s"}
    model = ct.Model(equations=equations, definitions=definitions, parameters={"a": 0.2})
    result = ct.diagram(model.with_initial(x=2, y=2), "a", range=(-0.5, 1))
    assert values_of(result.cycle_branch_points) == close([0.5], 1e-5)
    without, invaded = result.cycle_branches
    assert not without.maximum["w"].any() and not without.stable[without.parameter > 0.5].any()
    assert invaded.stable[1:].all() and (invaded.minimum["w"][1:] > 0).all()


def test_a_canard_with_a_huge_multiplier_is_passed():
    model = ct.load_model("saturated_treatment")
    model = model.with_parameters(r=model.parameters["r"] * 10**0.75)
    alpha = 1.1 * saturated_treatment_fold(model.parameters)[1]
    result = ct.diagram(model.with_parameters(alpha=alpha))
    # S and I form a plane, in which no period can double.
    assert (result.warnings, result.period_doublings, result.cycle_branch_points) == ((), (), ())


def test_a_family_that_cannot_be_finished_says_where_and_keeps_the_rest():
    result = ct.diagram(polar("a - s", "1 + sqrt(0.5 - s)", a=0.2), "a", range=(-1, 1))
    (warning,), (family,) = result.warnings, result.cycle_branches
    assert "unfinished at a = 0.5" in warning.replace("0.499999", "0.5") and "Newton" in warning
    assert family.stop_reason == "no_convergence" and len(result.hopfs) == 1


def test_without_cycles_only_the_orbits_are_missing(beds):
    plain = as_json("diagram", "hospital_beds", "--range", 11, 12, "--no-cycles")
    assert (plain["cycle_branches"], plain["cycles_followed"]) == ([], False)
    assert plain["multistable"] == plain["bistable"] == beds.to_dict()["bistable"]
    assert plain["branches"] == beds.to_dict()["branches"]


def test_a_model_with_no_hopf_point_never_loads_the_collocation():
    script = (
        "import sys, continuation as ct\n"
        "ct.diagram(ct.Model(equations={'I': 'beta*I*(1 - I) - I'}, parameters={'beta': 2},"
        " infected=['I'], transmission='beta'))\n"
        "print([name for name in sys.modules if 'engine.orbits' in name])"
    )
    assert python("-c", script)[0] == "[]\n"


def test_orbits_are_stored_written_and_drawn(beds, tmp_path):
    printed = as_json("diagram", "hospital_beds", "--range", 11, 12, "--out", tmp_path)
    assert ct.load(tmp_path / "diagram.h5") == beds
    with (tmp_path / "diagram_cycles.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == printed["cycle_branches"][0]["points"]
    (fold,) = (row for row in rows if row["special_point"] == "cycle fold")
    assert float(fold["period"]) == close(63.808108362, 1e-6)
    _, panel = new_figure(beds).axes
    labels = [text.get_text() for text in panel.get_legend().get_texts()]
    assert panel.get_ylabel() == "period" and {"orbit, stable", "orbit, unstable"} <= {*labels}
    assert len(new_figure(beds, period=False).axes) == 1


def test_a_row_that_does_not_exist_is_refused(beds):
    with pytest.raises(ct.InputError, match="has rows 0 to"):
        beds.cycle_branches[0].orbit(10_000)
