"""What every kind of linearisation offers, on a solver of its own."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from itertools import pairwise
from typing import Any

import numpy as np

from continuation.compiler.jit import run_kernel
from continuation.engine.faces import enter_face
from continuation.engine.records import System
from continuation.engine.tracing import begin
from continuation.engine.workspace import Equations, new_solver
from continuation.solving.linearisation.local import Form, LocalSystem
from continuation.solving.linearisation.next_generation import NextGeneration
from continuation.solving.linearisation.points import Corrected, Evaluation, FreeStates, ZeroGroup
from continuation.structure.reading import Split


class Linearisation(ABC):
    """This is one system of equations, with the engine's `solver` for it.

    A point is an array of the states and then the varied parameter. Methods return what they find,
    and nothing that they leave in the solver means anything to a later call.
    """

    # Whether stability is known beyond where `need_stability` asks for it.
    counts_far_away = True

    def __init__(self, equations: Equations) -> None:
        self.solver = new_solver(equations)
        self.system, self.size = self.solver.system, equations.states

    def run(self, kernel: int, x: np.ndarray, direction: np.ndarray, out: np.ndarray) -> None:
        """Call one of the model's kernels at x, and let it fill `out`."""
        self.system.parameters[self.system.varied] = x[-1]
        run_kernel(kernel, x, self.system.parameters, direction, out)

    def rates(self, x: np.ndarray) -> np.ndarray:
        system = self.system
        self.run(system.field, x, system.direction, system.field_output)
        return system.rates.copy()

    def evaluate(self, x: np.ndarray) -> Evaluation:
        rates, system = self.rates(x), self.system
        parts = (
            system.magnitudes,
            system.sensitivities,
            system.corners,
            system.own_magnitudes,
            system.entries,
        )
        return Evaluation(x, rates, *(each.copy() for each in parts))

    def free_states(self, x: np.ndarray, keep_zeros: bool) -> FreeStates:
        """Return the non-zero states of x; or without `keep_zeros`, all of them."""
        face = self.solver.face
        enter_face(self.solver, x, keep_zeros)
        states = face.coordinates[: face.count].copy()
        in_row = face.total_in_row[states]
        return FreeStates(states, in_row >= 0, face.totals[in_row[in_row >= 0]])

    def begin(self, x: np.ndarray, across: np.ndarray | None) -> bool:
        """Start the engine at the equilibrium near x, for a compiled call that follows at once."""
        start = self.solver.start
        start.x[:] = x
        if across is None:
            start.tangent.fill(0.0)
            start.tangent[-1] = 1.0
        else:
            start.tangent[:] = across
        return begin(self.solver)

    def correct(self, x: np.ndarray, across: np.ndarray | None = None) -> Corrected | None:
        """Return the equilibrium near x in the hyperplane normal to `across`, or None.

        Without `across`, the parameter is held.
        """
        if not self.begin(x, across):
            return None
        solver, start = self.solver, self.solver.start
        return Corrected(
            start.x.copy(),
            start.tangent.copy(),
            start.turning,
            solver.start_is_stable,
            solver.start_is_stable_in_subspace,
            self._counted_eigenvalues(),
        )

    def zero_groups(self, x: np.ndarray) -> list[ZeroGroup]:
        """Return the groups at the equilibrium near x; none if there is no such equilibrium."""
        if not self.begin(x, None):
            return []
        return [*map(ZeroGroup, self._groups(), self.solver.start.growth.tolist())]

    def _groups(self) -> list[list[int]]:
        face = self.solver.face
        ends = face.group_starts[: face.groups + 1].tolist()
        return [face.members[first:stop].tolist() for first, stop in pairwise(ends)]

    def working(self) -> AbstractContextManager[object]:
        """Return the context in which an analysis uses this linearisation."""
        return nullcontext()

    def need_stability(  # noqa: B027
        self, low: float, high: float, shown: tuple[float, float] | None = None
    ) -> None:
        """Say where along the parameter stability is wanted, in case it is costly elsewhere.

        The model need make sense only in the part of that which is `shown`.
        """

    @abstractmethod
    def _counted_eigenvalues(self) -> np.ndarray:
        """Return the eigenvalues that the engine's last count of unstable ones came upon."""

    @abstractmethod
    def free_eigenvalues(self, point: Corrected) -> np.ndarray:
        """Return the eigenvalues of the non-zero states, without the zero of each total."""

    @abstractmethod
    def eigenvalues(self, at: Evaluation, states: np.ndarray, has_totals: bool) -> np.ndarray:
        """Return the eigenvalues of some states' block; if it `has_totals`, without their zeros."""

    @abstractmethod
    def jacobian(self, at: Evaluation) -> np.ndarray:
        """Return the Jacobian as a dense matrix."""

    @abstractmethod
    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the row and the column of each of an evaluation's `entries`."""

    @abstractmethod
    def local(self, origin: np.ndarray, form: Form) -> LocalSystem:
        """Return the equations near a point. `form` gives their higher derivatives."""

    @abstractmethod
    def invariant_faces(self, allowed: np.ndarray, base: np.ndarray, most: int) -> list[np.ndarray]:
        """Return up to `most` faces that the point `base` and any `allowed` states lead to.

        Each is a mask that is 1 for its positive states and for the parameter.
        """

    @abstractmethod
    def is_surely_regular(self, value: float) -> bool:
        """Return whether a quick test shows that nothing is conserved without infection."""

    @staticmethod
    @abstractmethod
    def integrator_jacobian(system: System, entries: np.ndarray) -> Any:
        """Return the matrix, dense or sparse, that guides the iteration of an implicit step."""

    @staticmethod
    @abstractmethod
    def next_generation(splits: Sequence[Split], infected: Sequence[int]) -> NextGeneration:
        """Return F and V for these new infections and transfers of the `infected` states."""
