"""An AXI4-Lite master that runs a fixed program."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

from amaranth import Module, Signal, Value


class Instruction(NamedTuple):
    """It begins once `after` is high. "expect" fails unless the register has `value`, and "await" polls it.

    When "expect" or "await" ends, `holds` must be high too.
    """

    action: Literal["write", "expect", "await"]
    register: str
    value: Value | int
    after: Value | int = 1
    holds: Value | int = 1


class Processor:
    """Runs `boot` once after a reset, and then `loop` for ever. `bus` has the slave's signals by name.

    `dice` are random bits. They hold back each channel, but for no more than a few clocks.
    """

    def __init__(self) -> None:
        self.failed = Signal(name="registers_failed")
        self.booted = Signal()
        self.loop_ends = Signal()

    def run(
        self,
        m: Module,
        bus: Any,
        offsets: Mapping[str, int],
        boot: Sequence[Instruction],
        loop: Sequence[Instruction],
        dice: Value,
    ) -> None:
        program = [*boot, *loop]
        counter = Signal(range(len(program)), name="program_counter")
        writes, polls, may_begin, holds = (Signal(name=n) for n in ("writes", "polls", "may_begin", "holds"))
        value, address = Signal.like(bus.wdata, name="operand"), Signal.like(bus.awaddr, name="register")
        with m.Switch(counter):
            for number, each in enumerate(program):
                with m.Case(number):
                    m.d.comb += [writes.eq(each.action == "write"), polls.eq(each.action == "await")]
                    m.d.comb += [may_begin.eq(each.after), holds.eq(each.holds)]
                    m.d.comb += [value.eq(each.value), address.eq(offsets[each.register])]
        busy, begins, answered, ends = (Signal(name=n) for n in ("busy", "begins", "answered", "ends"))
        m.d.comb += [
            begins.eq(~busy & may_begin),
            answered.eq(bus.bvalid & bus.bready | bus.rvalid & bus.rready),
            ends.eq(answered & (~polls | (bus.rdata == value))),
            self.loop_ends.eq(ends & (counter == len(program) - 1)),
            self.booted.eq(counter >= len(boot)),
            *(bus.awaddr.eq(address), bus.araddr.eq(address), bus.wdata.eq(value), bus.wstrb.eq(0b1111)),
        ]
        m.d.sync += busy.eq(begins | busy & ~answered)
        for number, channel in enumerate(("aw", "w", "ar")):
            valid, ready = getattr(bus, f"{channel}valid"), getattr(bus, f"{channel}ready")
            is_due, delayed = begins & (writes != (channel == "ar")), Signal(name=f"{channel}_delayed")
            m.d.sync += [
                delayed.eq(is_due & dice[number]),
                valid.eq(is_due & ~dice[number] | delayed | valid & ~ready),
            ]
        for ready in (bus.bready, bus.rready):
            m.d.sync += ready.eq(~ready | dice[3])
        with m.If(self.loop_ends):
            m.d.sync += counter.eq(len(boot))
        with m.Elif(ends):
            m.d.sync += counter.eq(counter + 1)
        wrong_answer = bus.bvalid & (~busy | ~writes | bus.bresp.any()) | bus.rvalid & (
            ~busy | writes | bus.rresp.any()
        )
        wrong_value = ends & ~writes & ((bus.rdata != value) | ~holds)
        m.d.sync += self.failed.eq(self.failed | wrong_answer | wrong_value)
