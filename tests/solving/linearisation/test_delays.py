"""Equilibria of delay equations: their roots and Hopf points, against closed forms."""

import json

import numpy as np
import pytest
from examples import CASES, close, epidemic
from scipy.optimize import brentq
from scipy.special import lambertw

import continuation as ct

EXPECTED = json.loads((CASES / "delays" / "expected.json").read_text())


def general(values, initial=None, **equations):
    return ct.Model(equations=equations, parameters=values, initial=initial or {})


def hutchinson(lag="tau", **values):
    return general({"r": 1, "tau": 1} | values, {"x": 0.5}, x=f"r*x*(1 - x(t - {lag}))")


def hopfs(model, vary, *window):
    found = ct.diagram(model, vary, range=window, cycles=False)
    assert found.warnings == ()
    return sorted(found.hopfs, key=lambda each: each.parameter)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_reference_case(name, tmp_path):
    case = EXPECTED[name]
    model, ask, expect = (
        ct.load_model(CASES / "delays" / case["model"]),
        case["ask"],
        case["expect"],
    )
    found = ct.diagram(model, ask["vary"], range=ask["ranges"][0])
    assert found.warnings == ()
    for key in expect.keys() & {"r0", "threshold"}:
        assert getattr(found, key) == close(expect[key])
    for key in ("hopfs", "folds"):
        points = sorted(getattr(found, key), key=lambda each: each.parameter)
        for point, wanted in zip(points, expect.get(key, ()), strict=True):
            for field, value in wanted.items():
                assert getattr(point, field) == (value if field == "criticality" else close(value))
    if wanted := case.get("first_doubling"):
        (point,) = found.period_doublings
        assert {k: getattr(point, k) for k in wanted} == pytest.approx(wanted, rel=1e-6)
    if wanted := case.get("stable_cycle"):
        (cycle,) = ct.cycles(model)
        ours = cycle.period, cycle.minimum[ask["state"]], cycle.maximum[ask["state"]]
        assert cycle.stable and ours == close([*wanted.values()], 2e-5)
    final = ct.simulate(model, case["until"]).final
    assert {k: final[k] for k in case["final"]} == pytest.approx(case["final"], rel=1e-7)
    found.save(tmp_path / "d.h5")
    stored = ct.load(tmp_path / "d.h5")
    assert stored.to_dict() == found.to_dict() and stored.delays == found.delays != ()


def test_the_eigenvalues_are_the_rightmost_roots():
    # z = -r exp(-z tau) has one root on each branch of Lambert's function.
    (state,) = (x for x in ct.equilibria(hutchinson(r=3, tau=2)) if x.state["x"] > 0.5)
    wanted = [lambertw(-6, k) / 2 for k in range(3)]
    assert not state.stable and [z for z in state.eigenvalues if z.imag > 0][:3] == close(wanted)


@pytest.mark.parametrize(("lag", "length"), [("tau", 1), ("2*tau", 2), ("tau/r - tau", 3)])
def test_every_hopf_point_in_a_lag_that_is_an_expression(lag, length):
    found = hopfs(hutchinson(lag, r=0.5), "tau", 0, 30 / length)
    assert [x.parameter * length for x in found] == close(np.pi * np.array([1, 5, 9]))
    assert [x.frequency for x in found] == close([0.5] * 3)


def test_a_lag_of_zero_is_the_ordinary_model():
    model = hutchinson(tau=0, r=2)
    (state,) = (x for x in ct.equilibria(model) if x.stable)
    assert state.eigenvalues == close([-2]) and hopfs(model, "r", 0.1, 50) == []
    assert ct.simulate(model, 1).final["x"] == close(1 / (1 + np.exp(-2)), 1e-7)


def test_stability_that_is_lost_and_regained():
    model = general({"tau": 1}, x="v", v="-0.05*v - 0.9*x - x^3 - 0.2*(x - x(t - tau))")
    # On the axis, |1.1 - w^2 + 0.05 i w| = 0.2.
    speeds = np.sqrt(np.roots([1, 0.05**2 - 2.2, 1.1**2 - 0.2**2]))
    angles = -np.angle(1.1 - speeds**2 + 0.05j * speeds) % (2 * np.pi)
    losses, gains = ((angles + 2 * np.pi * np.arange(4)[:, None]) / speeds).T
    found = ct.diagram(model, "tau", range=(0.1, 15), cycles=False)
    wanted = sorted(x for x in (*losses, *gains) if x < 15)
    assert sorted(x.parameter for x in found.hopfs) == close(wanted)
    (branch,) = found.branches
    plain = np.abs(branch.parameter[:, None] - wanted).min(axis=1) > 1e-6
    pairs = losses.searchsorted(branch.parameter) - gains.searchsorted(branch.parameter)
    assert (branch.stable == (pairs == 0))[plain].all() and np.diff(pairs == 0).sum() == 5


