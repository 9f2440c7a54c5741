"""`intlift build`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from intlift.cli.arguments import WAVELET_HELP, AsJson, read_wavelet
from intlift.cli.console import activity, advice_lines, facts, note, report
from intlift.cli.options import Given, declared, with_options
from intlift.errors import InputError
from intlift.spec.request import PIPELINE_OPTIONS, AllOptions


@with_options(options=declared(AllOptions))
def command(
    *,
    wavelet: Annotated[
        str | None,
        typer.Argument(
            metavar="WAVELET",
            help=f"{WAVELET_HELP} A core.json builds that core again. A preset has its own.",
            show_default=False,
        ),
    ] = None,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write to.")],
    name: Annotated[str | None, typer.Option(metavar="MODULE", help="The module's name.")] = None,
    no_check: Annotated[
        bool, typer.Option("--no-check", help="Skip the simulation against the golden model.")
    ] = False,
    options: Given,
    two_d: Annotated[
        bool, typer.Option("--2d", help="A core for images. It needs --max-width.", rich_help_panel="Images")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Factor, round, generate, check against the golden model, and write Verilog."""
    from intlift.flow.building import build_recipe
    from intlift.flow.recipe import recipe_for, stored_recipe
    from intlift.verify.checking import check_warnings

    stored = stored_recipe(wavelet)
    for_images = "preset" in options or (stored is not None and stored.spec.options.max_width is not None)
    if two_d != (options.get("max_width") is not None) and not for_images:
        raise InputError("--2d and --max-width go together: the line memories are sized for the widest image")
    with activity("simulating") as progress:
        recipe = recipe_for(wavelet, options, name, lambda text: read_wavelet(text).wavelet, progress.stage)
        built = build_recipe(recipe, output, check=not no_check, progress=progress.count)
    scheme, vertical = recipe.spec.scheme, recipe.spec.options.vertical
    lines = [f"{recipe.module}: {len(scheme.steps)} steps", "", str(scheme), ""]
    if vertical is not None:
        lines += ["down the columns:", str(vertical), ""]
    for line in check_warnings(built["check"]):
        note(line)
    report(as_json, built, [*lines, *_summary(dict(built), output), *advice_lines(built["advice"])])


def _summary(core: dict[str, Any], output: Path) -> list[str]:
    from intlift.verify.checking import check_in_words

    streams = (f"{port} {s['slots']} x {s['value_bits']} bits" for port, s in core["streams"].items())
    lines = {"edge rule": core["scheme"]["mode"], "streams": ", ".join(streams)}
    for label, row in core["widths"].items():
        lines["widths" if label == "line" else f"widths, {label}"] = " ".join(map(str, row))
    lines["adders"] = str(core["adders"])
    if core["multipliers"]:
        lines["adders"] += f", and {core['multipliers']} multipliers"
    lines["registers"] = f"{core['register_bits']} bits"
    if core["memory_bits"]:
        lines["memory"] = f"{core['memory_bits']} bits"
        if core["options"]["max_width"]:
            lines["memory"] += f", {core['memory_words']} words a column"
    lines["latency"] = f"{core['latency']} clocks"
    if core["latency_rows"]:
        lines["latency"] += f", plus {core['latency_rows']} rows a level"
    if core["frame_blanking"]:
        lines["blanking"] = f"{core['frame_blanking']} idle clocks after a frame; the data sheet has more"
    if "band_delays" in core:
        lines["rate"] = f"a sample every {core['clocks_per_sample']} clocks, at the most"
    if core["options"].get("mhz"):
        pipeline = (
            f"{name.replace('_', ' ')} {core['options'][name]}"
            for name in PIPELINE_OPTIONS
            if core["options"][name]
        )
        lines["pipeline"] = f"{', '.join(pipeline)}, for {core['options']['mhz']:g} MHz"
    lines["noise"] = (
        f"{core['rounding_noise']:.2f} LSB RMS from rounding, {core['noise']:.2f} with coefficient error"
    )
    if "memory" in core:
        lines["in memory"] = f"{core['memory']['dtype']} on a bus of {core['memory']['data_bits']} bits"
    if "registers" in core:
        lines["control"] = f"{len(core['registers'])} registers, in {core['module']}_registers.h"
    lines["check"] = check_in_words(core["check"])
    lines["wrote"] = (
        f"{output / core['verilog']}, core.json, a testbench, a C model, a data sheet and a FuseSoC core"
    )
    return facts(lines)
