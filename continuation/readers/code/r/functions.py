"""The functions of R that models are written with."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from continuation.equations.graph import ONE, ZERO, Node, constant
from continuation.readers.code import neighbours
from continuation.readers.code.branches import decided
from continuation.readers.code.calls import matched
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.machine import ABSENT
from continuation.readers.code.r import epimodel, frames, matrices, odin, simecol, texts, vectors
from continuation.readers.code.r.solvers import (
    SOLVERS,
    lag_value,
    shiny_solver,
    solver,
)
from continuation.readers.code.r.vectors import collected, entries, is_list, texts_of
from continuation.readers.code.standard import dates, forcing, library, records, spectra
from continuation.readers.code.standard.arrays import filled, is_mask, progression, wrapped
from continuation.readers.code.syntax import Name
from continuation.readers.code.values import (
    Array,
    Builtin,
    Discrete,
    Frame,
    Input,
    Items,
    Misfit,
    Pairs,
    Scope,
    Unknown,
    Unreadable,
    Value,
    check_count,
    logical,
    objects,
    refuse,
)
from continuation.readers.formulas import SMOOTH_FUNCTIONS


def recycled(arrays: list[NDArray[Any]]) -> list[NDArray[Any]]:
    """Shorter operands repeat, down the columns."""
    if not all(each.size for each in arrays):
        return [objects([])] * len(arrays)
    # A matrix of one element is a number, beside a longer vector.
    longest = max(arrays, key=lambda each: (each.size, each.ndim))
    if any(
        longest.size % each.size
        or (each.ndim > 1 and each.size > 1 and each.shape != longest.shape)
        for each in arrays
    ):
        raise Misfit("the operands' sizes do not fit")
    return [
        np.resize(each.ravel("F"), longest.size).reshape(longest.shape, order="F")
        for each in arrays
    ]


def _rep(
    run: Evaluator, x: Value, times: Value = ONE, length_out: Value = None, each: Value = ONE
) -> Value:
    parts = entries(run, run.node(x) if isinstance(x, Input) else x)
    counts, repeats = [run.whole(n, "a length") for n in run.sized(times).flat], run.whole(each)
    check_count(max(len(parts), 1) * max(*counts, 1) * repeats)
    parts = [pair for pair in parts for _ in range(repeats)]
    if length_out is not None:
        check_count(length := run.whole(length_out, "a length"))
        parts = [parts[k % len(parts)] for k in range(length)]
    elif len(counts) == 1:
        parts *= counts[0]
    else:
        parts = [pair for pair, count in zip(parts, counts, strict=True) for _ in range(count)]
    return collected(run, parts, is_list=is_list(x))


def _seq(run: Evaluator, pairs: Pairs) -> Value:
    given, rest = matched(
        ["from", "to", "by", "length.out"],
        [("length.out" if n.startswith("len") else n, v) for n, v in pairs],
    )
    if isinstance(given.get("by"), str):
        given["by"] = constant({"day": 1, "week": 7}[given["by"].removeprefix("1 ").rstrip("s")])
    if not rest and given.keys() == {"from"}:
        count = len(entries(run, given["from"]))
        return colon(run, ONE, given["from"] if count == 1 else constant(count))
    if not rest and "length.out" in given and "to" not in given:
        steps = colon(run, ZERO, run.node(given["length.out"]) - ONE).data
        start, by = (run.node(given.get(key, ONE)) for key in ("from", "by"))
        return Array(objects([start + each * by for each in steps]))
    if rest or not {"from", "to"} <= given.keys():
        raise Unreadable("`seq` is read with from, to, and by or length.out")
    if "length.out" in given:
        return Array(library.spaced(run, given["from"], given["to"], given["length.out"]))
    if "by" in given:
        return Array(progression(run, given["from"], given["by"], given["to"]))
    return colon(run, given["from"], given["to"])


def colon(run: Evaluator, first: Value, last: Value) -> Value:
    with run.starting_at(first):
        rises = run.ledger.number(run.node(last) - run.node(first), "a range") >= 0
    return Array(progression(run, first, ONE if rises else -ONE, last))


def _over_all(op: str) -> Callable[..., Value]:
    def function(run: Evaluator, *parts: Value, na_rm: Value = None, **named: Value) -> Value:
        parts = (*parts, *named.values())
        read = run.data if len(parts) > 1 else run.sized
        parts = tuple(frames.as_matrix(run, e) if isinstance(e, Frame) else e for e in parts)
        return library.reduced(run, op, np.concatenate([read(each).ravel("F") for each in parts]))

    return function


def _each(run: Evaluator, X: Value, FUN: Value, *more: Value, **named: Value) -> Items:
    """`lapply`."""
    function = _function(run, FUN)
    extra = [*(("", each) for each in more), *named.items()]
    results = [run.call(function, [("", each), *extra]) for _, each in entries(run, X)]
    return Items(tuple(results), getattr(X, "names", ()))


def _simplified(run: Evaluator, X: Value, FUN: Value, *more: Value, **named: Value) -> Value:
    """`sapply`, for a function that gives numbers."""
    if named.keys() & {"simplify", "USE_NAMES"}:
        raise Unreadable("`sapply` is read without its options")
    results = _each(run, X, FUN, *more, **named)
    names = results.names or tuple(texts_of(X)) or ("",) * len(results.values)
    pairs = list(zip(names, results.values, strict=True))
    if (sizes := {run.data(each).size for each in results.values}) == {1}:
        return vectors.unlist(run, vectors.listed(run, pairs))
    if len(sizes) > 1:
        return collected(run, pairs, is_list=True)
    columns = [(n, Array(run.data(v).ravel("F"), getattr(v, "names", ()))) for n, v in pairs]
    return matrices.OF_PAIRS["cbind"](run, columns)


_ITSELF = Builtin("identity", lambda run, x: x)


def _function(run: Evaluator, given: Value) -> Value:
    """Return what a function, or its name as text or as an operator, stands for."""
    name = given if isinstance(given, str) else getattr(given, "name", "")
    if isinstance(given, str | Input) and name in matrices.OPERATORS:
        return Builtin(name, OPERATORS[matrices.OPERATORS[name]])
    return FUNCTIONS.get(name, given) if isinstance(given, str | Input) else given


def _mapped(run: Evaluator, f: Value, *lists: Value) -> Items:
    rows = zip(*(entries(run, each) for each in lists), strict=True)
    results = [run.call(_function(run, f), [("", each) for _, each in row]) for row in rows]
    return Items(tuple(results), getattr(lists[0], "names", ()) or tuple(texts_of(lists[0])))


def _folded(run: Evaluator, f: Value, x: Value, init: Value = None) -> Value:
    values = [*[init] * (init is not None), *(each for _, each in entries(run, x))]
    return reduce(lambda a, b: run.call(_function(run, f), [("", a), ("", b)]), values)


def _with_class(run: Evaluator, x: Value, value: Value) -> Value:
    """A class of the script's own changes only which methods print or plot a list."""
    names = texts_of(value)
    is_special = any(run.find(f"{op}.{each}") is not ABSENT for each in names for op in _TAKE_APART)
    if not (isinstance(x, Items) and names) or is_special or {*names} & {"data.frame", "factor"}:
        raise Unreadable("a class is read only for a list, and if it changes no indexing")
    return x


