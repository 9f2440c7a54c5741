"""An inverse channel core: a ring for each band, the queues between the levels, and the sample stream."""

from dataclasses import replace

from amaranth import Cat, Const, Mux, Value

from intlift.integer.ranges import Range
from intlift.rtl.channels.inverse_sequencer import InverseSequencer, Rings, next_place
from intlift.rtl.channels.jobs import Engine, Now, Shape, bits_for, job_beat, queue, tags_of
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.blocks import Ram
from intlift.rtl.datapath.comparisons import looked_up
from intlift.rtl.datapath.pipeline import BIT, MUX, BeatWords, Pipeline, Word
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of, words_of
from intlift.spec.channel_order import stages_allowed, waiting_highs
from intlift.spec.core import CoreSpec, datapath_ranges


def rings_for(spec: CoreSpec, shape: Shape) -> Rings:
    """Room for what must wait, and for what arrives while the pipeline and the other levels are busy."""
    levels = shape.levels
    clocks = shape.channels * (spec.options.clocks_per_sample or 1)
    # The times that pass from a round's being due to its results' being there.
    turnaround = -(-stages_allowed(spec.scheme) // clocks) + 3

    def during(times: int, level: int) -> int:
        return -(-times >> level)

    highs = [
        waiting + during((levels - n) * turnaround + 2 * levels, n + 1) + 3
        for n, waiting in enumerate(waiting_highs(spec))
    ]
    pairs = [1 << bits_for(during(turnaround + 2 * levels, n + 1) + 3) for n in (0, 1)]
    return Rings(
        [during(turnaround + 2 * levels, levels) + 3, *highs], [pairs[0], *[pairs[1]] * (levels - 1)]
    )


def build_inverse(site: Site, shape: Shape, engine: Engine) -> None:
    m, spec = site.m, site.spec
    pipe = site.pipeline()
    rings = rings_for(spec, shape)
    site.cost.ring_rounds = 1 << engine.count_bits
    m.submodules.sequencer = sequencer = InverseSequencer(shape, rings, engine.count_bits)
    m.d.comb += sequencer.advance.eq(pipe.enable(64, gated=True))
    tags = tags_of(sequencer.job)
    now = Now(pipe, shape, tags, 0)

    lows, highs = _rings(site, pipe, shape, rings, sequencer)
    words = [
        *lows.read(Cat(now.channel, now["low_place"]), 0),
        *highs.read(Cat(now.channel, now["high_place"]), 0),
    ]
    job = ends.from_coefficients(spec, pipe, job_beat(sequencer.job.valid, words, tags), 1)
    between = None
    pair_bits = bits_for(rings.results[-1])
    if shape.levels > 1:
        pipe.section = "queues of the low bands"
        values = Range.union(level.input for level in datapath_ranges(spec)[1:])
        between = queue(
            pipe, "low_pairs", values, 2, shape.levels - 1 << pair_bits + bits_for(shape.channels)
        )
        even, odd = between.read(Cat(now.channel, now["count"][1 : pair_bits + 1], now["level"]), 0)
        flags = (
            Word(now["level"] == shape.levels - 1, BIT, "is_deepest"),
            Word(now["count"][0], BIT, "takes_odd"),
        )

        def choose(is_deepest: Value, takes_odd: Value, *options: Value) -> Value:
            return Mux(is_deepest, options[0], Mux(takes_odd, options[2], options[1]))

        low = pipe.logic(
            "low", Range.union([values, job.lanes[0].range]), MUX, choose, *flags, job.lanes[0], even, odd
        )
        job = replace(job, lanes=[low, job.lanes[1]])
    taken, result = engine.run(pipe, job)
    m.d.comb += sequencer.taken.eq(taken)
    result = ends.leave_level(spec, pipe, result)

    pipe.section = "queues of the low bands"
    stage = max(1, pipe.stage_for(result.lanes, pipe.capacity))
    now = Now(pipe, shape, result.tags, stage)
    arrives = pipe.at(result.valid, stage).value
    gives = pipe.wire("gives", arrives & now.position.gives(shape.lag))
    pair = now["count"] - shape.lag
    values_made = [pipe.at(word, stage).value for word in result.lanes]
    if between is not None:
        between.write(
            Cat(now.channel, pair[:pair_bits], now["level"] - 1), values_made, gives & now["level"].any()
        )
    pipe.section = "queue of the samples"
    sample_bits = bits_for(rings.results[0])
    samples = queue(
        pipe, "sample_pairs", datapath_ranges(spec)[0].input, 2, 1 << sample_bits + bits_for(shape.channels)
    )
    samples.write(Cat(now.channel, pair[:sample_bits]), values_made, gives & ~now["level"].any())
    in_flight = pipe.flop("jobs_in_flight", Range(0, stage), reset=True)
    pipe.load(in_flight, Mux(arrives, in_flight - 1, in_flight + 1), arrives != taken)
    round_lands = gives & (now["channel"] == shape.channels - 1)
    m.d.comb += [
        sequencer.empty.eq(in_flight == 0),
        sequencer.lands.eq(Cat(round_lands & (now["level"] == n) for n in range(shape.levels))),
        sequencer.lands_two.eq(now.position.exists(shape.lag, 1)),
    ]
    _send(site, pipe, shape, sequencer, samples, sample_bits)
    site.cost.latency += stage + engine.clocks + 2


def _rings(site: Site, pipe: Pipeline, shape: Shape, rings: Rings, sequencer: InverseSequencer) -> list[Ram]:
    """The last low band, and all the high bands. A beat with a `dest` that no band has is dropped."""
    m, source = site.m, site.ports.i
    (word,) = words_of(source.payload.data)
    m.d.comb += source.ready.eq(pipe.enable(gated=True) & sequencer.has_room)
    accepted = pipe.wire("accepted", source.valid & sequencer.has_room)
    places, goes_to = [], []
    for band in range(shape.levels + 1):
        its_places = rings.places(band)
        goes_to.append(accepted & (source.payload.dest == band))
        arrives = pipe.wire(f"band{band}_arrives", goes_to[-1] & (source.payload.id == shape.channels - 1))
        m.d.comb += sequencer.arrives[band].eq(arrives)
        place = pipe.flop(
            f"band{band}_write", Range(0, (1 << rings.place_bits) - 1), reset=True, init=its_places[0]
        )
        next_value = Mux(sequencer.block_ends, its_places[0], next_place(place, its_places))
        pipe.load(place, next_value, arrives | sequencer.block_ends)
        places.append(place)
    m.d.comb += sequencer.closes.eq(accepted & source.payload.last)
    channel_bits = bits_for(shape.channels)
    channel = source.payload.id[:channel_bits]
    lows = queue(pipe, "low_band", word.range, 1, rings.bands[0] << channel_bits)
    highs = queue(pipe, "high_bands", word.range, 1, sum(rings.bands[1:]) << channel_bits)
    lows.write(Cat(channel, places[0]), [word.value], goes_to[0])
    place = looked_up(source.payload.dest, places, rings.place_bits)
    highs.write(Cat(channel, place), [word.value], Cat(goes_to[1:]).any())
    return [lows, highs]


def _send(
    site: Site, pipe: Pipeline, shape: Shape, sequencer: InverseSequencer, samples: Ram, bits: int
) -> None:
    m, sink = site.m, site.ports.o
    channel = pipe.flop("output_channel", Range(0, shape.channels - 1), reset=True)
    time = pipe.flop("output_time", Range(0, (2 << bits) - 1), reset=True)
    sent = pipe.wire("time_sent", sequencer.may_send & (channel == shape.channels - 1))
    pipe.load(channel, Mux(sent, 0, channel + 1), sequencer.may_send)
    pipe.load(time, Mux(sequencer.sends_last, 0, time + 1), sent)
    m.d.comb += sequencer.sent.eq(sent)
    even, odd = samples.read(Cat(channel[: bits_for(shape.channels)], time[1:]), 0)
    word = pipe.logic("sample", even.range, MUX, Mux, Word(time[0], BIT, "odd_time"), odd, even)
    beat = BeatWords(
        Word(sequencer.may_send, BIT, "valid_sample", reset=True),
        ends.to_samples(site.spec, pipe, [word]),
        [Word(Const(1), BIT, "keep")],
        Word(sent & sequencer.sends_last, BIT, "last"),
    )
    beat = leaving(pipe, beat, sink.ready)
    m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = beat.valid.stage
