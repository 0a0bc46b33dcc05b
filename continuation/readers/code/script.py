"""Read one of the systems of a script, with the values that the script itself gives it."""

import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from continuation.equations.graph import Node
from continuation.errors import InputError, abridged, quoted
from continuation.readers.code.bare import find_bare
from continuation.readers.code.describing import describe
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.language import Language
from continuation.readers.code.loops.steps import steps_in
from continuation.readers.code.machine import MAX_STEPS
from continuation.readers.code.rates import Rates
from continuation.readers.code.revisions import edits_of, notes_on
from continuation.readers.code.settings import Settings, plain
from continuation.readers.code.syntax import Body, Loop, first_invalid, walk
from continuation.readers.code.systems import CodedSystem, find_loops, find_systems
from continuation.readers.code.values import LimitError, Unknown
from continuation.readers.maths.notation.names import matching
from continuation.readers.reading import (
    MISSING,
    NoSystem,
    Reading,
    Request,
    among_systems,
    choose_system,
)

_SHARE_OF_A_STATEMENT, _SHARE_IN_A_CALLER = 1 / 40, 1 / 16

Choice = Callable[[Evaluator, CodedSystem], bool]


def _any_is_read(systems: list[CodedSystem]) -> bool:
    return any(isinstance(each.rates, Rates) for each in systems)


def _systems(
    language: Language, body: Body, request: Request, settings: Settings
) -> tuple[Evaluator, list[CodedSystem]]:
    """Loops count only in a file that calls no solver, and has no function that can be read."""
    too_much, systems = None, []
    # A simulation of something else may use up all the work, and is then given up earlier.
    for share in (math.inf, _SHARE_OF_A_STATEMENT):
        try:
            systems = find_systems(
                run := Evaluator(language, request.folder, settings, share), body
            )
            break
        except LimitError as error:
            too_much = too_much or error
            if run.steps <= MAX_STEPS:
                raise
    is_hopeless = too_much and not any(isinstance(e, Loop) and steps_in(e) for e in walk(body))
    if not (run.solved or is_hopeless or _any_is_read(systems)):
        stepped = find_loops(looping := Evaluator(language, request.folder, settings), body)
        if _any_is_read(stepped) or (stepped and not systems):
            return looping, stepped
    if too_much and not systems:
        raise too_much
    if not (run.solved or _any_is_read(systems)):
        systems = find_bare(run, body) or systems
    if not systems and (files := sorted({each.file for each in run.closures.values()} - {""})):
        run = Evaluator(language, request.folder, settings)
        systems = find_systems(run, body, in_other_files=True)
        note = f"The file has no model of its own, so one is taken from {abridged(files)}."
        run.neighbours.notes[note] = None
    return run, systems


@dataclass(frozen=True)
class Found:
    reading: Reading
    system: CodedSystem


def read_script(
    language: Language, body: Body, request: Request, is_wanted: Choice | None = None
) -> Found:
    """Settings are symbols. Where that leaves something out, their values are tried."""
    symbolic = Settings(request.values)
    read = partial(_read, language, body, request, is_wanted)
    try:
        first = read(symbolic)
    except InputError:
        if not symbolic.met:
            raise
        return read(Settings(request.values, are_used=True))
    if symbolic.met and any(lacks := lacking(first.reading, request)):
        with suppress(InputError):
            second = read(Settings(request.values, are_used=True))
            is_same = (
                len({(*(e.reading.description.equations or ()),) for e in (first, second)}) == 1
            )
            return second if is_same and lacking(second.reading, request) < lacks else first
    return first


def lacking(reading: Reading, request: Request) -> tuple[int, int]:
    """Return how many parameters, and how many states, have no value."""
    model, given = reading.description, [*map(plain, request.given)]
    missing = [name for name, value in model.parameters.items() if value == MISSING]
    found = {matching(name, missing) for name in (*given, *request.given)}
    return len({*missing} - found), len(reading.unset)


def _with_settings(run: Evaluator, used: list[Node], reading: Reading) -> Reading:
    """Say which settings have been built in, and are no parameters."""
    met, model = run.ledger.settings.met, reading.description
    quantities = [run.ledger.quantities[leaf] for leaf in used]
    sources = {(plain(q.source.name), q.source.reason) for q in quantities if q.source and q.body}
    for name, count in Counter(name for name, _ in sources).items():
        if count > 1 and met.get(name):
            raise InputError(f"{quoted(name)} is the name of several values that the file lacks")
    # A name that the model has from elsewhere must not pass for one that has been set.
    others = {*model.parameters} | {*(model.definitions or ())} - dict(sources).keys()
    settled = [name for name, is_given in met.items() if is_given and name not in others]
    notes = [*reading.notes]
    if settled:
        notes.append(f"What is given for {abridged(settled)} is built in, and is no parameter.")
    if asked := [name for name, is_given in met.items() if not is_given]:
        notes.append(f"The program asks for {abridged(asked)}; its own defaults are taken.")
    return replace(reading, notes=notes, settled=settled)


def _read(
    language: Language, body: Body, request: Request, is_wanted: Choice | None, settings: Settings
) -> Found:
    if is_wanted is None:
        run, systems = _systems(language, body, request, settings)
    else:
        run = Evaluator(language, request.folder, settings, _SHARE_IN_A_CALLER)
        systems = [each for each in find_systems(run, body) if is_wanted(run, each)]
    broken = first_invalid(body)
    if not systems:
        if broken:
            raise InputError(f"line {broken.line}: {broken.why}")
        raise NoSystem(
            f"has no function that gives derivatives, such as {language.expected}, and no loop "
            "that adds them up in steps of `dt`"
        )
    position, notes = choose_system([each.line for each in systems], request)
    system = systems[position]
    try:
        if isinstance(system.rates, Unknown):
            raise InputError(system.rates.reason)
        reading, origins = describe(run.ledger, system.rates, request.given)
    except InputError as error:
        raise among_systems(error, len(systems)) from None
    if (edits := edits_of(run.ledger, origins)).items() - settings.edits.items():
        revised = replace(settings, edits={**settings.edits, **edits})
        return _read(language, body, request, is_wanted, revised)
    used = run.ledger.reached(system.rates.nodes)
    reading = _with_settings(run, used, reading) if settings.are_used else reading
    notes += [*filter(None, [system.note]), *run.neighbours.notes, *reading.notes]
    notes += notes_on(run.ledger, origins)
    if system.calls > 1:
        notes.append(f"The model is solved more than once; values are those at {system.solved_at}.")
    quantities = ((leaf.index, run.ledger.quantities[leaf]) for leaf in used)
    from_script = [k for k, each in quantities if each.body and not (each.is_inside or each.source)]
    if from_script and not system.solved_at:
        notes.append(
            "No call of a solver was found, so values are those that the script ends with."
        )
    for place, name, count in system.loads:
        if from_script and from_script[0] < count:
            notes.append(
                f"`{name}` at {place} is not followed, and may change values set before it."
            )
    if broken:
        notes.append(f"Line {broken.line} is left out: {broken.why}.")
    return Found(replace(reading, notes=notes, systems=len(systems)), system)
