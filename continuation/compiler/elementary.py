"""exp and log as inline arithmetic, on lanes, within two units in the last place.

The C library's are as exact, but a call takes one number and cannot overlap with the next.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

from numba.extending import intrinsic

from continuation.compiler.lanes import LANES_TYPE
from continuation.compiler.values import Value

# log 2 in two parts. The first has 32 bits, so its product with an exponent is exact.
_LOG2_HIGH, _LOG2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_MANTISSA_BITS, _BIAS = 52, 1023
# Adding this rounds a float to an integer, and leaves that in the low bits.
_ROUNDER, _ROUNDER_BITS = 1.5 * 2.0**52, 0x4338000000000000
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LEAST_NORMAL, _BOOST = 2.0**-1022, 54
# Beyond this, exp is taken as zero or infinite.
EXP_RANGE = 708.0


def _polynomial(x: Value, coefficients: Sequence[float]) -> Value:
    """Estrin's scheme, whose products do not wait for each other."""
    terms = list(map(x.like, coefficients))
    while len(terms) > 1:
        pairs = [
            x.multiply_add(high, low) for low, high in zip(terms[::2], terms[1::2], strict=False)
        ]
        terms, x = pairs + terms[2 * len(pairs) :], x * x
    return terms[0]


def _exp(x: Value) -> Value:
    rounded = x.multiply_add(1 / math.log(2), _ROUNDER)
    k = rounded - _ROUNDER
    r = k.multiply_add(-_LOG2_LOW, k.multiply_add(-_LOG2_HIGH, x))
    series = (r * r).multiply_add(_polynomial(r, [1 / math.factorial(n) for n in range(2, 14)]), r)
    power = ((rounded.reinterpreted() + _BIAS) << _MANTISSA_BITS).reinterpreted()
    beyond = (x > 0.0).choose(x.like(math.inf), 0.0)
    return (abs(x) > EXP_RANGE).choose(beyond, series.multiply_add(power, power))


def _log(x: Value) -> Value:
    """With x = m 2^k and m near 1, log m = 2 atanh((m - 1)/(m + 1))."""
    tiny = x < _LEAST_NORMAL
    bits = tiny.choose(x * 2.0**_BOOST, x).reinterpreted()
    exponent = (bits - _ROOT_HALF_BITS) >> _MANTISSA_BITS
    m = (bits - (exponent << _MANTISSA_BITS)).reinterpreted()
    k = (exponent + _ROUNDER_BITS).reinterpreted() - tiny.choose(
        x.like(_ROUNDER + _BOOST), _ROUNDER
    )
    f = m - 1.0
    s = f / (m + 1.0)
    rest = s * s * _polynomial(s * s, [2 / n for n in range(3, 23, 2)])
    # 2s = f - f s, and f is exact.
    result = k.multiply_add(_LOG2_HIGH, f + s.multiply_add(rest - f, k * _LOG2_LOW))
    undefined = x.equals(0.0).choose(x.like(-math.inf), math.nan)
    return (x > 0.0).choose((x < math.inf).choose(result, x), undefined)


def _inline(emit: Callable[[Value], Value]) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(Value(builder, arguments[0])).code

    @intrinsic
    def function(typing_context: Any, x: Any) -> Any:
        return LANES_TYPE(LANES_TYPE), generate

    return function


exp, log = _inline(_exp), _inline(_log)