def test_two_lags():
    # cos(w a) + cos(w b) = 0 at w = pi/(a + b), where w = 2 r cos(w (a - b)/2).
    model = general({"r": 1, "a": 1, "b": 2}, {"x": 0.5}, x="r*x*(2 - x(t - a) - x(t - b))")
    (hopf,) = hopfs(model, "r", 0.1, 1)
    assert (hopf.parameter, hopf.frequency) == close((np.pi / 6 / np.cos(np.pi / 6), np.pi / 3))
    assert ct.equilibria(model).delays == (1, 2)


def test_a_lag_of_months_beside_rates_of_days():
    model = ct.load_model(CASES / "delays" / "fixed_immunity.toml").with_parameters(tau=180)

    def strength(w):
        """Return k in z + k (1 + (1 - exp(-z tau))/z) = 0, which is real at a Hopf point."""
        return -1j * w / (1 + (1 - np.exp(-180j * w)) / (1j * w))

    grid = np.linspace(1e-3, 0.3, 30_001)
    turns = np.flatnonzero(np.diff(np.sign(strength(grid).imag)))
    roots = np.array([brentq(lambda w: strength(w).imag, *grid[k : k + 2]) for k in turns])
    wanted = sorted(x for x in 1 + 181 * strength(roots).real if 1 < x < 4)
    assert len(wanted) > 2 and [x.parameter for x in hopfs(model, "beta", 0.5, 4)] == close(wanted)


@pytest.mark.parametrize(("cubic", "kind"), [(0.1, "subcritical"), (-0.1, "supercritical")])
def test_criticality(cubic, kind):
    # A response that stiffens brings the oscillation on at a shorter lag.
    model = general({"tau": 1}, x=f"-x(t - tau) - {cubic}*x(t - tau)^3")
    found = [x for x in hopfs(model, "tau", 1, 2) if x.state["x"] == 0]
    assert [(x.parameter, x.criticality) for x in found] == [(close(np.pi / 2), kind)]


def test_those_who_arrive_one_lag_later_are_not_infected_again():
    model = ct.load_model(CASES / "delays" / "latent_period.toml")
    assert ct.r0(model).r0 == close(1.6 * np.exp(-0.15) / 2.22)
    assert ct.sensitivity(model).elasticities["tau"] == close(-0.15)


@pytest.mark.parametrize(
    ("rate", "r0"),
    [
        ("new - new(t - b)", 4.5),
        ("exp(-m*a)*new(t - a) - exp(-m*b)*new(t - b) - m*I", 15 * (np.exp(-0.1) - np.exp(-0.3))),
        ("new - a*I(t - m) - m*I", 1.5 / 1.1),
    ],
)
def test_a_fixed_infectious_period_where_the_susceptible_have_no_state(rate, r0):
    values = {"beta": 1.5, "a": 1, "b": 3, "m": 0.1}
    assert ct.r0(epidemic({"I": rate}, values, definitions={"new": "beta*(1 - I)*I"})).r0 == close(
        r0
    )


def test_latent_mosquitoes_where_the_susceptible_have_no_state():
    rates = {
        "x": "beta*z*(1 - x) - r*x",
        "y": "new - exp(-m*w)*new(t - w) - m*y",
        "z": "exp(-m*w)*new(t - w) - m*z",
    }
    values = {"beta": 0.5, "c": 0.7, "r": 0.2, "m": 0.22, "w": 3}
    model = epidemic(rates, values, "xyz", definitions={"new": "c*x*(1 - y - z)"})
    assert ct.r0(model).r0 == close(np.sqrt(0.35 * np.exp(-0.66) / 0.044))


@pytest.mark.parametrize("share", ["exp(-m*a)*exp(-m*b)", "exp(-m*(a + b))", "exp(-1.3)"])
def test_r0_does_not_depend_on_how_the_survivors_are_spelt(share):
    rates = {"S": "m - new - m*S", "I": f"exp(-m*a)*new(t - a) - {share}*new(t - a - b) - m*I"}
    model = epidemic(rates, {"beta": 1, "a": 8, "b": 5, "m": 0.1}, definitions={"new": "beta*S*I"})
    assert ct.r0(model).r0 == close(10 * (np.exp(-0.8) - np.exp(-1.3)))


