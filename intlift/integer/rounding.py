"""Real coefficients as fixed-point steps."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

from intlift import limits
from intlift.algebra.polyphase import Ladder, Lift, Polyphase, merged
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, IntegerStep
from intlift.scheme.common import PARITIES

DEFAULT_FRACTION_BITS = 12


class Unscaled(NamedTuple):
    """Steps in floats, then signs. Multiplying the bands by `gains` gives the real transform."""

    lifts: list[Lift]
    signs: tuple[int, int]
    gains: tuple[float, float]

    def ladder(self) -> Ladder:
        return Ladder(self.lifts, Polyphase.diagonal(*map(float, self.signs)))


class UnscaledForm(NamedTuple):
    """Real steps with no scale left, ready to round."""

    unscaled: Unscaled
    conventions: dict[str, Any]

    def rounded(self, frac_bits: int | None) -> IntegerScheme:
        return integer_scheme_of(self.unscaled, frac_bits, **self.conventions)

    def with_mode(self, mode: str) -> "UnscaledForm":
        return self._replace(conventions=self.conventions | {"mode": mode})


def fixed_point(value: float, frac_bits: int | None) -> float:
    """`value` to `frac_bits` binary places. None keeps a dyadic value whole, and gives others the default."""
    if frac_bits is None:
        finest = fixed_point(value, limits.FRACTION_BITS)
        return (
            finest if abs(finest - value) <= 1e-15 * abs(value) else fixed_point(value, DEFAULT_FRACTION_BITS)
        )
    return round(value * 2**frac_bits) / 2**frac_bits


def rounded(lifts: list[Lift], frac_bits: int | None) -> list[Lift]:
    return merged(Lift(target, taps.map(lambda c: fixed_point(c, frac_bits))) for target, taps in lifts)


def integer_terms(taps: Mapping[int, float]) -> tuple[dict[int, int], int, int, int]:
    """The weights, bias, shift and sign that apply these dyadic taps and round to the nearest integer.

    Where the sum can only end in a half, the tie goes the way that needs no adder. A step whose
    taps are all negative subtracts, so the 5/3 comes out as in JPEG 2000.
    """
    if max(map(abs, taps.values())) >= 1 << 16:
        raise InputError(
            f"a coefficient of {max(taps.values(), key=abs):.3g} is too large for an integer step"
        )
    shift = max(float(tap).as_integer_ratio()[1] for tap in taps.values()).bit_length() - 1
    sign = -1 if all(tap < 0 for tap in taps.values()) else 1
    weights = {offset: int(sign * tap * 2**shift) for offset, tap in taps.items()}
    return weights, 1 << (shift - 1) if shift > 1 else 0, shift, sign


@functools.lru_cache(maxsize=1 << 12)
def _integer_step(target: str, *taps: tuple[int, float]) -> IntegerStep:
    """Cached, since the many forms of one long scheme share most of their steps."""
    weights, bias, shift, sign = integer_terms(dict(taps))
    return IntegerStep(target, weights, shift=shift, bias=bias, sign=sign)


def integer_scheme_of(unscaled: Unscaled, frac_bits: int | None, **conventions: Any) -> IntegerScheme:
    steps = [
        _integer_step(PARITIES[target], *taps.items()) for target, taps in rounded(unscaled.lifts, frac_bits)
    ]
    return IntegerScheme(steps, signs=unscaled.signs, gains=unscaled.gains, **conventions)


def with_fewer_bits(step: IntegerStep, frac_bits: int) -> list[IntegerStep]:
    """The step itself if it fits in `frac_bits`; else rounded again, which may leave nothing."""
    if step.shift <= frac_bits:
        return [step]
    taps = {offset: fixed_point(float(tap), frac_bits) for offset, tap in step.taps.items()}
    if not any(taps.values()):
        return []
    return [dataclasses.replace(_integer_step(step.target, *taps.items()), start=step.start, end=step.end)]


def error_range(step: IntegerStep) -> tuple[float, float]:
    """The least and the most that rounding adds to the step's real result."""
    unit = 1 << step.shift - step.cut
    least, most = (step.bias >> step.cut) - (unit - 1.0), float(step.bias >> step.cut)
    for term in step.terms if step.cut else ():
        lost = max(0.0, 1 - 2.0**term.left)
        least, most = (least - lost, most) if term.sign > 0 else (least, most + lost)
    ends = step.sign * least / unit, step.sign * most / unit
    return min(ends), max(ends)


def sum_range_factor(step: IntegerStep) -> int:
    """A step's sums are at most this many times its largest operand."""
    if not step.cut:
        return sum(map(abs, step.weights.values()))
    return sum(abs(factor) << max(0, term.left) for term in step.terms for _, factor in term.factors)
