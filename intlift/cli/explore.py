"""`intlift explore`."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from intlift.cli.arguments import (
    WAVELET_HELP,
    AsJson,
    Plot,
    check_distinct,
    check_plot,
    read_wavelet,
)
from intlift.cli.console import activity, report, table
from intlift.cli.inputs import Reading, with_reading
from intlift.cli.options import Given, declared, require_bits, with_options
from intlift.errors import InputError
from intlift.families import FAMILIES
from intlift.files.signals.reading import read_signal
from intlift.files.writing import write_files
from intlift.spec.options import CoreOptions
from intlift.spec.scheme_options import SchemeOptions

_COLUMNS = {
    "wavelet": "",
    "cells": "d",
    "adders": "d",
    "noise": ".3f",
    "steps": "d",
    "register_bits": "d",
    "latency": "d",
    "flat_leak": ".1g",
    "bit_rate": ".3f",
    "luts": "d",
    "flip_flops": "d",
    "mhz": ".0f",
}


@with_options(
    options=declared(CoreOptions, "bits") | declared(SchemeOptions, "scale", "wide", "realign", "tune")
)
@with_reading
def command(
    *,
    wavelets: Annotated[
        list[str], typer.Argument(metavar="WAVELET...", help=f"{WAVELET_HELP} Each gets its own front.")
    ],
    options: Given,
    source: Annotated[
        Path | None, typer.Option("--input", metavar="FILE", help="Add the bit rate on this data.")
    ] = None,
    reading: Reading,
    levels: Annotated[int, typer.Option(metavar="L", help="Levels for the bit rate.")] = 3,
    max_adders: Annotated[
        int | None, typer.Option(metavar="N", help="Pick the quietest point within this.")
    ] = None,
    max_noise: Annotated[
        float | None, typer.Option(metavar="LSB", help="Pick the cheapest point within this.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Save the picked scheme, to use as a WAVELET."),
    ] = None,
    synth: Annotated[
        str | None, typer.Option(metavar="|".join(FAMILIES), help="Place and route every point.")
    ] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For --synth's results. Default: ~/.cache/intlift.")
    ] = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Search for the best trade between logic and accuracy."""
    from intlift.flow.exploring import explore
    from intlift.flow.plots import figure_bytes, front_figure

    require_bits(options)
    check_plot(plot)
    for given in [*wavelets, *([str(source)] if source else [])]:
        check_distinct(given, output, plot)
    named = [*map(read_wavelet, dict.fromkeys(wavelets))]
    recording = source and read_signal(source, **reading)
    data: dict[str, Any] = {"data": recording.samples, "axes": recording.axes} if recording else {}
    rows: list[dict[str, Any]] = []
    with activity("exploring") as progress:
        for wavelet, label in named:
            front = explore(
                wavelet,
                **options,
                levels=levels,
                synth=synth,
                cache=cache,
                progress=progress.stage,
                **data,
            )
            rows += [{"wavelet": label, **vars(point), "steps": len(point.scheme.steps)} for point in front]
    cost = "cells" if options.get("tune") else "adders"
    picks = output or (max_adders, max_noise) != (None, None)
    chosen = _chosen(rows, cost, max_adders, max_noise) if picks else None
    files: dict[Path, str | bytes] = {output: chosen["scheme"].to_json() + "\n"} if output and chosen else {}
    if plot:
        fronts = {label: [(r[cost], r["noise"]) for r in rows if r["wavelet"] == label] for _, label in named}
        files[plot] = figure_bytes(front_figure(fronts, options["bits"], cost), plot.suffix)
    write_files(files)
    columns = {key: form for key, form in _COLUMNS.items() if rows[0][key] is not None}
    cells = [
        [*(f"{row[key]:{form}}" for key, form in columns.items()), "<" if row is chosen else ""]
        for row in rows
    ]
    lines = table([*(key.replace("_", " ") for key in columns), ""], cells)
    if chosen:
        lines += [
            "",
            f"picked: {chosen[cost]} {cost}" + (f", saved in {output}" if output else ""),
            str(chosen["scheme"]),
        ]

    def entry(row: dict[str, Any]) -> dict[str, Any]:
        return {key: row[key] for key in columns} | {"scheme": row["scheme"].to_dict()}

    report(as_json, {"front": [*map(entry, rows)], "chosen": chosen and entry(chosen)}, lines)


def _chosen(
    rows: list[dict[str, Any]], cost: str, max_adders: int | None, max_noise: float | None
) -> dict[str, Any]:
    adders, noise = (math.inf if bound is None else bound for bound in (max_adders, max_noise))
    allowed = [row for row in rows if row["adders"] <= adders and row["noise"] <= noise]
    if not allowed:
        raise InputError(
            f"no point is within those limits: the fewest adders are {min(row['adders'] for row in rows)}, "
            f"and the least noise is {min(row['noise'] for row in rows):.3f}"
        )
    return min(allowed, key=lambda row: (row[cost], row["noise"])[:: -1 if max_noise is None else 1])
