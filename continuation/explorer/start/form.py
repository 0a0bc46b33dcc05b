"""What the first page shows for what has been typed into it so far."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from continuation.analysis.check import check_without_values
from continuation.equations.latex import equation_sides
from continuation.equations.symbols import latex_symbols
from continuation.errors import InputError
from continuation.explorer.controls import unbalanced_notes
from continuation.explorer.start.dropping import (
    PRINTED,
    content_of,
    folder_of,
    saved_as,
    sorted_out,
)
from continuation.explorer.typed import require_no_negative_rate, typed_value
from continuation.model.drafts import Draft
from continuation.model.loading import Options
from continuation.model.model import Model, from_keys
from continuation.model.unvalued import manuscript_of, require_constants
from continuation.options.numbers import DEFAULT_TIME_LIMIT
from continuation.output.views import check as check_view
from continuation.pages.opening import opening_view
from continuation.readers.kinds import format_of
from continuation.readers.tables.parameters import read_table
from continuation.readers.tables.pasted import Parts, parted
from continuation.structure.suggestions import suggest_infection

Reply = dict[str, Any]
_MOST_SHOWN = 200


@dataclass(frozen=True)
class Form:
    """Files are in base 64: the `table`, the `files` beside the model, and any just `dropped`.

    An `infected` or `transmission` of None is suggested. `check` asks for the claims to be judged.
    """

    text: str = ""
    name: str = ""
    files: dict[str, str] = field(default_factory=dict)
    dropped: dict[str, str] = field(default_factory=dict)
    table: str = ""
    table_name: str = ""
    system: int | None = None
    values: dict[str, str] = field(default_factory=dict)
    initial: dict[str, str] = field(default_factory=dict)
    infected: list[str] | None = None
    transmission: str | None = None
    draw: bool = False
    check: bool = False


def answer(fields: Any, accept: Callable[[Model], str]) -> Reply:
    """As much as can be shown, with the first `error` if there is one."""
    try:
        form = Form(**fields)
    except TypeError:
        raise InputError("the request is not the page's form") from None
    reply: Reply = {}
    try:
        if form.dropped:
            return sorted_out(form.dropped, form.files | saved_as(form.name, form.text))
        with folder_of(form.files) as folder:
            model = _Filling(form, folder, reply).model()
        if form.draw and model is not None:
            opening_view(model)
            reply["address"] = accept(model)
    except InputError as error:
        reply["error"] = str(error)
    return reply


class _Filling:
    """The `reply` is filled step by step, so that it has what was read before an error."""

    def __init__(self, form: Form, folder: Path, reply: Reply) -> None:
        self.form, self.folder, self.reply = form, folder, reply
        parts = (
            parted(form.text) if format_of(form.name, form.text) in PRINTED else Parts(form.text)
        )
        self.text, pasted = parts.equations, parts.table
        self.path, table = folder / ".git" / "text", folder / ".git" / "table"
        self.path.write_text(self.text, encoding="utf-8", errors="replace")
        table.write_bytes(content_of(form.table) or pasted.encode(errors="replace"))
        self.table = table if form.table or pasted else None
        self.options = Options(table=self.table, system=form.system)
        use = (
            f"not used, as {form.table_name} is open" if form.table else "read as a table of values"
        )
        self.notes = [f"Lines {x[0]} to {x[-1]} are {use}." for x in [parts.lines] if x]

    def model(self) -> Model | None:
        """Return the model, if nothing is missing."""
        try:
            return self._filled(self._draft())
        except InputError as error:
            raise InputError(
                str(error).replace(str(self.table or self.path), "The table")
            ) from None

    def _draft(self) -> Draft:
        form, reply, options = self.form, self.reply, self.options
        reply["systems"] = form.system or 1
        try:
            draft = options.read_text(self.text, form.name, form.name or "The text", self.folder)
        except InputError as error:
            reply["systems"] = error.values.get("systems", reply["systems"])
            raise
        return options.with_own_table(draft, self.path, self.text)

    def _filled(self, draft: Draft) -> Model | None:
        form, reply = self.form, self.reply
        notes, model = [*self.notes, *draft.reading.notes], draft.stand_in()
        own = dict(model.parameters)
        if self.table is not None:
            read = read_table(self.table, model.parameter_details)
            model = from_keys(
                model.to_dict() | {"parameters": {**model.parameter_details, **read.parameters}}
            )
            notes += read.notes
        reply |= {"kind": draft.kind, "systems": draft.reading.systems, "notes": notes}
        reply |= _shown(draft, model, form, own)
        known = [*model.states, *model.definitions, *model.parameters]
        typed = {
            name: typed_value(name, text, known if name in draft.missing else ())
            for name, text in form.values.items()
            if text.strip() and name in model.parameters
        }
        draft = draft.with_values(typed)
        reply["missing"] = draft.missing
        model = replace(self.options, values=typed).with_values(draft, draft.stand_in())
        starts = {k: x for k, x in form.initial.items() if x.strip() and k in model.states}
        model = model.with_initial(**{k: typed_value(f"{k}(0)", x) for k, x in starts.items()})
        reply |= {"equations": _typeset(model), "used": {**model.parameters, **model.initial}}
        transmission = "" if reply["transmission"] in draft.formulas else reply["transmission"]
        model = model.with_infection(reply["infected"], transmission or None)
        reply["unbalanced"] = unbalanced_notes(model)
        reply["may_claim"] = bool(model.claims) or draft.kind in PRINTED
        if form.check:
            reply["claims"] = self._claims(draft, model)
        require_no_negative_rate(model)
        reply["toml"] = draft.to_toml(model) if draft.missing else model.to_toml()
        return None if draft.missing else model

    def _claims(self, draft: Draft, model: Model) -> Reply | None:
        self.path.write_text(self.form.text, encoding="utf-8", errors="replace")
        paper = manuscript_of(self.path, draft)
        require_constants(draft, paper)
        result = check_without_values(
            model, draft.missing, paper, self.form.system, DEFAULT_TIME_LIMIT
        )
        if not result.claims:
            return None
        columns = check_view.further_tables(result)["claims"]
        columns["read as"] = [each.formula or "" for each in result.claims.values()]
        rows = [[str(cell or "") for cell in row] for row in zip(*columns.values(), strict=True)]
        return {"headings": [*columns], "rows": rows, "notes": result.notes}


def _typeset(model: Model) -> list[str]:
    symbols = latex_symbols([*model.states, *model.definitions, *model.parameters], {})
    sides = equation_sides(model.equations, model.definitions, symbols)
    return [f"{left} = {right}" for left, right in sides[:_MOST_SHOWN]]


def _shown(draft: Draft, model: Model, form: Form, in_text: dict[str, float]) -> Reply:
    symbols = latex_symbols([*model.states, *model.definitions, *model.parameters], {})
    likely = suggest_infection(model)
    infected = model.infected or likely.infected if form.infected is None else form.infected
    own = ",".join(model.transmission_members) or next(iter(likely.transmission), "")
    is_chosen = form.transmission == "" or form.transmission in (*model.parameters, own)
    return {
        "equations": _typeset(model),
        "parameters": [
            {
                "name": name,
                "latex": symbols[name],
                "value": None if name in draft.missing else each.value,
                "in_text": None if name in draft.missing else in_text[name],
                "hint": draft.hint(name) if name in draft.missing else each.unit,
                "total": draft.total(name) if name in draft.missing else None,
            }
            for name, each in model.parameter_details.items()
        ],
        "states": [
            {"name": name, "latex": symbols[name], "value": value, "in_text": value or None}
            for name, value in model.initial.items()
        ],
        "infected": [name for name in infected if name in model.states],
        "transmission": form.transmission if is_chosen else own,
    }
