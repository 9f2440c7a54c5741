"""A high-pass filter for a lone low-pass one."""

from intlift.algebra.laurent import Laurent, divide_fully
from intlift.algebra.numbers import high_precision, product, to_public
from intlift.algebra.working import decimal_filters, exact_filters
from intlift.errors import InputError

# The largest defect, relative to the main term, that rounding taps to four decimals explains.
ROUNDING = 5e-4
# Beside the largest tap.
_STRAY = 2e-4


def without_stray_taps(taps: Laurent) -> Laurent:
    """A half-band filter, less the crumbs that its design left where taps should be 0. Others stay whole."""
    for parity in (0, 1):
        phase = taps.part(parity)
        main = phase.chopped(_STRAY * taps.size)
        if len(main) == 1 and len(phase) > 2 and main.size > taps.size / 2:
            return taps - phase + main
    return taps


def orthogonality_defect(low: Laurent) -> float:
    """How far the filter is from orthogonal to its own even shifts."""
    taps = low.map(float).scaled(1 / low.size)
    correlation = (taps * taps.mirrored()).part(0)
    return (correlation - Laurent({0: correlation[0]})).size / correlation[0]


def orthogonal_mate(low: Laurent) -> Laurent:
    """The mirrored filter with alternating signs. Its overall sign is PyWavelets' for these taps."""
    flip = (low.span + 1) // 2
    return Laurent({-offset: -tap if (offset + flip) % 2 else tap for offset, tap in low.items()})


@high_precision
def complement(low: Laurent) -> Laurent:
    """A short filter that completes `low` to a bank with determinant 1 and blocks a flat signal."""
    low = without_stray_taps(low)
    exact = exact_filters([low])
    gain, (taps,) = (exact[0][0], exact[1]) if exact else (1.0, decimal_filters([low]))
    high = _bezout(taps, tolerance=0.0 if exact else 1e-9)
    if abs(float(taps.total())) > 1e-3 * taps.size and abs(float(high.total())) > 1e-3 * high.size:
        centre = taps.lowest + taps.highest
        offsets = (-1, 1) if taps.span % 2 == 0 else (-1,) if centre > 0 else (1,)
        share = high.total() / taps.total() / len(offsets)
        high -= taps * Laurent(dict.fromkeys(offsets, share))
    return high.map(lambda tap: product(to_public(tap), 1 / gain))


def _bezout(low: Laurent, tolerance: float) -> Laurent:
    """The extended Euclidean algorithm on the filter's two phases."""
    one = Laurent({0: low[low.lowest] / low[low.lowest]})
    # Each row is a remainder, and the weights of the even and odd phase that give it.
    rows = [(low.part(0), one, Laurent()), (low.part(1), Laurent(), one)]
    rows.sort(key=lambda row: -row[0].span)
    while rows[1][0]:
        (a, *weights_a), (b, *weights_b) = rows
        quotient, remainder = divide_fully(a, b, tolerance=tolerance)
        even, odd = (x - quotient * y for x, y in zip(weights_a, weights_b, strict=True))
        rows = [rows[1], (remainder, even, odd)]
    divisor, even, odd = rows[0]
    if len(divisor) > 1:
        raise InputError(
            "no high-pass filter completes this low-pass one: its even and odd taps share a factor of "
            f"degree {divisor.span // 2}, so some frequency and its alias are both lost"
        )
    return (even - odd) * divisor.reciprocal()
