"""A forward channel core: the input's queue, the low bands' queues, and the coefficient stream."""

from amaranth import Cat, Const, Mux, Value

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.forward_sequencer import ForwardSequencer
from intlift.kinds.channel.hardware.jobs import Engine, Now, Shape, bits_for, job_beat, tags_of
from intlift.kinds.channel.hardware.memories import PairQueue
from intlift.kinds.channel.order import jobs_between, slacks
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.comparisons import at_most
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of
from intlift.spec.core import datapath_ranges


def build_forward(site: Site, shape: Shape, engine: Engine) -> None:
    m, spec = site.m, site.spec
    pipe = site.pipeline()
    slack = slacks(spec)
    # While the deeper levels have their rounds, the input piles up.
    waiting = -(-(shape.levels + 2) * engine.clocks // (spec.options.clocks_per_sample or 1))
    input_bits = bits_for(4 + waiting)
    low_bits = bits_for(2 + max(slack, default=0))
    count_bits = max(engine.count_bits, input_bits - 1, low_bits)
    site.cost.ring_rounds = 1 << max(engine.count_bits, low_bits - 1)
    m.submodules.sequencer = sequencer = ForwardSequencer(shape, slack, 1 << input_bits, count_bits)
    m.d.comb += sequencer.advance.eq(pipe.enable(32, gated=True))
    tags = tags_of(sequencer.job)
    now = Now(pipe, shape, tags, 0)

    samples = _queued_input(site, pipe, shape, engine, sequencer, input_bits)
    words = ends.from_samples(spec, pipe, samples.read(now["count"][: input_bits - 1], now.channel))
    lows = None
    if shape.levels > 1:
        pipe.section = "queues of the low bands"
        values = Range.union(level.input for level in datapath_ranges(spec)[1:])
        lows = PairQueue(pipe, "low", values, shape.levels - 1 << low_bits, shape.channels, engine)
        deep = lows.read(Cat(now["count"][: low_bits - 1], now["level"] - 1), now.channel)
        is_deep = Word(now["level"].any(), BIT, "is_deep")
        words = [
            pipe.logic(f"pair{n}", Range.union([word.range, values]), MUX, Mux, is_deep, low, word)
            for n, (word, low) in enumerate(zip(words, deep, strict=True))
        ]
    taken, result = engine.run(pipe, ends.enter_level(spec, job_beat(sequencer.job.valid, words, tags)))
    m.d.comb += sequencer.taken.eq(taken)

    pipe.section = "queues of the low bands"
    may_offer: Value = Const(1)
    if lows is not None:
        # A slow engine's result has no stage to pass, so it is in its queue before its job has ended.
        stage = pipe.stage_for(result.lanes[:1], WHOLE_STAGE)
        _write_low(pipe, shape, result, stage, lows, low_bits)
        distances = [jobs_between(shape.channels, n, spare) for n, spare in enumerate(slack, 1)]
        may_offer = _low_has_landed(pipe, result, stage, sequencer.draining, (shape.channels, min(distances)))
    if engine.clocks == 1:
        # The last level gives two beats, so it needs the clock before its job too.
        may_offer &= ~(pipe.at(result.valid, 1).value & (now["level"] == shape.levels - 1))
    m.d.comb += sequencer.may_offer.eq(may_offer)
    give = _both_words if engine.clocks == 1 else _each_word
    sink = site.ports.o
    beat = leaving(pipe, give(pipe, shape, ends.to_coefficients(spec, pipe, result, 1)), sink.ready)
    m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = beat.valid.stage + 1 + engine.clocks


def _queued_input(
    site: Site, pipe: Pipeline, shape: Shape, engine: Engine, sequencer: ForwardSequencer, bits: int
) -> PairQueue:
    m, source = site.m, site.ports.i
    (sample,) = words_of(source.payload.data)
    channel = pipe.flop("input_channel", Range(0, shape.channels - 1), reset=True)
    time = pipe.flop("input_time", Range(0, (1 << bits) - 1), reset=True)
    m.d.comb += source.ready.eq(pipe.enable(gated=True) & sequencer.has_room)
    accepted = pipe.wire("accepted", source.valid & sequencer.has_room)
    arrives = pipe.wire("time_arrives", accepted & (channel == shape.channels - 1))
    pipe.load(channel, Mux(arrives, 0, channel + 1), accepted)
    pipe.load(time, Mux(source.payload.last, 0, time + 1), arrives)
    m.d.comb += [sequencer.arrives.eq(arrives), sequencer.closes.eq(source.payload.last)]
    samples = PairQueue(pipe, "input", sample.range, 1 << bits, shape.channels, engine)
    samples.write(time, channel, sample.value, accepted)
    return samples


def _write_low(
    pipe: Pipeline, shape: Shape, result: BeatWords, stage: int, lows: PairQueue, bits: int
) -> None:
    now = Now(pipe, shape, result.tags, stage)
    writes = pipe.at(result.valid, stage).value & now.position.gives(shape.lag)
    if "odd" in result.tags:
        writes &= ~now["odd"]
    lows.write(
        Cat((now["count"] - shape.lag)[:bits], now["level"]),
        now.channel,
        pipe.at(result.lanes[0], stage).value,
        writes & (now["level"] != shape.levels - 1),
    )


def _low_has_landed(
    pipe: Pipeline, result: BeatWords, stage: int, draining: Value, distances: tuple[int, int]
) -> Value:
    """Whether the next job's words are in their queue. They were made some jobs ago, at the least.

    `distances` are those numbers of jobs: while a block drains, and while it runs.
    """
    if stage < min(distances):
        return Const(1)
    in_flight = pipe.flop("jobs_in_flight", Range(0, stage), reset=True)
    lands = pipe.at(result.valid, stage).value
    pipe.load(in_flight, Mux(lands, in_flight - 1, in_flight + 1), lands != result.valid.value)
    return Mux(draining, *(at_most(in_flight, distance - 1) for distance in distances))


def _each_word(pipe: Pipeline, shape: Shape, result: BeatWords) -> BeatWords:
    """The stream of an engine that gives one word at a time. Only the last level's low band is in it."""
    pipe.section = "output"
    stage = result.lanes[0].stage
    now = Now(pipe, shape, result.tags, stage)
    is_high, has_high = now["odd"], now.position.exists(shape.lag, 1)
    on_last_level = now["level"] == shape.levels - 1
    gives = pipe.at(result.valid, stage).value & now.position.gives(shape.lag)
    closes = now["final"] & on_last_level & (now["channel"] == shape.channels - 1)
    dest = Word(Mux(is_high, now["level"] + 1, 0), Range(0, shape.levels), "dest", stage, WHOLE_STAGE)
    return BeatWords(
        Word(
            gives & Mux(is_high, has_high, on_last_level), BIT, "valid_beat", stage, WHOLE_STAGE, reset=True
        ),
        result.lanes,
        result.keep[:1],
        Word(closes & (is_high | ~has_high), BIT, "last", stage, WHOLE_STAGE),
        {"id": result.tags["channel"], "dest": dest},
    )


def _both_words(pipe: Pipeline, shape: Shape, result: BeatWords) -> BeatWords:
    """The stream of an engine of two lanes. A high coefficient leaves a clock after its job's low one."""
    low, high = result.lanes
    pipe.section = "output"
    stage = max(pipe.stage_for([low], MUX), pipe.stage_for([high], MUX) - 1)
    now, later = (Now(pipe, shape, result.tags, at) for at in (stage, stage + 1))
    gives = pipe.at(result.valid, stage).value & now.position.gives(shape.lag)
    has_high = now.position.exists(shape.lag, 1)
    on_last_level = now["level"] == shape.levels - 1
    closes = now["final"] & on_last_level & (now["channel"] == shape.channels - 1)
    gives_low = pipe.wire("gives_low", gives & on_last_level)
    gives_high = pipe.register(Word(gives & has_high, BIT, "gives_high", stage, reset=True)).value
    high_closes = pipe.register(Word(closes, BIT, "closes", stage)).value

    def either(name: str, values: Range, of_low: Value | int, of_high: Value) -> Word:
        return Word(Mux(gives_high, of_high, of_low), values, name, stage, WHOLE_STAGE)

    values = Range.union([low.range, high.range])
    tags = {
        "id": either("id", Range(0, shape.channels - 1), now["channel"], later["channel"]),
        "dest": either("dest", Range(0, shape.levels), 0, later["level"] + 1),
    }
    return BeatWords(
        Word(gives_low | gives_high, BIT, "valid_beat", stage, WHOLE_STAGE, reset=True),
        [either("coefficient", values, pipe.at(low, stage).value, pipe.at(high, stage + 1).value)],
        result.keep[:1],
        either("last", BIT, closes & ~has_high, high_closes),
        tags,
    )
