"""The tree of wavelet packets that suits a signal best, by the search of Coifman and Wickerhauser."""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from intlift import limits
from intlift.errors import InputError
from intlift.scheme.decomposition import Decomposition
from intlift.transform import pointwise
from intlift.transform.packets import checked_axis, halves_of, real_scale
from intlift.transform.samples import as_array, as_floats, as_integers
from intlift.wavelets.sources import Wavelet

Cost = Literal["shannon", "l1", "bits"] | Callable[[np.ndarray], float]


def best_basis(
    x: ArrayLike,
    wavelet: Wavelet,
    level: int | None = None,
    axis: int = -1,
    *,
    cost: Cost = "shannon",
    mode: str | None = None,
) -> list[str]:
    """The `tree` for `lwpt`, of at most `level` levels, whose leaves' costs have the least sum.

    `"shannon"` is the entropy of the coefficients' shares of the energy, and `"l1"` the sum of their sizes.
    A function gives the cost of the band that it is called with. These three see the scale of the real
    transform. `"bits"` is the sum of `log2(1 + abs(c))` over the coefficients as they are stored, which suits
    lossless compression. One tree serves all the lines of `x`.
    """
    samples = as_array(x)
    one_axis, axis = checked_axis(samples, wavelet, level, axis, mode)
    return best_tree(samples, Decomposition([one_axis]), axis, cost)


def best_tree(samples: np.ndarray, decomposition: Decomposition, axis: int, cost: Cost) -> list[str]:
    limits.whole_number("the levels of wavelet packets", decomposition.levels, 0, limits.PACKET_LEVELS)
    values = as_integers(samples) if decomposition.integer else as_floats(samples)
    if not np.isfinite(values).all():
        raise InputError("the samples have NaN or infinity, so no basis is the best; replace them")
    values = pointwise.prepared(values, decomposition)
    cost_of = cost if callable(cost) else _named_cost(cost, _energy(values))

    def best_below(path: str, band: np.ndarray) -> tuple[float, list[str]]:
        scale = 1.0 if cost == "bits" else real_scale(decomposition, samples.shape[axis], path)
        own = float(cost_of(band * np.float64(scale)))
        if math.isnan(own):
            raise InputError(f"the cost of the band {path!r} is not a number")
        if len(path) == decomposition.levels or band.shape[axis] < 2:
            return own, [path]
        low, high = halves_of(band, decomposition.axes[0].scheme, axis)
        low_cost, low_leaves = best_below(path + "a", low)
        high_cost, high_leaves = best_below(path + "d", high)
        if low_cost + high_cost < own:
            return low_cost + high_cost, low_leaves + high_leaves
        return own, [path]

    return best_below("", values)[1]


def _energy(values: np.ndarray) -> float:
    return float((np.abs(values * np.float64(1)) ** 2).sum())


def _named_cost(name: str, energy: float) -> Callable[[np.ndarray], float]:
    def shannon(band: np.ndarray) -> float:
        shares = np.abs(band) ** 2 / (energy or 1)
        return -float((shares * np.log(shares, where=shares > 0, out=np.zeros_like(shares))).sum())

    costs: dict[str, Callable[[np.ndarray], float]] = {
        "shannon": shannon,
        "l1": lambda band: np.abs(band).sum(),
        "bits": lambda band: np.log2(1 + np.abs(band)).sum(),
    }
    return costs[limits.one_of("cost", name, costs)]
