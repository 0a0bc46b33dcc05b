"""Models with known answers, and the reference cases."""

import json
import math
from pathlib import Path

import numpy as np

import continuation as ct

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
POINTS = json.loads((CASES / "points.json").read_text())
DIAGRAMS = EXPECTED | {k: case for k, case in POINTS.items() if len(case["ask"]["vary"]) == 1}
PUBLISHED = json.loads((CASES / "published" / "expected.json").read_text())


def published(name):
    return ct.load_model(CASES / "published" / f"{name}.toml")


def case_model(case):
    ask = case["ask"]
    model = ct.load_model(case["model"].removesuffix(".toml"), ask.get("scenario"))
    return model.with_parameters(**ask.get("set", {}))


def case_options(case):
    ask = case["ask"]
    if "ranges" in ask:
        return {"vary": ask["vary"][0], "range": ask["ranges"][0]}
    return {"vary": ask.get("vary"), "r0_range": ask["r0_range"], "state": ask.get("state")}


def close(expected, tolerance=1e-9):
    """Purely relative: pytest's default absolute tolerance would pass any value near 1e-14."""
    import pytest

    return pytest.approx(expected, rel=tolerance, abs=0)


def values_of(points):
    return sorted(point.parameter for point in points)


def endemic(result):
    return [branch for branch in result.branches if branch.kind == "endemic"]


def epidemic(equations, parameters, infected=("I",), **keys):
    keys.setdefault("transmission", "beta")
    return ct.Model(equations=equations, parameters=parameters, infected=list(infected), **keys)


def saturated_treatment_fold(p):
    """(R0^c or None, critical alpha): the equilibria solve a quadratic in I whose
    discriminant is a quadratic in beta."""
    out = p["d"] + p["gamma"] + p["epsilon"]
    threshold = p["d"] * (out + p["r"]) / p["A"]
    critical_alpha = (p["k"] + threshold / p["d"]) * (out + p["r"]) / p["r"]
    if p["alpha"] <= critical_alpha:
        return None, critical_alpha
    # beta(I) = d (1 + kI) h(I) / (A - I h(I)), with h = out + r/(1 + alpha I).
    d, k, r, alpha, births = p["d"], p["k"], p["r"], p["alpha"], p["A"]
    top = np.polynomial.Polynomial([1, k]) * np.polynomial.Polynomial([out + r, out * alpha]) * d
    bottom = np.polynomial.Polynomial([births, births * alpha - out - r, -out * alpha])
    c, b, a = np.pad((top.deriv() * bottom - top * bottom.deriv()).coef, (0, 3))[:3]
    infected = -2 * c / (b + math.sqrt(b * b - 4 * a * c))
    return top(infected) / bottom(infected) / threshold, critical_alpha


def vaccination_fold(p):
    """R0^c or None (Kribs-Zaleta and Velasco-Hernandez's quadratic, in the fraction infected)."""
    out, sigma = p["mu"] + p["c"], p["sigma"]
    waning, phi = p["mu"] + p["theta"], p["phi"]
    threshold = out * (waning + phi) / (waning + sigma * phi)
    # sigma y^2 + (waning + sigma (phi + out) - sigma beta) y + (waning + sigma phi)(beta* - beta)
    shift = waning + sigma * (phi + out)
    if sigma * threshold <= shift:
        return None
    root = 2 * math.sqrt(sigma * (1 - sigma) * out * phi)
    return (sigma * (out - phi) - waning + root) / sigma / threshold
