from pathlib import Path

import click

from continuation.analysis.check import DEFAULT_TIME_LIMIT, check
from continuation.cli.inputs import Chosen, output_options, takes_model, time_limit_option
from continuation.cli.presenting import present


@click.command("check")
@takes_model
@time_limit_option(DEFAULT_TIME_LIMIT)
@output_options
def command(chosen: Chosen, time_limit: float, out: Path | None, as_json: bool) -> None:
    """Find terms that were dropped, or have the wrong sign, and judge [claims]."""
    present(check(chosen.model, time_limit=time_limit), out, as_json)
