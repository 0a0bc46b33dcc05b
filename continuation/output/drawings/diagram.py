"""The bifurcation diagram: solid where stable, dashed where not."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from continuation.output import palette, style
from continuation.output.diagram_layout import Layout
from continuation.output.drawings.orbits import add_period_panel, draw_extremes, has_period_panel
from continuation.output.summary import apart, figure
from continuation.results.diagram import Diagram

# Special points nearer to each other than this share of the axes get an inset.
_CROWDED = 0.025
_INSET_SIZE = (0.34, 0.34)
_INSET_PLACES = [(x, y) for y in (0.14, 0.6, 0.37) for x in (0.63, 0.13, 0.38)]
_MARKERS: dict[str, dict[str, Any]] = {
    "fold": {"marker": "o", "markerfacecolor": palette.BLACK, "markersize": 5.5},
    "turn at a corner": {"marker": "^", "markerfacecolor": palette.BLACK, "markersize": 6.5},
    "branch point": {"marker": "s", "markerfacecolor": "white", "markersize": 5.5},
    "Hopf point": {"marker": "D", "markerfacecolor": palette.GREEN, "markersize": 6},
    "host extinction": {"marker": "X", "markerfacecolor": palette.ORANGE, "markersize": 8},
}


def can_draw(result: Diagram) -> bool:
    return result.window is not None


def size(result: Diagram) -> tuple[float, float] | None:
    return (6.6, 6.6) if has_period_panel(result) else (6.6, 5.0) if result.period else None


def draw(
    result: Diagram,
    ax: Axes,
    state: str | None = None,
    axis: str | None = None,
    title: str | None = None,
    legend: bool = True,
    inset: bool = True,
    log: bool = False,
    period: bool = True,
) -> None:
    """`axis` is "R0" or "parameter"; `log` makes the state's axis logarithmic.

    With `period`, a diagram with orbits shares its place with a panel for their periods.
    """
    layout = Layout(result, state, axis)
    shown = style.symbol(result.model, layout.state)
    handles = _draw_outbreaks(layout, ax, shown) if result.outbreaks else _draw_content(layout, ax)
    ax.set_xscale("log" if layout.logarithmic else "linear")
    ax.set_xlim(*layout.x_limits())
    _set_state_axis(layout, ax, log)
    varied = style.symbol(result.model, str(result.vary))
    ax.set_xlabel(layout.x_label(varied, "$R_0$"))
    ax.set_ylabel(layout.y_label(shown))
    style.set_title(ax, _title(result) if title is None else title)
    style.tidy(ax)
    _draw_guides(layout, ax)
    if inset and not log:
        _draw_inset(layout, ax)
    lowest = add_period_panel(layout, ax) if period else ax
    if legend and handles:
        style.legend_below(lowest, handles)


def _title(result: Diagram) -> str:
    title = result.model.name + (f": {result.direction} bifurcation" if result.direction else "")
    return title + (" (may be incomplete)" if result.warnings else "")


def _special_points(result: Diagram) -> dict[str, list[Any]]:
    return {
        "fold": [fold for fold in result.folds if not fold.corner],
        "turn at a corner": [fold for fold in result.folds if fold.corner],
        "branch point": list(result.branch_points),
        "Hopf point": list(result.hopfs),
        "host extinction": list(result.extinctions or ()),
    }


def _draw_outbreaks(layout: Layout, ax: Axes, state: str) -> list[Any]:
    assert layout.result.outbreaks is not None
    xs, own, handles = layout.x(layout.result.outbreaks), layout.own(), []
    looks = [(palette.BLUE, "-"), (palette.VERMILION, "-.")]
    for (label, ys), (colour, line) in zip(layout.outbreak_lines(state), looks, strict=False):
        handles += ax.plot(xs, ys, color=colour, linestyle=line, linewidth=2.0, label=label)
    if own is not None and np.nanmin(xs) <= own <= np.nanmax(xs):
        handles.append(ax.axvline(own, color=palette.PURPLE, linewidth=1.0, label="model's values"))
    return handles


def _draw_content(layout: Layout, ax: Axes) -> list[Any]:
    """Branches, special points and shading. Returns one artist for each legend entry."""
    entries: dict[str, Any] = {}
    for number, branch in enumerate(layout.result.branches):
        # A second disease-free branch, such as an empty population, lies under the first.
        other = branch.kind == "disease_free" and number > 0
        kind = {"disease_free": "disease-free, ", "endemic": "endemic, "}.get(branch.kind, "")
        for stretch in sorted(branch.stretches(), key=lambda each: not each.stable):
            label = "other " * other + kind + ("stable" if stretch.stable else "unstable")
            colour = palette.BLUE if stretch.stable else palette.VERMILION
            if branch.kind == "disease_free":
                colour = palette.FAINT if other else palette.BLACK
            (entries[label],) = ax.plot(
                layout.x(branch)[stretch.rows],
                branch[layout.state][stretch.rows],
                color=colour,
                linestyle="-" if stretch.stable else (0, (4, 2.5)),
                linewidth=2.0 if stretch.stable else 1.6,
                zorder=3
                + 0.2 * stretch.stable
                + 0.5 * (branch.kind != "disease_free")
                - 0.5 * other,
            )
    for label, points in _special_points(layout.result).items():
        if points:
            places = np.array([layout.place(point) for point in points])
            (entries[label],) = ax.plot(
                *places.T, linestyle="", markeredgecolor=palette.BLACK, zorder=5, **_MARKERS[label]
            )
    entries |= draw_extremes(layout, ax)
    low, high = layout.x_limits()
    for start, end in layout.bistable():
        if start < high and end > low:
            entries["bistable"] = ax.axvspan(start, end, color=palette.SHADE, linewidth=0, zorder=0)
    for label, artist in entries.items():
        artist.set_label(label)
    return list(entries.values())


def _set_state_axis(layout: Layout, ax: Axes, log: bool) -> None:
    limits = layout.y_limits()
    if limits is None:
        return
    low, high = limits
    if log and high > 0.0:
        marked = [
            layout.place(p)[1] for each in _special_points(layout.result).values() for p in each
        ]
        linear = 0.1 * min([1e-3 * high, *(abs(y) for y in marked if y)])
        ax.set_yscale("symlog", linthresh=10 ** np.floor(np.log10(linear)))
        ax.set_ylim(min(2 * low, -0.05 * linear), 4 * high)
        return
    span = high - low or abs(high) or 1.0
    ax.set_ylim(low - 0.04 * span, high + 0.14 * span)


def _share_of_axes(ax: Axes, points: np.ndarray) -> np.ndarray:
    return (ax.transData + ax.transAxes.inverted()).transform(np.reshape(points, (-1, 2)))


def _draw_guides(layout: Layout, ax: Axes) -> None:
    result, guides = layout.result, []
    varied = style.symbol(result.model, str(result.vary))
    if result.r0_critical is not None:
        shown = style.number(apart([result.r0_critical], 4)[0])
        guides.append((layout.critical(), f"$R_0^c$ = {shown}"))
    if result.threshold is not None:
        at = "" if layout.on_r0 else f" at {varied} = {style.number(figure(result.threshold, 4))}"
        guides.append((layout.threshold(), f"$R_0$ = 1{at}"))
    elif layout.strain:
        guides.append((1.0, "the strain's threshold"))
    low, high = ax.get_xlim()
    inside = sorted((x, text) for x, text in guides if x is not None and low <= x <= high)
    shares = [_share_of_axes(ax, np.array([x, 0.0]))[0, 0] for x, _ in inside]
    for k, ((x, text), share) in enumerate(zip(inside, shares, strict=True)):
        ax.axvline(x, color=palette.GUIDE, linewidth=0.9, linestyle=":", zorder=2)
        near = len(shares) == 2 and shares[1] - shares[0] < 0.24
        leftward = share > 0.72 or (near and k == 0 and share > 0.24)
        lowered = near and k == 1 and not 0.24 < shares[0] <= share <= 0.72
        ax.annotate(
            text,
            (x, 0.93 if lowered else 0.99),
            xycoords=ax.get_xaxis_transform(),
            xytext=(-4 if leftward else 4, 0),
            textcoords="offset points",
            horizontalalignment="right" if leftward else "left",
            verticalalignment="top",
            fontsize=9.5,
        )


def _crowd(layout: Layout, ax: Axes) -> np.ndarray:
    """The first cluster of special points that the main axes cannot tell apart."""
    result = layout.result
    points = np.array(
        [layout.place(p) for p in (*result.folds, *result.hopfs, *result.branch_points)]
    )
    for family in result.cycle_branches or ():
        heights = np.concatenate(layout.extremes(family))
        box = np.array([[f(layout.x(family)), f(heights)] for f in (np.min, np.max)])
        if (np.ptp(_share_of_axes(ax, box), axis=0) < _CROWDED).all():
            points = np.vstack([points.reshape(-1, 2), box])
    shares = _share_of_axes(ax, points)
    for share in shares[: len(result.folds) + len(result.hopfs)]:
        near = points[(np.abs(shares - share) < _CROWDED).all(axis=1)]
        if (np.ptp(near, axis=0) > 1e-10 * np.abs(near).max(axis=0)).all():
            return near
    return points[:0]


def _draw_inset(layout: Layout, ax: Axes) -> None:
    crowd = _crowd(layout, ax)
    if not len(crowd):
        return
    drawn = _share_of_axes(ax, np.column_stack(layout.visible()))

    def covered(place: tuple[float, float]) -> int:
        low, high = np.subtract(place, 0.09), np.add(place, _INSET_SIZE) + 0.02
        return int(((drawn > low) & (drawn < high)).all(axis=1).sum())

    inset = ax.inset_axes((*min(_INSET_PLACES, key=covered), *_INSET_SIZE))
    _draw_content(layout, inset)
    low, high = crowd.min(axis=0), crowd.max(axis=0)
    width, height = high - low
    inset.set_xlim(low[0] - 0.6 * width, high[0] + 0.6 * width)
    inset.set_ylim(low[1] - 0.15 * height, high[1] + 1.6 * height)
    inset.xaxis.set_major_locator(MaxNLocator(3))
    inset.yaxis.set_major_locator(MaxNLocator(3))
    inset.ticklabel_format(useOffset=False, useMathText=True, scilimits=(-4, 5))
    inset.tick_params(labelsize=7.5)
    for axis in (inset.xaxis, inset.yaxis):
        axis.get_offset_text().set_fontsize(7.5)
    inset.set_title("detail", fontsize=8, pad=3, loc="right")
    ax.annotate(
        "",
        tuple(crowd.mean(axis=0)),
        xytext=(0.0, 0.0),
        textcoords=inset.transAxes,
        arrowprops={"arrowstyle": "-", "color": palette.GUIDE, "linewidth": 0.6, "shrinkB": 5},
    )
