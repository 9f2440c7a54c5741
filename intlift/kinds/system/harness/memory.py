"""A memory on an AXI4 bus that checks each burst, and streams that fill it or read it out."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import fifo
from amaranth.lib.memory import Memory

from intlift.spec.streams import Stream

_INCREMENTING = 0b01
_PAGE_BYTES = 4096
_QUEUED_BURSTS = 6


class Plane(NamedTuple):
    """`rows` rows of `length` coefficients, and the stream that carries them. `pins` has its signals."""

    rows: Value
    length: Value
    stream: Stream
    pins: Any


class FrameMemory:
    """It holds one frame of planes, one below the other. `address` and `stride` are in bytes.

    It has `room` coefficients of `bits` bits, from `address` on.
    """

    def __init__(
        self, m: Module, bits: int, room: int, address: Value, stride: Value, planes: Sequence[Plane]
    ) -> None:
        self._m, self._bits, self._address, self._stride, self._planes = m, bits, address, stride, planes
        self._shift = (bits // 8).bit_length() - 1
        m.submodules.frame = self._memory = Memory(shape=bits, depth=room, init=[])
        self.failed = Signal(name="memory_failed")
        # No burst is under way, and no answer is owed.
        self.quiet = Signal(name="memory_quiet")
        self.written = Signal(32, name="coefficients_written")

    @property
    def size(self) -> Value:
        first, *others = (plane.rows * plane.length for plane in self._planes)
        return sum(others, first)

    def _fail_if(self, condition: Value) -> None:
        with self._m.If(condition):
            self._m.d.sync += self.failed.eq(1)

    def _bursts(
        self, bus: Any, channel: str, word_bytes: int, die: Value
    ) -> tuple[Value, Value, Value, Signal]:
        """Returns whether a word is due, its place, whether it ends its burst, and a signal for its move."""
        m = self._m
        address, length, size, kind, valid, ready = (
            getattr(bus, channel + name) for name in ("addr", "len", "size", "burst", "valid", "ready")
        )
        request = Cat(address, length)
        m.submodules.bursts = queue = fifo.SyncFIFO(width=len(request), depth=_QUEUED_BURSTS)
        held, waiting = Signal(len(request), name="request_held"), Signal(name="request_waiting")
        m.d.comb += [ready.eq(queue.w_rdy & die), queue.w_en.eq(valid & ready), queue.w_data.eq(request)]
        m.d.sync += [held.eq(request), waiting.eq(valid & ~ready)]
        self._fail_if(waiting & (~valid | (request != held)))
        rows = sum((plane.rows for plane in self._planes[1:]), self._planes[0].rows)
        burst_bytes = (length + 1) * word_bytes
        is_legal = Cat(
            kind == _INCREMENTING,
            size == word_bytes.bit_length() - 1,
            (address & word_bytes - 1) == 0,
            (address & _PAGE_BYTES - 1) + burst_bytes <= _PAGE_BYTES,
            address >= self._address,
            address + burst_bytes <= self._address + rows * self._stride,
        ).all()
        self._fail_if(valid & ~is_legal)
        word, moves, is_last = (
            Signal(8, name="burst_word"),
            Signal(name="word_moves"),
            Signal(name="ends_burst"),
        )
        distance = Signal(32, name="word_distance")
        m.d.comb += [
            distance.eq(queue.r_data[: len(address)] - self._address + word * word_bytes),
            is_last.eq(word == queue.r_data[len(address) :]),
            queue.r_en.eq(moves & is_last),
        ]
        with m.If(moves):
            m.d.sync += word.eq(Mux(is_last, 0, word + 1))
        return queue.r_rdy, distance[self._shift :], is_last, moves

    def serve_writes(self, bus: Any, dice: Value, restart: Value) -> None:
        """`written` counts the coefficients since `restart`."""
        m, size = self._m, self._bits // 8
        is_due, place, is_last, moves = self._bursts(bus, "aw", len(bus.wstrb), dice[0])
        m.d.comb += [bus.wready.eq(is_due & dice[1]), moves.eq(bus.wvalid & bus.wready)]
        word = Cat(bus.wdata, bus.wstrb, bus.wlast)
        held, waiting = Signal(len(word), name="word_held"), Signal(name="word_waiting")
        m.d.sync += [held.eq(word), waiting.eq(bus.wvalid & ~bus.wready)]
        self._fail_if(waiting & (~bus.wvalid | (word != held)) | moves & (bus.wlast != is_last))
        used = []
        for lane in range(len(bus.wstrb) // size):
            strobes, port = bus.wstrb.word_select(lane, size), self._memory.write_port()
            m.d.comb += [port.addr.eq(place + lane), port.data.eq(bus.wdata.word_select(lane, self._bits))]
            m.d.comb += port.en.eq(moves & strobes[0])
            self._fail_if(moves & (strobes.any() != strobes.all()))
            used.append(port.en)
        count = Signal(range(len(used) + 1), name="coefficients_in_word")
        m.d.comb += count.eq(sum(Cat(flag, *[0] * len(count))[: len(count)] for flag in used))
        m.d.sync += self.written.eq(Mux(restart, 0, self.written + count))
        owed = Signal(8, name="answers_owed")
        answers = (owed != 0) & dice[2] & (~bus.bvalid | bus.bready)
        m.d.sync += [
            owed.eq(owed + (moves & is_last) - answers),
            bus.bvalid.eq(answers | bus.bvalid & ~bus.bready),
        ]
        m.d.comb += self.quiet.eq(~is_due & (owed == 0) & ~bus.bvalid & ~bus.awvalid & ~bus.wvalid)

    def serve_reads(self, bus: Any, dice: Value) -> None:
        m = self._m
        is_due, place, is_last, moves = self._bursts(bus, "ar", len(bus.rdata) // 8, dice[0])
        m.d.comb += moves.eq(is_due & dice[1] & (~bus.rvalid | bus.rready))
        ports = [self._memory.read_port() for _ in range(len(bus.rdata) // self._bits)]
        for lane, port in enumerate(ports):
            m.d.comb += [port.addr.eq(place + lane), port.en.eq(moves)]
        m.d.comb += [
            bus.rdata.eq(Cat(port.data for port in ports)),
            self.quiet.eq(~is_due & ~bus.rvalid & ~bus.arvalid),
        ]
        m.d.sync += bus.rvalid.eq(moves | bus.rvalid & ~bus.rready)
        with m.If(moves):
            m.d.sync += bus.rlast.eq(is_last)

    def stream_planes(self, start: Value) -> Signal:
        """From `start`, move each plane between its stream and the memory. Returns whether that goes on."""
        m, busy = self._m, Signal(name="streaming")
        number = Signal(range(len(self._planes) + 1), name="plane")
        row, column, row_place = (
            Signal(17, name="row"),
            Signal(17, name="column"),
            Signal(32, name="row_place"),
        )
        with m.If(start):
            m.d.sync += [busy.eq(1), number.eq(0), row_place.eq(0)]
        for index, plane in enumerate(self._planes):
            pins, slots = plane.pins, plane.stream.slots
            is_due, is_last = busy & (number == index), column + slots >= plane.length
            used = [column + slot < plane.length for slot in range(slots)]
            if plane.stream.direction == "in":
                m.d.comb += pins.tready.eq(is_due)
                for slot in range(slots):
                    port = self._memory.write_port()
                    m.d.comb += [
                        port.addr.eq(row_place + column + slot),
                        port.en.eq(is_due & pins.tvalid & used[slot]),
                    ]
                    m.d.comb += port.data.eq(pins.tdata.word_select(slot, self._bits))
            else:
                ports = [self._memory.read_port(domain="comb") for _ in range(slots)]
                m.d.comb += [port.addr.eq(row_place + column + slot) for slot, port in enumerate(ports)]
                m.d.comb += [
                    pins.tvalid.eq(is_due),
                    pins.tdata.eq(
                        Cat(Mux(flag, port.data, 0) for flag, port in zip(used, ports, strict=True))
                    ),
                    pins.tkeep.eq(Cat(flag.replicate(self._bits // 8) for flag in used)),
                    pins.tlast.eq(is_last),
                    pins.tuser.eq((row == 0) & (column == 0)),
                ]
            with m.If(pins.tvalid & pins.tready):
                m.d.sync += column.eq(column + slots)
                with m.If(is_last):
                    m.d.sync += [
                        column.eq(0),
                        row.eq(row + 1),
                        row_place.eq(row_place + self._stride[self._shift :]),
                    ]
                with m.If(is_last & (row + 1 == plane.rows)):
                    m.d.sync += [row.eq(0), number.eq(number + 1), busy.eq(index + 1 < len(self._planes))]
        return busy
