"""Samples with no header, in a format that the user names. The names of pixel formats are FFmpeg's."""

import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.signals import v210
from intlift.files.signals.recording import Recording, as_frames, of_frames

RAW_FORMATS = (
    "u8, s8, and u16le, s24be and the like; gray, gray10le, rgb24, rgb48le, gbrp, gbrp10le; "
    "yuv420p, yuv422p, yuv444p, each also as in yuv420p10le; yuyv422, uyvy422, nv12, v210"
)


class RawFormat(NamedTuple):
    """`order` is "plain", "rgb", "gbr", "planar", or a pixel format that mixes luma and chroma."""

    bits: int
    signed: bool = False
    big_endian: bool = False
    order: str = "plain"
    sampling: str = ""

    @property
    def size(self) -> int:
        return -(-self.bits // 8)

    @property
    def dtype(self) -> np.dtype:
        return np.dtype(f"{'i' if self.signed else 'u'}{1 << (self.size - 1).bit_length()}")

    @property
    def is_in_pairs(self) -> bool:
        """Whether each two pixels lie together with their chroma."""
        return self.sampling == "422" and self.order != "planar"

    def chroma_shape(self, height: int, width: int) -> tuple[int, int]:
        return -(-height // (1 + (self.sampling == "420"))), -(-width // (1 + (self.sampling != "444")))


def layout_of(name: str) -> RawFormat | None:
    if match := re.fullmatch(r"([us])(?:8|(16|24|32)(le|be))", name):
        return RawFormat(int(match[2] or 8), match[1] == "s", match[3] == "be")
    if match := re.fullmatch(r"(?:gray|yuv(420|422|444)p)(?:(9|1[0-6])(le|be))?", name):
        return RawFormat(
            int(match[2] or 8), False, match[3] == "be", "planar" if match[1] else "plain", match[1] or ""
        )
    if match := re.fullmatch(r"rgb(?:24|48(le|be))", name):
        return RawFormat(16 if match[1] else 8, False, match[1] == "be", "rgb")
    if match := re.fullmatch(r"gbrp(?:(9|1[0-6])(le|be))?", name):
        return RawFormat(int(match[1] or 8), False, match[2] == "be", "gbr")
    if name == "v210":
        return RawFormat(10, order="v210", sampling="422")
    mixed = {"yuyv422": "422", "uyvy422": "422", "nv12": "420"}
    return RawFormat(8, order=name, sampling=mixed[name]) if name in mixed else None


def shape_of(size: str) -> tuple[int, ...]:
    """`WxH` or `WxHxC` for images, or `C` for interleaved channels, as the shape of one frame."""
    if not re.fullmatch(r"[1-9][0-9]{0,8}([xX][1-9][0-9]{0,8}){0,2}", size):
        raise InputError(f"--size is WxH, WxHxC or a number of channels, not {limits.shown(size)}")
    numbers = [int(number) for number in size.lower().split("x")]
    return (*numbers[:2][::-1], *numbers[2:])


def shaped(values: np.ndarray, shape: tuple[int, ...], path: Path, **fields: object) -> Recording:
    """Samples that follow each other, as a line, as channels or as frames."""
    _check_count(len(values), math.prod(shape), path)
    if len(shape) > 1:
        return of_frames(values.reshape(-1, *shape), None, **fields)
    has_channels = shape not in ((), (1,))
    return Recording(values.reshape(-1, *shape) if has_channels else values, has_channels, **fields)  # type: ignore[arg-type]


def _check_count(count: int, in_a_frame: int, path: Path) -> None:
    if not count or count % in_a_frame:
        raise InputError(
            f"{path} has {count} samples, which is no whole number of times the {in_a_frame} of its size"
        )


def _values(content: bytes, layout: RawFormat, path: Path) -> np.ndarray:
    if len(content) % layout.size:
        raise InputError(
            f"{path} has {len(content)} bytes, which is no whole number of {layout.size}-byte samples"
        )
    if layout.size == 3:
        wide = np.zeros((len(content) // 3, 4), np.uint8)
        wide[:, 1:] = np.frombuffer(content, np.uint8).reshape(-1, 3)[:, :: -1 if layout.big_endian else 1]
        return (wide.view(layout.dtype.newbyteorder("<"))[:, 0] >> 8).astype(layout.dtype)
    values = np.frombuffer(content, layout.dtype.newbyteorder(">" if layout.big_endian else "<")).astype(
        layout.dtype
    )
    if not layout.signed and int(values.max(initial=0)) >> layout.bits:
        raise InputError(f"{path} has a sample of {values.max()}, which is more than {layout.bits} bits hold")
    return values


def frame_samples(layout: RawFormat, height: int, width: int) -> int:
    return height * width + (2 * math.prod(layout.chroma_shape(height, width)) if layout.sampling else 0)


def read_raw(
    content: bytes, name: str, shape: tuple[int, ...], path: Path, header: str | None = None
) -> Recording:
    layout = layout_of(name)
    assert layout is not None
    fields = {"sample_bits": layout.bits, "format": name, "header": header}
    if layout.order == "plain" and (shape or not name.startswith("gray")):
        return shaped(_values(content, layout, path), shape, path, **fields)
    if len(shape) != 2:
        raise InputError(f"the format {name} needs --size WxH")
    if layout.is_in_pairs and shape[1] % 2:
        raise InputError(f"the format {name} needs an even width")
    values = v210.unpacked(content, shape, path) if name == "v210" else _values(content, layout, path)
    if layout.order == "rgb":
        return shaped(values, (*shape, 3), path, **fields)
    if layout.order == "gbr":
        _check_count(len(values), 3 * math.prod(shape), path)
        return of_frames(np.moveaxis(values.reshape(-1, 3, *shape), 1, -1)[..., [2, 0, 1]], None, **fields)
    _check_count(len(values), frame_samples(layout, *shape), path)
    frames = values.reshape(-1, frame_samples(layout, *shape))
    luma, chroma = (frames[:, places] for places in _places(layout, *shape))
    if layout.sampling == "444":
        return of_frames(np.concatenate([luma[..., None], chroma], axis=-1), None, **fields)
    return of_frames(luma, chroma, sampling=layout.sampling, **fields)


def _places(layout: RawFormat, height: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Where in a frame each sample of the luma lies, and each of the chroma."""
    places = np.arange(frame_samples(layout, height, width))
    if layout.is_in_pairs:
        luma_first = layout.order.startswith("y")
        luma, chroma = places[1 - luma_first :: 2], places[luma_first::2]
    else:
        luma, chroma = places[: height * width], places[height * width :]
    if layout.order == "planar":
        chroma = chroma.reshape(2, -1).T
    return luma.reshape(height, width), chroma.reshape(*layout.chroma_shape(height, width), 2)


def raw_frames(recording: Recording, layout: RawFormat) -> list[bytes] | None:
    """None if the layout cannot hold these samples as they are."""
    arrays = as_frames(recording)
    if layout.sampling == "444" and len(arrays) == 1 and recording.components == 3:
        arrays = [arrays[0][..., 0], arrays[0][..., 1:]]
    if layout.sampling:
        if (
            len(arrays) != 2
            or arrays[0].ndim != 3
            or arrays[1].shape[1:3] != layout.chroma_shape(*arrays[0].shape[1:])
        ):
            return None
        if layout.is_in_pairs and arrays[0].shape[2] % 2:
            return None
        values = np.empty(
            (len(arrays[0]), frame_samples(layout, *arrays[0].shape[1:])), np.result_type(*arrays)
        )
        for places, array in zip(_places(layout, *arrays[0].shape[1:]), arrays, strict=True):
            values[:, places] = array
    elif len(arrays) == 1 and (layout.order == "plain" or recording.components == 3):
        values = np.moveaxis(arrays[0][..., [1, 2, 0]], -1, 1) if layout.order == "gbr" else arrays[0]
        values = values.reshape(len(values), -1)
    else:
        return None
    least = -(1 << layout.bits - 1) if layout.signed else 0
    if int(values.min()) < least or int(values.max()) >= least + (1 << layout.bits):
        return None
    if layout.order == "v210":
        return [v210.packed(frame.reshape(arrays[0].shape[1], -1)) for frame in values]
    octets = values.astype(layout.dtype.newbyteorder("<"), order="C")[..., None].view(np.uint8)[
        ..., : layout.size
    ]
    return [frame.tobytes() for frame in (octets[..., ::-1] if layout.big_endian else octets)]
