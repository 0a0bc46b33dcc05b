"""The XML that libSBML is given: checked, and without notes, annotations and drawings.

libSBML reports faults in those as it does faults in the model, though they change no equation.
"""

import re
from dataclasses import dataclass
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from continuation.equations.parser import MAX_NESTING, TOO_DEEP
from continuation.errors import InputError, quoted
from continuation.readers.formulas import NOISE

# libSBML recurses once for each operand, and a deep recursion ends the process.
MAX_OPERANDS = 5000

# The one annotation with a meaning: such a function's formula only stands in for a random draw.
RANDOM_FUNCTION = "sbml.org/annotations/distribution"
_RANDOM_MARK = f'<annotation><distribution xmlns="http://{RANDOM_FUNCTION}"/></annotation>'
_REMARKS = ("notes", "annotation", "annotations", "annotation-xml")
_DRAWINGS = ("listOfLayouts", "listOfRenderInformation", "listOfGlobalRenderInformation")
_DRAWING_PREFIXES = frozenset({"layout", "render"})
_DRAWING_NAMESPACE = re.compile(r"/(layout|render)/|projects\.eml\.org/bcb/sbml")


@dataclass
class _Element:
    """The prefixes that stand for a drawing package in it, and the piece with its start tag."""

    drawing: frozenset[str]
    is_function: bool
    piece: int
    children: int = 0


def core_xml(text: str) -> str:
    """Each element stays on its line, so that libSBML's messages fit the user's file."""
    copy = _Copy()
    try:
        copy.parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"not valid XML: {error}") from None
    except UnicodeError:
        raise InputError("is not Unicode text; save it as UTF-8") from None
    return "".join(copy.pieces)


class _Copy:
    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._line = 1
        self._open: list[_Element] = []
        self._skipped_depth = 0
        self._required: set[str] = set()
        self.parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda text: self._write(escape(text))
        parser.SkippedEntityHandler = lambda name, _: self._write(f"&{name};")
        parser.EntityDeclHandler = lambda *_: self._refuse(
            "XML entities are not read; write their text out"
        )

    def _refuse(self, why: str) -> NoReturn:
        raise InputError(f"line {self.parser.CurrentLineNumber}: {why}")

    def _write(self, piece: str) -> None:
        if not self._skipped_depth:
            self.pieces.append(piece)
            self._line += piece.count("\n")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        prefix, _, name = tag.rpartition(":")
        if not self._open and name != "sbml":
            self._refuse(f"not SBML: the root element is {quoted(tag)}")
        drawing = self._drawing_prefixes(attributes)
        is_markup = prefix in drawing or name in _REMARKS or name in _DRAWINGS
        if self._skipped_depth or (self._open and is_markup):
            self._skipped_depth += 1
            if any(RANDOM_FUNCTION in value for value in attributes.values()):
                self._keep_as_random(self._open[-1])
            return
        kept = {
            key: value
            for key, value in attributes.items()
            if ":" not in key or key.removeprefix("xmlns:").partition(":")[0] not in drawing
        }
        self._check(prefix, kept)
        self._write("\n" * (self.parser.CurrentLineNumber - self._line))
        self._write(f"<{tag}{''.join(f' {key}={quoteattr(kept[key])}' for key in kept)}>")
        self._open.append(_Element(drawing, name == "functionDefinition", len(self.pieces) - 1))

    def _keep_as_random(self, element: _Element) -> None:
        if element.is_function and not self.pieces[element.piece].endswith(_RANDOM_MARK):
            self.pieces[element.piece] += _RANDOM_MARK

    def _drawing_prefixes(self, attributes: dict[str, str]) -> frozenset[str]:
        prefixes = self._open[-1].drawing if self._open else _DRAWING_PREFIXES
        for key, value in attributes.items():
            word, _, prefix = key.partition(":")
            if word == "xmlns" and _DRAWING_NAMESPACE.search(value):
                prefixes |= {prefix}
            elif word == "xmlns" and prefix not in _DRAWING_PREFIXES:
                prefixes -= {prefix}
        return prefixes

    def _check(self, package: str, attributes: dict[str, str]) -> None:
        if self._open:
            self._open[-1].children += 1
        else:
            for key, value in attributes.items():
                if key.endswith(":required") and value.strip() in ("true", "1"):
                    self._required.add(key.partition(":")[0])
        if package in self._required:
            self._refuse(
                f"the SBML package {quoted(package)} is not supported; "
                "export the model as flat, core SBML"
            )
        if "/distrib/" in attributes.get("definitionURL", ""):
            self._refuse(NOISE)
        if len(self._open) >= MAX_NESTING:
            self._refuse(TOO_DEEP)

    def _end(self, tag: str) -> None:
        if self._skipped_depth:
            self._skipped_depth -= 1
            return
        if self._open.pop().children > MAX_OPERANDS and tag.endswith(("apply", "piecewise")):
            self._refuse(f"an operation has too many operands: the limit is {MAX_OPERANDS:,}")
        self._write(f"</{tag}>")