def _structure(run: Evaluator, x: Value, **named: Value) -> Value:
    if named.keys() - {"names", "class"}:
        raise Unreadable("`structure` is read with names and a class")
    x = vectors.with_names(run, x, named["names"]) if "names" in named else x
    return _with_class(run, x, named["class"]) if "class" in named else x


def _is_numeric(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Input | Unknown) and x.reason:
        raise refuse(x, "known to be a number or not")
    return logical(isinstance(x, Node | Array | Input | Discrete) and not is_mask(x))


def _interval(run: Evaluator, x: Value, vec: Value) -> Value:
    """`findInterval`: how many of the rising numbers `vec` are at most x."""
    return forcing.passed(run, vec, run.node(x), ">=")


def _step_function(run: Evaluator, x: Value, y: Value) -> Value:
    knots, values = Array(run.sized(x)), Array(run.sized(y))
    if values.data.size != knots.data.size + 1:
        raise Misfit("`stepfun` needs one value more than it has knots")
    return Builtin("stepfun", lambda run, v: forcing.stepped(run, knots, values, run.node(v)))


def _on_frames(operator: Callable[..., Value]) -> Callable[..., Value]:
    """Arithmetic on a data frame is that on its matrix, and gives a frame."""

    def operate(run: Evaluator, *operands: Value) -> Value:
        if not (tables := [each for each in operands if isinstance(each, Frame)]):
            return operator(run, *operands)
        numbers = [frames.as_matrix(run, e) if isinstance(e, Frame) else e for e in operands]
        return replace(tables[0], columns=tuple(map(Array, operator(run, *numbers).data.T)))

    return operate


