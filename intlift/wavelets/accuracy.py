"""How far a wavelet's integer steps are from its real transform."""

import functools
import math

from intlift import limits
from intlift.algebra.bank import FilterBank, moved
from intlift.algebra.polyphase import Polyphase
from intlift.integer.noise import flat_leak, ladder_of, predicted_noise
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.real import float_ladder
from intlift.wavelets.factor import factor, real_matrix
from intlift.wavelets.integer_scheme import integer_scheme
from intlift.wavelets.sources import Wavelet, resolve

_MEANT_TO_BLOCK = 0.02


def noise(wavelet: Wavelet, scheme: IntegerScheme | None = None, *, bits: int = 8) -> float:
    """The predicted RMS distance, in LSB, of an integer scheme from the wavelet's real transform.

    It is for one level in 1-D on uniform random samples of `bits` bits, and counts both rounding and
    coefficient error. `scheme` defaults to `integer_scheme(wavelet)`. If it was realigned, so is the real
    transform.
    """
    bits = limits.whole_number("bits", bits, 1, limits.BITS)
    scheme = integer_scheme(wavelet if scheme is None else scheme)
    real = real_matrix(wavelet)
    return predicted_noise(scheme, bits, _moved(real, _move_of(scheme, real)))


@functools.lru_cache(maxsize=256)
def constant_error(source: str | FilterBank | Scheme | IntegerScheme) -> float:
    """The error that the constants of `integer_scheme(source)` make, as a part of the samples' size.

    Integer steps have no real transform to be measured from. But where they nearly block a flat line, they
    were meant to block it fully, unless they are a standard's.
    """
    scheme = integer_scheme(source)
    if isinstance(resolve(source), IntegerScheme):
        leak = flat_leak(scheme)
        return leak if leak < _MEANT_TO_BLOCK and not isinstance(source, str) else 0.0
    errors = [
        got - wanted.map(float).scaled(1 / gain)
        for got, wanted, gain in zip(
            ladder_of(scheme).matrix().filters(), real_matrix(source).filters(), scheme.gains, strict=True
        )
    ]
    return max(abs(errors[1].total()), *(math.hypot(*error.terms.values()) for error in errors))


def aligned_with(scheme: IntegerScheme, real: Scheme) -> Scheme:
    """The real transform, with its bands where the integer scheme has them."""
    move = _move_of(scheme, float_ladder(real).matrix())
    return factor(moved(real.filter_bank(), move), wide=True) if move else real


def _moved(real: Polyphase, move: int) -> Polyphase:
    low, high = real.filters()
    return Polyphase.of_filters(low.shifted(move), high.shifted(-move))


def _move_of(scheme: IntegerScheme, real: Polyphase) -> int:
    """By how many samples the scheme's low-pass filter lies later than the real one, if it is that one."""
    wanted = real.filters()[0].map(float)
    got = ladder_of(scheme).matrix().filters()[0].scaled(scheme.gains[0])
    moves = sorted(range(-wanted.reach - 2, wanted.reach + 3), key=abs)
    distances = {move: (got - wanted.shifted(move)).size / wanted.size for move in moves}
    best = min(moves, key=distances.__getitem__)
    return best if distances[best] < distances[0] / 4 else 0
