"""AXI4-Stream ports around a core."""

from typing import Any

from amaranth import Cat, Const, Module
from amaranth.lib import wiring

from intlift.errors import InputError
from intlift.rtl.base import Core
from intlift.rtl.streams.signature import port_of
from intlift.spec.streams import Stream

# The payload's fields that go to a port as they are.
_SIDEBAND = {"last": "tlast", "start": "tuser", "id": "tid", "dest": "tdest"}


class Axi4Stream(wiring.Component):
    """Wraps a core, or any component whose streams have a `stream_signature`. It adds only wiring.

    `i` becomes `s_axis_tdata`, `s_axis_tkeep` and so on, and `o_l2` becomes `m_axis_l2_...`. Members
    that are not streams keep their names. `streams` holds each stream's format by its new name, and
    `ports` each bus and wire.
    """

    def __init__(self, core: wiring.Component) -> None:
        if not isinstance(core, wiring.Component):
            raise InputError(
                f"a core is an Amaranth component, such as Forward1D(...), not {type(core).__name__}"
            )
        self._core = core
        own = core.signature.members
        ports = (
            core.spec.ports.values() if isinstance(core, Core) else [port_of(*each) for each in own.items()]
        )
        self.ports = {port.name: port for port in ports}
        self.streams = {port.name: port.stream for port in ports if port.stream}
        flows = {"in": wiring.In, "out": wiring.Out}
        super().__init__({
            pin.name: flows[pin.direction](pin.width) if port.bus else own[port.member]
            for port in ports
            for pin in port.pins
        })  # fmt: skip

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = self._core
        for port in sorted(self.ports.values(), key=lambda port: port.stream is not None):
            member = getattr(self._core, port.member)
            if port.stream is not None:
                connect = _connect_input if port.direction == "in" else _connect_output
                connect(m, port.stream, member, {pin.signal: getattr(self, pin.name) for pin in port.pins})
                continue
            for pin in port.pins:
                outer, inner = getattr(self, pin.name), getattr(member, pin.signal) if port.bus else member
                m.d.comb += inner.eq(outer) if pin.direction == "in" else outer.eq(inner)
        return m


def _connect_input(m: Module, stream: Stream, port: Any, signals: dict[str, Any]) -> None:
    starts = [slot * stream.slot_bits for slot in range(stream.slots)]
    fields = {field: signals.get(signal) for field, signal in _SIDEBAND.items()}
    fields["data"] = Cat(signals["tdata"][start : start + stream.value_bits] for start in starts)
    if stream.has_keep:
        fields["keep"] = Cat(signals["tkeep"][start // 8] for start in starts)
    m.d.comb += port.payload.eq(Cat(fields[name] for name in port.payload.shape().members))
    m.d.comb += port.valid.eq(signals["tvalid"])
    if "tready" in signals:
        m.d.comb += signals["tready"].eq(port.ready)


def _connect_output(m: Module, stream: Stream, port: Any, signals: dict[str, Any]) -> None:
    slots = []
    for value in port.payload.data:
        fill = value[-1] if stream.signed else Const(0)
        slots.append(Cat(value, fill.replicate(stream.slot_bits - stream.value_bits)))
    m.d.comb += [signals["tdata"].eq(Cat(slots)), signals["tvalid"].eq(port.valid)]
    if stream.has_keep:
        m.d.comb += signals["tkeep"].eq(
            Cat(used.replicate(stream.slot_bits // 8) for used in port.payload.keep)
        )
    for field, signal in _SIDEBAND.items():
        if signal in signals:
            m.d.comb += signals[signal].eq(port.payload[field])
    if "tready" in signals:
        m.d.comb += port.ready.eq(signals["tready"])
