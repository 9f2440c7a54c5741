"""One search over ladders, constants, cuts and edges. Each stage hands its best few to a dearer one."""

import dataclasses
import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from intlift import limits
from intlift.factoring.response import energy, sample_matrix
from intlift.integer.adders import adder_count
from intlift.integer.noise import ladder_of, predicted_noise
from intlift.integer.rounding import integer_scheme_of, rounded
from intlift.scheme import IntegerScheme, Scheme
from intlift.tuning.cells import Logic, Profile, scheme_logic
from intlift.tuning.constants import cheap_constants
from intlift.tuning.cuts import cut_steps
from intlift.tuning.edges import fitted_edges, rough_conditions
from intlift.tuning.ends import condition_under, denoised_peak
from intlift.tuning.ladders import Entrant, Pool

# The condition of three levels should stay below this, or else near that of a line with no ends.
_CONDITION, _OVER_THE_BANKS_OWN = 5.5, 1.08
# What denoising leaves at the ends should stay below this many times the noise's RMS.
_PEAK = 1.8
# Halving the condition is worth a fifth more logic; or a twentieth, under an edge rule that the user chose.
_CONDITION_WEIGHT, _CONDITION_WEIGHT_GIVEN = 0.3, 0.07
# The work of each stage, for a ladder of up to `_USUAL_STEPS`. Longer ones get fewer tries.
_USUAL_STEPS = 10
_QUIET_TRIES, _CHEAP_TRIES, _EDGE_TRIES = 300, 900, 50
_SCREENED, _TUNED, _FITTED = 36, 24, 4
_NARROW_BEAM, _WIDE_BEAM = 24, 192
_MOST_LUCKY_BITS = 18


class Design(NamedTuple):
    """A scheme, with its predicted noise and logic."""

    scheme: IntegerScheme
    noise: float
    logic: Logic


