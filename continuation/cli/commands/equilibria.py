from pathlib import Path
from typing import Any

import click

from continuation.analysis.equilibria import equilibria
from continuation.cli.inputs import (
    Chosen,
    certify_options,
    negative_option,
    output_options,
    takes_model,
)
from continuation.cli.presenting import present


@click.command("equilibria")
@takes_model
@negative_option
@certify_options("equilibrium")
@output_options
def command(chosen: Chosen, out: Path | None, as_json: bool, **options: Any) -> None:
    """List all equilibria, with their stability."""
    present(equilibria(chosen.model, **options), out, as_json)
