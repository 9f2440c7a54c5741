"""A plain image core, unchanged, with the parts around it that its options ask for."""

from typing import Any

from amaranth import Cat, Signal, Value
from amaranth.lib import wiring

from intlift.kinds.system.hardware.control import Control
from intlift.kinds.system.hardware.counters import RowCounter
from intlift.kinds.system.hardware.dma import FromPackets, ToPackets
from intlift.kinds.system.hardware.gate import Gate
from intlift.kinds.system.hardware.memory import add_memory_port
from intlift.kinds.system.hardware.sizes import last_row_on, plane_sizes
from intlift.kinds.system.kind import plain_spec
from intlift.rtl.site import Site, core_signature
from intlift.rtl.streams.signature import join
from intlift.spec.ports import Port

# What a gearbox for a DMA engine adds to the latency.
_GEARBOX_CLOCKS = 2


def build_system(site: Site) -> None:
    plain = plain_spec(site.spec)
    core = Site(site.m, plain, core_signature(plain).create(path=("plain",)), site.cost, site.platform)
    core.build()
    (_add_control if site.spec.options.control else _add_plain_ports)(site, core)
    site.cost.latency += _GEARBOX_CLOCKS * site.spec.options.dma


def _add_plain_ports(site: Site, core: Site) -> None:
    """Only the pixel stream differs from the plain core's."""
    m, error = site.m, core.ports.error
    for port in site.spec.ports.values():
        outer, inner = getattr(site.ports, port.member), getattr(core.ports, port.member)
        if port.role == "setting":
            m.d.comb += inner.eq(outer)
        elif port.role == "coefficients":
            join(m, *((outer, inner) if port.direction == "in" else (inner, outer)))
        elif port.role == "samples" and port.direction == "out":
            _to_packets(site, core, port)
        elif port.role == "samples":
            entrance = _from_packets(site, core, port)
            legal, bad_packet = Signal(name="size_is_legal"), Signal(name="bad_packet")
            m.d.comb += legal.eq(site.legal_size() & _suits_sampling(core))
            m.d.comb += [entrance.launch.eq(entrance.offered & legal), entrance.discard.eq(~legal)]
            m.d.sync += bad_packet.eq(entrance.fault | bad_packet & ~entrance.launch)
            error = error | bad_packet
    m.d.comb += site.ports.error.eq(error)


def _add_control(site: Site, core: Site) -> None:
    m, options = site.m, site.spec.options
    m.submodules.control = control = Control(options)
    wiring.connect(m, wiring.flipped(site.ports.s_axi), control.bus)
    for port in core.spec.ports_for("setting"):
        m.d.comb += getattr(core.ports, port.member).eq(getattr(control, port.member))
    sizes = plane_sizes(m, core.spec, control)
    suit, offered, done, faults = [_suits_sampling(core)], [], [], []
    for port in (port for port in site.spec.ports.values() if port.stream):
        is_packet = options.dma and port.role == "samples"
        last_row = Signal(name="only_row") if is_packet else last_row_on(m, port, sizes, control)
        if port.direction == "out":
            if is_packet:
                _to_packets(site, core, port)
            else:
                join(m, getattr(core.ports, port.member), getattr(site.ports, port.member))
            done.append(_has_left(site, port, control.launch, last_row))
            continue
        entrance = _from_packets(site, core, port) if is_packet else _gate(site, core, port, last_row)
        m.d.comb += [
            getattr(entrance, name).eq(getattr(control, name)) for name in ("launch", "finish", "discard")
        ]
        offered.append(entrance.offered)
        faults.append(entrance.fault)
    if options.memory:
        fits, idle, fault = add_memory_port(site, core, control, sizes)
        suit.append(fits)
        done.append(idle)
        faults.append(fault)
    # The plain core's error lasts until its next good frame. So it counts when it rises, and at the end.
    had_error = Signal(name="had_error")
    m.d.sync += had_error.eq(core.ports.error)
    faults.append(core.ports.error & (~had_error | control.finish))
    m.d.comb += [
        control.suit.eq(Cat(suit).all()),
        control.offered.eq(Cat(offered).any() if offered else 1),
        control.done.eq(Cat(done).all()),
        control.fault.eq(Cat(faults).any()),
        site.ports.irq.eq(control.irq),
    ]


def _suits_sampling(core: Site) -> Value:
    sampling, ports = core.spec.options.sampling, core.ports
    return ~(ports.width[0] & (sampling is not None)) & ~(ports.height[0] & (sampling == "bayer"))


def _gate(site: Site, core: Site, port: Port, last_row: Signal) -> Any:
    site.m.submodules[f"{port.name}_gate"] = gate = Gate(core.stream_signature(port), len(last_row))
    site.m.d.comb += gate.last_row.eq(last_row)
    _put_between(site, getattr(site.ports, port.member), gate, getattr(core.ports, port.member))
    return gate


def _from_packets(site: Site, core: Site, port: Port) -> Any:
    packets, rows = site.stream_signature(port), core.stream_signature(port)
    part = FromPackets(site.spec.streams[port.name], site.spec.options.samples_per_clock, packets, rows)
    site.m.submodules.from_packets = part
    site.m.d.comb += [part.width.eq(core.ports.width), part.height.eq(core.ports.height)]
    _put_between(site, site.ports.i, part, core.ports.i)
    return part


def _to_packets(site: Site, core: Site, port: Port) -> None:
    packets, rows = site.stream_signature(port), core.stream_signature(port)
    part = ToPackets(site.spec.streams[port.name], site.spec.options.samples_per_clock, rows, packets)
    site.m.submodules.to_packets = part
    site.m.d.comb += part.height.eq(core.ports.height)
    _put_between(site, core.ports.o, part, site.ports.o)


def _has_left(site: Site, port: Port, launch: Value, last_row: Signal) -> Value:
    """Whether an output stream has given all the rows of the frame that was launched."""
    site.m.submodules[f"{port.name}_rows"] = rows = RowCounter(len(last_row))
    sink = getattr(site.ports, port.member)
    site.m.d.comb += [rows.load.eq(launch), rows.last_row.eq(last_row)]
    site.m.d.comb += rows.step.eq(sink.valid & sink.ready & sink.payload.last)
    return rows.done


def _put_between(site: Site, source: Any, part: Any, sink: Any) -> None:
    join(site.m, source, part.i)
    join(site.m, part.o, sink)
