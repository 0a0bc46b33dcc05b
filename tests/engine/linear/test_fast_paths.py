"""The code that exists only for speed, against plain NumPy and mpmath."""

import math

import mpmath
import numba
import numpy as np
import pytest
from examples import endemic, epidemic

import continuation as ct
from continuation.compiler.elementary import exp, log
from continuation.compiler.lanes import blocks
from continuation.compiler.memory import zeros
from continuation.engine.linear.unrolled import FEW_STATES, FINE_STEP
from continuation.engine.workspace import MAX_DENSE


def on_lanes(function, values):
    @numba.njit
    def apply(x):
        for b in range(len(blocks(x))):
            blocks(x)[b] = function(blocks(x)[b])

    x = zeros(len(values))
    x[:] = values
    apply(x)
    return x


def test_exp_and_log_are_within_two_units_in_the_last_place():
    generator = np.random.default_rng(0)
    small = generator.uniform(-1, 1, 2000) * 10 ** generator.uniform(-17, 0, 2000)
    wide = generator.uniform(-708, 708, 2000)
    positive = [*(1 + small), *np.exp(wide), 5e-324, 1e-310, 1.7e308]
    for ours, exact, values in ((exp, mpmath.exp, [*small, *wide]), (log, mpmath.log, positive)):
        with mpmath.workdps(40):
            pairs = zip(on_lanes(ours, values), map(exact, values), strict=True)
            assert max(abs(found - wanted) / math.ulp(wanted) for found, wanted in pairs) < 2


def test_exp_and_log_at_the_ends_of_their_ranges():
    nan, inf = math.nan, math.inf
    np.testing.assert_equal(on_lanes(exp, [0, -inf, inf, nan, -800, 800]), [1, 0, inf, nan, 0, inf])
    np.testing.assert_equal(
        on_lanes(log, [1, 0, inf, nan, -1, -inf]), [0, -inf, inf, nan, nan, nan]
    )


def waning(states, deaths):
    """SIRS with immunity that wanes in stages, and its Jacobian. With no deaths, N is conserved."""
    last, e = states - 2, (states - 2) / 100
    equations = {"S": f"e*R{last} - beta*S*I", "I": "beta*S*I - I", "R1": "I - e*R1"}
    equations |= {f"R{k}": f"e*(R{k - 1} - R{k})" for k in range(2, last + 1)}
    if deaths:
        equations = {name: f"{text} - {deaths}*{name}" for name, text in equations.items()}
        equations["S"] += f" + {deaths}"

    def jacobian(beta, s, i):
        matrix = e * (np.eye(states, k=-1) - np.eye(states))
        matrix[:2, :2] = [[-beta * i, -beta * s], [beta * i, beta * s - 1]]
        matrix[2, 1], matrix[0, -1] = 1, e
        return matrix - deaths * np.eye(states)

    return epidemic(equations, {"beta": 2, "e": e}, initial={"S": 1}), jacobian


@pytest.mark.parametrize("deaths", [0, 0.0001])
@pytest.mark.parametrize(
    ("states", "max_step"),
    [
        *((states, 0.1) for states in (3, 7, 8, 9, FEW_STATES, FEW_STATES + 1, MAX_DENSE + 2)),
        *((states, FINE_STEP) for states in (16, 17)),
    ],
)
def test_stability_is_that_of_the_eigenvalues_at_every_point(states, max_step, deaths):
    model, jacobian = waning(states, deaths)
    # So wide a window holds the stretch on which one eigenvalue runs away from the others.
    result = ct.diagram(model, r0_range=(0.5, 1e4), max_step=max_step, cycles=False)
    (branch,) = endemic(result)
    growth = []
    for point in zip(branch.parameter, branch["S"], branch["I"], strict=True):
        values = sorted(np.linalg.eigvals(jacobian(*point)), key=abs)
        growth.append(np.real(values[not deaths :]).max())
    clear = np.abs(growth) > 1e-10
    assert np.array_equal(branch.stable[clear], np.less(growth, 0)[clear])
    assert clear.mean() > 0.9
    assert states == 3 or not branch.stable[clear].all(), "staged waning oscillates"


def test_no_digit_depends_on_what_was_analysed_before():
    model = ct.load_model("imbusi_limited_treatment")
    first = ct.diagram(model), ct.equilibria(model), ct.r0(model)
    ct.diagram(model.with_parameters(alpha=0.01, mu=0.1), "gamma")
    assert (ct.r0(model), ct.equilibria(model), ct.diagram(model)) == first[::-1]


def test_totals_may_fix_every_state():
    equations = {"A": "-k*(A - K*B)", "B": "k*(A - K*B)"}
    model = ct.Model(equations=equations, parameters={"k": 0, "K": 2}, initial={"A": 1, "B": 3})
    (branch,) = ct.diagram(model, "K", range=(0, 5)).branches
    assert (set(branch["A"]), set(branch["B"])) == ({1.0}, {3.0})