def test_isolation_after_a_lag_takes_a_share_of_each_generation():
    # A case is infectious for 1/g, less the share p exp(-g b) of that which isolation cuts off.
    rates = {
        "S": "1 - new - S",
        "E": "new - new(t - a)",
        "I": "new(t - a) - g*I - p*exp(-g*b)*new(t - a - b)",
    }
    values = {"beta": 5, "g": 0.5, "p": 0.75, "a": 5, "b": 1}
    found = ct.r0(epidemic(rates, values, "EI", definitions={"new": "beta*S*I"}))
    assert found.r0 == close(10 * (1 - 0.75 * np.exp(-0.5))) and found.warnings == ()


@pytest.mark.parametrize(
    ("rate", "cause"),
    [
        ("-x(t - x)", "depends on a state"),
        ("-x(t - 2 - sin(t))", "depends on time"),
        ("-x(t + a)", "not negative"),
        ("x - a*x(t - 1) - (1 - a)*x(t - 2)", "each length of stay"),
        ("1 - (2 + cos(t))*x(t - a)", "delays together with seasons"),
    ],
)
def test_what_is_left_out_is_refused_by_name(rate, cause):
    with pytest.raises(ct.InputError, match=cause):
        ct.diagram(general({"a": 1}, x=rate), "a")


def test_a_total_that_leaves_out_those_on_their_way_is_refused():
    rates = {"S": "g*I(t - tau) - beta*S*I", "I": "beta*S*I - g*I"}
    model = epidemic(rates, {"beta": 2, "g": 1, "tau": 3}, initial={"S": 0.9, "I": 0.1})
    with pytest.raises(ct.InputError, match="on their way during a lag"):
        ct.diagram(model)


@pytest.mark.parametrize(
    ("name", "values", "endemic"),
    [
        ("fixed_immunity", {"tau": 0}, {"S": 0.5, "I": 0.5, "R": 0}),
        ("temporary_immunity", {"mu": 0}, {"S": 1 / 3, "I": 1 / 12, "R": 7 / 12}),
    ],
)
def test_a_value_of_zero_that_makes_or_empties_a_pool(name, values, endemic):
    model = ct.load_model(CASES / "delays" / f"{name}.toml").with_parameters(**values)
    (point,) = (x for x in ct.equilibria(model) if x.kind == "endemic")
    assert point.state == pytest.approx(endemic) and ct.r0(model).r0 == close(1 / endemic["S"])
    assert (
        ct.prove(model).steps == ct.prove(model.with_parameters(**dict.fromkeys(values, 1))).steps
    )


def test_an_empty_pool_adds_no_root():
    model = ct.load_model(CASES / "delays" / "fixed_immunity.toml").with_parameters(tau=0, beta=4)
    assert [[*x.eigenvalues] for x in ct.equilibria(model)] == [close([3]), close([-3])]


def test_a_share_may_be_varied_up_to_one_though_more_would_make_no_sense():
    rates = {"S": "1 - new - S", "I": "new - p*exp(-g*tau)*new(t - tau) - g*I"}
    values = {"beta": 0.8, "g": 0.5, "p": 0.3, "tau": 0.5}
    model = epidemic(rates, values, definitions={"new": "beta*S*I"})
    found = ct.diagram(model, "p", range=(0, 1))
    assert found.threshold == close(0.375 * np.exp(0.25)) and found.warnings == ()


def test_a_threshold_at_a_lag_of_a_lifetime_does_not_set_the_window():
    rates = {"S": "mu - new - mu*S", "I": "exp(-mu*tau)*new(t - tau) - g*I"}
    values = {"beta": 1, "g": 0.2, "mu": 4e-5, "tau": 5}
    found = ct.diagram(epidemic(rates, values, definitions={"new": "beta*S*I"}), "tau")
    assert found.threshold == close(np.log(5) / 4e-5) and 5 < found.window[1] < 200


def test_isolation_hides_no_other_wrong_sign():
    rates = {
        "S": "1 - new - S",
        "E": "new - new(t - a)",
        "I": "new(t - a) - g*I - p*exp(-g*b)*new(t - a - b) - c*J",
        "J": "I - 2*J",
    }
    values = {"beta": 5, "g": 0.5, "p": 0.75, "a": 5, "b": 1}
    for c in 0, 0.1:
        model = epidemic(rates, values | {"c": c}, "EIJ", definitions={"new": "beta*S*I"})
        assert any(each.code == "wrong_signs" for each in ct.r0(model).diagnostics) == bool(c)