def _equality(op: str, run: Evaluator, left: Value, right: Value) -> Value:
    for words, other in ((left, right), (right, left)):
        if isinstance(words, Items) and isinstance(other, str):
            return texts.tested(other.__eq__ if op == "==" else other.__ne__, words)
    return _COMMON[op](run, left, right)


_COMMON = library.common(recycled)
OPERATORS = _COMMON | {":": colon, "%*%": matrices.product}
OPERATORS |= {op: _on_frames(_COMMON[op]) for op in ("add", "sub", "mul", "div", "pow", "neg")}
OPERATORS |= {op: partial(_equality, op) for op in ("==", "!=")}


def _log(run: Evaluator, x: Value, base: Value = None) -> Value:
    value = _COMMON["log"](run, x)
    return value if base is None else _COMMON["div"](run, value, _COMMON["log"](run, base))


def _zeros(run: Evaluator, length: Value = ZERO) -> Value:
    return filled([run.whole(length, "a length")], ZERO)


def _vector(run: Evaluator, mode: str = "logical", length: Value = ZERO) -> Value:
    check_count(size := run.whole(length, "a length"))
    if mode == "list":
        return Items((None,) * size)
    if mode not in ("logical", "numeric", "double"):
        raise Unreadable("`vector` is read for lists, numbers and truth values")
    return filled([size], logical(False) if mode == "logical" else ZERO)


def _ifelse(run: Evaluator, test: Value, yes: Value, no: Value) -> Value:
    # The result is as long as the test.
    size = run.data(test).size
    if size == 1 and not isinstance(test, Array) and (holds := decided(run, test)) is not None:
        return (yes if holds else no) if isinstance(yes, str) else _first(run, yes if holds else no)
    if max(run.data(yes).size, run.data(no).size) > size:
        raise Unreadable("`ifelse` has branches that are longer than its test")
    return _COMMON["where"](run, test, *(vectors.as_vector(run, each) for each in (yes, no)))


def _first(run: Evaluator, x: Value) -> Value:
    return run.data(x).ravel("F")[0]


def _is_true(run: Evaluator, x: Value) -> Value:
    if not is_mask(x):
        raise refuse(x, "a truth value")
    return run.number(x)


def _length(run: Evaluator, x: Value) -> Value:
    if isinstance(x, Array | Node):
        return run.count((data := run.data(x)).size, data)
    return constant(len(entries(run, x)))


def _differences(run: Evaluator, x: Value) -> Value:
    if run.sized(x).ndim != 1:
        raise Unreadable("`diff` is read for a vector")
    later, earlier = (vectors.picked(run, x, each) for each in (slice(1, None), slice(-1)))
    return _COMMON["sub"](run, later, earlier)


def _cumulative(op: str, run: Evaluator, x: Value) -> Value:
    return wrapped(library.accumulated(run, op, run.sized(x).ravel("F")), x)


def _modified(run: Evaluator, x: Value, val: Value) -> Value:
    if not isinstance(x, Items) or getattr(val, "is_open", False):
        raise refuse(x, "a list of known elements")
    for name, new in entries(run, val):
        old = dict(entries(run, x)).get(name)
        new = _modified(run, old, new) if is_list(old) and is_list(new) else new
        x = run.language.with_field(run, x, name, new)
    return x


