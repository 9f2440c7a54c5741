"""The schemes for a wavelet that no other beats in both adders and noise."""

import dataclasses
import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.catalog.schemes import CANDIDATES, Wavelet, integer_scheme, real_matrix, real_scheme, resolve
from intlift.errors import InputError
from intlift.factoring.edge_choice import default_mode
from intlift.factoring.search import sound_schemes
from intlift.integer.adders import adder_count
from intlift.integer.noise import ladder_of, predicted_noise
from intlift.integer.ranges import Range
from intlift.integer.rounding import integer_scheme_of
from intlift.integer.scaling import Unscaled, scale_dropped, scale_lifted
from intlift.integer.tuning import tuned
from intlift.scheme import IntegerScheme
from intlift.scheme.real import float_ladder
from intlift.transform.decimated import lwt

PLAIN_BITS = range(4, 17)
# Ladders that are tuned, times their steps cubed.
_WORK = 12_000
_MOST_LADDERS = 40
_MEASURED_FOR_EACH_COST = 3
_SAMPLES = 1 << 16
# A point must be this much quieter than a cheaper one, or than one that blocks a flat signal.
_WORTH = 1.02


class Candidate(NamedTuple):
    adders: int
    noise: float
    scheme: IntegerScheme


def flat_leak(scheme: IntegerScheme) -> float:
    """The high band of a flat signal of 1, before rounding."""
    return abs(float(sum(scheme.filter_bank().high.values())))


def noise_meter(wavelet: Wavelet, bits: int) -> Callable[[IntegerScheme], Candidate]:
    """Measures schemes against the real transform, all on the same uniform full-scale samples."""
    samples = np.random.default_rng(0).integers(*Range.of_samples(bits, True), _SAMPLES, endpoint=True)
    bands = lwt(samples, real_scheme(wavelet), mode="periodization").to_array().reshape(2, -1)

    def measure(scheme: IntegerScheme) -> Candidate:
        got = lwt(samples, scheme, mode="periodization").to_array().reshape(2, -1)
        error = got / 2**scheme.level_shift - bands / np.array(scheme.gains)[:, None]
        return Candidate(adder_count(scheme), float(np.sqrt(np.mean(error**2))), scheme)

    return measure


def plainly_rounded(wavelet: Wavelet, scale: str) -> Iterator[IntegerScheme]:
    """The default scheme, and what `frac_bits` gives for the wavelet, its factorisation and that scheme."""
    default = integer_scheme(wavelet, scale=scale)
    yield default
    for source in [default] if isinstance(resolve(wavelet), IntegerScheme) else [wavelet, real_scheme(wavelet), default]:
        for frac_bits in PLAIN_BITS:
            with suppress(InputError):
                yield integer_scheme(source, frac_bits=frac_bits, scale=scale)


def _ladders(wavelet: Wavelet, scale: str) -> list[Unscaled]:
    """The most promising factorisations and forms of the scale: few constants, and little rounding noise."""
    source = resolve(wavelet)
    if isinstance(source, IntegerScheme):
        return [Unscaled(ladder_of(source).lifts, source.signs, source.gains)]
    schemes = sound_schemes(source, count=CANDIDATES) if isinstance(source, FilterBank) else [source]
    steps = len(schemes[0].steps) + 2
    scored = []
    for ladder in map(float_ladder, schemes):
        for form in [scale_dropped(ladder)] if scale == "drop" else scale_lifted(ladder, max(1, 600 // steps**2)):
            with suppress(InputError):
                rounding = predicted_noise(integer_scheme_of(form, 16), 12)
                constants = sum(len(taps) + len(set(taps.map(abs).terms.values())) for _, taps in form.lifts)
                scored.append((constants, float(f"{rounding:.6g}"), form))
    orders = [sorted(scored, key=lambda row: row[0] ** power * row[1]) for power in (0.5, 2, 8)]
    forms = {id(row[2]): row[2] for rows in zip(*orders, strict=True) for row in rows}
    return list(forms.values())[: max(1, min(_MOST_LADDERS, _WORK // steps**3))]


def _searched(wavelet: Wavelet, bits: int, scale: str, progress: Callable[[str], None]) -> Iterator[IntegerScheme]:
    """The few schemes at each number of adders that are predicted to be quietest."""
    real, source, ladders = real_matrix(wavelet), resolve(wavelet), _ladders(wavelet, scale)
    found: dict[IntegerScheme, tuple[int, float]] = {}
    for number, ladder in enumerate(ladders, 1):
        progress(f"tuning ladder {number} of {len(ladders)}")
        for form in itertools.chain(*(tuned(ladder, min(bits + 5, limits.FRACTION_BITS, 56 - bits), w) for w in (0, 3))):
            with suppress(InputError):
                if (scheme := integer_scheme_of(form, None)) not in found:
                    found[scheme] = adder_count(scheme), predicted_noise(scheme, bits, real)
    for _, group in itertools.groupby(sorted(found, key=found.__getitem__), lambda scheme: found[scheme][0]):
        schemes = list(group)
        close = (s for s in schemes[:12] if found[s][1] < 1.05 * found[schemes[0]][1] and not flat_leak(s))
        for scheme in dict.fromkeys([*schemes[:_MEASURED_FOR_EACH_COST], *itertools.islice(close, 1)]):
            if isinstance(source, FilterBank):
                yield dataclasses.replace(scheme, mode=default_mode(ladder_of(scheme)))
            else:
                kept = {name: getattr(source, name, 0) for name in ("mode", "axis_order", "double_lone_odd", "level_shift")}
                yield dataclasses.replace(scheme, **kept)


def pareto_front(wavelet: Wavelet, bits: int, scale: str, progress: Callable[[str], None]) -> list[Candidate]:
    """From the fewest adders to the least noise. Every plain rounding is matched or beaten."""
    measure = noise_meter(wavelet, bits)
    progress("rounding the default scheme")
    plain = [*map(measure, dict.fromkeys(plainly_rounded(wavelet, scale)))]
    useless = 2.0**bits / 12**0.5 / 10
    searched = [c for c in map(measure, _searched(wavelet, bits, scale, progress)) if c.noise < useless]
    front: list[Candidate] = []
    for adders, group in itertools.groupby(sorted(plain + searched, key=lambda c: c[:2]), lambda c: c.adders):
        rivals = list(group)
        owed = min((c.noise for c in plain if c.adders <= adders), default=np.inf)
        bar = min(owed, _WORTH * rivals[0].noise)
        best = next((c for c in rivals if c.noise <= bar and not flat_leak(c.scheme)), rivals[0])
        if not front or best.noise * _WORTH < front[-1].noise or best.noise <= owed < front[-1].noise:
            front.append(best)
    return front
