from pathlib import Path

import click

from continuation.analysis.equilibria import equilibria
from continuation.cli.inputs import Chosen, negative_option, output_options, takes_model
from continuation.cli.presenting import present


@click.command("equilibria")
@takes_model
@negative_option
@output_options
def command(chosen: Chosen, negative: bool, out: Path | None, as_json: bool) -> None:
    """List all equilibria, with their stability."""
    present(equilibria(chosen.model, negative=negative), out, as_json)
