"""Taps that are a known wavelet in reverse order, as many books and programs list them."""

import numpy as np

from intlift.algebra.bank import FilterBank
from intlift.catalog.entries import has_entry, released_bank

# Of taps with a norm of 1: enough for eight bits, and well below what parts one known filter from another.
_NEAR = 0.01


def _low_pass(bank: FilterBank) -> np.ndarray:
    taps = np.array([float(bank.low.get(offset, 0)) for offset in range(min(bank.low), max(bank.low) + 1)])
    return taps / np.linalg.norm(taps) * (-1 if taps.sum() < 0 else 1)


def known_backwards(bank: FilterBank) -> str | None:
    taps = _low_pass(bank)
    if np.abs(taps - taps[::-1]).max() < _NEAR:
        return None
    # Rounding may have taken the smallest taps at either end.
    sizes = range(len(taps) + len(taps) % 2, len(taps) + 9, 2)
    names = [
        f"{family}{size // per}" for size in sizes for family, per in (("db", 2), ("sym", 2), ("coif", 6))
    ]
    known = {name: _low_pass(released_bank(name)) for name in names if has_entry(name)}

    def matches(ours: np.ndarray, theirs: np.ndarray) -> bool:
        spare = len(theirs) - len(ours)
        return any(
            np.abs(np.pad(ours, (lead, spare - lead)) - theirs).max() < _NEAR for lead in range(spare + 1)
        )

    if any(matches(taps, theirs) for theirs in known.values()):
        return None
    return next((name for name, theirs in known.items() if matches(taps[::-1], theirs)), None)
