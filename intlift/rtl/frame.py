"""The 2-D cores. Each level is a pipeline with its own sequencer and its own stall."""

from dataclasses import replace

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import stream, wiring

from intlift import limits
from intlift.catalog.schemes import Wavelet
from intlift.integer.ranges import Range
from intlift.rtl import window
from intlift.rtl.base import Core, cost_of
from intlift.rtl.chain import chain_of
from intlift.rtl.columns import lift_columns
from intlift.rtl.handshake import fork, leaving, payload_of, stream_signature
from intlift.rtl.intake import Intake
from intlift.rtl.pipeline import BIT, MUX, Beat, Cost, Pipeline, Word, shape_of
from intlift.rtl.raster import SHORTEST_ROW, Raster, Size
from intlift.rtl.rows import lift_rows
from intlift.spec.core import ranges_of
from intlift.spec.options import CoreOptions

_SIZE_BITS = limits.CORE_HEIGHT.bit_length()


class _FrameCore(Core):
    _inverse: bool

    def __init__(
        self,
        wavelet: Wavelet,
        *,
        bits: int,
        max_width: int,
        levels: int = 1,
        signed: bool = True,
        samples_per_clock: int = 2,
        adders_per_stage: int = 1,
        dsp: bool = False,
    ) -> None:
        options = CoreOptions(
            bits=bits,
            signed=signed,
            inverse=self._inverse,
            samples_per_clock=samples_per_clock,
            adders_per_stage=adders_per_stage,
            dsp=dsp,
            max_width=limits.whole_number("max_width", max_width, 1, limits.CORE_WIDTH),
            levels=levels,
        )
        size = wiring.In(_SIZE_BITS)
        super().__init__(wavelet, options, width=size, height=size, error=wiring.Out(1))

    @property
    def latency_rows(self) -> int:
        """How many of its own rows each level's output lags behind its input."""
        return cost_of(self).latency_rows

    def _rasters(self, m: Module, cost: Cost) -> list[Raster]:
        options = self.spec.options
        last_column, last_row = Signal(_SIZE_BITS, name="last_column"), Signal(_SIZE_BITS, name="last_row")
        legal = Signal(name="legal_size")
        m.d.comb += [
            last_column.eq(self.width - 1),
            last_row.eq(self.height - 1),
            legal.eq(self.width.any() & (self.width <= options.max_width) & self.height.any()),
        ]
        return [
            Raster(Pipeline(m, options, cost, f"l{level}_"), Size(last_column, last_row, legal), level)
            for level in range(1, options.levels + 1)
        ]

    def _low_band(self, level: int) -> stream.Interface:
        """The stream inside the core that carries the input of `level`."""
        values = Range(
            *(end >> self.spec.scheme.level_shift for end in ranges_of(self.spec)[level - 1][0].input)
        )
        signature = stream_signature(shape_of(values), self.spec.options.lanes(level), frames=True)
        return signature.create(path=(f"ll{level - 1}",))

    def _level(self, raster: Raster, intakes: list[Intake], lanes: list[Word], ready: Signal) -> Beat:
        """Both passes of a level, up to its skid register."""
        pipe, scheme, cost = raster.pipe, self.spec.scheme, raster.pipe.cost
        axes = ["column", "row"] if scheme.axis_order == "columns-first" else ["row", "column"]
        passes = list(zip(axes, ranges_of(self.spec)[raster.level - 1], strict=True))
        beat = self._enter_level(raster.beat(lanes))
        for axis, proven in passes[::-1] if self._inverse else passes:
            chain = chain_of(scheme, proven, self._inverse, f"{axis}_")
            if axis == "row":
                beat = lift_rows(pipe, chain, beat)
            else:
                beat, cost.latency_rows, cost.memory_words = lift_columns(
                    pipe, chain, beat, raster.beats_in_row
                )
        pipe.m.d.comb += raster.step.eq(window.all_of([intake.satisfied for intake in intakes]))
        cost.shortest_row = max(cost.shortest_row, SHORTEST_ROW)
        raster.drive(cost.latency_rows, cost.shortest_row)
        for intake in intakes:
            # Only the user's streams have a `last` to check. Those between levels go by the count.
            outside = intake is intakes[0] and (self._inverse or raster.level == 1)
            intake.drive(alone=len(intakes) == 1, check_last=outside)
        beat = leaving(pipe, self._leave_level(pipe, beat), ready)
        if raster.level == 1:
            cost.latency = beat.valid.stage + 1
        return beat


class Forward2D(_FrameCore):
    """`levels` levels of the transform of frames that arrive row by row on `i`.

    `o_l1`, `o_l2`, ... each carry one level's whole image in place. `width` and `height` change only
    while the core is empty. `error` rises when `last` or `start` disagrees with them, and falls when
    the next good frame begins. See `stream_signature` for the payload.
    """

    _inverse = False

    def _build(self, m: Module, cost: Cost, platform: object) -> None:
        source = self.i
        for level, raster in enumerate(self._rasters(m, cost), 1):
            port, ready = getattr(self, f"o_l{level}"), Signal(name=f"l{level}_ready")
            intake = Intake(raster, "in", source)
            beat = self._level(raster, [intake], intake.lanes, ready)
            m.d.comb += port.payload.eq(payload_of(beat, port))
            if level == 1:
                m.d.comb += self.error.eq(intake.error)
            if level == self.spec.options.levels:
                m.d.comb += [port.valid.eq(beat.valid.value), ready.eq(port.ready)]
                break
            source = self._low_band(level + 1)
            low = replace(beat, lanes=beat.lanes[::2], keep=beat.keep[::2])
            m.d.comb += source.payload.eq(payload_of(low, source))
            fork(raster.pipe, beat.valid.value, [(port, Const(1)), (source, beat.tags["low"].value)], ready)


class Inverse2D(_FrameCore):
    """Undoes `Forward2D`: its streams in on `i_l1`, `i_l2`, ..., and frames out on `o`.

    LL slots are ignored on all but the deepest level. `bits` is the width of the original samples.
    """

    _inverse = True

    def _build(self, m: Module, cost: Cost, platform: object) -> None:
        sink, levels, errors = self.o, self.spec.options.levels, []
        for level, raster in enumerate(self._rasters(m, cost), 1):
            intakes = [Intake(raster, "in", getattr(self, f"i_l{level}"), counted=levels > 1)]
            lanes, deeper = list(intakes[0].lanes), None
            errors.append(intakes[0].error)
            if level < levels:
                deeper = self._low_band(level + 1)
                low = ~raster.odd_row & ~raster.address[0] if raster.lanes == 1 else ~raster.odd_row
                intakes.append(Intake(raster, "ll", deeper, only=low))
                lanes[::2] = [
                    raster.pipe.logic(
                        own.name, Range.union([own.range, ll.range]), MUX, Mux, Word(low, BIT, "low"), ll, own
                    )
                    for ll, own in zip(intakes[1].lanes, lanes[::2], strict=True)
                ]
            beat = self._level(raster, intakes, lanes, sink.ready)
            m.d.comb += [sink.valid.eq(beat.valid.value), sink.payload.eq(payload_of(beat, sink))]
            sink = deeper
        m.d.comb += self.error.eq(Cat(errors).any())
