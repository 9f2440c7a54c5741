"""A wavelet as real lifting steps."""

import dataclasses
import functools
from collections.abc import Iterable, Iterator, Sequence

from intlift import limits
from intlift.algebra.bank import FilterBank, alignments
from intlift.algebra.numbers import high_precision
from intlift.algebra.polyphase import Polyphase
from intlift.catalog.entries import has_entry, released_scheme
from intlift.catalog.names import canonical_name
from intlift.errors import CheckError, InputError
from intlift.factoring.branches import branches
from intlift.factoring.condition import best_conditioned
from intlift.factoring.edge_choice import default_mode
from intlift.factoring.neighbours import is_nearest_neighbour, nearest_neighbour
from intlift.factoring.operations import lifting_operations
from intlift.factoring.search import sound_schemes
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import conventions_of
from intlift.scheme.real import coefficients_of, float_ladder, scheme_of, working_ladder
from intlift.wavelets.doubts import warn_of_doubts
from intlift.wavelets.sources import Wavelet, bank_of, resolve

# Euclid's algorithm has about three times the branches for every two more taps.
_MOST_TAPS_TO_BRANCH = 8
# How much worse a scheme's condition may be, if it saves an operation.
_CONDITION_TO_SPARE = 20


def real_scheme(wavelet: Wavelet) -> Scheme:
    """The real transform that `integer_scheme(wavelet)` approximates."""
    source = resolve(wavelet)
    if isinstance(source, IntegerScheme):
        scale = source.signs[0] * source.gains[0], source.signs[1] * source.gains[1]
        return dataclasses.replace(source.real(), scale=scale)
    return factor(wavelet) if isinstance(source, FilterBank) else source


def real_matrix(wavelet: Wavelet) -> Polyphase:
    return float_ladder(real_scheme(wavelet)).matrix()


def factor(
    wavelet: Wavelet,
    *,
    minimize: str = "steps",
    wide: bool = False,
    exact: bool = False,
    realign: bool = False,
) -> Scheme:
    """The wavelet as nearest-neighbour lifting steps and a scale, multiplied out and checked.

    `minimize="steps"` gives the shortest numerically sound scheme, and `"condition"` the least
    `condition()` that a bounded numeric search finds. `wide=True` allows steps of any reach.
    `exact=True` gives closed forms for a name that has them. `realign=True` lets the bands shift
    against the input, as in the papers, where that is better: `filter_bank()` shows where they are.

    A standard's name gives the standard's own steps. A scheme is rewritten into nearest-neighbour
    steps, and is returned as it is if it has them already.
    """
    limits.one_of("minimize", minimize, ("steps", "condition"))
    if exact and minimize == "condition":
        raise InputError('minimize="condition" is a numeric search, so it has no exact result')
    if isinstance(wavelet, str):
        return _factor_name(canonical_name(wavelet), minimize, bool(wide), bool(exact), bool(realign))
    source = resolve(wavelet)
    scheme = _factor(source, minimize, wide, realign)
    if isinstance(source, FilterBank):
        warn_of_doubts(source, scheme)
    if exact and any(isinstance(c, float) for c in coefficients_of(scheme)):
        raise InputError("these taps have no exact factorisation: they are floats, or were rounded")
    return scheme


@functools.lru_cache(maxsize=256)
def _factor_name(name: str, minimize: str, wide: bool, exact: bool, realign: bool) -> Scheme:
    if has_entry(name) and minimize == "steps" and not (wide or exact or realign):
        return released_scheme(name)
    source = resolve(name, exact=exact)
    keep_standard_steps = minimize == "steps" and not isinstance(source, FilterBank)
    return _factor(source, minimize, wide or keep_standard_steps, realign)


def _factor(source: FilterBank | Scheme | IntegerScheme, minimize: str, wide: bool, realign: bool) -> Scheme:
    if isinstance(source, IntegerScheme):
        source = source.real()
    if minimize == "condition":
        banks = alignments(bank_of(source), realign=True) if realign else [bank_of(source)]
        scheme = min((best_conditioned(bank, wide=wide) for bank in banks), key=Scheme.condition)
    elif isinstance(source, FilterBank):
        scheme = sound_schemes(source, wide=wide, realign=realign)[0]
        if wide and realign and len(source.low) <= _MOST_TAPS_TO_BRANCH:
            scheme = _cheapest(scheme, (branch for _, branch in branches(source, realign=True)))
    elif wide or is_nearest_neighbour(float_ladder(source)):
        return source
    else:
        scheme = _rewritten(source)
    return dataclasses.replace(scheme, mode=default_mode(float_ladder(scheme)))


def _cheapest(usual: Scheme, others: Iterable[Scheme]) -> Scheme:
    rivals = [other for other in others if other.condition() <= _CONDITION_TO_SPARE * usual.condition()]
    return min([usual, *rivals], key=lambda scheme: (len(scheme.steps), lifting_operations(scheme)))


@high_precision
def _rewritten(scheme: Scheme) -> Scheme:
    ladder = working_ladder(scheme)
    options = (nearest_neighbour(ladder, dyadic=dyadic) for dyadic in (True, False))
    rewritten = min(options, key=lambda option: len(option.lifts))
    if ladder.matrix().distance(rewritten.matrix()) > 1e-14:
        raise CheckError("the rewritten scheme does not multiply out to the original")
    return scheme_of(rewritten, scheme.scale, **conventions_of(scheme))


def factorizations(
    wavelet: Wavelet, *, eliminations: Sequence[str] | None = None, exact: bool = False, realign: bool = False
) -> Iterator[Scheme]:
    """Every branch of the degree-1 Euclidean algorithm on the low-pass filter's two phases, lazily.

    Steps have degree 1 or less, and need not be nearest-neighbour: `factor(scheme)` rewrites them.
    `eliminations` picks one branch. Each is `"ends"`, `"low"` or `"high"` (two terms go), or where
    the phases are equally long, `"lowest"`, `"highest"`, `"low"` or `"high"`. With `realign`, the bands
    stay where the algorithm leaves them, as in the papers, and no steps are added to move them back.
    """
    return (scheme for _, scheme in branches(bank_of(wavelet, exact=exact), eliminations, realign=realign))
