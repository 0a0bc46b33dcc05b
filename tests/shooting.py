"""Seasonal models by shooting with SciPy, on equations that Python's own parser reads."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq


def _table(t, period, *values):
    return values[int(t % period / period * len(values))]


def _interpolate(t, period, *values):
    return np.interp(
        t, (np.arange(len(values)) + 0.5) * period / len(values), values, period=period
    )


_FUNCTIONS = {name: getattr(np, name) for name in ("exp", "sin", "cos", "sqrt", "sign", "pi")}
_FUNCTIONS |= {"step": lambda x: float(x >= 0), "mod": lambda x, y: x % y, "floor": math.floor}
_FUNCTIONS |= {"table": _table, "interpolate": _interpolate}


class Shooting:
    """`new` gives F for each state that has one. `breaks` are the times of jumps and corners."""

    def __init__(self, model, period, new=None, breaks=()):
        self.model, self.period, self.size = model, period, len(model.states)
        self._ends = sorted({0.0, *breaks, period})
        self._infected = [model.states.index(name) for name in model.infected]
        self._rates = self._function(model.equations.values())
        self._new = self._function((new or {}).get(name, "0") for name in model.infected)

    def _function(self, texts):
        lines = [f"{name} = {text}" for name, text in self.model.definitions.items()]
        body = [f"{', '.join(self.model.states)}, = y", *lines, f"return [{', '.join(texts)}]"]
        scope = _FUNCTIONS | dict(self.model.parameters)
        exec("def f(t, y): " + "; ".join(body).replace("^", "**"), scope)
        return scope["f"]

    def _slopes(self, function, t, y):
        columns = np.broadcast_arrays(y, *function(t, y[:, None] + 1e-150j * np.eye(self.size)))
        return np.imag(columns[1:]) * 1e150

    def _run(self, rates, start, cycles=1, **options):
        runs = []
        for cycle in range(cycles):
            for low, high in pairwise(cycle * self.period + np.array(self._ends)):
                inside = (low + 1e-11 * self.period, high - 1e-11 * self.period)

                def within(t, y, inside=inside):
                    return rates(min(max(t, inside[0]), inside[1]), y)

                tolerances = {"rtol": 1e-11, "atol": 1e-14 * np.maximum(np.abs(start), 1e-3)}
                runs.append(solve_ivp(within, (low, high), start, "DOP853", **tolerances | options))
                start = runs[-1].y[:, -1]
        return runs

    def monodromy(self, start, cycles=1):
        """Where a run ends, and how that depends on its start."""

        def rates(t, z):
            y, changes = z[: self.size], z[self.size :].reshape(self.size, -1)
            return np.append(self._rates(t, y), self._slopes(self._rates, t, y) @ changes)

        end = self._run(rates, np.append(start, np.eye(self.size)), cycles)[-1].y[:, -1]
        return end[: self.size], end[self.size :].reshape(self.size, -1)

    def periodic(self, guess, cycles=1):
        """Newton's method, which leaves zero states and conserved totals as they are."""
        x = np.array(guess, float)
        free = np.flatnonzero(x)
        for _ in range(30):
            end, matrix = self.monodromy(x, cycles)
            scaled = (matrix - np.eye(self.size))[np.ix_(free, free)] * x[free] / x[free, None]
            totals = np.linalg.svd(scaled)
            kept = totals[0][:, totals[1] < 1e-8].T
            misfit = np.append((x - end)[free] / x[free], np.zeros(len(kept)))
            step = np.linalg.lstsq(np.vstack([scaled, kept]), misfit)[0]
            x[free] *= 1 + step
            if np.abs(step).max(initial=0.0) < 1e-8:
                return x
        raise AssertionError("shooting did not converge")

    def extremes(self, start, state, cycles=1):
        runs = self._run(self._rates, start, cycles, dense_output=True)
        row = self.model.states.index(state)
        heights = np.concatenate([r.sol(np.linspace(r.t[0], r.t[-1], 20001))[row] for r in runs])
        return heights.min(), heights.max()

    def r0(self, disease_free, near):
        """`disease_free` is a guess at time 0, and R0 is sought within 1% of `near`."""
        start, infected = self.periodic(disease_free), self._infected
        count = len(infected)

        def growth(number):
            def rates(t, z):
                y, changes = z[: self.size], z[self.size :].reshape(count, -1)
                slopes = self._slopes(self._rates, t, y)[infected]
                slopes += (1 / number - 1) * self._slopes(self._new, t, y)
                return np.append(self._rates(t, y), slopes[:, infected] @ changes)

            runs = self._run(rates, np.append(start, np.eye(count)), atol=1e-60, first_step=1e-9)
            matrix = runs[-1].y[self.size :, -1].reshape(count, -1)
            return np.log(np.abs(np.linalg.eigvals(matrix)).max())

        return brentq(growth, 0.99 * near, 1.01 * near, xtol=1e-11 * near)
