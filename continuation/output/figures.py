"""Make and save the figure of a result."""

import io
import os
import warnings
from importlib import import_module, util
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from continuation.errors import InputError, unknown
from continuation.output import drawings
from continuation.output.files import writing
from continuation.results.base import Result

FORMATS = ("png", "pdf", "svg")
SIZE = (6.6, 4.6)
# Journals ask for embedded outline fonts; and a model's text must never reach a TeX process.
_SETTINGS: Any = {"pdf.fonttype": 42, "text.usetex": False, "svg.hashsalt": "epifold"}


def has_figure(result: Result) -> bool:
    if util.find_spec(f"{drawings.__name__}.{result.command}") is None:
        return False
    drawing = _drawing(result)
    return not hasattr(drawing, "can_draw") or bool(drawing.can_draw(result))


def _drawing(result: Result) -> Any:
    return import_module(f"{drawings.__name__}.{result.command}")


def _size(result: Result) -> tuple[float, float]:
    drawing = _drawing(result) if has_figure(result) else None
    return (drawing.size(result) if drawing and hasattr(drawing, "size") else None) or SIZE


def plot(result: Result, ax: Axes | None, **options: Any) -> Axes:
    if not has_figure(result):
        raise InputError(f"this `{result.command}` result has nothing to draw. {result.verdict}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=_size(result), layout="constrained").add_subplot()
    with matplotlib.rc_context(_SETTINGS):
        _drawing(result).draw(result, ax, **options)
    return ax


def new_figure(result: Result, **options: Any) -> Figure:
    """A figure that pyplot does not know, so that no window opens and nothing is left behind."""
    figure = Figure(figsize=_size(result), layout="constrained")
    plot(result, figure.add_subplot(), **options)
    return figure


def render(figure: Figure, file_format: str, dpi: int = 200) -> bytes:
    content = io.BytesIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=file_format, dpi=dpi)
    return content.getvalue()


def figure_bytes(result: Result, file_format: str, dpi: int = 200) -> bytes:
    return render(new_figure(result), file_format, dpi)


def write_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in FORMATS:
        raise InputError(f"{path}: {unknown('figure format', file_format, FORMATS)}")
    with writing(path) as temporary:
        temporary.write_bytes(render(figure, file_format, dpi=300))


def save_figure(result: Result, path: str | os.PathLike[str], **options: Any) -> None:
    write_figure(new_figure(result, **options), path)
