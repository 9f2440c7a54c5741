"""A file's samples as the lines, blocks or frames that a core takes."""

from pathlib import Path
from typing import Any

import numpy as np

from intlift.errors import InputError
from intlift.files.signals.recording import Recording, as_frames
from intlift.spec.options import CoreOptions


def samples_for_core(recording: Recording, options: CoreOptions, path: Path) -> list[Any]:
    """A core for one channel takes each in turn, and a 1-D core takes an image row by row."""
    arrays = as_frames(recording)
    _check_range(arrays, options, path)
    if options.sampling in ("422", "420"):
        if recording.sampling != options.sampling:
            raise InputError(f"this core takes {':'.join(options.sampling)} video, and {path} is not that")
        return [[luma, chroma[..., 0], chroma[..., 1]] for luma, chroma in zip(*arrays, strict=True)]
    axes, together = options.kind.dimensions, options.kind.last_axis(options)
    if together > 1:
        return _with_all_channels(recording, options, path, together)
    if not axes <= recording.dimensions <= 2:
        raise InputError(f"{path} has {recording.dimensions} axes, and this core is {axes}-D")
    planes = [
        plane
        for array in arrays
        for frame in array
        for plane in (np.moveaxis(frame, -1, 0) if frame.ndim > recording.dimensions else [frame])
    ]
    return planes if recording.dimensions == axes else [row for plane in planes for row in plane]


def _with_all_channels(
    recording: Recording, options: CoreOptions, path: Path, count: int
) -> list[np.ndarray]:
    frames = as_frames(recording)[0]
    if (
        recording.chroma is not None
        or frames.ndim != options.kind.dimensions + 2
        or frames.shape[-1] != count
    ):
        raise InputError(
            f"this core takes {count} {options.kind.last_axis_holds} on a last axis, "
            f"and {path} has the shape {frames.shape[1:]}"
        )
    if options.colour:
        frames = frames[..., ["rgb".index(letter) for letter in options.colour_order]]
    return list(frames)


def _check_range(arrays: list[np.ndarray], options: CoreOptions, path: Path) -> None:
    least, most = min(array.min().item() for array in arrays), max(array.max().item() for array in arrays)
    if not options.samples.min <= least <= most <= options.samples.max:
        raise InputError(
            f"the samples of {path} range from {least} to {most}, and this core takes "
            f"{options.samples.min} to "
            f"{options.samples.max}; build it with more --bits"
            + (", or with --unsigned" if least >= 0 and options.signed else "")
        )
