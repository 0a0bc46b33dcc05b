"""The models of the package simecol, whose slots may be changed before `sim` solves them."""

from collections.abc import Callable
from functools import partial

from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.r.solvers import SOLVERS
from continuation.readers.code.values import Input, Items, Pairs, Solve, Unreadable, Value

_SLOTS = ("main", "parms", "times", "init", "solver")


def _slots(model: Value) -> dict[str, Value]:
    if not (isinstance(model, Items) and "main" in model.names):
        raise Unreadable(getattr(model, "reason", "") or "this is read only for simecol's models")
    return dict(zip(model.names, model.values, strict=True))


def _solved(slots: dict[str, Value], run: Evaluator) -> Value:
    is_plain = slots.get("solver", "rk4") in SOLVERS and not slots.keys() - _SLOTS
    problem = "`odeModel` is read with only main, parms, times, init and a solver's name"
    values = [("", slots.get("parms", Input("parms")))]
    parts = slots.get("main"), slots.get("init"), slots.get("times"), values
    return run.solve(Solve(*parts, problem="" if is_plain else problem))


def _model(run: Evaluator, pairs: Pairs) -> Value:
    slots = dict(pairs)
    run.unsolved[id(slots.get("main"))] = partial(_solved, slots)
    return Items(tuple(slots.values()), tuple(slots))


def _new(run: Evaluator, pairs: Pairs) -> Value:
    if not pairs or pairs[0][1] != "odeModel":
        raise Unreadable("`new` is called, which is read only for simecol's `odeModel`")
    return _model(run, pairs[1:])


def _slot(name: str, run: Evaluator, pairs: Pairs) -> Value:
    return _slots(pairs[0][1] if pairs else None).get(name)


def _with_slot(name: str, run: Evaluator, pairs: Pairs) -> Value:
    slots = _slots(pairs[0][1])
    run.unsolved.pop(id(slots["main"]), None)
    return _model(run, [*(slots | {name: pairs[-1][1]}).items()])


def _sim(run: Evaluator, pairs: Pairs) -> Value:
    try:
        slots = _slots(pairs[0][1] if pairs else None)
    except Unreadable as error:
        # What was made is not what is solved.
        for key, solve in [*run.unsolved.items()]:
            if isinstance(solve, partial) and solve.func is _solved:
                del run.unsolved[key]
                main = solve.args[0].get("main")
                run.solve(Solve(main, None, problem=f"what `sim` solves is not known ({error})"))
        raise
    run.unsolved.pop(id(slots["main"]), None)
    _solved(slots, run)
    return Items(tuple(slots.values()), tuple(slots))


OF_PAIRS: dict[str, Callable[..., Value]] = {
    "odeModel": _model,
    "new": _new,
    "sim": _sim,
    **{name: partial(_slot, name) for name in _SLOTS},
    **{f"{name}<-": partial(_with_slot, name) for name in _SLOTS},
}
