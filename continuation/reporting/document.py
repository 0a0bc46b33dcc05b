"""Lay out a report. Every text passes through `escape`, here or in `html_table`."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.metadata import version
from importlib.resources import files

from continuation.explorer import has_bokeh
from continuation.explorer.headline import headline
from continuation.model.model import Model
from continuation.output.display import html_table
from continuation.output.drawings.orbits import has_period_panel
from continuation.output.summary import Table, figure
from continuation.output.views import cycles as cycles_view
from continuation.output.views import diagram as diagram_view
from continuation.output.views import prove as prove_view
from continuation.output.views import r0 as r0_view
from continuation.output.views import sensitivity as sensitivity_view
from continuation.reporting import pictures
from continuation.reporting.findings import Findings
from continuation.results.base import Result
from continuation.results.diagram import Diagram
from continuation.results.proof import Proof
from continuation.results.sensitivity import Sensitivity
from continuation.results.threshold import R0Result

# The browser itself then refuses any request that the page might make.
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
_LONGEST_OPEN_TABLE = 40


def as_page(findings: Findings) -> str:
    model = findings.model
    sections = {
        "Verdict": _verdict(findings),
        "Diagram": _diagram(findings.diagram),
        "Periodic orbits": _orbits(findings),
        "Equations": _equations(model),
        "Parameters": _parameters(model),
        "R0": _threshold(findings.threshold),
        "For all parameters": _proof(findings.proof),
        "Sensitivity": (part for each in findings.sensitivities for part in _sensitivity(each)),
        "To reproduce this": _provenance(model),
    }
    written = {title: "\n".join(parts) for title, parts in sections.items()}
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(model.name)}</title><style>{style}</style></head><body>",
            f"<h1>{escape(model.name)}</h1>",
            *_paragraphs([model.description]),
            *_paragraphs([model.source and f"Source: {model.source}"], "muted"),
            *(f"<h2>{title}</h2>\n{text}" for title, text in written.items() if text),
            "</body></html>\n",
        ]
    )


def _paragraphs(texts: Iterable[str], look: str = "") -> list[str]:
    return [f'<p class="{look}">{escape(text)}</p>' for text in texts if text]


def _folded(title: str, markup: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{markup}</details>"


def _verbatim(text: str) -> str:
    return f"<pre>{escape(text)}</pre>"


def _table(table: Table, look: str = "") -> str:
    markup, rows = f'<div class="{look}">{html_table(table)}</div>', len(table.rows)
    return markup if rows <= _LONGEST_OPEN_TABLE else _folded(f"Show all {rows:,} rows", markup)


def _verdict(findings: Findings) -> Iterator[str]:
    if findings.diagram:
        cards = (
            f"<div><small>{escape(card['label'])}</small><b>{escape(card['value'])}</b></div>"
            for card in headline(findings.diagram)
        )
        yield f'<div class="cards">{"".join(cards)}</div>'
    yield from _paragraphs([findings.verdict], "verdict")
    yield from _paragraphs(findings.warnings, "warning")


def _diagram(result: Diagram | None) -> Iterator[str]:
    if result and result.window:
        yield pictures.diagram_picture(result)
        yield from map(_table, diagram_view.summary(result).tables)
        yield from _paragraphs(result.notes, "muted")


def _orbits(findings: Findings) -> Iterator[str]:
    if findings.diagram and has_period_panel(findings.diagram) and has_bokeh():
        yield _folded("The diagram with the orbits' periods", pictures.still(findings.diagram))
    if findings.cycles is not None:
        summary = cycles_view.summary(findings.cycles)
        yield from _paragraphs([f"At the model's own values: {summary.verdict}"])
        yield pictures.still(findings.cycles)
        yield from map(_table, summary.tables)


def _equations(model: Model) -> Iterator[str]:
    rows = [[f"d{state}/dt", f"= {text}"] for state, text in model.equations.items()]
    rows += [[name, f"= {text}"] for name, text in model.definitions.items()]
    yield _table(Table(["", ""], rows), "code")
    events = (
        f"{f'At t = {each.at}' if each.when is None else f'When {each.when} turns positive'}: "
        + ", ".join(f"{name} becomes {text}" for name, text in each.changes.items())
        for each in model._events
    )
    yield from _paragraphs(events)
    if model.infected:
        yield from _paragraphs([f"Infected states: {', '.join(model.infected)}."])


def _parameters(model: Model) -> Iterator[str]:
    rows = [
        [
            name,
            figure(each.value),
            " to ".join(map(figure, each.range or ())),
            each.description + " (assumed value)" * each.assumed,
        ]
        for name, each in model.parameter_details.items()
    ]
    if rows:
        yield _table(Table(["Parameter", "value", "range", "meaning"], rows))


def _threshold(result: R0Result | None) -> Iterator[str]:
    if result is None:
        return
    if result.formula:
        yield pictures.typeset(f"R_0 = {result.latex}")
        yield _table(Table(["", ""], [["R0", f"= {result.formula}"]]), "code")
    yield _table(Table(["", ""], r0_view.facts(result)))
    yield from _paragraphs(result.notes, "muted")
    if lines := r0_view.formula_lines(result):
        yield _folded("All closed forms, and their LaTeX", _verbatim("\n".join(lines)))


def _proof(result: Proof | None) -> Iterator[str]:
    if result is None:
        return
    yield from _paragraphs([prove_view.summary(result).verdict])
    if result.backward_if_latex:
        yield pictures.typeset(result.backward_if_latex)
    yield from _paragraphs(result.warnings, "muted")
    if result.steps:
        yield from _paragraphs([f"Assumed: {'; '.join(result.assumptions)}."], "muted")
        steps = "".join(f"<li>{escape(each)}</li>" for each in result.steps)
        yield _folded("The argument, and its LaTeX", f"<ol>{steps}</ol>{_verbatim(result.latex)}")


def _sensitivity(result: Sensitivity) -> Iterator[str]:
    summary = sensitivity_view.summary(result)
    yield f"<h3>{escape(sensitivity_view.quantity(result))}</h3>"
    meaning = "An elasticity of +1 means that 1% more of the parameter gives 1% more."
    yield from _paragraphs([f"{summary.verdict} {meaning}"])
    yield pictures.still(result)
    yield from (_folded("The elasticities as a table", html_table(t)) for t in summary.tables)
    yield from _paragraphs(result.notes, "muted")


def _provenance(model: Model) -> Iterator[str]:
    libraries = ["sympy", "matplotlib", *["bokeh"] * has_bokeh()]
    versions = {**Result(model=model).versions, **{name: version(name) for name in libraries}}
    yield from _paragraphs(["Made with " + ", ".join(map(" ".join, versions.items())) + "."])
    yield _folded("The model file, at these values", _verbatim(model.to_toml()))
