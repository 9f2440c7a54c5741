"""What takes a search to get from a wavelet to integer steps. A released name needs none of it."""

import functools
from collections.abc import Callable

from intlift import limits
from intlift.algebra.bank import FilterBank, alignments
from intlift.factoring.search import sound_schemes
from intlift.integer.choice import CANDIDATES, best_lifted, forms_of
from intlift.integer.noise import predicted_noise
from intlift.integer.rounding import UnscaledForm
from intlift.scheme import IntegerScheme, Scheme
from intlift.wavelets.factor import factor, real_matrix, real_scheme
from intlift.wavelets.sources import Wavelet, resolve

_TOLERATED = 1.1
# In LSB. Whole coefficients have no rounding noise, and their error is only that of floating point.
_EXACT = 1e-4


def refactored(wavelet: Wavelet, *, wide: bool, realign: bool) -> Wavelet:
    """The wavelet, or its real scheme where `wide` or `realign` asks for other steps than the default's."""
    if not (wide or realign) or not isinstance(resolve(wavelet), FilterBank):
        return wavelet
    return factor(wavelet, wide=wide, realign=realign)


def candidate_schemes(wavelet: Wavelet, scale: str) -> list[Scheme]:
    """The real schemes whose integer forms compete."""
    source = resolve(wavelet)
    if isinstance(source, FilterBank) and scale == "lift":
        return list(_candidates(source, spelling_of(source)))
    return [real_scheme(wavelet)]


@functools.lru_cache(maxsize=16)
def _candidates(bank: FilterBank, spelling: object) -> list[Scheme]:
    """Cached, since tuning needs them both for its search and for the noise that it may allow."""
    return sound_schemes(bank, count=CANDIDATES)


def spelling_of(source: FilterBank | Scheme) -> object:
    """Equal wavelets may factor differently: floats and exact taps, or fixed and free offsets."""
    return repr(source), isinstance(source, FilterBank) and len(alignments(source))


def searched_scheme(source: FilterBank | Scheme, scale: str, frac_bits: int | None) -> IntegerScheme:
    return _rounded(source, scale, spelling_of(source), frac_bits)


@functools.lru_cache(maxsize=256)
def _rounded(
    source: FilterBank | Scheme, scale: str, spelling: object, frac_bits: int | None
) -> IntegerScheme:
    """Cached apart from its form, since every `lwt` asks for it and `explore` rounds one form many ways."""
    return _form(source, scale, spelling).rounded(frac_bits)


@functools.lru_cache(maxsize=256)
def _form(source: FilterBank | Scheme, scale: str, spelling: object) -> UnscaledForm:
    schemes = candidate_schemes(source, scale)
    if scale == "drop":
        return next(forms_of(schemes[0], scale))
    return best_lifted(schemes, choose_mode=isinstance(source, FilterBank))


def fewest_frac_bits(wavelet: Wavelet, rounded: Callable[[int], IntegerScheme], bits: int) -> int:
    """The fewest that add at most a tenth to the rounding noise, or else as many as there may be."""
    real = real_matrix(wavelet)
    for frac_bits in range(limits.FRACTION_BITS):
        scheme = rounded(frac_bits)
        if predicted_noise(scheme, bits, real) <= _TOLERATED * predicted_noise(scheme, bits) + _EXACT:
            return frac_bits
    return limits.FRACTION_BITS