def _date(run: Evaluator, x: Value, format: Value = None) -> Value:
    days = [dates.from_text(each, format) for each in texts_of(x)]
    return (days[0] if len(days) == 1 else Array(objects(days))) if days else run.node(x)


def _time_between(run: Evaluator, time1: Value, time2: Value, *, units: str = "days") -> Value:
    days = _COMMON["sub"](run, _date(run, time1), _date(run, time2))
    return _COMMON["div"](run, days, constant({"day": 1, "week": 7}[units.removesuffix("s")]))


def _from_json(run: Evaluator, txt: Value = None, *, file: Value = None) -> Value:
    text = run.neighbours.table(txt or file, neighbours.RECORDS)
    return records.from_json(run, text, lambda values: records.as_numbers(run, values, (-1,)))


def _joining(run: Evaluator, method: Value, rule: Value) -> tuple[Value, forcing.Outside]:
    is_held = all(run.whole(each, "a rule") == 2 for each in run.data(rule).flat)
    outside = forcing.Outside.HELD if is_held else forcing.Outside.UNDEFINED
    return "previous" if method == "constant" else method, outside


def _approximation(
    run: Evaluator, x: Value, y: Value = None, method: Value = "linear", *, rule: Value = ONE
) -> Value:
    """`approxfun`. Without y, x has the times and the values in two columns."""
    if y is None:
        x, y = map(Array, run.sized(frames.as_matrix(run, x) if isinstance(x, Frame) else x).T)
    return forcing.interpolant(run, x, y, *_joining(run, method, rule))


