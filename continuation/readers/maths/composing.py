"""From a system of printed equations, and what its document says of their names, to a model."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from continuation.errors import InputError, at
from continuation.readers import fields
from continuation.readers.assembly import Assembly, Source
from continuation.readers.fields import Parameter
from continuation.readers.maths.clauses import Clause
from continuation.readers.maths.constants import Constants
from continuation.readers.maths.expressions import Vocabulary, names_in, words_in
from continuation.readers.maths.histories import stated_past
from continuation.readers.maths.leftovers import refuse_loose_ends
from continuation.readers.maths.notation.linear import bare
from continuation.readers.maths.notation.names import Splitter, matching, plain_name
from continuation.readers.maths.notation.numbers import Printed, mixed_times, numerals
from continuation.readers.maths.notation.values import inverted, stated_value
from continuation.readers.maths.notation.words import is_description
from continuation.readers.maths.pasted import is_whole_paper
from continuation.readers.maths.prose import IN_ONE_CASE, Prose
from continuation.readers.maths.restated import common_formula, written_out
from continuation.readers.maths.starts import initial_clauses
from continuation.readers.maths.superscripts import labelled_names, refuse_merged_names
from continuation.readers.maths.systems import System
from continuation.readers.reading import MISSING, Reading, usable_initial
from continuation.readers.spreadsheet import Sheet

_UNCLEAR = Printed()


def _numbers(values: Mapping[str, float | str], missing: Collection[str]) -> dict[str, float]:
    numbers = {}
    for given, value in values.items():
        with suppress(InputError):
            if name := matching(given, missing):
                numbers[name] = fields.number(value)
    return numbers


class Composer:
    """`elsewhere` holds the document's clauses, and `given` the names with a value from outside.

    `foreign` holds the lines that give the values of another model. `span` lies between others.
    """

    def __init__(
        self,
        system: System,
        elsewhere: list[Clause],
        given: Collection[str],
        foreign: Collection[int],
        span: tuple[float, float] = (0, math.inf),
    ) -> None:
        system = replace(system, rates=written_out(system.rates))
        self.system, self.assembly = system, Assembly()
        self.elsewhere, self.span = elsewhere, span
        self.is_latex = any("‹" in each.text for each in system.rates.values())
        self.is_paper = self.is_latex or is_whole_paper(elsewhere)
        names = {*given, *(each.name for each in elsewhere)}
        elsewhere = [
            each
            for each in elsewhere
            if each.kind != "definition" or not is_description(each.text, system.rates, names)
        ]
        self.stated: dict[str, list[Clause]] = {}
        for clause in elsewhere:
            if (
                clause.kind == "definition"
                and clause.text
                and clause.name not in (*system.rates, "t")
            ):
                self.stated.setdefault(clause.name, []).append(clause)
        # `1/γ = 5` counts only where nothing gives γ itself.
        direct = {*self.stated, *system.rates, "t"}
        for clause in elsewhere:
            if clause.kind == "reciprocal" and clause.name not in direct:
                self.stated.setdefault(clause.name, []).append(clause)
        self.given = {matching(name, self.stated) or plain_name(name) for name in given}
        self.decimals = Sheet.of_cells([])
        self.decimals.take_marks(n for each in elsewhere for n in numerals(bare(each.text)))
        # In a paper, `SI = 0` in some proof must not make one name of S and I.
        own = {each.name for each in system.beside}
        declared = [
            n for n in self.stated if not self.is_paper or n in own or not self._is_product(n)
        ]
        self.words = self._vocabulary([*system.rates, *declared, *sorted(self.given)], elsewhere)
        e_is_own = "e" in self.words.splitter.declared or re.search(r"‹e›(?!\^)", self.words.text)
        is_euler = any(each.text.strip().startswith("2.7") for each in self.stated.get("e", []))
        self.constants = Constants(system.rates, bool(e_is_own) and not is_euler)
        self.prose = Prose(system, self.words, self._value, foreign, self.is_latex)
        self.doubts: dict[Clause, str] = {}
        self.printed: dict[str, Printed] = {}
        self.reasons: dict[str, str] = {}
        self.borrowed: list[str] = []

    def _vocabulary(self, declared: list[str], elsewhere: list[Clause]) -> Vocabulary:
        states = self.system.rates
        # A value's unit is no name.
        formulas = [
            each
            for each in self.system.beside
            if each.kind == "definition"
            and not re.match(r"[\s(]*[-\d.]", each.text)
            and not is_description(each.text, states, declared)
        ]
        text = " ; ".join(each.text for each in (*states.values(), *formulas))
        labelled = labelled_names(elsewhere, states, declared, self.given)
        # Only there is a `t` at the end of a word likely to be time.
        time = ["t"] * (not self.is_latex and bool(re.search(r"sin|cos|exp|e\^", text)))
        splitter = Splitter([*declared, *sorted(labelled), *time], [*states, "N", *time])
        splitter.learn([*words_in(text), *labelled])
        numbers = {n for n, c in self.stated.items() if not any(e.arguments for e in c)}
        functions = self.stated.keys() - numbers - self.given
        return Vocabulary(
            splitter, states, functions, numbers | self.given, labelled, set(), self.stated, text
        )

    def _is_product(self, name: str) -> bool:
        return any(
            name.endswith(state) and name[-len(state) - 1] != "_" for state in self.system.rates
        )

    def reading(self, values: Mapping[str, float | str]) -> Reading:
        """The user's `values` may decide an initial value, as N does in S(0) = N - 1."""
        refuse_loose_ends(self.system, self.is_latex)
        with at(f"line {self.system.line}"):
            refuse_merged_names(self.words.text, self.words.labelled)
        pending: list[str] = []
        for name, clause in self.system.rates.items():
            self.assembly.rates[name] = source = self._source(clause)
            pending += names_in(source.formula)
        used = {*pending}
        pending += [
            each.name
            for each in self.system.beside
            if each.name in self.stated and self._value(each) not in (None, _UNCLEAR)
        ]
        seen = set(self.system.rates)
        for name in pending:
            if name not in seen:
                seen.add(name)
                pending += (inputs := self._define(name))
                used.update(inputs)
        description = self.assembly.description()
        parameters: dict[str, Parameter | str] = {}
        for name, each in description.parameters.items():
            assert isinstance(each, Parameter)
            said = self.printed.get(name, Printed())
            parameters[name] = (
                MISSING if name in self.reasons else replace(each, range=said.range, unit=said.unit)
            )
        starts = initial_clauses(self.system, self.elsewhere, used | self.given, self.span)
        numbers = {n: p.value for n, p in parameters.items() if isinstance(p, Parameter)}
        known = self._initial(starts, numbers | _numbers(values, self.reasons))
        if self.assembly.delayed:
            known, past = stated_past(self.system, known, self.assembly.delayed, self._value)
            description = replace(description, past=description.past or past)
        unknown = [*dict.fromkeys(each.name for each in starts if each.name not in known)]
        initial, lacking = usable_initial(known, unknown, self.given)
        lines = {
            each.name: each.line
            for each in starts
            if not self.system.line <= each.line <= self.system.last_line
        }
        is_borrowed = not {each.line for each in self.system.beside}.issuperset(lines.values())
        self.borrowed += [
            f"{name}(0) = {initial[name]:g} (line {line})"
            for name, line in lines.items()
            if is_borrowed and name in initial
        ]
        products = [
            f"{word} as {'*'.join(names)}" for word, names in self.words.splitter.products.items()
        ]
        notes = [f"Products are read as follows: {', '.join(products[:20])}."] * bool(products)
        unsplit = [name for name in self.words.splitter.unsplit if name in self.reasons]
        notes += [
            f"Each of these is read as one name: {', '.join(unsplit[:20])}. "
            "If one is a product, write it with `*`."
        ] * bool(unsplit)
        notes += [f"Taken from the text around the equations: {'; '.join(self.borrowed)}."] * bool(
            self.borrowed
        )
        notes += [*lacking, *mixed_times((name, each.unit) for name, each in self.printed.items())]
        arguments = dict.fromkeys(self.words.of_time, "time") | self.words.of_conditions
        functions = {name: each for name, each in arguments.items() if name in self.reasons}
        return Reading(
            replace(description, parameters=parameters, initial=initial),
            notes,
            self.reasons,
            functions=functions,
        )

    def _source(self, clause: Clause) -> Source:
        with at(place := f"line {clause.line}"):
            if clause.is_partial:
                raise InputError(
                    "it is unclear where this equation ends; give each whole, on rows of its own"
                )
            is_angle = clause.kind == "definition" and clause.name in self.constants.angles
            root = self.constants.put_in(common_formula(clause.text, self.words), is_angle)
        if clause.kind == "reciprocal":
            root = ("div", 1.0, root)
        return Source(root, place, arguments=clause.arguments)

    def _value(self, clause: Clause) -> Printed | None:
        """Return the number that a clause gives. Of one that is unclear, `doubts` says why."""
        if clause.arguments or clause.is_partial:
            return None
        names = {*self.words.splitter.declared, *self.words.splitter.undeclared.values()}
        try:
            value = stated_value(clause.text.strip(), names, self.decimals.number)
            return inverted(value) if value and clause.kind == "reciprocal" else value
        except InputError as error:
            self.doubts[clause] = f"line {clause.line}: {error}"
            return _UNCLEAR

    def _define(self, name: str) -> list[str]:
        """Returns the names that its definition uses."""
        quantities = self.assembly.quantities
        clause = self._chosen(name)
        if clause is None:
            if name == "t":
                self.assembly.meanings[name] = ("time",)
                return []
            if name in self.words.called:
                why = self.reasons.get(name, "none stands near the equations")
                raise InputError(
                    f"line {self.system.line}: the function `{name}` needs one definition: {why}"
                )
            why = "the file writes it as a function of time" * (name in self.words.of_time)
            if condition := self.words.of_conditions.get(name):
                why = f"the file writes it as a function of {condition}"
            if re.search("[À-ÿ]", name):
                why = "if this was a Greek letter or a sign, save the file as UTF-8"
            if (state := name.removesuffix("_tau")) in self.system.rates:
                self.reasons[name] = f"if it is {state} at an earlier time, write {state}(t - tau)"
            self.reasons.setdefault(name, why)
            quantities[name] = Source(1.0, name)
            return []
        if clause not in self.system.beside and self.is_paper and clause not in self.doubts:
            self.borrowed.append(
                f"{name} = {' '.join(bare(clause.text).split())} (line {clause.line})"
            )
        if value := self._value(clause):
            self.printed[name] = value
            if value.value is None:
                only_a_range = f"line {clause.line} gives only a range"
                self.reasons[name] = self.doubts.get(clause, only_a_range)
            quantities[name] = Source(1.0 if value.value is None else value.value, name)
            return []
        source = self._source(clause)
        (self.assembly.functions if clause.arguments else quantities)[name] = source
        return [each for each in names_in(source.formula) if each not in clause.arguments]

    def _chosen(self, name: str) -> Clause | None:
        """Its one definition: beside the equations, else near them, else anywhere."""
        name = name if self.is_latex else matching(name, self.stated) or name
        candidates = self.stated.get(name, [])
        own = [each for each in candidates if each in self.system.beside]
        is_replaced = own and self._value(own[0]) and (self.is_latex or own[0] in self.doubts)
        if name in self.given and (not own or is_replaced):
            return None
        is_borrowed = not own and self.is_paper
        relevant = self.prose.relevant(name, candidates) if is_borrowed else own or candidates
        # What holds at one state does not contradict a definition.
        general = [each for each in relevant if not self.prose.is_remark(each)]
        if partial := next((each for each in general if each.is_partial), None):
            self.reasons[name] = f"line {partial.line} gives several values, or one that goes on"
            return None
        choices = {re.sub(r"\s|\(t\)", "", bare(each.text)): each for each in reversed(general)}
        if len({self._value(c) or frozenset(text.split("+")) for text, c in choices.items()}) > 1:
            lines = ", ".join(str(line) for line in sorted({e.line for e in choices.values()})[:6])
            self.reasons[name] = f"the file gives it in different ways, at lines {lines}"
            return None
        doubts = {each: self.prose.doubt(each) if is_borrowed else "" for each in general}
        chosen = next((each for each in general if not doubts[each]), None)
        if relevant and not chosen:
            first = (general or relevant)[0]
            self.reasons[name] = f"line {first.line} {doubts.get(first, IN_ONE_CASE)}"
        return chosen

    def _initial(self, starts: list[Clause], values: dict[str, float]) -> dict[str, float]:
        """Return those that are numbers, or made of numbers that are known."""
        initial: dict[str, float] = {}
        for clause in starts:
            state, said = clause.name, self._value(clause)
            # A share is often 1 less the others, which looks like a range.
            if clause.is_partial or (said == _UNCLEAR and not re.match(r"1 ?-", clause.text)):
                continue
            with suppress(InputError):
                trial = Assembly()
                trial.rates[state] = Source(0.0, "")
                trial.quantities = {n: Source(v, n) for n, v in values.items()}
                trial.quantities[state] = (
                    Source(said.value, "") if said and said.value else self._source(clause)
                )
                initial[state] = float(dict(trial.description().initial or {})[state])
        return initial
