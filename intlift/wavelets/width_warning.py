"""A warning for samples that are too wide for a scheme's constants."""

import warnings

from intlift.errors import InputWarning
from intlift.wavelets.sources import Wavelet, resolve

# In LSB. Below this, the commands give advice, and no warning.
_TOLERATED_ERROR = 16
# No usual constants make that error on smaller samples, so these need no analysis, which is slow to import.
NARROW = 1 << 12


def warn_of_wide_samples(wavelet: Wavelet, size: int, remedy: str, stacklevel: int) -> None:
    """`size` is the largest size of a sample. `remedy` may name `{bits}`."""
    if size <= NARROW:
        return
    from intlift.wavelets.accuracy import constant_error

    bits = (size - 1).bit_length() + 1
    error = constant_error(wavelet if isinstance(wavelet, str) else resolve(wavelet))
    if error * size > _TOLERATED_ERROR:
        warnings.warn(
            f"samples of {bits} bits are too wide for this scheme's constants: its coefficients can be off "
            f"by {error * 2 ** (bits - 1):.0f} or more. It is still lossless. {remedy.format(bits=bits)}",
            InputWarning,
            stacklevel=stacklevel + 1,
        )
