"""Optimise and assemble each function once.

numba does both for every function together with all that it calls, so a leaf of the engine would
be compiled once for each function above it. Here a kernel is finished inside the entry points that
link it, and an entry point is called by name, as if it were in a shared library.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from numba.core import config, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from continuation.processes import without_collection

_UNUSED_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.InlineOverloads,
)


class _FinalLibrary(JITCodeLibrary):
    """One round of optimisation. numba's other two serve to prune reference counts."""

    def _optimize_functions(self, module: Any) -> None:
        """Only shrink the module, which is copied each time that it is linked."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.add_instruction_combine_pass()
        passes.run(module, self._codegen._pass_builder())

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            # A kernel that no other module can call is inlined wherever it has one caller.
            if function.linkage == llvm.Linkage.linkonce_odr and not function.is_declaration:
                function.linkage = "internal"
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        # Most loops here are short, so copies of their bodies would only take time to compile.
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _LinkOnlyLibrary(_FinalLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _EmptyLibrary(_LinkOnlyLibrary):
    def _get_module_for_linking(self) -> Any:
        return self._final_module


@contextmanager
def jit_enabled() -> Iterator[None]:
    """The engine cannot run as Python, so NUMBA_DISABLE_JIT is left to the user's own functions."""
    disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
    try:
        yield
    finally:
        config.DISABLE_JIT = disabled


class _LeanCompiler(Compiler):
    """Without the passes for closures, `with` blocks, inlining and the like, which nothing uses."""

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


class FinalCompiler(_LeanCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _FinalLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        with without_collection(), jit_enabled():
            return super().compile_extra(function)


class LinkOnlyCompiler(_LeanCompiler):
    def compile_extra(self, function: Any) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = _LinkOnlyLibrary(codegen, function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        # numba knows a function by its entry point; calling this one from Python is a TypeError.
        name = object().__sizeof__
        self.state.targetctx.insert_user_function(name, result.fndesc, [result.library])
        return result._replace(entry_point=name)


def export(result: Any, symbol: str, load: Callable[[], object]) -> None:
    """From now on, compiled callers of this function refer to it as `symbol`.

    numba's own name for it differs between processes. `load` is stored with each caller, and must
    export it again before that caller is read from the cache.
    """
    context, address = result.target_context, result.library.get_pointer_to_function
    llvm.add_symbol(symbol, address(result.fndesc.mangled_name))
    described, library = copy.copy(result.fndesc), _EmptyLibrary(context.codegen(), symbol)
    described.mangled_name = symbol
    library._reload_init.add(load)
    context.remove_user_function(result.entry_point)
    context.insert_user_function(result.entry_point, described, [library])
