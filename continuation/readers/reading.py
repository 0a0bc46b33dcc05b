"""What a reader is asked for, and what it has to say beside the model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from continuation.advice import FrontEnd, front_end, option
from continuation.errors import InputError, abridged
from continuation.readers.description import Description

# The value of a parameter that a file uses and does not give.
MISSING = "?"
MAX_SOURCE_CHARACTERS = 500_000


class NoSystem(InputError):
    """The file holds nothing that could be a model."""


@dataclass(frozen=True)
class Request:
    """`given` names what has a value from elsewhere. `folder` holds files that code may name."""

    system: int | None = None
    given: Collection[str] = ()
    folder: Path | None = None
    # Code may need the values themselves, for a size or a branch.
    values: Mapping[str, float | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """`reasons` says, for some missing values, why the file's own could not be taken."""

    description: Description
    notes: Sequence[str] = ()
    reasons: Mapping[str, str] = field(default_factory=dict)
    # The missing values that are written as functions, each with its argument, such as "time".
    functions: Mapping[str, str] = field(default_factory=dict)
    systems: int = 1
    # The given values that have been built into the equations.
    settled: Sequence[str] = ()
    # The states whose initial values could not be read.
    unset: Sequence[str] = ()


def usable_initial(
    known: Mapping[str, float], unknown: Sequence[str], given: Collection[str]
) -> tuple[dict[str, float], list[str]]:
    """Return the initial values to keep, and a note.

    A state without one starts at 0. So a part would give a closed population the wrong size, and
    is kept only for a user who is filling in the rest.
    """
    names = {each.removesuffix("(0)") for each in given if each.endswith("(0)")}
    lacking = [each for each in unknown if each not in names]
    if not (known and lacking):
        return dict(known), []
    note = f"The file gives no initial value that can be read for {abridged(lacking)}"
    if names:
        return dict(known), [f"{note}, so 0 is taken."]
    return {}, [f"{note}, so its others wait until you give {option('load_initial', lacking[0])}."]


def check_size(text: str, limit: int = MAX_SOURCE_CHARACTERS) -> None:
    if len(text) > limit:
        raise InputError(
            f"too large: the limit is {limit:,} characters; copy the model to a file of its own"
        )


def choose_system(lines: Sequence[int], request: Request) -> tuple[int, list[str]]:
    """The position of the system to read, among those that start at `lines`; and a note."""
    number = 1 if request.system is None else request.system
    listed = ", ".join(map(str, lines[:12])) + ", ..." * (len(lines) > 12)
    if not 1 <= number <= len(lines):
        raise InputError(
            f"has no system {number}: it has {len(lines)}, at line{'s' * (len(lines) > 1)} {listed}"
        )
    note = (
        f"The file has {len(lines)} systems, at lines {listed}. The first is read; "
        f"{option('system', 'K')} picks another."
    )
    # The page shows the choice of system by itself.
    is_unasked = request.system is None and front_end() is not FrontEnd.PAGE
    return number - 1, [note] if len(lines) > 1 and is_unasked else []


def among_systems(error: InputError, count: int) -> InputError:
    """Return an error in one of the file's systems, with word of the others if there are any."""
    if count < 2:
        return error
    others = f"the file has {count} systems; {option('system', 'K')} picks another"
    return InputError(f"{error} ({others})", code=error.code, systems=count)
