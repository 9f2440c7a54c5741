"""The real ladders that compete for a bank, and a quick guess at what each will cost."""

import functools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from intlift.algebra.polyphase import EVEN, ODD, Ladder, Polyphase
from intlift.factoring.neighbours import is_nearest_neighbour
from intlift.factoring.response import as_real
from intlift.integer.choice import forms_of, signed_digits
from intlift.integer.rounding import Unscaled
from intlift.scheme import Scheme
from intlift.scheme.real import float_ladder
from intlift.tuning.blocks import BlockChoice, PairBlock, blocks_of, lifted_again
from intlift.tuning.cells import Logic, Profile, adders, pair_logic, sign_logic, window_logic
from intlift.tuning.constants import USUAL_GUARD

# A searched constant has one signed digit for about this many bits.
_BITS_A_DIGIT = 3.4
# A constant of at most so many fractional bits is kept as it is.
_DYADIC_BITS = 16
_LARGEST_TAP = 1 << 12
_RATIOS = (1.0, 1.0, 0.5, 0.5**0.5, 0.84, 1.19, 2**0.5, 2.0)
_PARENTS = 12
# A scheme that is longer than the shortest by more steps takes part only if some of its forms are quieter.
_SPARE_STEPS, _TASTED = 2, 6
_OUT_OF_REACH = 1e12


class Lifting(NamedTuple):
    """How the blocks of one of the bank's schemes are lifted again: the arguments of `lifted_again`."""

    blocks: tuple[PairBlock, ...]
    scale: tuple[float, float]
    choices: tuple[BlockChoice, ...]
    closing: int
    sign: int


class Entrant:
    """A ladder with no scale left. `real` is the transform that it stands for."""

    def __init__(
        self, unscaled: Unscaled, real: Polyphase, bits: int, lifting: Lifting | None = None
    ) -> None:
        self.unscaled = unscaled
        self.real = real
        self.lifting = lifting
        self.profile = Profile(unscaled, bits)
        rounds = [any(abs(tap - round(tap)) > 1e-9 for _, tap in taps.items()) for _, taps in unscaled.lifts]
        # The noise that is left with exact constants and exact sums.
        self.floor = round(math.sqrt(np.dot(rounds, self.profile.gains) / 12), 9)

    @functools.cached_property
    def _constants(self) -> tuple[list[tuple[int, int, float]], np.ndarray]:
        """Each as (step, samples, value); and the products of the errors that their changes make."""
        response, constants, slopes = self.profile.response, [], []
        for index, (_, taps) in enumerate(self.unscaled.lifts):
            groups: dict[float, list[int]] = {}
            for offset, tap in taps.items():
                groups.setdefault(round(tap, 11), []).append(offset)
            for value, offsets in groups.items():
                constants.append((index, len(offsets), value))
                shape = sum(response.z**offset for offset in offsets) * value * (not _is_dyadic(value))
                slopes.append(response.effects[index][:, None] * (response.sources[index] * shape))
        rows = as_real(np.array(slopes)) if slopes else np.zeros((0, 1))
        return constants, rows @ rows.T

    def guess(self, noise: float, mode: str) -> float:
        """The price that tuning will reach. Where rounding alone gives `noise`, it is huge."""
        if self.floor >= noise:
            return _OUT_OF_REACH * self.floor
        profile, (constants, products) = self.profile, self._constants
        room = max(noise**2 - self.floor**2, 1e-3 * noise**2, 1e-9)
        tolerance = room * 24 / 4.0**profile.bits / (len(constants) + len(profile.widths) + 1)
        # Constants that can make up for each other need fewer bits between them.
        identity = np.eye(len(constants))
        triangle = np.linalg.cholesky(products * (1 + 1e-12 * identity) / tolerance + identity)
        guard = USUAL_GUARD + math.log2(max(0.2 * self.floor**2 / room, 0.3)) / 2
        parts, terms = [sign_logic(self.unscaled.signs, profile.bits)], [0.0] * len(profile.widths)
        for (index, samples, value), bits in zip(constants, np.log2(np.diag(triangle)).tolist(), strict=True):
            widths = profile.widths[index]
            if _is_dyadic(value):
                digits, width = float(signed_digits(round(value * 2**_DYADIC_BITS))), widths.source
            else:
                top = widths.source + math.log2(abs(value) + 1e-300) + guard
                digits, width = 0.7 + bits / _BITS_A_DIGIT, max(2, top - bits / 2)
            terms[index] += digits
            parts += [adders(digits * width), pair_logic(samples, widths)]
        for lift, widths, count in zip(self.unscaled.lifts, profile.widths, terms, strict=True):
            levels = math.log2(count + 1) + 0.3 * (count > 1)
            parts += [
                adders(widths.target / 3),
                widths.adder_levels(levels),
                window_logic(lift, widths, mode),
            ]
        return round(Logic.sum(parts).price, 6)


