"""The Euclidean algorithm on one filter's two phases, one partial division at a time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from intlift.algebra.laurent import Laurent, divide
from intlift.algebra.polyphase import EVEN, ODD, Ladder, Lift, Polyphase, merged

# How many terms each elimination removes from the dividend's (low, high) end.
ELIMINATIONS = {"lowest": (1, 0), "highest": (0, 1), "ends": (1, 1), "low": (2, 0), "high": (0, 2)}

# The beam keeps this many divisions' worth of states, shared among its levels.
_WORK = 400


@dataclass(frozen=True)
class Division:
    """The state after some divisions: the filter of band `band` is `phases`, applied after `lifts`."""

    band: int
    phases: tuple[Laurent, Laurent]
    lifts: tuple[Lift, ...] = ()

    @property
    def done(self) -> bool:
        return min(map(len, self.phases)) <= 1

    @property
    def degree(self) -> int:
        return sum(phase.span for phase in self.phases)

    def dividends(self) -> list[int]:
        """The longer phase. If they are equally long, both: the one that starts first, first."""
        longest = max(phase.span for phase in self.phases)
        return sorted(
            (p for p in (EVEN, ODD) if self.phases[p].span == longest), key=lambda p: self.phases[p].lowest
        )

    def eliminations(self, *, degree_one: bool) -> list[str]:
        gap = abs(self.phases[EVEN].span - self.phases[ODD].span) // 2
        if gap == 0:
            return ["highest", "lowest", "low", "high"]
        return ["low", "high"] if gap > 1 and degree_one else ["ends", "low", "high"]

    def after(self, dividend: int, quotient: Laurent, remainder: Laurent) -> "Division":
        phases = (remainder, self.phases[ODD]) if dividend == EVEN else (self.phases[EVEN], remainder)
        return replace(self, phases=phases, lifts=(*self.lifts, Lift(1 - dividend, quotient)))

    def eliminate(self, dividend: int, elimination: str, tolerance: float) -> "Division":
        a, b = self.phases[dividend], self.phases[1 - dividend]
        return self.after(dividend, *divide(a, b, *ELIMINATIONS[elimination], tolerance=tolerance))

    def leave(self, dividend: int, remainder: Laurent) -> "Division":
        """Divide by the other phase, a monomial, so as to leave `remainder`."""
        quotient = (self.phases[dividend] - remainder) * self.phases[1 - dividend].reciprocal()
        return self.after(dividend, quotient, remainder)

    def finishes(self) -> Iterator["Division"]:
        """The ways to end with one monomial, which is the greatest common divisor."""
        for dividend in (EVEN, ODD):
            if len(self.phases[1 - dividend]) == 1:
                yield self.leave(dividend, Laurent())

    def finishes_in_place(self) -> Iterator["Division"]:
        """The ways to end with a constant on the filter's own parity, whatever steps that takes."""
        home = self.band
        for survivor in (EVEN, ODD):
            if len(self.phases[survivor]) != 1:
                continue
            state, ((power, value),) = self, self.phases[survivor].items()
            if survivor == home and power != 0:
                state = state.leave(1 - home, Laurent({1 if power > 0 else -1: value}))
            if survivor != home or power != 0:
                state = state.leave(home, Laurent({0: value}))
            yield state.leave(1 - home, Laurent())

    def ladder(self, matrix: Polyphase, chop: float) -> Ladder:
        """The factorisation of `matrix` that this finished division gives.

        What the divisions leave of the other filter is its monomial, plus one last step.
        """
        other = list(matrix.rows[1 - self.band])
        for target, taps in self.lifts:
            other[1 - target] -= taps * other[target]
        survivor = EVEN if self.phases[EVEN] else ODD
        divisor = self.phases[survivor]
        determinant = Laurent({0: matrix.determinant()[0]})
        mate = (determinant if survivor == self.band else -determinant) * divisor.reciprocal()
        tail = Polyphase.of_filters(*((divisor, mate) if self.band == EVEN else (mate, divisor)))
        last = other[survivor].chopped(chop * mate.size) * divisor.reciprocal()
        return Ladder.of([*self.lifts, tail, Lift(1 - self.band, last)], determinant[0] / determinant[0])


def _cost(state: Division, wide: bool) -> float:
    """A guess at the steps so far, with large coefficients counted against it."""
    lifts = merged(state.lifts)
    largest = max((taps.size for _, taps in lifts), default=1.0)
    detours = sum(taps.reach - 1 for _, taps in lifts) * (0.01 if wide else 1)
    return round(len(lifts) + detours + 2 * math.log2(max(1.0, largest / 4)) + 1e-3 * min(largest, 4), 9)


def _beam(start: Division, wide: bool, tolerance: float) -> list[Division]:
    width = max(2, min(12, _WORK // max(1, start.degree)))
    levels, finished = {start.degree: [start]}, []
    while levels:
        states = sorted(levels.pop(max(levels)), key=lambda state: _cost(state, wide))
        for state in states[:width]:
            if state.done:
                finished.append(state)
                continue
            for dividend in state.dividends():
                for elimination in state.eliminations(degree_one=False):
                    child = state.eliminate(dividend, elimination, tolerance)
                    # A common factor, or a blow-up, ends the branch.
                    coprime = all(child.phases) or max(map(len, child.phases)) == 1
                    if coprime and child.lifts[-1].taps.size < 1e30:
                        levels.setdefault(child.degree, []).append(child)
    return sorted(finished, key=lambda state: _cost(state, wide))[:width]


def euclid_ladders(matrix: Polyphase, *, wide: bool, tolerance: float) -> Iterator[Ladder]:
    """The most promising branches, on each row and each column. Steps may be wide, and bands shifted."""
    for transposed in (False, True):
        source = matrix.transposed() if transposed else matrix
        for band in (EVEN, ODD):
            for state in _beam(Division(band, source.rows[band]), wide, tolerance):
                for finished in state.finishes_in_place() if wide else state.finishes():
                    ladder = finished.ladder(source, tolerance)
                    yield ladder.transposed() if transposed else ladder
