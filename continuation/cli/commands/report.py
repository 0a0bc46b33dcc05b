from pathlib import Path

import click

from continuation.analysis.r0 import DEFAULT_TIME_LIMIT
from continuation.cli.inputs import NUMBER, Chosen, output_options, takes_model
from continuation.cli.presenting import folder_for, print_json, say_written
from continuation.explorer import has_bokeh
from continuation.output.files import write_text
from continuation.output.summary import printable
from continuation.reporting import FILE_NAME
from continuation.reporting.findings import gather


@click.command("report")
@takes_model
@click.option("--vary", metavar="P", help="The diagram's axis: a parameter, or R0.")
@click.option(
    "--time-limit",
    "seconds",
    type=NUMBER,
    default=DEFAULT_TIME_LIMIT,
    metavar="SECONDS",
    help="Go without R0's formula if it takes longer.",
)
@output_options
def command(
    chosen: Chosen, vary: str | None, seconds: float, out: Path | None, as_json: bool
) -> None:
    """Write one HTML file to share, which opens offline."""
    # These load matplotlib, which listing the commands should not wait for.
    from continuation.reporting.document import as_page
    from continuation.reporting.pictures import STILL_DIAGRAM

    findings, paths = gather(chosen.model, vary, seconds), []
    if not as_json:
        click.echo(printable(findings.verdict))
    for warning in findings.warnings:
        click.echo(f"Warning: {printable(warning)}", err=True)
    if folder := folder_for(chosen, out, as_json):
        paths.append(folder / FILE_NAME)
        write_text(paths[0], as_page(findings))
        if not has_bokeh():
            click.echo(f"Note: {STILL_DIAGRAM}", err=True)
    if as_json:
        print_json(findings.to_dict() | {"files": [str(path) for path in paths]})
    else:
        say_written(paths)
