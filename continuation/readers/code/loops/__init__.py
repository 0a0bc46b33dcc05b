"""Loops that step a model by hand, as S[i + 1] = S[i] + dt*(...) does.

One turn maps x to x + dt*f(x) + O(dt^2), in Euler's method as in any other of one step. So the
states are the numbers that a turn leaves alone where dt is 0, and f is the slope there.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from continuation.equations import graph
from continuation.equations.graph import ONE, STATE, Node
from continuation.errors import quoted
from continuation.readers.clips import DROPPED
from continuation.readers.code import syntax as s
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.loops.histories import MARK, written_by
from continuation.readers.code.loops.limit import Limit, substituted
from continuation.readers.code.loops.nesting import check_outer
from continuation.readers.code.loops.steps import fixed_step, is_step, steps_in, with_times_fixed
from continuation.readers.code.loops.turn import Carried, Turn
from continuation.readers.code.quantities import Quantity
from continuation.readers.code.rates import Rates, with_initial
from continuation.readers.code.values import Unknown, Unreadable
from continuation.readers.formulas import TIME


def rates_of_loop(run: Evaluator, loop: s.Loop, around: Iterable[s.Loop]) -> Rates | Unknown | None:
    """Return None for a loop that steps nothing. The script's variables stay as they are."""
    rates = _attempt(run, loop, around, None)
    if isinstance(rates, Unknown) and (step := fixed_step(run, loop)):
        timed = _attempt(run, loop, around, step)
        return timed if isinstance(timed, Rates) else rates
    return rates


def _attempt(
    run: Evaluator, loop: s.Loop, around: Iterable[s.Loop], step: Node | None
) -> Rates | Unknown | None:
    """With a `step`, the loop's counters tell the time."""
    outer = run.callers, run.loops, run.notes
    run.notes, turn = {}, None
    try:
        with run.recording() as journal:
            turn = Turn(run, loop, step)
        run.line = loop.line
        return _rates(run, turn, loop, around)
    except Unreadable as error:
        run.line = loop.line
        return run.caught(error) if turn or _updated(loop.body, steps_in(loop)) else None
    finally:
        run.undo(journal)
        run.callers, run.loops, run.notes = outer


def _updated(body: s.Body, steps: Collection[str]) -> set[str]:
    """Return the variables that are set from themselves and a step, as a state is."""
    names = set()
    for node in s.walk(body):
        if isinstance(node, s.Assign):
            used = {each.partition(MARK)[0] for each in s.mentioned((node.value,))}
            own = {path[-1].partition(MARK)[0] for path in written_by(node.target)}
            names |= set() if used.isdisjoint(steps) else own & used
    return names


@dataclass(frozen=True)
class _Stepping:
    step: Node
    limit: Limit
    slopes: dict[Carried, Node]


def _stepping(run: Evaluator, carried: list[Carried], steps: Collection[str]) -> _Stepping | None:
    """Return the step that the most states agree on."""
    ledger, found = run.ledger, []
    moved = {e: e.new for e in carried if isinstance(e.new, Node) and e.new is not e.symbol}
    for leaf in ledger.reached([*moved.values()]):
        quantity = ledger.quantities[leaf]
        name = quantity.source.name if quantity.source else quantity.name
        if (is_step(name) or name in steps) and not ledger.varies(leaf):
            limit = Limit(ledger, leaf, [*moved.values()])
            kept = (e for e, new in moved.items() if limit.values.get(new) is e.symbol)
            slopes = {each: slope for each in kept if (slope := limit.slope(moved[each]))}
            found.append(_Stepping(leaf, limit, slopes))
    most = max((len(each.slopes) for each in found), default=0)
    best = [each for each in found if len(each.slopes) == most > 0]
    # Of dt and h = dt/m, the later is the one that is taken.
    sources = {*map(ledger.resolved, ledger.reached([each.step for each in best[-1:]]))}
    if any(ledger.resolved(each.step) not in sources for each in best):
        raise Unreadable("the loop has several steps of time")
    return best[-1] if best else None


