"""A band that waits for the levels after its own."""

from typing import NamedTuple

from amaranth import Mux, Signal, Value

from intlift.integer.delays import WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import bits_for
from intlift.kinds.channel.hardware.memories import BLOCK_BITS, queue
from intlift.kinds.undecimated.hardware.laps import Laps
from intlift.rtl.datapath.blocks import READ_LATENCY
from intlift.rtl.datapath.pipeline import Word


class Point(NamedTuple):
    """A place on a beat's way."""

    lap: int
    stage: int


def held_back(laps: Laps, name: str, word: Word, lap: int, beats: int, wanted: Point) -> Word:
    """`word` as it was in `lap`, so many `beats` earlier. It comes at `wanted`, or soon after."""
    pipe = laps.pipe
    if beats == 0 and lap == wanted.lap:
        return word
    write_stage = max(pipe.stage_for([word], WHOLE_STAGE), laps.beat.valid.stage)
    read_stage = max(wanted.stage - READ_LATENCY, write_stage)
    clocks_apart = (wanted.lap - lap) * laps.length + read_stage - write_stage
    needed = beats + clocks_apart // laps.count + 2
    # A power of two wraps with no logic, so a short ring is rounded up to one.
    depth = 1 << bits_for(needed)
    depth = needed if (depth - needed) * word.range.bits >= BLOCK_BITS else depth
    ring = queue(pipe, name, word.range, 1, depth)

    def counter(role: str, start: int, counts: Value) -> Signal:
        flop = pipe.flop(f"{name}_{role}", Range(0, depth - 1), reset=True, init=start)
        pipe.load(flop, flop + 1 if depth.bit_count() == 1 else Mux(flop == depth - 1, 0, flop + 1), counts)
        return flop

    writes = pipe.wire(f"{name}_writes", laps.passes(write_stage, lap))
    ring.write(counter("head", beats, writes), [pipe.at(word, write_stage).value], writes)
    return ring.read(counter("tail", 0, laps.passes(read_stage, wanted.lap)), read_stage)[0]
