"""The schemes for a wavelet that no other beats in both logic and noise."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from intlift.algebra.bank import FilterBank
from intlift.factoring.edge_choice import default_mode
from intlift.integer.adders import adder_count
from intlift.integer.noise import flat_leak, ladder_of
from intlift.integer.ranges import Range
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import conventions_of
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.transform.decimated import decompose
from intlift.tuning.cells import Profile, scheme_logic
from intlift.wavelets.factor import real_scheme
from intlift.wavelets.integer_scheme import integer_scheme
from intlift.wavelets.sources import Wavelet, resolve
from intlift.wavelets.tuned import Request, search_for

PLAIN_BITS = range(4, 17)
# The search aims at these multiples of the least noise, and then at ever larger ones.
_NEAR_THE_FLOOR = (1.02, 1.06, 1.12, 1.25, 1.5)
_MOST_FAR_AIMS = 14
# Taps that are this far off are another wavelet's.
_USELESS = 0.14
_SAMPLES = 1 << 16
# A point must be this much quieter than a cheaper one, or than one that leaks less of a flat signal.
_WORTH = 1.02


class FrontPoint(NamedTuple):
    adders: int
    noise: float
    cells: int
    scheme: IntegerScheme


def noise_meter(wavelet: Wavelet, bits: int) -> Callable[[IntegerScheme], FrontPoint]:
    """Measures schemes against the real transform, all on the same uniform full-scale samples."""
    samples = np.random.default_rng(0).integers(*Range.of_samples(bits, True), _SAMPLES, endpoint=True)

    def bands_of(scheme: Scheme | IntegerScheme) -> np.ndarray:
        periodic = Axis(dataclasses.replace(scheme, mode="periodization"), 1)
        return decompose(samples, Decomposition([periodic])).to_array().reshape(2, -1)

    wanted = bands_of(real_scheme(wavelet))

    def measure(scheme: IntegerScheme) -> FrontPoint:
        error = bands_of(scheme) / 2**scheme.level_shift - wanted / np.array(scheme.gains)[:, None]
        cells = scheme_logic(scheme, Profile.of_scheme(scheme, bits + scheme.level_shift)).cells
        return FrontPoint(adder_count(scheme), float(np.sqrt(np.mean(error**2))), round(cells), scheme)

    return measure


def plainly_rounded(wavelet: Wavelet, scale: str) -> Iterator[IntegerScheme]:
    """The default scheme, and the same with each coefficient rounded alone to each of `PLAIN_BITS`."""
    return (integer_scheme(wavelet, frac_bits=frac_bits, scale=scale) for frac_bits in (None, *PLAIN_BITS))


def _aims(floor: float, bits: int) -> list[float]:
    near = [floor * multiple for multiple in _NEAR_THE_FLOOR]
    ratio = _USELESS * 2**bits / math.sqrt(24) / near[-1]
    count = min(_MOST_FAR_AIMS, math.ceil(math.log(ratio, 1.4))) if ratio > 1 else 0
    return near + [near[-1] * ratio ** (number / count) for number in range(1, count + 1)]


def _searched(
    wavelet: Wavelet, bits: int, scale: str, tune: bool, progress: Callable[[str], None]
) -> Iterator[IntegerScheme]:
    """What the tuning search finds at many amounts of noise, with the wavelet's usual edge rule."""
    source = resolve(wavelet)
    kept = {} if isinstance(source, FilterBank) else conventions_of(source)
    if isinstance(source, IntegerScheme):
        kept |= {"level_shift": source.level_shift, "gains": source.gains}
        source = source.real()
    search = search_for(source, Request(bits, scale=scale, mode="zero", wide=isinstance(source, Scheme)))
    if search.floor is None:
        return
    for aim, schemes in search.schemes(_aims(max(search.floor, 0.1), bits), cut=tune):
        progress(f"tuning for a noise of {aim:.3g} LSB")
        for scheme in schemes:
            yield dataclasses.replace(scheme, **(kept or {"mode": default_mode(ladder_of(scheme))}))


def pareto_front(
    wavelet: Wavelet, bits: int, scale: str, tune: bool, progress: Callable[[str], None]
) -> list[FrontPoint]:
    """From the fewest adders, or with `tune` the fewest cells, to the least noise.

    Every plain rounding is matched or beaten.
    """

    def cost(candidate: FrontPoint) -> int:
        return candidate.cells if tune else candidate.adders

    measure = noise_meter(wavelet, bits)
    progress("rounding the default scheme")
    plain = [*map(measure, dict.fromkeys(plainly_rounded(wavelet, scale)))]
    searched = [*map(measure, dict.fromkeys(_searched(wavelet, bits, scale, tune, progress)))]
    front: list[FrontPoint] = []
    for price, group in itertools.groupby(sorted(plain + searched, key=lambda c: (cost(c), c.noise)), cost):
        rivals = list(group)
        owed = min((c.noise for c in plain if cost(c) <= price), default=np.inf)
        bar = min(owed, _WORTH * rivals[0].noise)
        best = min(
            (c for c in rivals if c.noise <= bar), key=lambda c: flat_leak(c.scheme), default=rivals[0]
        )
        if not front or best.noise * _WORTH < front[-1].noise or best.noise <= owed < front[-1].noise:
            front.append(best)
    return front
