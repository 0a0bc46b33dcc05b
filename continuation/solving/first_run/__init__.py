"""Compile the engine in two processes, which meet in the cache.

Whatever the child has not compiled, for any reason, is compiled here when it is first called.
"""

import os
import subprocess
import sys
from contextlib import suppress
from functools import cache

from continuation.compiler.cache import can_store
from continuation.compiler.jit import compile_ahead, stored_path
from continuation.engine import coverage, switching, tracing
from continuation.engine.search import descent, invariant_faces, scatter
from continuation.engine.stability import assessment
from continuation.processes import available_threads, child_command, child_environment
from continuation.solving.compiled import centre_manifold, gate, regularity, reproduction

# The shares take about equally long. Ours begins with what the child's will call.
CHILDS_SHARE = (assessment.assess, tracing.begin, tracing.trace_junction)
_OUR_SHARE = (
    coverage.passes_through,
    regularity.least_singular_value,
    invariant_faces.list_invariant_faces,
    scatter.scatter_starts,
    descent.search,
    coverage.keep_distinct,
    reproduction.reproduction_numbers,
    centre_manifold.reduce_to_centre_manifold,
    switching.step_off,
    coverage.mark_covered,
    gate.is_sound,
)
_PATIENCE_SECONDS = 60


@cache
def compile_engine() -> None:
    # In a frozen program, the executable is not Python.
    has_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    is_stored = os.access(stored_path(CHILDS_SHARE[-1]), os.F_OK)
    if is_stored or not (has_python and available_threads() > 1 and can_store()):
        return
    quiet = subprocess.DEVNULL
    with (
        suppress(OSError, subprocess.TimeoutExpired),
        subprocess.Popen(
            child_command(__name__),
            env=child_environment(),
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
        ) as process,
    ):
        try:
            compile_ahead(_OUR_SHARE)
            process.wait(_PATIENCE_SECONDS)
        finally:
            process.kill()
