"""The calls of SciPy's solvers."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from continuation.equations.graph import ZERO
from continuation.errors import quoted
from continuation.readers.code.calls import UNKNOWN_ARGUMENTS, matched
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.python.numeric import copy, members
from continuation.readers.code.values import (
    Builtin,
    Input,
    Items,
    Pairs,
    Scope,
    Solve,
    Unknown,
    Value,
)

# Each solver's arguments in their order. Those after the model's change only how it is solved.
_ODEINT = "func y0 t args Dfun col_deriv full_output ml mu rtol atol tcrit h0 hmax hmin ixpr mxstep"
_ODEINT += " mxhnil mxordn mxords printmessg tfirst"
_SOLVE_IVP = "fun t_span y0 method t_eval dense_output events vectorized args first_step max_step"
_SOLVE_IVP += " min_step rtol atol jac jac_sparsity lband uband"
_CALL = "[call]"


def _given(
    run: Evaluator, name: str, formals: str, pairs: Pairs
) -> tuple[Mapping[str, Value], str]:
    """The first argument is the function, which may be an object that can be called."""
    given, rest = matched(formals.split(), pairs)
    if (first := formals.split()[0]) in given and given[first] in run.objects:
        given[first] = run.language.field(run, given[first], "__call__")
    return given, "".join(f"`{name}` gets {quoted(key)}, which is not read" for key, _ in rest[:1])


def _extra(run: Evaluator, args: Value) -> Pairs:
    if isinstance(args, Input | Unknown):
        return [(UNKNOWN_ARGUMENTS, args)]
    return [("", each) for each in members(run, args)] if args is not None else ()


def _odeint(run: Evaluator, pairs: Pairs) -> Value:
    given, problem = _given(run, "odeint", _ODEINT, pairs)
    is_time_first = "tfirst" in given and bool(run.whole(given["tfirst"]))
    extra = _extra(run, given.get("args"))
    return run.solve(Solve(given["func"], given["y0"], given["t"], extra, is_time_first, problem))


def _solve_ivp(run: Evaluator, pairs: Pairs) -> Value:
    given, problem = _given(run, "solve_ivp", _SOLVE_IVP, pairs)
    note = "The solver's events are left out." * (given.get("events") is not None)
    extra = _extra(run, given.get("args"))
    return run.solve(Solve(given["fun"], given["y0"], given["t_span"], extra, True, problem, note))


def _ode(run: Evaluator, pairs: Pairs) -> Value:
    """Return an object of SciPy's class `ode`, which solves when `integrate` is called."""
    given, problem = _given(run, "ode", "f jac", pairs)
    solver, start = Scope(is_inside=run.is_inside), Solve(given["f"], Input("y"), problem=problem)

    def changing(fields: Callable[..., dict[str, Value]]) -> Callable[..., Value]:
        def method(run: Evaluator, /, *args: Value, **named: Value) -> Value:
            run.write(solver, _CALL, replace(solver.variables[_CALL], **fields(*args, **named)))
            return solver

        return method

    def integrate(run: Evaluator, t: Value, **named: Value) -> Value:
        call = solver.variables[_CALL]
        return run.solve(call if isinstance(call, Solve) else replace(start, problem=call.reason))

    methods = {
        "set_initial_value": changing(
            lambda y, t=ZERO: {"initial": copy(run, y), "times": Items((t,))}
        ),
        "set_f_params": changing(lambda *args: {"extra": [("", each) for each in args]}),
        **dict.fromkeys(("set_integrator", "set_jac_params"), changing(lambda *args, **named: {})),
        "integrate": integrate,
    }
    solver.variables = {_CALL: start} | {k: Builtin(k, each) for k, each in methods.items()}
    return solver


SOLVERS: dict[str, Callable[..., Value]] = {"odeint": _odeint, "solve_ivp": _solve_ivp, "ode": _ode}
