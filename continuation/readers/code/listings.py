"""A Markdown page: the equations that it prints, and the code that it lists."""

import re
import textwrap
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from continuation.errors import InputError
from continuation.readers.code import read_code
from continuation.readers.code.language import Language
from continuation.readers.code.stated import with_stated_values
from continuation.readers.code.syntax import first_invalid
from continuation.readers.description import Description
from continuation.readers.kinds import format_of
from continuation.readers.maths import read_printed
from continuation.readers.own_table import has_table
from continuation.readers.reading import NoSystem, Reading, Request

KERNELS = {"python": "Python", "r": "R", "octave": "MATLAB", "matlab": "MATLAB"}
_LISTING = re.compile(r"(?ms)^[ \t]*(```+|~~~+) *\{?\.?(\w*)[^\n]*\n(.*?)^[ \t]*\1[ \t]*$")
# Markdown also shows as code what is indented, after an empty line.
_INDENTED = re.compile(r"(?m)(?<=\n\n)()()((?:(?: {4}|\t).*\n(?:[ \t]*\n)*)+)")
_VALUES = re.compile(r"(?:\s*[\w.]+ *(?:=|<-) *[-\d.eE]+;?[ \t]*\n)+\s*")
_OF_OUTPUT = re.compile(r"(?i)output|print|result|\b(gives|shows|yields|returns|get|see)\b")
_BY_A_TOTAL = re.compile(r"/ *(N|\( *S\w* *\+)")
_LANGUAGES = KERNELS | {"py": "Python"}

LanguageOf = Callable[[str], Language]


def _is_valid(language: Language, code: str) -> bool:
    try:
        return first_invalid(language.parse(code)) is None
    except InputError:
        return False


def _listings(text: str) -> list[re.Match[str]]:
    """Return those that are code. Bare values may be a program's output instead."""
    fenced = [*_LISTING.finditer(text)]
    indented = [
        each
        for each in _INDENTED.finditer(f"{text}\n")
        if not fenced or _VALUES.fullmatch(each[3])
        if not any(other.start() < each.start() < other.end() for other in fenced)
    ]
    found, end = [], 0
    for each in sorted(fenced + indented, key=re.Match.start):
        lead, end = text[end : each.start()].strip().rpartition("\n")[2], each.end()
        if each[2] or not _VALUES.fullmatch(each[3]) or (lead and not _OF_OUTPUT.search(lead)):
            found.append(each)
    return found


def _scripts(text: str, language_of: LanguageOf) -> Iterator[tuple[str, Language, str, list[str]]]:
    """Yield each language's name, its listings on the lines where they stand, and notes."""
    listings: dict[str, list[re.Match[str]]] = {}
    found = _listings(text)
    unlabelled = format_of("", "\n".join(each[3] for each in found if not each[2]))
    label = unlabelled
    for each in found:
        # Bare values show no language, and go with the code before them.
        label = label if _VALUES.fullmatch(each[3]) and not each[2] else each[2] or unlabelled
        if name := _LANGUAGES.get(label.lower()):
            listings.setdefault(name, []).append(each)
    for name, own in listings.items():
        language, lines, notes = language_of(name), list[str](), []
        for each in own:
            lines += [""] * (text.count("\n", 0, each.start(3)) - len(lines))
            if _is_valid(language, code := textwrap.dedent(each[3])):
                lines += code.split("\n")[:-1]
            else:
                notes.append(f"The listing at line {len(lines)} is left out, as it cannot run.")
        yield name, language, "\n".join(lines), notes


def read_page(text: str, request: Request, language_of: LanguageOf) -> Reading:
    """Read its printed equations; or, without any, the listings of a language that has a model."""
    try:
        return _with_listed_values(text, request, language_of)
    except NoSystem:
        for name, language, code, notes in _scripts(text, language_of):
            with suppress(NoSystem):
                reading = read_code(language, code, request)
                note = f"The page prints no equations, so its listings of {name} are read instead."
                return replace(reading, notes=[note, *notes, *reading.notes])
        raise


def read_prose(text: str, request: Request, language_of: LanguageOf) -> Reading:
    """Read what is printed in a document whose code has no model."""
    reading = _with_listed_values(text, request, language_of)
    note = "No model is read from the code, so the equations of the text are taken."
    return replace(reading, notes=[note, *reading.notes])


def _with_listed_values(text: str, request: Request, language_of: LanguageOf) -> Reading:
    """A table of the page's own is more likely to have the values than an example is."""
    reading = read_printed(text, request, "Markdown")
    for _, language, code, _ in () if has_table(text) else _scripts(text, language_of):
        if _has_another_model(language, code, request, reading):
            continue
        with suppress(InputError):
            # Of the several values that a text may discuss, the code shows the one that is used.
            plain = replace(reading, reasons={n: reading.reasons[n] for n in reading.functions})
            stated = with_stated_values(language, language.parse(code), plain, request)
            reading = replace(stated, reasons=reading.reasons)
    return reading


def _has_another_model(language: Language, code: str, request: Request, printed: Reading) -> bool:
    """Beside a division by N that the text lacks, the code's beta is another quantity."""
    with suppress(InputError):
        listed = read_code(language, code, replace(request, system=None)).description
        return _divides(listed) != _divides(printed.description)
    return False


def _divides(model: Description) -> bool:
    formulas = (*(model.equations or {}).values(), *(model.definitions or {}).values())
    return any(_BY_A_TOTAL.search(str(each)) for each in formulas)
