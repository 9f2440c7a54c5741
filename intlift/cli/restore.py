"""`intlift restore`."""

from pathlib import Path
from typing import Annotated

import typer

from intlift.cli.arguments import AsJson, check_distinct
from intlift.cli.console import note_a_missing_kernel, report
from intlift.cli.inputs import Format
from intlift.files.archive import read_archive
from intlift.files.signals.writing import signal_bytes
from intlift.files.writing import write_files
from intlift.flow.file_transform import restored


def command(
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A .npz from `intlift transform`.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUTPUT",
            help="A .png, .pgm, .pgx, .tif, .fits, .y4m, .wav, .npy, .csv, .hex, .raw...",
        ),
    ],
    format: Format = None,
    lossy: Annotated[
        bool, typer.Option("--lossy", help="Clip to the samples' range, for changed coefficients.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Undo `intlift transform`, from its file alone."""
    check_distinct(source, output)
    note_a_missing_kernel()
    recording = restored(*read_archive(source), clip=lossy)
    write_files({output: signal_bytes(recording, output, format)})
    samples = recording.samples
    fields = {"sample_rate": recording.sample_rate, "sample_bits": recording.sample_bits}
    document = {"output": str(output), "shape": samples.shape, "dtype": str(samples.dtype), **fields}
    report(
        as_json, document, [f"wrote {output}: {'x'.join(map(str, samples.shape))} samples of {samples.dtype}"]
    )
