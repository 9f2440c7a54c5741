"""The golden model on a file's samples, and back."""

import dataclasses
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from intlift.errors import CheckError, InputError
from intlift.files.archive import Part, decomposition_of_part
from intlift.files.signals.recording import Recording
from intlift.integer.ranges import Range
from intlift.spec.model_request import ModelRequest, requested_model
from intlift.transform.decimated import decompose, ilwt
from intlift.transform.packets import PacketCoefficients, decompose_into_packets, ilwpt
from intlift.transform.samples import as_integers
from intlift.transform.stacked import Stacked
from intlift.wavelets.sources import Wavelet


def request_for(
    wavelet: Wavelet | None, recording: Recording, given: Mapping[str, Any], axes: Sequence[int]
) -> tuple[ModelRequest, Recording]:
    """What the options ask for, where the file fills in `bits`, `signed`, `components` and `sampling`."""
    samples = as_integers(recording.samples)
    is_signed = samples.dtype.kind == "i" and (samples.itemsize < 8 or samples.min() < 0)
    facts = {"signed": is_signed, "components": recording.components, "sampling": recording.sampling}
    if "colour" in given and recording.samples.shape[-1] == 3 and not recording.has_channels:
        recording = dataclasses.replace(recording, has_channels=True)
        facts["components"] = 3
        axes = [axis for axis in axes if axis != recording.samples.ndim - 1]
    if given.get("sampling") == "bayer" and recording.sampling is None:
        recording = dataclasses.replace(recording, sampling="bayer")
        facts["sampling"] = "bayer"
    for name in ("components", "sampling"):
        if given.get(name, facts[name]) != facts[name]:
            raise InputError(f"--{name} is {given[name]}, and the input has {facts[name] or 'none'}")
    if recording.format and recording.format.startswith("yuv"):
        # These are a luma and two differences already.
        facts["colour"] = None
    if given.get("packets") and len(axes) != 1:
        raise InputError(
            f"--packets runs along one axis, and this input has {len(axes)}: pick one with --axis"
        )
    stated = recording.sample_bits or (8 * samples.itemsize if samples.itemsize < 8 else None)
    request = requested_model(wavelet, facts | ({"bits": stated} if stated else {}) | dict(given), len(axes))
    if "bits" in given or request.decomposition.offset:
        _check_range(recording, request)
        recording = dataclasses.replace(
            recording, sample_bits=recording.sample_bits if recording.sample_rate else request.bits
        )
    return dataclasses.replace(request, axes=tuple(axes)), recording


def _check_range(recording: Recording, request: ModelRequest) -> None:
    least, most = request.samples
    for plane in recording.planes():
        if plane.min() < least or plane.max() > most:
            raise InputError(
                f"the samples range from {plane.min()} to {plane.max()}, and {request.bits} "
                f"{'signed' if least else 'unsigned'} bits hold {least} to {most}"
            )


def transformed(recording: Recording, request: ModelRequest, tree: Sequence[str] | None = None) -> list[Part]:
    """`tree` is for wavelet packets."""
    if request.packets:
        return [decompose_into_packets(recording.samples, request.decomposition, request.axes[0], tree)]
    decompositions = [request.decomposition, request.chroma]
    transform: Callable[..., Part] = (
        Stacked.of if request.undecimated else functools.partial(decompose, pad=request.pad)
    )
    return [
        transform(plane, whole, request.axes)
        for plane, whole in zip(recording.planes(), decompositions, strict=False)
    ]


def _samples_of(part: Part) -> np.ndarray:
    if isinstance(part, PacketCoefficients):
        return ilwpt(part)
    return part.samples() if isinstance(part, Stacked) else ilwt(part)


def restored(parts: Sequence[Part], source: Recording, *, clip: bool = False) -> Recording:
    """Dropped bits and the ICT imply `clip`: to the samples' bits, or else to their dtype."""
    planes = []
    for part in parts:
        plane = _samples_of(part)
        whole = decomposition_of_part(part)
        if (clip or not whole.reversible) and part.dtype.kind in "iu":
            bits = min(source.sample_bits or 64, 8 * part.dtype.itemsize)
            least, most = Range.of_samples(bits, part.dtype.kind == "i" and not whole.offset)
            if plane.min() < least or plane.max() > most:
                held = np.iinfo(plane.dtype)
                plane = plane.clip(max(least, held.min), min(most, held.max)).astype(part.dtype)
        planes.append(plane)
    return source.with_planes(planes)


def check_restores(
    parts: Sequence[Part], stored: Sequence[Part], source: Recording, recording: Recording
) -> int:
    """That what was written restores to the samples, or with dropped bits as `parts` do.

    Returns the error.
    """
    back = restored(stored, source)
    is_lossy = not decomposition_of_part(parts[0]).reversible
    wanted = restored(parts, recording) if is_lossy else recording
    pairs = list(zip(back.planes(), wanted.planes(), strict=True))
    if not all(a.dtype == b.dtype and np.array_equal(a, b) for a, b in pairs):
        raise CheckError(
            "the coefficients do not restore to the samples, so nothing was written; please report it"
        )
    if not is_lossy:
        return 0
    return max(
        int(np.abs(a.astype(np.int64) - b).max())
        for a, b in zip(back.planes(), recording.planes(), strict=True)
    )
