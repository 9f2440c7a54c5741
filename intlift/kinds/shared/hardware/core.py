"""2-D cores whose levels share one datapath, one row at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from amaranth import Const, Mux, Signal, Value
from amaranth.lib import wiring

from intlift.integer.delays import MUX
from intlift.integer.ranges import Range
from intlift.kinds.shared.hardware.low_buffer import LowBuffer
from intlift.rtl.columns.lifting import lifted_lanes, smallest_form
from intlift.rtl.columns.memory import RowFlags
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.chain import Chain, chains_of
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.frames.intake import Intake
from intlift.rtl.frames.level import frame_pipeline
from intlift.rtl.frames.sequencer import TURN_GAP, Sequencer, SharedLevels, turn_signature
from intlift.rtl.rows.lifting import lift_rows, with_column_parity
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of
from intlift.spec.core import datapath_ranges, schedule_of


class _TurnRows(RowFlags):
    """Other levels' rows come between those of one level, so the sequencer sends the flags as tags."""

    def flag(self, name: str, age: int) -> Value:
        tags = self.beat.tags
        if name == "real_row":
            return self.now(tags[f"real_row{age}"])
        if age == 0:
            return self.now(tags["final_row"])
        return self.flag("real_row", age) & ~self.flag("real_row", age - 1)

    def is_lone(self, age: int) -> Value:
        return self.flag("final_row", age) & ~self.flag("real_row", age + 1)

    def writes(self, stage: int) -> Value:
        """It comes straight from a register, since the memories of a wide core lie all over the part."""
        in_columns = self.beat.tags["in_columns"]
        if isinstance(in_columns.value, Const):
            return super().writes(stage)
        both = super().writes(stage - 1) & self.pipe.at(in_columns, stage - 1).value
        return self.pipe.register(Word(both, BIT, "column_write", stage - 1, reset=True)).value


def build_shared(site: Site) -> None:
    spec, options, m = site.spec, site.spec.options, site.m
    chains = chains_of(spec)
    layout = _layout(site, chains)
    pipe = frame_pipeline(site)
    turn = turn_signature(layout).create(path=(f"{site.prefix}turn",))
    step = Signal(name=f"{site.prefix}step")
    m.submodules[f"{site.prefix}intake"] = intake = Intake(
        site.input_signature("i"), counted=options.inverse and site.is_part, late=True
    )
    source = site.ports.i
    m.d.comb += [intake.i.valid.eq(source.valid), intake.i.payload.eq(source.payload)]
    m.d.comb += source.ready.eq(intake.i.ready)

    beat = _tick(pipe, layout, turn, step, [replace(word, stage=1) for word in words_of(intake.data)])
    low_values = [level.input for level in datapath_ranges(spec)[1:]]
    buffer = LowBuffer(pipe, layout, Range.union(low_values), options.components) if low_values else None
    if options.inverse:
        beat = ends.from_coefficients(spec, pipe, beat, beat.tags["level"])
    else:
        beat = replace(beat, lanes=ends.from_samples(spec, pipe, beat.lanes))
    pipe.section = "input"
    beat = _merged(pipe, beat, intake.present, buffer.read(beat) if buffer else [], options.inverse)
    beat, gap = _passes(site, pipe, layout, chains, ends.enter_level(spec, beat))
    beat = ends.leave_level(spec, pipe, beat)
    filled = buffer.write(beat) if buffer else Const(0)

    m.submodules[f"{site.prefix}sequencer"] = sequencer = Sequencer(layout, gap=gap)
    wiring.connect(m, sequencer.turn, wiring.flipped(turn))
    wiring.connect(m, sequencer.pace, intake.pace)
    m.d.comb += [
        step.eq(intake.satisfied & turn.running),
        intake.advance.eq(pipe.enable(64, gated=True)),
        intake.step.eq(step),
        intake.may_begin.eq(turn.running),
        intake.legal.eq(site.legal_size()),
        intake.dest.eq(turn.level),
        sequencer.advance.eq(pipe.enable(64, gated=True)),
        sequencer.step.eq(step),
        sequencer.offered.eq(intake.opens),
        sequencer.filled.eq(filled),
        sequencer.width.eq(site.ports.width),
        sequencer.height.eq(site.ports.height),
        sequencer.levels.eq(site.ports.levels if options.runtime_levels else options.total_levels),
        site.ports.error.eq(intake.error),
    ]
    _give(site, pipe, beat)
    site.cost.latency_rows = layout.schedule.delay
    site.cost.shortest_row = gap + 1


