"""One syntax tree for R, MATLAB and Python. As in R, a statement is an expression too."""

from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class Syntax:
    line: int


Body = tuple[Syntax, ...]


@dataclass(frozen=True, eq=False)
class Literal(Syntax):
    """Only Python has integers."""

    value: bool | int | float | str | None


@dataclass(frozen=True, eq=False)
class Name(Syntax):
    name: str


@dataclass(frozen=True, eq=False)
class Operation(Syntax):
    """An operator, or a bracketed list. `op` is a key of the language's `functions`."""

    op: str
    operands: Body


@dataclass(frozen=True, eq=False)
class Argument(Syntax):
    """In a call, a value; in a function's header, a default. A `name` of `*` or `**` spreads."""

    name: str
    value: Syntax | None


@dataclass(frozen=True, eq=False)
class Call(Syntax):
    target: Syntax
    arguments: tuple[Argument, ...]


@dataclass(frozen=True, eq=False)
class Index(Syntax):
    """`picks_one` is R's `[[` and MATLAB's `{`."""

    target: Syntax
    arguments: tuple[Argument, ...]
    picks_one: bool = False


@dataclass(frozen=True, eq=False)
class Field(Syntax):
    target: Syntax
    name: str


@dataclass(frozen=True, eq=False)
class Targets(Syntax):
    """The left side of `S, I, R = y`. `rest` is the position of Python's `*name`."""

    targets: Body
    rest: int | None = None


@dataclass(frozen=True, eq=False)
class Assign(Syntax):
    target: Syntax
    value: Syntax
    is_outer: bool = False


@dataclass(frozen=True, eq=False)
class Compound(Syntax):
    body: Body


@dataclass(frozen=True, eq=False)
class If(Syntax):
    test: Syntax
    then: Body
    otherwise: Body


@dataclass(frozen=True, eq=False)
class Loop(Syntax):
    """`for target in over`; or, without a target, `while over`."""

    target: Syntax | None
    over: Syntax
    body: Body


@dataclass(frozen=True, eq=False)
class Try(Syntax):
    """`handler` holds all that may run after an error in `body`."""

    body: Body
    handler: Body


@dataclass(frozen=True, eq=False)
class Jump(Syntax):
    """`word` is return, break, continue or stop."""

    word: str
    value: Syntax | None = None


@dataclass(frozen=True, eq=False)
class Function(Syntax):
    """`kind` is function, anonymous, nested, class, static, of a class, or property."""

    name: str
    parameters: tuple[Argument, ...]
    body: Body
    kind: str = "function"


@dataclass(frozen=True, eq=False)
class Global(Syntax):
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Unsupported(Syntax):
    """A construct that is not read. A statement `may_set` names, and may do anything in a model."""

    why: str
    may_set: tuple[str, ...] = field(default=())
    is_statement: bool = False


@dataclass(frozen=True, eq=False)
class Invalid(Unsupported):
    """A statement that its language would not take either."""


@dataclass(frozen=True, eq=False)
class Tilde(Unsupported):
    """R's `y ~ x`, by which odin compares a model with data."""


def first_invalid(body: Body) -> Invalid | None:
    return next((each for each in walk(body) if isinstance(each, Invalid)), None)


def walk(roots: Body, *, into_functions: bool = True) -> Iterator[Syntax]:
    pending = list(reversed(roots))
    while pending:
        yield (node := pending.pop())
        if into_functions or not isinstance(node, Function):
            for part in reversed(vars(node).values()):
                parts = reversed(part) if isinstance(part, tuple) else (part,)
                pending += (each for each in parts if isinstance(each, Syntax))


def root_names(target: Syntax | None) -> list[str]:
    """The variables that an assignment to `target` changes."""
    while isinstance(target, Index | Field):
        target = target.target
    if isinstance(target, Targets):
        return [name for each in target.targets for name in root_names(each)]
    return [target.name] if isinstance(target, Name) else []


def assigned(body: Body, *, wholly: bool = False) -> list[str]:
    """The variables that `body` sets; with `wholly`, not those of which it sets only a part."""
    names: list[str] = []
    for node in walk(body, into_functions=False):
        if isinstance(node, Assign | Loop):
            is_part = isinstance(node.target, Index | Field)
            names += [] if wholly and is_part else root_names(node.target)
        elif isinstance(node, Unsupported):
            names += node.may_set
    return list(dict.fromkeys(names))


def mentioned(body: Body) -> set[str]:
    """Names, fields and short texts: whatever may name a function."""
    nodes = list(walk(body))
    texts = {str(each.value) for each in nodes if isinstance(each, Literal)}
    return texts | {each.name for each in nodes if isinstance(each, Name | Field)}


def called(node: Syntax | None) -> str:
    """The name of the function or method that this calls, or else the empty name."""
    return getattr(node.target, "name", "") if isinstance(node, Call) else ""


def texts_in(call: Call) -> str | None:
    """The texts from which a call such as `eval` makes code; or None, if it uses a variable."""
    nodes = list(walk(call.arguments))
    callees = {each.target for each in nodes if isinstance(each, Call)}
    if not nodes or any(isinstance(each, Name) and each not in callees for each in nodes):
        return None
    texts = [str(each.value) for each in nodes if isinstance(each, Literal)]
    return " ".join([*texts, "".join(texts)])


def returns(body: Body) -> bool:
    nodes = walk(body, into_functions=False)
    return any(isinstance(each, Jump) and each.word == "return" for each in nodes)


def positional(*values: Syntax) -> tuple[Argument, ...]:
    return tuple(Argument(value.line, "", value) for value in values)
