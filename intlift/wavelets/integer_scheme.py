"""A wavelet as reversible integer steps.

Every `lwt` comes through here, so the factoriser is imported only where a search is needed.
"""

import dataclasses
import functools
import math
import re
from contextlib import suppress
from numbers import Real
from typing import Any

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.catalog.entries import has_entry, released_form
from intlift.catalog.names import canonical_name
from intlift.errors import InputError
from intlift.integer.rounding import with_fewer_bits
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import MODES
from intlift.wavelets.sources import Wavelet, resolve

SCALES = ("lift", "drop")


def integer_scheme(
    wavelet: Wavelet,
    *,
    frac_bits: int | str | None = None,
    scale: str = "lift",
    bits: int | None = None,
    wide: bool = False,
    realign: bool = False,
    mode: str | None = None,
    tune: bool = False,
    max_noise: float | None = None,
) -> IntegerScheme:
    """The wavelet as reversible integer steps.

    `frac_bits=None` keeps dyadic coefficients exact and gives others 12 bits. `"auto"` takes the fewest
    that keep the noise within a tenth of the rounding noise, on samples that are `bits` wide.
    `scale="lift"` replaces the scale by steps. `"drop"` rounds the steps of `factor(wavelet)`, and records
    its scale in `gains`. With `wide` or `realign`, the steps are those that `factor` gives with them.
    `mode` is an edge rule in place of the scheme's own.

    `tune=True` searches for the scheme that takes the least logic on samples that are `bits` wide, with
    edges that keep a flat line flat. `max_noise` is then the most that `noise` may give, in LSB. The search
    takes seconds, and a later release may find a better scheme, so keep the one that you use.
    """
    limits.one_of("scale", scale, SCALES)
    if mode is not None:
        limits.one_of("mode", mode, MODES)
    if tune:
        scheme = _tuned(wavelet, frac_bits, scale, bits, wide, realign, mode, max_noise)
    elif max_noise is not None:
        raise InputError("max_noise is the aim of a search: give tune=True with it")
    else:
        scheme = _plain(wavelet, frac_bits, scale, bits, wide, realign)
        if mode == "fitted" and not isinstance(resolve(wavelet), IntegerScheme | Scheme):
            raise InputError('this scheme has no fitted edges: the edge rule "fitted" comes with tuning')
    if not isinstance(wavelet, str) and isinstance(source := resolve(wavelet), FilterBank):
        from intlift.wavelets.doubts import warn_of_doubts

        warn_of_doubts(source, scheme)
    if mode in (None, scheme.mode) or (tune and mode == "fitted"):
        return scheme
    return dataclasses.replace(scheme, mode=mode)


def checked_noise(value: Any) -> float:
    """The command line gives it as text."""
    if isinstance(value, str):
        with suppress(ValueError):
            value = float(value)
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"max_noise must be a number of LSB above 0, not {limits.shown(value)}")
    return float(value)


def _tuned(
    wavelet: Wavelet,
    frac_bits: int | str | None,
    scale: str,
    bits: int | None,
    wide: bool,
    realign: bool,
    mode: str | None,
    max_noise: float | None,
) -> IntegerScheme:
    from intlift.wavelets.tuned import Request, tuned_scheme

    if frac_bits is not None:
        raise InputError("tuning chooses each constant's bits itself: leave out frac_bits, and use max_noise")
    if bits is None:
        raise InputError("tune=True needs bits, the width of the samples that the scheme is for")
    bits = limits.whole_number("bits", bits, 1, 2 * limits.BITS)
    max_noise = None if max_noise is None else checked_noise(max_noise)
    request = Request(bits, max_noise, scale, mode or "fitted", bool(wide), bool(realign))
    return tuned_scheme(resolve(wavelet), request)


def _plain(
    wavelet: Wavelet, frac_bits: int | str | None, scale: str, bits: int | None, wide: bool, realign: bool
) -> IntegerScheme:
    if frac_bits is not None:
        frac_bits = checked_frac_bits(frac_bits)
    if (frac_bits == "auto") != (bits is not None):
        raise InputError('frac_bits="auto" and bits, the width of the samples that it is for, go together')
    if wide or realign:
        from intlift.wavelets.forms import refactored

        wavelet = refactored(wavelet, wide=wide, realign=realign)
    if isinstance(wavelet, str):
        rounded = functools.partial(_rounded_name, wavelet, scale)
    else:
        rounded = functools.partial(_rounded, wavelet, scale)
    if isinstance(frac_bits, str):
        from intlift.wavelets.forms import fewest_frac_bits

        return rounded(
            fewest_frac_bits(wavelet, rounded, limits.whole_number("bits", bits, 1, 2 * limits.BITS))
        )
    return rounded(frac_bits)


def checked_frac_bits(value: Any) -> int | str:
    """A count, or "auto". The command line gives either as text."""
    if isinstance(value, str):
        if value == "auto":
            return value
        if not re.fullmatch(r"[+-]?[0-9]{1,9}", value):
            raise InputError(
                f"frac_bits must be auto, or a whole number from 0 to {limits.FRACTION_BITS}, "
                f"not {limits.shown(value)}"
            )
        value = int(value)
    return limits.whole_number("frac_bits", value, 0, limits.FRACTION_BITS)


@functools.lru_cache(maxsize=256)
def _rounded_name(text: str, scale: str, frac_bits: int | None) -> IntegerScheme:
    name = canonical_name(text)
    if has_entry(name):
        return released_form(name, scale).rounded(frac_bits)
    return _rounded(name, scale, frac_bits)


def _rounded(wavelet: Wavelet, scale: str, frac_bits: int | None) -> IntegerScheme:
    source = resolve(wavelet)
    if not isinstance(source, IntegerScheme):
        from intlift.wavelets.forms import searched_scheme

        return searched_scheme(source, scale, frac_bits)
    if frac_bits is None:
        return source
    steps = [fewer for step in source.steps for fewer in with_fewer_bits(step, frac_bits)]
    return dataclasses.replace(source, steps=steps)