def _layout(site: Site, chains: Sequence[Chain]) -> SharedLevels:
    options, schedule = site.spec.options, schedule_of(site.spec)
    reach = max(
        (lift.window.reach for chain in chains if chain.down_columns for lift in chain.lifts), default=1
    )
    return SharedLevels(schedule, options.samples_per_clock, options.max_width or 1, schedule.delay + reach)


def _tick(pipe: Pipeline, layout: SharedLevels, turn: Any, step: Value, lanes: Sequence[Word]) -> BeatWords:
    """The sequencer's tick as a beat at stage 0."""
    flags = {name: getattr(turn, name) for name in ("start", "odd_row", "final_row", "in_columns")}
    flags |= {name: getattr(turn, name) for name in ("gives_row", "takes_low", "gives_low")}
    flags |= {f"real_row{age}": flag for age, flag in enumerate(turn.real_rows)}
    if layout.schedule.vertical_levels == layout.schedule.levels:
        flags["in_columns"] = Const(1)
    tags = {name: Word(flag, BIT, name) for name, flag in flags.items()}
    tags["level"] = Word(turn.level, Range(0, layout.schedule.levels), "level")
    tags["address"] = Word(turn.address, Range(0, max(1, layout.depth - 1)), "address")
    keep = [Word(turn.keep[n] if n else Const(1), BIT, f"keep{n}") for n in range(layout.lanes)]
    beat = BeatWords(Word(step, BIT, "valid", reset=True), lanes, keep, Word(turn.last, BIT, "last"), tags)
    return with_column_parity(pipe, "", beat)


def _merged(
    pipe: Pipeline, beat: BeatWords, present: Value, lows: Sequence[Word], inverse: bool
) -> BeatWords:
    """The beat with the buffer's words in their places. Slots with nothing in them become zero."""
    takes_low = beat.tags["takes_low"].value
    stride = 1
    if inverse:
        stride = 2
        takes_low = takes_low & ~beat.tags["odd_column"].value if beat.pixels == 1 else takes_low
    from_low = Word(takes_low, BIT, "from_low", delay=MUX)
    has_words = present if inverse else present | takes_low
    used = [Word(keep.value & has_words, BIT, f"used{n}", delay=MUX) for n, keep in enumerate(beat.keep)]
    lanes = []
    for slot, word in enumerate(beat.lanes):
        pixel, component = divmod(slot, beat.components)
        name = f"merged_lane{slot}"
        if lows and pixel % stride == 0:
            low = lows[beat.slot(pixel // stride, component)]
            values = Range.union([word.range, low.range])
            word = pipe.logic(name, values, MUX, Mux, from_low, low, word)
        lanes.append(
            pipe.logic(name, word.range, MUX, lambda value, on: Mux(on, value, 0), word, used[pixel])
        )
    return replace(beat, lanes=lanes)


def _passes(
    site: Site, pipe: Pipeline, layout: SharedLevels, chains: Sequence[Chain], beat: BeatWords
) -> tuple[BeatWords, int]:
    """Also returns the clocks that the line memories need between two turns."""
    gap = TURN_GAP
    for chain in chains:
        if not chain.down_columns:
            beat = lift_rows(pipe, chain, beat)
            continue
        rows = _TurnRows(pipe, beat, layout.depth)
        form = smallest_form(chain, layout.schedule.delay)
        lanes = lifted_lanes(rows, form)
        in_columns = beat.tags["in_columns"]
        if not isinstance(in_columns.value, Const):
            pipe.section = "levels along the rows only"
            lanes = [
                pipe.logic(
                    f"bypass_lane{n}", Range.union([new.range, old.range]), MUX, Mux, in_columns, new, old
                )
                for n, (new, old) in enumerate(zip(lanes, beat.lanes, strict=True))
            ]
        odd_row = Word(rows.has_parity(form.delay, 1), BIT, "odd_result", rows.stage, MUX)
        beat = replace(beat, lanes=lanes, tags=beat.tags | {"odd_row": odd_row})
        gap = max(gap, rows.shortest_row - 1)
        site.cost.memory_words = len(form.words)
    return beat, gap


def _give(site: Site, pipe: Pipeline, beat: BeatWords) -> None:
    tags = {"start": beat.tags["start"]}
    if site.spec.options.inverse:
        beat = replace(beat, lanes=ends.to_samples(site.spec, pipe, beat.lanes))
    else:
        beat = ends.to_coefficients(site.spec, pipe, beat, beat.tags["level"])
        tags["dest"] = beat.tags["level"]
    valid = pipe.logic("valid_row", BIT, MUX, Value.__and__, beat.valid, beat.tags["gives_row"])
    sink = site.ports.o
    beat = leaving(pipe, replace(beat, valid=replace(valid, reset=True), tags=tags), sink.ready)
    site.m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = beat.valid.stage + 1 + TURN_GAP + site.spec.options.total_levels
