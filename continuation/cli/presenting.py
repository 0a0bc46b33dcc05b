"""Print a result, and write its files."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from continuation.cli.inputs import Chosen
from continuation.output.display import console, print_summary, remarks
from continuation.output.export import export
from continuation.output.summary import printable
from continuation.results.base import Result


def folder_for(chosen: Chosen, out: Path | None, as_json: bool) -> Path | None:
    """Where a command with a figure writes: `--out`; else, unless `--json`, under results/."""
    if out is not None or as_json:
        return out
    return Path("results") / (re.sub(r"[^\w-]", "_", Path(chosen.source).stem) or "model")


def present(
    result: Result,
    folder: Path | None,
    as_json: bool,
    written: Sequence[Path] = (),
    **export_options: Any,
) -> None:
    # Printed first, so that a folder that cannot be written does not cost the answer.
    if not as_json:
        print_summary(console(), result)
    for line in remarks(result):
        click.echo(line, err=as_json or line.startswith("Warning"))
    paths = [] if folder is None else [*written, *export(result, folder, **export_options)]
    if as_json:
        print_json(result.to_dict() | {"files": [str(path) for path in paths]})
    else:
        say_written(paths)


def print_json(data: object) -> None:
    click.echo(json.dumps(data, indent=2, allow_nan=False))


def say_written(paths: Sequence[Path]) -> None:
    if paths:
        click.echo("Wrote " + printable(", ".join(map(str, paths))))
