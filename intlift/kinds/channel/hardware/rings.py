"""The rings in which an inverse channel core holds each band until the deeper levels have caught up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from amaranth import Cat, Mux, Signal, Value

from intlift.integer.delays import MUX
from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.jobs import Engine, Shape, bits_for
from intlift.kinds.channel.hardware.memories import BLOCK_BITS, RowAddresses, queue
from intlift.kinds.channel.hardware.single_port import has_single_port_ram
from intlift.kinds.channel.order import stages_allowed, waiting_highs
from intlift.rtl.datapath.comparisons import at_most
from intlift.rtl.datapath.pipeline import BIT, Pipeline, Word, word_in
from intlift.spec.core import CoreSpec, datapath_ranges, port_ranges

# A second memory rounds up to whole blocks too, so it has to save several.
_WORTH_A_MEMORY = 4 * BLOCK_BITS


@dataclass(frozen=True)
class Rings:
    """The room for one channel: `bands` words by `tdest`, and `results[n]` pairs from level `n + 1`.

    The bands lie in one memory, the deepest first. With `low_apart`, the low band has a memory of its own.
    """

    bands: Sequence[int]
    results: Sequence[int]
    low_apart: bool

    def places(self, band: int) -> range:
        first = sum(self.bands[band + 1 :]) + self.bands[0] * (not self.low_apart) if band else 0
        return range(first, first + self.bands[band])

    @property
    def rows(self) -> int:
        return self.places(1).stop

    @property
    def place_bits(self) -> int:
        return max(1, bits_for(max(self.bands[0], self.rows)))


def next_place(place: Signal, places: range) -> Value:
    return Mux(place == places[-1], places[0], place + 1)


def rings_for(spec: CoreSpec, shape: Shape, engine: Engine) -> Rings:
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
    is_pipelined = engine.fetches_odd is None
    pairs = [1 << bits_for(during(turnaround + 2 * levels, n + 1) + 3) for n in (0, 1)]
    # A slow engine has no results on their way: one pair is being read while the next is made.
    first, others = pairs if is_pipelined else (4, 2)
    bands = [during(turnaround + 2 * levels, levels) + 3, *highs]
    return Rings(bands, [first, *[others] * (levels - 1)], low_apart=is_pipelined)


@dataclass(frozen=True)
class Access:
    """A word's row and channel, at stage 0."""

    row: Value
    channel: Value


class BandMemory:
    """The memory of all the bands that `rings` puts into one."""

    def __init__(self, pipe: Pipeline, spec: CoreSpec, shape: Shape, rings: Rings, engine: Engine) -> None:
        self._pipe = pipe
        self._values = port_ranges(spec)[0]
        self._rows = RowAddresses(rings.rows, shape.channels, self._values.bits)
        is_long = self._rows.depth * self._values.bits > _WORTH_A_MEMORY
        self.single_port = (
            engine.single_port if is_long and has_single_port_ram(pipe.options.family) else None
        )
        # The finer bands are the longest and the narrowest, so only the first rows get the top bits.
        self._wide_rows, self._narrow = rings.rows, self._values
        most_saved, narrow = _WORTH_A_MEMORY, Range(-self._values.signed, 0)
        for level, proven in enumerate(datapath_ranges(spec), 1):
            narrow = Range.union([narrow, proven.passes[0].bands[1]])
            wide_rows = rings.places(level).start
            saved = (rings.rows - wide_rows) * shape.channels * (self._values.bits - narrow.bits)
            if saved > most_saved:
                most_saved, self._wide_rows, self._narrow = saved, wide_rows, narrow

    def word(self, read: Access, write: Access, word: Value, writes: Value) -> Word:
        """The word that is read. With a single port, it is undefined after a clock that `writes`."""
        pipe, rows, values, narrow = self._pipe, self._rows, self._values, self._narrow
        if self.single_port:
            address = rows.address(Mux(writes, write.row, read.row), Mux(writes, write.channel, read.channel))
            stored = word_in(self.single_port.for_bands(rows.depth, address, word, writes), values)
            return pipe.register(Word(stored, values, "band_word", 1))
        read_address = pipe.wire("band_read", rows.address(read.row, read.channel), Range(0, rows.depth - 1))
        write_address = pipe.wire(
            "band_write", rows.address(write.row, write.channel), Range(0, rows.depth - 1)
        )
        low_bits = queue(pipe, "bands", narrow, 1, rows.depth)
        low_bits.write(write_address, [word], writes)
        (low,) = low_bits.read(read_address, 0)
        if narrow == values or not self._wide_rows:
            return replace(low, value=word_in(low.value, values), range=values)
        tops = Range(0, (1 << values.bits - narrow.bits) - 1)
        top_bits = queue(pipe, "band_tops", tops, 1, rows.depth_of(self._wide_rows))
        top_bits.write(write_address, [word[narrow.bits :]], writes & at_most(write.row, self._wide_rows - 1))
        is_wide = Word(at_most(read.row, self._wide_rows - 1), BIT, "band_is_wide")

        def whole(wide: Value, bottom: Value, top: Value) -> Value:
            return word_in(Mux(wide, Cat(bottom, top), word_in(bottom, values)), values)

        return pipe.logic("band_word", values, MUX, whole, is_wide, low, *top_bits.read(read_address, 0))
