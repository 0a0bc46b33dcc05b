"""The numbers that a file states together, for a function to which no call of it hands any.

A dataclass's defaults, a dict of parameters and an example's call are such places.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from continuation.equations.graph import Node
from continuation.errors import InputError, abridged
from continuation.readers.code import syntax as s
from continuation.readers.code.control import Leave
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.language import Language
from continuation.readers.code.settings import Settings, plain
from continuation.readers.code.values import real
from continuation.readers.reading import MISSING, Reading, Request

# Beside these, a number is likely to be a first guess, a bound or a prior.
_FITS = re.compile(
    r"(?i)optim|minimi[sz]e|fit|^fmin|^nl[sm]|^mle|mcmc|least_?sq|^lsq|^ga$|anneal|prior|calibrat"
)
# Under a name with one of these words, the numbers only have to do with the parameters.
_ABOUT_VALUES = re.compile(
    r"(max|min)(imum|ima)?|lo|hi|low(er)?|high(er)?|up(per)?|[lu]b|bounds?|lim(it)?s?|ranges?|sds?"
    r"|std(ev)?|se|var(iance)?s?|err(or)?s?|uncertaint\w+|tol\w*|steps?|mult\w*|factors?|scal\w+"
    r"|log\w*|ln|durations?|days|periods?|weights?|lwds?|ltys?|cols?|colou?rs?|widths?|sizes?"
    r"|order|ind(ex|ices)|idx|train\w*|agents?|plot\w*|draw\w*"
)
_STARTS = ("{}_init", "init_{}", "initial_{}", "{}_0", "{}0", "{}")

Entries = list[tuple[str, s.Syntax]]


@dataclass(frozen=True)
class _Place:
    """A name whose value is None is set to something that is no plain number."""

    line: int
    values: Mapping[str, float | None]
    entries: Entries


def fits(body: s.Body) -> bool:
    return any(_FITS.search(s.called(each)) for each in s.walk(body))


def with_stated_values(
    language: Language, body: s.Body, reading: Reading, request: Request
) -> Reading:
    """Fill in what is missing for no known reason, if all places that state it agree."""
    model, given = reading.description, request.values
    wanted = {n for n, v in model.parameters.items() if v == MISSING and not reading.reasons.get(n)}
    if fits(body):
        return reading
    states = [*(model.equations or ())]
    has_start = model.initial or any(name.endswith("(0)") for name in given)
    names = {*model.parameters, *(form.format(each) for form in _STARTS for each in states)}
    places = [
        _worked_out(language, line, entries, given)
        for line, entries in _groups(body)
        if len(names.intersection(name for name, _ in entries)) > 1
    ]
    values, lines = _agreed(places, wanted - {*given}, model.parameters)
    seen = {syntax for each in places for _, syntax in each.entries}
    others = [(n, syntax) for n, syntax in _changes(body) if n in values and syntax not in seen]
    for entry in others:
        if _worked_out(language, 0, [entry], given).values.items() - values.items():
            return reading
    initial, start_lines = ({}, []) if has_start else _start(places, states, model.parameters)
    if not (values or initial):
        return reading
    taken = abridged([*values, *["the initial values"] * bool(initial)])
    where = ", ".join(map(str, sorted({*lines, *start_lines})))
    note = f"No call hands {taken} to the model, so the numbers at line {where} are taken."
    model = replace(
        model, parameters={**model.parameters, **values}, initial=initial or model.initial
    )
    unset = () if initial else reading.unset
    return replace(reading, description=model, notes=[*reading.notes, note], unset=unset)


def _are_positions(place: _Place, values: Collection[float]) -> bool:
    """Whether these of its `values` may be places in a vector, as in {"S": 0, "I": 1}."""
    if any(each % 1 for each in values) or len({*values}) < max(len(values), 1):
        return False
    are_all_places = all(v is not None and v % 1 == 0 for v in place.values.values())
    is_run = max(values) - min(values) == len(values) - 1
    return is_run or (are_all_places and max(values) <= len(place.values))


def _agreed(
    places: Sequence[_Place], wanted: Collection[str], parameters: Collection[str]
) -> tuple[dict[str, float], list[int]]:
    """A lone name is too weak a sign: `alpha=0.5` may well be a plot's."""
    sure = [
        each
        for each in places
        if len(own := [v for k, v in each.values.items() if k in parameters]) > 1
        and not _are_positions(each, [v for v in own if v is not None])
    ]
    values, lines = {}, []
    for name in (each for each in parameters if each in wanted):
        stating = [each for each in sure if name in each.values]
        found = {each.values[name] for each in stating}
        if len(found) == 1 and (value := found.pop()) is not None:
            values[name] = value
            lines.append(stating[0].line)
    return values, lines


