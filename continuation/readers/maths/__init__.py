"""A model from printed equations: LaTeX, or plain text as it is pasted from a PDF."""

import math
import re
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from continuation.errors import InputError, quoted
from continuation.readers.reading import (
    NoSystem,
    Reading,
    Request,
    among_systems,
    check_size,
    choose_system,
)

if TYPE_CHECKING:
    from continuation.readers.maths.documents import Block

MAX_PLAIN_CHARACTERS = 100_000
# What shows that Markdown has LaTeX in it, where a stray `$` or `\` does not.
_MARKUP = r"\\[A-Za-z]{2}|\\[(\[]|\$[^$=]{0,200}=[^$]{0,2000}\$"
_LIKE_A_DERIVATIVE = r"D›?[_^]|D_|∂|\^.*/.*t|''|/\W*d\W*t\b"


def has_latex(text: str, kind: str) -> bool:
    return kind == "LaTeX" or (kind == "Markdown" and bool(re.search(_MARKUP, text)))


def blocks_of(text: str, kind: str) -> "list[Block]":
    """Return the mathematics of a text from which comments and markup have been taken."""
    from continuation.readers.maths.documents import latex_blocks
    from continuation.readers.maths.pasted import plain_blocks
    from continuation.readers.maths.systems import find_systems
    from continuation.readers.maths.typed import typed_blocks, typed_values

    def size(blocks: "list[Block]") -> int:
        return max((len(each.rates) for each in find_systems(blocks)), default=0)

    if not has_latex(text, kind):
        check_size(text, MAX_PLAIN_CHARACTERS)
        return typed_blocks(text) if kind == "Markdown" else plain_blocks(text)
    blocks = latex_blocks(text)
    if kind != "Markdown":
        return blocks
    # A backslash or a dollar sign does not show that the equations are in LaTeX.
    marked = size([each for each in blocks if each.is_delimited])
    if marked < 2 and len(text) <= MAX_PLAIN_CHARACTERS:
        with suppress(InputError):
            if size(typed := typed_blocks(text)) >= max(size(blocks), marked + 1):
                return typed
    return blocks + typed_values(text)


def read_printed(text: str, request: Request, kind: str) -> Reading:
    """`kind` is LaTeX, Markdown or plain text."""
    # Lark is imported here, and not by those who need only names and numbers.
    from continuation.readers.maths.composing import Composer
    from continuation.readers.maths.inputs import with_input_macros
    from continuation.readers.maths.markdown import rendered
    from continuation.readers.maths.notation.unread import without_comments
    from continuation.readers.maths.systems import (
        find_systems,
        unused_equations,
        values_of_other_models,
    )

    check_size(text)
    if kind == "Markdown":
        text = rendered(text)
    elif kind == "LaTeX":
        text = without_comments(text)
        text = with_input_macros(text, request.folder) if request.folder else text
    blocks = blocks_of(text, kind)
    clauses = [clause for block in blocks for clause in block.clauses]
    systems = find_systems(blocks)
    if not systems:
        odd = (
            c
            for c in clauses
            if c.kind == "other" and re.search(_LIKE_A_DERIVATIVE, c.text.split("=")[0])
        )
        problem = "has no differential equations; write them as dS/dt = ... or S' = ..."
        if clause := next(odd, None):
            left = clause.text.split("=")[0].replace("‹", "").replace("›", "").strip()
            problem = f"line {clause.line}: {quoted(left)} is no first derivative by time"
            problem += ", alone on its side"
        raise NoSystem(problem)
    position, notes = choose_system([each.line for each in systems], request)
    foreign = values_of_other_models(systems, systems[position], clauses)
    stop = min((each.line for each in systems[position + 1 :]), default=math.inf)
    # What stands between two systems belongs to the earlier.
    span = (math.inf if position else 0, stop)
    try:
        composer = Composer(systems[position], clauses, request.given, foreign, span)
        reading = composer.reading(request.values)
    except InputError as error:
        raise among_systems(error, len(systems)) from None
    # An equation elsewhere for what is a parameter here may have been meant as part of the system.
    apart = {c.name: c.line for c in reversed(clauses) if c.kind == "rate"}
    notes += [
        f"{name} is taken as a constant, though line {apart[name]} has an equation for it."
        for name in reading.description.parameters
        if name in apart
    ]
    notes += unused_equations(systems, position, clauses, reading.description.parameters)
    return replace(reading, notes=[*notes, *reading.notes], systems=len(systems))
