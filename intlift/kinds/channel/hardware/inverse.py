"""An inverse channel core: the input's way into the rings, the queues between levels, and the output."""

from dataclasses import replace
from typing import Any

from amaranth import Cat, Const, Mux, Value

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.inverse_sequencer import InverseSequencer
from intlift.kinds.channel.hardware.jobs import Engine, Now, Shape, bits_for, job_beat, tags_of
from intlift.kinds.channel.hardware.memories import ResultQueue, queue
from intlift.kinds.channel.hardware.rings import Access, BandMemory, Rings, next_place, rings_for
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of
from intlift.spec.core import datapath_ranges


def build_inverse(site: Site, shape: Shape, engine: Engine) -> None:
    m, spec = site.m, site.spec
    pipe = site.pipeline()
    rings = rings_for(spec, shape, engine)
    site.cost.ring_rounds = 1 << engine.count_bits
    m.submodules.sequencer = sequencer = InverseSequencer(shape, rings, engine.count_bits)
    m.d.comb += sequencer.advance.eq(pipe.enable(64, gated=True))
    tags = tags_of(sequencer.job)
    now = Now(pipe, shape, tags, 0)

    words = _band_words(site, pipe, shape, engine, rings, sequencer, now)
    job = ends.from_coefficients(spec, pipe, job_beat(sequencer.job.valid, words, tags), 1)
    between = None
    pair_bits = bits_for(rings.results[-1])
    if shape.levels > 1:
        pipe.section = "queues of the low bands"
        values = Range.union(level.input for level in datapath_ranges(spec)[1:])
        between = ResultQueue(pipe, "lows", values, shape.levels - 1 << pair_bits, shape.channels, len(words))
        made = between.read(Cat(now["count"][: pair_bits + 1], now["level"]), now.channel)
        is_given = now["level"] == shape.levels - 1
        if engine.fetches_odd is not None:
            is_given |= engine.fetches_odd
        given, *high = job.lanes
        values = Range.union([values, given.range])
        low = pipe.logic("low", values, MUX, Mux, Word(is_given, BIT, "is_given"), given, made)
        job = replace(job, lanes=[low, *high])
    taken, result = engine.run(pipe, job)
    m.d.comb += sequencer.taken.eq(taken)
    result = ends.leave_level(spec, pipe, result)

    pipe.section = "queues of the low bands"
    stage = pipe.stage_for(result.lanes, WHOLE_STAGE)
    now = Now(pipe, shape, result.tags, stage)
    gives = pipe.wire("gives", pipe.at(result.valid, stage).value & now.position.gives(shape.lag))
    pair = now["count"] - shape.lag
    made_words = [pipe.at(word, stage).value for word in result.lanes]
    if between is not None:
        place = Cat(pair[:pair_bits], now["level"] - 1)
        between.write(place, now.has_odd_word, now.channel, made_words, gives & now["level"].any())
    pipe.section = "queue of the samples"
    sample_bits = bits_for(rings.results[0])
    values = datapath_ranges(spec)[0].input
    samples = ResultQueue(pipe, "samples", values, rings.results[0], shape.channels, len(words))
    samples.write(pair[:sample_bits], now.has_odd_word, now.channel, made_words, gives & ~now["level"].any())
    _report_results(pipe, shape, sequencer, result, max(1, stage))
    _send(site, pipe, shape, sequencer, samples, sample_bits)
    site.cost.latency += stage + engine.clocks + 2


def _report_results(
    pipe: Pipeline, shape: Shape, sequencer: InverseSequencer, result: BeatWords, stage: int
) -> None:
    """Tells the sequencer which results are in their queues, and whether any are still on their way."""
    now = Now(pipe, shape, result.tags, stage)
    job_lands = pipe.wire("job_lands", pipe.at(result.valid, stage).value & now.has_odd_word)
    in_flight = pipe.flop("jobs_in_flight", Range(0, stage), reset=True)
    pipe.load(in_flight, Mux(job_lands, in_flight - 1, in_flight + 1), job_lands != sequencer.taken)
    round_lands = job_lands & now.position.gives(shape.lag) & (now["channel"] == shape.channels - 1)
    pipe.m.d.comb += [
        sequencer.empty.eq(in_flight == 0),
        sequencer.lands.eq(Cat(round_lands & (now["level"] == n) for n in range(shape.levels))),
        sequencer.lands_two.eq(now.position.exists(shape.lag, 1)),
    ]


