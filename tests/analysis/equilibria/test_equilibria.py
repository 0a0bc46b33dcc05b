import numpy as np
import pytest
from examples import close, epidemic

import continuation as ct


def levels(result):
    return [(each.state["I"], each.stable) for each in result]


def test_both_endemic_states_below_the_threshold_solve_the_quadratic():
    model = ct.load_model("saturated_treatment")
    p = model.parameters
    out, pressure = p["d"] + p["gamma"] + p["epsilon"], p["beta"] + p["d"] * p["k"]
    quadratic = np.polymul([pressure, p["d"]], [out * p["alpha"], out + p["r"]])
    low, high = sorted(
        np.roots(np.polysub(quadratic, p["beta"] * p["A"] * np.array([p["alpha"], 1])))
    )
    assert levels(ct.equilibria(model)) == [(0, True), (close(low), False), (close(high), True)]


def test_endemic_states_where_r0_is_zero():
    low, high = sorted(np.roots([0.09, -0.05, 0.09 * 0.05]))
    found = ct.equilibria(ct.load_model("isola"))
    assert levels(found) == [(0, True), (close(low), False), (close(high), True)]


def test_four_equilibria_just_above_a_forward_threshold():
    model = ct.load_model("imbusi_limited_treatment").with_parameters(alpha=0.05, beta=5.0195)
    assert [each.stable for each in ct.equilibria(model)] == [False, True, False, True]


@pytest.mark.parametrize("roots", [(1e-6, 1e-3, 1, 1e3, 1e6), (1, 1.01, 1.02), (2, 3, 5, 7, 11)])
def test_every_root_of_a_polynomial(roots):
    model = epidemic({"I": "beta*I*" + "*".join(f"({r} - I)" for r in roots)}, {"beta": 1})
    assert [each.state["I"] for each in ct.equilibria(model)] == close([0, *roots])


def test_exactly_at_the_threshold_there_is_one_equilibrium():
    assert len(ct.equilibria(epidemic({"I": "beta*(1 - I)*I - I"}, {"beta": 1}))) == 1


def test_competing_species_have_an_equilibrium_on_every_face():
    model = ct.Model(equations={"x": "x*(3 - x - 2*y)", "y": "y*(2 - x - y)"})
    found = {tuple(np.round(list(e.state.values()), 9)): e.stable for e in ct.equilibria(model)}
    assert found == {(0, 0): False, (0, 2): True, (1, 1): False, (3, 0): True}


def test_eigenvalues_leave_out_the_conserved_total():
    equations = {"S": "I - beta*S*I", "I": "beta*S*I - I"}
    found = ct.equilibria(epidemic(equations, {"beta": 0.3}, initial={"S": 10}))
    assert [each.eigenvalues.tolist() for each in found] == [[close(2)], [close(-2)]]


def test_a_pendulum_rests_stably_at_the_bottom_and_has_more_equilibria_than_can_be_listed():
    found = ct.equilibria(
        ct.Model(equations={"x": "v", "v": "-0.2*v - 9.8*sin(x)"}, initial={"x": 2})
    )
    first = [(round(each.state["x"] / np.pi, 9), each.stable) for each in found][:4]
    assert first == [(0, True), (1, False), (2, True), (3, False)]
    assert "there are more" in found.warnings[0]


def test_negative_equilibria_are_listed_only_on_request():
    model = ct.Model(equations={"x": "(1 - x)*(x + 2)"}, initial={"x": 0})
    assert [each.state["x"] for each in ct.equilibria(model)] == close([1])
    assert [each.state["x"] for each in ct.equilibria(model, negative=True)] == close([-2, 1])
