from dataclasses import replace

from amaranth.lib import wiring

from intlift.kinds.line.hardware import build_line
from intlift.rtl.site import core_signature


def build_toy(site):
    m, ports = site.m, site.ports
    line = core_signature(site.spec).create(path=("line",))
    build_line(replace(site, ports=line))
    wiring.connect(m, wiring.flipped(ports.i), line.i)
    wiring.connect(m, wiring.flipped(ports.o), line.o)
    m.d.comb += ports.o.payload.data.eq(~line.o.payload.data.as_value())
