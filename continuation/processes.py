"""How much of the machine may be used, and running a module in a process of its own."""

import os
import sys
from pathlib import Path


def available_threads() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def child_command(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", module]


def child_environment() -> dict[str, str]:
    """In it, a child imports what this process would, and nothing else."""
    paths = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), *sys.path]))
    return os.environ | {"PYTHONPATH": paths}
