"""What a variable of a script may hold. A number is a node of the expression graph."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations.graph import Node, constant
from continuation.errors import InputError
from continuation.readers.code.syntax import Function

MAX_ELEMENTS = 20_000
_LONGEST_REASON = 200

# A Node, a str, None, a slice, or one of the classes below.
Value = Any
Names = tuple[str, ...]


class Type(IntEnum):
    """The type of a number. Numbers that are put in one array take the highest of their types."""

    LOGICAL = 0
    INTEGER = 1
    REAL = 2


@dataclass(frozen=True)
class Discrete:
    """A truth value or an integer. A bare `Node` is a real number."""

    node: Node
    type: Type


@dataclass(frozen=True)
class Unknown:
    """What could not be worked out. It stops the reading only if the rates come to depend on it.

    One that `is_steady` cannot depend on a state, so the user may give its value.
    """

    reason: str
    is_steady: bool = False
    # The first number of a range that is too long to hold, or whose end is unknown.
    start: float | None = None
    # Sizes do not fit, as they may with another number of states.
    is_misfit: bool = False


class Unreadable(Exception):
    """Makes the value in hand `Unknown`. The cause is text, or an earlier `Unknown`."""

    def __init__(self, cause: str | Unknown) -> None:
        self.cause = cause


class Misfit(Unreadable):
    """The sizes of arrays do not fit."""


class LimitError(InputError):
    """Ends the whole reading."""


@dataclass(eq=False)
class Input:
    """Something that the file uses and does not give: a number, or a vector or record of them."""

    name: str
    reason: str = ""
    is_named: bool = True
    # The dotted name of what Python imports.
    module: str = ""
    # It is the whole result of something that is not read.
    is_unsized: bool = False
    start: float | None = None
    # The first element, if the script has set it in an array that is too long to hold.
    head: Node | None = None
    # Where the slider or the option that asks for it starts.
    default: Node | str | None = None
    is_function_of_time: bool = False
    members: dict[object, "Input"] = field(default_factory=dict)
    node: Node | None = None

    def member(self, key: str | tuple[int, ...]) -> "Input":
        if key not in self.members:
            name = key if isinstance(key, str) else element_name(self.name, key)
            self.members[key] = Input(name, self.reason, is_named=False)
        return self.members[key]


@dataclass(eq=False)
class Scope:
    """Variables. A Python class or object is one too, and so is an environment of R."""

    parent: "Scope | None" = None
    variables: dict[str, Value] = field(default_factory=dict)
    globals: set[str] = field(default_factory=set)
    # Made while the rates were computed.
    is_inside: bool = False
    shares_parent: bool = False

    def chain(self) -> list["Scope"]:
        scopes = [self]
        while scopes[-1].parent is not None:
            scopes.append(scopes[-1].parent)
        return scopes


BIRTHS = count()


@dataclass(eq=False)
class Cell(Scope):
    """The memory that Python's aliases and views share. Its one variable has the empty name."""

    birth: int = field(default_factory=BIRTHS.__next__)
    # What it holds until it is first changed.
    first: Value = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Container:
    """`seen` is what its cell held when it was last looked at.

    One that `is_open` may have more names than are known, perhaps for a `reason`.
    """

    is_open: bool = False
    reason: str = ""
    cell: Cell = field(default_factory=Cell)
    seen: Value = None


@dataclass(frozen=True, eq=False)
class Array(Container):
    """Numbers of one type. A view has the `places` of its elements in its cell.

    In R, a vector may have `names`, and a matrix `dimnames`.
    """

    data: NDArray[Any]
    names: Names = ()
    dimnames: tuple[Names, Names] = ((), ())
    places: NDArray[Any] | None = None

    def __post_init__(self) -> None:
        check_count(self.data.size)
        if len(types := set(map(type_of, self.data.flat))) > 1:
            object.__setattr__(self, "data", cast(self.data, max(types)))

    @property
    def type(self) -> Type:
        return type_of(self.data.flat[0]) if self.data.size else Type.REAL


@dataclass(frozen=True, eq=False)
class Items(Container):
    """Anything, in order and perhaps by name: a list, tuple, dict, struct or cell array.

    One that `is_atomic` is a vector of R that holds text or unknown values.
    """

    values: tuple[Value, ...]
    names: Names = ()
    is_atomic: bool = False
    is_tuple: bool = False
    size: int = field(init=False)

    def __post_init__(self) -> None:
        # Inner lists count too, since each level of nesting can double what is walked.
        inner = sum(each.size for each in self.values if isinstance(each, Items))
        object.__setattr__(self, "size", len(self.values) + inner)
        check_count(self.size)


