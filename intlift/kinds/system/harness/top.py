"""A core with its processor and its memory, behind the ports of a plain image core."""

import dataclasses
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from amaranth import Cat, ClockSignal, Const, Instance, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib import wiring

from intlift.kinds.system.harness.memory import FrameMemory, Plane
from intlift.kinds.system.harness.processor import Instruction, Processor
from intlift.kinds.system.kind import coefficient_type, coefficient_values, plain_spec
from intlift.kinds.system.registers import registers_of
from intlift.rtl import Axi4Stream
from intlift.rtl.verilog.writer import module_text
from intlift.spec.core import CoreSpec
from intlift.spec.ports import Port, stream_port

_START, _REPEAT = 1, 2
_IDLE, _ERROR = 1, 2
# Frames lie here in turn: a little below a boundary of 4 KB, and with each upper bit set in one of them.
_ADDRESSES = (0xAAAA_AF80, 0x5555_5F00)


def harness_ports(spec: CoreSpec) -> list[Port]:
    """The core's own streams. With a memory, the coefficients' streams carry its planes, row by row."""
    ports = []
    for port in plain_spec(spec).ports.values():
        if port.role == "coefficients" and spec.options.memory:
            assert port.stream is not None
            stored = {
                "value_bits": 8 * coefficient_type(spec).itemsize,
                "signed": coefficient_values(spec).signed,
            }
            stream = dataclasses.replace(port.stream, dest_bits=0, **stored)  # type: ignore[arg-type]
            ports.append(stream_port(port.role, stream, has_start=True, has_ready=True, planes=port.planes))
        else:
            ports.append(spec.ports.get(port.name, port))
    return ports


