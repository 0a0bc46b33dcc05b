"""Find a model by name or path, and read it."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path

from continuation.diagnostics import Code
from continuation.errors import InputError, at, quoted, unknown
from continuation.model.catalogue import catalogue
from continuation.model.drafts import Draft, Values, read_draft
from continuation.model.model import Model
from continuation.readers.kinds import check_kind, format_of, has_prose
from continuation.readers.reading import Request
from continuation.readers.text import read_text

# `S(0)` among the values is an initial value.
_AT_START = "(0)"

_log = logging.getLogger(__name__)


def load_model(
    source: str | os.PathLike[str],
    scenario: str | None = None,
    *,
    parameters: str | os.PathLike[str] | None = None,
    infected: Sequence[str] | None = None,
    transmission: str | Sequence[str] | None = None,
    values: Mapping[str, float | str] | None = None,
    system: int | None = None,
) -> Model:
    """Read a model from the catalogue, by name, or from a file.

    The file is TOML, R, MATLAB, Python, LaTeX, plain text, XPPAUT or SBML, and is never run.
    `system` picks one of several systems in it, from 1. `parameters` is the path of a table. Values
    come from the file, `scenario`, the table and `values`, and the later holds.
    """
    options = Options(
        scenario, parameters, infected, transmission, {} if values is None else values, system
    )
    draft = options.read(source)
    report_notes(draft)
    with at(str(source), ", "):
        model = options.with_infection(draft, draft.model())
    return options.with_values(draft, model)


def report_notes(draft: Draft) -> None:
    for message in draft.reading.notes:
        _log.warning("%s", message, extra={"code": Code.FILE_READING})


@dataclass(frozen=True)
class Options:
    """The keywords of `load_model`, and the steps that apply them."""

    scenario: str | None = None
    table: str | os.PathLike[str] | None = None
    infected: Sequence[str] | None = None
    transmission: str | Sequence[str] | None = None
    values: Values = field(default_factory=dict)
    system: int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.values, Mapping) or not all(isinstance(k, str) for k in self.values):
            raise InputError(f"values: must map names to numbers, not {quoted(self.values)}")
        if isinstance(self.system, bool) or not isinstance(self.system, Integral | None):
            raise InputError(f"system: must be a whole number from 1, not {quoted(self.system)}")

    def read(self, source: str | os.PathLike[str]) -> Draft:
        path = locate(source)
        with at(str(source), ", ", Code.FILE_NOT_READ):
            check_kind(path.name)
            text = read_text(path, keeps_prose=has_prose(path.name))
        return self.with_own_table(
            self.read_text(text, path.name, str(source), path.parent), path, text
        )

    def with_own_table(self, draft: Draft, path: Path, text: str) -> Draft:
        """Fill in what is missing from a paper's own table, unless another table is given."""
        if self.table is not None or draft.kind not in ("LaTeX", "Markdown"):
            return draft
        from continuation.readers.own_table import with_own_table

        given = [*map(draft.spelt, self.values)]
        return replace(draft, reading=with_own_table(draft.reading, path, text, given))

    def read_text(self, text: str, name: str, place: str, folder: Path | None = None) -> Draft:
        """`name` is the file's, or empty. `place` starts the message of an error in the text."""
        kind, given = format_of(name, text), [*self.values]
        if self.table is not None and kind == "plain text":
            from continuation.readers.tables.parameters import symbols_in

            # Products are split by these names too.
            given += symbols_in(self.table)
        with at(place, ", ", Code.FILE_NOT_READ):
            check_kind(name)
            draft = read_draft(text, kind, name, Request(self.system, given, folder, self.values))
        filled = draft if self.table is None else draft.with_table(self.table)
        return filled.with_values({draft.spelt(key): v for key, v in self.values.items()})

    def with_infection(self, draft: Draft, model: Model) -> Model:
        if self.infected is None and self.transmission is None:
            return model
        return model.with_infection(_spelt(draft, self.infected), _spelt(draft, self.transmission))

    def numbers(self, draft: Draft) -> dict[str, float | str]:
        """`values`, without initial values, or formulas that have filled in a missing one."""
        spelt = {draft.spelt(k): v for k, v in self.values.items() if not k.endswith(_AT_START)}
        return {name: value for name, value in spelt.items() if name not in draft.formulas}

    def with_values(self, draft: Draft, model: Model) -> Model:
        if self.scenario is not None:
            model = model.with_scenario(self.scenario)
        if self.table is not None:
            model = model.with_parameter_table(self.table)
        if not self.values:
            return model
        starts = {k: v for k, v in self.values.items() if k.endswith(_AT_START)}
        initial = {draft.spelt(k.removesuffix(_AT_START)): v for k, v in starts.items()}
        model = model.with_parameters(**self.numbers(draft))
        return model.with_initial(**initial) if initial else model


def _spelt(draft: Draft, names: str | Sequence[str] | None) -> str | Sequence[str] | None:
    if not draft.is_translated or not isinstance(names, str | list | tuple):
        return names
    return [
        draft.spelt(each)
        for each in (names.split(",") if isinstance(names, str) else names)
        if each != ""
    ]


def locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a model is a catalogue name or a file's path, not {quoted(source)}")
    names = catalogue()
    if isinstance(source, str) and source in names:
        return names[source]
    path = Path(source)
    # Unlike `Path.exists`, this answers for a name that is too long to be a file's.
    if path.suffix or len(path.parts) > 1 or os.path.lexists(source):
        return path
    raise InputError(f"{unknown('model', source, names)} (`epifold models` lists the catalogue)")


def from_toml(text: str, default_name: str = "model") -> Model:
    return replace(read_draft(text, "TOML", "", Request()), name=default_name).model()
