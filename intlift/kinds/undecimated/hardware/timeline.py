"""The bands inside a level of an undecimated core, and what a step reads of them, edge rule included."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from amaranth import Cat, Const, Mux, Signal, Value

from intlift.integer.delays import WHOLE_STAGE, WIDE_MUX
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import bits_for
from intlift.kinds.channel.hardware.memories import queue
from intlift.kinds.undecimated.hardware.laps import Laps
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.comparisons import at_least, at_most
from intlift.rtl.datapath.pipeline import Pipeline, Word
from intlift.spec import decisions
from intlift.spec.plan import Window


class LevelTiming(NamedTuple):
    """Its input is `start` times behind that of the core."""

    number: int
    start: int

    @property
    def spread(self) -> int:
        """How many times apart a step's neighbours lie."""
        return 1 << self.number - 1

    def delay(self, lag: int) -> int:
        return self.start + lag * self.spread


class LaggedWord(NamedTuple):
    """With the beat of time `t` comes its word of time `t - level.delay(lag)`."""

    word: Word
    lag: int


@dataclass(frozen=True)
class Timeline:
    """One pipeline of steps. It serves `levels[n]` in lap `n`."""

    laps: Laps
    levels: Sequence[LevelTiming]
    channels: int

    @property
    def pipe(self) -> Pipeline:
        return self.laps.pipe

    def delayed(self, name: str, band: LaggedWord, lag: int) -> Word:
        assert lag >= band.lag
        if lag == band.lag:
            return band.word
        stage = self._stage_of(band)
        time = self._now("time", stage)
        distance = self._by_level(stage, len(time), lambda level: (lag - band.lag) * level.spread)
        # A word at a fixed distance needs no true index, so it goes by the time as it is.
        return self._through_ring(name, band, lag - band.lag, time, time - distance)

    def neighbours(self, name: str, band: LaggedWord, lag: int, reads: Window) -> list[Word]:
        """For the word of this `lag`: those of `band` that lie each of the offsets' spreads after it."""
        offsets = reads.offsets
        names = [f"{name}_x{offset}".replace("-", "m") for offset in offsets]
        if reads.rule == "reflect":
            return [
                self._mirrored(each, band, lag, offset) for each, offset in zip(names, offsets, strict=True)
            ]

        @functools.cache
        def at(position: int) -> Word:
            return self.delayed(f"{name}_tap{position // 2}".replace("-", "m"), band, lag - position // 2)

        words = []
        for each, offset in zip(names, offsets, strict=True):
            tree = reads.undecimated_operand(offset)
            taps = {position: at(position) for position in sorted(decisions.positions_read(tree))}
            words.append(self._chosen(each, tree, taps, lag))
        return words

    def _now(self, name: str, stage: int) -> Value:
        return self.pipe.at(self.laps.beat.tags[name], stage).value

    def _by_level(self, stage: int, bits: int, entry: Callable[[LevelTiming], Value | int]) -> Value:
        return self.laps.by_lap(stage, [entry(level) for level in self.levels], bits)

    def _has_begun(self, stage: int, lag: int, later: int = 0) -> Value:
        """Whether the block is at least `later` times older than that `lag`."""
        time = self._now("time", stage)
        return self._now("warm", stage) | self._by_level(
            stage, 1, lambda level: at_least(time, level.delay(lag) + later)
        )

    def _stage_of(self, band: LaggedWord) -> int:
        return max(self.pipe.stage_for([band.word], WHOLE_STAGE), self.laps.beat.valid.stage)

    def _through_ring(self, name: str, band: LaggedWord, span: int, written: Value, read: Value) -> Word:
        """Stores the band at index `written`, and gives the word at `read`, at most `span` spreads before it.

        Each level has a ring of its own in one memory. The largest comes first, so that all are aligned.
        """
        pipe, stage = self.pipe, self._stage_of(band)
        bits = {level: bits_for(span * level.spread + 2) for level in self.levels}
        bases, size = {}, 0
        for level in sorted(bits, key=bits.__getitem__, reverse=True):
            bases[level] = size
            size += 1 << bits[level]
        channel_bits = bits_for(self.channels)
        ring = queue(pipe, name, band.word.range, 1, size << channel_bits)
        indices = Range(0, (1 << max(bits.values())) - 1)

        def address(at: int, index: Value) -> Value:
            def in_ring(level: LevelTiming) -> Value:
                return Cat(index[: bits[level]], Const(bases[level], bits_for(size))[bits[level] :])

            return Cat(self._now("channel", at)[:channel_bits], self._by_level(at, bits_for(size), in_ring))

        ring.write(
            address(stage, pipe.wire(f"{name}_head", written, indices)),
            [pipe.at(band.word, stage).value],
            pipe.at(self.laps.beat.valid, stage).value,
        )
        place = pipe.register(Word(read, indices, f"{name}_place", stage))
        return ring.read(address(stage + 1, place.value), stage + 1)[0]

    def _chosen(self, name: str, tree: decisions.Tree, taps: dict[int, Word], lag: int) -> Word:
        stage = max(self.pipe.stage_for(taps.values(), WIDE_MUX), self.laps.beat.valid.stage)

        def exists(position: int) -> Value:
            its_lag = lag - position // 2
            if position < 0:
                return self._has_begun(stage, its_lag)
            missing = self._now("missing", stage)
            return self._by_level(stage, 1, lambda level: at_most(missing, level.delay(its_lag)))

        source = next(iter(taps.values())).range
        value = selection.selected(tree, exists, lambda position: self.pipe.at(taps[position], stage).value)
        return Word(
            value,
            Range.union([decisions.range_of(tree, source), Range(0, 0)]),
            name,
            stage,
            WHOLE_STAGE,
        )

    def _mirrored(self, name: str, band: LaggedWord, lag: int, offset: int) -> Word:
        """An index walks along the block, and turns at its ends, however short it is.

        It starts `abs(offset)` spreads early. To look back, it turns once more when the results begin.
        """
        pipe, stage = self.pipe, self._stage_of(band)
        time, missing, warm = (self._now(tag, stage) for tag in ("time", "missing", "warm"))
        indices = self.laps.beat.tags["time"].range
        before, went_down = pipe.flop(f"{name}_index", indices), pipe.flop(f"{name}_went_down")
        at_the_start = pipe.wire(f"{name}_at_start", ~warm & (before == 0))
        at_the_end = pipe.wire(f"{name}_at_end", missing.any() & (before == (time - missing)[: len(time)]))
        turns: Value = Const(0)
        if offset < 0:
            turns = ~warm & self._by_level(stage, 1, lambda level: time == level.delay(lag) + 1)
        down = pipe.wire(f"{name}_down", Mux(went_down ^ turns, ~at_the_start, at_the_end))
        moved = Mux(at_the_start & at_the_end, before, Mux(down, before - 1, before + 1))
        walks = pipe.wire(f"{name}_walks", self._has_begun(stage, lag - abs(offset), later=1))
        index = pipe.wire(f"{name}_now", Mux(walks, moved, 0), indices)
        is_last_channel = self._now("channel", stage) == self.channels - 1
        time_ends = pipe.wire(f"{name}_moves", pipe.at(self.laps.beat.valid, stage).value & is_last_channel)
        self._keep_for_each_level(before, index, time_ends)
        self._keep_for_each_level(went_down, walks & down, time_ends)
        written = time - self._by_level(stage, len(time), lambda level: level.delay(band.lag))
        return self._through_ring(name, band, lag - band.lag + abs(offset), written, index)

    def _keep_for_each_level(self, state: Signal, value: Value, when: Value) -> None:
        """The laps pass a stage in a fixed order, so each level's state can go round in step with them."""
        value = Mux(when, value, state)
        for turn in range(1, len(self.levels)):
            flop = self.pipe.flop(f"{state.name}_turn{turn}", Range(0, (1 << len(state)) - 1))
            self.pipe.load(flop, value)
            value = flop
        self.pipe.load(state, value)
