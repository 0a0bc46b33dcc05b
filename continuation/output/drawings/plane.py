"""The two-parameter plane: regions shaded and named, with their curves and special points."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from continuation.output import palette, style
from continuation.output.views.plane import (
    CURVE_NAMES,
    backward_regions,
    labelled_points,
    region_label,
    rings,
)
from continuation.results.plane import Plane, Region

# Smaller regions are named in the legend alone.
_ROOM_FOR_A_NAME = 0.06
_LINES: dict[str, Any] = {
    "hopf": (0, (5, 2)),
    "invasion": (0, (6, 1.5, 1, 1.5)),
    "branch_point": (0, (6, 1.5, 1, 1.5)),
    "cycle_fold": (0, (1, 1)),
    "period_doubling": (0, (4, 1, 1, 1, 1, 1)),
    "extinction": (0, (3, 1)),
    "direction_boundary": (0, (1, 1.2)),
}
_MARKERS = {"direction change": "s", "cusp": "^", "Bogdanov-Takens": "o", "Bautin": "D"}
_FILLS = {"direction change": "white", "cusp": palette.BLUE, "Bautin": palette.GREEN}


def draw(
    result: Plane,
    ax: Axes,
    title: str | None = None,
    legend: bool = True,
    own: str | None = "model's values",
    regions: bool = True,
) -> None:
    """`own` labels the point at the model's own values; None leaves it out.

    Without `regions`, nothing is shaded by its stable equilibria.
    """
    entries: dict[str, Any] = {}
    ax.set(xscale="log" if result.log else "linear", yscale="log" if result.log2 else "linear")
    for region in result.regions if regions else ():
        patch = _shade(result, region, ax)
        if region.share < _ROOM_FOR_A_NAME:
            entries[region_label(region)] = patch
    for region in backward_regions(result):
        hatched = PathPatch(_outline(region), fill=False, hatch="//", linewidth=0, zorder=0.5)
        hatched.set_edgecolor((palette.VERMILION, 0.35))
        entries["backward at $R_0$ = 1"] = ax.add_patch(hatched)
    strains = sum(curve.kind == "threshold" for curve in result.curves)
    # The threshold goes last, since a fold curve often runs along it.
    for curve in sorted(result.curves, key=lambda each: each.kind == "threshold"):
        name = (
            "a strain's threshold"
            if curve.kind == "threshold" and strains > 1
            else CURVE_NAMES[curve.kind]
        )
        (entries[name.replace("R0", "$R_0$")],) = ax.plot(
            *(curve[name] for name in result.vary),
            color=palette.CURVES[curve.kind],
            linestyle=_LINES.get(curve.kind, "-"),
            linewidth=1.1 if curve.kind in ("threshold", "homoclinic") else 2.0,
        )
    for label, points in labelled_points(result).items():
        if points:
            places = [[point.parameters[name] for point in points] for name in result.vary]
            entries[label] = _mark(ax, places, _MARKERS[label], _FILLS.get(label, palette.BLACK), 6)
    x, y = result.own_point
    if (
        own
        and result.range[0] <= x <= result.range[1]
        and result.range2[0] <= y <= result.range2[1]
    ):
        entries[own] = _mark(ax, [x, y], "*", palette.ORANGE, 12)
    ax.set(xlim=result.range, ylim=result.range2)
    ax.set(xlabel=_axis_label(result, result.vary[0]), ylabel=_axis_label(result, result.vary[1]))
    incomplete = " (may be incomplete)" if result.warnings else ""
    style.set_title(ax, result.model.name + incomplete if title is None else title)
    style.tidy(ax)
    ax.grid(False)
    for label, artist in entries.items():
        artist.set_label(label)
    if legend and entries:
        style.legend_below(ax, list(entries.values()))


def _axis_label(result: Plane, name: str) -> str:
    if name in result.model.parameters:
        return style.symbol(result.model, name)
    return f"$R_0$ (varying {style.symbol(result.model, str(result.model.r0_parameter))})"


def _mark(ax: Axes, places: Any, marker: str, fill: str, size: float) -> Any:
    look: Any = {"markerfacecolor": fill, "markeredgecolor": palette.BLACK, "markersize": size}
    return ax.plot(*places, marker, zorder=5, clip_on=False, **look)[0]


def _outline(region: Region) -> Path:
    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings(region)))


def _shade(result: Plane, region: Region, ax: Axes) -> PathPatch:
    patch = PathPatch(
        _outline(region), facecolor=palette.REGIONS[region_label(region)], linewidth=0, zorder=0
    )
    ax.add_patch(patch)
    if region.share >= _ROOM_FOR_A_NAME:
        x, y = (region.point[name] for name in result.vary)
        text = (
            region_label(region).replace("stable equi", "stable\nequi").replace(" with", "\nwith")
        )
        ax.text(x, y, text, ha="center", va="center", fontsize=9.5, style="italic", color="#333333")
    return patch