_TAKE_APART = ("$", "[", "[[", "$<-", "[<-", "[[<-", "as.list", "with", "c", "length", "names")
_SAME_NAME = (*SMOOTH_FUNCTIONS, "floor", "trunc", "sign", "log1p", "log2", "expm1")
_REDUCTIONS = {
    "sum": "add",
    "prod": "mul",
    "max": "larger",
    "min": "smaller",
    "any": "or",
    "all": "and",
}
_PLAIN: dict[str, Callable[..., Value]] = {
    **{name: _COMMON[name] for name in _SAME_NAME},
    **{name: _over_all(op) for name, op in _REDUCTIONS.items()},
    **frames.FUNCTIONS,
    **matrices.FUNCTIONS,
    **texts.FUNCTIONS,
    **dict.fromkeys(("as.numeric", "as.double"), vectors.as_numeric),
    "as.vector": vectors.as_vector,
    **dict.fromkeys(("numeric", "double"), _zeros),
    **dict.fromkeys(("invisible", "identity", "print", "force", "cmpfun"), lambda run, x: x),
    **dict.fromkeys(("suppressWarnings", "suppressMessages"), lambda run, x: x),
    **dict.fromkeys(("setNames", "names<-"), vectors.with_names),
    "as.logical": lambda run, x: _COMMON["!="](run, vectors.as_numeric(run, x), ZERO),
    "as.integer": lambda run, x: _COMMON["trunc"](run, vectors.as_numeric(run, x)),
    "round": lambda run, x, digits=ZERO: _COMMON["round"](run, x, digits),
    "ceiling": _COMMON["ceil"],
    "log": _log,
    **dict.fromkeys(("abs", "Mod"), lambda run, x: _COMMON["abs"](run, spectra.modulus(x))),
    "Re": spectra.real_part,
    **dict.fromkeys(("ifelse", "if_else"), _ifelse),
    "between": lambda run, x, left, right: _COMMON["and"](
        run, _COMMON[">="](run, x, left), _COMMON["<="](run, x, right)
    ),
    **dict.fromkeys(("is.na", "is.nan"), _COMMON["isnan"]),
    "is.finite": _COMMON["isfinite"],
    "isTRUE": _is_true,
    "is.function": vectors.is_function,
    "is.null": lambda run, x: logical(
        not isinstance(x, Scope) and not entries(run, x) and x is None
    ),
    "rev": lambda run, x: vectors.picked(run, x, slice(None, None, -1)),
    "head": lambda run, x, n: vectors.picked(run, x, slice(run.whole(n, "a length"))),
    "tail": vectors.tail,
    "append": lambda run, x, values: vectors.combine(run, [("", x), ("", values)]),
    "replace": lambda run, x, list, values: run.language.with_element(
        run, x, [list], values, False
    ),
    "structure": _structure,
    "class<-": _with_class,
    "rep_len": lambda run, x, length_out: _rep(run, x, length_out=length_out),
    "is.numeric": _is_numeric,
    "match": vectors.match,
    "setdiff": vectors.without,
    "Reduce": _folded,
    "Map": _mapped,
    "mapply": lambda run, FUN, *lists: _simplified(run, _mapped(run, FUN, *lists), _ITSELF),
    "findInterval": _interval,
    "stepfun": _step_function,
    "diff": _differences,
    "mean": lambda run, x: library.reduced(run, "mean", run.sized(x)),
    "pmax": lambda run, *parts: reduce(partial(_COMMON["larger"], run), parts),
    "pmin": lambda run, *parts: reduce(partial(_COMMON["smaller"], run), parts),
    "plogis": library.logistic,
    "as.list": vectors.as_list,
    "unlist": vectors.unlist,
    "unname": vectors.without_names,
    "names": vectors.names_of,
    **dict.fromkeys(("file.path", "here"), lambda run, *parts: "/".join(parts)),
    "which": vectors.which,
    "unique": vectors.unique,
    "%in%": vectors.is_in,
    "vector": _vector,
    "mat.or.vec": lambda run, nr, nc: filled(
        [run.whole(nr), run.whole(nc)][: 1 + (run.whole(nc) != 1)], ZERO
    ),
    "rep": _rep,
    "length": _length,
    "seq_len": lambda run, n: Array(progression(run, ONE, ONE, n)),
    "seq_along": lambda run, x: Array(progression(run, ONE, ONE, _length(run, x))),
    "cumsum": partial(_cumulative, "add"),
    "cumprod": partial(_cumulative, "mul"),
    "environment": lambda run: run.scope,
    "new.env": lambda run: Scope(run.scope, is_inside=run.is_inside),
    "do.call": lambda run, what, args: run.call(
        run.language.callee(run, Name(run.line, what)) if isinstance(what, str) else what,
        entries(run, args),
    ),
    "approxfun": _approximation,
    "splinefun": lambda run, x, y, method=None: _approximation(run, x, y, "spline"),
    "approx": lambda run, x, y, xout, method="linear", *, rule=ONE: Items(
        (xout, forcing.interpolated(run, x, y, xout, *_joining(run, method, rule))), ("x", "y")
    ),
    "fromJSON": _from_json,
    "rkMethod": lambda run, *names, **options: "rk",
    "modifyList": _modified,
    "lagvalue": lag_value,
    "lagderiv": lambda run, t, nr=None: run.unknown("a delayed derivative is not supported"),
    "sapply": _simplified,
    "vapply": lambda run, X, FUN, FUN_VALUE: _simplified(run, X, FUN),
    "lapply": _each,
    **dict.fromkeys(("as.Date", "ymd"), _date),
    "difftime": _time_between,
}
_OF_PAIRS: dict[str, Callable[..., Value]] = {
    "c": vectors.combine,
    "list": vectors.listed,
    "data.frame": frames.data_frame,
    "expand.grid": frames.grid,
    **dict.fromkeys(("seq", "seq.int"), _seq),
    "run_shiny": shiny_solver,
    **simecol.OF_PAIRS,
    **epimodel.OF_PAIRS,
    "dust_system_create": odin.created,
    **matrices.OF_PAIRS,
    **{name: partial(solver, name) for name in SOLVERS},
}
FUNCTIONS = {name: Builtin(name, function) for name, function in _PLAIN.items()}
FUNCTIONS |= {name: Builtin(name, function, True) for name, function in _OF_PAIRS.items()}
