"""Filters moved into the field that factoring works in: exact where the taps allow it."""

from fractions import Fraction

from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number, is_symbolic, to_decimal


def in_one_field(values: list[Number]) -> list[Number] | None:
    """Public numbers as exact working numbers, or None if they have no exact form."""
    if any(isinstance(value, float) for value in values):
        return None
    if not any(map(is_symbolic, values)):
        return values
    from intlift.algebra import algebraic

    return algebraic.in_one_field(values)


def exact_filters(filters: list[Laurent]) -> tuple[list[Number], list[Laurent]] | None:
    """Each filter as a public gain times exact taps, or None.

    Floats count as exact where their ratios are simple fractions, as in the B-spline tables.
    """
    gains, values = [], []
    for taps in filters:
        split = _split_gain(list(taps.terms.values()))
        if split is None:
            return None
        gains.append(split[0])
        values += split[1]
    exact = in_one_field(values)
    if exact is None:
        return None
    stream = iter(exact)
    return gains, [taps.map(lambda _: next(stream)) for taps in filters]


def decimal_filters(filters: list[Laurent]) -> list[Laurent]:
    return [taps.map(to_decimal) for taps in filters]


def _split_gain(taps: list[Number]) -> tuple[Number, list[Number]] | None:
    if any(isinstance(tap, float) for tap in taps):
        return _simple_ratios([float(tap) for tap in taps])
    if any(map(is_symbolic, taps)):
        from intlift.algebra import algebraic

        return algebraic.without_common_radical(taps)
    return Fraction(1), taps


def _simple_ratios(taps: list[float]) -> tuple[float, list[Fraction]] | None:
    largest = max(taps, key=abs)
    ratios = [Fraction(tap / largest).limit_denominator(1 << 17) for tap in taps]
    if all(abs(ratio * largest - tap) <= 1e-15 * abs(tap) for ratio, tap in zip(ratios, taps, strict=True)):
        return largest, ratios
    return None
