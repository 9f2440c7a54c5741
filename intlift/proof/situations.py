"""Every way in which beats can lie in some neighbouring stations, for lines of every length."""

import functools
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from intlift.proof.definitions import Line


class StationStatus(NamedTuple):
    """A station, by the beat that entered it last. The counts stop at the limits of a `Horizon`.

    That beat had `before` beats of its line before it, and `after` samples from its own first to the end.
    """

    occupied: bool
    before: int
    after: int


# The station is empty, and so is the line: the last beat that entered ended one, or there has been none.
IDLE = StationStatus(False, 0, 0)


class Stop(NamedTuple):
    """A station's status. Its beat is of the `line`-th line back, and `behind` beats back within that."""

    status: StationStatus
    line: int
    behind: int


# A station whose registers may hold anything. A line's last beat moves on whatever comes after it.
HIDDEN = Stop(IDLE, -1, 0)


@dataclass(frozen=True)
class Horizon:
    """A count of `after` at its limit stands for any larger one too, and so do the last counts of `before`.

    There are two of those if a beat has one sample, to keep its parity.
    """

    lanes: int
    before: int
    after: int

    @property
    def _first_open(self) -> int:
        return self.before - (self.lanes == 1)

    def statuses(self) -> list[StationStatus]:
        beats = [StationStatus(True, b, a) for b in range(self.before + 1) for a in range(1, self.after + 1)]
        return [IDLE, *beats, *(self.left(beat) for beat in beats if not self.is_last(beat))]

    def is_last(self, status: StationStatus) -> bool:
        return status.after <= self.lanes

    def left(self, status: StationStatus) -> StationStatus:
        """A station that this beat has left."""
        return IDLE if self.is_last(status) else status._replace(occupied=False)

    def line(self, status: StationStatus) -> Line:
        """The line, with the beat's first sample at 0."""
        first, stop = -status.before * self.lanes, status.after
        return Line(first, stop, status.before >= self._first_open, status.after == self.after)

    @functools.cache  # noqa: B019
    def downstream(self, status: StationStatus) -> list[tuple[StationStatus, bool]]:
        """What the next station's status can be, and whether its beat is of the same line."""
        if status == IDLE or (status.occupied and not status.before):
            ends = [
                StationStatus(True, b, a) for b in range(self.before + 1) for a in range(1, self.lanes + 1)
            ]
            return [(each, False) for each in (IDLE, *ends)]
        places = [(status.before, status.after)]
        if status.occupied:
            counts = [status.before - 1, *[self.before] * (status.before == self._first_open)]
            places = [(before, min(self.after, status.after + self.lanes)) for before in counts]
        return [(StationStatus(occupied, *place), True) for place in places for occupied in (True, False)]

    def situations(self, reached: Sequence[Collection[StationStatus]], nearest: int) -> Iterator[list[Stop]]:
        """For neighbouring stations, upstream first. `reached` has the statuses that each can have.

        The lines that follow that of station number `nearest` are HIDDEN: they can lie in too many ways.
        """
        pending = [
            [*[HIDDEN] * index, Stop(status, 0, 0)]
            for index in range(nearest + 1)
            for status in reached[index]
            if not index or self.is_last(status)
        ]
        while pending:
            stops = pending.pop()
            if len(stops) == len(reached):
                yield stops
                continue
            status, line, behind = stops[-1]
            pending += [
                [
                    *stops,
                    Stop(following, line, behind + status.occupied) if same else Stop(following, line + 1, 0),
                ]
                for following, same in self.downstream(status)
                if following in reached[len(stops)] and (same or len(stops) > nearest)
            ]

    def described(self, status: StationStatus) -> str:
        more = " or more"
        return (
            f"a beat with {status.before}{more * (status.before >= self._first_open)} of its line before it, "
            f"and {status.after}{more * (status.after == self.after)} samples from x[n] to the line's end"
        )
