"""Arguments that several commands share."""

import os
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from intlift.algebra.bank import FilterBank
from intlift.cli.console import note
from intlift.errors import InputError
from intlift.flow.scheme_choice import named_or_read

WAVELET_HELP = "A name from `intlift list`, a file of filter taps, or a saved scheme."
WaveletArgument = Annotated[str, typer.Argument(metavar="WAVELET", help=WAVELET_HELP, show_default=False)]
CoreFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder from `intlift build`.", show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
OptionalWavelet = Annotated[
    str | None,
    typer.Argument(metavar="WAVELET", help=f"{WAVELET_HELP} A preset has its own.", show_default=False),
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Draw a picture: .png, .svg or .pdf.")]


class Named(NamedTuple):
    """`label` is a built-in name, or a file's name without its folder."""

    wavelet: Any
    label: str


def read_wavelet(text: str) -> Named:
    wavelet = named_or_read(text)
    if isinstance(wavelet, str):
        return Named(wavelet, wavelet)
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
