"""The beats of an undecimated core, tagged with their place in the block.

Beats come in the order of time and channel, with the tags `channel`, `time`, `warm` and `missing`. `time`
counts from the block's start and wraps, and `warm` says that it has. After the block, `missing` counts on.
"""

from amaranth import Const, Mux, Value

from intlift.integer.delays import MUX
from intlift.integer.ranges import Range
from intlift.kinds.undecimated.hardware.laps import Laps
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Word
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import words_of


def timed(site: Site, laps: Laps, delay: int, time_bits: int) -> BeatWords:
    """The input's beats. After a block it waits, while `delay` times of empty beats flush the rings."""
    pipe, channels = laps.pipe, site.spec.options.channels or 1
    counters = {
        "channel": Range(0, channels - 1),
        "time": Range(0, (1 << time_bits) - 1),
        "warm": BIT,
        "missing": Range(0, delay),
    }
    channel, time, warm, missing = (pipe.flop(name, values, reset=True) for name, values in counters.items())
    draining = pipe.wire("draining", missing.any())
    # An idle clock between blocks lets the last read of a ring come before the next block's first write.
    resting = pipe.flop("resting", reset=True)
    offered, is_last, lanes = _offered(site, laps, pipe.wire("takes", laps.is_open & ~draining & ~resting))
    valid = pipe.wire("valid", laps.is_open & (draining | offered & ~resting))
    time_ends = pipe.wire("time_ends", valid & (channel == channels - 1))
    is_past = draining | is_last
    block_ends = pipe.wire("block_ends", time_ends & is_past & (missing == delay))
    pipe.load(resting, block_ends)
    pipe.load(channel, Mux(time_ends, 0, channel + 1), valid)
    pipe.load(time, Mux(block_ends, 0, time + 1), time_ends)
    pipe.load(warm, ~block_ends & (warm | time.all()), time_ends)
    pipe.load(missing, Mux(block_ends, 0, missing + is_past), time_ends)
    flops = channel, time, warm, missing
    tags = {
        name: Word(flop, values, name) for (name, values), flop in zip(counters.items(), flops, strict=True)
    }
    last = Word(block_ends, BIT, "last", delay=MUX)
    return BeatWords(Word(valid, BIT, "valid", reset=True), lanes, [Word(Const(1), BIT, "keep")], last, tags)


def _offered(site: Site, laps: Laps, takes: Value) -> tuple[Value, Value, list[Word]]:
    """The input's `valid`, `last` and words. Before a loop they wait in a register, so the input need not."""
    pipe, source = laps.pipe, site.ports.i
    lanes = words_of(source.payload.data)
    if laps.count == 1:
        site.m.d.comb += source.ready.eq(pipe.enable(gated=True) & takes)
        return source.valid, source.payload.last, lanes
    held = pipe.flop("held", reset=True)
    has_room = pipe.wire("has_room", takes | ~held)
    site.m.d.comb += source.ready.eq(pipe.enable(gated=True) & has_room)
    pipe.load(held, source.valid, has_room)

    def hold(word: Word) -> Word:
        flop = pipe.flop(f"{word.name}_held", word.range)
        pipe.load(flop, word.value, has_room)
        return Word(flop, word.range, word.name)

    return held, hold(Word(source.payload.last, BIT, "last")).value, [hold(word) for word in lanes]
