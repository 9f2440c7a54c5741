"""A beat on a line core's ports, and runs of the machine on known values."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from intlift.proof.integers import Integer
from intlift.proof.stalls import Machine
from intlift.proof.terms import ONE, UNKNOWN, ZERO, Bits, Values


class Slots(NamedTuple):
    """The layout of a stream's `tdata`."""

    lanes: int
    slot_bits: int
    value_bits: int
    signed: bool

    @property
    def limits(self) -> tuple[int, int]:
        size = 1 << self.value_bits - self.signed
        return -size * self.signed, size - 1

    def slot(self, data: Bits, lane: int) -> Bits:
        return data[lane * self.slot_bits :][: self.slot_bits]

    def keep(self, used: int) -> Bits:
        return tuple(int(lane < used) for lane in range(self.lanes) for _ in range(self.slot_bits // 8))


def offered(machine: Machine, slots: Slots, samples: Sequence[Integer | int], last: bool) -> Values:
    """The inputs for a beat, or with no samples for a gap. All that the manual says is ignored is UNKNOWN."""
    inputs = machine.inputs
    values = {bit: UNKNOWN for bits in inputs.values() for bit in bits}
    values[inputs["s_axis_tvalid"][0]] = ONE if samples else ZERO
    if samples:
        values[inputs["s_axis_tlast"][0]] = int(last)
    if samples and last:
        keep = [*zip(inputs["s_axis_tkeep"], slots.keep(len(samples)), strict=True)]
        values |= dict(keep[slots.slot_bits // 8 :])
    for lane, sample in enumerate(samples):
        bits = Integer.of(machine.terms, sample).low_bits(slots.value_bits)
        values |= zip(slots.slot(inputs["s_axis_tdata"], lane), bits, strict=False)
    return values


def clocked(machine: Machine, beats: Iterable[Values]) -> Iterator[Values]:
    """From the start: for each clock's inputs, the values of the registers, their logic and the outputs."""
    terms, state = machine.terms, machine.start
    outputs = [bit for bits in machine.outputs.values() for bit in bits]
    cone = terms.cone([*machine.next.values(), *outputs])
    unknown = dict.fromkeys(terms.support(cone), UNKNOWN)
    for inputs in beats:
        values = unknown | state | inputs
        terms.run(cone, values)
        yield values
        state = {bit: values[source] for bit, source in machine.next.items()}
