"""What an import stands for. A few modules are known, and the project's own are parsed."""

import math
import posixpath
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from continuation.equations.graph import ZERO, constant
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.python import functions, numeric
from continuation.readers.code.python.frames import READERS
from continuation.readers.code.python.records import RECORDS
from continuation.readers.code.python.solvers import SOLVERS
from continuation.readers.code.python.widgets import WIDGETS
from continuation.readers.code.standard import dates, forcing, library, records
from continuation.readers.code.values import (
    Builtin,
    Closure,
    Input,
    Items,
    Scope,
    Type,
    Unreadable,
    Value,
    refuse,
    typed,
)

_NUMERIC = ("numpy", "math", "pylab", "scipy", "jax.numpy", "autograd.numpy", "matplotlib.pylab")
_LINEAR_ALGEBRA = ("numpy.linalg", "scipy.linalg", "pylab")
_CONSTANTS = {"pi": constant(math.pi), "e": constant(math.e), "newaxis": None}
# A star takes no value of a model from these.
_LIBRARIES = frozenset(
    [
        "numpy",
        "scipy",
        "math",
        "cmath",
        "pylab",
        "matplotlib",
        "pandas",
        "sympy",
        "random",
        "typing",
    ]
) | {"tkinter", "ipywidgets", "IPython", "datetime", "time", "numba", "lmfit", "__future__"}


def _partial(run: Evaluator, function: Closure, /, *first: Value, **named: Value) -> Value:
    return replace(function, bound=function.bound + first, defaults=function.defaults | named)


def _namespace(run: Evaluator, /, **named: Value) -> Value:
    held = {name: run.named(name, value, is_passed=True) for name, value in named.items()}
    return Scope(None, held, is_inside=run.is_inside)


def _duration(run: Evaluator, days: Value = ZERO, *, weeks: Value = ZERO) -> Value:
    return constant(run.whole(days, "a number of days") + 7 * run.whole(weeks, "a number of weeks"))


def _interpolant(
    run: Evaluator, x: Value, y: Value, kind: Value = "linear", **named: Value
) -> Value:
    # Outside the data it would be NaN, or `fill_value`.
    extends = named.get("fill_value") == "extrapolate"
    if named.keys() - {"bounds_error", *["fill_value"] * extends}:
        raise Unreadable("`interp1d` is read without a value for times outside its data")
    # Before its data, "previous" gives NaN even so.
    is_line = extends and kind == "linear"
    outside = forcing.Outside.EXTENDED if is_line else forcing.Outside.UNDEFINED
    return forcing.interpolant(run, x, y, kind, outside)


def _loaded(parse: Callable[..., Value], run: Evaluator, file: Value, **named: Value) -> Value:
    if not isinstance(file, functions.OpenFile) or named.keys() - {"Loader"}:
        raise refuse(file, "an open file, with no options,")
    return parse(run, file.text, lambda x: Items((*x,)))


def _path(run: Evaluator, *parts: str) -> str:
    return posixpath.normpath(posixpath.join(*parts))


def _rounding(op: str) -> Callable[..., Value]:
    return lambda run, x: typed(numeric.NUMPY[op](run, run.node(x)), Type.INTEGER)


_OTHERS: dict[str, Callable[..., Value]] = {
    **READERS,
    **RECORDS,
    **WIDGETS,
    **{f"math.{op}": _rounding(op) for op in ("floor", "ceil")},
    "math.pow": lambda run, x, y: functions.OPERATORS["pow"](run, run.node(x), run.node(y)),
    "scipy.interpolate.interp1d": _interpolant,
    "scipy.special.expit": library.logistic,
    "json.load": partial(_loaded, partial(records.from_json, has_integers=True)),
    **dict.fromkeys(
        ("yaml.safe_load", "yaml.full_load", "yaml.load"), partial(_loaded, records.from_yaml)
    ),
    "functools.partial": _partial,
    "types.SimpleNamespace": _namespace,
    "copy.copy": numeric.copy,
    "copy.deepcopy": partial(numeric.copy, is_deep=True),
    "os.path.join": _path,
    "os.path.abspath": _path,
    "os.path.dirname": lambda run, path: _path(run, path, ".."),
    "datetime.timedelta": _duration,
    "datetime.datetime.strptime": lambda run, text, pattern: dates.from_text(text, pattern),
    **dict.fromkeys(("datetime.date", "datetime.datetime"), dates.from_parts),
    **dict.fromkeys(
        ("datetime.date.fromisoformat", "pandas.Timestamp", "pandas.to_datetime"),
        lambda run, text: dates.from_text(text),
    ),
}


def searched(run: Evaluator, folder: Value) -> None:
    """`sys.path.append(folder)`."""
    if isinstance(folder, str):
        run.neighbours.added.append(folder)


def run_file(run: Evaluator, name: str) -> None:
    """Work out a file in the script's own variables, as a notebook's `%run` does."""
    if not run.run_file(name, run.top):
        run.load(f"%run {name}")


def _neighbour(run: Evaluator, module: str) -> Scope | None:
    """Return a module of the project, which is worked out once."""
    level = len(module) - len(name := module.lstrip("."))
    start = posixpath.join(posixpath.dirname(run.file), *[".."] * (level - 1)) if level else ""
    stem = _path(run, start, *name.split("."))
    for file in (f"{stem}.py", f"{stem}/__init__.py"):
        if file not in run.modules and (body := run.neighbours.parsed(file)) is not None:
            package = {"__package__": module} if file.endswith("__init__.py") else {}
            run.modules[file] = Scope(None, {"__name__": name, "__file__": file, **package})
            with run.within(run.modules[file], file), run.inside(False):
                run.script(body)
        if file in run.modules:
            return run.modules[file]
    return None


def _everything(run: Evaluator, module: str) -> Value:
    """`from module import *`. A library's names are looked up when they are first missed."""
    earlier = run.scope.variables.get("*", Items(()))
    if module.partition(".")[0] in _LIBRARIES:
        for name in _CONSTANTS.keys() & run.scope.variables if module in _NUMERIC else ():
            run.set(name, _CONSTANTS[name])
        return Items((*earlier.values, module))
    if (scope := _neighbour(run, module)) is None:
        run.load(f"from {module} import *")
        return earlier
    listed = getattr(scope.variables.get("__all__"), "values", None)
    for name, value in list(scope.variables.items()):
        if name in listed if listed is not None else not name.startswith(("_", "*")):
            run.set(name, value)
    return Items((*earlier.values, *getattr(scope.variables.get("*"), "values", ())))


def imported(run: Evaluator, path: str) -> Value:
    level = len(path) - len(path.lstrip("."))
    module, _, name = path[level:].rpartition(".")
    module = "." * level + module
    if name == "*":
        return _everything(run, module)
    if module == "scipy.integrate" and name in SOLVERS:
        return Builtin(name, SOLVERS[name], takes_pairs=True, module=path)
    if path in _OTHERS:
        return Builtin(name, _OTHERS[path], module=path)
    if module in _NUMERIC and name in _CONSTANTS:
        return _CONSTANTS[name]
    for modules, known in ((_NUMERIC, numeric.NUMPY), (_LINEAR_ALGEBRA, numeric.LINEAR_ALGEBRA)):
        if module in modules and name in known:
            return Builtin(name, known[name], module=path)
    if path.partition(".")[0] not in _LIBRARIES:
        if module and (scope := _neighbour(run, module)) and name in scope.variables:
            return scope.variables[name]
        if scope := _neighbour(run, path):
            return scope
    reason = f"{run.place}: it comes from `{path}`, which is not read"
    return Input(name, reason, module=path)
