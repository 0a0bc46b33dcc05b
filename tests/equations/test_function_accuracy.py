"""Trigonometric and hyperbolic functions and their inverses, against mpmath."""

import itertools
import math

import mpmath
import numpy as np
import pytest

import continuation as ct
from continuation.equations import graph
from continuation.equations.ufuncs import ufunc
from continuation.solving.problem import pose

SMALL = [1e-300, 1e-90, 1e-9, 0.3, 1 - 1e-8, 1 - 2**-53]
LARGE = [1 + 2**-52, 1 + 1e-8, 2.5, 700, 800, 1e7, 1e90, 1e300]


def signed(values):
    return [*values, *(-x for x in values)]


DOMAINS = {
    **dict.fromkeys(("sec", "sech", "acot", "asinh"), (0, *signed(SMALL + LARGE))),
    **dict.fromkeys(("csc", "cot", "csch", "coth", "acsch"), signed(SMALL + LARGE)),
    **dict.fromkeys(("asin", "acos"), (0, *signed([*SMALL, 1]))),
    **dict.fromkeys(("asec", "acsc"), signed([1, *LARGE])),
    "atanh": (0, *signed(SMALL)),
    "acoth": signed(LARGE),
    "acosh": (1, *LARGE),
    "asech": (*SMALL, 1),
}
POINTS = [*itertools.product([0, *signed([1e-90, 1, 3, 1e90])], repeat=2)][1:]


def near(value, tolerance=1e-15):
    return pytest.approx(float(value), rel=tolerance, abs=1e-305)


@pytest.mark.parametrize("name", DOMAINS)
def test_functions_of_constants_keep_their_digits(load, rates, name):
    text = "".join(f"x{i}'={name}({x!r})\n" for i, x in enumerate(DOMAINS[name]))
    with mpmath.workdps(60):
        wanted = [near(getattr(mpmath, name)(x)) for x in DOMAINS[name]]
    assert list(rates(load("m.ode", text)).values()) == wanted


def test_compiled_functions_and_their_slopes_keep_their_digits(load):
    model = load("m.ode", "par k=1\n" + "".join(f"x{f}'=k*{f}(x{f})\n" for f in DOMAINS))
    with pose(model, "k") as problem, mpmath.workdps(400):
        for row in range(max(map(len, DOMAINS.values()))):
            point = [domain[row % len(domain)] for domain in DOMAINS.values()]
            problem.evaluate(np.array([*point, 1.0]))
            for i, (name, x) in enumerate(zip(DOMAINS, point, strict=True)):
                function, step = getattr(mpmath, name), mpmath.mpf(abs(x) if 0 < abs(x) < 1 else 1)
                assert problem.system.rates[i] == near(function(x)), (name, x)
                if abs(x) != 1 and (x == 0 or 1e-100 < abs(x) < 1e100):
                    slope = (function(x + step / 10**150) - function(x)) / (step / 10**150)
                    slope = mpmath.chop(slope, 1e-140) if x == 0 else slope
                    assert problem.system.jacobian[i, i] == near(slope, 1e-13), (name, x)


def test_atan2_is_right_on_every_axis_and_in_every_quadrant(load, rates):
    with pose(load("m.ode", "par k=1\ny'=k*atan2(y,x)\nx'=-x"), "k") as problem:
        for y, x in POINTS:
            angle, square = near(mpmath.atan2(y, x)), mpmath.mpf(x) ** 2 + mpmath.mpf(y) ** 2
            assert rates(load("c.ode", f"z'=atan2({y},{x})"))["z"] == angle
            problem.evaluate(np.array([y, x, 1.0]))
            assert problem.system.rates[0] == angle
            assert list(problem.system.jacobian[0, :2]) == [near(x / square), near(-y / square)]


@pytest.mark.parametrize("call", ["asin(2)", "acosh(-2)", "asech(-0.5)", "asec(0.5)", "acoth(0.5)"])
def test_a_constant_outside_the_domain_is_refused(load, call):
    with pytest.raises(ct.InputError, match="undefined"):
        load("m.ode", f"x'={call}")


@pytest.mark.parametrize("name", graph.FUNCTIONS)
def test_each_function_has_its_form_for_arrays(name):
    args = {"atan2": (0.5, -2.0), "acosh": (1.5,)}.get(name, (0.5,))
    wanted = getattr(mpmath, {"abs": "fabs"}.get(name, name))(*args)
    assert ufunc(name)(*map(np.array, args)) == near(wanted)


def test_the_name_of_a_function_is_free_for_a_parameter(rates):
    model = ct.Model(
        equations={"x": "asinh*asinh(atan2) + atan2(1,2)"}, parameters={"asinh": 2, "atan2": 3}
    )
    assert rates(model)["x"] == near(2 * math.asinh(3) + math.atan(0.5))


@pytest.mark.parametrize("call", ["atan2(x)", "atan2(x, 1, 2)"])
def test_atan2_takes_two_arguments(call):
    with pytest.raises(ct.InputError, match="two arguments"):
        ct.Model(equations={"x": call})