def _start(
    places: Sequence[_Place], states: Sequence[str], parameters: Collection[str]
) -> tuple[dict[str, float], list[int]]:
    """Return the initial values, if the places that state them all agree."""

    def of(place: _Place, state: str) -> float | None:
        names = (form.format(state) for form in _STARTS)
        name = next((n for n in names if n in place.values and n not in parameters), "")
        value = place.values.get(name)
        # Any other R0 may be the reproduction number.
        return None if name in ("R0", "R_0") and value else value

    starts: dict[tuple[float, ...], int] = {}
    for place in places:
        values = [value for state in states if (value := of(place, state)) is not None]
        if len(values) == len(states) and min(values) >= 0 and any(values):
            starts |= {} if _are_positions(place, values) else {tuple(values): place.line}
    return (
        (dict(zip(states, *starts, strict=True)), [*starts.values()])
        if len(starts) == 1
        else ({}, [])
    )


def _groups(body: s.Body) -> Iterator[tuple[int, Entries]]:
    """Return each block of assignments, list of arguments and record, with its line."""
    blocks = [(1, _assigned(body))]
    named = (each for each in s.walk(body) if isinstance(each, s.Assign))
    aside = {part for each in named if _is_about_values(each) for part in s.walk((each.value,))}
    for node in (each for each in s.walk(body) if each not in aside):
        match node:
            case s.Function():
                blocks.append((node.line, [*_named(node.parameters), *_assigned(node.body)]))
            case s.Call(target=s.Name(name="struct")):
                blocks.append((node.line, _paired([each.value for each in node.arguments])))
            case s.Call():
                blocks.append((node.line, _named(node.arguments)))
            case s.Operation(op="{}"):
                blocks.append((node.line, _paired(node.operands)))
            case s.If():
                blocks += [(node.line, _assigned(each)) for each in (node.then, node.otherwise)]
            case s.Compound() | s.Loop() | s.Try():
                blocks.append((node.line, _assigned(node.body)))
    return ((entries[0][1].line or line, entries) for line, entries in blocks if entries)


def _is_about_values(node: s.Assign) -> bool:
    name = getattr(node.target, "name", "")
    words = re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)
    return any(_ABOUT_VALUES.fullmatch(each.lower()) for each in words)


def _changes(body: s.Body) -> Iterator[tuple[str, s.Syntax]]:
    """Yield all that sets a name, a field or a key."""
    for node in s.walk(body):
        yield from _assigned((node,))
        if isinstance(node, s.Call) and s.called(node) in ("update", "replace"):
            yield from _named(node.arguments)


def _named(arguments: Sequence[s.Argument]) -> Entries:
    return [(plain(each.name), each.value) for each in arguments if each.name and each.value]


def _paired(parts: Sequence[s.Syntax | None]) -> Entries:
    pairs = (
        (getattr(key, "value", None), v) for key, v in zip(parts[::2], parts[1::2], strict=False)
    )
    return [(plain(key), value) for key, value in pairs if key and isinstance(key, str) and value]


def _assigned(body: s.Body) -> Entries:
    entries: Entries = []
    for node in (each for each in body if isinstance(each, s.Assign)):
        match node.target, node.value:
            case s.Name(name=name) | s.Field(name=name), value:
                entries.append((plain(name), value))
            case s.Index(arguments=(s.Argument(value=s.Literal(value=str(name))),)), value:
                entries.append((plain(name), value))
            case s.Targets(targets=targets), s.Call(target=s.Name(name="()"), arguments=values):
                pairs = zip(targets, (each.value for each in values), strict=False)
                entries += _assigned(tuple(s.Assign(node.line, t, v) for t, v in pairs if v))
    return entries


def _hands_on(name: str, value: s.Syntax) -> bool:
    """Whether it only takes a value from elsewhere, as `beta = p["beta"]` does, or is a label."""
    match value:
        case s.Name():
            return plain(value.name) == name
        case s.Call(target=s.Name() | s.Field(), arguments=(s.Argument(value=s.Literal()), *_)):
            return s.called(value) not in ("exp", "log", "sqrt", "c", "[]", "()")
        case s.Literal():
            return isinstance(value.value, str | None)
    return isinstance(value, s.Field | s.Index)


def _worked_out(
    language: Language, line: int, entries: Entries, given: Mapping[str, float | str]
) -> _Place:
    """An entry may use those before it, and the values that the user gives."""
    settings, values = Settings(given), dict[str, float | None]()
    run = Evaluator(language, None, Settings())
    for name, syntax in (each for each in entries if not _hands_on(*each)):
        try:
            value = settings.number(name) or real(run.evaluate(syntax))
        except (InputError, Leave):
            value = None
        number = run.ledger.resolved(value) if isinstance(value, Node) else None
        is_number = number is not None and number.op == "constant"
        run.set(name, number if is_number else run.missing(name))
        stated = number.value if number and is_number else None
        values[name] = stated if values.get(name, stated) == stated else None
    return _Place(line, values, entries)
