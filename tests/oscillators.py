"""Models whose periodic orbits have closed forms, and a check of any orbit by integration."""

import json

import numpy as np
from examples import CASES
from scipy.integrate import solve_ivp

import continuation as ct

CYCLES = json.loads((CASES / "cycles.json").read_text())


def reference_model(case):
    path = CASES / case["model"]
    model = ct.load_model(path if path.exists() else path.stem)
    return model.with_parameters(**case["ask"].get("set", {}))


def polar(growth, turning="1", more=None, **parameters):
    """r' = r*growth and theta' = turning, where s is r squared."""
    return ct.Model(
        definitions={"s": "x^2 + y^2", "growth": growth, "turning": turning},
        equations={"x": "growth*x - turning*y", "y": "growth*y + turning*x", **(more or {})},
        parameters=parameters,
    )


def bautin(**values):
    """Orbits where a + b s - s^2 = 0, so a fold at a = -b^2/4."""
    return polar("a + b*s - s^2", **{"a": 0.5, "b": 1.0} | values)


def fish(**values):
    """The level curve of `energy` at a - b attracts. At 0 it is the saddle's loop."""
    return ct.Model(
        definitions={"energy": "y^2/2 - x^2/2 + x^3/3"},
        equations={"x": "y", "y": "x - x^2 + y*(a - b - energy)"},
        parameters={"a": 0.9, "b": 1.0} | values,
        initial={"x": 1.0},
    )


def twisted(**values):
    """Round the orbit s = a, (u, v) makes a half turn, and grows at a + sqrt(a) - 1 - b."""
    more = {
        "u": "(a - b - 1 + x)*u + (y - 1/2)*v - u*(u^2 + v^2)",
        "v": "(a - b - 1 - x)*v + (y + 1/2)*u - v*(u^2 + v^2)",
    }
    return polar("a - s", more=more, **{"a": 1.0, "b": 0.7} | values)


def return_error(model, orbit):
    """How far an independent integration strays from the orbit, against each state's peak."""
    names = list(orbit.states)

    def rates(time, x):
        found = model.rates(dict(model.initial) | dict(zip(names, x, strict=True)))
        return [found[name] for name in names]

    ours = np.array([orbit[name] for name in names])
    run = solve_ivp(
        rates, (0, orbit.period), ours[:, 0], "DOP853", orbit.time, rtol=1e-11, atol=1e-30
    )
    return (np.abs(run.y - ours).max(axis=1) / (np.abs(ours).max(axis=1) + 1e-300)).max()
