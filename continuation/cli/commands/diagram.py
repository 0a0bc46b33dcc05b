from pathlib import Path
from typing import Any

import click

from continuation.analysis.diagram import diagram
from continuation.cli.inputs import (
    NUMBER,
    Chosen,
    certify_options,
    negative_option,
    no_cycles_option,
    output_options,
    takes_model,
)
from continuation.cli.presenting import folder_for, present
from continuation.solving.problem import DEFAULT_MAX_STEP


@click.command("diagram")
@takes_model
@click.option("--vary", metavar="P", help="A parameter, or R0 (the default for an epidemic).")
@click.option("--range", nargs=2, type=NUMBER, metavar="LO HI", help="The window, in what varies.")
@click.option("--r0-range", nargs=2, type=NUMBER, metavar="LO HI", help="The window, in R0.")
@click.option("--state", metavar="X", help="The state to draw.")
@click.option("--log", is_flag=True, help="Draw the state on a logarithmic axis.")
@click.option(
    "--max-step", type=NUMBER, default=DEFAULT_MAX_STEP, help="Smaller gives more points."
)
@negative_option
@no_cycles_option
@certify_options("fold in the window")
@output_options
def command(chosen: Chosen, log: bool, out: Path | None, as_json: bool, **options: Any) -> None:
    """Trace all branches of equilibria and orbits in one parameter."""
    present(diagram(chosen.model, **options), folder_for(chosen, out, as_json), as_json, log=log)
