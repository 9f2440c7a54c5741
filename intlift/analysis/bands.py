"""Each band's range and entropy."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from intlift.transform.coefficients import Coefficients, bands_of, decomposition_in, spans_by_level
from intlift.transform.packets import PacketCoefficients
from intlift.transform.stacked import Stacked


class BandReport(NamedTuple):
    name: str
    shape: tuple[int, ...]
    min: int
    max: int
    entropy: float


def entropy(values: np.ndarray) -> float:
    """Bits a sample for a coder that knows only how often each value comes."""
    least = int(values.min())
    if int(values.max()) - least < 1 << 22 and np.can_cast(values.dtype, np.int64):
        counts = np.bincount(np.subtract(values, least, dtype=np.int64).ravel())
    else:
        counts = np.unique(values, return_counts=True)[1]
    shares = counts[counts > 0] / values.size
    return float((shares * np.log2(1 / shares)).sum())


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


def _name(phase: tuple[int, ...], level: int) -> str:
    return "".join("LH"[parity] for parity in phase[::-1]) + str(level)


def leaves(packets: PacketCoefficients) -> Iterator[tuple[str, np.ndarray]]:
    """Those that are not empty, by their paths, from the lowest frequency."""
    return ((path, packets[path]) for path in packets.paths("freq") if packets[path].size)


def band_reports(coefficients: Coefficients | Stacked | PacketCoefficients) -> list[BandReport]:
    if isinstance(coefficients, PacketCoefficients):
        bands = leaves(coefficients)
    elif isinstance(coefficients, Stacked):
        bands = stacked_bands(coefficients)
    else:
        bands = named_bands(coefficients, coefficients.to_array(copy=False))
    return [
        BandReport(name, band.shape, int(band.min()), int(band.max()), entropy(band)) for name, band in bands
    ]


def bit_rate(reports: list[BandReport]) -> float:
    return float(
        np.average([band.entropy for band in reports], weights=[np.prod(band.shape) for band in reports])
    )
