"""A packet core, forward or inverse: one engine, a ring before each level, and a ring before the output."""

from collections.abc import Sequence
from dataclasses import replace

from amaranth import Cat, Const, Mux, Value

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.folded import folded_within
from intlift.kinds.channel.hardware.jobs import Engine, Now, Shape, bits_for, job_beat, tags_of
from intlift.kinds.channel.hardware.memories import WordRows
from intlift.kinds.packets.hardware.sequencer import PacketSequencer
from intlift.kinds.packets.hardware.word_by_word import WordByWord
from intlift.kinds.packets.order import PacketLevel, PacketSchedule, packet_schedule
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.chain import chains_of
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of
from intlift.spec.core import datapath_ranges


def build_packets(site: Site) -> None:
    m, spec, options = site.m, site.spec, site.spec.options
    (chain,) = chains_of(spec)
    shape = Shape(chain, options.channels or 1, options.total_levels, packets=True)
    # Each level has one job for every two samples.
    clocks = 2 * (options.clocks_per_sample or shape.levels) // shape.levels
    engine: Engine = folded_within(shape, clocks, options) or WordByWord(shape)
    assert engine.fetches_odd is not None
    schedule = packet_schedule(spec, options.inverse)
    levels = schedule.levels
    written_bits = [*(level.ring_bits for level in levels[1:]), schedule.output_bits]
    count_bits = max(
        engine.count_bits,
        *(
            max(level.ring_bits, bits) - level.depth - 1
            for level, bits in zip(levels, written_bits, strict=True)
        ),
    )
    pipe = site.pipeline()
    m.submodules.sequencer = sequencer = PacketSequencer(shape, schedule, count_bits)
    m.d.comb += sequencer.advance.eq(pipe.enable(64, gated=True))
    tags = tags_of(sequencer.job)

    now = Now(pipe, shape, tags, 0)
    reads = [_position(now, level, engine.fetches_odd, now["count"]) for level in levels]
    word = _stored_input(site, pipe, shape, sequencer, levels[0]).read(
        reads[0][: levels[0].ring_bits], now.channel
    )
    job = job_beat(sequencer.job.valid, [word], tags)
    if options.inverse:
        job = ends.from_coefficients(spec, pipe, job, 1)
    else:
        job = replace(job, lanes=ends.from_samples(spec, pipe, job.lanes))
    between = None
    if shape.levels > 1:
        pipe.section = "rings between the levels"
        values = Range.union(level.input for level in datapath_ranges(spec)[1:])
        between = WordRows(
            pipe, "between", values, sum(1 << bits for bits in written_bits[:-1]), shape.channels
        )
        rows = _rows_in_rings(reads[1:], written_bits[:-1])
        made = between.read(looked_up(now["level"], [rows[0], *rows], len(rows[0])), now.channel)
        is_later = Word(now["level"].any(), BIT, "is_later")
        values = Range.union([values, job.lanes[0].range])
        job = replace(job, lanes=[pipe.logic("word", values, MUX, Mux, is_later, made, *job.lanes)])
    taken, result = engine.run(pipe, ends.enter_level(spec, job))
    m.d.comb += sequencer.taken.eq(taken)
    result = ends.leave_level(spec, pipe, result)

    # Before a band's first result, a job writes where no word is waiting, so it need not be stopped.
    pipe.section = "rings between the levels"
    stage = pipe.stage_for(result.lanes, WHOLE_STAGE)
    assert between is None or stage + 2 <= schedule.clocks_to_land, (
        "the schedule allows for a shorter pipeline"
    )
    now = Now(pipe, shape, result.tags, stage)
    valid, made_word = (pipe.at(each, stage).value for each in (result.valid, *result.lanes))
    pair = pipe.wire("pair_made", now["count"] - shape.lag, Range(0, (1 << count_bits) - 1))
    writes = [_position(now, level, now["odd"], pair) for level in levels]
    is_last_level = now["level"] == shape.levels - 1
    if between is not None:
        rows = _rows_in_rings(writes[:-1], written_bits[:-1])
        between.write(
            looked_up(now["level"], rows, len(rows[0])), now.channel, made_word, valid & ~is_last_level
        )
    pipe.section = "ring of the output"
    ranges = datapath_ranges(spec)
    values = ranges[0].input if options.inverse else ranges[-1].coefficients
    output = WordRows(pipe, "output", values, 1 << schedule.output_bits, shape.channels)
    output.write(writes[-1][: schedule.output_bits], now.channel, made_word, valid & is_last_level)
    _send(site, pipe, shape, schedule, sequencer, output, stage)

    site.cost.latency += stage + shape.levels * engine.clocks + 4
    site.cost.clocks_per_sample = -(-engine.clocks * shape.levels // 2)
    site.cost.ring_rounds = 1 << engine.count_bits


def _position(now: Now, level: PacketLevel, odd: Value, pair: Value) -> Value:
    """The low bits of the position of one word of a band's pair."""
    return Cat(now["split"][: level.depth], odd, pair)


def _rows_in_rings(positions: Sequence[Value], ring_bits: Sequence[int]) -> list[Value]:
    """The row of each position in its own ring. The largest ring comes first, so that all are aligned."""
    row_bits = bits_for(sum(1 << bits for bits in ring_bits))
    rows, first = {}, 0
    for ring, bits in sorted(enumerate(ring_bits), key=lambda item: -item[1]):
        rows[ring] = Cat(positions[ring][:bits], Const(first, row_bits)[bits:])
        first += 1 << bits
    return [rows[ring] for ring in sorted(rows)]


def _stored_input(
    site: Site, pipe: Pipeline, shape: Shape, sequencer: PacketSequencer, level: PacketLevel
) -> WordRows:
    """A sample's position follows from the beats before it. A coefficient's low bits are its leaf's path."""
    m, source = site.m, site.ports.i
    (word,) = words_of(source.payload.data)
    channel = pipe.flop("input_channel", Range(0, shape.channels - 1), reset=True)
    time = pipe.flop("input_time", Range(0, (1 << level.ring_bits) - 1), reset=True)
    time_ends, row, column = channel == shape.channels - 1, time, channel
    if site.spec.options.inverse:
        time_ends |= source.payload.last
        row, column = Cat(source.payload.dest[::-1], time[shape.levels :]), source.payload.id
    m.d.comb += source.ready.eq(pipe.enable(gated=True) & sequencer.has_room)
    accepted = pipe.wire("accepted", source.valid & sequencer.has_room)
    arrives = pipe.wire("time_arrives", accepted & time_ends)
    pipe.load(channel, Mux(arrives, 0, channel + 1), accepted)
    pipe.load(time, Mux(source.payload.last, 0, time + 1), arrives)
    m.d.comb += [sequencer.arrives.eq(arrives), sequencer.closes.eq(source.payload.last)]
    ring = WordRows(pipe, "input", word.range, 1 << level.ring_bits, shape.channels)
    ring.write(row, column, word.value, accepted)
    return ring


def _send(
    site: Site,
    pipe: Pipeline,
    shape: Shape,
    schedule: PacketSchedule,
    sequencer: PacketSequencer,
    ring: WordRows,
    stage: int,
) -> None:
    """Sends the finished positions in their order. A job's words are in the ring `stage` clocks after it."""
    m, spec, sink = site.m, site.spec, site.ports.o
    finished = pipe.at(Word(sequencer.finished, Range(0, 2), "finished", reset=True), stage).value
    all_finished = pipe.at(Word(sequencer.all_finished, BIT, "all_finished", reset=True), stage).value
    waiting = pipe.flop("times_waiting", Range(0, 7), reset=True)
    closing = pipe.flop("closing", reset=True)
    channel = pipe.flop("output_channel", Range(0, shape.channels - 1), reset=True)
    time = pipe.flop("output_time", Range(0, (1 << max(schedule.output_bits, shape.levels)) - 1), reset=True)
    sent = pipe.wire("time_sent", waiting.any() & (channel == shape.channels - 1))
    last = pipe.wire("last", sent & closing & (waiting == 1))
    pipe.load(waiting, waiting + finished - sent)
    pipe.load(closing, all_finished | closing & ~last)
    pipe.load(channel, Mux(sent, 0, channel + 1), waiting.any())
    pipe.load(time, Mux(last, 0, time + 1), sent)
    m.d.comb += sequencer.block_ends.eq(last)

    beat = BeatWords(
        Word(waiting.any(), BIT, "valid_beat", reset=True),
        [ring.read(time[: schedule.output_bits], channel)],
        [Word(Const(1), BIT, "keep")],
        Word(last, BIT, "last_beat"),
    )
    if spec.options.inverse:
        beat = replace(beat, lanes=ends.to_samples(spec, pipe, beat.lanes))
    else:
        tags = {
            "id": Word(channel, Range(0, shape.channels - 1), "id"),
            "dest": Word(time[: shape.levels][::-1], Range(0, (1 << shape.levels) - 1), "dest"),
        }
        beat = ends.to_coefficients(spec, pipe, replace(beat, tags=tags), 1)
    beat = leaving(pipe, beat, sink.ready)
    m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = beat.valid.stage
