"""What the evaluator must be told about a language."""

# ruff: noqa: B027 (a hook that one language needs is empty for the others)

from abc import ABCMeta, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar

from continuation.readers.code.machine import ABSENT
from continuation.readers.code.standard.arrays import field_of, with_field
from continuation.readers.code.syntax import Body, Call, Function, Syntax, texts_in
from continuation.readers.code.values import Array, Builtin, Closure, Pairs, Value, refuse

# The evaluator, which imports this module.
Run = Any


class Language(metaclass=ABCMeta):
    first_index: ClassVar[int] = 1
    # Operators and brackets by their names in the syntax tree, and functions by their own.
    operators: ClassVar[Mapping[str, Callable[..., Value]]]
    functions: ClassVar[Mapping[str, Builtin]]
    solvers: ClassVar[frozenset[str]]
    # Names by which a function's third argument is known to hold the states at each lag.
    delayed_states: ClassVar[frozenset[str]] = frozenset()
    # Functions that may set variables from another file, and those that may set any by its name.
    loaders: ClassVar[frozenset[str]]
    meddlers: ClassVar[frozenset[str]]
    # Arguments are evaluated when they are first used, and matched by the start of their names.
    is_lazy: ClassVar[bool] = False
    # Two names may hold one array or list, which changes in place.
    has_references: ClassVar[bool] = False
    expected: ClassVar[str]
    endings: ClassVar[tuple[str, ...]]

    @abstractmethod
    def parse(self, text: str) -> Body: ...

    @abstractmethod
    def undefined(self, run: Run, name: str) -> Value:
        """What a name means where no variable has it; `ABSENT` makes it a missing value."""

    @abstractmethod
    def element(self, run: Run, target: Value, indices: Sequence[Value], picks_one: bool) -> Value:
        """`target[indices]`."""

    @abstractmethod
    def with_element(
        self, run: Run, target: Value, indices: Sequence[Value], value: Value, picks_one: bool
    ) -> Value:
        """A copy of `target` with this element."""

    @abstractmethod
    def members(self, run: Run, value: Value) -> Sequence[Value]:
        """What a loop runs over."""

    def callee(self, run: Run, target: Syntax) -> Value:
        return run.evaluate(target)

    def special_form(self, run: Run, call: Call) -> Value:
        """The value of a call that does not simply evaluate its arguments; else `ABSENT`."""
        return ABSENT

    def unread_call(self, run: Run, call: Call, target: Value, pairs: Pairs) -> None:
        """Forget whatever a function that is not known may have changed."""

    def code_of(self, run: Run, call: Call) -> str | None:
        """A text that names each variable which a call of one of `meddlers` may set, if known."""
        return texts_in(call)

    def script(self, run: Run, body: Body) -> None:
        """Work out the file that is being read."""
        run.script(body)

    def closure(self, run: Run, function: Function) -> Value:
        return Closure(function, run.scope, run.file)

    def construct(self, run: Run, target: Value, pairs: Pairs, fills_in: bool) -> Value:
        """Call what is no function."""
        raise refuse(target, "a function")

    def entered(self, run: Run, count: int) -> None:
        """A function has been called with `count` arguments."""

    def field(self, run: Run, record: Value, name: str) -> Value:
        return field_of(run, record, name)

    def with_field(self, run: Run, record: Value, name: str, value: Value) -> Value:
        return with_field(run, record, name, value)

    def unpacked(self, run: Run, value: Value, count: int) -> Sequence[Value]:
        raise refuse(value, f"{count} values")

    def state_vector(self, array: Any, names: tuple[str, ...], is_open: bool) -> Value:
        """The states, as a solver hands them over."""
        return Array(array)

    def rates(self, run: Run, result: Value) -> Value:
        """The derivatives, among what the function returns."""
        return result
