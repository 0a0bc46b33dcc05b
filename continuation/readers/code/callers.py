"""The scripts of a project that solve a file's model, and so have the values that it lacks."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

from continuation.errors import InputError, abridged, quoted
from continuation.readers import fields
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.language import Language
from continuation.readers.code.script import Found, lacking, read_script
from continuation.readers.code.settings import Settings
from continuation.readers.code.stated import fits
from continuation.readers.code.syntax import Body, Function, Syntax, called, walk
from continuation.readers.code.systems import CodedSystem
from continuation.readers.maths.notation.names import matching
from continuation.readers.reading import Reading, Request

_MOST_CALLERS = 8
_OF_TESTS = re.compile(r"(?i)(^|/)(tests?|testthat)/|(^|/)test[_-]|_test\.")


def _numbers(parameters: Mapping[str, object]) -> dict[str, object]:
    """Return each value as a text of twelve digits, where it is a number."""
    values = {name: getattr(each, "value", each) for name, each in parameters.items()}
    for name, value in values.items():
        with suppress(InputError):
            values[name] = f"{fields.number(value):.12g}"
    return values


@dataclass(frozen=True)
class Callers:
    """They count only if all that give the values agree. Else the user is told of them."""

    language: Language
    text: str
    body: Body
    request: Request

    @cached_property
    def _run(self) -> Evaluator:
        return Evaluator(self.language, self.request.folder, Settings())

    @cached_property
    def _files(self) -> list[str]:
        """Those that name a function or a class at the file's top level."""
        values = [getattr(each, "value", None) for each in self.body]
        names = [each.name for each in values if isinstance(each, Function) and each.name]
        return self._run.neighbours.users(names) if names else []

    def _is_ours(self, line: int | None, run: Evaluator, system: CodedSystem) -> bool:
        function = system.function
        if not isinstance(function, Syntax) or line not in (None, function.line):
            return False
        return run.neighbours.text_with(function) == self.text

    def _readings(self, line: int | None) -> dict[str, Reading]:
        readings, neighbours = {}, self._run.neighbours
        for file in self._files if len(self._files) <= _MOST_CALLERS else ():
            if (path := neighbours.path(file)) and (body := neighbours.parsed(file)):
                # A test has made-up values, and a fit's functions get first guesses.
                top = map(called, walk(body, into_functions=False))
                if _OF_TESTS.search(file) or (fits(body) and self.language.solvers.isdisjoint(top)):
                    continue
                request = replace(self.request, system=None, folder=path.parent)
                with suppress(InputError):
                    found = read_script(self.language, body, request, partial(self._is_ours, line))
                    if found.system.solved_at and not lacking(found.reading, request)[0]:
                        readings[file] = found.reading
        return readings

    def reading(self, line: int | None) -> Reading | None:
        """Return the system at this `line`, or else the first, as its callers solve it."""
        readings = self._readings(line)
        for file, reading in readings.items():
            if all(each.description == reading.description for each in readings.values()):
                note = (
                    f"The file alone is not enough, so it is read as {quoted(file)} solves it. "
                    "Lines without a file's name are those of that script."
                )
                return replace(reading, notes=[note, *reading.notes], systems=1)
        return None

    def completed(self, found: Found) -> Reading:
        reading, line = found.reading, getattr(found.system.function, "line", None)
        parameters, states = lacking(reading, self.request)
        if not parameters:
            is_started = reading.description.initial or any("(0)" in n for n in self.request.given)
            is_open = states and not (is_started or found.system.is_run)
            return self._started(reading, line) if is_open and line else reading
        if line and (solved := self.reading(line)):
            return replace(solved, systems=reading.systems)
        note = f"The missing values may be in {abridged(self._files)}: give that file instead."
        return replace(reading, notes=[*reading.notes, *[note] * bool(self._files)])

    def _values(self, reading: Reading) -> dict[str, object]:
        own = reading.description.parameters
        given = {matching(name, own): value for name, value in self.request.values.items()}
        return _numbers({name: given.get(name, value) for name, value in own.items()})

    def _started(self, reading: Reading, line: int) -> Reading:
        """Return it with its callers' initial values, which suit only the values that they use."""
        states, own = [*(reading.description.equations or ())], self._values(reading)
        starts = {
            (*(each.description.initial or {}).values(),): file
            for file, each in self._readings(line).items()
            if own.items() <= _numbers(each.description.parameters).items()
        }
        if len(starts) != 1 or len(values := next(iter(starts))) != len(states):
            return reading
        model = replace(reading.description, initial=dict(zip(states, values, strict=True)))
        note = f"The initial values are those with which {quoted(starts[values])} solves it."
        return replace(reading, description=model, notes=[*reading.notes, note], unset=())
