"""How long logic takes, and how much of it fits between two registers.

Times are in hundredths of what an adder takes before its carry has rippled at all: the wire to it, and the
way into the carry chain and out again. `python -m benchmarks.delays` measures the shares.
"""

import sys
from collections.abc import Iterable
from dataclasses import dataclass

ADDER_TIME = 100
# An adder's low bits are ready early, so the next one ripples beside it. But that one mostly reads the sum
# shifted right, and so waits for about this share of the ripple.
_OFFSET_SHARE = 0.4


@dataclass(frozen=True)
class Delay:
    """The lowest bit settles after `first`. A carry then ripples through `ripple` bits, up to the top one."""

    first: int = 0
    ripple: int = 0

    def __bool__(self) -> bool:
        return self.first > 0


NO_DELAY = Delay()
# `StageTime.after` uses the family's own time in place of this one.
MUX = Delay(50)
# Two levels of LUTs, or one and a long wire.
WIDE_MUX = Delay(ADDER_TIME)
# An adder that is as wide as any in its core.
ADDER = Delay(ADDER_TIME, sys.maxsize)
# For logic that must have a stage to itself.
WHOLE_STAGE = Delay(sys.maxsize)


def adder_of(bits: int) -> Delay:
    return Delay(ADDER_TIME, bits)


@dataclass(frozen=True)
class StageTime:
    """The time that `adders` adders of `widest` bits take in a row.

    A carry takes `carry` for each bit. A subtractor takes `inverter` longer than an adder.
    A multiplexer takes `mux`.
    """

    adders: int
    widest: int
    carry: int
    inverter: int
    mux: int = MUX.first

    @property
    def capacity(self) -> int:
        ripples = 1 + _OFFSET_SHARE * (self.adders - 1)
        # About half of a core's adders subtract.
        return round(self.adders * (ADDER_TIME + self.inverter / 2) + ripples * self.carry * self.widest)

    def adder(self, bits: int, *, subtracts: bool) -> Delay:
        return Delay(ADDER_TIME + subtracts * self.inverter, bits)

    def settled(self, delay: Delay, below_top: int = 0) -> int:
        """When the bit that lies so far below the top one has settled."""
        return delay.first + self.carry * max(0, delay.ripple - below_top)

    def after(self, logic: Delay, inputs: Iterable[tuple[Delay, int]]) -> Delay:
        """The delay of the result of `logic`. Each input has its own delay, and its count of bits."""
        first = last = 0
        for delay, bits in inputs:
            first = max(first, self.settled(delay, bits))
            last = max(last, self.settled(delay))
        ripple = max(self.widest if logic == ADDER else logic.ripple, (last - first) // self.carry)
        return Delay(first + (self.mux if logic == MUX else logic.first), ripple)

    def holds(self, delay: Delay) -> bool:
        return self.settled(delay) <= self.capacity
