"""From a special point of a slice to the curve through it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from continuation import tolerances
from continuation.analysis.plane.frame import Frame
from continuation.analysis.plane.orbit_paths import OrbitPaths
from continuation.analysis.plane.tracer import Path, Tracer
from continuation.diagnostics import Code
from continuation.equations import defining_systems
from continuation.equations.defining_systems import Builder
from continuation.results.diagram import BranchPoint, Fold, Hopf, SpecialPoint
from continuation.solving.branches.invasion import NoInvasion, invasion_at, null_vector

_KAPPA_FLOOR = 1e-4
_VANISHING = 0.1
EXTINCTION = "extinction"
# On these the transmission is set so that R0 = 1.
HOLDING_R0 = BOUNDARY, TIE = ("direction_boundary", "strain_tie")


class Starts:
    """This keeps one tracer for each kind of curve on each face, and the paths that they trace."""

    def __init__(self, frame: Frame, max_step: float) -> None:
        self._frame, self._problem, self._max_step = frame, frame.problem, max_step
        self._tracers: dict[object, Tracer] = {}
        self.frequencies: dict[Tracer, float] = {}
        self.invaders: dict[Tracer, list[int]] = {}
        self._weights: dict[Tracer, np.ndarray] = {}
        self._remnants: dict[Tracer, float] = {}
        self.paths: list[Path] = []
        self.orbits = OrbitPaths(frame, max_step)

    def follow(self, special: SpecialPoint, values: np.ndarray, held: int) -> None:
        """Follow the curve through a special point of a slice.

        `values` are both parameters there, of which the slice held the one on axis `held`.
        """
        point = np.array([*special.state.values(), *values])
        x = self._frame.move_to(point)
        if isinstance(special, Hopf):
            start = self._hopf(x, special.frequency)
        elif isinstance(special, Fold):
            start = self._corner(x) if special.corner else self._fold(x)
        else:
            assert isinstance(special, BranchPoint)
            start = self._invasion(x) or self._crossing(x, self._frame.indices[1 - held])
        self._trace(*start, point, held)

    def follow_extinction(self, point: np.ndarray, held: int) -> None:
        """Follow the curve through the end of a branch, where the states that die out are all but
        zero.
        """
        x = self._frame.move_to(point)
        local = self._problem.local(x)
        direction = np.abs(local.null_vectors()[1])
        vanishing = np.flatnonzero(x[:-1])[direction > _VANISHING * direction.max()]
        # A state without infection lasts to the curve's end, where it meets the threshold.
        state = int(min(vanishing, key=self._problem.infected_indices.__contains__))

        def make(builder: Builder) -> Tracer:
            equations = defining_systems.at_extinction(builder, state, x[state])
            tracer = Tracer(EXTINCTION, self._frame, builder, equations, [], self._max_step)
            self._remnants[tracer] = x[state]
            return tracer

        tracer, start = self._tracer((EXTINCTION, state), x, make), point.copy()
        start[vanishing] *= self._remnants[tracer] / x[state]
        self._trace(tracer, np.zeros(0), start, held)

    def _trace(self, tracer: Tracer, own: np.ndarray, point: np.ndarray, held: int) -> None:
        if not (start := tracer.start_at(point, own.tolist(), held)):
            self._problem.warn(
                Code.CURVE_MISSING,
                f"Could not start the {tracer.kind} curve at {self._problem.describe(point[:-1])}, "
                f"{self._frame.names[1]} = {point[-1]:.6g}; it may be missing.",
            )
            return
        path = tracer.follow(start)
        # A crossing that the other parameter breaks up is a point of the plane, not a curve.
        if path and (
            tracer.kind != "branch_point"
            or np.abs(path.points[:, -3]).max() < tolerances.UNBROKEN_CROSSING
        ):
            self.paths += [path] * (not self._is_of_a_part(path))

    def _is_of_a_part(self, path: Path) -> bool:
        """Return whether a path is the invasion of only a part of a group.

        A value such as an efficacy of 1 cuts a group apart, which is whole everywhere else.
        """
        if not (group := self.invaders.get(path.tracer)):
            return False
        x = self._frame.move_to(path.tracer.plane_point(path.points[len(path.points) // 2]))
        return any({*group} < {*each} for _, each in self._groups(x))

    def _tracer(self, key: object, x: np.ndarray, make: Callable[[Builder], Tracer]) -> Tracer:
        problem = self._problem
        states, is_pivot, rows = problem.linearisation.free_states(x, problem.epidemic)
        free = states.tolist()
        key = (key, *free)
        if key not in self._tracers:
            totals = dict(zip(states[is_pivot].tolist(), rows, strict=True))
            self._tracers[key] = make(Builder(problem.vector_field, free, totals))
        return self._tracers[key]

    def _fold(self, x: np.ndarray) -> tuple[Tracer, np.ndarray]:
        def make(builder: Builder) -> Tracer:
            n, equations = (
                len(builder.free),
                defining_systems.fold(builder, self._problem.limits.floor),
            )
            return Tracer(
                "fold", self._frame, builder, equations, [1.0] * n, self._max_step, slice(n, 2 * n)
            )

        return self._tracer("fold", x, make), self._problem.local(x).null_vectors()[1]

    def _hopf(self, x: np.ndarray, frequency: float) -> tuple[Tracer, np.ndarray]:
        def make(builder: Builder) -> Tracer:
            n, equations = (
                len(builder.free),
                defining_systems.hopf(builder, self._problem.limits.floor, frequency),
            )
            floors = [1.0] * 2 * n + [_KAPPA_FLOOR]
            tracer = Tracer(
                "hopf", self._frame, builder, equations, floors, self._max_step, slice(n, 3 * n)
            )
            tracer.keep_positive(3 * n)
            self.frequencies[tracer] = frequency
            return tracer

        tracer = self._tracer("hopf", x, make)
        q = self._problem.local(x).eigenvectors(frequency)[0]
        q *= 1j / (defining_systems.phase_reference(len(q)) @ q)
        ratio = frequency / self.frequencies[tracer]
        q /= np.linalg.norm(ratio * q.imag if self._problem.delays else q.real)
        return tracer, np.array([*q.real, *(-ratio * q.imag), ratio**2])

    def _corner(self, x: np.ndarray) -> tuple[Tracer, np.ndarray]:
        problem, nearby = self._problem, []
        for factor in 1 + 1e-6 * np.array([0.0, 1.0])[:, None] * defining_systems.phase_reference(
            len(x)
        ):
            nearby.append(problem.evaluate(x * factor).corners)
        index = int(np.nanargmin(np.abs(nearby[0] / (nearby[1] - nearby[0] + tolerances.TINY))))

        def make(builder: Builder) -> Tracer:
            return Tracer(
                "corner",
                self._frame,
                builder,
                defining_systems.at_corner(builder, index),
                [],
                self._max_step,
            )

        return self._tracer(("corner", index), x, make), np.zeros(0)

    def _groups(self, x: np.ndarray) -> list[tuple[float, list[int]]]:
        """Return each group of zero states after the size of its growth, the most nearly neutral
        first.
        """
        groups = self._problem.linearisation.zero_groups(x) if self._problem.epidemic else []
        return sorted((abs(each.growth), each.states) for each in groups)

    def _invading_group(self, x: np.ndarray) -> list[int]:
        return next(
            (group for growth, group in self._groups(x) if growth < tolerances.INVADING_GROWTH), []
        )

    def _invasion(self, x: np.ndarray) -> tuple[Tracer, np.ndarray] | None:
        problem, group = self._problem, self._invading_group(x)
        if not group or (vector := null_vector(problem, x, group[0])) is None:
            return None
        point = problem.correct(x)
        primary = point and point.is_stable_without_infection and not problem.has_infection(x)
        kind = "threshold" if primary and group[0] in problem.infected else "invasion"

        def make(builder: Builder) -> Tracer:
            equations = defining_systems.invasion(builder, group)
            tracer = Tracer(
                kind, self._frame, builder, equations, [0.0] * len(group[1:]), self._max_step
            )
            self.invaders[tracer] = group
            return tracer

        return self._tracer(tuple(group), x, make), vector[group[1:]]

    def _crossing(self, x: np.ndarray, varied: int) -> tuple[Tracer, np.ndarray]:
        local = self._problem.local(x)
        sizes = local.row_sizes(np.ones(local.size + 1))
        left = np.linalg.svd(local.matrix / sizes[:, None])[0][:, -1]
        weights = 1.0 / (sizes * local.scale[:-1])

        def make(builder: Builder) -> Tracer:
            n, equations = local.size, defining_systems.crossing(builder, weights, varied)
            tracer = Tracer(
                "branch_point",
                self._frame,
                builder,
                equations,
                [1.0] * (n + 1),
                self._max_step,
                slice(n, 2 * n + 1),
            )
            self._weights[tracer] = weights
            return tracer

        tracer = self._tracer("crossing", x, make)
        left *= weights / self._weights[tracer]
        return tracer, np.append(left / np.linalg.norm(left), 0.0)

    @contextmanager
    def _at_transmission(self, point: np.ndarray, beta: float) -> Iterator[tuple[np.ndarray, int]]:
        """Yield the problem's part of the point, and the transmission's index."""
        problem = self._problem
        index = problem.vector_field.parameters[str(problem.model.r0_parameter)]
        x, own = self._frame.move_to(point), problem.system.parameters[index]
        problem.system.parameters[index] = beta
        try:
            yield x, index
        finally:
            problem.system.parameters[index] = own

    def follow_direction_boundary(self, point: np.ndarray, beta: float, held: int) -> None:
        """Follow a = 0 from a disease-free `point`, at which R0 is 1 if the
        transmission is `beta`.
        """
        with self._at_transmission(point, beta) as (x, index):
            group, start = self._invading_group(x), self._problem.correct(x)
            if not (group and start):
                return
            manifold = invasion_at(self._problem, x, start.tangent, group[0])
        if isinstance(manifold, NoInvasion):
            return
        new = sorted(manifold.grown.tolist(), key=lambda i: i != group[0])
        right = manifold.right[[*new[1:], *np.flatnonzero(x[:-1])]]
        own = np.array([*right, *manifold.left[new[1:]] / manifold.left[new[0]], beta])

        def make(builder: Builder) -> Tracer:
            floors = [*np.where(own == 0.0, 1.0, 1e-2 * np.abs(own))[:-1], 0.0]
            equations, step = defining_systems.zero_a(builder, new), self._max_step
            return Tracer(
                BOUNDARY, self._frame, builder, equations, floors, step, also_free=[index]
            )

        self._trace(self._tracer(("zero a", *new), x, make), own, point, held)

    def follow_tie(self, point: np.ndarray, beta: float, held: int) -> None:
        """Follow the curve on which two strains invade at once, from such a
        disease-free `point`.
        """
        own = list[float]()
        with self._at_transmission(point, beta) as (x, index):
            groups = sorted(
                group for growth, group in self._groups(x)[:2] if growth < tolerances.TIED_GROWTH
            )
            for group in groups:
                if (vector := null_vector(self._problem, x, group[0])) is None:
                    return
                own += vector[group[1:]].tolist()

        def make(builder: Builder) -> Tracer:
            floors, step = [0.0] * (len(own) + 1), self._max_step
            equations = defining_systems.invasion(builder, *groups)
            return Tracer(TIE, self._frame, builder, equations, floors, step, also_free=[index])

        if len(groups) == 2:
            tracer = self._tracer(("tie", *map(tuple, groups)), x, make)
            self._trace(tracer, np.array([*own, beta]), point, held)
