"""Choosing a ladder's constants together, for the least logic within a given error.

A beam search fixes one constant at a time, the most sensitive first. After each, Gauss-Newton moves
the ones that are still free, so later steps make up for earlier ones.
"""

import math
from typing import NamedTuple

import numpy as np

from intlift import limits
from intlift.algebra.laurent import Laurent
from intlift.algebra.polyphase import Lift
from intlift.factoring.response import as_real, circle, energy, reach_of, sample_matrix
from intlift.integer.rounding import Unscaled
from intlift.tuning.cells import Profile, Widths, adders
from intlift.tuning.sharing import FARTHEST_DIGITS

_MOST_MOVES = 20
# A constant's candidates lie on a grid of at least this many points to either side of its best value.
_GRID = 12
# It keeps the equations solvable where some constants can fully make up for another.
_RIDGE = 1e-11
# Such a constant moves by at most this part of itself, so that the ladder keeps its character.
_FREE_MOVE = 0.4
# An error in the high band of a flat line counts this many times over.
_FLAT_WEIGHT = 1.5
# Bits that a cut sum usually keeps below the sample's lowest.
USUAL_GUARD = 3
# Halving a constant's error takes a third of a signed digit.
_DIGITS_A_BIT = 1 / 3


class _Model:
    """The ladder's error as a function of its constants. Equal taps in a step are one constant."""

    def __init__(self, unscaled: Unscaled) -> None:
        self.unscaled = unscaled
        groups: dict[tuple[int, str], list[int]] = {}
        for index, (_, taps) in enumerate(unscaled.lifts):
            for offset, tap in taps.items():
                groups.setdefault((index, f"{tap:.9g}"), []).append(offset)
        self.constants = [(index, offsets) for (index, _), offsets in groups.items()]
        self.owners = np.array([index for index, _ in self.constants])
        self.start = np.array([unscaled.lifts[index].taps[offsets[0]] for index, offsets in self.constants])
        # The last point is a flat signal.
        z = np.append(circle(reach_of(unscaled.ladder())), 1)
        self.shapes = np.array([sum(z**offset for offset in offsets) for _, offsets in self.constants])
        self.goal = sample_matrix(unscaled._replace(signs=(1, 1)).ladder().matrix(), z)

    def _real(self, matrices: np.ndarray) -> np.ndarray:
        leak = _FLAT_WEIGHT * matrices[..., 1, :, -1].sum(axis=-1).real
        return np.concatenate([as_real(matrices[..., :-1]), leak[..., None]], axis=-1)

    def linearised(self, points: np.ndarray, free: list[int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row of constants: the error, its derivative by the free ones, and the roundings' power."""
        lifts, owners = self.unscaled.lifts, self.owners
        steps = [points[:, owners == index] @ self.shapes[owners == index] for index in range(len(lifts))]
        before = np.eye(2)[:, :, None] * np.ones((len(points), 1, 1, self.shapes.shape[1]), complex)
        after = before.copy()
        sources, effects = np.empty((2, len(points), len(lifts), *before.shape[2:]), complex)
        for index, (target, _) in enumerate(lifts):
            sources[:, index] = before[:, 1 - target]
            before[:, target] += steps[index][:, None] * before[:, 1 - target]
        for index, (target, _) in reversed(list(enumerate(lifts))):
            effects[:, index] = after[:, :, target]
            after[:, :, 1 - target] += steps[index][:, None] * after[:, :, target]
        error = self._real(before - self.goal)
        fractional = np.abs(points - np.rint(points)) > 1e-9
        rounds = fractional @ (owners[:, None] == np.arange(len(lifts)))
        rounding = (rounds * energy(effects[..., :-1]).sum(axis=2)).sum(axis=1) / 24
        if not free:
            return error, np.zeros((len(points), 0, error.shape[1])), rounding
        read = sources[:, owners[free]] * self.shapes[free, None]
        return error, self._real(effects[:, owners[free], :, None] * read[:, :, None]), rounding

    def settled(self, points: np.ndarray, free: list[int], room: float) -> tuple[np.ndarray, ...]:
        """The points with the free constants moved; their squared errors and roundings; and the looseness."""
        points, identity = points.copy(), np.eye(len(free))
        for _ in range(_MOST_MOVES):
            error, slopes, rounding = self.linearised(points, free)
            errors = (error**2).sum(axis=1)
            normal = slopes @ slopes.transpose(0, 2, 1)
            normal += (_RIDGE + 1e-14 * normal) * identity
            pull = slopes @ error[:, :, None]
            # Damping in proportion to the error keeps the moves short until they are safe.
            move = np.linalg.solve(normal + errors[:, None, None] * identity, pull)
            if np.sort((move * pull).sum(axis=(1, 2)))[len(points) * 3 // 4] < 1e-3 * room:
                break
            points[:, free] -= move[:, :, 0]
        return points, errors, rounding, np.abs(np.diagonal(np.linalg.inv(normal), axis1=1, axis2=2))

    def ladder(self, point: np.ndarray) -> Unscaled:
        taps: list[dict[int, float]] = [{} for _ in self.unscaled.lifts]
        for (index, offsets), value in zip(self.constants, point.tolist(), strict=True):
            taps[index] |= dict.fromkeys(offsets, value)
        targets = (lift.target for lift in self.unscaled.lifts)
        lifts = [Lift(target, Laurent(terms)) for target, terms in zip(targets, taps, strict=True)]
        return self.unscaled._replace(lifts=[lift for lift in lifts if lift.taps])


def _candidates(centres: np.ndarray, reaches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each centre, whole numbers near it on a grid of `2**-bits` that spans its reach; and those bits."""
    bits = np.ceil(np.log2(_GRID / 2 / reaches)).clip(0, limits.CUT_FRACTION_BITS).astype(int)
    return np.rint(np.ldexp(centres, bits)).astype(np.int64)[:, None] + np.arange(-_GRID, _GRID + 1), bits


def _signed_digits(wholes: np.ndarray) -> np.ndarray:
    """The canonical digits of each number, lowest first, on a last axis."""
    sizes = np.abs(wholes)[..., None]
    places = np.arange(int(sizes.max()).bit_length() + 1)
    return ((3 * sizes >> places + 1 & 1) - (sizes >> places + 1 & 1)).astype(np.int8)


def _spared_by_sharing(digits: np.ndarray, farthest: int) -> np.ndarray:
    """The terms that go where a pair of digits comes more than once, and is added only once."""
    repeats = np.zeros(digits.shape[:2], int)
    for distance in range(2, min(farthest + 1, digits.shape[2])):
        pairs = digits[:, :, distance:] * digits[:, :, :-distance]
        repeats = np.maximum(repeats, np.maximum((pairs > 0).sum(axis=2), (pairs < 0).sum(axis=2)))
    repeats = np.minimum(repeats, np.abs(digits).sum(axis=2) // 2)
    return repeats * (repeats > 1)


def _cut_price(digits: np.ndarray, bits: np.ndarray, widths: Widths) -> np.ndarray:
    """Each digit takes an adder, which is narrower for a lower digit."""
    term_bits = np.maximum(2, widths.source + USUAL_GUARD + np.arange(digits.shape[2]) - bits[:, None])
    apart = (np.abs(digits) * term_bits[:, None]).sum(axis=2)
    spared = _spared_by_sharing(digits, FARTHEST_DIGITS) / np.abs(digits).sum(axis=2).clip(1)
    return adders(1).price * np.minimum(apart, apart * (1 - spared) + widths.source + 2)


def _exact_price(digits: np.ndarray, widths: Widths) -> np.ndarray:
    """All adders are wide."""
    spared = _spared_by_sharing(digits, digits.shape[2])
    return adders(widths.source + 2).price * (np.abs(digits).sum(axis=2) - spared + (spared > 0))


class _Beam(NamedTuple):
    """A row for each state. `terms` counts each step's digits so far, and `looseness` is of the free ones."""

    points: np.ndarray
    errors: np.ndarray
    rounding: np.ndarray
    looseness: np.ndarray
    prices: np.ndarray
    terms: np.ndarray


class _Search:
    """`room` is the most that the squares of the taps' errors may add up to."""

    def __init__(self, unscaled: Unscaled, profile: Profile, room: float, width: int, cut: bool) -> None:
        self.model = _Model(unscaled)
        self.profile = profile
        self.room = room
        self.width = width
        self.cut = cut
        # A step of whole numbers rounds nothing, which any change would spoil.
        start, owners = self.model.start, self.model.owners
        whole = ~np.isin(owners, owners[np.abs(start - np.rint(start)) > 1e-9])
        start[whole] = np.rint(start[whole])
        self.free = np.flatnonzero(~whole).tolist()
        first = self.model.settled(start[None], self.free, room)
        self.beam = _Beam._make([*first, np.zeros(1), np.zeros((1, len(unscaled.lifts)), int)])
        widths = profile.widths[0]
        self.first_rounding = float(self.beam.rounding[0])
        self.bit_price = _DIGITS_A_BIT * (adders(profile.bits / 2).price + widths.adder_levels(0.4).price)

    def _room_left(self, beam: _Beam) -> np.ndarray:
        """Large moves change how the roundings reach the bands, which gives or takes room."""
        return self.room - beam.errors - (beam.rounding - self.first_rounding) * 24 / 4.0**self.profile.bits

    def fix_spare(self) -> bool:
        """Make a constant any cheap number, if the others can fully make up for it."""
        usual = np.median(self.beam.looseness, axis=0)
        mobility = (usual > 0.02 / _RIDGE) * usual / (0.1 + self.beam.points[0, self.free] ** 2)
        place = int(np.argmax(mobility))
        reaches = _FREE_MOVE * np.abs(self.beam.points[:, self.free[place]]) + math.sqrt(self.room)
        return bool(mobility.any()) and any(self._fix(place, reaches / less, np.inf) for less in (1, 16))

    def fix_most_sensitive(self) -> bool:
        place = int(np.argmin(np.median(self.beam.looseness, axis=0)))
        # The model is linear, and a move's square is an error too.
        looseness = np.minimum(self.beam.looseness[:, place], 1 / math.sqrt(self.room))
        reaches = np.sqrt(self._room_left(self.beam) * looseness)
        return any(self._fix(place, reaches / less, looseness[:, None]) for less in (1, 16))

    def _fix(self, place: int, reaches: np.ndarray, looseness: np.ndarray | float) -> bool:
        beam, index = self.beam, self.free[place]
        free = [other for other in self.free if other != index]
        step = self.model.owners[index]
        widths, centres, before = self.profile.widths[step], beam.points[:, index], beam.terms[:, step, None]
        wholes, bits = _candidates(centres, reaches)
        values = np.ldexp(wholes, -bits[:, None])
        moves = np.abs(values - centres[:, None])
        signed = _signed_digits(wholes)
        digits = np.abs(signed).sum(axis=2)
        prices = _cut_price(signed, bits, widths) if self.cut else _exact_price(signed, widths)
        levels = np.log2(before + digits + 1)
        if step not in self.model.owners[free]:
            levels = np.ceil(levels)
        prices += (
            beam.prices[:, None] + self.cut * (levels - np.log2(before + 1)) * widths.adder_levels(1).price
        )

        # With a quarter of the room left, each constant and each cut to come needs one more bit.
        left = (self._room_left(beam)[:, None] - moves**2 / looseness) / self.room
        to_come = (
            (len(free) + self.cut * len(self.profile.widths)) * self.bit_price * -np.log2(left.clip(1e-9)) / 2
        )
        scores = (prices + to_come + 1e-3 * moves / reaches[:, None]).round(6)
        allowed = (left > 0) & (moves <= reaches[:, None] + 2.0**-limits.CUT_FRACTION_BITS)
        if not allowed.any():
            return False
        states, picks = np.argwhere(allowed)[np.argsort(scores[allowed], kind="stable")[: self.width]].T
        points, terms = beam.points[states], beam.terms[states]
        points[:, index] = values[states, picks]
        terms[:, step] += digits[states, picks]
        after = _Beam._make([*self.model.settled(points, free, self.room), prices[states, picks], terms])
        fits = self._room_left(after) > 0
        if fits.any():
            self.beam, self.free = _Beam(*(field[fits] for field in after)), free
        return bool(fits.any())


def cheap_constants(
    unscaled: Unscaled, profile: Profile, room: float, width: int, *, cut: bool = True
) -> list[Unscaled]:
    """Up to `width` versions with cheap dyadic constants, best first.

    They add less than `room` to the squared noise. `cut` says whether their sums will be cut short.
    """
    if not unscaled.lifts:
        return [unscaled]
    search = _Search(unscaled, profile, room * 24 / 4.0**profile.bits, width, cut)
    while search.free and search.fix_spare():
        pass
    while search.free:
        if not search.fix_most_sensitive():
            return []
    return [search.model.ladder(point) for point in search.beam.points]
