"""The listings of a Markdown page that prints no equations, such as knitr or Jupyter writes."""

import re
import textwrap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from continuation.errors import InputError
from continuation.readers.code import read_code
from continuation.readers.code.language import Language
from continuation.readers.code.notebooks import KERNELS
from continuation.readers.code.syntax import first_invalid
from continuation.readers.reading import NoSystem, Reading, Request

_LISTING = re.compile(r"(?ms)^[ \t]*(```+|~~~+) *\{?\.?(\w*)[^\n]*\n(.*?)^[ \t]*\1[ \t]*$")
_LANGUAGES = KERNELS | {"py": "Python"}


def _is_valid(language: Language, code: str) -> bool:
    try:
        return first_invalid(language.parse(code)) is None
    except InputError:
        return False


def read_listings(
    text: str, request: Request, language_of: Callable[[str], Language]
) -> Reading | None:
    """Read those of the first language that has a model, or return None if none has."""
    listings: dict[str, list[re.Match[str]]] = {}
    for each in _LISTING.finditer(text):
        if name := _LANGUAGES.get(each[2].lower()):
            listings.setdefault(name, []).append(each)
    for name, own in listings.items():
        language, lines = language_of(name), list[str]()
        notes = [f"The page prints no equations, so its listings of {name} are read as one script."]
        for each in own:
            lines += [""] * (text.count("\n", 0, each.start(3)) - len(lines))
            if _is_valid(language, code := textwrap.dedent(each[3])):
                lines += code.split("\n")[:-1]
            else:
                notes.append(f"The listing at line {len(lines)} is left out, as it cannot run.")
        with suppress(NoSystem):
            reading = read_code(language, "\n".join(lines), request)
            return replace(reading, notes=[*notes, *reading.notes])
    return None
