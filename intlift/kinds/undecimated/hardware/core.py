"""An undecimated core. Given a clock for each level, the levels share one pipeline; else each has its own."""

from collections.abc import Sequence
from dataclasses import replace

from amaranth import Const

from intlift.integer.delays import WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.core import check_memory
from intlift.kinds.undecimated.hardware.laps import Laps
from intlift.kinds.undecimated.hardware.timeline import LaggedWord, LevelTiming, Timeline
from intlift.kinds.undecimated.hardware.times import timed
from intlift.kinds.undecimated.hardware.waiting import Point, held_back
from intlift.rtl.datapath import ends
from intlift.rtl.datapath.arithmetic import lifted, negated
from intlift.rtl.datapath.blocks import READ_LATENCY
from intlift.rtl.datapath.chain import Chain, Ranges, chains_of
from intlift.rtl.datapath.comparisons import at_least
from intlift.rtl.datapath.operators import add
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word, word_in
from intlift.rtl.datapath.probes import probed
from intlift.rtl.site import Site
from intlift.rtl.streams.handshake import leaving, payload_of
from intlift.spec.core import CoreSpec, datapath_ranges
from intlift.spec.plan import Arrival, level_lag


def build_undecimated(site: Site) -> None:
    spec, options = site.spec, site.spec.options
    pipe = site.pipeline()
    count = options.total_levels
    laps = Laps(pipe, count if (options.clocks_per_sample or 1) >= count else 1)
    lag = level_lag(spec.scheme, inverse=options.inverse, undecimated=True)
    delay = lag * ((1 << count) - 1)
    reach = max((abs(offset) for step in spec.scheme.steps for offset in step.weights), default=0) + 3
    beat = timed(site, laps, delay, (delay + (reach << count) + 2).bit_length())
    laps.begin(beat)
    lanes = _inverse(spec, laps, beat, lag) if options.inverse else _forward(spec, laps, beat, lag)

    pipe.section = "output"
    beat, stage = laps.beat, max(word.stage for word in lanes)
    warm, time = (pipe.at(beat.tags[name], stage).value for name in ("warm", "time"))
    has_result = laps.passes(stage, laps.count - 1) & (warm | at_least(time, delay))
    valid = Word(has_result, BIT, "valid_result", stage, WHOLE_STAGE, reset=True)
    sink = site.ports.o
    beat = leaving(
        pipe, replace(beat, valid=valid, lanes=lanes, tags={"id": beat.tags["channel"]}), sink.ready
    )
    site.m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
    site.cost.latency = (laps.count - 1) * (laps.length + 1) + beat.valid.stage
    site.cost.clocks_per_sample = laps.count
    check_memory(site)


def _timelines(spec: CoreSpec, laps: Laps, levels: Sequence[LevelTiming]) -> list[tuple[Timeline, Chain]]:
    """The pipelines that a beat goes through in turn: one for all levels, or one for each."""
    channels = spec.options.channels or 1
    if laps.count > 1:
        return [(Timeline(laps, levels, channels), chains_of(spec)[0])]
    return [(Timeline(laps, [level], channels), chains_of(spec, level.number)[0]) for level in levels]


def _forward(spec: CoreSpec, laps: Laps, beat: BeatWords, lag: int) -> list[Word]:
    pipe, channels = laps.pipe, spec.options.channels or 1
    levels = [LevelTiming(n + 1, lag * ((1 << n) - 1)) for n in range(spec.options.total_levels)]
    (low,) = ends.from_samples(spec, pipe, beat.lanes)
    highs = []
    for timeline, chain in _timelines(spec, laps, levels):
        entered = laps.entered(low, chain.input[0])
        low_band, high = _lifted_level(timeline, chain, entered, entered)
        low = timeline.delayed(f"{_name(timeline)}_low", low_band, lag)
        laps.end_after(pipe.stage_for([low], WHOLE_STAGE))
        laps.close({entered: low})
        highs += [(level, lap, high) for lap, level in enumerate(timeline.levels)]

    pipe.section = "waiting for the last level"
    lanes, wanted = [low], Point(laps.count - 1, low.stage)
    for level, lap, high in highs:
        word = high.word.narrowed(chains_of(spec, level.number)[0].output[1])
        beats = (levels[-1].delay(lag) - level.delay(high.lag)) * channels
        lanes.append(held_back(laps, f"band{level.number}_waiting", word, lap, beats, wanted))
    return list(ends.to_coefficients(spec, pipe, replace(beat, lanes=lanes), 1).lanes)


