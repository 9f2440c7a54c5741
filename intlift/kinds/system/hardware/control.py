"""Starting and finishing frames as the registers ask."""

from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from intlift import limits
from intlift.kinds.system.hardware.registers import Registers
from intlift.kinds.system.registers import registers_of
from intlift.rtl.datapath.comparisons import at_most
from intlift.rtl.streams.signature import member_of
from intlift.spec.options import CoreOptions
from intlift.spec.ports import ADDRESS_BITS, SIZE_BITS, register_port

# The registered stages that work out the planes' sizes from the settings.
SETTLING_CLOCKS = 4


class Control(wiring.Component):
    """The registers, and one frame at a time. The settings on its outputs change only between frames.

    | state | what it does | it ends |
    |---|---|---|
    | idle | takes the settings | on `start`, or with `repeat` once a frame is `offered` |
    | settle | lets all that follows from the settings settle | after `SETTLING_CLOCKS`, with `prepare` |
    | check | refuses settings that are out of range, or do not `suit` | once all is `prepared` |
    | launch | raises `launch` | after a clock |
    | run | | once all is `done`, with `finish` |
    | rest | lets the core's sequencer come to its end, since it still reads `levels` | after some clocks |

    After a refusal `discard` is high until the next write, so that the frame does not block its source.
    """

    def __init__(self, options: CoreOptions) -> None:
        self._options = options
        settings = {"width": SIZE_BITS, "height": SIZE_BITS, "levels": options.total_levels.bit_length()}
        if options.memory:
            settings |= {"address": ADDRESS_BITS, "stride": ADDRESS_BITS}
        self._settings = list(settings)
        super().__init__({
            "bus": member_of(register_port()),
            **{name: Out(bits) for name, bits in settings.items()},
            **dict.fromkeys(("irq", "prepare", "launch", "finish", "discard"), Out(1)),
            **dict.fromkeys(("offered", "done", "fault"), In(1)),
            **dict.fromkeys(("prepared", "suit"), In(1, init=1)),
        })  # fmt: skip

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        options = self._options
        m.submodules.registers = registers = Registers(registers_of(options))
        wiring.connect(m, wiring.flipped(self.bus), registers.bus)
        rest = 4 * options.total_levels + 8 if options.runtime_levels else 0
        clocks = Signal(range(max(rest, SETTLING_CLOCKS) + 1))
        in_range, refused, rewritten = Signal(), Signal(), Signal()
        frames = Signal.like(registers.frames, name="frame_count")
        m.d.sync += clocks.eq(clocks - 1)
        with m.If(registers.written):
            m.d.sync += [self.discard.eq(0), rewritten.eq(1)]
        with m.FSM(name="frame") as fsm:
            with m.State("idle"), m.If(registers.start | registers.repeat & self.offered & ~self.discard):
                m.d.comb += registers.clear_start.eq(1)
                m.d.sync += [getattr(self, name).eq(getattr(registers, name)) for name in self._settings]
                m.d.sync += [in_range.eq(self._in_range(registers)), clocks.eq(SETTLING_CLOCKS - 1)]
                m.d.sync += [self.discard.eq(0), rewritten.eq(registers.written)]
                m.next = "settle"
            with m.State("settle"), m.If(clocks == 0):
                m.d.comb += self.prepare.eq(1)
                m.next = "check"
            with m.State("check"), m.If(self.prepared):
                with m.If(in_range & self.suit):
                    m.next = "launch"
                with m.Else():
                    m.d.comb += refused.eq(1)
                    # A write since the settings were taken may have mended them.
                    m.d.sync += self.discard.eq(~rewritten & ~registers.written)
                    m.next = "idle"
            with m.State("launch"):
                m.d.comb += self.launch.eq(1)
                m.next = "run"
            with m.State("run"), m.If(self.done):
                m.d.comb += self.finish.eq(1)
                m.d.sync += [frames.eq(frames + 1), clocks.eq(rest)]
                m.next = "rest"
            with m.State("rest"), m.If(clocks == 0):
                m.next = "idle"
        m.d.comb += [
            registers.idle.eq((fsm.ongoing("idle") | fsm.ongoing("rest")) & ~registers.start),
            registers.frames.eq(frames),
            registers.set_finished.eq(self.finish),
            registers.set_error.eq(self.fault | refused),
        ]
        m.d.sync += self.irq.eq(
            registers.on_finished & registers.finished | registers.on_error & registers.error
        )
        return m

    def _in_range(self, registers: Registers) -> Value:
        options = self._options
        tests = [
            registers.width.any() & at_most(registers.width, options.max_width or 0),
            registers.height.any() & at_most(registers.height, limits.CORE_HEIGHT),
            registers.levels.any() & at_most(registers.levels, options.total_levels)
            if options.runtime_levels
            else registers.levels == options.total_levels,
        ]
        if options.memory:
            byte_bits = (options.memory // 8).bit_length() - 1
            tests += [~registers.address[:byte_bits].any(), ~registers.stride[:byte_bits].any()]
        return Cat(tests).all()
