"""Blocks, conditions and loops."""

from abc import ABCMeta, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

from continuation.equations.graph import ONE, ZERO, Node
from continuation.readers.code import syntax
from continuation.readers.code.branches import decided, joined
from continuation.readers.code.effects import forget
from continuation.readers.code.language import Language
from continuation.readers.code.machine import ABSENT, Journal, Machine
from continuation.readers.code.settings import Settings
from continuation.readers.code.standard.library import truth_of
from continuation.readers.code.syntax import Body, If, Jump, Literal, Loop, Syntax, Try
from continuation.readers.code.values import (
    Builtin,
    Closure,
    Input,
    Items,
    Unknown,
    Unreadable,
    Value,
    real,
)

MAX_TURNS = 10_000
# A loop of the script that takes more is a simulation or a fit, and is given up.
_STEPS_FOR_A_SCRIPT_LOOP = 20_000
_MOST_LOOKED_UP = 30


class Leave(Exception):
    """A return, break, continue or stop on its way out."""

    def __init__(self, word: str, value: Value = None) -> None:
        self.word, self.value = word, value


def _is_cut_off(above: Syntax, statement: Syntax) -> bool:
    """Whether it starts with a sign, as the second line of a formula does."""
    while isinstance(above, syntax.Assign | syntax.Operation) and isinstance(
        statement, syntax.Operation
    ):
        if statement.op in ("neg", "plus") or not statement.operands:
            return bool(statement.operands)
        statement = statement.operands[0]
    return False


def _looks_up(node: Syntax) -> bool:
    """Whether it is a `for` that may return and has no other way out, as over a table of times."""
    if not (isinstance(node, Loop) and node.target):
        return False
    nodes = syntax.walk(node.body, into_functions=False)
    words = {each.word for each in nodes if isinstance(each, Jump)}
    return "return" in words and words.isdisjoint(("break", "continue"))


def _is_imported(value: Value) -> bool:
    return isinstance(value, Builtin | Closure) or bool(getattr(value, "module", ""))


