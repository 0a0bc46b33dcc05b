"""The regions that the curves cut the plane into, each named at a point inside it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely.ops import polylabel

from continuation import tolerances
from continuation.analysis.cycles import oscillations
from continuation.analysis.equilibria import equilibria_in
from continuation.analysis.plane.frame import NEARLY_ZERO, Frame, OutOfReach
from continuation.errors import EpifoldError, abridged
from continuation.model.model import Model
from continuation.results.plane import Region
from continuation.solving.r0 import threshold_only
from continuation.solving.search.multistart import distinct

# All lengths are shares of the axes. Curves are extended by this much, to meet what they end on.
_OVERLAP = 3 * NEARLY_ZERO
_CHECKS = np.array([((k + 0.5) / 30, (0.618034 * (k + 0.5)) % 1.0) for k in range(30)])
_ONE_STABLE = {
    "disease_free": "disease-free",
    "endemic": "endemic",
    "other": "one stable equilibrium",
}
UNDEFINED = "undefined"


@dataclass(frozen=True)
class Contents:
    """This holds what must be the same all over a region."""

    name: str
    stable_orbits: int | None = None
    outcomes: tuple[str, ...] | None = None


Namer = Callable[[Model], Contents]


@dataclass
class Partition:
    """`doubts` are pairs of points of one face that differ, so that a curve lies between them."""

    regions: list[Region] = field(default_factory=list)
    doubts: list[np.ndarray] = field(default_factory=list)


def attractors(model: Model, frame: Frame, has_hopf: bool, can_die_out: bool) -> Contents:
    """Name what attracts at one set of values.

    A host that `can_die_out` does so where it has no endemic state, nor one that is stable or
    that oscillations leave.
    """
    domain = frame.problem.domain
    found = equilibria_in(model, domain)
    points = np.array([[*each.state.values(), 0.0] for each in found if each.stable])
    stable = [each.kind for each in found if each.stable]
    if domain.turns and stable:
        stable = stable[: len(distinct(domain.wrapped(points), np.ones(points.shape[1])))]
    orbits = 0 if frame.cycles else None
    roots = (root for each in found for root in each.eigenvalues)
    oscillates = any(root.real > 0.0 and root.imag for root in roots)
    if can_die_out and not (stable or oscillates) and all(each.kind != "endemic" for each in found):
        return Contents("host extinct", orbits)
    if frame.cycles and (has_hopf or not stable):
        seen = oscillations(model, frame.names, domain, found)
        orbits = min(max(seen.stable_orbits, seen.is_irregular), 2)
    outcomes = tuple(sorted(_persisting(frame, x) for x in points)) if frame.strains else None
    if len(stable) + (orbits or 0) >= 2:
        return Contents("bistable", orbits, outcomes)
    if not stable:
        return Contents("no stable equilibrium", orbits)
    return Contents(outcomes[0] if outcomes else _ONE_STABLE[stable[0]], orbits, outcomes)


def _persisting(frame: Frame, x: np.ndarray) -> str:
    names = [name for name, cycle in frame.strains.items() if x[list(cycle)].any()]
    if len(names) == len(frame.strains):
        return "both" if len(names) == 2 else "all strains"
    if len(names) > 1:
        return abridged(names, " and ")
    return f"{names[0]} alone" if names else _ONE_STABLE["disease_free"]


def threshold_direction(model: Model) -> Contents:
    return Contents(threshold_only(model).direction or UNDEFINED)


def _name(frame: Frame, namer: Namer, shares: np.ndarray) -> Contents:
    try:
        return namer(frame.model_at(frame.parameters_at(frame.drawn(shares))))
    except OutOfReach:
        return Contents("R0 out of reach")
    except EpifoldError:
        return Contents(UNDEFINED)


def ties(loose: Sequence[np.ndarray], lines: Sequence[np.ndarray]) -> Iterator[np.ndarray]:
    """Yield the short lines that tie loose ends to their neighbours.

    A curve of orbits may only near another. A short line from its end closes the region.
    """
    for line in loose:
        others = shapely.MultiLineString([each for each in lines if each is not line])
        for end in line[[0, -1]] if not others.is_empty else ():
            gap = np.array(shapely.shortest_line(shapely.Point(end), others).coords[1]) - end
            if 0.0 < (length := np.hypot(*gap)) < tolerances.LOOSE_END:
                yield np.array([end, end + gap * (1 + _OVERLAP / length)])


def _extended(line: np.ndarray) -> np.ndarray:
    line = line[
        np.append(True, np.abs(np.diff(line, axis=0)).max(axis=1) > tolerances.PLANE_ROUNDING)
    ]
    if len(line) < 2:
        return np.repeat(line, 2, axis=0)
    # An end beside the frame goes straight out through it.
    ends = line[[0, -1]]
    outside = np.where(
        ends < _OVERLAP, -_OVERLAP, np.where(ends > 1 - _OVERLAP, 1 + _OVERLAP, ends)
    )
    return np.vstack([outside[:1], line, outside[1:]])


def partition(frame: Frame, lines: Sequence[np.ndarray], namer: Namer) -> Partition:
    """Cut the plane along `lines`, which are in shares of the axes, and name each region."""
    square, result = shapely.box(0, 0, 1, 1), Partition()
    borders = shapely.unary_union(
        [square.exterior, *(shapely.LineString(_extended(line)) for line in lines)]
    )
    faces: dict[Contents, list[shapely.Polygon]] = {}
    for face in shapely.get_parts(shapely.polygonize(shapely.get_parts(borders))):
        if face.area < tolerances.PLANE_ROUNDING or not square.contains(
            face.representative_point()
        ):
            continue
        centre = _centre(face)
        name = _name(frame, namer, centre)
        core = face.buffer(-tolerances.CHORD_ERROR)
        known = len(result.doubts)
        for check in _CHECKS[shapely.contains_xy(core, *_CHECKS.T)]:
            if _name(frame, namer, check) != name:
                result.doubts.append(frame.drawn(np.array([centre, check])))
        faces.setdefault(name if len(result.doubts) == known else Contents("mixed"), []).append(
            face
        )
    for name, parts in faces.items():
        for merged in shapely.get_parts(shapely.unary_union(parts)):
            largest = max(
                (part for part in parts if merged.contains(part.representative_point())),
                key=lambda part: part.area,
            )
            result.regions.append(_region(frame, name, merged, _centre(largest)))
    result.regions.sort(key=lambda region: -region.share)
    return result


def _centre(face: shapely.Polygon) -> np.ndarray:
    return np.array(polylabel(face, max(0.1 * face.area / face.length, 1e-5)).coords[0])


def _region(frame: Frame, contents: Contents, shape: shapely.Polygon, inside: np.ndarray) -> Region:
    shape, gap = shapely.orient_polygons(shape), np.full((1, 2), np.nan)
    rings = [
        part for ring in (shape.exterior, *shape.interiors) for part in (np.array(ring.coords), gap)
    ]
    labels = [axis.label for axis in frame.axes]
    return Region(
        name=contents.name,
        stable_orbits=contents.stable_orbits,
        outcomes=contents.outcomes,
        share=float(shape.area),
        point=dict(zip(labels, frame.drawn(inside).tolist(), strict=True)),
        outline=frame.drawn(np.vstack(rings[:-1])),
    )
