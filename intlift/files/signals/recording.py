"""Samples, with what their file said about them."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from intlift.errors import InputError
from intlift.spec.planes import check_size


@dataclass(frozen=True)
class Recording:
    """The first axis holds frames with `has_frames`, and the last colours or channels with `has_channels`.

    `chroma` is subsampled as `sampling` says, with Cb and Cr on its last axis. A `sampling` of "bayer" makes
    the samples a mosaic. `format` is how raw or text samples were written, and `header` is a y4m file's.
    `maximum` is the largest sample that a PGM or a PGX allows.
    """

    samples: np.ndarray
    has_channels: bool = False
    sample_rate: int | None = None
    sample_bits: int | None = None
    has_frames: bool = False
    sampling: str | None = None
    chroma: np.ndarray | None = None
    format: str | None = None
    header: str | None = None
    maximum: int | None = None

    @property
    def dimensions(self) -> int:
        return self.samples.ndim - self.has_channels - self.has_frames

    @property
    def axes(self) -> range:
        """Those that are transformed unless the user names others."""
        return range(self.has_frames, self.has_frames + self.dimensions)

    @property
    def components(self) -> int:
        return self.samples.shape[-1] if self.has_channels else 1

    def planes(self) -> list[np.ndarray]:
        """The arrays that are transformed: the samples and any chroma. A mosaic becomes four channels."""
        if self.sampling != "bayer":
            return [self.samples] if self.chroma is None else [self.samples, self.chroma]
        if self.dimensions != 2 or self.has_channels:
            raise InputError("--sampling bayer is for a grey image, whose pixels are a mosaic")
        check_size("bayer", *self.samples.shape[-2:])
        return [np.stack([self.samples[..., y::2, x::2] for y in (0, 1) for x in (0, 1)], axis=-1)]

    def with_planes(self, planes: Sequence[np.ndarray]) -> "Recording":
        """The inverse of `planes`."""
        if self.sampling != "bayer":
            return dataclasses.replace(self, samples=planes[0], chroma=planes[1] if len(planes) > 1 else None)
        *frames, height, width, _ = planes[0].shape
        cells = planes[0].reshape(*frames, height, width, 2, 2).swapaxes(-3, -2)
        return dataclasses.replace(self, samples=cells.reshape(*frames, 2 * height, 2 * width))


def as_frames(recording: Recording) -> list[np.ndarray]:
    """The samples and any chroma, each with a first axis of frames."""
    arrays = [recording.samples] if recording.chroma is None else [recording.samples, recording.chroma]
    return arrays if recording.has_frames else [array[None] for array in arrays]


def of_frames(samples: np.ndarray, chroma: np.ndarray | None = None, **fields: object) -> Recording:
    """From arrays whose first axis holds frames. One frame alone loses that axis."""
    if len(samples) == 1:
        samples, chroma = samples[0], None if chroma is None else chroma[0]
        return Recording(samples, samples.ndim == 3, chroma=chroma, **fields)  # type: ignore[arg-type]
    return Recording(samples, samples.ndim == 4, has_frames=True, chroma=chroma, **fields)  # type: ignore[arg-type]
