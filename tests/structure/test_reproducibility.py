"""A rewritten model has the same digits in every process, whatever order its sets are in."""

import os
import subprocess
import sys

from examples import CASES

EXPRESSIONS = """
import sys
from pathlib import Path

import continuation as ct
from continuation.equations.graph import listing
from continuation.structure.infections import Scope
from continuation.structure.reduction import reduction_of

for path in sorted(Path(sys.argv[1]).glob("*.toml")):
    reduction = reduction_of(ct.load_model(path))
    nodes = [*reduction.vector_field.rates]
    nodes += [node for split in reduction.splits(Scope.CONTACTS) for node in split]
    if reduction.reading.is_outbreak:
        nodes += [reduction.reading.outbreak.first_infections, reduction.reading.outbreak.size]
    print(path.stem, listing(nodes))
"""


def expressions(hash_seed):
    command = [sys.executable, "-c", EXPRESSIONS, str(CASES / "published")]
    environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    return done.stdout.splitlines()


def test_every_process_builds_the_same_expressions():
    first, *others = map(expressions, range(3))
    assert any(line.startswith("closed_sir") for line in first)
    assert others == [first, first]
