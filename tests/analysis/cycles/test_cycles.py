"""The orbits at a model's own values, and the phase plane."""

import math

import numpy as np
import pytest
from commands import as_json, refusal
from examples import close, published
from oscillators import CYCLES, bautin, fish, polar, reference_model, return_error

import continuation as ct

PLACES = [(name, value) for name, case in CYCLES.items() for value in case["expect"]["at"]]


@pytest.mark.parametrize(("name", "value"), PLACES)
def test_the_reference_cases_have_their_orbits_and_no_other(name, value):
    ask, state = CYCLES[name]["ask"], CYCLES[name]["ask"]["state"]
    model = reference_model(CYCLES[name]).with_parameters(**{ask["vary"]: float(value)})
    found = sorted(ct.cycles(model), key=lambda each: each.period)
    wanted = sorted(CYCLES[name]["expect"]["at"][value], key=lambda each: each["period"])
    assert [each.stable for each in found] == [each["stable"] for each in wanted]
    for cycle, expect in zip(found, wanted, strict=True):
        ours = cycle.period, cycle.minimum[state], cycle.maximum[state]
        assert ours == close((expect["period"], expect["minimum"], expect["maximum"]), 1e-5)


def test_multipliers_match_a_closed_form_however_far_apart_they_are():
    more = {"u": "3*u + x", "v": "-8*v + u", "w": "-v - w/10"}
    (cycle,) = ct.cycles(polar("a - s", more=more, a=0.25), "a", range=(-1, 1))
    exponents = np.log(cycle.multipliers.real) / (2 * math.pi)
    assert exponents == pytest.approx([3, 0, -0.1, -0.5, -8], abs=1e-6)


def test_a_stiff_state_does_not_leave_a_false_multiplier():
    more = {"u": "1e4*(x - u)", "v": "1e3*(u - v)"}
    (cycle,) = ct.cycles(polar("a - s", more=more, a=0.25))
    assert np.abs(cycle.multipliers) == pytest.approx([1, math.exp(-math.pi), 0, 0], abs=1e-6)


def test_orbits_that_no_hopf_point_leads_to_are_found_by_integration():
    model = polar("-(s - 1)*(s - 4)/4", k=1).with_initial(x=3)
    assert [(c.stable, c.maximum["x"]) for c in ct.cycles(model)] == [
        (True, close(2, 1e-6)),
        (False, close(1, 1e-6)),
    ]


def test_a_continuum_of_orbits_is_named():
    equations = {"x": "x*(1 - y)", "y": "y*(x - 1)"}
    model = ct.Model(equations=equations, parameters={}, initial={"x": 2, "y": 1})
    result = ct.cycles(model)
    assert "continuum" in result.notes[0] and not result[0].stable
    assert return_error(model, result[0]) < 1e-3


def test_chaos_is_not_taken_for_a_stable_orbit():
    equations = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8*z/3"}
    result = ct.cycles(ct.Model(equations=equations, parameters={}, initial={"x": 1}))
    assert result.irregular and not any(each.stable for each in result)


def test_the_phase_plane_has_nullclines_and_a_separatrix_without_any_orbit():
    result = ct.cycles(fish(a=1.0 + 1e-9))
    x, y = result.portrait.nullclines["y"].T
    energy = y**2 / 2 - x**2 / 2 + x**3 / 3
    assert np.nanmax(np.abs(x - x**2 - y * energy)) < 1e-4
    assert np.nanmax(np.abs(result.portrait.nullclines["x"][:, 1])) < 1e-12
    x, y = result.portrait.separatrices.T
    assert np.nanmax(x) == close(1.5, 1e-3)
    assert np.nanmax(np.abs(y**2 / 2 - x**2 / 2 + x**3 / 3)[x > 0]) < 1e-4


def test_the_separatrix_of_an_epidemic_parts_its_two_fates():
    model = ct.load_model("saturated_treatment").with_parameters(beta=0.005)
    result = ct.cycles(model)
    assert (len(result), result.partner) == (0, "S")
    curve = result.portrait.separatrices
    s, i = curve[np.nanargmin(np.abs(curve[:, 0] - 120))]
    ends = [ct.simulate(model, 500, initial={"S": s, "I": k * i}).final["I"] for k in (0.99, 1.01)]
    assert ends[0] < 1e-6 < 50 < ends[1]


def test_the_command_lists_stores_and_draws(tmp_path):
    printed = as_json("cycles", "hospital_beds", "--set", "beta=11.502", "--out", tmp_path)
    assert [each["stable"] for each in printed["cycles"]] == [True, False]
    assert {*printed["cycles"][0]} == {
        "kind",
        "period",
        "stable",
        "multipliers",
        "minimum",
        "maximum",
    }
    stored = ct.load(tmp_path / "cycles.h5")
    assert stored[0].period == close(76.47725562788543, 1e-7)
    assert (tmp_path / "cycles.png").exists() and len(stored.columns()["I"]) > 100


def test_a_window_that_leaves_out_the_own_value_still_finds_its_orbits():
    assert len(ct.cycles(bautin(a=-0.1), "a", range=(0.5, 1))) == 2


def test_an_outbreak_has_no_orbit_and_an_unknown_name_is_refused():
    assert len(ct.cycles(published("closed_sir"))) == 0
    assert "unknown parameter" in refusal("cycles", "hospital_beds", "--vary", "bta")
