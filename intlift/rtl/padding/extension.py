"""A picture's stream, extended by its last column and its last row.

A raster of the picture's own size takes the input, so a bad frame is handled as in any core. It stands still
while beats are inserted: after each row to fill its width, and after the frame to repeat the last row from a
line memory.
"""

from collections.abc import Sequence
from dataclasses import replace

from amaranth import Const, Mux, Value
from amaranth.lib import stream, wiring

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import READ_LATENCY, Ram
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.datapath.selection import all_of
from intlift.rtl.frames.intake import Intake
from intlift.rtl.frames.raster import LevelSize, Raster
from intlift.rtl.padding.sizes import size_masks
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of, zero_unless
from intlift.spec.padding import without_pad


def extend(site: Site, sink: stream.Interface, levels: Value | None, legal: Value) -> None:
    m, options, source = site.m, site.spec.options, site.ports.i
    pixels, pipe = options.samples_per_clock, site.pipeline("pad_")
    m.submodules[f"{pipe.prefix}in"] = intake = Intake(site.input_signature("i"))
    m.submodules[f"{pipe.prefix}raster"] = raster = Raster(
        LevelSize(pixels, options.max_width or 1), flush_rows=0
    )
    extending, repeating = pipe.flop("extending", reset=True), pipe.flop("repeating", reset=True)
    inserting = pipe.wire("inserting", extending | repeating)
    wiring.connect(m, raster.pace, intake.pace)
    m.d.comb += [intake.i.valid.eq(source.valid), intake.i.payload.eq(source.payload), intake.legal.eq(legal)]
    m.d.comb += [source.ready.eq(intake.i.ready), site.ports.error.eq(intake.error)]
    m.d.comb += [raster.width.eq(site.ports.width), raster.height.eq(site.ports.height)]
    for part in (intake, raster):
        m.d.comb += [
            part.advance.eq(pipe.enable(32, gated=True) & ~inserting),
            part.step.eq(intake.satisfied),
        ]

    down, across = size_masks(options, levels)
    beats = -(-(without_pad(options).max_width or 1) // pixels)
    columns = Range(0, max(1, beats - 1))
    column, last_column = pipe.flop("column", columns, reset=True), pipe.flop("last_column", columns)
    is_real = pipe.wire("is_real", intake.satisfied & raster.tick.is_beat & ~inserting)
    valid = pipe.wire("valid", is_real | inserting)
    at_the_edge = extending | is_real & raster.tick.last
    is_full = all_of(
        [bit | ~counts for bit, counts in zip(column, across[pixels.bit_length() - 1 :], strict=False)]
    )
    last = pipe.wire("last", Mux(repeating, column == last_column, at_the_edge & is_full))
    pipe.load(column, Mux(last, 0, column + 1), valid)
    pipe.load(extending, at_the_edge & ~is_full)

    keep = [Word(raster.tick.keep[n] & ~extending, BIT, f"keep{n}", delay=MUX) for n in range(pixels)]
    lanes = [zero_unless(pipe, word, intake.present) for word in words_of(intake.data)]
    lanes = _filled(pipe, lanes, keep, Word(is_real, BIT, "is_real"))
    if len(down):
        # The rows so far, modulo the multiple that they must reach.
        rows = pipe.flop("rows", Range(0, (1 << len(down)) - 1), reset=True)
        pipe.load(rows, (rows + 1) & down, last)
        pipe.load(last_column, column, valid & ~repeating)
        is_short = ~raster.pace.started & ~extending & rows.any()
        pipe.load(repeating, Mux(repeating, ~(last & (rows == down)), is_short))
        flags = (
            Word(flag, BIT, name)
            for name, flag in {"stores": valid & ~repeating, "repeats": repeating}.items()
        )
        lanes = _with_repeated_row(pipe, lanes, Word(column, columns, "column"), beats, *flags)

    start = Word(raster.tick.opening & ~inserting, BIT, "start")
    full = [Word(Const(1), BIT, "full")] * pixels
    beat = BeatWords(
        Word(valid, BIT, "valid", reset=True), lanes, full, Word(last, BIT, "last"), {"start": start}
    )
    beat = leaving(pipe, beat, sink.ready)
    m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency += beat.valid.stage + 1


def _filled(pipe: Pipeline, lanes: Sequence[Word], keep: Sequence[Word], is_real: Word) -> list[Word]:
    """The lanes, with the picture's latest pixel in each that `keep` does not mark."""
    pipe.section = "last column"
    components = len(lanes) // len(keep)

    def latest(component: int, first: int, count: int) -> Word:
        if count == 1:
            return lanes[first * components + component]
        middle = first + count // 2
        halves = latest(component, middle, count // 2), latest(component, first, count // 2)
        return pipe.logic(f"latest{component}_{middle}", lanes[0].range, MUX, Mux, keep[middle], *halves)

    edges = []
    for component in range(components):
        word = replace(latest(component, 0, len(keep)), name=f"edge{component}")
        edges.append(pipe.register(word, pipe.at(is_real, word.stage).value))
    return [
        pipe.logic(
            f"filled{slot}", word.range, MUX, Mux, keep[slot // components], word, edges[slot % components]
        )
        for slot, word in enumerate(lanes)
    ]


def _with_repeated_row(
    pipe: Pipeline, lanes: Sequence[Word], column: Word, beats: int, stores: Word, repeats: Word
) -> list[Word]:
    """The read is two stages before the write. A raster's rows are always further apart than that."""
    pipe.section = "last row"
    stage = max(READ_LATENCY, pipe.stage_for(lanes, WHOLE_STAGE))
    row = Ram(pipe, "row", lanes[0].range, len(lanes), beats)
    words = [pipe.at(word, stage) for word in lanes]
    row.write(pipe.at(column, stage).value, [word.value for word in words], pipe.at(stores, stage).value)
    stored = row.read(pipe.at(column, stage - READ_LATENCY).value, stage - READ_LATENCY)
    return [
        pipe.logic(f"lane{slot}_padded", word.range, MUX, Mux, repeats, old, word)
        for slot, (word, old) in enumerate(zip(words, stored, strict=True))
    ]
