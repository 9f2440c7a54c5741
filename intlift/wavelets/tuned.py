"""A wavelet's tuned scheme: which real schemes compete, and how much noise is allowed."""

import dataclasses
import functools
import math
from typing import NamedTuple

from intlift.algebra.bank import FilterBank, alignments, moved
from intlift.errors import InputError
from intlift.factoring.search import sound_schemes
from intlift.integer.choice import CANDIDATES
from intlift.integer.noise import predicted_noise
from intlift.scheme import IntegerScheme, Scheme
from intlift.tuning.search import Search
from intlift.wavelets.factor import factor
from intlift.wavelets.forms import candidate_schemes, searched_scheme, spelling_of

# By default, constants and cuts add about a tenth to the noise of the default scheme's roundings, and the
# whole stays under one LSB where some ladder allows that.
_OVER_ROUNDING, _UNDER_ONE, _OVER_THE_QUIETEST = 1.12, 0.95, 1.05
# Whole constants have no rounding noise.
_LEAST_NOISE = 0.01
_FINE_BITS = 32


class Request(NamedTuple):
    """The arguments of `integer_scheme`, checked."""

    bits: int
    max_noise: float | None = None
    scale: str = "lift"
    mode: str = "fitted"
    wide: bool = False
    realign: bool = False


def _alignments(bank: FilterBank) -> list[FilterBank]:
    """Those that `factor` tries, and those that put the low-pass filter's centre near its own sample."""
    energy = sum(float(tap) ** 2 for tap in bank.low.values())
    centre = sum(offset * float(tap) ** 2 for offset, tap in bank.low.items()) / energy
    centred = [moved(bank, -rounding(centre)) for rounding in (math.floor, math.ceil)]
    return list(dict.fromkeys([*centred, *alignments(bank, realign=True)]))


def search_for(source: FilterBank | Scheme, request: Request) -> Search:
    """A bank may be factored in any way. Of a scheme, only the scale and the constants are open."""
    bits, scale, mode, wide = request.bits, request.scale, request.mode, request.wide
    if isinstance(source, Scheme):
        return Search([source if wide else factor(source)], bits, scale, mode, relift=False)
    if wide:
        schemes = sound_schemes(source, wide=True, count=CANDIDATES)
        schemes += sound_schemes(source, count=CANDIDATES // 4)
    else:
        schemes = candidate_schemes(source, "lift")
    if request.realign:
        for bank in _alignments(factor(source).filter_bank()):
            schemes += sound_schemes(bank, wide=wide, count=CANDIDATES // 4)
    return Search(schemes, bits, scale, mode, relift=True)


def tuned_scheme(source: FilterBank | Scheme | IntegerScheme, request: Request) -> IntegerScheme:
    """Integer steps are a standard's, or were tuned before, and stay as they are."""
    bits, max_noise = request.bits, request.max_noise
    if isinstance(source, IntegerScheme):
        if max_noise is not None and (noise := predicted_noise(source, bits)) > max_noise:
            raise InputError(
                f"these steps are fixed, and their roundings give {noise:.2f} LSB, not {max_noise:g}. "
                "Add --guard-bits: each halves the error beside the samples' own LSB"
            )
        return source
    return _tuned(source, spelling_of(source), request)


@functools.lru_cache(maxsize=64)
def _tuned(source: FilterBank | Scheme, spelling: object, request: Request) -> IntegerScheme:
    bits, max_noise, scale = request.bits, request.max_noise, request.scale
    search = search_for(source, request)
    if search.floor is None:
        raise InputError("this scheme's coefficients or scale are too large for integer steps")
    least = max(search.floor, _LEAST_NOISE)
    if max_noise is None:
        usual = predicted_noise(searched_scheme(source, scale, _FINE_BITS), bits)
        noise = max(min(_OVER_ROUNDING * usual, _UNDER_ONE), _OVER_THE_QUIETEST * least)
    else:
        noise = max_noise
    design = search.best(noise) if search.floor < noise else None
    if design is None:
        noise = max(noise, least)
        # Each try allows twice as much more, since constants have a finest place too.
        tries = (search.best(noise * (1 + 0.01 * 2**count)) for count in range(48))
        design = next(filter(None, tries), None)
        if design is None:
            raise InputError(
                "no integer steps come near this scheme: its coefficients are too large or too small"
            )
        if max_noise is not None and design.noise > max_noise:
            raise InputError(_too_noisy(request, design.noise))
    if isinstance(source, Scheme):
        return dataclasses.replace(
            design.scheme, axis_order=source.axis_order, double_lone_odd=source.double_lone_odd
        )
    return design.scheme


def _too_noisy(request: Request, best: float) -> str:
    unused = {
        "--scale drop": request.scale == "lift",
        "--wide": not request.wide,
        "--realign": not request.realign,
    }
    flags = " or ".join(flag for flag, is_unused in unused.items() if is_unused)
    return (
        f"no scheme was found within {request.max_noise:g} LSB: the best has "
        f"{math.ceil(best * 100) / 100:.2f}, since every step rounds its result. Allow that much, and add "
        "--guard-bits: each halves the error beside the samples' own LSB"
        + (f". Fewer steps round less, so try {flags}" if flags else "")
    )
