"""Find every family of a seasonal diagram: the disease-free one, and those with infection."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from continuation import tolerances
from continuation.diagnostics import Code
from continuation.results.orbits import CycleBranch
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.orbits.samples import kind_of
from continuation.solving.orbits.solver import solved
from continuation.solving.seasons.branch import SeasonalBranch
from continuation.solving.seasons.families import ForcedFamilies, birth_at
from continuation.solving.seasons.runs import fates, spread
from continuation.solving.seasons.solutions import forcing_of, lifted
from continuation.solving.seasons.sweep import Station
from continuation.solving.window import Window

# Where R0 falls, families are followed this factor beyond the threshold, for R0^c.
_DOWN, _UP = 1e-6, 1e3
_ABOVE_ZERO = 1e-3
_SHARES = (0.5, 0.15, 0.85)
_POINTS, _PERIODS = 33, 200


def trace_families(
    means: BranchSet, window: Window, dfe_branch: SeasonalBranch | None, subharmonics: bool
) -> ForcedFamilies:
    """Trace the families from the thresholds, and those that the branches of the `means` become."""
    problem, seeds = means.problem, list(_seeds(means, window))
    families = ForcedFamilies(problem, window, _span(window, dfe_branch), subharmonics)
    families.follow([birth_at(each) for each in (dfe_branch.onsets if dfe_branch else ()) if each])
    for x in seeds:
        if orbit := lifted(problem, x):
            families.pass_through(orbit)
    for value in _within(window, np.array(_SHARES)).tolist():
        is_empty = not any(_is_stable_at(f.parameter, f.stable, value) for f in families.found)
        if is_empty and not (dfe_branch and dfe_branch.reproduction.at(value) < 1.0):
            near = min(seeds, key=lambda x: abs(x[-1] - value), default=None)
            centre = (
                near if near is not None else dfe_branch.start if dfe_branch else problem.initial
            )
            for guess in fates(
                problem, spread(problem, centre[:-1], 8), value, 1, _PERIODS
            ).guesses:
                if orbit := solved(problem, guess):
                    families.pass_through(orbit)
    families.found.sort(key=lambda each: round(each.birth.at.period))
    forcing, name = forcing_of(problem), str(problem.vary)
    for family in families.found:
        periods = [forcing.period_at({name: value}) for value in family.parameter.tolist()]
        time = family.orbits.time * np.repeat(periods, np.diff(family.orbits.starts))
        family.orbits = replace(family.orbits, time=time)
    return families


def _span(window: Window, dfe_branch: SeasonalBranch | None) -> Window:
    low, high = window.low, window.high
    # Most models degenerate at a rate of zero, and nothing can be seen so near to it.
    if low == 0.0 and not (dfe_branch and dfe_branch.sweep.at(0.0)):
        low = _ABOVE_ZERO * high
    principal = dfe_branch.principal if dfe_branch and not dfe_branch.reach.floor else None
    if principal and (principal.b or 0.0) > 0.0:
        return Window(
            min(low or np.inf, _DOWN * principal.parameter), max(high, principal.parameter)
        )
    if principal:
        return Window(min(low, principal.parameter), max(high, _UP * principal.parameter))
    return Window(low, high)


def _within(window: Window, shares: np.ndarray) -> np.ndarray:
    if window.logarithmic and window.low > 0.0:
        return window.low * (window.high / window.low) ** shares
    return window.low + shares * (window.high - window.low)


def _is_stable_at(values: np.ndarray, stable: np.ndarray, value: float) -> bool:
    return bool((stable[1:] & ((values[1:] - value) * (values[:-1] - value) <= 0.0)).any())


def _seeds(means: BranchSet, window: Window) -> Iterator[np.ndarray]:
    problem = means.problem
    for curve in means.curves:
        points = problem.track.points[curve.rows]
        points = points[
            window.holds(points[:, -1]) & ~problem.domain.is_negative(points, problem.limits.floor)
        ]
        if len(points) > 2 and kind_of(problem, points.T) != "disease_free":
            own = np.flatnonzero(points[:, -1] == problem.value).tolist()
            places = np.log(points[:, -1]) if window.logarithmic else points[:, -1]
            way = np.cumsum(np.abs(np.diff(places, prepend=places[0])))
            rows = [*own, *way.searchsorted(way[-1] * np.array(_SHARES)).tolist()]
            yield from points[list(dict.fromkeys(rows))]


def _stations(dfe_branch: SeasonalBranch, window: Window) -> list[tuple[float, Station | None]]:
    """Return the disease-free state at the window's ends, at the thresholds and between them."""
    problem, reproduction = dfe_branch.problem, dfe_branch.reproduction
    shares = np.linspace(0.0, 1.0, _POINTS)
    between = _within(window, shares[1:-1]).tolist()
    special = [problem.value, *(each.parameter for each in dfe_branch.thresholds)]
    values = sorted({window.low, window.high, *between, *special})
    if dfe_branch.moves or not reproduction.power_law:
        return [(value, dfe_branch.sweep.at(value)) for value in values]
    return [(v, replace(dfe_branch.own, numbers=(reproduction.at(v),))) for v in values]


def _is_stable(station: Station) -> bool:
    return station.is_stable and max(station.numbers) < 1.0 - tolerances.R0_AT_ONE


def disease_free_stretches(
    dfe_branch: SeasonalBranch, window: Window
) -> Iterator[tuple[float, float]]:
    stations = [(value, each) for value, each in _stations(dfe_branch, window) if each]
    ends = [-np.inf, *(value for value, _ in stations[1:-1]), np.inf]
    for k in {0, -1} if stations else ():
        ends[k] = ends[k] if _is_stable(stations[k][1]) else stations[k][0]
    for span, pair in zip(pairwise(ends), pairwise(stations), strict=False):
        if any(_is_stable(each) for _, each in pair):
            yield span


def disease_free_family(dfe_branch: SeasonalBranch, window: Window) -> list[CycleBranch]:
    """Return the family of disease-free orbits, unless the window has too little of it."""
    problem = dfe_branch.problem
    inside = [each for each in _stations(dfe_branch, window) if window.holds(each[0])]
    stations = {value: each for value, each in inside if each}
    if missing := [value for value, each in inside if not each and value]:
        problem.warn(
            Code.R0_UNDEFINED,
            f"From {problem.vary} = {missing[0]:.6g} to {missing[-1]:.6g} there is no seasonal R0: "
            "a rate is negative for part of the period, or no disease-free state was found.",
        )
    if len(stations) < 2:
        return []
    orbits, names = [each.orbit for each in stations.values()], problem.model.states
    return [
        CycleBranch(
            kind="disease_free",
            cycles=1,
            parameter=np.array([*stations]),
            r0=np.array([max(each.numbers) for each in stations.values()]),
            period=np.array([each.period for each in orbits]),
            stable=np.array([*map(_is_stable, stations.values())]),
            minimum={name: np.array([each.minimum[name] for each in orbits]) for name in names},
            maximum={name: np.array([each.maximum[name] for each in orbits]) for name in names},
            start_reason="left_window",
            stop_reason="left_window",
            orbit_starts=np.cumsum([0, *(len(each.time) for each in orbits)]),
            orbit_time=np.concatenate([each.time for each in orbits]),
            orbit_states={name: np.concatenate([each[name] for each in orbits]) for name in names},
        )
    ]
