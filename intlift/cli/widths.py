"""`intlift widths`."""

import dataclasses
from typing import Annotated

import typer

from intlift.analysis.widths import bounded_ranges, step_ranges, stream_ranges
from intlift.cli.arguments import AsJson, OptionalWavelet
from intlift.cli.console import advice_lines, report, table
from intlift.cli.options import MODEL_FIELDS, Given, declared, require_bits, with_options, with_wavelets
from intlift.errors import InputError
from intlift.spec.model_request import requested_model
from intlift.spec.options import CoreOptions
from intlift.spec.request import rounding_for


@with_options(options=MODEL_FIELDS | declared(CoreOptions, "lossy"))
def command(
    *,
    wavelet: OptionalWavelet = None,
    two_d: Annotated[
        bool, typer.Option("--2d", help="For images, not lines.", rich_help_panel="Images")
    ] = False,
    options: Given,
    as_json: AsJson = False,
) -> None:
    """Prove the range of each step's result, and show what worst-case inputs reach."""
    from intlift.flow.advice import scheme_advice

    require_bits(options)
    named, options = with_wavelets(wavelet, options)
    for_images = two_d or isinstance(options.get("levels"), tuple) or options.keys() & {"preset", "vertical"}
    request = requested_model(named.wavelet, options, 2 if for_images else 1)
    whole, lossy = request.decomposition, options.get("lossy", False)
    if request.undecimated and for_images:
        raise InputError("ranges of the undecimated transform are proven for signals, and not for images")
    transform = {"undecimated": request.undecimated, "packets": request.packets}
    if lossy or any(transform.values()):
        signals = bounded_ranges(whole, request.samples, lossy=lossy, **transform)
    else:
        signals = step_ranges(whole, request.samples)
    streams = stream_ranges(whole, request.samples, **transform)
    advice = list(
        scheme_advice(named.wavelet, rounding_for(named.wavelet, options), request.bits + whole.guard_bits)
    )
    rows = [["" if cell is None else cell for cell in dataclasses.astuple(signal)] for signal in signals]
    document = {
        "signals": [*map(dataclasses.asdict, signals)],
        "coefficients": [{"min": each.min, "max": each.max, "bits": each.bits} for each in streams],
        "advice": advice,
    }
    lines = table(("signal", "min", "max", "bits", "reached min", "reached max"), rows)
    lines.append(f"bits of each level's coefficients: {' '.join(str(each.bits) for each in streams)}")
    report(as_json, document, [*lines, *advice_lines(advice)])