class Control(Machine, metaclass=ABCMeta):
    def __init__(self, language: Language, settings: Settings) -> None:
        super().__init__(language.first_index, settings)
        self.language = language
        self.solved = 0
        self.on_loop: Callable[[Loop], None] = lambda loop: None

    @abstractmethod
    def evaluate(self, node: Syntax | None) -> Value: ...

    @abstractmethod
    def assign(self, target: Syntax, value: Value, *, is_outer: bool = False) -> None: ...

    def block(self, body: Body) -> Value:
        value = None
        for position, statement in enumerate(body):
            rest = body[position + 1 :]
            if isinstance(statement, If) and syntax.returns((statement,)):
                # So that both branches end in a return, whose values can be joined.
                return self.condition(statement, rest)
            if self.is_inside and _looks_up(statement) and (turns := self._unrolled(statement)):
                return self.block((*turns, *rest))
            if self.is_inside and position and _is_cut_off(body[position - 1], statement):
                self.line = statement.line
                self.notes[
                    f"The terms at {self.place} start a statement of their own, so the code does "
                    "not add them to the line above, and nor does the model."
                ] = None
            value = self.evaluate(statement)
        return value

    def _unrolled(self, loop: Syntax) -> Body:
        """Return its turns one after another, so that each may return on a condition of its own."""
        assert isinstance(loop, Loop) and loop.target
        try:
            members = self.language.members(self, self.evaluate(loop.over))
        except Unreadable:
            return ()
        sets = (syntax.Assign(loop.line, loop.target, Literal(loop.line, e)) for e in members)
        turns = tuple(each for first in sets for each in (first, *loop.body))
        return turns if len(members) <= _MOST_LOOKED_UP else ()

    def _test(self, test: Syntax, *, matters: bool = True) -> Node | Unknown:
        spends, self.ledger.spends = self.ledger.spends, self.ledger.spends and matters
        try:
            node = truth_of(self, self.evaluate(test))
            if (holds := decided(self, node)) is not None:
                return ONE if holds else ZERO
            if not self.is_inside:
                self.ledger.number(node, "a condition")
            return node
        except Unreadable as error:
            return self.caught(error)
        finally:
            self.ledger.spends = spends

    def condition(self, node: If, rest: Body = ()) -> Value:
        test = self._test(node.test, matters=not _only_checks(node))
        if (holds := decided(self, test)) is not None:
            return self.block((*(node.then if holds else node.otherwise), *rest))
        (first, then), (second, otherwise) = (
            self._tried((*body, *rest)) for body in (node.then, node.otherwise)
        )
        self.line = node.line
        # A branch that ends in an error is not one that the model takes.
        if "stop" in (first.word, second.word):
            first, then = second, otherwise = (
                (first, then) if second.word == "stop" else (second, otherwise)
            )
        for scope, name in then | otherwise:
            # Where a branch sets nothing, the name still means what it does in a scope around.
            held = (each.variables[name] for each in scope.chain() if name in each.variables)
            old = next(held, ABSENT)
            sides = [each.get((scope, name), old) for each in (then, otherwise)]
            # To use what a branch has left unset is an error. R would look among the session's.
            if self.is_inside and not self.language.is_lazy and not isinstance(test, Unknown):
                sides = [each for each in sides if each is not ABSENT] or sides
            value = joined(self, test, sides[0], sides[-1])
            if value is not ABSENT:
                self.write(scope, name, self.named(name, value) if then is not otherwise else value)
        value = joined(self, test, first.value, second.value)
        if first.word != second.word:
            why = self.unknown("a loop or function is left on a condition that cannot be decided")
            if not self.is_inside and not (first.word and second.word):
                return why
            raise Leave("stop", test if isinstance(test, Unknown) else why)
        if first.word:
            raise Leave(first.word, value)
        return value

    def _tried(self, body: Body) -> tuple[Leave, Journal]:
        """How a branch ends and what it sets, leaving all as it was."""
        with self.recording() as journal:
            try:
                ending = Leave("", self.block(body))
            except Leave as leave:
                ending = leave
        if ending.word == "stop" and ending.value is not None and self.is_inside:
            # Not the author's error, but something that is not read.
            self.undo(journal)
            raise ending
        return ending, self.undo(journal)

    def loop(self, node: Loop) -> None:
        steps, solved, problem = self.steps, self.solved, None
        self.loops += 1
        with self.recording() as journal:
            try:
                self.on_loop(node)
                for turn, _ in enumerate(self._turns(node)):
                    if turn == MAX_TURNS:
                        raise Unreadable(f"a loop is too long: the limit is {MAX_TURNS:,} turns")
                    if not self._turn(node.body):
                        break
                    is_long = self.steps - steps > _STEPS_FOR_A_SCRIPT_LOOP
                    if not self.is_inside and (is_long or self.solved > solved):
                        raise Unreadable("it is set in a loop that is not followed to its end")
            except Unreadable as error:
                self.line = node.line
                problem = replace(self.caught(error), is_steady=False)
            finally:
                self.loops -= 1
        if problem is None:
            return
        if self.is_inside and syntax.returns(node.body):
            raise Leave("stop", problem)
        self.spoil_written(journal, problem)
        forget(self, node.body, problem)

    def spoil_written(self, journal: Journal, problem: Unknown) -> None:
        for scope, name in list(journal):
            self.write(scope, name, self.named(name, problem))

    def attempt(self, node: Try) -> None:
        """Anything unknown in the body may have been an error, after which the handler runs."""
        doubts, ending = self.doubts, None
        # As where values are taken from a fit's parameters, or else from a tuple.
        held = (self.find(name) for name in syntax.mentioned((*node.body, *node.handler)))
        is_steady = self.is_inside and all(map(self._is_steady, held))
        with self.recording() as journal:
            try:
                self.block(node.body)
            except Leave as leave:
                ending = leave
        has_failed = ending is not None and ending.word == "stop"
        if self.doubts == doubts and has_failed:
            self.block(node.handler)
            return
        if self.doubts > doubts:
            self.line = node.line
            why = "it depends on whether this `try` fails, which is not known"
            problem = self.unknown(why, is_steady=is_steady)
            if self.is_inside and (has_failed or syntax.returns(node.handler)):
                raise Leave("stop", (ending and has_failed and ending.value) or problem)
            # What is imported is known by its name, whether or not it is installed.
            imports = {n for (scope, n) in journal if _is_imported(scope.variables.get(n))}
            kept = {name: self.find(name, forces=False) for name in imports}
            self.spoil_written(journal, problem)
            forget(self, node.handler, problem)
            for name, value in kept.items():
                self.set(name, value)
        if ending and not has_failed:
            raise ending

    def _is_steady(self, value: Value) -> bool:
        """Return whether a variable's value surely holds neither a state nor time."""
        if isinstance(value := real(value), Node):
            return not self.ledger.varies(value)
        if isinstance(value := self.current(value), Items):
            return all(map(self._is_steady, value.values))
        return value is ABSENT or isinstance(value, Input)

    def _turn(self, body: Body) -> bool:
        try:
            self.block(body)
        except Leave as leave:
            if leave.word not in ("break", "continue"):
                raise
            return leave.word == "continue"
        return True

    def _turns(self, node: Loop) -> Iterator[None]:
        try:
            if node.target is not None:
                for member in self.language.members(self, self.evaluate(node.over)):
                    self.work()
                    self.assign(node.target, member)
                    yield
                return
            while holds := decided(self, test := self._test(node.over)):
                yield
            if holds is None:
                why = "`while` tests a state, time or a missing value"
                raise Unreadable(test if isinstance(test, Unknown) else why)
        except Unreadable as error:
            problem = self.caught(error)
            if self.is_inside:
                raise Leave("stop", problem) from None
            # One turn may still show how the solver is called.
            for name in syntax.root_names(node.target):
                self.set(name, Input(name, problem.reason))
            yield
            raise Unreadable(problem) from None


def _only_checks(node: If) -> bool:
    """Whether all that it can do is to stop with an error."""
    return all(
        (isinstance(each, Jump) and each.word == "stop")
        or (isinstance(each, If) and _only_checks(each))
        for each in (*node.then, *node.otherwise)
    )
