"""A core's ports, and the site that its logic is built on."""

import pkgutil
from dataclasses import dataclass, replace
from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring

from intlift.families import family_of
from intlift.rtl.datapath.chain import widest_adder
from intlift.rtl.datapath.comparisons import at_most
from intlift.rtl.datapath.pipeline import Cost, Pipeline, PipelineOptions
from intlift.rtl.streams.signature import member_of
from intlift.spec.core import CoreSpec
from intlift.spec.ports import Port

_PADDED = "intlift.rtl.padding.core:build_padded"


def core_signature(spec: CoreSpec) -> wiring.Signature:
    return wiring.Signature({port.member: member_of(port) for port in spec.ports.values()})


@dataclass(frozen=True)
class Site:
    """What an architecture builds on. `ports` has the members of `core_signature(spec)`.

    The architecture adds its logic to `m`, and what that is made of to `cost`. `prefix` starts its names.
    A site with a prefix is for some planes of a larger core, which may refuse a size by `size_suits`.
    Inside a padded core, `legal` stands in for the test of the size.
    """

    m: Module
    spec: CoreSpec
    ports: Any
    cost: Cost
    platform: object = None
    prefix: str = ""
    size_suits: Value | int = 1
    legal: Signal | None = None

    @property
    def is_part(self) -> bool:
        return bool(self.prefix)

    def build(self) -> None:
        """Add the hardware of this kind of core."""
        pads = self.spec.options.pad and self.spec.kind.has_one_plane_size
        pkgutil.resolve_name(_PADDED if pads else self.spec.kind.hardware)(self)

    def input_signature(self, port: str) -> stream.Signature:
        """That of an input stream, as its source sees it."""
        return core_signature(self.spec).members[port].signature.flip()

    def stream_signature(self, port: Port) -> stream.Signature:
        """That of this core's stream of the same name, as its source sees it."""
        signature = member_of(self.spec.ports[port.name]).signature
        return signature.flip() if port.direction == "in" else signature

    def legal_size(self) -> Signal:
        """Whether the ports that describe a frame are in range."""
        if self.legal is not None:
            return self.legal
        options, ports = self.spec.options, self.ports
        tests = ports.width.any() & at_most(ports.width, options.max_width or 0) & ports.height.any()
        if options.runtime_levels:
            tests &= ports.levels.any() & at_most(ports.levels, options.total_levels)
        legal = Signal(name=f"{self.prefix}legal_size")
        self.m.d.comb += legal.eq(tests & self.size_suits)
        return legal

    def pipeline(self, prefix: str = "", **changes: Any) -> Pipeline:
        """`changes` are the fields of `PipelineOptions` that the architecture sets."""
        options = self.spec.options
        style = PipelineOptions(
            family_of(options.target),
            widest_adder(self.spec),
            options.adders_per_stage,
            options.backpressure,
            options.carry_bits,
            options.dsp,
        )
        return Pipeline(self.m, replace(style, **changes), self.cost, self.prefix + prefix, self.platform)
