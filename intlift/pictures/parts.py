"""A core's block diagram."""

from collections.abc import Iterable, Iterator

from intlift.drawing.blocks import Arrow, DrawnBlock
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.ports import CLOCK, RESET, Port


def diagram_blocks(spec: CoreSpec, chain: list[DrawnBlock], control_title: str) -> list[DrawnBlock]:
    """`chain` is for the forward direction, and is turned over for an inverse core."""
    chain = [chain[0]._replace(inputs=arrows(spec.ports_for("samples"))), *chain[1:]]
    if spec.options.inverse:
        chain = [block._replace(inputs=block.outputs, outputs=block.inputs) for block in chain[::-1]]
    others = [port for port in spec.ports.values() if not port.stream and port.role != "memory"]
    inputs = arrows(port for port in (*others, CLOCK, RESET) if port.direction == "in")
    outputs = arrows(port for port in others if port.direction == "out")
    return [*chain, DrawnBlock(control_title, "", inputs, outputs, in_chain=False)]


def arrows(ports: Iterable[Port]) -> tuple[Arrow, ...]:
    return tuple(Arrow(_label(port), port.bus is not None) for port in ports)


def _label(port: Port) -> str:
    if port.stream:
        return f"{port.name}: {port.stream.slots} \N{MULTIPLICATION SIGN} {port.stream.value_bits} bits"
    if port.bus:
        bits = next(pin.width for pin in port.pins if pin.signal.endswith("data"))
        return f"{port.name}: {'AXI4 master' if port.bus == 'axi4' else 'AXI4-Lite'}, {bits} bits"
    return port.name + (f"[{port.pins[0].width - 1}:0]" if port.pins[0].width > 1 else "")


def level_shift(options: CoreOptions) -> Iterator[DrawnBlock]:
    if options.dc_shift or options.guard_bits:
        offset = [f"offset of {1 << options.bits - 1}"] * options.dc_shift
        guard = [f"{options.guard_bits} guard bits"] * bool(options.guard_bits)
        yield DrawnBlock("Level shift", ", ".join(offset + guard))
