"""Arguments that several commands share."""

import os
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.catalog.names import find_name, nearest_names
from intlift.cli.console import note
from intlift.errors import InputError
from intlift.files.filters import load_wavelet
from intlift.scheme.common import MODES

WAVELET_HELP = "A name from `intlift list`, a file of filter taps, or a saved scheme."
WaveletArgument = Annotated[str, typer.Argument(metavar="WAVELET", help=WAVELET_HELP, show_default=False)]
CoreFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder from `intlift build`.", show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
BITS_HELP = "The width of the original samples, 2 to 32."
Bits = Annotated[int, typer.Option(metavar="B", help=BITS_HELP, show_default=False)]
Unsigned = Annotated[bool, typer.Option("--unsigned", help="The samples are unsigned.")]
FracBits = Annotated[
    int | None,
    typer.Option(metavar="F", help="Fractional bits of the coefficients. Default: 12, and exact if dyadic."),
]
Scale = Annotated[
    str | None,
    typer.Option(metavar="lift|drop", help="Replace the scale by steps (the default), or leave it out."),
]
Mode = Annotated[
    str | None,
    typer.Option(metavar="RULE", help=f"The edge rule, if not the scheme's own: {', '.join(MODES)}."),
]
Column = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The column of a CSV input, by heading or by number from 1."),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")]


class Named(NamedTuple):
    """`label` is a built-in name, or a file's name without its folder."""

    wavelet: Any
    label: str


def read_wavelet(text: str) -> Named:
    if name := find_name(text):
        return Named(name, name)
    if not os.path.lexists(text):
        raise InputError(
            f"{limits.shown(text)} is neither a file nor a wavelet's name; {nearest_names(text)}"
        )
    wavelet = load_wavelet(text)
    if isinstance(wavelet, FilterBank):
        note(f"read from {text}:\n{wavelet}")
    return Named(wavelet, Path(text).name)


def check_plot(path: Path | None) -> None:
    if path is not None and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"a plot's name must end in .png, .svg or .pdf, and {path} does not")


def check_distinct(source: Path | str, *outputs: Path | None) -> None:
    for output in outputs:
        if output and os.path.exists(output) and os.path.exists(source) and os.path.samefile(source, output):
            raise InputError(f"{output} is the input too; writing there would lose it")
