"""How far a wavelet's integer steps are from its real transform."""

from intlift import limits
from intlift.algebra.bank import moved
from intlift.algebra.polyphase import Polyphase
from intlift.integer.noise import ladder_of, predicted_noise
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.real import float_ladder
from intlift.wavelets.factor import factor, real_matrix
from intlift.wavelets.integer_scheme import integer_scheme
from intlift.wavelets.sources import Wavelet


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
