"""Running a script in Amaranth's simulator."""

import itertools
import random
from collections.abc import Generator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from amaranth import Cat, ClockDomain, Module, Signal
from amaranth.sim import Simulator

from intlift.errors import CheckError
from intlift.rtl import Axi4Stream
from intlift.verify.script import (
    Batch,
    Progress,
    Trace,
    beat_count,
    decode,
    encode_with_junk,
    fields,
    word_bytes,
)

# The lowest bits of the driven word are the reset, `width`, `height` and `levels`.
_RESET = 1
_WIDTH, _HEIGHT, _LEVELS, _STREAMS = 1, 17, 33, 37


class _StreamEnd:
    """The source or the sink of one stream. Both wide words have its valid, ready and beat at `offset`."""

    def __init__(self, top: Axi4Stream, name: str, offset: int) -> None:
        self.name = name
        self.stream = top.streams[name]
        self.offset = offset
        self.inward = self.stream.direction == "in"
        self.bits = 8 * word_bytes(self.stream)
        self.can_stall = hasattr(top, f"{name}_tready")
        self.valid = False
        self.ready = True
        self.idle = False
        self.word = 0
        self.pause = 0
        self.held: int | None = None

    def start(self, batch: Batch, rng: np.random.Generator) -> None:
        beats = batch.beats[self.name].cut(slice(None))
        self.due = len(beats.last)
        self.pauses = beats.pause.tolist()
        self.valid = False
        self.pause = 0
        self.clocks: list[int] = []
        words: Any = encode_with_junk(self.stream, beats, rng) if self.inward else []
        self.words = [int.from_bytes(word.tobytes(), "little") for word in words]

    def drive(self, batch: Batch, clock: int, rng: random.Random) -> int:
        if clock % batch.burst == 0:
            self.idle = rng.random() < (batch.gaps if self.inward else batch.stalls)
        if not self.inward:
            self.ready = not self.can_stall or (not self.idle and (not batch.shy or self.held is not None))
            return self.ready << self.offset + 1
        if not self.valid:
            self.valid = not self.idle and not self.pause and len(self.clocks) < self.due
            self.word = self.words[len(self.clocks)] if self.valid else rng.getrandbits(self.bits)
        return (self.valid | self.word << 2) << self.offset

    def observe(self, seen: int, clock: int) -> bool:
        """Take in one clock. Returns whether the stream shows life."""
        seen >>= self.offset
        if self.inward:
            if self.valid and (seen & 2 or not self.can_stall):
                self.pause = self.pauses[len(self.clocks)]
                self.clocks.append(clock)
                self.valid = False
                return True
            if self.pause:
                self.pause -= 1
                return True
            return not self.valid and len(self.clocks) < self.due
        word = seen >> 2 & (1 << self.bits) - 1 if seen & 1 else None
        if self.held not in (None, word):
            raise CheckError(f"clock {clock}: {self.name} changed a beat before it was taken")
        self.held = None if self.ready else word
        if word is not None and self.ready:
            self.clocks.append(clock)
            self.words.append(word)
        return word is not None

    def record(self, trace: Trace) -> None:
        trace.clocks[self.name] = np.array(self.clocks, int)
        if not self.inward:
            raw = b"".join(word.to_bytes(self.bits // 8, "little") for word in self.words)
            trace.beats[self.name] = decode(
                self.name, self.stream, np.frombuffer(raw, np.uint8).reshape(-1, self.bits // 8)
            )


def _between_two_words(top: Axi4Stream) -> tuple[Module, list[_StreamEnd], Signal, Signal]:
    """The core between two wide signals, since every access from a testbench is slow."""
    ports, offset = [], _STREAMS
    for name in top.streams:
        ports.append(_StreamEnd(top, name, offset))
        offset += 2 + ports[-1].bits
    m, driven, observed = Module(), Signal(offset), Signal(offset)
    m.submodules.dut = top
    m.domains.sync = domain = ClockDomain()
    m.d.comb += domain.rst.eq(driven[0])
    if frames := hasattr(top, "width"):
        m.d.comb += [Cat(top.width, top.height).eq(driven[_WIDTH:_LEVELS]), observed[0].eq(top.error)]
    if hasattr(top, "levels"):
        m.d.comb += top.levels.eq(driven[_LEVELS:_STREAMS])
    for port in ports:
        handshake = [("tvalid", -2, 1), *([("tready", -1, 1)] if port.can_stall else [])]
        for name, low, width in [*handshake, *fields(port.stream, frames)]:
            signal, bits = (
                getattr(top, f"{port.name}_{name}"),
                slice(port.offset + 2 + low, port.offset + 2 + low + width),
            )
            m.d.comb += (
                signal.eq(driven[bits]) if port.inward != (name == "tready") else observed[bits].eq(signal)
            )
    return m, ports, driven, observed


def _play(
    batch: Batch, ports: list[_StreamEnd], rng: random.Random, trace: Trace
) -> Generator[int, int, None]:
    """Yields what to drive in each clock, and is sent what was seen at its end."""
    quiet = 0
    size = batch.columns << _WIDTH | batch.rows << _HEIGHT | batch.levels << _LEVELS
    for clock in itertools.count():
        seen = yield size | sum(port.drive(batch, clock, rng) for port in ports)
        quiet = 0 if sum(port.observe(seen, clock) for port in ports) else quiet + 1
        trace.error_clocks += seen & 1
        busy = any(len(port.clocks) < port.due for port in ports)
        if any(len(port.clocks) > port.due + batch.patience for port in ports):
            raise CheckError("the core's output does not end")
        if clock + 1 == batch.reset_after or (
            not batch.reset_after and quiet > (batch.patience if busy else batch.linger)
        ):
            break
    if batch.reset_after:
        yield size | _RESET
        seen = yield size
        for port in ports:
            port.held = None
            if not port.inward and seen >> port.offset & 1:
                raise CheckError(f"{port.name}_tvalid is high after a reset")


def simulate_amaranth(
    top: Axi4Stream, batches: Sequence[Batch], *, seed: int, vcd: Path | None, progress: Progress | None
) -> list[Trace]:
    m, ports, driven, observed = _between_two_words(top)
    traces = [Trace() for _ in batches]
    total = sum(beat_count(beats) for batch in batches for beats in batch.beats.values())

    def clocks() -> Generator[int, int, None]:
        rng, junk = random.Random(seed), np.random.default_rng(seed)
        for batch, trace in zip(batches, traces, strict=True):
            for port in ports:
                port.start(batch, junk)
            yield from _play(batch, ports, rng, trace)
            for port in ports:
                port.record(trace)
                port.clocks = []

    async def testbench(context: Any) -> None:
        script, seen = clocks(), None
        for count in itertools.count():
            try:
                context.set(driven, script.send(seen))  # type: ignore[arg-type]
            except StopIteration:
                return
            *_, seen = await context.tick().sample(observed)
            if progress and count % 256 == 0:
                finished = sum(len(clocks) for trace in traces for clocks in trace.clocks.values())
                progress(finished + sum(len(port.clocks) for port in ports), total)

    simulator = Simulator(m)
    simulator.add_clock(1e-8)
    simulator.add_testbench(testbench)
    with simulator.write_vcd(str(vcd)) if vcd else nullcontext():
        simulator.run()
    return traces
