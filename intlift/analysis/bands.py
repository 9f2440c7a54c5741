"""Each band's range and entropy."""

from typing import NamedTuple

import numpy as np

from intlift.transform.coefficients import Coefficients
from intlift.transform.named_bands import leaves, named_bands, stacked_bands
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
