"""The table of commands. A command imports its heavy modules only when it runs."""

from typing import Annotated

import typer

import intlift
from intlift.cli import (
    build,
    explore,
    factor,
    listing,
    package,
    prove,
    rank,
    restore,
    sim,
    synth,
    transform,
    widths,
)
from intlift.cli.console import guarded
from intlift.cli.options import GroupedHelp

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)
for _name, _module in {
    "list": listing,
    "factor": factor,
    "transform": transform,
    "restore": restore,
    "rank": rank,
    "widths": widths,
    "build": build,
    "sim": sim,
    "prove": prove,
    "synth": synth,
    "package": package,
    "explore": explore,
}.items():
    app.command(_name, cls=GroupedHelp)(guarded(_module.command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"intlift {intlift.__version__}")
        raise typer.Exit


@app.callback(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From a wavelet's name or taps to a lossless, verified FPGA core.

    Start with: intlift build db4 --bits 12 -o build/db4

    Exit status: 0 done, 1 a check failed, 2 bad input.
    """
