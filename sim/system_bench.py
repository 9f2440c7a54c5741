"""A cocotb bench for any core built with --control, --memory or --dma, on cocotbext-axi's bus models.

The folder of the core is in the environment variable CORE.
"""

import itertools
import json
import logging
import os
import random
from pathlib import Path

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext import axi

from intlift import verify

START, REPEAT = 1, 2
IDLE, ERROR = 1, 2
MEMORY_BYTES = 1 << 18
FILLER = 0xA5


def pauses(seed, share):
    rng = random.Random(seed)
    for _ in itertools.count():
        yield from [rng.random() < share] * rng.choice([1, 1, 1, 9])


class System:
    """The core with a model on each of its buses. They all stall for the share `stalls` of the time."""

    def __init__(self, dut, stalls):
        folder = Path(os.environ["CORE"])
        self.dut, self.spec = dut, verify.load_spec(folder)
        self.core, self.options = json.loads((folder / "core.json").read_text()), self.spec.options
        self.rng = np.random.default_rng(1)
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        clocked = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
        self.streams, channels = {}, []
        for name, stream in self.spec.streams.items():
            model = axi.AxiStreamSource if stream.direction == "in" else axi.AxiStreamSink
            self.streams[name] = model(axi.AxiStreamBus.from_prefix(dut, name), **clocked)
        if self.options.control:
            self.cpu = axi.AxiLiteMaster(axi.AxiLiteBus.from_prefix(dut, "s_axi"), **clocked)
            writes, reads = self.cpu.write_if, self.cpu.read_if
            channels += [
                writes.aw_channel,
                writes.w_channel,
                writes.b_channel,
                reads.ar_channel,
                reads.r_channel,
            ]
        if self.options.memory and self.options.inverse:
            self.ram = axi.AxiRamRead(axi.AxiReadBus.from_prefix(dut, "m_axi"), **clocked, size=MEMORY_BYTES)
            channels += [self.ram.ar_channel, self.ram.r_channel]
        elif self.options.memory:
            self.ram = axi.AxiRamWrite(
                axi.AxiWriteBus.from_prefix(dut, "m_axi"), **clocked, size=MEMORY_BYTES
            )
            channels += [self.ram.aw_channel, self.ram.w_channel, self.ram.b_channel]
        for seed, channel in enumerate([*self.streams.values(), *channels] if stalls else []):
            channel.set_pause_generator(pauses(seed, stalls))

    @classmethod
    async def after_reset(cls, dut, stalls=0.3):
        dut.aresetn.value = 0
        Clock(dut.aclk, 10, "ns").start()
        await ClockCycles(dut.aclk, 2)
        system = cls(dut, stalls)
        if not system.options.control:
            await system.write(width=1, height=1, levels=1)
        await ClockCycles(dut.aclk, 2)
        dut.aresetn.value = 1
        await ClockCycles(dut.aclk, 2)
        return system

    async def write(self, **values):
        """To the registers, or for a core without them, to its ports."""
        for name, value in values.items():
            if self.options.control:
                await self.cpu.write_dword(self.core["registers"][name], value)
            elif name in self.core["ports"]:
                getattr(self.dut, name).value = value

    async def read(self, name):
        return await self.cpu.read_dword(self.core["registers"][name])

    async def wait_for(self, name, value):
        while await self.read(name) != value:
            await ClockCycles(self.dut.aclk, 8)

    def frame(self, height, width, levels=None):
        return Frame(self, height, width, levels or self.options.total_levels)


