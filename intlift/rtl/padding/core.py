"""A padded core, put together."""

from dataclasses import replace

from amaranth import Signal
from amaranth.lib import wiring

from intlift.rtl.padding.cropping import crop
from intlift.rtl.padding.extension import extend
from intlift.rtl.padding.sizes import padded_ports
from intlift.rtl.site import Site, core_signature
from intlift.spec.padding import without_pad
from intlift.spec.ports import SIZE_BITS


def build_padded(site: Site) -> None:
    m, options, ports = site.m, site.spec.options, site.ports
    spec = replace(site.spec, options=without_pad(options))
    inner = core_signature(spec).create(path=(f"{site.prefix}padded",))
    inner.height = Signal(SIZE_BITS + 1, name=f"{site.prefix}padded_rows")
    legal = site.legal_size()
    replace(site, spec=spec, ports=inner, legal=legal).build()

    levels = ports.levels if options.runtime_levels else None
    height, width = padded_ports(options, ports.height, ports.width, levels)
    # A frame reaches the plain forward core some clocks after its size is read, and the inverse one at once.
    domain = m.d.comb if options.inverse else m.d.sync
    domain += [inner.height.eq(height), inner.width.eq(width)]
    if levels is not None:
        m.d.comb += inner.levels.eq(levels)
    for port in spec.ports_for("coefficients"):
        outside, inside = getattr(ports, port.member), getattr(inner, port.member)
        wiring.connect(m, wiring.flipped(outside), inside)
    if options.inverse:
        m.d.comb += ports.error.eq(inner.error)
        crop(site, inner.o, levels)
    else:
        extend(site, inner.i, levels, legal)
