"""A model from a Python function `rhs(t, y, beta, ...)`."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.equations.printing import to_definitions
from continuation.equations.sizes import magnitudes
from continuation.equations.vector_field import MAX_STATES
from continuation.errors import InputError, at, quoted, unknown
from continuation.readers import fields
from continuation.readers.description import Description
from continuation.readers.fields import Parameter
from continuation.readers.formulas import TIME, evaluate, time_name
from continuation.readers.function.paths import over_all_paths
from continuation.readers.function.tracing import Traced, node_of, traced_array

# The trace is checked with states of each of these sizes.
_STATE_SCALES = (0.01, 0.1, 1.0, 1.0, 10.0, 1000.0)
_TOLERANCE = 1e-9

_Shapes = dict[str, tuple[int, ...]]


def read_function(
    rhs: Callable[..., Any], states: Sequence[str], parameters: Mapping[str, Any] | None
) -> Description:
    with at("states"):
        names = [fields.name(name) for name in fields.name_list(states)]
        if len(set(names)) < len(names) or not 0 < len(names) <= MAX_STATES:
            raise InputError(f"must be different names, from one to the limit of {MAX_STATES:,}")
    shapes, scalars = _flatten(fields.table(parameters, "parameters"))
    state_nodes = [graph.variable(graph.STATE, i) for i in range(len(names))]
    parameter_nodes = [graph.variable(graph.PARAMETER, i) for i in range(len(scalars))]
    with at(f"function {quoted(getattr(rhs, '__name__', 'rhs'))}"):
        call = _caller(rhs, shapes)

        def trace() -> list[Node]:
            traced = call(Traced(TIME), state_nodes, parameter_nodes, traced_array)
            if len(traced) != len(names):
                raise InputError(f"returns {len(traced)} value(s) for {len(names)} state(s)")
            with at("its result"):
                return [node_of(rate) for rate in traced]

        rates = over_all_paths(trace)
        _check(call, rates, state_nodes, dict(zip(parameter_nodes, scalars.values(), strict=True)))
    labels = dict(zip([*state_nodes, *parameter_nodes], [*names, *scalars], strict=True))
    labels[TIME] = time_name([*names, *scalars], rates)
    texts, definitions = to_definitions(rates, labels)
    equations = dict(zip(names, texts, strict=True))
    return Description(equations=equations, definitions=definitions, parameters=scalars)


def _flatten(parameters: Mapping[str, Any]) -> tuple[_Shapes, dict[str, Parameter]]:
    """Each argument's shape, and a parameter for each of its elements."""
    shapes, scalars = {}, {}
    for argument, given in parameters.items():
        array = np.asarray(given, dtype=object)
        shapes[argument] = array.shape
        for index in np.ndindex(array.shape):
            name = "_".join([argument, *map(str, index)])
            with at(f"parameter {name}"):
                if name in scalars:
                    raise InputError("is also the name of an array's element; rename one")
                scalars[name] = fields.parameter(array[index])
    return shapes, scalars


def _caller(rhs: Callable[..., Any], shapes: _Shapes) -> Callable[..., list[Any]]:
    """`rhs` as a function of flat lists, which `as_array(values, shape)` makes arguments of."""
    _check_signature(rhs, list(shapes))

    def call(t: Any, y: list[Any], values: list[Any], as_array: Callable[..., Any]) -> list[Any]:
        remaining = iter(values)
        arguments = {
            name: as_array([next(remaining) for _ in np.ndindex(shape)], shape)
            for name, shape in shapes.items()
        }
        try:
            with np.errstate(all="ignore"):
                result = rhs(t, as_array(y, (len(y),)), **arguments)
            return list(np.asarray(result, dtype=object).ravel())
        except InputError:
            raise
        except Exception as error:
            # NumPy replaces the error of an element that it cannot convert.
            if isinstance(error.__cause__, InputError):
                raise error.__cause__ from None
            raise InputError(f"cannot be traced: {type(error).__name__}: {error}") from error

    return call


def _check_signature(rhs: Callable[..., Any], given: list[str]) -> None:
    try:
        arguments = list(inspect.signature(rhs).parameters.values())
    except (TypeError, ValueError):
        raise InputError("must be a Python function rhs(t, y, ...)") from None
    if len(arguments) < 2 or arguments[1].name in ("t", "time"):
        raise InputError("must take time first and the states second: rhs(t, y, ...)")
    named = [a for a in arguments[2:] if a.kind not in (a.VAR_POSITIONAL, a.VAR_KEYWORD)]
    if arguments[-1].kind is not inspect.Parameter.VAR_KEYWORD:
        for name in given:
            if name not in (known := [argument.name for argument in named]):
                raise InputError(
                    f"{unknown('argument', name, known)} (each parameter is an argument of its own)"
                )
    for argument in named:
        if argument.name not in given and argument.default is argument.empty:
            raise InputError(f"the argument {quoted(argument.name)} has no value in `parameters`")


def _check(
    call: Callable[..., list[Any]],
    rates: list[Node],
    states: list[Node],
    parameters: Mapping[Node, Parameter],
) -> None:
    """Refuse a trace that differs from the function itself at random points."""
    random = np.random.default_rng(0)
    sizes = magnitudes(rates)
    for scale in _STATE_SCALES:
        y = (scale * random.uniform(0.1, 1, len(states))).tolist()
        values = [(each.value or 0.1) * random.uniform(0.8, 1) for each in parameters.values()]
        inputs = dict(zip([*states, *parameters], [*y, *values], strict=True))
        inputs[TIME] = time = random.uniform(0, 100) * scale
        actual = call(time, y, values, lambda v, shape: np.reshape(v, shape)[()])
        traced, size = evaluate(rates, inputs), evaluate(sizes, inputs)
        if len(actual) != len(rates) or any(
            isinstance(a, Traced) or abs(a - b) > _TOLERANCE * s
            for a, b, s in zip(actual, traced, size, strict=True)
        ):
            raise InputError(
                "its trace differs from its values at a random point; it must depend on its "
                "arguments alone, with no noise, no memory of earlier calls and no test of types"
            )
