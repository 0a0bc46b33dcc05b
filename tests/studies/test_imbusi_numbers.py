"""The expected numbers come from symbolic algebra and 50-digit arithmetic."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

import continuation as ct
from studies.support import imbusi_algebra as printed

TABLE_1 = ct.load_model("imbusi")
EXTENSION = ct.load_model("imbusi_limited_treatment")
THRESHOLDS = {0.145: 3.04195865846154, 0.24: 5.01860758153846}


def figure_2(gamma, r0=1.0):
    return TABLE_1.with_scenario("fig2").with_parameters(gamma=gamma, beta=r0 * THRESHOLDS[gamma])


def test_r0_and_threshold_of_table_1():
    result = ct.r0(TABLE_1)
    assert result.r0 == pytest.approx(2.74964783610406, rel=1e-13)
    assert result.threshold == pytest.approx(0.0290946349381785, rel=1e-12)


@pytest.mark.parametrize("gamma", THRESHOLDS)
def test_both_panels_of_figure_2_are_forward(gamma):
    result = ct.diagram(figure_2(gamma, 0.5))
    assert result.threshold == pytest.approx(THRESHOLDS[gamma], rel=1e-12)
    assert (result.direction, result.folds, result.r0_critical) == ("forward", (), None)


@pytest.mark.parametrize("model", [TABLE_1, figure_2(0.145), figure_2(0.24)])
def test_a_is_a_sum_of_negative_terms(model):
    p = SimpleNamespace(**model.parameters)
    leaving, larvae = p.mu + p.gamma, p.nu_l + p.epsilon * p.delta
    terms = (
        p.mu * (leaving + p.omega) / (p.Pi * (p.mu + p.omega))
        + p.sigma * p.eta * p.m / (p.mu * p.phi)
        + p.Ni * p.tau * p.rho / (p.nu_e + p.rho) * p.nu_l / larvae**2
    )
    # With v_I = w_I = 1, this is v.w, by which the program's a is divided.
    product = 1 + leaving * (1 / (p.nu_e + p.rho) + 1 / larvae + 1 / p.nu_f)
    assert ct.r0(model).a * product == pytest.approx(-2 * leaving * terms, rel=1e-9)


def test_prcc_of_table_1():
    expected = {"gamma": -0.72, "beta": 0.71, "Ni": 0.71, "epsilon": 0.64, "tau": 0.30}
    expected |= {"nu_l": -0.19, "nu_f": -0.18, "mu": -0.13, "delta": 0.08}
    found = ct.sensitivity(TABLE_1, samples=10_000).prcc
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(
    ("gamma", "a1", "corrected", "critical"),
    [(0.145, "-4.397e-14", "4.411e-14", "0.8356"), (0.24, "-7.252e-14", "7.279e-14", "0.8645")],
)
def test_the_printed_quadratic(gamma, a1, corrected, critical):
    model = figure_2(gamma)
    assert f"{printed.coefficients(model)[1]:.4g}" == a1
    assert f"{printed.coefficients(model, corrected=True)[1]:.4g}" == corrected
    assert f"{printed.printed_critical_r0(model):.4g}" == critical
    # At a fold the two roots would meet.
    there = figure_2(gamma, float(critical))
    small, large = printed.positive_roots(there)
    assert large > 1000 * small
    assert (
        min(printed.imbalance(there, printed.printed_state(there, i)) for i in (small, large))
        > 0.01
    )


@pytest.mark.parametrize(
    ("gamma", "levels"),
    [
        (0.145, [229.60181539467, 419.90627816119, 723.53975733643]),
        (0.24, [218.39651789423, 395.25876544081, 669.48567666344]),
    ],
)
def test_the_one_endemic_state(gamma, levels):
    found = [
        each.state["I"] for r0 in (1.5, 2, 3) for each in ct.equilibria(figure_2(gamma, r0))[1:]
    ]
    assert found == pytest.approx(levels, rel=1e-11)


@pytest.mark.parametrize(("gamma", "alpha"), [(0.145, "0.23827"), (0.24, "0.23757")])
def test_where_the_extension_turns_backward(gamma, alpha):
    found = brentq(lambda x: ct.r0(EXTENSION.with_parameters(gamma=gamma, alpha=x)).a, 0.1, 0.5)
    assert f"{found:.5f}" == alpha


@pytest.mark.parametrize(
    ("alpha", "vary", "direction", "folds", "critical"),
    [
        (0.5, "beta", "backward", 1, "0.0183062"),
        (0.05, "beta", "forward", 2, "0.0858541"),
        (0.5, "gamma", "backward", 1, "0.00765454"),
    ],
)
def test_the_critical_r0_of_the_extension(alpha, vary, direction, folds, critical):
    result = ct.diagram(EXTENSION.with_parameters(alpha=alpha), vary)
    assert (result.direction, len(result.folds)) == (direction, folds)
    assert f"{result.r0_critical:.6g}" == critical


def test_with_table_1_treatment_must_saturate_at_a_fraction_of_a_person():
    result = ct.r0(EXTENSION.with_parameters(**TABLE_1.parameters, alpha=1000))
    assert np.round(result.disease_free["Su"], 1) == 1.6
    assert result.direction == "forward"
