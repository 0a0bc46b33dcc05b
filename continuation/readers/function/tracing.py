"""Numbers that record the arithmetic done to them, in Python and in NumPy."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.errors import InputError, quoted
from continuation.readers.formulas import EXPLICIT_TIME, SMOOTH_FUNCTIONS, operate

TIME = graph.variable("time", 0)


def node_of(value: object) -> Node:
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if isinstance(value, Traced):
        return value.node
    if not isinstance(value, Real | np.bool_) or not math.isfinite(value):
        raise InputError(f"{quoted(value)} is not a finite number")
    return graph.constant(float(value))


def _operation(op: str) -> Callable[..., "Traced"]:
    return lambda *args: Traced(operate(op, [node_of(arg) for arg in args]))


_UFUNCS: dict[str, Callable[..., Any]] = {
    **{name: _operation(name) for name in SMOOTH_FUNCTIONS if hasattr(np, name)},
    **{f"arc{name}": _operation(f"a{name}") for name in ("sin", "cos", "tan", "tan2")},
    **{f"arc{name}": _operation(f"a{name}") for name in ("sinh", "cosh", "tanh")},
    **dict.fromkeys(("maximum", "fmax"), _operation("max")),
    **dict.fromkeys(("minimum", "fmin"), _operation("min")),
    **dict.fromkeys(("absolute", "fabs"), _operation("abs")),
    **dict.fromkeys(("power", "float_power"), _operation("pow")),
    "add": _operation("add"),
    "subtract": _operation("sub"),
    "multiply": _operation("mul"),
    "divide": _operation("div"),
    "negative": _operation("neg"),
    "positive": lambda x: x,
    "conjugate": lambda x: x,
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
    "expm1": lambda x: np.exp(x) - 1,
    "exp2": lambda x: 2**x,
    "log1p": lambda x: np.log(1 + x),
    "log2": lambda x: np.log(x) / math.log(2),
    "hypot": lambda x, y: np.sqrt(x * x + y * y),
    "clip": lambda x, low, high: np.minimum(np.maximum(x, low), high),
}
_FLOAT_NEEDED = (
    "a traced value is turned into a float; build the result in `np.zeros_like(y)` instead of a "
    "float array such as `np.zeros(n)`, and use `np.exp` instead of `math.exp`"
)


def _ufunc(_: object, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if "out" in options:
        if any(np.asarray(out).dtype != object for out in options["out"]):
            raise InputError(_FLOAT_NEEDED)
        options["out"] = tuple(map(np.asarray, options["out"]))
    if ufunc.__name__ in _UFUNCS:
        identity: Any = {} if ufunc.identity is None else {"identity": ufunc.identity}
        ufunc = np.frompyfunc(_UFUNCS[ufunc.__name__], ufunc.nin, 1, **identity)
    elif ufunc.signature is None and not ufunc.__name__.startswith(("less", "greater", "equal")):
        raise InputError(
            f"`np.{ufunc.__name__}` is not supported; use arithmetic, smooth functions, "
            "`np.maximum` and `np.minimum`"
        )
    arrays = [np.asarray(each, dtype=object) for each in inputs]
    if method == "at":
        arrays[1] = inputs[1]
    return _as_traced(getattr(ufunc, method)(*arrays, **options))


def _as_traced(result: Any) -> Any:
    is_traced = isinstance(result, np.ndarray) and result.dtype == object
    return result.view(TracedArray) if is_traced else result


class TracedArray(np.ndarray):
    """NumPy's own `maximum` of objects compares them, which a trace cannot follow."""

    __array_ufunc__ = _ufunc

    def __array_function__(self, function: Any, types: Any, args: Any, kwargs: Any) -> Any:
        return _as_traced(super().__array_function__(function, types, args, kwargs))


def _binary(op: str, reflected: bool = False) -> Callable[..., Any]:
    def method(self: "Traced", other: object) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented
        return _operation(op)(*((other, self) if reflected else (self, other)))

    return method


class Traced:
    """A state, a parameter, time, or anything computed from them."""

    __array_ufunc__ = _ufunc
    __add__, __radd__ = _binary("add"), _binary("add", True)
    __sub__, __rsub__ = _binary("sub"), _binary("sub", True)
    __mul__, __rmul__ = _binary("mul"), _binary("mul", True)
    __truediv__, __rtruediv__ = _binary("div"), _binary("div", True)
    __pow__, __rpow__ = _binary("pow"), _binary("pow", True)
    __neg__, __abs__, __pos__ = _operation("neg"), _operation("abs"), _UFUNCS["positive"]

    def __init__(self, node: Node) -> None:
        self.node = node

    def __getattr__(self, name: str) -> Any:
        # On a plain array of objects, `np.exp` calls each element's `exp` method.
        if name not in _UFUNCS:
            raise AttributeError(f"a traced number has no attribute {name!r}")
        return lambda *others: _UFUNCS[name](self, *others)

    def _refuse(self, why: str, *others: object) -> NoReturn:
        nodes = [each.node for each in (self, *others) if isinstance(each, Traced)]
        raise InputError(EXPLICIT_TIME if TIME in graph.ordered(nodes) else why)

    def _branch(self, *others: object) -> NoReturn:
        self._refuse(
            "branches on a state or a parameter; instead of `if`, `max`, `min` or `np.where`, use "
            "`np.maximum` and `np.minimum`, on single values or on slices of `y`",
            *others,
        )

    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = __bool__ = _branch

    def __float__(self) -> NoReturn:
        self._refuse(_FLOAT_NEEDED)

    def _whole(self, *others: object) -> NoReturn:
        self._refuse(
            "a traced value is used as a whole number; take a count or an index out of "
            "`parameters`, and give it as the argument's default",
            *others,
        )

    __index__ = __int__ = __round__ = __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = _whole


def traced_array(nodes: list[Node], shape: tuple[int, ...]) -> Any:
    """An array of traced numbers; or one number, if `shape` is empty."""
    array = np.array([Traced(node) for node in nodes], dtype=object).reshape(shape)
    return array.view(TracedArray) if shape else array.item()
