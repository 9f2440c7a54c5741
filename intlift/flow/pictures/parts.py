"""A core's block diagram."""

from collections.abc import Iterable, Iterator

from intlift.flow.drawing.blocks import Arrow, Block
from intlift.spec.core import CoreSpec
from intlift.spec.ports import CLOCK, RESET, Port


def blocks_of(spec: CoreSpec) -> list[Block]:
    """The chain is put together for the forward direction, and turned over for an inverse core."""
    chain = [*_before_the_levels(spec), *_levels(spec)]
    if spec.options.memory:
        detail = "bursts into rows of the levels" if spec.options.inverse else "bands apart, in bursts"
        chain.append(Block("Memory port", detail, outputs=_arrows(spec.ports_for("memory"))))
    chain[0] = chain[0]._replace(inputs=_arrows(spec.ports_for("samples")))
    if spec.options.inverse:
        chain = [block._replace(inputs=block.outputs, outputs=block.inputs) for block in chain[::-1]]
    others = [port for port in spec.ports.values() if not port.stream and port.role != "memory"]
    inputs = _arrows(port for port in (*others, CLOCK, RESET) if port.direction == "in")
    outputs = _arrows(port for port in others if port.direction == "out")
    title = "Registers and control" if spec.options.control else "Control"
    return [*chain, Block(title, "", inputs, outputs, in_chain=False)]


def _arrows(ports: Iterable[Port]) -> tuple[Arrow, ...]:
    return tuple(Arrow(_label(port), port.bus is not None) for port in ports)


def _label(port: Port) -> str:
    if port.stream:
        return f"{port.name}: {port.stream.slots} \N{MULTIPLICATION SIGN} {port.stream.value_bits} bits"
    if port.bus:
        bits = next(pin.width for pin in port.pins if pin.signal.endswith("data"))
        return f"{port.name}: {'AXI4 master' if port.bus == 'axi4' else 'AXI4-Lite'}, {bits} bits"
    return port.name + (f"[{port.pins[0].width - 1}:0]" if port.pins[0].width > 1 else "")


def _before_the_levels(spec: CoreSpec) -> Iterator[Block]:
    options = spec.options
    if options.dma:
        yield Block("DMA stream", "a frame is one packet")
    if options.sampling:
        yield Block(
            "Planes", " and ".join(planes.title for planes in spec.parts) + ", each with its own datapath"
        )
    if options.pad:
        yield Block("Cropping" if options.inverse else "Padding")
    if options.dc_shift or options.guard_bits:
        offset = [f"offset of {1 << options.bits - 1}"] * options.dc_shift
        guard = [f"{options.guard_bits} guard bits"] * bool(options.guard_bits)
        yield Block("Level shift", ", ".join(offset + guard))
    if options.colour:
        yield Block("Colour transform", "YCoCg-R" if options.colour == "ycocg" else options.colour.upper())


def _levels(spec: CoreSpec) -> Iterator[Block]:
    """A block for each level that has streams of its own, and else one for all."""
    options, ports = spec.options, spec.ports_for("coefficients")
    count = len(spec.scheme.steps)
    steps = f"{count} lifting step{'s' * (count != 1)}"
    if levels := sorted({port.level for port in ports if port.level}):
        for level in levels:
            own = [port for port in ports if port.level == level]
            yield Block(f"Level {level}", _passes(spec, level), outputs=_arrows(own))
    elif options.total_levels == 1:
        detail = steps if options.dimensions == 1 else _passes(spec, 1)
        yield Block("One level", detail, outputs=_arrows(ports))
    else:
        detail = steps if options.dimensions == 1 else "their rows take turns"
        yield Block(f"Levels 1 to {options.total_levels}", detail, outputs=_arrows(ports))


def _passes(spec: CoreSpec, level: int) -> str:
    groups = {planes.title: part.options for planes, part in spec.parts.items()} or {"": spec.options}
    in_2d = [title for title, options in groups.items() if level <= options.vertical_levels]
    if not in_2d:
        return "rows only"
    columns = "columns" if len(in_2d) == len(groups) else f"columns of {in_2d[0]}"
    columns_first = (spec.scheme.axis_order == "columns-first") != spec.options.inverse
    return f"{columns}, then rows" if columns_first else f"rows, then {columns}"
