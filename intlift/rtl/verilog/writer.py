"""A component as one flat Verilog-2005 module.

Amaranth's own back end leaves widths implicit, which lint refuses, and uses `always @*`, which some
simulators do not run at time zero. So this writes the module directly. It reads Amaranth's syntax tree,
which is why the dependency is held to one minor version.
"""

from collections.abc import Mapping

from amaranth import Value
from amaranth.hdl import Fragment
from amaranth.lib import wiring

from intlift.rtl.verilog.attributes import attribute_text
from intlift.rtl.verilog.expressions import constant
from intlift.rtl.verilog.hierarchy import INPUTS, OUTPUTS, Place, places_under
from intlift.rtl.verilog.layout import body_lines
from intlift.rtl.verilog.logic import ModuleState, NetWriter
from intlift.rtl.verilog.names import Namespace
from intlift.rtl.verilog.nets import Net, bit_range, live


def module_text(
    component: wiring.Component,
    name: str,
    *,
    fragment: Fragment | None = None,
    initialised: bool = False,
    attributes: Mapping[str, Mapping[str, object]] | None = None,
) -> str:
    """The module for a component with plain ports. Its clock is `aclk`, and its reset `aresetn`.

    Memories, and registers without a reset, start as X, so that simulation shows any use of stale data.
    With `initialised`, they start as in Amaranth. `attributes` are those of the ports, by name.
    `fragment` is the component, if it has been elaborated. Logic that has no form here, such as a second
    clock domain, raises NotImplementedError.
    """
    members = component.signature.members
    design = ModuleState(Namespace(name, "aclk", "aresetn", *members), initialised)
    top = Place(fragment or Fragment.get(component, None))
    for place in places_under(top, into_primitives=True):
        for signal, wish, section in place.ports():
            design.owners.setdefault(signal.duid, (wish, section))
    ports = [Net(port, 1, INPUTS, 0, kept=True) for port in ("aclk", "aresetn")]
    for port, member in members.items():
        signal = Value.cast(getattr(component, port))
        side = INPUTS if member.flow == wiring.In else OUTPUTS
        ports.append(Net(port, len(signal), side, signal.duid, kept=True))
        design.signals[signal.duid] = signal, ports[-1]
    design.nets += ports
    NetWriter(design, top).write()
    for signal, net in design.signals.values():
        if not (net.value or net.lines or net.sources) and (net.declaration or net.section == OUTPUTS):
            net.value = constant(signal.init, net.width)
    declarations = ",\n".join(f"  {_port(net, (attributes or {}).get(net.name, {}))}" for net in ports)
    for net in ports:
        net.declaration = ""
    body = "\n".join(body_lines(live(design.nets), design.namespace.claim("unused")))
    return f"module {name} (\n{declarations}\n);\n{body}\nendmodule\n"


def _port(net: Net, attributes: Mapping[str, object]) -> str:
    direction = "input " if net.section == INPUTS else "output"
    declaration = net.declaration or f"wire {bit_range(net.width)}{net.name}"
    before = f"{attribute_text(attributes).rstrip()}\n  " if attributes else ""
    return f"{before}{direction} {declaration}"
