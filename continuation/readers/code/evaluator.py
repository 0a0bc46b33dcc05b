"""Work a script out with symbols in place of states. Nothing of it is run.

Whatever is not understood becomes `Unknown`, and so does all that is computed from it. Plots, fits
and files therefore do no harm unless the rates depend on them.
"""

import inspect
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from continuation.equations.graph import ZERO, Node, constant
from continuation.errors import InputError, quoted
from continuation.readers.code import syntax as s
from continuation.readers.code.calls import bind, completed, delayed, matched, spread
from continuation.readers.code.control import Control, Leave
from continuation.readers.code.effects import forget, forget_calls, forget_variables, spoil
from continuation.readers.code.language import Language
from continuation.readers.code.machine import ABSENT, MAX_STEPS, TooLong
from continuation.readers.code.neighbours import Neighbours
from continuation.readers.code.settings import Settings
from continuation.readers.code.standard.arrays import EVERYTHING
from continuation.readers.code.standard.forcing import at_a_time
from continuation.readers.code.values import (
    Array,
    Builtin,
    Closure,
    Input,
    Items,
    LimitError,
    Misfit,
    Outputs,
    Pairs,
    Scope,
    Solve,
    Unknown,
    Unreadable,
    Value,
    forced,
    integer,
    logical,
    real,
)

MAX_DEPTH = 120
_DEEPEST_RECURSION = 10
_MAKE_ZEROS = ("zeros", "zeros_like", "numeric")
_REACH_THE_CALLER = ("assignin", "evalin", "assign", "list2env")
_SPOKEN = {"row": "a matrix", "rows": "a matrix", "indexing": "an index", "a field": "a field"}
_SPOKEN |= {"add": "`+`", "sub": "`-`", "mul": "a product", "div": "a quotient", "pow": "a power"}


def _in_order(builtin: Builtin, pairs: Pairs) -> Pairs:
    """Match as R does: by the start of a name, and then by position among the names left."""
    parameters = list(inspect.signature(builtin.function).parameters.values())[1:]
    if any(each.kind is each.VAR_POSITIONAL for each in parameters):
        return pairs
    names = [each.name for each in parameters]
    given, rest = matched(names, completed(names, pairs))
    if any(not name for name, _ in rest):
        raise Unreadable(f"{quoted(builtin.name)} is not read with so many arguments")
    return [*given.items(), *rest]


def _with_a_rest(run: Control, value: Value, count: int, rest: int) -> list[Value]:
    """Return the values of `count` names, of which the one at `rest` takes all that is left."""
    parts = run.language.members(run, value)
    if len(parts) < count - 1:
        raise Misfit(f"there are {len(parts)} values for {count - 1} names")
    end = len(parts) - (count - 1 - rest)
    return [*parts[:rest], Items(tuple(parts[rest:end])), *parts[end:]]


