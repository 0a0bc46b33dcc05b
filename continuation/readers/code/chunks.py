"""The code of R Markdown and Quarto, as knitr would run it."""

import re
from contextlib import suppress
from dataclasses import replace

from continuation.readers.code import read_code
from continuation.readers.code.language import Language
from continuation.readers.code.listings import LanguageOf, read_prose
from continuation.readers.reading import NoSystem, Reading, Request

_CHUNK = re.compile(r"(?ms)(^[ \t>]*```+ *\{[rR]\b[^\n]*\}[ \t]*$.*?^[ \t>]*```+[ \t]*$)")
# A chunk of another engine, such as `verbatim`, runs none that it holds.
_SHOWN = re.compile(r"(?ms)^(````+) *\{(?![rR]\b)[^\n]*$.*?^\1[ \t]*$")
_VALUE = r"\s*[=:]\s*(?:!expr\s+)?((?:[^,()}\n]|\([^()]*\))+)"
_DEFAULT = re.compile(rf"(?m)^[^#\n]*opts_chunk\$set\((?:[^()]|\([^()]*\))*?\beval{_VALUE}")
_IN_HEADER = re.compile(r"(?ms)\A---\s*$(?:(?!^---).)*?^\s+eval:\s*(\w+)")
_INLINE_ASSIGNMENT = re.compile(r"`r ([^`\n]*<-[^`\n]*| *[\w.]+ *=[^=`\n][^`\n]*)`")
_REFERENCE = re.compile(r"\s*<<.+>>\s*")
_TRUTHS = dict.fromkeys(("TRUE", "T", "true", "yes"), True)
_TRUTHS |= dict.fromkeys(("FALSE", "F", "false", "no"), False)


def _option(chunk: list[str], name: str) -> str:
    lines = [chunk[0], *(line for line in chunk if line.strip().startswith("#|"))]
    # A text, such as a caption, may speak of an option.
    found = re.findall(rf"""[\s,]{re.escape(name)}{_VALUE}|"[^"]*"|'[^'\n]*'""", "\n".join(lines))
    return next(filter(None, found), "").strip()


def _as_code(chunk: list[str], runs: str) -> list[str]:
    """Return all lines but the last fence's. `runs` is the code of the chunk's `eval`."""
    if _TRUTHS.get(runs) is False or _option(chunk, "engine").strip("'\"") not in ("", "R"):
        return [""] * (len(chunk) - 1)
    # These bring in code from elsewhere, and the reader says that it does not follow them.
    lines = ["ref.label()" if _REFERENCE.fullmatch(line) else line for line in chunk[1:-1]]
    if chunk[0].lstrip().startswith(">"):
        lines = [line.lstrip("> \t") for line in lines]
    first = "".join(f"{name}();" for name in ("child", "ref.label") if _option(chunk, name))
    if file := _option(chunk, "file") or _option(chunk, "code"):
        first, lines = f"source({file});", [""] * len(lines)
    if not any(map(str.strip, [first, *lines])) and re.search(r"\{r[ ,]+[\w-]+\s*[,}]", chunk[0]):
        # An empty chunk may repeat the one with its label.
        first = "ref.label();"
    if _option(chunk, "opts.label") and not _option(chunk, "eval"):
        runs = "opts.label()"
    if runs in _TRUTHS or not lines:
        return [first, *lines]
    # Numbers pick some of the chunk's expressions.
    test = "`eval = ...`()" if re.match(r"[-\d\[]|c\(", runs) else runs
    return [f"if ({test}) {{{first}", *lines, "};"]


def _code(text: str, *, all_of_it: bool) -> str:
    """Return the R of a document, on the lines where it stands."""
    header = _IN_HEADER.match(text)
    default, code = header[1] if header else "TRUE", ""
    text = text if all_of_it else _SHOWN.sub(lambda shown: "\n" * shown[0].count("\n"), text)
    for position, part in enumerate(_CHUNK.split(text)):
        lines = part.split("\n")
        if position % 2:
            runs = "TRUE" if all_of_it else _option(lines, "eval") or default
            own = "\n".join([*_as_code(lines, runs), ""][: len(lines)])
            default = [default, *_DEFAULT.findall(own)][-1].strip()
        else:
            own = "\n".join(";".join(_INLINE_ASSIGNMENT.findall(line)) for line in lines)
        code += own
    return code


def read_markdown(text: str, request: Request, language_of: LanguageOf) -> Reading:
    try:
        return _read_chunks(text, request, language_of("R"))
    except NoSystem:
        with suppress(NoSystem):
            return read_prose(text, request, language_of)
        raise


def _read_chunks(text: str, request: Request, language: Language) -> Reading:
    try:
        return read_code(language, _code(text, all_of_it=False), request)
    except NoSystem:
        reading = read_code(language, _code(text, all_of_it=True), request)
    note = "The model is in chunks with eval = FALSE, so all chunks are read as if they ran."
    return replace(reading, notes=[*reading.notes, note])
