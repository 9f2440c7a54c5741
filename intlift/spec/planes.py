"""How subsampled chroma and mosaics split into planes."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from intlift.errors import InputError

if TYPE_CHECKING:
    from intlift.spec.options import CoreOptions


class Planes(NamedTuple):
    """Planes of one size, which share a datapath. They come from one `slot` of the pixels.

    If `paired`, that slot's even and odd columns are two planes. `row_parity` picks every other row.
    """

    name: str
    slot: int
    paired: bool
    row_parity: int | None = None

    @property
    def title(self) -> str:
        return {"y": "the luma", "c": "the chroma"}.get(self.name, f"the {self.name} rows")

    def height(self, frame_height: int) -> int:
        return frame_height if self.row_parity is None else (frame_height + 1) // 2


_LUMA = Planes("y", 0, False)
PLANES = {
    "422": (_LUMA, Planes("c", 1, True)),
    "420": (_LUMA, Planes("c", 1, True, 0)),
    "bayer": (Planes("even", 0, True, 0), Planes("odd", 0, True, 1)),
}


def slots_in_a_pixel(options: CoreOptions) -> int:
    if options.sampling is None:
        return options.components
    return 1 + max(planes.slot for planes in PLANES[options.sampling])


def check_size(sampling: str, height: int, width: int) -> None:
    if width % 2 or (sampling == "bayer" and height % 2):
        sides = "width and height" if sampling == "bayer" else "width"
        raise InputError(f"with {sampling} sampling, a frame has an even {sides}, not {width} by {height}")


def plane_options(options: CoreOptions, planes: Planes) -> CoreOptions:
    """Those of a core for these planes alone."""
    assert options.max_width is not None
    vertical_levels = options.vertical_levels
    if planes.name == "c" and options.chroma_vertical_levels is not None:
        vertical_levels = options.chroma_vertical_levels
    return dataclasses.replace(
        options,
        sampling=None,
        chroma_vertical_levels=None,
        video_ports=False,
        components=1 + planes.paired,
        samples_per_clock=max(1, options.samples_per_clock >> planes.paired),
        max_width=options.max_width >> planes.paired,
        levels=(vertical_levels, options.total_levels),
        vertical=options.vertical if vertical_levels else None,
    )


def planes_in(pixels: np.ndarray, planes: Planes) -> np.ndarray:
    """Some planes of a frame. Two of them are on a last axis."""
    rows = np.atleast_3d(pixels)[:, :, planes.slot]
    if planes.row_parity is not None:
        rows = rows[planes.row_parity :: 2]
    return rows.reshape(len(rows), -1, 2) if planes.paired else rows


def pixels_of(parts: Mapping[Planes, np.ndarray]) -> np.ndarray:
    """The inverse of `planes_in`. A slot that carries nothing is 0."""
    slots = 1 + max(planes.slot for planes in parts)
    height = sum(len(array) for planes, array in parts.items() if planes.slot == 0)
    pixels = np.zeros((height, next(iter(parts.values()))[0].size, slots), np.int64)
    for planes, array in parts.items():
        rows = slice(None) if planes.row_parity is None else slice(planes.row_parity, None, 2)
        pixels[rows, :, planes.slot] = array.reshape(len(array), -1)
    return pixels if slots > 1 else pixels[:, :, 0]
