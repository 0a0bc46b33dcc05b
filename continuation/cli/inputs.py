"""The argument and options by which every analysis names its model."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from continuation.equations.typography import normalise_name
from continuation.errors import InputError, at, quoted
from continuation.model.loading import load_model
from continuation.model.model import Model
from continuation.readers import fields
from continuation.solving.algebra.child import DEFAULT_TIME_LIMIT

Command = Callable[..., None]


class Number(click.ParamType):
    """A number or a constant expression, such as 1/365."""

    name = "number"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        with at(f"{param.opts[0] if param else 'value'} {quoted(value)}"):
            return fields.number(value)


NUMBER = Number()


@dataclass(frozen=True)
class Chosen:
    """A model as the command line gave it. `fixed` names what --set and --scenario set."""

    model: Model
    source: str
    fixed: tuple[str, ...]


def assignments(pairs: Sequence[str], option: str) -> dict[str, str]:
    split = [pair.partition("=") for pair in pairs]
    for name, equals, value in split:
        if not (name.strip() and equals and value.strip()):
            raise InputError(f"{option} {quoted(name + equals + value)}: write it as NAME=VALUE")
    return {name.strip(): value for name, _, value in split}


def takes_model(command: Command) -> Command:
    """Add MODEL and its options; the command receives a `Chosen` as its first argument."""

    @click.argument("source", metavar="MODEL")
    @click.option("--scenario", metavar="NAME", help="Use one of the model's scenarios.")
    @click.option("--parameters", "table", metavar="FILE.csv", help="Read values from a table.")
    @click.option("--set", "changes", multiple=True, metavar="NAME=VALUE", help="Set a parameter.")
    @click.option("--infected", metavar="A,B", help="The infected states.")
    @click.option("--transmission", metavar="P,Q", help="The transmission parameter, or several.")
    @click.option("--at", "time", type=NUMBER, metavar="T", help="Freeze the model at this time.")
    @wraps(command)
    def with_model(
        source: str,
        scenario: str | None,
        table: str | None,
        changes: Sequence[str],
        infected: str | None,
        transmission: str | None,
        time: float | None,
        **options: Any,
    ) -> None:
        values = assignments(changes, "--set")
        model = load_model(
            source, scenario, parameters=table, infected=infected, transmission=transmission
        ).with_parameters(**values)
        if time is not None:
            # A value may move an event, and then must not be undone by one.
            model = model.at_time(time)
            values = {k: v for k, v in values.items() if normalise_name(k) in model.parameters}
            model = model.with_parameters(**values)
        fixed = (*values, *(model.scenarios[scenario] if scenario else ()))
        command(Chosen(model, source, fixed), **options)

    return with_model


def output_options(command: Command) -> Command:
    out = click.option(
        "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write files here."
    )
    as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
    return out(as_json(command))


no_cycles_option = click.option(
    "--cycles/--no-cycles", default=True, help="Follow periodic orbits. By default they are."
)
negative_option = click.option(
    "--negative", is_flag=True, help="Count negative states too, where the states are amounts."
)


def time_limit_option(default: float) -> Callable[[Any], Any]:
    return click.option(
        "--time-limit",
        type=NUMBER,
        default=default,
        show_default=True,
        metavar="SECONDS",
        help="Stop the algebra after this long.",
    )


def certify_options(what: str) -> Callable[[Command], Command]:
    flag = click.option("--certify", is_flag=True, help=f"Prove that no {what} is missing.")
    return lambda command: flag(time_limit_option(DEFAULT_TIME_LIMIT)(command))
