"""A padded plane's stream, cut down to the picture.

The picture's final beat is held back until the padding below it has passed. So the core is empty once that
beat has left, as any other is, and the size may then change.
"""

from amaranth import Cat, Const, Mux, Value
from amaranth.lib import stream

from intlift.integer.ranges import Range
from intlift.rtl.datapath.comparisons import at_least
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Word
from intlift.rtl.padding.sizes import size_masks
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of
from intlift.spec.ports import SIZE_BITS


def crop(site: Site, source: stream.Interface, levels: Value | None) -> None:
    m, options, ports = site.m, site.spec.options, site.ports
    pixels, pipe = options.samples_per_clock, site.pipeline("crop_")
    lane_bits = pixels.bit_length() - 1
    m.d.comb += source.ready.eq(pipe.enable(gated=True))
    start, row_ends = source.payload.start, source.valid & source.payload.last

    # The plain core takes many clocks, so these have settled before its first beat.
    last_pixel = pipe.flop("last_pixel", Range(0, max(options.max_width or 1, 2 * pixels) - 1))
    has_one_row = pipe.flop("has_one_row")
    m.d.sync += [last_pixel.eq(ports.width - 1), has_one_row.eq(ports.height == 1)]

    column = pipe.flop("column", Range(0, (1 << len(last_pixel) - lane_bits) - 1), reset=True)
    past_the_edge = pipe.flop("past_the_edge", reset=True)
    at_the_edge = pipe.wire("at_the_edge", column == last_pixel[lane_bits:])
    pipe.load(column, Mux(source.payload.last, 0, column + 1), source.valid)
    pipe.load(past_the_edge, ~source.payload.last & (past_the_edge | at_the_edge), source.valid)

    # Rows count from 1. Each frame's first beat sets them right, whatever came before.
    counted, was_below = pipe.flop("rows", Range(0, (1 << SIZE_BITS) - 1)), pipe.flop("below")
    row, below = Mux(start, 1, counted), was_below & ~start
    at_the_bottom = pipe.wire("at_the_bottom", Mux(start, has_one_row, counted == ports.height))
    pipe.load(counted, row + source.payload.last, source.valid)
    pipe.load(was_below, below | at_the_bottom & source.payload.last, source.valid)

    down, _ = size_masks(options, levels)
    rows_are_full = ~(row & down).any() if len(down) else Const(1)
    frame_ends = row_ends & (below | at_the_bottom) & rows_are_full
    passes = pipe.wire("passes", source.valid & ~past_the_edge & ~below)
    valid = Word(passes & ~(at_the_edge & at_the_bottom) | frame_ends, BIT, "valid", reset=True)

    def held(value: Value, name: str, values: Range = BIT) -> Word:
        return pipe.register(Word(value, values, name), passes)

    used = Cat(1, *(~at_the_edge | at_least(last_pixel[:lane_bits], n) for n in range(1, pixels)))
    lanes = [
        held(Mux(used[slot // options.components], word.value, 0), word.name, word.range)
        for slot, word in enumerate(words_of(source.payload.data))
    ]
    keep = [held(used[n] if n else Const(1), f"keep{n}") for n in range(pixels)]
    beat = BeatWords(
        pipe.register(valid), lanes, keep, held(at_the_edge, "last"), {"start": held(start, "start")}
    )
    beat = leaving(pipe, beat, ports.o.ready)
    m.d.comb += [ports.o.valid.eq(beat.valid.value), ports.o.payload.eq(payload_of(beat, ports.o))]
    site.cost.latency += beat.valid.stage
