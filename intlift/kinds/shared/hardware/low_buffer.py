"""The buffer between two levels of a shared core. It holds one row of the low band."""

from collections.abc import Sequence
from dataclasses import replace

from amaranth import Cat, Mux, Value

from intlift.integer.delays import MUX, WHOLE_STAGE
from intlift.integer.ranges import Range
from intlift.rtl.datapath.blocks import Ram
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word, word_in
from intlift.rtl.frames.sequencer import SharedLevels


class LowBuffer:
    """One level's turn writes the row, and the next level's turn reads it.

    The low band is every other pixel, so one side has half a beat where the other has a whole one. Each half
    of a beat therefore has a memory of its own. A turn begins only when its whole row is here, so neither
    side needs a handshake. A forward turn overwrites words that it has read. An inverse turn writes faster
    than it reads, so odd and even levels use two regions.
    """

    def __init__(self, pipe: Pipeline, layout: SharedLevels, values: Range, components: int) -> None:
        self._pipe = pipe
        self._inverse = layout.schedule.inverse
        self._beats = layout.beats_in_row(1)
        depth = layout.beats_in_row(2)
        self._place_bits = max(1, (depth - 1).bit_length())
        self._has_regions = self._inverse and layout.schedule.levels > 2
        if self._has_regions:
            depth = (1 << self._place_bits) + layout.beats_in_row(3)
        pipe.section = "low band"
        count = max(1, layout.lanes // 2) * components
        self._halves = [Ram(pipe, f"low{n}", values, count, depth) for n in range(min(2, layout.lanes))]

    def _counted(self, name: str, beat: BeatWords, stage: int) -> Value:
        """The number of the beat at this stage, in its row."""
        pipe = self._pipe
        count = pipe.flop(name, Range(0, max(3, self._beats - 1)), reset=True)
        pipe.load(count, Mux(pipe.at(beat.last, stage).value, 0, count + 1), pipe.at(beat.valid, stage).value)
        return count

    def _address(self, place: Value, odd_level: Value) -> Value:
        place = word_in(place, Range(0, (1 << self._place_bits) - 1))
        return Cat(place, odd_level) if self._has_regions else place

    def read(self, beat: BeatWords) -> list[Word]:
        """The pixels for the beat at stage 0: all of them, or in an inverse core the even ones."""
        pipe = self._pipe
        count = self._counted("low_read", beat, 0)
        address = self._address(count[1:] if self._inverse else count, ~beat.tags["level"].value[0])
        halves = [half.read(address, 0) for half in self._halves]
        if not self._inverse or len(halves) == 1:
            return [word for half in halves for word in half]
        second = Word(count[0], BIT, "low_second")
        return [
            pipe.logic(f"low_lane{n}", first.range, MUX, Mux, second, other, first)
            for n, (first, other) in enumerate(zip(*halves, strict=True))
        ]

    def write(self, beat: BeatWords) -> Value:
        """Keeps the rows that are tagged `gives_low`. Returns the clock in which one is complete."""
        pipe = self._pipe
        pipe.section = "low band"
        lanes: Sequence[Word] = beat.lanes if self._inverse else beat.even_pixels().lanes
        wanted = pipe.logic("low_valid", BIT, MUX, Value.__and__, beat.valid, beat.tags["gives_low"])
        beat = replace(beat, valid=replace(wanted, reset=True))
        stage = pipe.stage_for([*lanes, beat.valid, beat.last, beat.tags["level"]], WHOLE_STAGE)
        values = [pipe.at(word, stage).value for word in lanes]
        valid = pipe.at(beat.valid, stage).value
        count = self._counted("low_write", beat, stage)
        address = self._address(
            count if self._inverse else count[1:], pipe.at(beat.tags["level"], stage).value[0]
        )
        size = len(values) // len(self._halves)
        for n, half in enumerate(self._halves):
            if self._inverse:
                half.write(address, values[n * size : (n + 1) * size], valid)
            else:
                half.write(address, values, valid & (count[0] == n))
        return valid & pipe.at(beat.last, stage).value
