"""One spelling of a command for a POSIX shell, cmd.exe and PowerShell."""

import os
import re
from collections.abc import Sequence

_BARE = re.compile(r"--\w+|-[0-9][0-9.e+-]*|[\w./][\w./=+-]*", re.ASCII)
# Double quotes are the only ones that all three know. Inside them sh still reads $ ` ! and a
# backslash before another or before the quote; cmd.exe % and !; PowerShell $ ` and curly quotes.
# On Windows, click expands wildcards however they were quoted.
_UNQUOTABLE = re.compile(r'["“”„$`%!*?\[]|\\\\|\\$')
# cmd.exe takes 8,191 characters, and the options need some.
_LONGEST = 7500


def portable_path(path: str) -> str:
    """With forward slashes, and no start that reads as an option or a home folder."""
    return ("./" if path.startswith(("-", "~")) else "") + path.replace(os.sep, "/")


def can_join(words: Sequence[str]) -> bool:
    quotable = all(word.isprintable() and not _UNQUOTABLE.search(word) for word in words)
    return quotable and len(join(words)) <= _LONGEST


def join(words: Sequence[str]) -> str:
    return " ".join(word if _BARE.fullmatch(word) else f'"{word}"' for word in words)
