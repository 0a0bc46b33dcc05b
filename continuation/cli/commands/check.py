from pathlib import Path

import click

from continuation.analysis.check import check
from continuation.cli.inputs import Chosen, output_options, takes_model
from continuation.cli.presenting import present


@click.command("check")
@takes_model
@output_options
def command(chosen: Chosen, out: Path | None, as_json: bool) -> None:
    """Find terms that were dropped, or have the wrong sign."""
    present(check(chosen.model), out, as_json)
