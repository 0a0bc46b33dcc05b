"""The look that all figures share, and names set as mathematics."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.mathtext import MathTextParser

from continuation.equations.symbols import latex_name
from continuation.model.model import Model
from continuation.output.palette import GRID
from continuation.output.summary import printable

_LONGEST_LABEL = 80


def symbol(model: Model, name: str) -> str:
    """A state's or parameter's name for a figure: its `label` if that typesets, else the name."""
    detail = model.parameter_details.get(name)
    label = detail.label.strip().strip("$") if detail else ""
    for candidate in (label, latex_name(name) if name.isascii() else ""):
        if 0 < len(candidate) <= _LONGEST_LABEL and "$" not in candidate:
            try:
                MathTextParser("path").parse(f"${candidate}$")
            except (ValueError, RecursionError):
                continue
            return f"${candidate}$"
    return name


def number(text: str) -> str:
    """A formatted number with its exponent typeset."""
    return re.sub(r"e([-+])0*(\d+)", lambda m: rf"$\times 10^{{{m[1].strip('+')}{m[2]}}}$", text)


def set_title(ax: Axes, text: str) -> None:
    """The text is shown as it is, dollar signs and backslashes included."""
    lines = [textwrap.fill(printable(line), 70, max_lines=2) for line in text.split("\n")[:2]]
    ax.set_title("\n".join(lines), loc="left", fontsize=11, parse_math=False)


def tidy(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color=GRID, linewidth=0.5)
    ax.set_axisbelow(True)
    linear: dict[Any, bool] = {"x": ax.get_xscale() == "linear", "y": ax.get_yscale() == "linear"}
    for axis in filter(linear.get, linear):
        ax.ticklabel_format(axis=axis, scilimits=(-4, 5), useMathText=True, useOffset=False)


def legend_below(ax: Axes, handles: Sequence[Any] | None = None, columns: int = 3) -> None:
    """Under the axes, where it cannot cover a curve."""
    ax.legend(
        handles=handles,
        loc="upper center",
        bbox_to_anchor=(0.5, 0.0),
        borderaxespad=4.2,
        ncols=columns,
        frameon=False,
        fontsize=9,
        columnspacing=1.4,
    )
