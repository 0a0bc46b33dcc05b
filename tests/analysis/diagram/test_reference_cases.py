"""Diagrams against values from 50-digit arithmetic, with default options."""

import numpy as np
import pytest
from examples import DIAGRAMS, case_model, case_options, close, endemic, values_of
from independent import eigenvalues

import continuation as ct
from benchmarks.robustness import faults


@pytest.mark.parametrize("name", DIAGRAMS)
def test_diagram_meets_the_reference(name):
    case = DIAGRAMS[name]
    result, expect = ct.diagram(case_model(case), **case_options(case)), case["expect"]
    assert faults(result) == []
    assert result.direction == expect.get("direction")
    for key, tolerance in {
        "r0": 1e-9,
        "threshold": 1e-9,
        "r0_critical": 1e-9,
        "a": 1e-6,
        "b": 1e-6,
    }.items():
        if key in expect:
            wanted = None if expect[key] is None else close(expect[key], tolerance)
            assert getattr(result, key) == wanted, key
    for kind in ("folds", "hopfs"):
        found = sorted(getattr(result, kind), key=lambda point: point.parameter)
        wanted = sorted(expect[kind], key=lambda point: point["parameter"])
        for point, reference in zip(found, wanted, strict=True):
            assert point.parameter == close(reference["parameter"])
            assert 0 < point.error < 1e-8 * point.parameter
            assert "r0" not in reference or point.r0 == close(reference["r0"])
            for state, value in reference["state"].items():
                assert point.state[state] == close(value, 1e-6)
            if kind == "hopfs":
                assert point.frequency == close(reference["frequency"], 1e-6)
                assert point.criticality == reference["criticality"]
    thresholds = [close(expect["threshold"])] if "threshold" in expect else []
    assert [point.parameter for point in result.branch_points] == thresholds


@pytest.mark.parametrize("name", DIAGRAMS)
def test_stability_agrees_with_eigenvalues_in_high_precision(name):
    case = DIAGRAMS[name]
    assert_stability(ct.diagram(case_model(case), **case_options(case)))


@pytest.mark.parametrize("vary", ["kappa", "alpha"])
def test_stability_holds_with_rates_sixteen_orders_of_magnitude_apart(vary):
    result = ct.diagram(ct.load_model("night").with_parameters(beta=3e-6, mu=1e-8), vary)
    assert (result.warnings, result.hopfs) == ((), ())
    assert_stability(result)


def assert_stability(result):
    conserved = sum("conserved" in note for note in result.notes)
    for branch in (b for b in result.branches if b.kind != "disease_free"):
        special = values_of([*result.folds, *result.hopfs, *result.branch_points])
        regular = np.flatnonzero(~np.isin(branch.parameter, special))
        for k in regular[:: len(regular) // 8]:
            model = result.model.with_parameters(**{result.vary: branch.parameter[k]})
            values = eigenvalues(model, [branch[state][k] for state in model.states])
            values = sorted(values, key=abs)[conserved:]
            assert branch.stable[k] == (max(value.real for value in values) < 0)


@pytest.mark.parametrize(
    ("gamma", "exact"),
    [
        (0.145, [229.60181539467, 419.90627816119, 723.53975733643]),
        (0.24, [218.39651789423, 395.25876544081, 669.48567666344]),
    ],
)
def test_the_published_model_has_its_exact_endemic_levels(gamma, exact):
    model = ct.load_model("imbusi", scenario="fig2").with_parameters(gamma=gamma)
    for r0, level in zip((1.5, 2, 3), exact, strict=True):
        (branch,) = endemic(ct.diagram(model, r0_range=(0, r0)))
        assert branch.r0[-1] == close(r0)
        assert branch["I"][-1] == close(level, 1e-11)


def test_bistability_starts_at_the_hopf_point_when_the_upper_branch_starts_unstable():
    (interval,) = ct.diagram(ct.load_model("hospital_beds")).bistable
    assert interval.r0 == close((DIAGRAMS["hospital_beds"]["expect"]["hopfs"][0]["r0"], 1.0))


def test_a_forward_model_is_bistable_between_its_two_folds():
    case = DIAGRAMS["limited_forward_with_subthreshold_fold"]
    (interval,) = ct.diagram(case_model(case)).bistable
    assert interval.parameter == close(
        tuple(sorted(f["parameter"] for f in case["expect"]["folds"]))
    )
