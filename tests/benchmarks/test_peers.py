"""The benchmark's peers solve the same problem as we do. Nothing here is timed."""

import numpy as np
import pytest
from examples import EXPECTED, close

import continuation as ct
from benchmarks import auto, orbits, robustness
from benchmarks.auto_diagram import AutoDiagram
from benchmarks.measure import WrongAnswer
from continuation.model.catalogue import catalogue


@pytest.mark.skipif(not auto.is_installed(), reason=auto.INSTALL)
def test_auto_finds_the_reference_fold_from_the_generated_equations(tmp_path):
    model = ct.load_model("saturated_treatment")
    peer = AutoDiagram(auto.Auto(model, ["beta"], tmp_path), ct.diagram(model))
    (fold,) = EXPECTED["saturated_treatment"]["expect"]["folds"]
    assert peer.endemic(peer.largest_step()).values(auto.FOLD) == close([fold["parameter"]])


@pytest.mark.skipif(not auto.is_installed(), reason=auto.INSTALL)
def test_auto_finds_the_same_orbits_and_the_check_can_fail(tmp_path):
    case = orbits.cases()[0]
    ours = case.ours()
    run = orbits.AutoFamily(case, ours, tmp_path).run(case.orbits)
    orbits.check(case, ours, run)
    ours.cycle_branches[0].period[:] *= 1 + 1e-5
    with pytest.raises(WrongAnswer, match="periods"):
        orbits.check(case, ours, run)


@pytest.mark.parametrize("name", catalogue())
def test_random_parameter_sets_give_sound_diagrams(name):
    model = ct.load_model(name)
    found = [
        robustness.check(model, np.random.default_rng(seed), timed=False) for seed in range(20)
    ]
    assert found == [[]] * 20


def test_the_robustness_check_notices_a_wrong_point():
    result = ct.diagram(ct.load_model("nthiiri"))
    result.branches[1]["I"][30] *= 1 + 1e-6
    assert robustness.faults(result) == ["a point that is no equilibrium"]
