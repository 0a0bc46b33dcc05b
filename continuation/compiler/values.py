"""Emit instructions by writing arithmetic. A Python loop over these comes out unrolled."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from continuation.compiler.struct import StructType

DOUBLE, WORD = ir.DoubleType(), ir.IntType(64)


def _arithmetic(on_floats: str, on_integers: str = "") -> Callable[["Value", Any], "Value"]:
    def operator(left: "Value", right: Any) -> "Value":
        emit = getattr(left.builder, on_floats if left.is_float else on_integers)
        return Value(left.builder, emit(left.code, left.like(right).code))

    return operator


def _comparison(symbol: str) -> Callable[["Value", Any], "Value"]:
    def operator(left: "Value", right: Any) -> "Value":
        emit = left.builder.fcmp_ordered if left.is_float else left.builder.icmp_signed
        return Value(left.builder, emit(symbol, left.code, left.like(right).code))

    return operator


class Value:
    """A number or truth value at run time, or a vector of them. Comparisons with NaN are false."""

    def __init__(self, builder: Any, code: Any) -> None:
        self.builder, self.code = builder, code
        self.is_float = getattr(code.type, "element", code.type) == DOUBLE

    __add__, __sub__ = _arithmetic("fadd", "add"), _arithmetic("fsub", "sub")
    __mul__, __truediv__ = _arithmetic("fmul", "mul"), _arithmetic("fdiv")
    __and__ = _arithmetic("", "and_")
    __lshift__, __rshift__ = _arithmetic("", "shl"), _arithmetic("", "ashr")
    __lt__, __le__, __gt__, __ge__ = map(_comparison, ("<", "<=", ">", ">="))
    equals = _comparison("==")

    def __rtruediv__(self, number: float) -> "Value":
        return self.like(number) / self

    def __neg__(self) -> "Value":
        return Value(self.builder, self.builder.fneg(self.code))

    def __invert__(self) -> "Value":
        return Value(self.builder, self.builder.not_(self.code))

    def __abs__(self) -> "Value":
        return self._intrinsic("fabs")

    def multiply_add(self, factor: "Value | float", term: "Value | float") -> "Value":
        """With one rounding, where the processor has the instruction."""
        return self._intrinsic("fmuladd", factor, term)

    def like(self, other: "Value | float") -> "Value":
        if isinstance(other, Value):
            return other
        count = getattr(self.code.type, "count", 0)
        return Value(self.builder, self.code.type([other] * count if count else other))

    def choose(self, if_true: "Value", otherwise: "Value | float") -> "Value":
        chosen = self.builder.select(self.code, if_true.code, if_true.like(otherwise).code)
        return Value(self.builder, chosen)

    def reinterpreted(self) -> "Value":
        """A float's bits as an integer, or the reverse."""
        element, count = WORD if self.is_float else DOUBLE, getattr(self.code.type, "count", 0)
        kind = ir.VectorType(element, count) if count else element
        return Value(self.builder, self.builder.bitcast(self.code, kind))

    def _intrinsic(self, name: str, *others: "Value | float") -> "Value":
        kind, arguments = self.code.type, [self.code, *(self.like(each).code for each in others)]
        suffix = f"v{kind.count}f64" if hasattr(kind, "count") else "f64"
        function = cgutils.get_or_insert_function(
            self.builder.module,
            ir.FunctionType(kind, [kind] * len(arguments)),
            f"llvm.{name}.{suffix}",
        )
        return Value(self.builder, self.builder.call(function, arguments))


class Memory(Value):
    """An array, by the address of its first item. One with a `width` is a matrix of rows."""

    def __init__(self, builder: Any, code: Any, width: Value | None = None) -> None:
        super().__init__(builder, code)
        self._width = width

    def __getitem__(self, index: Value | int) -> Value:
        return Value(self.builder, self.builder.load(self._address(index)))

    def __setitem__(self, index: Value | int, value: Value) -> None:
        self.builder.store(value.code, self._address(index))

    def row(self, index: Value | int) -> "Memory":
        assert self._width is not None
        return Memory(self.builder, self._address(self._width * index))

    def when(self, test: Value, otherwise: "Memory") -> "Memory":
        return Memory(self.builder, test.choose(self, otherwise).code)

    def _address(self, index: Value | int) -> Any:
        return self.builder.gep(
            self.code, [index.code if isinstance(index, Value) else WORD(index)]
        )


class Fields:
    """A `Struct`, by its address."""

    def __init__(self, builder: Any, address: Any, kind: StructType) -> None:
        self._builder, self._kind = builder, kind
        self._table = builder.bitcast(address, WORD.as_pointer())

    def __getattr__(self, name: str) -> Any:
        builder, (start, kind) = self._builder, self._kind.fields[name]
        if isinstance(kind, StructType):
            return Fields(builder, self._words(WORD.as_pointer())[start].code, kind)
        if not isinstance(kind, types.Array):
            return self._words(DOUBLE if kind == types.float64 else WORD)[start]
        item = DOUBLE if kind.dtype == types.float64 else WORD
        width = self._words(WORD)[start + 2] if kind.ndim == 2 else None
        return Memory(builder, self._words(item.as_pointer())[start].code, width)

    def store(self, name: str, value: Value) -> None:
        start, kind = self._kind.fields[name]
        if kind == types.boolean:
            value = Value(self._builder, self._builder.zext(value.code, WORD))
        self._words(value.code.type)[start] = value

    def _words(self, content: Any) -> Memory:
        return Memory(self._builder, self._builder.bitcast(self._table, content.as_pointer()))
