"""The equations near one point, in local scale, for work on extended systems in NumPy."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple, Self

import numpy as np

from continuation.solving.linearisation.points import Evaluation, FreeStates

ITERATIONS = 8


Solve = Callable[..., np.ndarray]
Evaluate = Callable[[np.ndarray], Evaluation]
# From a point and two or three directions, to that derivative of the rates and its magnitudes.
Form = Callable[..., np.ndarray]
Mode = tuple[np.ndarray, complex]


def multilinear(form: Form, directions: Sequence[np.ndarray]) -> np.ndarray:
    """Apply a form that takes real directions to ones that may be complex."""
    parts = [((1, d.real), (1j, d.imag)) if np.iscomplexobj(d) else ((1, d),) for d in directions]
    result: Any = 0.0
    for choice in product(*parts):
        weights, vectors = zip(*choice, strict=True)
        result = result + math.prod(weights) * form(*vectors)
    return np.asarray(result)


class LocalSystem(ABC):
    """This is the system in coordinates u, with x = origin + scale*u on the free coordinates.

    The rates are those of u, so the Jacobian keeps its eigenvalues.
    """

    jacobian: Any  # a dense matrix, which a large system makes only if asked
    matrix: Any  # the same, with the totals in place of rows, and the parameter's column

    def __init__(
        self,
        evaluate: Evaluate,
        form: Form,
        origin: np.ndarray,
        free: FreeStates,
        floor: np.ndarray,
    ) -> None:
        self._evaluate, self._form, self._origin = evaluate, form, origin.copy()
        self.states, self.total_rows, self._totals = free
        self.size, self._coordinates = len(self.states), np.append(self.states, len(origin) - 1)
        self.scale = np.hypot(origin, floor)[self._coordinates]
        own = self._total_scale = self.scale[:-1][self.total_rows]
        self.total_jacobian = self._totals[:, self.states] * self.scale[:-1] / own[:, None]
        self._linearise_at(self._origin)

    def moved(self, u: np.ndarray) -> Self:
        """Return the same system, linearised at the coordinates u."""
        twin = copy.copy(self)
        twin._linearise_at(self._origin + self.expand(u))
        return twin

    def _linearise_at(self, x: np.ndarray) -> None:
        self.x, at = x, self._evaluate(x)
        self.residual = at.rates[self.states] / self.scale[:-1]
        misses = self._totals[:, :-1] @ x[:-1] - self._totals[:, -1]
        self.residual[self.total_rows] = misses / self._total_scale
        self._take_jacobian(at)

    @abstractmethod
    def _take_jacobian(self, at: Evaluation) -> None:
        """Keep what `jacobian`, `matrix` and the solves need."""

    @abstractmethod
    def solve(self, right: np.ndarray, shift: complex | None = None) -> np.ndarray:
        """Solve with `jacobian` less `shift`; without one, with the states' part of `matrix`."""

    @abstractmethod
    def singular_vectors(self, shift: complex | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return the left and the unit right null vector of the matrix that `solve` uses."""

    @abstractmethod
    def branch_point(self, along: np.ndarray) -> "SimpleBranchPoint | None":
        """Solve for the branch point nearby, on the branch whose tangent in u is `along`."""

    @abstractmethod
    def hopf_point(self, frequency: float, error: float) -> "HopfSolution":
        """Solve for the Hopf point nearby, given its `frequency` and the engine's `error`."""

    def eigenvectors(self, frequency: float) -> tuple[np.ndarray, np.ndarray]:
        """Return q and p for the eigenvalue i*frequency, with |q| = 1 and p @ q = 1."""
        p, q = self.singular_vectors(1j * frequency)
        return q, p / (p @ self.slope(q, 1j * frequency))

    def slope(self, vector: np.ndarray, root: complex) -> np.ndarray:
        """Return the derivative of the characteristic matrix at a root, times a vector."""
        return vector

    def forcing(self, *modes: Mode) -> np.ndarray:
        """Return `form` for directions that each change in time as exp(root*t)."""
        return self.form(*(vector for vector, _ in modes))

    def hessian(self, left: np.ndarray, basis: np.ndarray) -> np.ndarray:
        """Return the second derivatives of `left` times the rates, along pairs of `basis`."""
        on_rates = np.where(self.total_rows, 0.0, left)
        return np.array([[on_rates @ self.form(a, b) for a in basis] for b in basis])

    def expand(self, u: np.ndarray) -> np.ndarray:
        """Return a direction in u, with or without the parameter, as one in x."""
        full = np.zeros(len(self._origin), np.result_type(u, float))
        full[self._coordinates[: len(u)]] = self.scale[: len(u)] * u
        return full

    def restrict(self, tangent: np.ndarray) -> np.ndarray:
        """Return the free components of one of the engine's tangents, which are already in local
        scale.
        """
        return tangent[self._coordinates]

    def form(self, *directions: np.ndarray) -> np.ndarray:
        """Return the second or third derivative of the rates along real or complex directions."""
        value = multilinear(partial(self._form, self.x), [*map(self.expand, directions)])[0]
        return value[self.states] / self.scale[:-1]

    def form_sizes(self, direction: np.ndarray) -> np.ndarray:
        """Return the size of the terms in `form(direction, direction)`."""
        along = self.expand(direction)
        return self._form(self.x, along, along)[1][self.states] / self.scale[:-1]

    def row_sizes(self, direction: np.ndarray) -> np.ndarray:
        """Return the size of each row of `matrix`.

        A row that vanishes just here is sized by its change along `direction`.
        """
        sizes = np.abs(self.matrix).max(axis=1) + 1e-2 * np.abs(self.form_matrix(direction)).max(
            axis=1
        )
        return np.where(sizes > 0.0, sizes, 1.0)

    def null_vectors(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the left and right null vectors at a fold, both of unit length.

        The left one is on the rates alone.
        """
        left, right = self.singular_vectors()
        left[self.total_rows] = 0.0
        # Adding a total changes nothing, so take the vector that no choice of pivot affects.
        totals = self.total_jacobian
        left -= totals.T @ np.linalg.solve(totals @ totals.T, totals @ left)
        return left / np.linalg.norm(left), right

    def form_matrix(self, direction: np.ndarray) -> np.ndarray:
        """Return the derivative in u of `jacobian @ direction`."""
        return np.column_stack([self.form(direction, unit) for unit in np.eye(self.size + 1)])


class SimpleBranchPoint(NamedTuple):
    """This holds the system `at` a branch point, with its left null vector and its
    two right ones.
    """

    at: LocalSystem
    left: np.ndarray
    null_space: np.ndarray
    error: float


class HopfSolution(NamedTuple):
    at: LocalSystem
    frequency: float
    error: float