class Evaluator(Control):
    """`on_solve` is told of each call of a solver, while the variables are as it would see them.

    `on_first_call` is told in the same way when the script itself first calls a function.
    """

    def __init__(
        self, language: Language, folder: Path | None, settings: Settings, share: float = math.inf
    ) -> None:
        super().__init__(language, settings)
        # How much of the work that is left may go to one statement.
        self.share = share
        self.neighbours = Neighbours(self, folder)
        self.on_solve: Callable[[Solve], None] = lambda solve: None
        self.on_first_call: Callable[[Closure, Pairs], None] = lambda closure, pairs: None
        self.closures: dict[s.Function, Closure] = {}
        self.called: set[s.Function] = set()
        self.helpers: set[s.Function] = set()
        # Where a file may have set variables unseen, and how many quantities there were then.
        self.loads: list[tuple[str, str, int]] = []
        # Each function that is handed to one that is not read, with that one's name and place.
        self.receivers: dict[s.Function, tuple[str, str]] = {}
        # How to solve each of odin's or simecol's models that the script has made and not yet run.
        self.unsolved: dict[int, Callable[[Evaluator], Value]] = {}
        # What is being indexed, by which index of how many: MATLAB's `end` asks.
        self.indexed: list[tuple[Value, int, int]] = []
        self.modules: dict[str, Scope] = {}
        self.classes: list[Scope] = []
        self.objects: list[Scope] = []
        self._depth = 0
        self._running: Counter[s.Function] = Counter()

    def script(self, body: s.Body) -> None:
        """People run scripts line by line, so one statement's failure does not end them."""
        for statement in body:
            # The statements of a sourced file each have a share of their own.
            left = self.deadline - self.steps
            if not (self.is_inside or self.callers):
                self.deadline = self.steps + self.share * max(1, MAX_STEPS - self.steps)
            try:
                self.evaluate(statement)
            except TooLong:
                if self.is_inside or self.callers:
                    raise
                self.deadline, self.line = math.inf, statement.line
                forget(self, (statement,), self.unknown("it takes too long to work out"))
            except Leave as leave:
                if self.is_inside:
                    raise
                forget(self, (statement,), leave.value or self.unknown("the script stops here"))
            finally:
                self.deadline = self.steps + left

    def run_file(self, name: str, scope: Scope) -> bool:
        """Work out another file's statements in `scope`. Return False if it cannot be read."""
        if (body := self.neighbours.parsed(name)) is None:
            return False
        with self.within(scope, name):
            self.script(body)
        return True

    def evaluate(self, node: s.Syntax | None) -> Value:
        value = self.evaluate_all(node)
        value = self.current(value.first if isinstance(value, Outputs) else value)
        return self.ledger.settled(value) if isinstance(value, Input) else value

    def evaluate_all(self, node: s.Syntax | None) -> Value:
        if node is None:
            return None
        self.work()
        self.line = node.line
        self._depth += 1
        try:
            if self._depth > MAX_DEPTH:
                raise LimitError(
                    f"{self.place}: nested too deeply: the limit is {MAX_DEPTH} levels"
                )
            return self._value(node)
        except Unreadable as error:
            return self.caught(error)
        finally:
            self._depth -= 1

    def _value(self, node: s.Syntax) -> Value:
        match node:
            case s.Literal(value=bool(holds)):
                return logical(holds)
            case s.Literal(value=int(number)):
                return integer(number)
            case s.Literal(value=float(number)):
                return constant(number) if math.isfinite(number) else self.unknown("is not finite")
            case s.Literal():
                return node.value
            case s.Name():
                return self.variable(node.name)
            case s.Operation():
                return self._operation(node)
            case s.Field():
                return self.language.field(self, self.evaluate(node.target), node.name)
            case s.Index():
                return self.element(self.evaluate(node.target), node.arguments, node.picks_one)
            case s.Call():
                return self._call(node)
            case s.Assign():
                value = self.current(self.evaluate_all(node.value))
                self.line = node.line
                self.assign(node.target, value, is_outer=node.is_outer)
                self._keep_head(node, value)
                return value
            case s.Function():
                closure = self.language.closure(self, node)
                if isinstance(closure, Closure) and not self.is_inside:
                    self.closures[node] = closure
                return closure
            case s.Compound():
                return self.block(node.body)
            case s.If():
                return self.condition(node)
            case s.Loop():
                return self.loop(node)
            case s.Try():
                return self.attempt(node)
            case s.Jump(word="stop"):
                raise Leave("stop")
            case s.Jump():
                raise Leave(node.word, self.evaluate_all(node.value))
            case s.Global():
                self.scope.globals.update(node.names)
                for name in node.names:
                    self.global_scope.variables.setdefault(name, self.missing(name))
                return None
        assert isinstance(node, s.Unsupported)
        problem = self.unknown(node.why)
        if node.is_statement and self.is_inside:
            raise Leave("stop", problem)
        forget(self, (node,), problem)
        return problem

    def variable(self, name: str) -> Value:
        value = self.find(name)
        if isinstance(value, Array | Items) and isinstance(now := self.current(value), Unknown):
            # What has been changed in an unknown way can still be given by the user.
            return now if self.is_inside and not now.is_steady else self.missing(name, now.reason)
        value = self.language.undefined(self, name) if value is ABSENT else value
        return self.missing(name) if value is ABSENT else value

    def _operation(self, node: s.Operation) -> Value:
        # A long sum leans left. Walking down that side keeps it from counting as nesting.
        spine = [node]
        while spine[-1].operands and isinstance(first := spine[-1].operands[0], s.Operation):
            spine.append(first)
        values = [self.evaluate(each) for each in spine[-1].operands[:1]]
        for each in reversed(spine):
            values += [self.evaluate(operand) for operand in each.operands[1:]]
            self.line = each.line
            values = [self.guarded(each.op, self.language.operators[each.op], *values)]
        return values[0]

    def guarded(self, name: str, function: Value, /, *args: Value, **named: Value) -> Value:
        """One of our own functions. Its failure is a fact about the script's arguments."""
        self.work()
        try:
            return function(self, *args, **named)
        except Unreadable as error:
            return self.caught(error)
        except LimitError:
            raise
        except InputError as error:
            return self.unknown(str(error))
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            what = _SPOKEN.get(name) or quoted(name)
            why = f"{what} is not read with these arguments, or their sizes do not fit"
            known = (each for each in (*args, *named.values()) if isinstance(each, Unknown))
            return next(known, self.caught(Misfit(why)))

    def _indices(self, target: Value, arguments: Sequence[s.Argument]) -> list[Value]:
        indices = []
        for position, argument in enumerate(arguments):
            if argument.name:
                raise Unreadable(f"the index {quoted(argument.name)} is not read")
            self.indexed.append((target, position, len(arguments)))
            try:
                indices.append(self.evaluate(argument.value) if argument.value else EVERYTHING)
            finally:
                self.indexed.pop()
        return indices

    def _to_be_indexed(self, target: Value) -> Value:
        """`p = abs(p)` was taken for one number, and may turn out to be several."""
        quantity = self.ledger.quantities.get(target) if isinstance(target, Node) else None
        if quantity and not quantity.problem and self.ledger.is_missing(target):
            return self.missing(quantity.name, f"{self.place}: it comes from missing values")
        return target

    def element(self, target: Value, arguments: Sequence[s.Argument], picks_one: bool) -> Value:
        target = self._to_be_indexed(target)
        indices = self._indices(target, arguments)
        if not picks_one and (
            value := at_a_time(self, target, indices, cuts=self.language.is_lazy)
        ):
            return value
        return self.guarded("indexing", self.language.element, target, indices, picks_one)

    def assign(self, target: s.Syntax, value: Value, *, is_outer: bool = False) -> None:
        if isinstance(target, s.Targets):
            count, rest = len(target.targets), target.rest
            if rest is None:
                parts = self.guarded("unpacking", self.language.unpacked, value, count)
            else:
                parts = self.guarded("unpacking", _with_a_rest, value, count, rest)
            for position, each in enumerate(target.targets):
                self.assign(each, parts if isinstance(parts, Unknown) else parts[position])
            return
        value = self.current(value.first if isinstance(value, Outputs) else value)
        if isinstance(target, s.Name):
            self.set(target.name, self.named(target.name, value), is_outer=is_outer)
        elif isinstance(target, s.Index | s.Field):
            self._assign_part(target, value, is_outer)

    def _assign_part(self, target: s.Index | s.Field, value: Value, is_outer: bool) -> None:
        whole, language = target.target, self.language
        old = self.find(whole.name) if isinstance(whole, s.Name) else self.evaluate(whole)
        if isinstance(old := self.current(old), Unknown) and language.has_references:
            # It may be a part of something that is known, as `x.flat` is.
            spoil(self, self.evaluate(getattr(whole, "target", None)), old)
        elif isinstance(old, Unknown) and isinstance(whole, s.Field):
            # Setting an element of a new field makes that field.
            record = self.evaluate(whole.target)
            if isinstance(record, Items) and not any(
                n.startswith(whole.name) for n in record.names
            ):
                old = None if language.is_lazy else ABSENT
        if isinstance(target, s.Field):
            if isinstance(old, Unknown) and isinstance(whole, s.Field) and not self.is_inside:
                old = ABSENT
            new = self.guarded("a field", language.with_field, old, target.name, value)
        else:
            try:
                held = self._to_be_indexed(old)
                parts = held, self._indices(held, target.arguments), value, target.picks_one
                new = self.guarded("indexing", language.with_element, *parts)
            except Unreadable as error:
                new = self.caught(error)
        if language.has_references and isinstance(old, Array | Items):
            self.change(whole, old, new)
        elif new is not old or (isinstance(new, Unknown) and not language.has_references):
            self.assign(whole, new, is_outer=is_outer)

    def _keep_head(self, node: s.Assign, value: Value) -> None:
        """An array that is too long to hold may still start a loop with its first element."""
        match node.target, node.value, real(value):
            case s.Name() as whole, s.Call(target=maker), Unknown():
                head = ZERO if getattr(maker, "name", "") in _MAKE_ZEROS else None
            case (
                s.Index(target=s.Name() as whole, arguments=(s.Argument(value=s.Literal() as at),)),
                _,
                Node() as number,
            ):
                head = number if at.value == self.first_index else None
            case _:
                return
        if head and isinstance(held := self.find(whole.name), Input) and held.is_unsized:
            held.head = head

    def change(self, holder: s.Syntax, old: Array | Items, new: Value) -> None:
        """Change an array or a list in place. Its new numbers are named after its `holder`."""
        name = holder.name if isinstance(holder, s.Name | s.Field) else ""
        self.mutated(old, new if isinstance(new, Unknown) else self.named(name, new))
        if isinstance(holder, s.Index) and isinstance(outer := holder.target, s.Name):
            whole = self.current(self.find(outer.name))
            if isinstance(whole, Array | Items):
                self.change(outer, whole, whole)

    def _call(self, node: s.Call) -> Value:
        if (value := self.language.special_form(self, node)) is not ABSENT:
            return value
        target = self.language.callee(self, node.target)
        pairs: Pairs = [(each.name, self._argument(target, each)) for each in node.arguments]
        self.line = node.line
        name = getattr(target, "module", "") or getattr(node.target, "name", "a function")
        try:
            pairs = spread(self, pairs)
            if isinstance(target, Closure | Builtin | Scope):
                result = self.call(target, pairs)
                if isinstance(target, Builtin) and isinstance(result, Unknown):
                    self.language.unread_call(self, node, target, pairs)
                return result
        except Unreadable:
            self._unread(name, node, target, pairs)
            raise
        self._unread(name, node, target, pairs)
        if isinstance(target, Unknown):
            return target
        is_steady = not pairs and "rand" not in name.lower()
        return self.unknown(f"{quoted(name)} is called, which is not read", is_steady=is_steady)

    def _argument(self, target: Value, argument: s.Argument) -> Value:
        if not self.language.is_lazy or isinstance(target, Builtin):
            return self.evaluate(argument.value)
        if isinstance(target, Closure):
            return delayed(self, argument.value)
        try:
            return self.evaluate(argument.value)
        except Leave as leave:
            # A function such as `tryCatch` may go on after an error in its argument.
            if leave.word != "stop":
                raise
            problem = leave.value or self.unknown("an argument stops with an error")
            if self.is_inside:
                raise Leave("stop", problem) from None
            return problem

    def _unread(self, name: str, node: s.Call, target: Value, pairs: Pairs) -> None:
        if name in self.language.loaders:
            self.load(name)
        elif name in self.language.meddlers:
            self.meddle(name, self.language.code_of(self, node))
        handed = [value for _, value in pairs if isinstance(value, Closure)]
        for closure in handed:
            self.receivers.setdefault(closure.function, (name, self.place))
        problem = self.unknown(
            f"it may be changed when {quoted(name)} is called, which is not read"
        )
        forget_calls(self, [target, *handed], problem)
        self.language.unread_call(self, node, target, pairs)

    def load(self, name: str) -> None:
        """Note that a file which is not read may set variables."""
        if self.is_inside:
            self.meddle(name)
        self.loads.append((self.place, name, len(self.ledger.quantities)))

    def meddle(self, name: str, code: str | None = None) -> None:
        problem = self.unknown(f"{quoted(name)} may set any variable, and is not read")
        if self.is_inside:
            raise Leave("stop", problem)
        forget_variables(self, code, problem, of_callers=name in _REACH_THE_CALLER)

    def call(self, target: Value, pairs: Pairs, *, fills_in: bool = False) -> Value:
        """With `fills_in`, an argument that has neither a value nor a default is a missing one."""
        if isinstance(target, Builtin):
            pairs = [(name, forced(value)) for name, value in pairs]
            if target.takes_pairs:
                return self.guarded(target.name, target.function, pairs)
            pairs = [(name.replace(".", "_"), value) for name, value in pairs]
            if self.language.is_lazy and any(name for name, _ in pairs):
                pairs = _in_order(target, pairs)
            named = {name: value for name, value in pairs if name}
            if len(named) < sum(bool(name) for name, _ in pairs):
                raise Unreadable(f"{quoted(target.name)} gets two arguments of one name")
            return self.guarded(
                target.name, target.function, *(v for n, v in pairs if not n), **named
            )
        if not isinstance(target, Closure):
            return self.guarded("a call", self.language.construct, target, pairs, fills_in)
        function = target.function
        if not self.is_inside:
            if function not in self.called:
                self.called.add(function)
                self.on_first_call(target, pairs)
            if self._running[function] >= _DEEPEST_RECURSION:
                raise Unreadable(f"{quoted(function.name)} calls itself too often")
        (self.helpers if self.is_inside and self.callers else self.called).add(function)
        scope = Scope(
            target.scope, is_inside=self.is_inside, shares_parent=function.kind == "nested"
        )
        self.callers.append(self.scope)
        self._running[function] += 1
        try:
            with self.within(scope, target.file):
                self.line = function.line
                bind(self, target, [*(("", each) for each in target.bound), *pairs], fills_in)
                self.language.entered(self, len(pairs))
                return self.body(function.body)
        finally:
            self.callers.pop()
            self._running[function] -= 1

    def body(self, body: s.Body) -> Value:
        """What a function's statements return."""
        with self.recording() as journal:
            try:
                self.block(body)
                return None
            except Leave as leave:
                if leave.word == "return":
                    return leave.value
                problem = leave.value or self.unknown("the function stops with an error here")
        if self.is_inside:
            raise Leave("stop", problem)
        self.spoil_written(journal, problem)
        return problem

    def solve(self, solve: Solve) -> Unknown:
        if not self.is_inside:
            self.solved += 1
            # The arguments are worked out once, before there are any states.
            extra = [
                (name, replace(each, is_steady=True) if isinstance(each, Unknown) else each)
                for name, each in solve.extra
            ]
            self.on_solve(replace(solve, extra=extra))
        return self.unknown("it is computed by a solver, which is not run")
