"""Warnings for a user's bank whose best steps are not what its author can have hoped for."""

import functools
import warnings

from intlift.algebra.bank import FilterBank
from intlift.errors import InputWarning
from intlift.factoring.search import strain_of
from intlift.factoring.target import targets_of
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.real import float_ladder

_ABSURD_STRAIN = 2000
# Beside the largest tap. Rounding the taps to four decimals moves them less.
_FAR = 2e-3


def warn_of_doubts(bank: FilterBank, scheme: Scheme | IntegerScheme) -> None:
    for doubt in _doubts(bank, scheme):
        warnings.warn(doubt, InputWarning, stacklevel=3)


@functools.lru_cache(maxsize=256)
def _doubts(bank: FilterBank, scheme: Scheme | IntegerScheme) -> list[str]:
    doubts = []
    strain = strain_of(float_ladder(scheme.real() if isinstance(scheme, IntegerScheme) else scheme))
    if strain > _ABSURD_STRAIN:
        doubts.append(
            f"the best steps found for these taps magnify their roundings {strain:.2g} times, so an integer "
            "transform is far from the filters. Taps that should be 0 and are not are the usual cause; "
            "wide steps may do better too"
        )
    if bank.defect() and (distance := targets_of(bank)[0].distance) > _FAR:
        doubts.append(
            f"these taps only nearly reconstruct, so the steps are those of the nearest bank that does: its "
            f"taps differ by up to {distance:.2g} of the largest"
        )
    return doubts
