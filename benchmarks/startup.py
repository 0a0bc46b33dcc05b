"""Whole processes: a warm command, the first run of all, and the first run of a new model."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import REPEATS, Row, best_in_turns, seconds
from benchmarks.sizes import SIZES, staged

_COMPILE = """
import sys, time, continuation as ct
from continuation.equations.kernels import kernels_of
kernels_of(ct.Model(equations={"x": "-x"})._vector_field).field
model = ct.load_model(sys.argv[1])
started = time.perf_counter()
kernels = kernels_of(model._vector_field)
kernels.equations, kernels.form(2)
print(time.perf_counter() - started)
"""
_COMPILATIONS = 3


def _python(cache: Path, *arguments: str) -> str:
    command, environment = [sys.executable, *arguments], os.environ | {"EPIFOLD_CACHE": str(cache)}
    return subprocess.run(
        command, env=environment, capture_output=True, text=True, check=True
    ).stdout


def processes(folder: Path) -> Iterator[Row]:
    python = partial(_python, folder / "cache")

    def diagram(model: str) -> str:
        return python("-m", "continuation", "diagram", model, "--json")

    first, new = (seconds(partial(diagram, name)) for name in ("imbusi", "seir_fla"))
    sides = [partial(python, "-c", "import numba"), partial(diagram, "imbusi")]
    baseline, warm = best_in_turns([partial(seconds, side) for side in sides], REPEATS)
    for work, time, target in (
        ("First run of all", first, None),
        ("First diagram of a new model", new, None),
        ("Warm diagram, whole process", warm, 3.5),
    ):
        yield Row(work, time, baseline, "s", "import numba", target, True)

    small, large = best_in_turns([partial(_per_character, folder, n) for n in SIZES], _COMPILATIONS)
    work = f"Compiling, per character of the model, {SIZES[1]} states"
    yield Row(work, 1e6 * large, 1e6 * small, "µs", f"{SIZES[0]} states", 1, True)


def _per_character(folder: Path, states: int) -> float:
    path = folder / f"staged_{states}.toml"
    length = path.write_text(staged(states).to_toml(), encoding="utf-8")
    with TemporaryDirectory(dir=folder) as cache:
        return float(_python(Path(cache), "-c", _COMPILE, str(path))) / length