def _inverse(spec: CoreSpec, laps: Laps, beat: BeatWords, lag: int) -> list[Word]:
    pipe, channels, count = laps.pipe, spec.options.channels or 1, spec.options.total_levels
    levels = [LevelTiming(n, lag * ((1 << count) - (1 << n))) for n in range(count, 0, -1)]
    low, *highs = ends.from_coefficients(spec, pipe, beat, 1).lanes
    high = highs[-1]
    for timeline, chain in _timelines(spec, laps, levels):
        entered = laps.entered(low, chain.input[0]), laps.entered(high, chain.input[1])
        low = _samples_of(spec, timeline, _lifted_level(timeline, chain, *entered), lag)
        following = [levels[count - level.number + 1] for level in timeline.levels if level.number > 1]
        if not following:
            break
        # Each lap fetches the high band for the next. In a loop, one more stage picks the lap's own.
        pipe.section = "waiting for the deeper levels"
        laps.end_after(max(pipe.stage_for([low], WHOLE_STAGE), READ_LATENCY + 2))
        stage = laps.length - 1 if laps.count > 1 else low.stage
        fetched = []
        for lap, level in enumerate(following):
            word = highs[level.number - 1].narrowed(chains_of(spec, level.number)[0].input[1])
            name = f"band{level.number}_waiting"
            fetched.append(held_back(laps, name, word, 0, level.start * channels, Point(lap, stage)))
        high = fetched[0] if laps.count == 1 else _of_this_lap(laps, fetched, stage, chain.input[1])
        laps.close(dict(zip(entered, (low, high), strict=True)))
    return ends.to_samples(spec, pipe, [low])


def _of_this_lap(laps: Laps, words: Sequence[Word], stage: int, values: Range) -> Word:
    entries = [word_in(laps.pipe.at(word, stage).value, values) for word in words]
    return Word(word_in(laps.by_lap(stage, entries, values.bits), values), values, "next_high", stage)


def _samples_of(spec: CoreSpec, timeline: Timeline, copies: Sequence[LaggedWord], lag: int) -> Word:
    """An inverse level gives its samples twice. Changed coefficients make them differ: then take the mean."""
    name = _name(timeline)
    first = timeline.delayed(f"{name}_low", copies[0], lag)
    if not spec.options.clips:
        return first
    second = timeline.delayed(f"{name}_copy", copies[1], lag)
    total = add(timeline.pipe, f"{name}_copies", Range.sum([first.range, second.range]), first, second, 1)
    means = Range.union(datapath_ranges(spec)[level.number - 1].input for level in timeline.levels)
    copies_of = {"first": first, "second": second}
    (mean,) = probed(
        timeline.pipe,
        "formula",
        f"{name}_mean",
        copies_of,
        [total.shifted(-1)],
        formula="mean of the two copies",
    )
    return mean.narrowed(means)


def _name(timeline: Timeline) -> str:
    return f"l{timeline.levels[0].number}" if len(timeline.levels) == 1 else "levels"


def _lifted_level(timeline: Timeline, chain: Chain, even: Word, odd: Word) -> list[LaggedWord]:
    pipe, prefix = timeline.pipe, _name(timeline)
    title = f"level {timeline.levels[0].number} " if len(timeline.levels) == 1 else ""
    bands = _signed(
        pipe,
        f"{prefix}_sign",
        [LaggedWord(even, 0), LaggedWord(odd, 0)],
        chain.first_signs,
        chain.before_lifts,
    )
    lags = chain.lags(Arrival.UNDECIMATED)
    for lift, lag in zip(chain.lifts, lags, strict=True):
        pipe.section = title + lift.title
        name = f"{prefix}_{lift.name}"
        operands = timeline.neighbours(name, bands[1 - lift.target], lag, lift.window)
        target = timeline.delayed(f"{name}_target", bands[lift.target], lag)
        result = lifted(pipe, name, lift.step, target, operands).narrowed(lift.after[lift.target])
        bands[lift.target] = LaggedWord(result, lag)
    return _signed(pipe, f"{prefix}_last_sign", bands, chain.last_signs, chain.output)


def _signed(
    pipe: Pipeline, name: str, bands: list[LaggedWord], signs: tuple[int, int], ranges: Ranges
) -> list[LaggedWord]:
    always = Word(Const(1), BIT, "always")
    words = [
        negated(pipe, f"{name}{n}", band.word, always) if sign < 0 else band.word
        for n, (band, sign) in enumerate(zip(bands, signs, strict=True))
    ]
    return [
        LaggedWord(word.narrowed(values), band.lag)
        for word, values, band in zip(words, ranges, bands, strict=True)
    ]
