"""Run a module of this package in a process of its own."""

import os
import sys
from pathlib import Path
from typing import Any


def child(module: str) -> dict[str, Any]:
    """Arguments for `subprocess`. The child imports what this process would, and nothing else."""
    paths = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), *sys.path]))
    return {"args": [sys.executable, "-P", "-m", module], "env": os.environ | {"PYTHONPATH": paths}}