class Frame:
    """Noise of the nearest legal size, its settings, and what each bus carries for it."""

    def __init__(self, system, height, width, levels):
        self.system, options = system, system.options
        width = min(width, options.max_width)
        if options.sampling:
            width, height = max(2, width - width % 2), height + height % 2 * (options.sampling == "bayer")
        depth = system.spec.ports_for("samples")[0].stream.components
        self.pixels = system.rng.integers(
            *options.samples, (height, width, depth)[: 2 + (depth > 1)], endpoint=True
        )
        self.contents = verify.expected(system.spec, self.pixels, levels=levels if options.shared else None)
        self.settings = {"width": width, "height": height, "levels": levels}
        if options.memory:
            planes = self.contents["m_axi"] if options.sampling else [self.contents["m_axi"]]
            rows, word = [row.tobytes() for plane in planes for row in plane], options.memory // 8
            stride = (-(-max(map(len, rows)) // word) + int(system.rng.integers(3))) * word
            # A little below a boundary of 4 KB, which no burst may cross.
            address = 4096 - word * int(system.rng.integers(4))
            self.settings |= {"address": address, "stride": stride}
            self.memory = bytearray([FILLER]) * MEMORY_BYTES
            for number, row in enumerate(rows):
                start = address + number * stride
                self.memory[start : start + len(row)] = row

    def packets(self, name):
        """Each as its bytes and its `tdest`."""
        stream, content = self.system.spec.streams[name], self.contents[name]
        if stream.whole_frames:
            return [(content.astype(f"<i{stream.slot_bits // 8}").tobytes(), 0)]
        if not stream.dest_bits:
            return [(stream.to_bytes(row), 0) for row in content]
        order = self.system.spec.row_order(
            len(self.pixels), len(content), self.system.spec.ports[name].planes
        )
        return [(stream.to_bytes(content[level - 1][row]), level) for level, row in order]

    def send(self, change=lambda packets: packets):
        system = self.system
        if system.options.memory:
            system.ram.write(0, self.memory if system.options.inverse else bytes([FILLER]) * MEMORY_BYTES)
        for name, stream in system.spec.streams.items():
            for number, (data, dest) in enumerate(
                change(self.packets(name)) if stream.direction == "in" else []
            ):
                lanes = system.streams[name].byte_lanes
                start = [int(number == 0)] * lanes + [0] * len(data)
                system.streams[name].send_nowait(
                    axi.AxiStreamFrame(data, tdest=dest, tuser=start[: len(data)])
                )

    async def receive(self, *, check=True):
        system = self.system
        for name, stream in system.spec.streams.items():
            for data, dest in self.packets(name) if stream.direction == "out" else []:
                packet = await system.streams[name].recv()
                assert len(packet.tdata) == len(data) and (packet.tdest or 0) == dest
                used = len(data) if stream.has_keep else self.pixels[0].size * stream.slot_bits // 8
                assert not check or packet.tdata[:used] == data[:used]

    def check_memory(self):
        """No other byte is written."""
        if self.system.options.memory:
            assert self.system.ram.read(0, MEMORY_BYTES) == self.memory

    async def run(self, *, control=START, change=lambda packets: packets, check=True):
        """With `control` at 0, the core must be set to repeat."""
        system = self.system
        await system.write(**self.settings)
        finished = await system.read("frames") if system.options.control else 0
        self.send(change)
        if control:
            await system.write(control=control)
        await self.receive(check=check)
        if system.options.control:
            await system.wait_for("frames", finished + 1)
        else:
            await ClockCycles(system.dut.aclk, 60)
        if check:
            self.check_memory()


def test(*, needs="max_width"):
    """A test of the cores that have this option."""
    is_for_this_core = (
        getattr(verify.load_spec(os.environ["CORE"]).options, needs) if "CORE" in os.environ else True
    )
    return cocotb.test(timeout_time=1, timeout_unit="ms", skip=not is_for_this_core)


@test()
async def frames_of_many_sizes(dut):
    system = await System.after_reset(dut)
    built = system.options.total_levels
    levels = itertools.cycle(range(built, 0, -1) if system.options.runtime_levels else [built])
    for shape in [(5, 13), (1, 1), (2, 2), (1, 6), (7, 1), (9, 4), (3, 1000)]:
        await system.frame(*shape, next(levels)).run()
        if system.options.control:
            assert [await system.read("status"), await system.read("control"), dut.irq.value] == [IDLE, 0, 0]
        else:
            assert not dut.error.value


@test(needs="control")
async def settings_are_taken_when_a_frame_starts(dut):
    system = await System.after_reset(dut)
    frame = system.frame(6, 9)
    await system.write(**frame.settings)
    frame.send()
    await ClockCycles(dut.aclk, 100)
    assert [await system.read("status"), await system.read("frames")] == [IDLE, 0]
    await system.write(interrupts=1, control=START, **dict.fromkeys(frame.settings, 0xFFFF_FFFF))
    await frame.receive()
    await system.wait_for("frames", 1)
    frame.check_memory()
    assert [await system.read("status"), await system.read("events"), dut.irq.value] == [IDLE, 1, 1]
    await system.write(events=1)
    assert [await system.read("events"), dut.irq.value] == [0, 0]


@test(needs="control")
async def repeat_runs_frame_after_frame(dut):
    system = await System.after_reset(dut, stalls=0)
    frame = system.frame(4, 7)
    await system.write(**frame.settings)
    for _ in range(3):
        frame.send()
    await system.write(control=REPEAT)
    for _ in range(3):
        await frame.receive()
    if not (system.options.memory and system.options.inverse):
        await system.wait_for("frames", 3)
        await system.frame(3, 4).run(control=0)
    await system.write(control=0)
    await system.wait_for("status", IDLE)


@test(needs="control")
async def bad_settings_are_refused(dut):
    system = await System.after_reset(dut, stalls=0)
    options, frame = system.options, system.frame(4, 8)
    bad = [
        ("width", 0),
        ("width", options.max_width + 1),
        ("width", 65536 + 8),
        ("height", 0),
        ("height", 65536),
    ]
    bad += [("levels", 0), ("levels", options.total_levels + 1), *[("width", 3)] * bool(options.sampling)]
    if options.memory:
        word = options.memory // 8
        bad += [("stride", 0), ("stride", 1 << 31), ("address", (1 << 32) - word)]
        bad += [(name, frame.settings[name] + word // 2) for name in ("address", "stride") if word > 1]
    for name, value in bad:
        await system.write(**frame.settings | {name: value}, control=START)
        await ClockCycles(dut.aclk, 60)
        assert await system.read("status") == IDLE | ERROR
        assert dut.irq.value and await system.read("frames") == 0
        frame.send()
        for stream in system.streams.values():
            await (stream.wait() if isinstance(stream, axi.AxiStreamSource) else ClockCycles(dut.aclk, 4))
        await system.write(status=ERROR)
    await frame.run()
    assert [await system.read("status"), dut.irq.value] == [IDLE, 0]


def _doubled(packets):
    return [(packets[0][0] * 9, packets[0][1]), *packets[1:]]


def _halved(packets):
    return [(packets[0][0][: len(packets[0][0]) // 8], packets[0][1]), *packets[1:]]


@test()
async def a_bad_frame_spoils_no_other(dut):
    system = await System.after_reset(dut)
    if not any(stream.direction == "in" for stream in system.spec.streams.values()):
        return
    if system.options.inverse and not system.options.control:
        return
    for change in (_doubled, _halved):
        await system.frame(4, 16).run(change=change, check=False)
        await ClockCycles(dut.aclk, 600)
        assert await system.read("status") == IDLE | ERROR if system.options.control else dut.error.value
        await system.write(status=ERROR)
        await system.frame(5, 7).run()
        assert await system.read("status") == IDLE if system.options.control else not dut.error.value


@test(needs="control")
async def a_frame_that_is_cut_short_ends_when_the_next_comes(dut):
    system = await System.after_reset(dut)
    if not any(
        stream.direction == "in" and not stream.whole_frames for stream in system.spec.streams.values()
    ):
        return
    frame = system.frame(24, 6)
    await system.write(**frame.settings, control=REPEAT)
    frame.send(lambda packets: packets[:-1])
    frame.send()
    await frame.receive(check=False)
    await frame.receive()
    await system.wait_for("frames", 2)
    frame.check_memory()
    assert await system.read("status") == IDLE | ERROR


@test(needs="memory")
async def a_bus_error_sets_status_and_nothing_hangs(dut):
    system = await System.after_reset(dut)
    # cocotbext-axi answers SLVERR where its memory raises an exception.
    access = "_read" if system.options.inverse else "_write"
    working, count = getattr(system.ram, access), itertools.count()

    async def failing_once(*arguments):
        if next(count) == 2:
            raise OSError("a planted bus error")
        return await working(*arguments)

    setattr(system.ram, access, failing_once)
    await system.frame(6, 12).run(check=False)
    assert [await system.read("status"), dut.irq.value] == [IDLE | ERROR, 1]
    await system.frame(6, 12).run()
    assert await system.read("status") == IDLE | ERROR
    await system.write(status=ERROR)
    assert [await system.read("status"), dut.irq.value] == [IDLE, 0]


@test(needs="memory")
async def a_coefficient_that_is_too_large_sets_status(dut):
    system = await System.after_reset(dut)
    dtype = np.dtype(system.core["memory"]["dtype"])
    if not system.options.inverse or system.core["memory"]["value_bits"] == 8 * dtype.itemsize:
        return
    frame = system.frame(2, 2)
    start = frame.settings["address"]
    frame.memory[start : start + dtype.itemsize] = np.array(np.iinfo(dtype).max, dtype).tobytes()
    await frame.run(check=False)
    assert await system.read("status") == IDLE | ERROR
