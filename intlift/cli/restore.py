"""`intlift restore`."""

from pathlib import Path
from typing import Annotated

import typer

from intlift.cli.arguments import AsJson, check_distinct
from intlift.cli.console import report
from intlift.files.archive import read_archive
from intlift.files.signals import Recording, signal_bytes
from intlift.files.writing import write_files
from intlift.transform.decimated import ilwt


def command(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A .npz from `intlift transform`.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="OUTPUT", help="A .png, .pgm, .ppm, .tif, .wav, .npy or .csv."
        ),
    ],
    as_json: AsJson = False,
) -> None:
    """Undo `intlift transform`, from its file alone."""
    check_distinct(source, output)
    coefficients, fields = read_archive(source)
    samples = ilwt(coefficients)
    write_files({output: signal_bytes(Recording(samples, **fields), output)})
    document = {"output": str(output), "shape": samples.shape, "dtype": str(samples.dtype), **fields}
    report(
        as_json, document, [f"wrote {output}: {'x'.join(map(str, samples.shape))} samples of {samples.dtype}"]
    )
