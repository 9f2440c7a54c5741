"""The bank that gets factored: the user's, made exact and free of delay."""

import itertools
from dataclasses import dataclass
from decimal import Decimal

from intlift.algebra.bank import FilterBank, determinant_defect, filters_of
from intlift.algebra.complement import ROUNDING, orthogonal_mate, orthogonality_defect, without_stray_taps
from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number, high_precision
from intlift.algebra.polyphase import Polyphase
from intlift.algebra.projection import nearest_biorthogonal, nearest_orthogonal
from intlift.algebra.working import decimal_filters, exact_filters
from intlift.errors import InputError

# A bank whose taps differ by more than this part of the largest is another wavelet.
_FARTHEST = 0.02


@dataclass(frozen=True)
class Target:
    """`matrix`, with its rows multiplied by `gains`, is within `distance` of the user's bank."""

    matrix: Polyphase
    gains: tuple[Number, Number]
    distance: float = 0.0
    orthonormal: bool = False

    @property
    def exact(self) -> bool:
        return not any(isinstance(tap, Decimal) for tap in self.matrix.filters()[0].terms.values())

    @property
    def allowance(self) -> float:
        """How far, relative to a filter's largest tap, a scheme may be from `matrix`."""
        return 0.0 if self.exact else max(2e-13, 2 * self.distance)


def without_delay(bank: FilterBank) -> tuple[Laurent, Laurent]:
    """The filters, the high one moved so that the determinant is a constant, as any scheme's is."""
    low, high = filters_of(bank)
    defect, delay = determinant_defect(low, high)
    if defect > ROUNDING:
        raise InputError(
            f"this bank does not reconstruct: its defect is {defect:.2g} (the polyphase determinant's second "
            f"term over its largest), and rounded taps explain at most {ROUNDING:g}"
        )
    return low, high.shifted(-delay)


def compared(bank: FilterBank, result: FilterBank) -> tuple[float, list[int]]:
    """The largest difference between two banks' taps, and how far each filter of `result` has moved."""
    found = []
    for given, got in zip(filters_of(bank), filters_of(result), strict=True):
        given, got = given.map(float), got.map(float)
        moves = {0, got.highest - given.highest, *(got.lowest - given.lowest + n for n in range(-2, 3))}
        found.append(min(((given.shifted(move) - got).size, move) for move in moves))
    return max(error for error, _ in found), [move for _, move in found]


@high_precision
def targets_of(bank: FilterBank) -> list[Target]:
    """The bank to factor, and for floats that proved exact, its orthonormal form too if it has one."""
    filters = [*map(without_stray_taps, without_delay(bank))]
    split = exact_filters(filters)
    if split:
        (low_gain, high_gain), exact = split
        matrix = Polyphase.of_filters(*exact)
        if len(matrix.determinant()) == 1:
            rounded = _orthonormal(*decimal_filters(filters)) if isinstance(low_gain, float) else None
            return [Target(matrix, (low_gain, high_gain)), *([rounded] if rounded else [])]
    low, high = map(_without_crumbs, decimal_filters(filters))
    for nearest in (_orthonormal, _biorthogonal):
        target = nearest(low, high)
        if target and target.distance <= _FARTHEST:
            return [target]
    raise InputError(
        f"this bank only nearly reconstructs, with a defect of {bank.defect():.2g}, and no bank that "
        "reconstructs exactly was found near its taps. Lifting steps always reconstruct exactly, so they "
        "cannot be these filters. A QMF with linear phase is like that by design: use an orthogonal or a "
        "biorthogonal wavelet in its place"
    )


def _without_crumbs(taps: Laurent) -> Laurent:
    """The filter without taps that are floating-point noise: tiny, and far below all the others."""
    sizes = sorted(abs(float(tap)) for tap in taps.terms.values())
    crumbs = [a for a, b in itertools.pairwise(sizes) if a < 1e-14 * sizes[-1] and b > 1e4 * a]
    return taps.chopped(max(crumbs, default=0.0))


def _unit(taps: Laurent) -> tuple[Laurent, Decimal]:
    norm = Decimal(sum(tap * tap for tap in taps.terms.values())).sqrt()
    return taps.scaled(1 / norm), norm


def _orthonormal(low: Laurent, high: Laurent) -> Target | None:
    (low, low_gain), (high, high_gain) = _unit(low), _unit(high)
    # A bank that is only close to orthogonal, but reconstructs much better, is biorthogonal.
    slack = max(1e-12, 30 * determinant_defect(low, high)[0])
    sign = min((1, -1), key=lambda s: (high - orthogonal_mate(low).scaled(s)).size)
    if max(orthogonality_defect(low), (high - orthogonal_mate(low).scaled(sign)).size) > min(slack, ROUNDING):
        return None
    moved, gain = _unit(nearest_orthogonal(low))
    mate = min((orthogonal_mate(moved), -orthogonal_mate(moved)), key=lambda taps: (high - taps).size)
    matrix = Polyphase.of_filters(moved, mate)
    gains = [_whole(float(norm * gain)) for norm in (low_gain, high_gain)]
    return Target(
        matrix, (gains[0], gains[1]), matrix.distance(Polyphase.of_filters(low, high)), orthonormal=True
    )


def _whole(gain: float) -> float:
    return 1.0 if abs(gain - 1) < 1e-11 else gain


def _biorthogonal(low: Laurent, high: Laurent) -> Target:
    (low, low_gain), (high, high_gain) = _unit(low), _unit(high)
    given = Polyphase.of_filters(low, high)
    gains = float(low_gain), float(high_gain)
    determinant = given.determinant()
    if (determinant - Laurent({0: determinant[0]})).size < 1e-15:
        return Target(given, gains)
    matrix = Polyphase.of_filters(*nearest_biorthogonal(low, high))
    return Target(matrix, gains, matrix.distance(given))