class Harness(wiring.Component):
    """Runs each frame that is offered on `design`, the core itself or the name of its Verilog module.

    The processor writes the settings, starts the frame, overwrites the settings, and reads every register
    once the frame has finished. `error` rises if an answer is wrong, or if the core breaks a rule of its
    buses or writes where it must not. The memory has room for frames of the `shapes`.
    """

    def __init__(self, spec: CoreSpec, design: Axi4Stream | str, shapes: Sequence[tuple[int, int]]) -> None:
        self._spec, self._design, self._shapes = spec, design, shapes
        self.ports = {port.name: port for port in harness_ports(spec)}
        self.streams = {name: port.stream for name, port in self.ports.items() if port.stream}
        flows = {"in": wiring.In, "out": wiring.Out}
        super().__init__(
            {pin.name: flows[pin.direction](pin.width) for port in self.ports.values() for pin in port.pins}
        )

    def verilog(self, name: str) -> str:
        """The module, to follow a testbench in its file."""
        about = "// A processor and a memory. `error` rises if the core breaks a rule of their buses."
        return f"\n{about}\n{module_text(self, name)}"

    def elaborate(self, platform: Any) -> Module:
        m, options = Module(), self._spec.options
        core, processor = self._core(m), Processor()
        frames = Signal(32, name="frames_run")
        noise = Signal(31, init=0x2545F491)
        m.d.sync += noise.eq(Cat(noise[20:28] ^ noise[23:], noise[:23]))
        # In one frame of three the memory never stalls, and in the next it mostly does.
        phase = Signal(range(3))
        dice = Mux(phase == 0, 0b111, Mux(phase == 1, noise[:3] & noise[3:6], noise[:3] | noise[3:6]))
        with m.If(processor.loop_ends):
            m.d.sync += [frames.eq(frames + 1), phase.eq(Mux(phase == 2, 0, phase + 1))]

        inputs = [name for name, stream in self.streams.items() if stream.direction == "in"]
        in_frame, begins, turn = Signal(), Signal(), Signal(2)
        settings = {name: Signal(32, name=f"frame_{name}") for name in ("width", "height", "levels")}
        with m.If(begins):
            m.d.sync += turn.eq(turn + 1)
            m.d.sync += [settings[name].eq(getattr(self, name, options.total_levels)) for name in settings]
        may_begin, memory, streaming = Const(1), None, Signal()
        if options.memory:
            memory = self._memory(m, settings, turn)
            if options.inverse:
                memory.serve_reads(_signals(core, self._spec.ports["m_axi"]), dice)
            else:
                memory.serve_writes(_signals(core, self._spec.ports["m_axi"]), dice, begins)
            m.d.comb += streaming.eq(memory.stream_planes(begins if options.inverse else processor.loop_ends))
            may_begin = ~streaming
        offered = Cat(getattr(self, f"{name}_tvalid") for name in inputs).any()
        m.d.comb += begins.eq(offered & processor.booted & ~in_frame & may_begin)
        m.d.sync += in_frame.eq(begins | in_frame & ~processor.loop_ends)
        self._join_streams(m, core, processor.booted)

        is_complete: Value = Const(1)
        if memory:
            is_complete = memory.quiet if options.inverse else memory.quiet & (memory.written == memory.size)
        # A core that reads its frames from memory would repeat at once, and so never be left alone.
        repeats = frames[0] & (not (options.memory and options.inverse))
        boot, loop = _program(settings, frames, core.irq, in_frame & ~streaming, is_complete, repeats)
        offsets = {register.name: register.offset for register in registers_of(options)}
        processor.run(m, _signals(core, self._spec.ports["s_axi"]), offsets, boot, loop, noise[4:8])
        m.d.comb += self.error.eq(processor.failed | (memory.failed if memory else 0))
        return m

    def _core(self, m: Module) -> Any:
        """An object with each of the core's pins."""
        if not isinstance(self._design, str):
            m.submodules.core = self._design
            return self._design
        pins = [pin for port in self._spec.ports.values() for pin in port.pins]
        wires = {pin.name: Signal(pin.width, name=f"dut_{pin.name}") for pin in pins}
        links = [(pin.direction[0], pin.name, wires[pin.name]) for pin in pins]
        m.submodules.dut = Instance(self._design, *links, i_aclk=ClockSignal(), i_aresetn=~ResetSignal())
        return SimpleNamespace(**wires)

    def _join_streams(self, m: Module, core: Any, booted: Value) -> None:
        """The inputs wait for the boot, since its refused frame would make the core drop them."""
        for port in (port for port in self._spec.ports.values() if port.stream):
            for pin in port.pins:
                outer, inner = getattr(self, pin.name), getattr(core, pin.name)
                source, sink = (outer, inner) if pin.direction == "in" else (inner, outer)
                waits = port.direction == "in" and pin.signal in ("tvalid", "tready")
                m.d.comb += sink.eq(source & booted if waits else source)

    def _memory(self, m: Module, settings: dict[str, Signal], turn: Value) -> FrameMemory:
        """Adds `address` and `stride` to the settings. Half of the frames have a gap after each row."""
        options, size = self._spec.options, coefficient_type(self._spec).itemsize
        word = (options.memory or 0) // 8
        planes = []
        for group, part in self._spec.parts.items() or [(None, plain_spec(self._spec))]:
            rows, columns = settings["height"][:16], settings["width"][:16]
            if group:
                rows = rows if group.row_parity is None else (rows + 1) >> 1
                columns = columns >> group.paired
            if options.pad:
                levels = settings["levels"][:4]
                down = Mux(levels < part.options.vertical_levels, levels, part.options.vertical_levels)
                rows, columns = (
                    (((side - 1)[:16] >> n) + 1) << n for side, n in ((rows, down), (columns, levels))
                )
            (port,) = (
                p
                for p in self.ports.values()
                if p.role == "coefficients" and p.planes == (group and group.name)
            )
            assert port.stream is not None
            sides = Signal(17, name=f"{port.name}_rows"), Signal(17, name=f"{port.name}_length")
            m.d.comb += [sides[0].eq(rows), sides[1].eq(columns * port.stream.components)]
            planes.append(Plane(*sides, port.stream, _signals(self, port)))
        longest = Mux(planes[0].length > planes[-1].length, planes[0].length, planes[-1].length)
        settings |= {name: Signal(32, name=f"frame_{name}") for name in ("address", "stride")}
        m.d.comb += settings["address"].eq(Mux(turn[0], *_ADDRESSES))
        m.d.comb += settings["stride"].eq((longest * size + word - 1 & -word) + Mux(turn[1], word, 0))
        room = max(self._room(rows, columns) for rows, columns in self._shapes)
        return FrameMemory(m, 8 * size, room, settings["address"], settings["stride"], planes)

    def _room(self, rows: int, columns: int) -> int:
        """At least the coefficients from a frame's first to its last, with the gaps between its rows."""
        options = self._spec.options
        padding = (2 << options.total_levels) * options.pad
        in_word = (options.memory or 0) // 8 // coefficient_type(self._spec).itemsize
        return (
            (rows + 1 + padding)
            * (1 + bool(options.sampling))
            * ((columns + padding) * options.components + 2 * in_word)
        )


def _signals(owner: Any, port: Port) -> SimpleNamespace:
    return SimpleNamespace(**{pin.signal: getattr(owner, pin.name) for pin in port.pins})


def _program(
    settings: dict[str, Signal], frames: Value, irq: Value, may_run: Value, is_complete: Value, repeats: Value
) -> tuple[list[Instruction], list[Instruction]]:
    """After a reset the width is 0, so the boot sees a frame refused."""
    boot = [
        Instruction("expect", "status", _IDLE, holds=~irq),
        Instruction("write", "control", _START),
        Instruction("await", "status", _IDLE | _ERROR),
        Instruction("expect", "interrupts", 0b10, holds=irq),
        Instruction("write", "status", _ERROR),
        Instruction("write", "interrupts", 0b11),
    ]
    loop = [
        Instruction("expect", "events", 0, after=may_run, holds=~irq),
        *(Instruction("write", name, value) for name, value in settings.items()),
        *(Instruction("expect", name, value) for name, value in settings.items()),
        Instruction("expect", "frames", frames),
        Instruction("write", "control", Mux(repeats, _REPEAT, _START)),
        Instruction("write", "control", 0),
        *(Instruction("write", name, ~value) for name, value in settings.items()),
        Instruction("await", "frames", frames + 1, holds=is_complete),
        Instruction("expect", "status", _IDLE),
        Instruction("expect", "events", 1, holds=irq),
        Instruction("write", "events", 1),
    ]
    return boot, loop
