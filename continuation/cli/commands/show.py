from pathlib import Path
from typing import Any

import click

from continuation.cli.inputs import output_options
from continuation.cli.presenting import present
from continuation.errors import InputError
from continuation.output.storage.hdf5 import load


@click.command("show")
@click.argument("file", metavar="FILE.h5")
@click.option("--state", metavar="X", help="Draw this state (diagrams and time courses).")
@output_options
def command(file: str, state: str | None, out: Path | None, as_json: bool) -> None:
    """Print a stored result; with --out, redraw it and export its CSV."""
    result = load(file)
    if state is not None and (out is None or result.command not in ("diagram", "simulate")):
        raise InputError("--state redraws a diagram or a time course, and needs --out DIR")
    options: dict[str, Any] = {"state": state} if state else {}
    present(result, out, as_json, store=False, **options)
