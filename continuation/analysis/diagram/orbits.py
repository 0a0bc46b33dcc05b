"""The families of orbits of a diagram, cropped to its window."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code, note
from continuation.engine.records import Mark, Stop
from continuation.results.curves import stretches
from continuation.results.orbits import CycleBranch, CyclePoint, Homoclinic
from continuation.solving.orbits.delayed_families import DelayedFamilies
from continuation.solving.orbits.families import Families, Shortfall, Unfinished
from continuation.solving.orbits.family import Family
from continuation.solving.orbits.homoclinics import Connection, SingularPoints
from continuation.solving.orbits.kinds import CROSSING, DOUBLING, FOLD, TORUS
from continuation.solving.orbits.recurrence import NUDGE, Fate, nudged, stable_orbit_from
from continuation.solving.orbits.samples import kind_of
from continuation.solving.orbits.solver import MOST_STATES
from continuation.solving.orbits.special import MOST_DOUBLINGS
from continuation.solving.problem import Problem, amounts_of
from continuation.solving.threshold.reproduction import ReproductionNumber
from continuation.solving.window import Window

_BESIDE_INITIAL, _TRIES, _MOST_RUNS = 2e-6, 2, 7
_IRREGULAR = note(
    Code.IRREGULAR,
    "A long run at the given values neither settled nor repeated, so the model may be chaotic or "
    "quasi-periodic there. Such motion is not in the diagram; `simulate` shows it.",
)
_CASCADE = note(
    Code.ORBITS_NOT_FOLLOWED,
    "The period doubles a fourth time, and the orbits beyond are not followed. Such a cascade "
    "usually leads to chaos, which `simulate` shows.",
)
_NOT_FOLLOWED = note(
    Code.ORBITS_NOT_FOLLOWED,
    "Families that branch off a strongly repelling orbit, or where two real multipliers cross "
    "together, are not followed.",
)


def hopf_families(problem: Problem, window: Window, hopf_rows: list[int]) -> Families:
    track = problem.track
    points, marks = track.points[: track.count], track.marks[: track.count]
    singular = SingularPoints(
        folds=list(points[marks == Mark.FOLD.value]),
        crossings=list(points[np.isin(marks, (Mark.CROSSING, Mark.INVASION))]),
    )
    kind = DelayedFamilies if problem.delays else Families
    return kind(problem, window, list(points[hopf_rows]), singular)


def add_families_of_runs(problem: Problem, families: Families) -> None:
    """Add the families of orbits that runs find, from the initial values or beside
    an equilibrium.
    """
    initial, rows = problem.initial[:-1], problem.track.points[: problem.track.count]
    # A long lag often leaves several stable orbits, of which a large one has no Hopf point.
    is_pointed_at = problem.delays or (initial.any() and not problem.epidemic)
    if problem.size > MOST_STATES or (families.has_stable_orbit() and not is_pointed_at):
        return
    equilibria = sorted(rows[rows[:, -1] == problem.value, :-1], key=np.count_nonzero, reverse=True)
    starts = [nudged(problem, initial, _BESIDE_INITIAL)] * bool(initial.any())
    starts += [
        nudged(problem, x, side * NUDGE) for x in equilibria or [initial] for side in (1, -1)
    ]
    if problem.delays and problem.epidemic and equilibria:
        # The first outbreak in a naive population leads to the largest orbit.
        _, large = stable_orbit_from(problem, nudged(problem, equilibria[-1], 0.0))
        if large:
            families.pass_through(large)
    fates, is_new = list[Fate](), False
    for start in starts[:_MOST_RUNS]:
        fate, orbit = stable_orbit_from(problem, start)
        fates.append(fate)
        # Where no Hopf point led to an orbit, none leads to its mirror image either.
        is_new |= bool(orbit and families.pass_through(orbit))
        if not is_new and (fate in (Fate.SETTLED, Fate.PERIODIC) or len(fates) == _TRIES):
            break
    if {*fates} == {Fate.IRREGULAR} and problem.phase_dimension > 2:
        problem.report(_IRREGULAR)


def warn_if_nothing_attracts(problem: Problem, families: Families) -> None:
    """With delays, a family may be born too far away, and runs may be too slow to reach it."""
    if not (families.has_stable_orbit() or _IRREGULAR in problem.diagnostics):
        problem.warn(
            Code.NO_ORBIT,
            "At the given values no equilibrium is stable and no stable orbit was found, so one "
            "may be missing. `simulate` shows what solutions do there.",
        )


class OrbitFindings:
    """`first` are branches that go before those of the `families`."""

    def __init__(
        self,
        problem: Problem,
        window: Window,
        reproduction: ReproductionNumber | None,
        families: Families,
        first: Sequence[CycleBranch] = (),
    ) -> None:
        self._problem, self._window, self._reproduction = problem, window, reproduction
        self._families, self.branches = families, list(first)
        self.homoclinics: list[Homoclinic] = []
        self._points: dict[str, list[CyclePoint]] = {
            FOLD: [],
            DOUBLING: [],
            TORUS: [],
            CROSSING: [],
        }
        for family in self._families.found:
            inside = window.holds(family.parameter).nonzero()[0]
            if len(inside) >= 2:
                self._add(family, inside.item(0), inside.item(-1) + 1)
        self._drop_twice_found()
        self.folds, self.doublings, self.tori, self.crossings = (
            tuple(sorted(each, key=attrgetter("parameter"))) for each in self._points.values()
        )
        self._warn()

    def _drop_twice_found(self) -> None:
        """List a branch point once if two families have found it.

        A family that ends on another has the branch point too, and less exactly.
        """
        points = self._points[CROSSING]
        for end in [each for each in points if each.row == len(self.branches[each.branch]) - 1]:
            if any(
                each is not end
                and abs(each.parameter - end.parameter)
                <= tolerances.SAME_ORBIT_CROSSING * abs(end.parameter) + end.error
                and abs(each.period / end.period - 1) < tolerances.SAME_ORBIT
                for each in points
            ):
                points.remove(end)

    def stable_stretches(self) -> Iterator[tuple[float, float]]:
        for family in self._families.found:
            values = family.parameter.copy()
            if isinstance(family.end, Connection):
                values[-1] = family.end.value
            elif family.stop == Stop.LEFT_WINDOW:
                values[-1] = np.copysign(np.inf, values[-1] - values[-2])
            if family.start_reason == "left_window":
                values[0] = np.copysign(np.inf, values[0] - values[1])
            for stretch in stretches(family, family.stable):
                if stretch.stable:
                    low, high = sorted(values[stretch.rows][[0, -1]].tolist())
                    yield from self._as_far_as_known(low, high)

    def _as_far_as_known(self, low: float, high: float) -> Iterator[tuple[float, float]]:
        """Yield a stretch of stable orbits, open-ended where it leaves the window.

        Beyond the window, what takes over from a stable orbit may not have been followed.
        """
        window = self._window
        if self._problem.forcing:
            yield low, high
        elif low < window.high and high > window.low:
            yield (-np.inf if low < window.low else low), (np.inf if high > window.high else high)

    def _r0(self, value: float) -> float | None:
        return self._reproduction.at(value) if self._reproduction else None

    def _add(self, family: Family, first: int, stop: int) -> None:
        number, periods = len(self.branches), family.orbits.periods
        self.branches.append(self._cropped(family, first, stop))
        for each in family.special:
            if self._window.holds(value := family.parameter.item(each.row)):
                self._points[each.kind].append(
                    CyclePoint(
                        parameter=value,
                        r0=self._r0(value),
                        period=periods.item(each.row),
                        error=each.error,
                        branch=number,
                        row=each.row - first,
                    )
                )
                if not each.is_followed:
                    is_deep = each.kind == DOUBLING and family.birth.doublings == MOST_DOUBLINGS
                    self._problem.report(_CASCADE if is_deep else _NOT_FOLLOWED)
        if isinstance(end := family.end, Connection) and self._window.holds(value := end.value):
            state = self._problem.state_of(end.x)
            self.homoclinics.append(
                Homoclinic(
                    parameter=value,
                    r0=self._r0(value),
                    kind=end.kind,
                    state=state,
                    error=end.error,
                    branch=number,
                )
            )
            if end.heteroclinic:
                self._problem.note(
                    Code.HETEROCLINIC,
                    f"The orbit of infinite period at {self._problem.vary} = {value:.6g} visits "
                    "more than one equilibrium, so it is heteroclinic.",
                )
        self._check_pivots(family, slice(first, stop))

    def _cropped(self, family: Family, first: int, stop: int) -> CycleBranch:
        problem, orbits, rows = self._problem, family.orbits, slice(first, stop)
        names, values = problem.vector_field.states, family.parameter[rows].copy()
        samples = slice(orbits.starts[first], orbits.starts[stop])
        return CycleBranch(
            kind=kind_of(problem, orbits.maximum),
            cycles=round(family.birth.at.period) if problem.forcing else None,
            parameter=values,
            r0=self._reproduction.along(values) if self._reproduction else None,
            period=orbits.periods[rows],
            stable=family.stable[rows],
            minimum=dict(zip(names, orbits.minimum[:, rows], strict=True)),
            maximum=dict(zip(names, orbits.maximum[:, rows], strict=True)),
            start_reason="left_window" if first else family.start_reason,
            stop_reason="left_window" if stop < len(family.stable) else family.stop_reason,
            orbit_starts=orbits.starts[first : stop + 1] - orbits.starts[first],
            orbit_time=orbits.time[samples],
            orbit_states=dict(zip(names, orbits.states[:, samples], strict=True)),
        )

    def _check_pivots(self, family: Family, rows: slice) -> None:
        problem, orbits = self._problem, family.orbits
        for i in family.pivots:
            if (
                amounts_of(problem)[i]
                and (
                    orbits.minimum[i, rows] < tolerances.LOST_IN_A_TOTAL * orbits.maximum[i, rows]
                ).any()
            ):
                problem.warn(
                    Code.LOST_DIGITS,
                    f"On orbits, {problem.model.states[i]} is its conserved total less the other "
                    f"states, so its values below {tolerances.LOST_IN_A_TOTAL:g} of its peak have "
                    "few correct digits.",
                )

    def _matters(self, each: Unfinished) -> bool:
        """Return whether a family stopped inside the window, or on its way there.

        Most models degenerate at a rate of zero, which does not count.
        """
        window = self._window
        if not window.logarithmic and abs(each.value) < tolerances.ORBIT_AT_ZERO_RATE * abs(
            each.birth.value
        ):
            return False
        low, high = min(window.low, each.birth.value), max(window.high, each.birth.value)
        return window.holds(each.value) or (
            low < each.value < high and each.birth.value * window.high > 0
        )

    def _warn(self) -> None:
        places: dict[Shortfall, list[float]] = {}
        for each in filter(self._matters, self._families.unfinished):
            places.setdefault(each.cause, []).append(each.value)
        for cause, (first, *others) in places.items():
            more = f" (and {len(others)} more)" if others else ""
            self._problem.warn(
                Code.ORBIT_UNFINISHED,
                f"A family of periodic orbits is unfinished at {self._problem.vary} = {first:.6g}"
                f"{more}: {cause.value}. The rest of the diagram stands.",
            )