def _is_dyadic(value: float) -> bool:
    return abs(value * 2**_DYADIC_BITS - round(value * 2**_DYADIC_BITS)) < 1e-10 * 2**_DYADIC_BITS * abs(
        value
    )


def _key(unscaled: Unscaled) -> tuple[object, ...]:
    lifts = ((target, *((o, round(tap, 7)) for o, tap in taps.items())) for target, taps in unscaled.lifts)
    return unscaled.signs, *lifts


def _plain_liftings(ladder: Ladder) -> Iterator[Lifting]:
    """The ladder as it is, with each of its blocks in turn taking the scale."""
    for blocks in dict.fromkeys(tuple(blocks_of(ladder, side)) for side in (1, -1)):
        shortest = [min((EVEN, ODD), key=lambda first: len(b.lifts(first) or "long")) for b in blocks]
        choices = tuple(BlockChoice(first, 1.0) for first in shortest)
        for closing in range(len(blocks)):
            yield Lifting(blocks, ladder.scale, choices, closing, 1 if ladder.scale[0] > 0 else -1)


class Pool:
    """Every ladder tried so far. With `relift`, `breed` finds more of them."""

    def __init__(self, schemes: Sequence[Scheme], bits: int, scale: str, relift: bool) -> None:
        self.entrants: list[Entrant] = []
        self._bits = bits
        self._seen: set[tuple[object, ...]] = set()
        self._random = random.Random(0)
        shortest, quietest = min(len(scheme.steps) for scheme in schemes), math.inf
        for scheme in sorted(schemes, key=lambda scheme: len(scheme.steps)):
            ladder = float_ladder(scheme)
            real, forms = ladder.matrix(), list(forms_of(scheme, scale))
            tasted = (self._enter(form.unscaled, real) for form in forms[:: len(forms) // _TASTED + 1])
            floor = min((entrant.floor for entrant in tasted if entrant), default=math.inf)
            if len(scheme.steps) > shortest + _SPARE_STEPS and floor >= quietest:
                continue
            quietest = min(quietest, floor)
            for form in forms:
                self._enter(form.unscaled, real)
            if relift and scale == "lift" and is_nearest_neighbour(ladder):
                for lifting in _plain_liftings(ladder):
                    self._enter(lifted_again(*lifting), real, lifting)

    def _enter(
        self, unscaled: Unscaled | None, real: Polyphase, lifting: Lifting | None = None
    ) -> Entrant | None:
        if unscaled is None or any(taps.size > _LARGEST_TAP for _, taps in unscaled.lifts):
            return None
        key = lifting is None, *_key(unscaled)
        if key in self._seen:
            return None
        self._seen.add(key)
        self.entrants.append(Entrant(unscaled, real, self._bits, lifting))
        return self.entrants[-1]

    def _mutated(self, lifting: Lifting) -> Lifting:
        pick, choices = self._random, list(lifting.choices)
        for _ in range(pick.choice((1, 1, 2, 2, 3))):
            ratio = None if pick.random() < 0.7 else pick.choice(_RATIOS) * pick.choice((1, 1, -1))
            choices[pick.randrange(len(choices))] = BlockChoice(pick.choice((EVEN, ODD)), ratio)
        closing = pick.randrange(len(choices)) if pick.random() < 0.25 else lifting.closing
        sign = -lifting.sign if pick.random() < 0.15 else lifting.sign
        return lifting._replace(choices=tuple(choices), closing=closing, sign=sign)

    def breed(self, score: Callable[[Entrant], float], among: Sequence[Entrant], tries: int) -> list[Entrant]:
        """Those `among` and their offspring, from the lowest score. A try changes one of the best."""
        scores = {entrant: score(entrant) for entrant in among}
        parents = sorted((entrant for entrant in among if entrant.lifting), key=scores.__getitem__)
        for done in range(tries if parents else 0):
            # Many parents at first, and at last only the best.
            del parents[_PARENTS + 4 * _PARENTS * (tries - done) // tries :]
            parent = parents[int(len(parents) * self._random.random() ** 2)]
            assert parent.lifting
            lifting = self._mutated(parent.lifting)
            if child := self._enter(lifted_again(*lifting), parent.real, lifting):
                scores[child] = score(child)
                parents = sorted([*parents, child], key=scores.__getitem__)
        return sorted(scores, key=scores.__getitem__)
