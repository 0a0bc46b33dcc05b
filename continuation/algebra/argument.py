"""The steps of a proof, as text and as LaTeX."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import sympy
from sympy.core.parameters import distribute

from continuation.algebra.expressions import Equations, Expression
from continuation.algebra.presentation import as_given

# Between two expressions.
Formula = tuple[Expression, str, Expression]


@dataclass(frozen=True)
class _Step:
    words: str
    inline: Sequence[Expression]
    formulas: Sequence[Formula]


class Argument:
    """Steps are read in the order of their places, whatever order they were found in."""

    def __init__(self, equations: Equations, sums: Sequence[Expression]) -> None:
        self.equations, self._sums = equations, sums
        self._steps: dict[int, _Step] = {}

    def say(
        self, place: int, words: str, *inline: Expression, formulas: Sequence[Formula] = ()
    ) -> None:
        """Each {} in the words takes one of `inline`. The formulas follow, each on its own line."""
        self._steps[place] = _Step(words, inline, formulas)

    def written(self) -> list[dict[str, str | list[str]]]:
        """A sum of rates that comes more than once gets a name."""
        steps = [self._steps[place] for place in sorted(self._steps)]
        sides = [
            side for step in steps for left, _, right in step.formulas for side in (left, right)
        ]
        uses = Counter(part for side in sides for part in sympy.preorder_traversal(side))
        repeated = [each for each in self._sums if uses[each] > 1]
        names = dict(
            zip(repeated, self.equations.numbered_symbols("kqg", 1, len(repeated)), strict=True)
        )
        first = [_Step("Write", (), [(name, "=", each) for each, name in names.items()])]
        with distribute(False):
            return [self._write(each, {}) for each in first if names] + [
                self._write(each, names) for each in steps
            ]

    def _write(
        self, step: _Step, names: dict[Expression, Expression]
    ) -> dict[str, str | list[str]]:
        def shown(expression: Expression, form: str) -> str:
            return as_given(self.equations, sympy.S(expression).xreplace(names))[form]

        text, latex = (
            [
                f"{shown(left, form)} {sign} {shown(right, form)}"
                for left, sign, right in step.formulas
            ]
            for form in ("text", "latex")
        )
        words = step.words.format(*(shown(each, "text") for each in step.inline))
        return {
            "text": " ".join(filter(None, [words, "; ".join(text)])),
            "words": step.words.format(*(rf"\({shown(x, 'latex')}\)" for x in step.inline)),
            "formulas": latex,
        }
