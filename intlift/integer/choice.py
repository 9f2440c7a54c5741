"""Choosing among the integer forms of a bank."""

from collections.abc import Iterator
from contextlib import suppress

from intlift.algebra.polyphase import Polyphase
from intlift.errors import InputError
from intlift.factoring.edge_choice import default_mode, edge_gain
from intlift.integer.noise import ladder_of, predicted_noise
from intlift.integer.rounding import UnscaledForm
from intlift.integer.scaling import scale_dropped, scale_lifted
from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import conventions_of
from intlift.scheme.real import float_ladder

# How many of a bank's real schemes compete.
CANDIDATES = 20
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


def forms_of(scheme: Scheme, scale: str) -> Iterator[UnscaledForm]:
    ladder, places = float_ladder(scheme), max(1, _WORK // (1 + len(scheme.steps)) ** 2)
    for unscaled in [scale_dropped(ladder)] if scale == "drop" else scale_lifted(ladder, places):
        yield UnscaledForm(unscaled, conventions_of(scheme))


def _shortest_quiet(scheme: Scheme, real: Polyphase) -> Iterator[tuple[float, UnscaledForm]]:
    """The scheme's shortest forms that are not much noisier than the others, each with its score."""
    forms = []
    for form in forms_of(scheme, "lift"):
        with suppress(InputError):
            rounded = form.rounded(None)
            forms.append((float(f"{predicted_noise(rounded, _JUDGING_BITS, real):.6g}"), rounded, form))
    bar = _PRICE_OF_A_STEP * min((noise for noise, _, _ in forms), default=0)
    fewest = min((len(rounded.steps) for noise, rounded, _ in forms if noise <= bar), default=0)
    return (
        (noise**3 * _cost(r), form) for noise, r, form in forms if noise <= bar and len(r.steps) == fewest
    )


def best_lifted(schemes: list[Scheme], *, choose_mode: bool) -> UnscaledForm:
    """The form, scale included, with the least noise for its adders and its gain at the edges."""
    real = float_ladder(schemes[0]).matrix()
    scored = sorted(
        (pair for scheme in schemes for pair in _shortest_quiet(scheme, real)), key=lambda pair: pair[0]
    )
    if not scored:
        raise InputError("this scheme's coefficients or scale are too large for integer steps")
    if not choose_mode:
        return scored[0][1]
    finalists = []
    for score, form in scored[:_FINALISTS]:
        ladder = ladder_of(form.rounded(None))
        mode = default_mode(ladder)
        finalists.append((score * edge_gain(ladder, mode), form.with_mode(mode)))
    return min(finalists, key=lambda pair: pair[0])[1]
