"""Files that are dropped on the first page: which is the model, which the table, which neither."""

import base64
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from continuation.errors import InputError, at
from continuation.model.loading import Options
from continuation.readers.kinds import check_kind, format_of, has_prose
from continuation.readers.tables.parameters import symbols_in
from continuation.readers.tables.pasted import has_rates
from continuation.readers.text import MAX_FILE_BYTES, decode

# Each file's content, in base 64, by its name.
Files = Mapping[str, str]
PRINTED = ("LaTeX", "Markdown", "plain text")
_TABLE = re.compile(r"(?i)\.(csv|tsv|xlsx?|ods)$")
_MOST_FILES = 40


def content_of(encoded: str) -> bytes:
    if len(encoded) > MAX_FILE_BYTES * 4 // 3:
        raise InputError(f"too large: the limit is {MAX_FILE_BYTES // 1_000_000} MB")
    try:
        return base64.b64decode(encoded, validate=True)
    except ValueError:
        raise InputError("the file did not arrive whole") from None


@contextmanager
def folder_of(files: Files) -> Iterator[Path]:
    """Give a folder that holds these files, and from which a script can reach no others."""
    if len(files) > _MOST_FILES:
        raise InputError(f"drop at most {_MOST_FILES} files")
    with TemporaryDirectory() as name:
        folder = Path(name)
        # A reader looks no higher than the mark of a project.
        (folder / ".git").mkdir()
        for file, encoded in files.items():
            content = content_of(encoded)
            with suppress(OSError, ValueError):
                (folder / re.split(r"[\\/:]", file)[-1]).write_bytes(content)
        yield folder


def _is_table(name: str, text: str, folder: Path) -> bool:
    is_text = format_of(name, text) in PRINTED and not has_rates(text)
    return is_text and _names_parameters(text.encode(), folder)


def _names_parameters(content: bytes, folder: Path) -> bool:
    (path := folder / ".git" / "table").write_bytes(content)
    with suppress(InputError):
        return bool(symbols_in(path))
    return False


def _lack(name: str, text: str, folder: Path) -> tuple[bool, int]:
    """Tell whether a file is no model by itself, and how many values it lacks."""
    try:
        return False, len(Options().read_text(text, name, name, folder).missing)
    except InputError:
        return True, 0


def saved_as(name: str, text: str) -> dict[str, str]:
    return {name: base64.b64encode(text.encode(errors="replace")).decode()} if name and text else {}


def sorted_out(dropped: Files, open_files: Files) -> dict[str, Any]:
    """Return the form's new `table`, its new model, or both. Nothing changes if one is refused.

    Code that is no model by itself joins the `open_files` of its language.
    """
    texts, tables = dict[str, str](), [name for name in dropped if _TABLE.search(name)]
    for name in (each for each in dropped if each not in tables):
        with at(name, " "):
            check_kind(name)
            texts[name] = decode(content_of(dropped[name]), has_prose(name))
    taken: dict[str, Any] = {}
    with folder_of(dropped) as folder:
        tables += [name for name, text in texts.items() if _is_table(name, text, folder)]
        texts = {name: text for name, text in texts.items() if name not in tables}
        # A table that a script names in quotes is that script's to read.
        code = "\n".join(texts.values())
        tables = [x for x in tables if not re.search(rf"{re.escape(x)}[\"']", code)]
        if tables[1:]:
            raise InputError(f"{' and '.join(tables)} are all tables of values; drop one of them")
        if texts:
            # The script that calls a function has the values that the function's own file lacks.
            callers_first = sorted(texts, key=lambda name: not _names_another(name, texts))
            main = min(callers_first, key=lambda name: _lack(name, texts[name], folder))
            if _lack(main, texts[main], folder)[0]:
                if format_of(main, texts[main]) in PRINTED:
                    _require_rates(main, texts[main])
                elif any(
                    Path(x).suffix == Path(main).suffix for x in open_files.keys() - dropped.keys()
                ):
                    return sorted_out({**open_files, **dropped}, {})
            others = {name: x for name, x in dropped.items() if name not in (main, *tables)}
            taken["model"] = {"name": main, "text": texts[main], "files": others}
        for name in tables:
            if not _names_parameters(content_of(dropped[name]), folder):
                raise InputError(f"{name} is no table of parameters and their values")
            taken["table"] = {"table": dropped[name], "table_name": name}
    return taken


def _names_another(name: str, texts: dict[str, str]) -> bool:
    stems = (re.escape(Path(each).stem) for each in texts if each != name)
    return any(re.search(rf"\b{stem}\b", texts[name]) for stem in stems)


def _require_rates(name: str, text: str) -> None:
    if not has_rates(text):
        raise InputError(f"{name} has no differential equations, and is no table of values")
