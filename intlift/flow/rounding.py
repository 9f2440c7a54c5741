"""The integer scheme that a command's options ask for."""

import dataclasses

from intlift.catalog.schemes import Wavelet, integer_scheme
from intlift.scheme import IntegerScheme


def rounded_scheme(
    wavelet: Wavelet, frac_bits: int | None, scale: str | None, mode: str | None
) -> IntegerScheme:
    scheme = integer_scheme(wavelet, frac_bits=frac_bits, scale="lift" if scale is None else scale)
    return scheme if mode is None else dataclasses.replace(scheme, mode=mode)
