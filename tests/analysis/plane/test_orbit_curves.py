"""Curves of special orbits in a plane, and regions that count stable orbits."""

import numpy as np
import pytest
from examples import close
from oscillators import CYCLES, bautin, fish, twisted

import continuation as ct


def curves(result, kind):
    return [each for each in result.curves if each.kind == kind]


def shares(result):
    found = {}
    for region in result.regions:
        key = region.name, region.stable_orbits
        found[key] = found.get(key, 0.0) + region.share
    return found


def test_a_cycle_fold_curve_runs_from_the_bautin_point_and_bounds_a_bistable_region():
    result = ct.plane(bautin(), ("a", "b"), range=(-1, 1), range2=(-1, 1.5))
    (curve,) = curves(result, "cycle_fold")
    assert curve["a"] == pytest.approx(-(curve["b"] ** 2) / 4, abs=1e-8)
    assert {curve.start_reason, curve.stop_reason} == {"bautin", "left_window"}
    assert shares(result)["bistable", 1] == close(1.5**3 / 12 / 5, 1e-3)
    assert shares(result)["no stable equilibrium", 1] == close(0.5, 1e-5)
    assert result.warnings == ()


def test_a_homoclinic_curve_matches_a_closed_form():
    result = ct.plane(fish(), ("a", "b"), range=(0.5, 1.5), range2=(0.8, 1.2))
    (curve,) = curves(result, "homoclinic")
    assert curve["a"] == close(curve["b"], 1e-6) and np.ptp(curve["b"]) == close(0.4, 1e-6)
    assert shares(result)["no stable equilibrium", 1] == close(1 / 6, 1e-3)


def test_a_period_doubling_curve_matches_a_closed_form():
    result = ct.plane(twisted(), ("a", "b"), range=(0.2, 1.5), range2=(0.0, 1.0))
    (curve,) = curves(result, "period_doubling")
    assert curve["a"] + np.sqrt(curve["a"]) == close(1 + curve["b"], 1e-7)


def test_the_curves_of_hospital_beds_pass_through_the_reference_points():
    result = ct.plane(
        ct.load_model("hospital_beds"), ("beta", "b"), range=(11, 12), range2=(0.01, 0.08)
    )
    for kind, key in (("cycle_fold", "cycle_folds"), ("homoclinic", "homoclinics")):
        (curve,), (point,) = curves(result, kind), CYCLES["hospital_beds"]["expect"][key]
        order = np.argsort(curve["b"])
        assert np.interp(0.022, curve["b"][order], curve["beta"][order]) == close(
            point["parameter"], 1e-5
        )
    assert result.warnings == () and ("bistable", 1) in shares(result)


def test_without_cycles_a_plane_has_only_equilibria():
    result = ct.plane(bautin(), ("a", "b"), range=(-1, 1), range2=(-1, 1.5), cycles=False)
    assert [each.kind for each in result.curves] == ["hopf"]
    assert {*shares(result)} == {("one stable equilibrium", None), ("no stable equilibrium", None)}
