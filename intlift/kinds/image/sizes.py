"""How large each image of a frame is, for the data sheet: as formulas, and in numbers for one frame."""

from typing import NamedTuple

from intlift import limits
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.padding import padded_size
from intlift.spec.planes import Planes
from intlift.spec.streams import Stream


class ImageSize(NamedTuple):
    """What one stream carries of one level, or of the pixels. The formulas are in `W` and `H`."""

    stream: str
    level: int | None
    formulas: tuple[str, str]
    columns: int
    rows: int
    beats: int


class FrameSizes(NamedTuple):
    width: int
    height: int
    images: list[ImageSize]


def frame_sizes(spec: CoreSpec) -> FrameSizes:
    """The frame is the widest that the core takes, and about 16 by 9."""
    options = spec.options
    width = (options.max_width or 1) & ~bool(options.sampling)
    height = min(2 * -(-width * 9 // 32), limits.CORE_HEIGHT - 1)
    (port,) = spec.ports_for("samples")
    images = [
        ImageSize(port.name, None, ("W", "H"), width, height, _beats(spec.streams[port.name], width, height))
    ]
    for group, part in spec.parts.items() or [(None, spec)]:
        own, is_paired, is_halved = (
            part.options,
            bool(group and group.paired),
            bool(group and group.row_parity is not None),
        )
        rows, columns = plane_size(own, group, height, width)
        for port in spec.ports_for("coefficients"):
            if port.planes != (group.name if group else None):
                continue
            for level in [port.level] if port.level else range(1, own.total_levels + 1):
                across, down = level - 1, min(level - 1, own.vertical_levels)
                formulas = (
                    _formula("W", is_paired, across, own.total_levels * own.pad),
                    _formula("H", is_halved, down, own.vertical_levels * own.pad),
                )
                size = -(-columns >> across), -(-rows >> down)
                images.append(
                    ImageSize(port.name, level, formulas, *size, _beats(spec.streams[port.name], *size))
                )
    return FrameSizes(width, height, images)


def plane_size(options: CoreOptions, group: Planes | None, height: int, width: int) -> tuple[int, int]:
    """The rows and columns, with any padding, of a group of a frame's planes or of all of them."""
    if group:
        height, width = group.height(height), width >> group.paired
    return padded_size(options, height, width)


def _beats(stream: Stream, columns: int, rows: int) -> int:
    if stream.whole_frames:
        columns, rows = columns * rows, 1
    return rows * -(-columns * stream.components // stream.slots)


def _formula(side: str, is_halved: bool, halvings: int, padded_levels: int) -> str:
    """A side, halved for its plane, padded to a multiple of `2**padded_levels`, and halved by the levels."""
    divisor, factor = 1 << is_halved + max(halvings, padded_levels), 1 << max(0, padded_levels - halvings)
    rounded = side if divisor == 1 else f"ceil({side} / {divisor})"
    return rounded if factor == 1 else f"{factor} * {rounded}"
