"""C functions whose instructions are emitted directly, with no Python source and no inference."""

from collections.abc import Callable
from typing import Any

from numba.core import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from continuation.compiler.cache import SealedCache
from continuation.compiler.jit import OPTIONS
from continuation.compiler.linking import FinalCompiler

# Called with numba's context, an IR builder, and the function's four arguments.
Emit = Callable[[Any, Any, Any], None]

_POINTERS = (types.CPointer(types.float64),) * 4
_ANNOUNCEMENT = "Compiling the model's equations. This happens once for each model."
# Machine code must outlive every address that was handed out.
_COMPILED: dict[str, CFunc] = {}


def compile_emitted(origin: str, emit: Emit) -> int:
    """The address of a function of four pointers. `origin` must identify all that `emit` emits."""
    if origin not in _COMPILED:
        body = _body(emit)

        def function(first: Any, second: Any, third: Any, fourth: Any) -> None:
            body(first, second, third, fourth)

        # Symbols of cached code share one namespace.
        function.__qualname__ = function.__name__ = f"kernel_{origin}"
        compiled = CFunc(
            function,
            (_POINTERS, types.void),
            locals={},
            options=dict(OPTIONS),
            pipeline_class=FinalCompiler,
        )
        compiled._cache = SealedCache(origin, _ANNOUNCEMENT)
        compiled.compile()
        _COMPILED.setdefault(origin, compiled)
    return int(_COMPILED[origin].address)


def _body(emit: Emit) -> Any:
    def generate(context: Any, builder: Any, signature: Any, pointers: Any) -> Any:
        emit(context, builder, pointers)
        return context.get_dummy_value()

    @intrinsic
    def body(typing_context: Any, first: Any, second: Any, third: Any, fourth: Any) -> Any:
        return types.void(*_POINTERS), generate

    return body
