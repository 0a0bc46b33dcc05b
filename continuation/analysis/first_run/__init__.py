"""Compile the engine in two processes, which meet in the cache.

Whatever the child has not compiled, for any reason, is compiled here when it is first called.
"""

import subprocess
import sys
from contextlib import suppress
from functools import cache

from continuation.analysis.child import child
from continuation.analysis.compiled import centre_manifold, gate, regularity, reproduction
from continuation.analysis.processors import available_threads
from continuation.compiler.cache import can_store
from continuation.compiler.jit import compile_ahead, is_stored
from continuation.engine import (
    coverage,
    scatter,
    search,
    stability,
    switching,
    tracing,
    viable,
)

# The shares take about equally long. Ours begins with what the child's will call.
CHILDS_SHARE = (stability.assess, tracing.begin, tracing.trace_junction)
_OUR_SHARE = (
    coverage.passes_through,
    regularity.least_singular_value,
    viable.list_viable_faces,
    scatter.scatter_starts,
    search.search,
    coverage.keep_distinct,
    reproduction.reproduction_numbers,
    centre_manifold.reduce_to_centre_manifold,
    switching.step_off,
    coverage.mark_covered,
    gate.judge_rows,
)
_PATIENCE_SECONDS = 60


@cache
def compile_engine() -> None:
    # In a frozen program, the executable is not Python.
    has_python = bool(sys.executable) and not getattr(sys, "frozen", False)
    if is_stored(CHILDS_SHARE[-1]) or not (has_python and available_threads() > 1 and can_store()):
        return
    quiet = subprocess.DEVNULL
    with (
        suppress(OSError, subprocess.TimeoutExpired),
        subprocess.Popen(**child(__name__), stdin=quiet, stdout=quiet, stderr=quiet) as process,
    ):
        try:
            compile_ahead(_OUR_SHARE)
            process.wait(_PATIENCE_SECONDS)
        finally:
            process.kill()
