"""A pair of analysis filters."""

import math
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Protocol, SupportsFloat

import numpy as np

from intlift import limits
from intlift.algebra.complement import ROUNDING, complement, orthogonal_mate, orthogonality_defect
from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number, PublicNumber, coefficient, format_number
from intlift.algebra.polyphase import Polyphase
from intlift.errors import InputError

Taps = Mapping[int, SupportsFloat] | Iterable[SupportsFloat]


class PyWavelet(Protocol):
    """What is read of a `pywt.Wavelet`."""

    @property
    def dec_lo(self) -> Sequence[float]: ...

    @property
    def dec_hi(self) -> Sequence[float]: ...


class FilterBank:
    """Analysis filters: `low` replaces the even samples, and `high` the odd ones.

    A mapping is `{offset: tap}` around the sample that the output replaces. A sequence is read like
    PyWavelets' `dec_lo` or `dec_hi`, and is aligned for the fewest steps. Without `high`, the bank
    gets the orthogonal mate of an orthogonal `low`, or else a complement.
    """

    __slots__ = ("_filters", "_movable")
    _filters: tuple[Laurent, Laurent]
    _movable: bool

    def __init__(self, low: Taps, high: Taps | None = None) -> None:
        low_taps = _read(low, "low", 0)
        if high is not None:
            high_taps = _read(high, "high", 1)
        elif orthogonality_defect(low_taps) <= ROUNDING:
            high_taps = orthogonal_mate(low_taps)
        else:
            high_taps = complement(low_taps)
        self._movable = not isinstance(low, Mapping) and not isinstance(high, Mapping)
        if high is not None and not isinstance(high, Mapping):
            high_taps = _mated(low_taps, high_taps)
        elif high is not None and not isinstance(low, Mapping):
            low_taps = _mated(high_taps, low_taps)
        self._filters = _centred(low_taps, high_taps) if self._movable else (low_taps, high_taps)

    @property
    def low(self) -> Mapping[int, PublicNumber]:
        """The low-pass taps, by their offsets from an even sample."""
        return MappingProxyType(self._filters[0].terms)

    @property
    def high(self) -> Mapping[int, PublicNumber]:
        """The high-pass taps, by their offsets from an odd sample."""
        return MappingProxyType(self._filters[1].terms)

    def defect(self) -> float:
        """How far the bank is from reconstructing: 0 if the polyphase determinant is a monomial."""
        defect = determinant_defect(*self._filters)[0]
        return defect if defect > 1e-15 else 0.0

    def condition(self) -> float:
        """The polyphase matrix's largest singular value on the unit circle, over its smallest."""
        z = np.exp(1j * np.linspace(0, np.pi / 2, 1025))
        entries = [
            [sum((float(c) * z**power for power, c in entry.items()), 0 * z) for entry in row]
            for row in Polyphase.of_filters(*self._filters).rows
        ]
        singular = np.linalg.svd(np.transpose(entries, (2, 0, 1)), compute_uv=False)
        return float(singular.max() / singular.min()) if singular.min() else math.inf

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FilterBank) and self._filters == other._filters

    def __hash__(self) -> int:
        return hash((tuple(self.low), tuple(self.high)))

    def __repr__(self) -> str:
        return f"FilterBank({dict(self.low)}, {dict(self.high)})"

    def __str__(self) -> str:
        return "\n".join(
            f"{name:4} at offsets {taps.lowest} to {taps.highest}: "
            + ", ".join(format_number(taps[offset]) for offset in range(taps.lowest, taps.highest + 1))
            for name, taps in zip(("low", "high"), self._filters, strict=True)
        )


def filters_of(bank: FilterBank) -> tuple[Laurent, Laurent]:
    return bank._filters


def alignments(bank: FilterBank, *, realign: bool = False) -> list[FilterBank]:
    """The bank, and if its taps came with no offsets or may be realigned, the nearby ways to index them."""
    moves = (1, -1, 2, -2) if bank._movable or realign else ()
    return [bank, *(moved(bank, move) for move in moves)]


def moved(bank: FilterBank, move: int) -> FilterBank:
    """The same filters, with the low one reading `move` samples later and the high one as many earlier."""
    low, high = bank._filters
    return FilterBank(low.shifted(move).terms, high.shifted(-move).terms)


def determinant_defect(low: Laurent, high: Laurent) -> tuple[float, int]:
    """The determinant's second largest term over its largest, and the power of the largest."""
    low, high = (taps.map(float).scaled(1 / taps.size) for taps in (low, high))
    determinant = Polyphase.of_filters(low, high).determinant()
    if determinant.size < 1e-14:
        return 1.0, 0
    delay = max(determinant.terms, key=lambda power: abs(determinant[power]))
    return (determinant - Laurent({delay: determinant[delay]})).size / determinant.size, delay


def pywavelets_offsets(taps: list[Number], band: int) -> dict[int, Number]:
    """Where PyWavelets' periodized transform puts `dec_lo` (band 0) or `dec_hi` (band 1)."""
    first = len(taps) // 2 - (band if len(taps) % 2 == 0 else 0)
    return {first - index: tap for index, tap in enumerate(taps)}


def pywavelets_bank(wavelet: PyWavelet) -> FilterBank:
    """The filters where PyWavelets puts them, or if they do not reconstruct there, where they do."""
    low, high = list(wavelet.dec_lo), list(wavelet.dec_hi)
    bank = FilterBank(pywavelets_offsets(low, 0), pywavelets_offsets(high, 1))
    return bank if bank.defect() <= ROUNDING else FilterBank(low, high)


def _read(taps: Any, name: str, band: int) -> Laurent:
    if isinstance(taps, str | bytes) or not isinstance(taps, Iterable) or getattr(taps, "ndim", 1) != 1:
        raise InputError(
            f"the {name} filter must be a sequence or a mapping of taps, not {limits.shown(taps)}"
        )
    if not isinstance(taps, Mapping):
        taps = pywavelets_offsets([tap for tap, _ in zip(taps, range(limits.TAPS + 1), strict=False)], band)
    if len(taps) > limits.TAPS:
        raise InputError(f"the {name} filter has more than {limits.TAPS} taps, which is the limit")
    result = Laurent({
        limits.whole_number(f"an offset of the {name} filter", offset, -limits.OFFSET, limits.OFFSET):
            coefficient(tap, f"a tap of the {name} filter")
        for offset, tap in taps.items()
    })  # fmt: skip
    if result.size < 1e-100:
        raise InputError(f"the {name} filter has no tap that is not zero")
    return result


def _mated(fixed: Laurent, free: Laurent) -> Laurent:
    """`free`, moved to where the determinant is a constant. It stays put if there is no such place."""
    for parity in (0, 1):
        defect, delay = determinant_defect(fixed, free.shifted(parity))
        if defect <= ROUNDING:
            return free.shifted(parity - delay)
    return free


def _centred(low: Laurent, high: Laurent) -> tuple[Laurent, Laurent]:
    """The filters moved opposite ways to reach least far: a step can add only one place of reach."""
    if determinant_defect(low, high)[0] > ROUNDING:
        return low, high

    def cost(move: int) -> tuple[int, int, int]:
        reaches = [max(-low.lowest - move, low.highest + move), max(move - high.lowest, high.highest - move)]
        return max(reaches), sum(reaches), abs(move)

    move = min(range(-low.reach, low.reach + 1), key=cost)
    return low.shifted(move), high.shifted(-move)
