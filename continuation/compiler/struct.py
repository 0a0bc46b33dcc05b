"""Records of arrays and numbers that Python and compiled code share by pointer.

A named tuple of thirty arrays is copied word by word at every compiled call, which costs as much
as a small LU factorisation, and a jitclass cannot be cached. A `Struct` is one pointer to a table
with four words for each field: a number or an address, then an array's shape.
"""

import inspect
from typing import Annotated, Any, ClassVar, get_args

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numba.np.arrayobj import populate_array
from numba.np.numpy_support import from_dtype
from numpy.typing import NDArray

from continuation.compiler.memory import zeros

Vector = Annotated[NDArray[np.float64], types.float64[::1]]
Matrix = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Complexes = Annotated[NDArray[np.complex128], types.complex128[::1]]
ComplexMatrix = Annotated[NDArray[np.complex128], types.complex128[:, ::1]]
Indices = Annotated[NDArray[np.int64], types.int64[::1]]
FortranIntegers = Annotated[NDArray[np.int32], types.int32[::1]]
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]

_DTYPES = {from_dtype(np.dtype(code)): np.dtype(code) for code in ("f8", "c16", "i8", "i4", "?")}
_WORDS = 4
_WORD = ir.IntType(64)


class StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        super().__init__(name)


class Struct:
    """Subclass, and annotate each field as `int`, `float`, `bool`, an array or another struct.

    Numbers start at zero and can be set from either side; the rest are set from Python only.
    """

    _numba_type_: ClassVar[StructType]

    def __init_subclass__(cls) -> None:
        fields = {}
        for index, (name, hint) in enumerate(inspect.get_annotations(cls).items()):
            fields[name] = (_WORDS * index, numba_type(hint))
            is_number = hint in (int, float, bool)
            setattr(cls, name, _number(_WORDS * index, hint) if is_number else _Pointed(name))
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__name__}", fields)

    def __init__(self, **values: Any) -> None:
        table = zeros(_WORDS * len(self._numba_type_.fields), dtype=np.int64)
        words = table.data.cast("B")
        self._words, self._floats = words.cast("q"), words.cast("d")
        self._address = table.ctypes.data
        for name, value in values.items():
            getattr(type(self), name).__set__(self, value)


class _Pointed:
    """An array or struct field. With no `__get__`, reading it is a plain attribute look-up."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __set__(self, struct: Struct, value: Any) -> None:
        start, kind = struct._numba_type_.fields[self._name]
        if isinstance(kind, StructType):
            struct._words[start] = value._address
        else:
            # An item of any other type is a vector of floats, along one more axis.
            dtype, axes = (
                _DTYPES.get(kind.dtype, np.float64),
                kind.ndim + (kind.dtype not in _DTYPES),
            )
            if not (value.dtype == dtype and value.ndim == axes and value.flags.c_contiguous):
                raise TypeError(f"{self._name} must be an {kind}")
            for offset, word in enumerate((value.ctypes.data, *value.shape[: kind.ndim])):
                struct._words[start + offset] = word
        struct.__dict__[self._name] = value


def numba_type(hint: Any) -> Any:
    numbers = {int: types.int64, float: types.float64, bool: types.boolean}
    if isinstance(hint, type):
        return hint._numba_type_ if issubclass(hint, Struct) else numbers[hint]
    return get_args(hint)[1]


def _number(word: int, kind: type) -> property:
    def write_float(struct: Struct, value: Any) -> None:
        struct._floats[word] = float(value)

    def write(struct: Struct, value: Any) -> None:
        struct._words[word] = kind(value)

    if kind is float:
        return property(lambda struct: struct._floats[word], write_float)
    if kind is bool:
        return property(lambda struct: struct._words[word] != 0, write)
    return property(lambda struct: struct._words[word], write)


@register_model(StructType)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.fields[name][1] if name in kind.fields else None


@unbox(StructType)
def _unbox(kind: StructType, instance: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(instance, "_address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


def _slot(builder: Any, table: Any, word: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(table, [_WORD(word)]), content.as_pointer())


def _fixed(builder: Any, table: Any, word: int, content: Any) -> Any:
    """Load a word that only Python sets, so that no store makes LLVM load it again."""
    value = builder.load(_slot(builder, table, word, content))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@lower_getattr_generic(StructType)
def _read_field(context: Any, builder: Any, kind: StructType, table: Any, name: str) -> Any:
    start, field = kind.fields[name]
    if field == types.boolean:
        return builder.trunc(builder.load(_slot(builder, table, start, _WORD)), ir.IntType(1))
    if isinstance(field, StructType):
        return _fixed(builder, table, start, context.get_value_type(field))
    if not isinstance(field, types.Array):
        return builder.load(_slot(builder, table, start, context.get_value_type(field)))
    array = context.make_array(field)(context, builder)
    shape = [_fixed(builder, table, start + 1 + d, _WORD) for d in range(field.ndim)]
    item = _WORD(context.get_abi_sizeof(context.get_data_type(field.dtype)))
    strides = [item]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = _fixed(builder, table, start, array.data.type)
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=item, meminfo=None)
    return array._getvalue()


@lower_setattr_generic(StructType)
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    start, field = signature.args[0].fields[name]
    value = context.cast(builder, arguments[1], signature.args[1], field)
    if field == types.boolean:
        value = builder.zext(value, _WORD)
    builder.store(value, _slot(builder, arguments[0], start, value.type))
