"""A core as a Verilog file, with a header that says what it is."""

from collections.abc import Iterator

from amaranth import ClockDomain, Module, Signal
from amaranth.hdl import Fragment
from amaranth.lib import wiring

from intlift.rtl.base import Core, cost_of
from intlift.rtl.datapath.probes import Hints
from intlift.rtl.streams.axi import Axi4Stream
from intlift.rtl.verilog.layout import plain
from intlift.rtl.verilog.names import module_name
from intlift.rtl.verilog.writer import module_text
from intlift.scheme import IntegerScheme
from intlift.spec.core import decomposition_of, named_passes

# cocotb needs a timescale. Verilator's lint refuses a design in which only some files have one.
TIMESCALE = "`ifndef VERILATOR\n`timescale 1ns / 1ps\n`endif\n/* verilator lint_off TIMESCALEMOD */\n"
_RESTORE_LINT = "/* verilator lint_on TIMESCALEMOD */\n"


def to_verilog(core: wiring.Component, name: str, *, command: str | None = None) -> str:
    """Self-contained Verilog-2005 with AXI4-Stream ports. `command` goes into its header.

    A design of your own with the same streams is exported too. What has no form in intlift's own writer,
    such as a second clock domain, goes through Amaranth's back end.
    """
    name = module_name(name)
    top = Axi4Stream(core)
    fragment = Fragment.get(top, None)
    is_ours = isinstance(core, Core)
    try:
        text = module_text(top, name, fragment=fragment, initialised=not is_ours, attributes=_interfaces(top))
    except NotImplementedError:
        if is_ours:
            raise
        text = _by_amaranth(top, fragment, name)
    header = list(_description(core, name)) if isinstance(core, Core) else [f"Module {name}"]
    made_by = f"Made by: {plain(command)}" if command else "Made by intlift."
    lines = [*header, "", made_by, "This file belongs to whoever generated it."]
    return "".join(f"// {line}".rstrip() + "\n" for line in lines) + f"\n{TIMESCALE}{text}{_RESTORE_LINT}"


def with_hints(core: Core, name: str) -> tuple[str, Hints]:
    """The core's module with wires for a proof to look at, and the hints that name them."""
    top, hints = Axi4Stream(core), Hints()
    return module_text(top, name, fragment=Fragment.get(top, hints)), hints


def _interfaces(top: Axi4Stream) -> dict[str, dict[str, str]]:
    """The attributes by which Vivado infers the buses, the clock and the reset."""
    buses = [port for port in top.ports.values() if port.bus]
    clocked = ":".join(port.name for port in buses)
    attributes = {
        "aclk": {
            "X_INTERFACE_INFO": "xilinx.com:signal:clock:1.0 aclk CLK",
            "X_INTERFACE_PARAMETER": f"ASSOCIATED_BUSIF {clocked}, ASSOCIATED_RESET aresetn",
        },
        "aresetn": {
            "X_INTERFACE_INFO": "xilinx.com:signal:reset:1.0 aresetn RST",
            "X_INTERFACE_PARAMETER": "POLARITY ACTIVE_LOW",
        },
    }
    for port in buses:
        definition = f"xilinx.com:interface:{'axis' if port.stream else 'aximm'}:1.0"
        for pin in port.pins:
            attributes[pin.name] = {"X_INTERFACE_INFO": f"{definition} {port.name} {pin.signal.upper()}"}
    for port in top.ports.values():
        if port.role == "interrupt":
            attributes[port.name] = {
                "X_INTERFACE_INFO": f"xilinx.com:signal:interrupt:1.0 {port.name} INTERRUPT",
                "X_INTERFACE_PARAMETER": "SENSITIVITY LEVEL_HIGH",
            }
    return attributes


def _by_amaranth(top: Axi4Stream, fragment: Fragment, name: str) -> str:
    from amaranth.back import verilog

    m = Module()
    aclk = Signal()
    aresetn = Signal()
    m.domains.sync = domain = ClockDomain()
    m.submodules.axi = fragment
    m.d.comb += [domain.clk.eq(aclk), domain.rst.eq(~aresetn)]
    ports = {"aclk": aclk, "aresetn": aresetn} | {port: getattr(top, port) for port in top.signature.members}
    named = [(port, signal, None) for port, signal in ports.items()]
    return verilog.convert(m, name, ports=named, emit_src=False, strip_internal_attrs=True)


def _description(core: Core, name: str) -> Iterator[str]:
    spec, options, cost = core.spec, core.spec.options, cost_of(core)
    title, axes = spec.kind.title(options), decomposition_of(spec).axes
    yield f"Module {name}: {title[0].lower()}{title[1:]}"
    yield ""
    yield from _steps("Steps of the forward transform:", spec.scheme)
    if options.vertical is not None:
        vertical = axes[0].scheme
        assert isinstance(vertical, IntegerScheme)
        yield from _steps("Down the columns:", vertical)
    order = f" Order: {spec.scheme.axis_order}." if len(axes) > 1 else ""
    yield f"Shift before each level: {spec.scheme.level_shift}.{order}"
    yield "The bits of each step's result:"
    for label, proven in named_passes(spec):
        yield f"  {label}: {', '.join(str(step.bits) for step in proven.steps)}"
    yield ""
    for port, stream in spec.streams.items():
        value = f"{'a signed' if stream.signed else 'an unsigned'} {stream.value_bits}-bit value"
        yield f"{port}: {stream.slots} slots of {stream.slot_bits} bits, each {value}"
    rows = f", plus {cost.latency_rows} rows a level" if "latency_rows" in spec.kind.timing(options) else ""
    yield f"Latency: {cost.latency} clocks{rows}."


def _steps(title: str, scheme: IntegerScheme) -> Iterator[str]:
    yield title
    for number, step in enumerate(scheme.steps, 1):
        yield f"  step{number}: {step}"
    yield f"  Signs (even, odd): {scheme.signs}. Edge rule: {scheme.mode}."