def _band_words(
    site: Site,
    pipe: Pipeline,
    shape: Shape,
    engine: Engine,
    rings: Rings,
    sequencer: InverseSequencer,
    now: Now,
) -> list[Word]:
    """Stores the input, and gives a job's words of the last low band and of its own high band.

    A beat with a `dest` that no band has is dropped.
    """
    m, source = site.m, site.ports.i
    memory = BandMemory(pipe, site.spec, shape, rings, engine)
    if memory.single_port:
        is_busy = memory.single_port.is_busy | engine.fetches_even | engine.fetches_odd
        accepted, beat = _held_for_the_port(site, pipe, is_busy, sequencer.has_room)
    else:
        m.d.comb += source.ready.eq(pipe.enable(gated=True) & sequencer.has_room)
        accepted, beat = pipe.wire("accepted", source.valid & sequencer.has_room), source.payload
    places, goes_to = [], []
    for band in range(shape.levels + 1):
        its_places = rings.places(band)
        goes_to.append(accepted & (beat.dest == band))
        arrives = pipe.wire(f"band{band}_arrives", goes_to[-1] & (beat.id == shape.channels - 1))
        m.d.comb += sequencer.arrives[band].eq(arrives)
        place = pipe.flop(
            f"band{band}_write", Range(0, (1 << rings.place_bits) - 1), reset=True, init=its_places[0]
        )
        next_value = Mux(sequencer.block_ends, its_places[0], next_place(place, its_places))
        pipe.load(place, next_value, arrives | sequencer.block_ends)
        places.append(place)
    m.d.comb += sequencer.closes.eq(accepted & beat.last)

    (word,) = words_of(beat.data)
    channel_bits = bits_for(shape.channels)
    write = Access(looked_up(beat.dest, places, rings.place_bits), beat.id[:channel_bits])
    if engine.fetches_odd is not None:
        read = Access(Mux(engine.fetches_odd, now["high_place"], now["low_place"]), now.channel)
        return [memory.word(read, write, word.value, Cat(goes_to).any())]
    lows = queue(pipe, "low_band", word.range, 1, rings.bands[0] << channel_bits)
    lows.write(Cat(write.channel, places[0]), [word.value], goes_to[0])
    high = memory.word(Access(now["high_place"], now.channel), write, word.value, Cat(goes_to[1:]).any())
    return [*lows.read(Cat(now.channel, now["low_place"]), 0), high]


def _held_for_the_port(site: Site, pipe: Pipeline, is_busy: Value, has_room: Value) -> tuple[Value, Any]:
    """A beat waits in a register while the engine has the memory's only port, so that the input need not.

    Returns when the beat is stored, and its payload.
    """
    source = site.ports.i
    is_held = pipe.flop("input_is_held", reset=True)
    payload = pipe.flop("held_input", Range(0, (1 << source.payload.shape().size) - 1))
    is_stored = pipe.wire("accepted", is_held & ~is_busy)
    site.m.d.comb += source.ready.eq(pipe.enable(gated=True) & has_room & ~is_held)
    pipe.load(is_held, Mux(is_held, ~is_stored, source.valid & has_room))
    pipe.load(payload, source.payload.as_value(), ~is_held)
    return is_stored, source.payload.shape()(payload)


def _send(
    site: Site, pipe: Pipeline, shape: Shape, sequencer: InverseSequencer, samples: ResultQueue, bits: int
) -> None:
    m, sink = site.m, site.ports.o
    channel = pipe.flop("output_channel", Range(0, shape.channels - 1), reset=True)
    time = pipe.flop("output_time", Range(0, (2 << bits) - 1), reset=True)
    sent = pipe.wire("time_sent", sequencer.may_send & (channel == shape.channels - 1))
    pipe.load(channel, Mux(sent, 0, channel + 1), sequencer.may_send)
    pipe.load(time, Mux(sequencer.sends_last, 0, time + 1), sent)
    m.d.comb += sequencer.sent.eq(sent)
    beat = BeatWords(
        Word(sequencer.may_send, BIT, "valid_sample", reset=True),
        ends.to_samples(site.spec, pipe, [samples.read(time, channel)]),
        [Word(Const(1), BIT, "keep")],
        Word(sent & sequencer.sends_last, BIT, "last"),
    )
    beat = leaving(pipe, beat, sink.ready)
    m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = beat.valid.stage
