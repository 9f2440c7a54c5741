"""A core of any architecture, as an Amaranth component."""

import functools

from amaranth import Module
from amaranth.hdl import Fragment
from amaranth.lib import wiring

from intlift.rtl.datapath.pipeline import Cost
from intlift.rtl.site import Site, core_signature
from intlift.spec.core import CoreSpec


class Core(wiring.Component):
    """The base of the four cores. `spec` holds the scheme, the options and the streams' formats."""

    def __init__(self, spec: CoreSpec) -> None:
        self.spec = spec
        super().__init__(core_signature(spec))

    @property
    def latency(self) -> int:
        """Clocks from a beat's arrival to its result, at full rate. In 2-D, rows of delay come on top."""
        return cost_of(self).latency

    @functools.cached_property
    def _cost(self) -> Cost:
        return self._built(None)[1]

    def elaborate(self, platform: object) -> Fragment:
        fragment, self._cost = self._built(platform)
        return fragment

    def _built(self, platform: object) -> tuple[Fragment, Cost]:
        site = Site(Module(), self.spec, self, Cost(), platform)
        site.build()
        fragment = Fragment.get(site.m, platform)
        site.cost.register_bits = _register_bits(fragment)
        return fragment, site.cost


def _register_bits(fragment: Fragment) -> int:
    own = sum(map(len, fragment.statements["sync"]._lhs_signals())) if "sync" in fragment.statements else 0
    return own + sum(_register_bits(child) for child, *_ in fragment.subfragments)


def cost_of(core: Core) -> Cost:
    return core._cost