@dataclass(frozen=True, eq=False)
class Frame:
    """A data frame of R or pandas. Each column is a vector of numbers or of text."""

    columns: tuple[Array | Items, ...]
    names: Names
    row_names: Names = ()


@dataclass(frozen=True)
class Outputs:
    """The several results of a MATLAB function, and what it gives if only one is asked for."""

    values: tuple[Value, ...]
    alone: Value = None

    @property
    def first(self) -> Value:
        return self.values[0] if self.alone is None else self.alone


@dataclass(eq=False)
class Promise:
    """An argument in R, which is evaluated when it is first used."""

    work_out: Callable[[], Value] | None
    value: Value = None

    def forced(self) -> Value:
        if work_out := self.work_out:
            self.work_out, self.value = None, Unknown("an argument's default depends on itself")
            self.value = work_out()
        return self.value


@dataclass(frozen=True, eq=False)
class Closure:
    function: Function
    scope: Scope
    file: str = ""
    bound: tuple[Value, ...] = ()
    defaults: dict[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class Builtin:
    """`function(run, *arguments, **named)`. A name may be any text, so `run` is positional-only."""

    name: str
    function: Callable[..., Value]
    # It gets the arguments as one list of (name, value): their order matters.
    takes_pairs: bool = False
    # The dotted name of what Python imports.
    module: str = ""


Pairs = Sequence[tuple[str, Value]]


@dataclass(frozen=True)
class Solve:
    """A call of a solver. `problem` says why its function is not the whole model."""

    function: Value
    initial: Value
    times: Value = None
    extra: Pairs = ()
    is_time_first: bool = True
    problem: str = ""
    note: str = ""
    # With these, the function also gets a matrix of the states at each of them.
    lags: Sequence[Node] = ()
    past: str = ""
    # No solver would take the function as it stands, so it may return a plain vector.
    is_bare: bool = False


def check_count(count: float) -> None:
    if count > MAX_ELEMENTS:
        raise Unreadable(f"an array is too long: the limit is {MAX_ELEMENTS:,} elements")


def element_name(stem: str, position: Sequence[int]) -> str:
    return stem + "_" * stem[-1:].isdigit() + "_".join(map(str, position))


def objects(numbers: Sequence[Node | Discrete]) -> NDArray[Any]:
    return np.array(numbers, dtype=object)


def type_of(number: Value) -> Type:
    return number.type if isinstance(number, Discrete) else Type.REAL


def real(value: Value) -> Value:
    return value.node if isinstance(value, Discrete) else value


def typed(number: Node | Discrete, type_: Type) -> Node | Discrete:
    return real(number) if type_ is Type.REAL else Discrete(real(number), type_)


def integer(value: float) -> Discrete:
    return Discrete(constant(value), Type.INTEGER)


def logical(holds: object) -> Discrete:
    return Discrete(constant(bool(holds)), Type.LOGICAL)


def cast(data: NDArray[Any], type_: Type = Type.REAL) -> NDArray[Any]:
    """Return the same numbers with another type."""
    return objects([typed(each, type_) for each in data.flat]).reshape(data.shape)


def forced(value: Value) -> Value:
    return value.forced() if isinstance(value, Promise) else value


def copied(value: Array | Items) -> Array | Items:
    """Return the same content in memory of its own."""
    own = replace(value, cell=Cell(), seen=None)
    return replace(own, places=None) if isinstance(own, Array) else own


def kind_of(value: Value) -> str:
    kinds = {str: "text", Items: "a list", Closure: "a function", Builtin: "a function"}
    kinds |= {Discrete: "a number", Frame: "a data frame"}
    kinds |= {Node: "a number", Array: "an array", Input: "a value that the file does not give"}
    return kinds.get(type(value), "an empty value" if value is None else "an object")


def refuse(value: Value, wanted: str) -> Unreadable:
    if isinstance(value, Unknown):
        return Unreadable(value)
    if isinstance(value, Input):
        # A value that is built up in many steps would repeat its cause at each.
        if len(value.reason) > _LONGEST_REASON:
            return Unreadable(Unknown(value.reason))
        why = f" ({value.reason})" * bool(value.reason)
        return Unreadable(f"`{value.name}` must be {wanted}, and the file does not give it{why}")
    return Unreadable(f"{kind_of(value)} is used where {wanted} is needed")
