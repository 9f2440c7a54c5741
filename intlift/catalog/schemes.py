"""The calls that turn a name, a bank or a scheme into steps."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from typing import Any

from intlift import limits
from intlift.algebra.bank import FilterBank, alignments
from intlift.algebra.numbers import high_precision
from intlift.algebra.polyphase import Polyphase
from intlift.catalog.names import canonical_name, definition, exact_definition, pywavelets_bank
from intlift.catalog.pins import pinned_form, pins
from intlift.errors import CheckError, InputError
from intlift.factoring.branches import branches
from intlift.factoring.condition import best_conditioned
from intlift.factoring.edge_choice import default_mode
from intlift.factoring.neighbours import is_nearest_neighbour, nearest_neighbour
from intlift.factoring.search import sound_schemes
from intlift.factoring.target import without_delay
from intlift.integer.choice import Form, best_lifted, forms_of
from intlift.integer.noise import predicted_noise
from intlift.integer.rounding import with_fewer_bits
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import conventions_of
from intlift.scheme.real import coefficients_of, float_ladder, scheme_of, working_ladder

# A name, a `pywt.Wavelet`, a `FilterBank`, a `Scheme` or an `IntegerScheme`.
Wavelet = Any

CANDIDATES = 20


def resolve(wavelet: Wavelet, *, exact: bool = False) -> FilterBank | Scheme | IntegerScheme:
    if isinstance(wavelet, str):
        name = canonical_name(wavelet)
        found = exact_definition(name) if exact else definition(name)
        if isinstance(found, FilterBank):
            _check_reconstructs(name)
        if found is None:
            raise InputError(f"{name} has no closed form here; db1 to db4, the splines and exact taps do")
        return found
    if isinstance(wavelet, FilterBank | Scheme | IntegerScheme):
        return wavelet
    if getattr(wavelet, "dec_lo", None) is not None:
        return pywavelets_bank(wavelet)
    raise InputError(
        f"a wavelet is a name, a pywt.Wavelet, a FilterBank or a scheme, not {limits.shown(wavelet)}; "
        "wrap taps in intlift.FilterBank"
    )


@functools.cache
def _check_reconstructs(name: str) -> None:
    try:
        without_delay(bank_of(definition(name)))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def bank_of(wavelet: Wavelet, *, exact: bool = False) -> FilterBank:
    source = resolve(wavelet, exact=exact)
    return source if isinstance(source, FilterBank) else source.filter_bank()


def real_scheme(wavelet: Wavelet) -> Scheme:
    """The real transform that `integer_scheme(wavelet)` approximates."""
    source = resolve(wavelet)
    if isinstance(source, IntegerScheme):
        scale = source.signs[0] * source.gains[0], source.signs[1] * source.gains[1]
        return dataclasses.replace(source.real(), scale=scale)
    return factor(wavelet) if isinstance(source, FilterBank) else source


def real_matrix(wavelet: Wavelet) -> Polyphase:
    return float_ladder(real_scheme(wavelet)).matrix()


def factor(wavelet: Wavelet, *, minimize: str = "steps", wide: bool = False, exact: bool = False) -> Scheme:
    """The wavelet as nearest-neighbour lifting steps and a scale, multiplied out and checked.

    `minimize="steps"` gives the shortest numerically sound scheme, and `"condition"` the least
    `condition()` that a bounded numeric search finds. `wide=True` allows steps of any reach.
    `exact=True` gives closed forms for a name that has them.

    A standard's name gives the standard's own steps. A scheme is rewritten into nearest-neighbour
    steps, and is returned as it is if it has them already.
    """
    limits.one_of("minimize", minimize, ("steps", "condition"))
    if exact and minimize == "condition":
        raise InputError('minimize="condition" is a numeric search, so it has no exact result')
    if isinstance(wavelet, str):
        return _factor_name(canonical_name(wavelet), minimize, bool(wide), bool(exact))
    scheme = _factor(resolve(wavelet), minimize, wide)
    if exact and any(isinstance(c, float) for c in coefficients_of(scheme)):
        raise InputError("these taps have no exact factorisation: they are floats, or were rounded")
    return scheme


@functools.lru_cache(maxsize=256)
def _factor_name(name: str, minimize: str, wide: bool, exact: bool) -> Scheme:
    source = resolve(name, exact=exact)
    keep_standard_steps = minimize == "steps" and not isinstance(source, FilterBank)
    return _factor(source, minimize, wide or keep_standard_steps)


def _factor(source: FilterBank | Scheme | IntegerScheme, minimize: str, wide: bool) -> Scheme:
    if isinstance(source, IntegerScheme):
        source = source.real()
    if minimize == "condition":
        scheme = best_conditioned(bank_of(source), wide=wide)
    elif isinstance(source, FilterBank):
        scheme = sound_schemes(source, wide=wide)[0]
    elif wide or is_nearest_neighbour(float_ladder(source)):
        return source
    else:
        scheme = _rewritten(source)
    return dataclasses.replace(scheme, mode=default_mode(float_ladder(scheme)))


@high_precision
def _rewritten(scheme: Scheme) -> Scheme:
    ladder = working_ladder(scheme)
    options = (nearest_neighbour(ladder, dyadic=dyadic) for dyadic in (True, False))
    rewritten = min(options, key=lambda option: len(option.lifts))
    if ladder.matrix().distance(rewritten.matrix()) > 1e-14:
        raise CheckError("the rewritten scheme does not multiply out to the original")
    return scheme_of(rewritten, scheme.scale, **conventions_of(scheme))


def factorizations(
    wavelet: Wavelet, *, eliminations: Sequence[str] | None = None, exact: bool = False
) -> Iterator[Scheme]:
    """Every branch of the degree-1 Euclidean algorithm on the low-pass filter's two phases, lazily.

    Steps have degree 1 or less, and need not be nearest-neighbour: `factor(scheme)` rewrites them.
    `eliminations` picks one branch. Each is `"ends"`, `"low"` or `"high"` (two terms go), or where
    the phases are equally long, `"lowest"`, `"highest"`, `"low"` or `"high"`.
    """
    return (scheme for _, scheme in branches(bank_of(wavelet, exact=exact), eliminations))


def integer_scheme(wavelet: Wavelet, *, frac_bits: int | None = None, scale: str = "lift") -> IntegerScheme:
    """The wavelet as reversible integer steps.

    `frac_bits=None` keeps dyadic coefficients exact and gives others 12 bits. `scale="lift"` replaces
    the scale by steps. `"drop"` rounds the steps of `factor(wavelet)`, and records its scale in `gains`.
    """
    limits.one_of("scale", scale, ("lift", "drop"))
    if frac_bits is not None:
        frac_bits = limits.whole_number("frac_bits", frac_bits, 0, limits.FRACTION_BITS)
    source = resolve(wavelet)
    if not isinstance(source, IntegerScheme):
        if isinstance(wavelet, str):
            return _rounded(canonical_name(wavelet), scale, None, frac_bits)
        spelling = repr(source), isinstance(source, FilterBank) and len(alignments(source))
        return _rounded(source, scale, spelling, frac_bits)
    if frac_bits is None:
        return source
    return dataclasses.replace(
        source, steps=[s for step in source.steps for s in with_fewer_bits(step, frac_bits)]
    )


def noise(wavelet: Wavelet, scheme: IntegerScheme | None = None, *, bits: int = 8) -> float:
    """The predicted RMS distance, in LSB, of an integer scheme from the wavelet's real transform.

    It is for one level in 1-D on uniform random samples of `bits` bits, and counts both rounding and
    coefficient error. `scheme` defaults to `integer_scheme(wavelet)`.
    """
    bits = limits.whole_number("bits", bits, 1, limits.BITS)
    return predicted_noise(integer_scheme(wavelet if scheme is None else scheme), bits, real_matrix(wavelet))


def candidate_schemes(wavelet: Wavelet, scale: str) -> list[Scheme]:
    """The real schemes whose integer forms compete."""
    source = resolve(wavelet)
    if isinstance(source, FilterBank) and scale == "lift":
        return sound_schemes(source, count=CANDIDATES)
    return [real_scheme(wavelet)]


def chosen_form(wavelet: Wavelet, scale: str) -> Form:
    schemes = candidate_schemes(wavelet, scale)
    if scale == "drop":
        return next(forms_of(schemes[0], scale))
    return best_lifted(schemes, choose_mode=isinstance(resolve(wavelet), FilterBank))


@functools.lru_cache(maxsize=256)
def _rounded(wavelet: Wavelet, scale: str, spelling: Any, frac_bits: int | None) -> IntegerScheme:
    """Cached apart from its form, since every `lwt` asks for it and `explore` rounds one form many ways."""
    return _form(wavelet, scale, spelling).rounded(frac_bits)


@functools.lru_cache(maxsize=256)
def _form(wavelet: Wavelet, scale: str, spelling: Any) -> Form:
    """`spelling` tells apart wavelets that compare equal and factor differently."""
    if isinstance(wavelet, str) and wavelet in pins():
        return pinned_form(
            wavelet, scale, (f for s in candidate_schemes(wavelet, scale) for f in forms_of(s, scale))
        )
    return chosen_form(wavelet, scale)
