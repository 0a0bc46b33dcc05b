"""A small system with delays. Its equilibria need no lags, and only their stability is new."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from continuation.advice import option
from continuation.compiler.jit import address_of, run_kernel
from continuation.diagnostics import Code
from continuation.engine.workspace import Equations
from continuation.errors import InputError, NumericsError
from continuation.processes import one_blas_thread
from continuation.solving.linearisation.delayed.compiled.determinant import Characteristic
from continuation.solving.linearisation.delayed.compiled.winding import (
    DelayWinding,
    count_delayed_roots,
)
from continuation.solving.linearisation.delayed.local import DelayedLocalSystem
from continuation.solving.linearisation.delayed.roots import LinearDelays, rightmost
from continuation.solving.linearisation.dense import DenseLinearisation
from continuation.solving.linearisation.local import Form, LocalSystem
from continuation.solving.linearisation.points import Corrected, Evaluation

# For all the counts of one analysis. It is some tens of seconds.
_WORK = 4e9
_MOST_ESTIMATES = 2000


class DelayedLinearisation(DenseLinearisation):
    counts_far_away = False

    def __init__(self, equations: Equations) -> None:
        super().__init__(equations)
        assert equations.lags is not None
        self._lags, n = equations.lags, self.size
        characteristic = Characteristic(
            count=self._lags.blocks,
            blocks=np.zeros((n * (self._lags.blocks + 1), n)),
            lags=np.zeros(self._lags.count),
            starts=np.array(self._lags.starts, np.int64),
            scale=np.zeros(n),
            determinant=np.zeros(1, complex),
            **{name: np.zeros(n, np.int64) for name in ("states", "pivots")},
            **{name: np.zeros((n, n), complex) for name in ("matrix", "inverse")},
        )
        self._winding = DelayWinding(
            characteristic=characteristic,
            roots=np.zeros(_MOST_ESTIMATES, complex),
            last_matrix=np.zeros((n, n), complex),
            moduli=np.zeros((n, n)),
            images=np.zeros((self._lags.blocks + 1, n)),
            **{name: np.zeros(n) for name in ("weights", "spare")},
        )
        self.solver.counter = address_of(count_delayed_roots)
        self.solver.context = self._winding._address

    @contextmanager
    def working(self) -> Iterator[None]:
        winding = self._winding
        winding.work, winding.is_spent, winding.zero_states_oscillate = _WORK, False, False
        self.need_stability(-math.inf, math.inf)
        with one_blas_thread():
            yield
        if winding.is_spent:
            raise NumericsError(
                "a lag is so long beside the rates that its characteristic roots are too many to "
                "count",
                advice=f"Check the lag's units, or give a narrower {option('range')}",
                code=Code.DELAYS,
            )
        if winding.zero_states_oscillate:
            raise InputError(
                "a delayed loss drives states through zero in growing waves, so R0 is no threshold",
                advice="Check that each delayed loss takes only those who entered one lag before, "
                f"all over the {option('range')}",
                code=Code.DELAYS,
            )

    def need_stability(
        self, low: float, high: float, shown: tuple[float, float] | None = None
    ) -> None:
        self._winding.low, self._winding.high = low, high
        self._winding.first_shown, self._winding.last_shown = shown or (low, high)

    def _counted_eigenvalues(self) -> np.ndarray:
        return self._winding.roots[: self._winding.found].copy()

    def _linear(self, at: Evaluation) -> LinearDelays:
        self.rates(at.x)
        lags, blocks = np.split(self.system.delayed.copy(), [self._lags.count])
        starts = np.append(0.0, lags)[[*self._lags.starts]]
        return LinearDelays(
            self.jacobian(at), lags, starts, blocks.reshape(-1, self.size, self.size)
        )

    def free_eigenvalues(self, point: Corrected) -> np.ndarray:
        states = self.free_states(point.x, self.system.nonnegative).states
        return self._roots(self.evaluate(point.x), states, True, point.eigenvalues)

    def eigenvalues(self, at: Evaluation, states: np.ndarray, has_totals: bool) -> np.ndarray:
        return self._roots(at, states, has_totals, np.zeros(0))

    def _roots(
        self, at: Evaluation, states: np.ndarray, has_totals: bool, guesses: np.ndarray
    ) -> np.ndarray:
        unit, kept = np.eye(self.size), states
        columns = unit.copy()
        if has_totals:
            free = self.free_states(at.x, len(states) < self.size)
            pivots = free.states[free.is_pivot]
            columns[pivots], kept = -free.totals[:, :-1], np.setdiff1d(states, pivots)
        linear = self._linear(at).between(unit[kept], columns[:, kept])
        roots = linear.roots(guesses)
        # Each pool's relaxation has a root of its own, which is not the model's.
        stays = [linear.stays[k - 1] for state, k in self._lags.pools if state in states]
        for stay in (*stays, *(1.0 for state in self._lags.empty if state in states)):
            if len(own := np.flatnonzero(np.isclose(roots * stay, -1.0))):
                roots = np.delete(roots, own[0])
        return rightmost(roots, len(kept))

    def _delayed_form(self, x: np.ndarray, *directions: np.ndarray) -> np.ndarray:
        system, leaves = self.system, self.size * (self._lags.count + 1)
        packed = np.zeros((len(directions), leaves + len(system.parameters)))
        packed[:, :leaves], out = np.reshape(directions, (-1, leaves)), np.zeros(4 * self.size)
        system.parameters[system.varied], states = x[-1], np.resize(x[:-1], leaves)
        run_kernel(self._lags.form(len(directions)), states, system.parameters, packed.ravel(), out)
        return out.reshape(4, -1)

    def local(self, origin: np.ndarray, form: Form) -> LocalSystem:
        free, floor = self.free_states(origin, self.system.nonnegative), self.solver.limits.floor
        return DelayedLocalSystem(
            self.evaluate, form, origin, free, floor, self._linear, self._delayed_form
        )
