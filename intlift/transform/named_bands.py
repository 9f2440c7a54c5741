"""The bands of each kind of transform, by the names that reports and pictures give them."""

from collections.abc import Iterator

import numpy as np

from intlift.transform.band_lists import details_of
from intlift.transform.coefficients import Coefficients, bands_of, decomposition_in, spans_by_level
from intlift.transform.packets import PacketCoefficients
from intlift.transform.stacked import Stacked
from intlift.transform.undecimated import UndecimatedCoefficients


def named_bands(coefficients: Coefficients, array: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Views of the bands that are not empty. As in JPEG 2000, HL is high along the rows."""
    levels = decomposition_in(coefficients).levels
    if not levels:
        yield "input", array
    for level, spans in enumerate(spans_by_level(coefficients), 1):
        for phase, band in reversed(bands_of(coefficients, array, spans).items()):
            if band.size and (any(phase) or level == levels):
                yield _name(phase, level), band


def stacked_bands(stacked: Stacked) -> Iterator[tuple[str, np.ndarray]]:
    for (level, phase), band in zip(stacked.places(), stacked.bands, strict=True):
        yield _name(phase, level), band


def undecimated_bands(coefficients: UndecimatedCoefficients) -> Iterator[tuple[str, np.ndarray]]:
    count = len(coefficients.axes)
    for level, item in enumerate(coefficients.highs, 1):
        for phase, band in sorted(details_of(item, count, level).items(), reverse=True):
            yield _name(phase, level), np.asarray(band)
    yield _name((0,) * count, len(coefficients.highs)), coefficients.low


def _name(phase: tuple[int, ...], level: int) -> str:
    return "".join("LH"[parity] for parity in phase[::-1]) + str(level)


def leaves(packets: PacketCoefficients) -> Iterator[tuple[str, np.ndarray]]:
    """Those that are not empty, by their paths, from the lowest frequency."""
    return ((path, packets[path]) for path in packets.paths("freq") if packets[path].size)
