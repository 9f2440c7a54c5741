"""The memory port: a core's shared coefficient streams, to or from one AXI4 master."""

from typing import Any

from amaranth import Cat, Value
from amaranth.lib import wiring

from intlift.kinds.system.hardware.control import Control
from intlift.kinds.system.hardware.reading import ReadMaster, RowReader
from intlift.kinds.system.hardware.row_places import BusFit, RowPlaces
from intlift.kinds.system.hardware.sizes import PlaneSize
from intlift.kinds.system.hardware.writing import RowWriter, WriteMaster
from intlift.kinds.system.kind import coefficient_type
from intlift.rtl.site import Site
from intlift.rtl.streams.signature import join
from intlift.spec.core import schedule_of


def add_memory_port(
    site: Site, core: Site, control: Control, sizes: dict[str | None, PlaneSize]
) -> tuple[Value, Value, Value]:
    """Returns whether the settings suit it, whether it is idle, and a fault. Each plane follows the last."""
    m, options = site.m, site.spec.options
    assert options.memory is not None
    ports = core.spec.ports_for("coefficients")
    byte_bits = (options.memory // 8).bit_length() - 1
    master: Any = (ReadMaster if options.inverse else WriteMaster)(options.memory, 2 * len(ports))
    m.submodules.master = master
    wiring.connect(m, master.bus, wiring.flipped(site.ports.m_axi))
    address, prepare = control.address[byte_bits:], control.prepare
    fits, prepared, idle, faults = [], [], [], [master.fault]
    for number, port in enumerate(ports):
        size, prefix = sizes[port.planes], f"{port.planes}_" if port.planes else ""
        stored_bits = 8 * coefficient_type(site.spec).itemsize
        geometry = BusFit(core.spec.streams[port.name], schedule_of(size.spec), options.memory, stored_bits)
        m.submodules[f"{prefix}places"] = places = RowPlaces(geometry)
        m.d.comb += [
            places.width.eq(size.width),
            places.height.eq(size.height),
            places.levels.eq(control.levels),
            places.address.eq(address),
            places.stride.eq(control.stride[byte_bits:]),
            places.prepare.eq(prepare),
            places.launch.eq(control.launch),
        ]
        coefficients, signature = getattr(core.ports, port.member), core.stream_signature(port)
        bands: Any
        if options.inverse:
            m.submodules[f"{prefix}reader"] = bands = RowReader(geometry, signature)
            join(m, bands.o, coefficients)
            faults.append(bands.fault)
        else:
            m.submodules[f"{prefix}writer"] = bands = RowWriter(geometry, signature)
            join(m, coefficients, bands.i)
            idle += [bands.idle, master.idle]
        wiring.connect(m, places.rows, bands.rows)
        for band in range(2):
            wiring.connect(m, bands.bursts[band], master.bursts[2 * number + band])
            wiring.connect(m, bands.words[band], master.words[2 * number + band])
        site.cost.memory_bits += bands.memory_bits
        address, prepare = places.end, places.has_end
        fits.append(places.fits)
        prepared.append(places.prepared)
        idle.append(places.idle)
    m.d.comb += control.prepared.eq(Cat(prepared).all())
    return Cat(fits).all(), Cat(idle).all(), Cat(faults).any()
