"""Operation counts for one pair of outputs, as Daubechies and Sweldens count them."""

from collections.abc import Iterable

from intlift.algebra.bank import FilterBank
from intlift.algebra.numbers import Number
from intlift.scheme.real import Scheme


def _multiplications(taps: Iterable[Number]) -> int:
    """Taps of equal size share a multiplication, and a size of 1 needs none."""
    return len({f"{abs(float(tap)):.9g}" for tap in taps} - {"1"})


def filtering_operations(bank: FilterBank) -> int:
    return sum(len(taps) - 1 + _multiplications(taps.values()) for taps in (bank.low, bank.high))


def lifting_operations(scheme: Scheme) -> int:
    steps = sum(len(step.taps) + _multiplications(step.taps.values()) for step in scheme.steps)
    return steps + sum(_multiplications([factor]) for factor in scheme.scale)
