"""An AXI4-Lite slave for a list of declared registers."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from intlift.rtl.streams.signature import member_of
from intlift.spec.ports import register_port
from intlift.spec.registers import Field, Register


class Registers(wiring.Component):
    """Each field is a port of its name: an input if it is read-only, and else an output.

    A request also has the input `clear_NAME`, and a flag `set_NAME`. Setting wins over clearing. `written`
    is high for a clock with each write. An address with no register reads as 0, and ignores writes.
    """

    def __init__(self, registers: Sequence[Register]) -> None:
        self._registers = registers
        members = {"bus": member_of(register_port()), "written": Out(1)}
        for field in (field for register in registers for field in register.fields):
            members[field.name] = (In if field.access == "read-only" else Out)(field.bits, init=field.reset)
            if field.access in ("request", "flag"):
                members[f"{'clear' if field.access == 'request' else 'set'}_{field.name}"] = In(1)
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.bus
        # A write's address and data are taken together, once both are on offer.
        m.d.sync += [
            self.written.eq(bus.awvalid & bus.wvalid & ~self.written & ~bus.bvalid),
            bus.bvalid.eq(self.written | bus.bvalid & ~bus.bready),
            bus.rvalid.eq(Mux(bus.rvalid, ~bus.rready, bus.arvalid)),
        ]
        m.d.comb += [bus.awready.eq(self.written), bus.wready.eq(self.written), bus.arready.eq(~bus.rvalid)]
        for register in self._registers:
            chosen = Signal(name=f"writes_{register.name}")
            m.d.comb += chosen.eq(self.written & (bus.awaddr[2:] == register.offset >> 2))
            for field in register.fields:
                self._store(m, field, chosen)
        with m.If(bus.arvalid & bus.arready), m.Switch(bus.araddr[2:]):
            for register in self._registers:
                with m.Case(register.offset >> 2):
                    m.d.sync += bus.rdata.eq(self._value_of(register))
            with m.Default():
                m.d.sync += bus.rdata.eq(0)
        return m

    def _value_of(self, register: Register) -> Value:
        value = Cat()
        for field in register.fields:
            value = Cat(value, Const(0, field.low - len(value)), getattr(self, field.name))
        return value

    def _store(self, m: Module, field: Field, chosen: Value) -> None:
        bus, stored = self.bus, getattr(self, field.name)
        writes_one = chosen & bus.wstrb[field.low // 8] & bus.wdata[field.low]
        if field.access == "request":
            m.d.sync += stored.eq(writes_one | stored & ~getattr(self, f"clear_{field.name}"))
        elif field.access == "flag":
            m.d.sync += stored.eq(getattr(self, f"set_{field.name}") | stored & ~writes_one)
        elif field.access == "read-write":
            for byte, strobe in enumerate(bus.wstrb):
                low, high = max(field.low, 8 * byte), min(field.low + field.bits, 8 * byte + 8)
                if low < high:
                    with m.If(chosen & strobe):
                        m.d.sync += stored[low - field.low : high - field.low].eq(bus.wdata[low:high])
