"""The values that a Shiny app asks for, and where its controls start."""

from collections import Counter

from continuation.readers.code import syntax as s
from continuation.readers.code.calls import completed, matched
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.r.vectors import texts_of
from continuation.readers.code.standard.controls import control
from continuation.readers.code.values import Input, Unknown, Value

_CONTROLS = {
    "sliderInput": ["inputId", "label", "min", "max", "value"],
    "numericInput": ["inputId", "label", "value", "min", "max"],
    "checkboxInput": ["inputId", "label", "value"],
    **{
        name: ["inputId", "label", "choices", "selected"]
        for name in ("selectInput", "radioButtons")
    },
}


def asked(run: Evaluator, body: s.Body, name: str) -> Input:
    """Return `input$name`. Its control is in the app's `body`, a sourced file, or the ui.R."""
    run.neighbours.parsed("ui.R")
    nodes, found = [*s.walk((*body, *run.neighbours.statements()))], []
    for node in (each for each in nodes if isinstance(each, s.Call)):
        if formals := _CONTROLS.get(kind := getattr(node.target, "name", "")):
            pairs = [(each.name, each.value) for each in node.arguments]
            given, rest = matched(formals, completed(formals, pairs))
            if kind == "checkboxInput":
                given.setdefault("value", s.Literal(node.line, False))
            is_it = _name_of(given.get("inputId")) == name
            found += [{} if "multiple" in dict(rest) else given] * is_it
    given = found[0] if len(found) == 1 else {}
    # A variable that is set twice may have had another value when the page was built.
    counts = Counter(
        n for e in nodes if isinstance(e, s.Assign | s.Loop) for n in s.root_names(e.target)
    )
    counts.update(p.name for e in nodes if isinstance(e, s.Function) for p in e.parameters * 2)

    def part(key: str) -> Value:
        names = (e.name for e in s.walk((given[key],)) if isinstance(e, s.Name))
        if any(counts[each] > 1 for each in names):
            return run.unknown("a variable is set more than once")
        with run.within(run.top, run.file):
            return run.evaluate(given[key])

    if "choices" in given:
        # A menu gives text, whatever its choices are.
        start = part("selected" if "selected" in given else "choices")
        return control(run, name, next(iter(texts_of(start)), None))
    if "value" not in given:
        return control(run, name, None)
    has_limit = {key: getattr(given[key], "name", "") != "NA" for key in given}
    limits = (part(key) if has_limit.get(key) else None for key in ("min", "max"))
    return control(
        run, name, part("value"), *(None if isinstance(e, Unknown | Input) else e for e in limits)
    )


def _name_of(identifier: s.Syntax | None) -> object:
    """A module writes `ns("beta")` or `NS(id, "beta")`, and reads `input$beta`."""
    match identifier:
        case s.Call(target=s.Name(name="ns" | "NS"), arguments=(*_, s.Argument(value=last))):
            identifier = last
    return getattr(identifier, "value", None)