class Search:
    """For the real `schemes` of one bank. `mode` is an edge rule, or `fitted` to fit each step's own."""

    def __init__(self, schemes: Sequence[Scheme], bits: int, scale: str, mode: str, relift: bool) -> None:
        self._bits = bits
        self._mode = mode
        self._effort = min(1.0, (_USUAL_STEPS / max(1, min(len(scheme.steps) for scheme in schemes))) ** 2)
        self._pool = Pool(schemes, bits, scale, relift)
        self._quietest = self._pool.breed(
            lambda entrant: entrant.floor, self._pool.entrants[:], self._count(_QUIET_TRIES)
        )[: self._count(_FITTED)]

    def _count(self, usual: int) -> int:
        return max(1, round(usual * self._effort))

    @property
    def floor(self) -> float | None:
        """The least noise that rounding alone gives. None if no ladder suits integer steps."""
        return self._quietest[0].floor if self._quietest else None

    @functools.cached_property
    def _limit(self) -> float:
        own = condition_under(self._quietest[0].unscaled.lifts, "periodization")
        return max(_CONDITION, _OVER_THE_BANKS_OWN * own)

    def _with_condition(self, price: float, condition: float) -> float:
        if self._mode != "fitted":
            return round(price * condition**_CONDITION_WEIGHT_GIVEN, 4)
        excess = condition / self._limit
        return round(price * condition**_CONDITION_WEIGHT * (1.5 * excess**3 if excess > 1 else 1), 4)

    def _edge_factor(self, entrant: Entrant) -> float:
        """By how much the ends will raise the entrant's score."""
        if self._mode != "fitted":
            return self._with_condition(1e3, condition_under(entrant.unscaled.lifts, self._mode))
        plain, fitted = rough_conditions(entrant.unscaled.lifts)
        # The nearer a rough fit is to the limit, the more samples and digits a real one needs.
        logic = 1.15 + 0.4 * (fitted / self._limit) ** 2
        return min(
            self._with_condition(1e3, plain), self._with_condition(1e3 * logic, min(fitted, self._limit))
        )

    def _cheap_entrants(self, noise: float, tries: int) -> list[Entrant]:
        ranked = self._pool.breed(
            lambda entrant: entrant.guess(noise, self._mode), self._pool.entrants[:], tries
        )
        return [entrant for entrant in ranked if entrant.floor < noise]

    def _designs(self, entrant: Entrant, noise: float, width: int) -> Iterator[Design]:
        """With no fitted edges."""
        room = noise**2 - entrant.floor**2
        if room <= 0:
            return
        ladders = cheap_constants(entrant.unscaled, entrant.profile, room, width)[: 1 + width // 32]
        # Plain rounding is sometimes lucky in terms that a step's two constants share, and it cannot fail.
        lucky = range(self._bits - 1, min(self._bits + 2, _MOST_LUCKY_BITS))
        for frac_bits in lucky if ladders else range(self._bits - 1, self._bits + 9, 2):
            lifts = rounded(entrant.unscaled.lifts, min(frac_bits, limits.CUT_FRACTION_BITS))
            ladders.append(entrant.unscaled._replace(lifts=lifts))
        for unscaled in ladders:
            profile = Profile(unscaled, self._bits)
            z = entrant.profile.response.z
            error = sample_matrix(unscaled.ladder().matrix(), z) - entrant.profile.response.matrix
            spent = float(energy(error).sum()) * 4.0**self._bits / 24
            steps = cut_steps(unscaled, profile, noise**2 - spent) if spent < room else None
            if steps is not None:
                mode = "reflect" if self._mode == "fitted" else self._mode
                scheme = IntegerScheme(steps, signs=unscaled.signs, gains=unscaled.gains, mode=mode)
                design = Design(
                    scheme, predicted_noise(scheme, self._bits, entrant.real), scheme_logic(scheme, profile)
                )
                if design.noise <= noise:
                    yield design

    def _cheapest(self, entrant: Entrant, noise: float, width: int) -> Design | None:
        return min(self._designs(entrant, noise, width), key=_price, default=None)

    def schemes(self, noises: Sequence[float], *, cut: bool) -> Iterator[tuple[float, list[IntegerScheme]]]:
        """For each of these noises, which rise, some cheap schemes. It is a short search, with no edges.

        Without `cut` the sums are exact. They can then share terms, so they take fewer adders, if wider ones.
        """
        shortlist: dict[Entrant, None] = {}
        for noise in dict.fromkeys([*noises[:: len(noises) // 2 or 1], noises[-1]]):
            cheap = self._cheap_entrants(noise, self._count(_CHEAP_TRIES // 3))
            shortlist |= dict.fromkeys(cheap[: self._count(_SCREENED)])
        for noise in noises:
            ranked = sorted(shortlist, key=functools.partial(Entrant.guess, noise=noise, mode=self._mode))
            found = []
            for entrant in (each for each in ranked[: self._count(_TUNED // 2)] if each.floor < noise):
                if cut:
                    found += [design.scheme for design in self._designs(entrant, noise, 2 * _NARROW_BEAM)]
                    continue
                room = noise**2 - entrant.floor**2
                ladders = cheap_constants(
                    entrant.unscaled, entrant.profile, room, 2 * _NARROW_BEAM, cut=False
                )
                exact = [integer_scheme_of(ladder, limits.FRACTION_BITS) for ladder in ladders]
                found += sorted(exact, key=adder_count)[:_FITTED]
            yield noise, found

    def _with_edges(self, design: Design) -> Iterator[tuple[float, Design]]:
        scheme, lifts = design.scheme, ladder_of(design.scheme).lifts
        plain = self._with_condition(design.logic.price, condition_under(lifts, scheme.mode))
        if self._mode != "fitted":
            yield plain, design
            return
        yield plain * max(1.0, denoised_peak(scheme) / _PEAK) ** 3, design
        profile = Profile.of_scheme(scheme, self._bits)
        worth = 1 / (_CONDITION_WEIGHT * max(1.0, design.logic.price))
        for fit in fitted_edges(lifts, profile.widths, worth, self._limit):
            steps = [
                dataclasses.replace(step, start=rule.start, end=rule.end)
                for step, rule in zip(scheme.steps, fit.rules, strict=True)
            ]
            if any(step.start or step.end for step in steps):
                logic = Logic.sum([design.logic, fit.logic])
                fitted = dataclasses.replace(scheme, steps=steps, mode="fitted")
                price = logic.price * max(1.0, denoised_peak(fitted) / _PEAK) ** 3
                yield self._with_condition(price, fit.condition), Design(fitted, design.noise, logic)

    @np.errstate(all="ignore")
    def best(self, noise: float) -> Design | None:
        """The cheapest scheme found within this noise, with its ends counted in."""
        cheap = self._cheap_entrants(noise, self._count(_CHEAP_TRIES))
        edge_factor = functools.cache(self._edge_factor)
        # The scale's other forms give their edges more steps to work with, so some always take part.
        plain = [entrant for entrant in cheap if not entrant.lifting][: self._count(_SCREENED // 3)]
        screened = self._pool.breed(
            lambda entrant: entrant.guess(noise, self._mode) * edge_factor(entrant),
            list(dict.fromkeys([*cheap[: self._count(_SCREENED)], *plain])),
            self._count(_EDGE_TRIES),
        )

        def tuned(entrants: Sequence[Entrant], width: int) -> list[tuple[Entrant, Design]]:
            found = [(entrant, self._cheapest(entrant, noise, width)) for entrant in entrants]
            pairs = [(entrant, design) for entrant, design in found if design]
            return sorted(pairs, key=lambda pair: round(pair[1].logic.price * edge_factor(pair[0]), 2))

        first = tuned(screened[: self._count(_TUNED)], _NARROW_BEAM) or tuned(self._quietest, _NARROW_BEAM)
        finalists: list[tuple[float, Design]] = []
        for entrant, design in first[: self._count(_FITTED)]:
            better = self._cheapest(entrant, noise, max(_NARROW_BEAM, self._count(_WIDE_BEAM))) or design
            finalists += self._with_edges(min(design, better, key=_price))
        return min(finalists, key=lambda pair: pair[0])[1] if finalists else None


def _price(design: Design) -> float:
    return round(design.logic.price, 4)
