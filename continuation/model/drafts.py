"""A model as it has been read, which may still lack some values."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from continuation.advice import option
from continuation.diagnostics import Code
from continuation.equations.parser import TOO_DEEP, parse
from continuation.errors import InputError, at, quoted
from continuation.model.model import Model, described
from continuation.readers import fields
from continuation.readers.description import Description
from continuation.readers.fields import Parameter
from continuation.readers.formats import read_format
from continuation.readers.maths.notation.names import matching
from continuation.readers.reading import MISSING, Reading, Request
from continuation.readers.toml import write_toml

Values = Mapping[str, float | str]
_OWN_FORMS = ("TOML", "XPPAUT", "SBML")


@dataclass(frozen=True)
class Draft:
    """`kind` is the format's name. `formulas` names what was missing and has been defined."""

    reading: Reading
    kind: str
    name: str
    formulas: tuple[str, ...] = ()

    @property
    def description(self) -> Description:
        return self.reading.description

    @property
    def is_translated(self) -> bool:
        """Whether it comes from code or print, where a reader may have had to judge."""
        return self.kind not in _OWN_FORMS

    @property
    def missing(self) -> list[str]:
        given = self.description.parameters
        pairs = given.items() if isinstance(given, Mapping) else ()
        return [name for name, value in pairs if isinstance(value, str) and value == MISSING]

    def hint(self, name: str) -> str:
        """Why a value is missing, or what it may be."""
        if (total := self.total(name)) is not None:
            return f"it may be the sum of the states, {name}={total}"
        return self.reading.reasons.get(name, "")

    def total(self, name: str) -> str | None:
        """The sum that a missing `N`, or `N_h`, may stand for."""
        match = re.fullmatch(r"N_?(\w?)", name)
        is_stated = self.reading.reasons.get(name) and name not in self.reading.functions
        if not match or is_stated:
            return None
        equations = fields.expressions(self.description.equations, "equations", "equation")
        states = [s for s in equations if s.endswith(match[1]) and not _counts(s, equations)]
        return "+".join(states) if len(states) > 1 else None

    def with_values(self, values: Values) -> "Draft":
        """Fill in what is missing. A formula, such as S+I+R, makes a definition."""
        if not self.missing:
            return self
        parameters, definitions = (
            dict(self.description.parameters),
            dict(fields.table(self.description.definitions, "definitions")),
        )
        for name in (each for each in self.missing if each in values):
            with at(f"set, {name}"):
                value = values[name]
                if isinstance(value, str) and set(parse(value).names) - {"pi"}:
                    definitions[name] = value
                    del parameters[name]
                else:
                    parameters[name] = fields.number(value)
        description = replace(self.description, parameters=parameters, definitions=definitions)
        formulas = (*self.formulas, *(name for name in self.missing if name in definitions))
        return replace(
            self, reading=replace(self.reading, description=description), formulas=formulas
        )

    def with_table(self, path: str | os.PathLike[str]) -> "Draft":
        """Fill in what is missing. The rest of the table applies to the finished model."""
        if not self.missing:
            return self
        from continuation.readers.tables.parameters import read_table

        known = dict.fromkeys(self.description.parameters, Parameter(math.nan))
        rows = read_table(path, known).parameters
        return self.with_values({n: r.value for n, r in rows.items() if not math.isnan(r.value)})

    def spelt(self, name: str) -> str:
        """A user's `β` is the `beta` of a translated model."""
        known = (
            [*self.description.parameters, *self.formulas, *(self.description.equations or ())]
            if self.is_translated
            else []
        )
        return (isinstance(name, str) and matching(name.strip(), known)) or name

    def model(self) -> Model:
        if self.missing:
            listed = [
                f"{quoted(n)} ({self.hint(n)})" if self.hint(n) else quoted(n)
                for n in self.missing[:60]
            ]
            raise InputError(
                f"has no value for {', '.join(listed)}{', ...' * (len(self.missing) > 60)}",
                advice=f"give them with {option('load_values')} or "
                f"{option('parameters', 'FILE')}, or let `epifold convert` write a file to "
                "fill in",
                code=Code.MISSING_VALUES,
            )
        try:
            return described(self.description, self.name)
        except RecursionError:
            raise InputError(TOO_DEEP) from None

    def stand_in(self) -> Model:
        """With 0.5 for each missing value: its equations are right, and its numbers are not."""
        return self.with_values(dict.fromkeys(self.missing, 0.5)).model()

    def to_toml(self, model: Model) -> str:
        """`model` is the stand-in, with any options applied."""
        keys = model.to_dict()
        keys["parameters"] |= dict.fromkeys(self.missing, MISSING)
        text = write_toml(keys)
        for name in self.missing:
            hint = " ".join(self.hint(name).split())
            advice = (
                "fill in"
                + f"; {hint}" * bool(hint)
                + ", under [definitions]" * bool(self.total(name))
            )
            text = text.replace(f'\n{name} = "?"\n', f'\n{name} = "?"  # {advice}\n')
        return text


def _counts(state: str, equations: Mapping[str, str]) -> bool:
    """Whether it only tallies what another state gains, as cumulative cases do."""
    gain = re.compile(rf"(^|\+ ){re.escape(equations[state])}($| [-+])")
    is_read = any(state in re.findall(r"\w+", text) for text in equations.values())
    return not is_read and any(gain.search(text) for k, text in equations.items() if k != state)


def read_draft(text: str, kind: str, name: str, request: Request) -> Draft:
    try:
        reading = read_format(kind, text, request)
        return Draft(reading, kind, Path(name).stem or "model", tuple(reading.settled))
    except RecursionError:
        raise InputError(TOO_DEEP) from None
