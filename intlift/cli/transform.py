"""`intlift transform`."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from intlift.analysis.bands import BandReport, band_reports, bit_rate, entropy
from intlift.analysis.basis import best_tree
from intlift.cli.arguments import AsJson, Plot, check_distinct, check_plot
from intlift.cli.console import advice_lines, note_a_missing_kernel, report, table
from intlift.cli.inputs import Reading, with_reading
from intlift.cli.options import MODEL_FIELDS, Given, declared, with_options, with_wavelets
from intlift.errors import InputError
from intlift.files.archive import Part, parts_in, write_archive
from intlift.files.signals.reading import read_signal
from intlift.files.signals.recording import Recording
from intlift.files.writing import replacing, write_files
from intlift.flow.file_transform import check_restores, request_for, transformed
from intlift.spec.model_request import ModelRequest
from intlift.spec.options import CoreOptions
from intlift.spec.request import rounding_for
from intlift.transform.packets import PacketCoefficients

_PLANES = ("", "c ")


@with_options(options=MODEL_FIELDS | declared(CoreOptions, "pad"))
@with_reading
def command(
    *,
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="WAVELET INPUT",
            help="A name, taps or a scheme, which a preset makes needless; and an image, a video or "
            "a signal.",
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUTPUT", help="The .npz to write.")],
    axis: Annotated[
        list[int] | None,
        typer.Option(
            metavar="N",
            help="An axis to transform; repeat it for more. Default: all but channels and frames.",
        ),
    ] = None,
    best_basis: Annotated[
        bool,
        typer.Option("--best-basis", help="With --packets: split a band only where that saves bits."),
    ] = False,
    options: Given,
    reading: Reading,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Run the golden model on a file, and report each band's range and entropy."""
    if len(names) != 2 and (len(names) != 1 or "preset" not in options):
        raise InputError("give a wavelet and an input, or --preset and an input")
    source = Path(names[-1])
    check_plot(plot)
    check_distinct(source, output, plot)
    if output.suffix.lower() != ".npz":
        raise InputError(
            f"the output is a NumPy archive, so its name must end in .npz, and {output} does not"
        )
    named, options = with_wavelets(names[0] if len(names) == 2 else None, options)
    recording = read_signal(source, **reading)
    request, recording = request_for(named.wavelet, recording, options, axis or recording.axes)
    note_a_missing_kernel()
    if best_basis and not request.packets:
        raise InputError("--best-basis chooses among wavelet packets: add --packets")
    tree = (
        best_tree(recording.samples, request.decomposition, request.axes[0], "bits") if best_basis else None
    )
    parts = transformed(recording, request, tree)
    with replacing(output) as file:
        write_archive(file, parts, recording)
        file.seek(0)
        error = check_restores(parts, *parts_in(file, output), recording)
        if plot:
            from intlift.flow.plots import figure_bytes
            from intlift.transform.plot import bands_figure

            write_files(
                {plot: figure_bytes(bands_figure(parts[0], f"{source.name}: {named.label}"), plot.suffix)}
            )
    bands, samples = _bands(parts), recording.samples
    rates = {"bit_rate": bit_rate(bands), "input_entropy": entropy(samples)}
    advice = list(_advice(named.wavelet, recording, request, options))
    document: dict[str, Any] = {
        "output": str(output),
        "shape": samples.shape,
        "bands": [band._asdict() for band in bands],
    }
    document |= rates | {"largest_error": error, "advice": advice}
    headings = ["band", "shape", "min", "max", "entropy"]
    rows = [[b.name, "x".join(map(str, b.shape)), b.min, b.max, f"{b.entropy:.3f}"] for b in bands]
    if isinstance(parts[0], PacketCoefficients):
        headings += ["Hz" if recording.sample_rate else "cycles a sample", "energy"]
        _add_spectrum(parts[0], recording.sample_rate or 1, document["bands"], rows)
    lines = [
        f"read {source}: {'x'.join(map(str, samples.shape))} samples of {samples.dtype}, "
        f"from {samples.min()} to {samples.max()}",
        *table(headings, rows),
        f"{rates['bit_rate']:.3f} bits a {'coefficient' if request.undecimated else 'sample'}, "
        f"against {rates['input_entropy']:.3f} for the input",
        f"wrote {output}, which restores " + (f"to within {error}" if error else "exactly"),
    ]
    report(as_json, document, [*lines, *advice_lines(advice)])


def _add_spectrum(
    packets: PacketCoefficients, sample_rate: float, bands: list[dict[str, Any]], rows: list[list[Any]]
) -> None:
    """Each leaf's frequencies, and its energy over all channels."""
    frequencies, energies = packets.frequencies(sample_rate), packets.energies()
    for band, row in zip(bands, rows, strict=True):
        band |= {"frequencies": frequencies[band["name"]], "energy": float(energies[band["name"]].sum())}
        row += ["{:.6g} to {:.6g}".format(*band["frequencies"]), f"{band['energy']:.4g}"]


def _bands(parts: list[Part]) -> list[BandReport]:
    return [
        band._replace(name=prefix + band.name)
        for prefix, part in zip(_PLANES, parts, strict=False)
        for band in band_reports(part)
    ]


def _advice(wavelet: Any, recording: Recording, request: ModelRequest, options: Given) -> Iterator[str]:
    from intlift.flow.advice import LARGEST_TILE, edge_advice, scheme_advice

    size = max(-int(recording.samples.min()), int(recording.samples.max()))
    yield from scheme_advice(
        wavelet,
        rounding_for(wavelet, {"bits": request.bits} | options),
        size.bit_length() + 1 + request.decomposition.guard_bits,
    )

    def rate_with(mode: str) -> float:
        axes = [
            dataclasses.replace(a, scheme=dataclasses.replace(a.scheme, mode=mode))
            for a in request.decomposition.axes
        ]
        other = dataclasses.replace(
            request, decomposition=dataclasses.replace(request.decomposition, axes=axes)
        )
        return bit_rate(_bands(transformed(recording, other)))

    if "mode" not in options and min(recording.samples.shape[axis] for axis in request.axes) <= LARGEST_TILE:
        yield from edge_advice(request.decomposition.axes[-1].scheme.mode, rate_with, "this input")