def _stand_in(run: Evaluator, carried: Carried, limit: Limit, states: set[int]) -> Node:
    """Return what a number that is no state tends to, as N does to S + I + R."""
    if carried.new is carried.symbol and carried.first:
        return carried.first
    value = limit.values.get(carried.new) if isinstance(carried.new, Node) else None
    is_counted = isinstance(carried.new, Node) and run.ledger.counts_turns(carried.new)
    if (
        value
        and not is_counted
        and graph.inputs_used([run.ledger.resolved(value)], STATE) <= states
    ):
        return value
    return run.ledger.add(Quantity("", problem=_not_stepped(run, carried).reason))


def _not_stepped(run: Evaluator, carried: Carried) -> Unknown:
    if isinstance(carried.new, Unknown):
        return carried.new
    under = (run.ledger.quantities[leaf] for leaf in run.ledger.reached([carried.new]))
    why = f"{quoted(carried.name)} changes in a loop by more than a rate times the step"
    return next((Unknown(each.problem) for each in under if each.problem), run.unknown(why))


def _fix_times(run: Evaluator, turn: Turn, step: Node) -> None:
    news = {each: each.new for each in turn.carried if isinstance(each.new, Node)}
    fixed = with_times_fixed(run.ledger, [*news.values()], step)
    for each, new in zip(news, fixed, strict=True):
        each.new = new


def _rates(
    run: Evaluator, turn: Turn, loop: s.Loop, around: Iterable[s.Loop]
) -> Rates | Unknown | None:
    ledger, steps = run.ledger, steps_in(loop)
    if turn.step:
        _fix_times(run, turn, turn.step)
    stepping = _stepping(run, turn.carried, steps)
    slopes = stepping.slopes if stepping else {}
    updated = _updated(turn.body, steps)
    for each in turn.carried:
        if each.name in updated and each not in slopes and each.new is not each.symbol:
            return _not_stepped(run, each)
    clocks = [each for each, slope in slopes.items() if slope is ONE]
    states = [each for each in slopes if each not in clocks]
    if stepping is None or not states:
        return None
    news = [each.new for each in turn.carried if isinstance(each.new, Node) and each in states]
    if turn.step and (stepping.step is not turn.step or ledger.counts_turns(*news)):
        raise Unreadable("the counter of the loop is used as more than a time")
    for outer in around:
        check_outer(outer, loop, {each.variable for each in states})
    indices = {each.symbol.index for each in slopes}
    others = (each for each in turn.carried if each not in slopes)
    stand_ins = {each.symbol: _stand_in(run, each, stepping.limit, indices) for each in others}
    symbols = {each.symbol: graph.variable(STATE, k) for k, each in enumerate(states)}
    symbols |= {each.symbol: TIME + ledger.resolved(each.first or graph.ZERO) for each in clocks}
    nodes = substituted(
        ledger, substituted(ledger, [slopes[e] for e in states], stand_ins), symbols
    )
    for quantity in (ledger.quantities[leaf] for leaf in ledger.reached(nodes)):
        quantity.name = quantity.name.partition(MARK)[0]
        # As in dt/m, where m turns make up one step.
        if quantity.name in s.mentioned((loop.over,)) and loop.target:
            raise Unreadable(f"the rates depend on {quoted(quantity.name)}, a number of steps")
    notes = [
        f"The loop at {run.place} is read as the differential equations to which its steps tend "
        f"as `{ledger.quantities[stepping.step].name}` shrinks.",
        *run.notes,
        *[DROPPED] * stepping.limit.has_clips,
    ]
    names = [each.name for each in states]
    rates = Rates(nodes, names, names, {}, [*dict.fromkeys(notes)])
    return with_initial(run, rates, [each.first for each in states])
