"""Candidate factorisations of a bank, checked and ranked."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from intlift.algebra.bank import FilterBank, alignments
from intlift.algebra.numbers import high_precision
from intlift.algebra.polyphase import Ladder
from intlift.errors import InputError
from intlift.factoring.euclid import euclid_ladders
from intlift.factoring.lattice import lattice_ladders
from intlift.factoring.neighbours import is_nearest_neighbour, nearest_neighbour
from intlift.factoring.response import Response, circle, polish, reach_of
from intlift.factoring.target import Target, targets_of
from intlift.scheme.real import Scheme, scheme_of

# A scheme is sound if no coefficient, and no step's amplification of errors, is above this.
SOUND = 8.0
# Symmetric steps halve the multipliers and keep edges clean, which is worth a worse figure.
_SOUND_IF_SYMMETRIC = 512.0
_CHECKS = 24


def strain_of(ladder: Ladder) -> float:
    """The larger of the largest coefficient and the amplification of errors."""
    with np.errstate(all="ignore"):
        amplification = Response(ladder, circle(reach_of(ladder))).amplification()
    largest = max((taps.size for _, taps in ladder.lifts), default=0.0)
    # Rounded, so that the last bits of one machine's arithmetic cannot change a choice.
    return float(f"{max(largest, amplification):.6g}") if math.isfinite(amplification) else math.inf


@dataclass(frozen=True)
class Candidate:
    """`ladder` is `source` in the form that was asked for. Neither has been checked yet."""

    target: Target
    source: Ladder
    ladder: Ladder
    dyadic: bool = False

    @functools.cached_property
    def strain(self) -> float:
        return strain_of(self.ladder)

    @property
    def symmetric(self) -> bool:
        return all((taps - taps.mirrored()).size <= 1e-9 * taps.size for _, taps in self.ladder.lifts)

    def checked(self) -> Scheme | None:
        """The scheme, if its coefficients, rounded as users get them, multiply out to the bank."""
        if self._fits(self.ladder):
            return scheme_of(self.ladder, self.target.gains)
        if self.target.exact:
            return None
        with np.errstate(all="ignore"):
            ladder = polish(self.source, self.target.matrix).map(Decimal)
        if self.source is not self.ladder:
            ladder = nearest_neighbour(ladder, dyadic=self.dyadic)
        return scheme_of(ladder, self.target.gains) if self._fits(ladder) else None

    def _fits(self, ladder: Ladder) -> bool:
        if self.target.exact:
            return ladder.matrix() == self.target.matrix
        rounded = ladder.map(lambda c: Decimal(float(c)))
        rounding = 1e-15 * len(ladder.lifts) * min(self.strain, 1e3)
        return self.target.matrix.distance(rounded.matrix()) <= self.target.allowance + rounding


def _sources(target: Target, wide: bool, tolerance: float) -> Iterator[Ladder]:
    if target.orthonormal:
        yield from lattice_ladders(target.matrix, chop=tolerance**6 if tolerance < 1e-8 else tolerance**2)
    if wide or not target.orthonormal or len(target.matrix.filters()[0]) <= 8:
        yield from euclid_ladders(target.matrix, wide=wide, tolerance=tolerance)


def _candidates(target: Target, wide: bool, tolerance: float) -> list[Candidate]:
    found = {}
    for source in _sources(target, wide, tolerance):
        key = tuple((t, *((o, f"{float(c):.9g}") for o, c in taps.items())) for t, taps in source.lifts)
        if key not in found:
            found[key] = source
    candidates = []
    for source in found.values():
        if wide or is_nearest_neighbour(source):
            candidates.append(Candidate(target, source, source))
        else:
            tuned, dyadic = nearest_neighbour(source), nearest_neighbour(source, dyadic=True)
            candidates.append(Candidate(target, source, dyadic, dyadic=True))
            if tuned.lifts != dyadic.lifts:
                candidates.append(Candidate(target, source, tuned))
    return candidates


def _tolerances(target: Target) -> list[float]:
    """How nearly terms must cancel to count as zero. Each is tried, as the taps' accuracy is unknown."""
    if target.exact:
        return [0.0]
    rounded = [min(1e-2, 300 * target.distance)] if target.distance > 1e-9 else []
    return [1e-12, 1e-7, *rounded] if target.orthonormal else [1e-9, 1e-6, *rounded, 1e-13]


def _ranked(candidates: list[Candidate]) -> list[tuple[bool, Candidate]]:
    """The sound candidates, shortest first, then the rest, least strained first."""
    limit = max(SOUND, 2 * min((c.strain for c in candidates), default=0))

    def rank(c: Candidate) -> tuple[float, ...]:
        if c.symmetric and c.strain <= max(limit, _SOUND_IF_SYMMETRIC):
            return 0, len(c.ladder.lifts), c.strain
        taps = sum(len(taps) for _, taps in c.ladder.lifts)
        return (1, len(c.ladder.lifts), not c.dyadic, taps, c.strain) if c.strain <= limit else (2, c.strain)

    return [(rank(c)[0] < 2, c) for c in sorted(candidates, key=rank) if math.isfinite(c.strain)]


@high_precision
def sound_schemes(
    bank: FilterBank, *, wide: bool = False, realign: bool = False, count: int = 1
) -> list[Scheme]:
    """Up to `count` checked schemes, best first. An unsound one comes only if there is no other."""
    best = _schemes(bank, wide, count)
    if not best:
        raise InputError(
            "no factorisation multiplies out to these taps in floating point: "
            "give the taps with more digits, or exactly"
        )
    for other in alignments(bank, realign=realign)[1:] if max(bank.low) - min(bank.low) <= 24 else ():
        if len(best[0].steps) > _fewest_conceivable(other):
            rivals = _schemes(other, wide, count, tries=1)
            best = rivals if rivals and len(rivals[0].steps) < len(best[0].steps) else best
    return best


def _fewest_conceivable(bank: FilterBank) -> int:
    """A step adds at most one place of reach. A bank that needs no spare step is rare, so allow one."""
    return max(abs(offset) for offset in (*bank.low, *bank.high)) + 1


def _schemes(bank: FilterBank, wide: bool, count: int, tries: int | None = None) -> list[Scheme]:
    """`tries` limits how many tolerances are tried."""
    candidates = []
    for target in targets_of(bank):
        for tolerance in _tolerances(target)[:tries]:
            found = _candidates(target, wide, tolerance)
            candidates += found
            if target.orthonormal and any(c.checked() for c in found[:1]):
                break
    schemes: list[Scheme] = []
    failures = 0
    for sound, candidate in _ranked(candidates):
        if len(schemes) == count or (schemes and (not sound or failures > _CHECKS)):
            break
        scheme = candidate.checked()
        failures += scheme is None
        if scheme and scheme not in schemes:
            schemes.append(scheme)
    return schemes
