"""The steps of the algebra's proofs, with each name defined where a reader first meets it."""

import re
from collections.abc import Iterable, Iterator, Sequence

from continuation.algebra.task import Message
from continuation.equations.vector_field import TRANSMISSION_SCALE
from continuation.output.latex.lines import width_of
from continuation.reporting.section.blocks import (
    Block,
    Formulas,
    Math,
    Paragraph,
    Prose,
    Table,
    listed,
    prose,
)
from continuation.reporting.section.matrices import fitted_matrix
from continuation.reporting.section.notation import Notation
from continuation.theorems import fact_of

_LONGEST_INLINE, _WIDEST_NAME = 16.0, 3.5  # ems
_MOST_STACKED = 3
_SCALE = re.compile(rf"\*{TRANSMISSION_SCALE}\b(?!\*\*)|(?<![/\w]){TRANSMISSION_SCALE}\*(?!\*)")


def displayed(relations: Iterable[Sequence[str]]) -> Formulas:
    """Each has a left side, a sign and a right side."""
    lefts, signs, rights = zip(*relations, strict=True)
    sides = [*zip(lefts, rights, strict=True)]
    return Formulas(sides, relations=signs, share_lines=len(sides) > _MOST_STACKED)


def _bare(latex: str) -> str:
    return re.sub(r"[{} ]", "", latex)


class Steps:
    """This remembers what each name stands for, so that a definition is not printed twice."""

    def __init__(self, notation: Notation, room: float) -> None:
        self.notation, self.room = notation, room
        self._meanings: dict[str, str] = {}
        self._tables = 0

    def noting(self, blocks: Iterable[Block]) -> Iterator[Block]:
        for block in blocks:
            if isinstance(block, Formulas):
                signs = block.relations or "=" * len(block.sides)
                for (left, right), sign in zip(block.sides, signs, strict=True):
                    self._meanings |= {_bare(left): _bare(right)} if sign == "=" else {}
            yield block

    def start_anew(self) -> None:
        self._meanings.clear()

    def blocks(self, steps: Iterable[Message]) -> Iterator[Block]:
        for step in steps:
            yield from self.noting(self._step(step))

    def _step(self, step: Message) -> Iterator[Block]:
        words = prose(step["words"], *map(Math, step["inline"]))
        if "cases" in step:
            self._tables += 1
            words += prose(f" Table [#cases-{self._tables}] lists the cases.")
        yield Paragraph(words)
        stated = step["states"]
        if stated[1:] and stated[0][2] == "0" and width_of(stated[0][0]) > _WIDEST_NAME:
            yield from (displayed(stated[:1]), Paragraph(("with",)))
            stated = stated[1:]
        if stated:
            yield displayed(stated)
        if "matrix" in step:
            name, rows = step["matrix"]
            yield from fitted_matrix(name, rows, self.room)
        if new := [x for x in step["where"] if self._meanings.get(_bare(x[0])) != _bare(x[2])]:
            yield Paragraph(("where" if step["states"] or "matrix" in step else "Here",))
            yield displayed(new)
        if "cases" in step:
            yield self._cases(*step["cases"])

    def _cases(self, coefficients: list[str], rows: list[list[str]]) -> Table:
        headings: list[Prose] = [("Case",), *((Math(each),) for each in coefficients)]
        return Table(
            f"cases-{self._tables}",
            ("The numbers of positive roots that Descartes' rule of signs allows.",),
            [*headings, ("Sign changes",), ("Positive roots",)],
            [[*((Math(x),) for x in row[:-2]), (row[-2],), (row[-1],)] for row in rows],
        )

    def supposing(self, assumptions: Iterable[str], then: Prose) -> Iterator[Block]:
        """Open a theorem. The assumptions that are too long for a line of text are displayed."""
        inline, long = list[Prose](), []
        for each in assumptions:
            fact = _SCALE.sub("", fact_of(each))
            if (latex := self.notation.relation(fact)) is None:
                inline.append(self.notation.message(each))
            elif width_of(latex) <= _LONGEST_INLINE:
                inline.append((Math(latex),))
            else:
                long.append(("", latex))
        opening = prose("Suppose that {}. ", listed(inline, ", that ", ", and that "))
        if long:
            yield from (Paragraph((*opening, "Suppose also that")), Formulas(long))
        yield Paragraph(prose("{}Then {}", () if long else opening, then))
