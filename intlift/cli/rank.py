"""`intlift rank`."""

from pathlib import Path
from typing import Annotated

import typer

from intlift import limits
from intlift.cli.arguments import AsJson
from intlift.cli.console import activity, note_a_missing_kernel, report, table
from intlift.cli.inputs import Reading, with_reading
from intlift.cli.options import MODEL_FIELDS, Given, with_options
from intlift.files.signals.reading import read_signal

_FIELDS = {name: MODEL_FIELDS[name] for name in ("levels", "colour", "sampling")}


@with_options(options=_FIELDS)
@with_reading
def command(
    *,
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="An image, a video or a signal.")],
    max_adders: Annotated[int, typer.Option(metavar="N", help="The most adders for a pair of samples.")] = 24,
    options: Given,
    reading: Reading,
    as_json: AsJson = False,
) -> None:
    """Rank the cheap built-in wavelets by their lossless bit rate on a file, at 3 levels by default."""
    from intlift.flow.ranking import ranking

    limits.whole_number("--max-adders", max_adders, 1, 1000)
    recording = read_signal(source, **reading)
    note_a_missing_kernel()
    with activity("transforming") as progress:
        entries = ranking(recording, {"levels": 3} | options, max_adders, progress.count)
    rows = [(e.arguments, f"{e.bit_rate:.3f}", e.adders, e.steps, "*" if e.on_front else "") for e in entries]
    lines = table(("wavelet", "bits a sample", "adders", "steps", ""), rows)
    report(as_json, [entry._asdict() for entry in entries], [*lines, "", "* Nothing as cheap does better."])
