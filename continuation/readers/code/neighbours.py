"""The files that a script names: functions, sourced scripts, modules and small tables."""

import os
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path

from continuation.errors import quoted
from continuation.readers.code.control import Control
from continuation.readers.code.syntax import Assign, Body, Function, Syntax, root_names, walk
from continuation.readers.code.values import Unreadable, Value, refuse
from continuation.readers.reading import check_size
from continuation.readers.text import read_text

MAX_FILES, _MOST_FOLDERS, _MOST_SEARCHED = 40, 2000, 300
# A larger table holds data to be fitted, and no model's values.
MAX_TABLE_BYTES = 200_000
# So that a script cannot have its reader show, in some message, any other file of the project.
_CODE = (".r", ".m", ".py")
_TABLES = (".csv", ".tsv", ".txt", ".dat")
RECORDS = (".json", ".yaml", ".yml")
_ABSOLUTE = re.compile(r"~|[\\/]|[A-Za-z]:")
_MARKS_OF_A_PROJECT = ("pyproject.toml", "setup.py", ".git")


class Neighbours:
    """Only files of the script's project are opened; or, without one, of its folder."""

    def __init__(self, run: Control, folder: Path | None) -> None:
        self.run = run
        self.folder = self.root = folder and folder.resolve()
        # Where the script has told its language to look, by `addpath` or `sys.path`.
        self.added: list[str] = []
        self.notes: dict[str, None] = {}
        self._is_project = False
        self._bodies: dict[Path, Body | None] = {}
        for each in (self.folder, *self.folder.parents) if self.folder else ():
            if any((each / mark).exists() for mark in _MARKS_OF_A_PROJECT):
                self.root, self._is_project = each, True
                break

    def _paths(self, name: str, endings: tuple[str, ...]) -> Iterator[Path]:
        """A script is run from its own folder, or from one above it."""
        if self.folder is None or self.root is None:
            return
        above = [each for each in self.folder.parents if each.is_relative_to(self.root)]
        added = [base / each for each in self.added for base in (self.folder, self.root)]
        for folder in (self.folder, *added, *above, self.root / "src"):
            with suppress(OSError, RuntimeError, ValueError):
                path = (folder / name.replace("\\", "/")).resolve()
                is_allowed = path.suffix.lower() in endings and path.is_relative_to(self.root)
                if is_allowed and path.is_file():
                    yield path

    def path(self, name: str, endings: tuple[str, ...] = _CODE) -> Path | None:
        """Return the file beside the script, or else the only one of that name."""
        if _ABSOLUTE.match(name) and not any(self._paths(name, endings)):
            return self._moved(name, endings)
        found = list(dict.fromkeys(self._paths(name, endings)))
        is_beside = bool(found and self.folder and found[0] == (self.folder / name).resolve())
        return found[0] if is_beside or len(found) == 1 else None

    def _moved(self, name: str, endings: tuple[str, ...]) -> Path | None:
        """Return the project's file that fits the longest end of a path on another computer."""
        parts = [*filter(None, re.split(r"[\\/]", name))][1:]
        for tail in ("/".join(parts[k:]) for k in range(len(parts))):
            if not _ABSOLUTE.match(tail) and (found := self.path(tail, endings)):
                self.notes[f"{quoted(tail)} of this project stands for {quoted(name)}."] = None
                return found
        return None

    def elsewhere(self, name: str) -> str:
        """Return the path of the project's only file of this name, or else the name."""
        if self.path(name) or len(paths := self._by_name.get(name, [])) != 1:
            return name
        self.notes[f"{quoted(paths[0])} is not on the path, but is the only {quoted(name)}."] = None
        return paths[0]

    def definition(self, name: str) -> tuple[str, Function] | None:
        """Return the project's only R function of this name, with its file."""
        pattern = re.compile(rf"(?<![\w.$]){re.escape(name)}\s*(<<?-|=)\s*function")
        files = [file for file, text in self._texts.items() if pattern.search(text)]
        if len(files) != 1:
            return None
        nodes = [each for each in self.parsed(files[0]) or () if isinstance(each, Assign)]
        # The file's other values are asked for, but its own `pi` would pass for R's.
        if any(root_names(each.target) == ["pi"] for each in nodes):
            return None
        found = [each.value for each in nodes if root_names(each.target) == [name]]
        if len(found) != 1 or not isinstance(found[0], Function):
            return None
        note = f"{quoted(name)} is taken from {quoted(files[0])}, the only file that defines it."
        self.notes[note] = None
        return files[0], found[0]

    def users(self, names: Collection[str]) -> list[str]:
        """Return the project's files that name one of these functions, and do not define it."""
        found = []
        for file, text in self._texts.items():
            for name in map(re.escape, names):
                defines = (
                    rf"(def|class) {name}\b|{name}\s*(<-|=)\s*function|function\b.*\b{name}\s*\("
                )
                if re.search(rf"(?<![\w$]){name}\b", text) and not re.search(defines, text):
                    found.append(file)
        return sorted({*found})

    @cached_property
    def _texts(self) -> dict[str, str]:
        named, endings = self._by_name.items(), self.run.language.endings
        files = [file for name, paths in named if name.lower().endswith(endings) for file in paths]
        texts = {}
        for file in files if len(files) <= _MOST_SEARCHED else ():
            with suppress(ValueError):
                if path := self.path(file, endings):
                    texts[file] = read_text(path, keeps_prose=False)
        return texts

    @cached_property
    def _by_name(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        if self.root and self.folder and self._is_project:
            for folder, _, names in islice(os.walk(self.root), _MOST_FOLDERS):
                for name in names:
                    path = os.path.relpath(Path(folder, name), self.folder)
                    found.setdefault(name, []).append(Path(path).as_posix())
        return found

    def parsed(self, name: str) -> Body | None:
        """Return None if the file is not there, or cannot be read."""
        if (path := self.path(name)) is None:
            return None
        if path not in self._bodies and len(self._bodies) < MAX_FILES:
            self._bodies[path] = None
            with suppress(ValueError):
                check_size(text := read_text(path, keeps_prose=False))
                self.run.steps += len(text) // 40
                self._bodies[path] = self.run.language.parse(text)
        return self._bodies.get(path)

    def text_with(self, node: Syntax) -> str | None:
        """Return the text of the file in which this piece of code was found."""
        holding = (path for path, body in self._bodies.items() if node in walk(body or ()))
        return next((read_text(path, keeps_prose=False) for path in holding), None)

    def statements(self) -> Body:
        """Return those of all the files that have been parsed."""
        return tuple(each for body in self._bodies.values() for each in body or ())

    def table(self, name: Value, endings: tuple[str, ...] = _TABLES) -> str:
        if not isinstance(name, str):
            raise refuse(name, "a file's name")
        if (path := self.path(name, endings)) is None:
            kind = "a text table" if endings == _TABLES else "a file of JSON or YAML"
            raise Unreadable(f"{quoted(name)} is not {kind} in the script's folder or project")
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise Unreadable(f"{quoted(name)} is too large for a table of a model's values")
        text = read_text(path, keeps_prose=False)
        self.run.work(len(text) // 40)
        return text
