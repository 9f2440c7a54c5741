"""Choosing among the integer forms of a bank. Built-in names are pinned to what this gives."""

import dataclasses
from collections.abc import Iterator

from intlift.algebra.polyphase import Polyphase
from intlift.errors import InputError
from intlift.factoring.edge_choice import default_mode, edge_gain
from intlift.integer.noise import ladder_of, predicted_noise
from intlift.integer.rounding import integer_scheme_of
from intlift.integer.scaling import scale_lifted
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import conventions_of
from intlift.scheme.real import float_ladder

# Candidates are compared on samples this wide, where coefficient error begins to show.
_JUDGING_BITS = 10
# How many places for the scale are tried, times the steps in the scheme, squared.
_WORK = 600
# A form of the scale that saves a step may be this much noisier.
_PRICE_OF_A_STEP = 1.3
_FINALISTS = 8


def signed_digits(value: int) -> int:
    """The fewest powers of two that add and subtract to `value`."""
    return (abs(value) ^ 3 * abs(value)).bit_count()


def _cost(scheme: IntegerScheme) -> int:
    """Adders before sharing. It leaves the adder planner free to improve without moving any choice."""
    return 1 + sum(
        len(step.weights) + sum(signed_digits(w) - 1 for w in set(map(abs, step.weights.values())))
        for step in scheme.steps
    )


def _forms(scheme: Scheme, frac_bits: int | None, real: Polyphase) -> Iterator[tuple[float, IntegerScheme]]:
    """The scheme's shortest integer forms that are not much noisier than the others, with their noise."""
    forms = []
    for unscaled in scale_lifted(float_ladder(scheme), max(1, _WORK // (1 + len(scheme.steps)) ** 2)):
        try:
            form = integer_scheme_of(unscaled, frac_bits, **conventions_of(scheme))
        except InputError:
            continue
        forms.append((float(f"{predicted_noise(form, _JUDGING_BITS, real):.6g}"), form))
    quiet = [(noise, form) for noise, form in forms if noise <= _PRICE_OF_A_STEP * min(n for n, _ in forms)]
    fewest = min((len(form.steps) for _, form in quiet), default=0)
    return (pair for pair in quiet if len(pair[1].steps) == fewest)


def best_lifted(schemes: list[Scheme], frac_bits: int | None, *, choose_mode: bool) -> IntegerScheme:
    """The integer form, scale included, with the least noise for its adders and its gain at the edges."""
    real = float_ladder(schemes[0]).matrix()
    scored = [(noise**3 * _cost(form), form) for s in schemes for noise, form in _forms(s, frac_bits, real)]
    if not scored:
        raise InputError("this scheme's coefficients or scale are too large for integer steps")
    scored.sort(key=lambda pair: pair[0])
    if not choose_mode:
        return scored[0][1]
    finalists = []
    for score, form in scored[:_FINALISTS]:
        mode = default_mode(ladder_of(form))
        finalists.append((score * edge_gain(ladder_of(form), mode), dataclasses.replace(form, mode=mode)))
    return min(finalists, key=lambda pair: pair[0])[1]
