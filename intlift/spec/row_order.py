"""The order in which a shared core runs the rows of its levels.

The datapath runs one turn at a time. In a level's turn `n`, its row `n` goes in and its row `n - delay`
comes out, where those exist. A low band's row is always used in the very next turn, so one short buffer
serves all levels.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from intlift.scheme import IntegerScheme
from intlift.spec.plan import Arrival, pass_lag


class Turn(NamedTuple):
    """The rows of a level that go into the datapath and come out of it. None stands for no row."""

    level: int
    row_in: int | None
    row_out: int | None


def column_delay(scheme: IntegerScheme, inverse: bool) -> int:
    """The rows by which a pass down the columns lags."""
    return pass_lag(scheme, Arrival.SAMPLE, inverse=inverse)


@dataclass(frozen=True)
class Schedule:
    """The first `vertical_levels` of the `levels` run down the columns, and lag by `delay` rows."""

    levels: int
    vertical_levels: int
    delay: int
    inverse: bool

    def turns(self, height: int) -> Iterator[Turn]:
        pending = {level: self._turns_of(level, height) for level in range(1, self.levels + 1)}
        return self._inverse(pending, 1) if self.inverse else self._forward(pending)

    def row_order(self, height: int) -> list[tuple[int, int]]:
        """The `(level, row)` of each row on the coefficient stream."""
        rows = ((turn.level, turn.row_in if self.inverse else turn.row_out) for turn in self.turns(height))
        return [(level, row) for level, row in rows if row is not None]

    def _turns_of(self, level: int, height: int) -> Iterator[Turn]:
        rows = (height - 1 >> min(level - 1, self.vertical_levels)) + 1
        delay = self.delay if level <= self.vertical_levels else 0
        for n in range(rows + delay):
            yield Turn(level, n if n < rows else None, n - delay if n >= delay else None)

    def _holds_next_level(self, level: int, row: int | None) -> bool:
        """Whether this row's low samples are a row of the next level."""
        return row is not None and level < self.levels and (row % 2 == 0 or level > self.vertical_levels)

    def _forward(self, pending: dict[int, Iterator[Turn]]) -> Iterator[Turn]:
        """The first unfinished level has a turn, and then each deeper level that this gives a row."""
        for turns in pending.values():
            for turn in turns:
                yield turn
                while self._holds_next_level(turn.level, turn.row_out):
                    turn = next(pending[turn.level + 1])
                    yield turn

    def _inverse(self, pending: dict[int, Iterator[Turn]], level: int) -> Iterator[Turn]:
        """Before a turn that needs a low row, the next level runs until it has made one."""
        deeper = self._inverse(pending, level + 1)
        for turn in pending[level]:
            if self._holds_next_level(level, turn.row_in):
                for earlier in deeper:
                    yield earlier
                    if earlier.level == level + 1 and earlier.row_out is not None:
                        break
            yield turn
