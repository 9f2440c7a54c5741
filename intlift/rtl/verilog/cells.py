"""Memories and instances."""

from collections.abc import Sequence
from typing import Any, Protocol

from amaranth import Const, Instance, Shape, Signal, Value
from amaranth.hdl import MemoryInstance

from intlift.rtl.verilog.assignments import target_bits
from intlift.rtl.verilog.attributes import POWERS_UP, SECTION, attribute_text, literal
from intlift.rtl.verilog.expressions import TRUE, Expressions, bare, constant, part
from intlift.rtl.verilog.hierarchy import Place
from intlift.rtl.verilog.nets import Net, bit_range


class CellScope(Protocol):
    """What a cell needs of the logic around it."""

    initialised: bool
    expressions: Expressions
    subject: Net

    def add(self, wish: str, width: int, section: str, order: float) -> Net: ...

    def section_of(self, signal: Signal, place: Place) -> str: ...

    def driven(self, signal: Signal, place: Place, *, register: bool = False) -> Net: ...


def write_memory(logic: CellScope, place: Place) -> None:
    memory: MemoryInstance = place.fragment
    ports = [*memory._write_ports, *memory._read_ports]
    width = Shape.cast(memory._data.shape).width
    if not width or not memory._data.depth or not memory._read_ports:
        return
    if any(port._domain not in ("comb", "sync") for port in ports):
        raise NotImplementedError("a memory in another clock domain has no Verilog form here")
    order = min(port._data.duid for port in ports)
    net = logic.add(place.prefix, 0, memory._attrs.get(SECTION, place.section), order)
    net.declaration = (
        f"{attribute_text(memory._attrs)}reg {bit_range(width)}{net.name} [0:{memory._data.depth - 1}]"
    )
    contents = memory._data.init._raw
    # A part's large single-port RAM has no contents at power-up, so Yosys could not infer it with them.
    is_zeroed = logic.initialised and memory._attrs.get("ram_style") != "huge"
    if any(contents) or not memory._write_ports or POWERS_UP in memory._attrs or is_zeroed:
        net.lines = _initial(net.name, width, contents)
    whole = logic.expressions.whole
    for port in memory._write_ports:
        logic.subject = net
        net.sources.append(whole(port._addr))
        for low, high, enable in _lanes(logic, port):
            target = part(f"{net.name}[{whole(port._addr)}]", width, low, high)
            net.load(target, [(bare(enable), logic.expressions.bits(port._data, low, high))])
    for port in memory._read_ports:
        word = f"{net.name}[{whole(port._addr)}]"
        if port._domain == "comb":
            logic.driven(port._data, place).value = word
            continue
        output = logic.driven(port._data, place, register=True)
        enable = "" if whole(port._en) == TRUE else bare(whole(port._en))
        output.load(output.name, [(enable, word)])
        for write in (memory._write_ports[index] for index in port._transparent_for):
            for low, high, writing in _lanes(logic, write):
                hit = f"if ({writing} && {whole(write._addr)} == {whole(port._addr)})"
                fresh = logic.expressions.bits(write._data, low, high)
                output.loads[enable].append(f"{hit} {part(output.name, width, low, high)} <= {fresh};")


def _lanes(logic: CellScope, port: Any) -> list[tuple[int, int, str]]:
    """The bits that each enable of a write port covers."""
    size = port._granularity
    return [(n * size, (n + 1) * size, logic.expressions.whole(enable)) for n, enable in enumerate(port._en)]


def _initial(name: str, width: int, contents: Sequence[int]) -> list[str]:
    if any(contents):
        lines = [f"{name}[{index}] = {constant(word, width)};" for index, word in enumerate(contents)]
        return ["initial begin", *(f"  {line}" for line in lines), "end"]
    index = f"_{name}_index"
    loop = f"for ({index} = 0; {index} < {len(contents)}; {index} = {index} + 1)"
    return [f"integer {index};", f"initial {loop} {name}[{index}] = {constant(0, width)};"]


def write_instance(logic: CellScope, place: Place) -> None:
    instance: Instance = place.fragment
    signals = [s for value, kind in instance.ports.values() if kind == "o" for s in value._lhs_signals()]
    section = logic.section_of(signals[0], place) if signals else place.section
    net = logic.add(place.qualified(place.instance), 0, section, min((s.duid for s in signals), default=0))
    net.kept = not net.guard
    logic.subject = net
    connections = []
    for port, (value, kind) in instance.ports.items():
        if not isinstance(value, Value):
            raise NotImplementedError("an instance's connection to a pin has no Verilog form here")
        text = _output(logic, place, value, net) if kind == "o" else bare(logic.expressions.whole(value))
        net.sources.append(text)
        connections.append(f".{port}({text})")
    parameters = [f".{name}({_parameter(value)})" for name, value in instance.parameters.items()]
    head = attribute_text(instance.attrs) + instance.type
    if len(parameters) > 1:
        opening = [f"{head} #(", *_listed(parameters), f") {net.name} ("]
    else:
        opening = [" ".join([head, *(f"#({text})" for text in parameters), f"{net.name} ("])]
    net.lines = [*opening, *_listed(connections), ");"]


def _output(logic: CellScope, place: Place, target: Value, instance: Net) -> str:
    """The bits that an output of the instance drives."""
    texts = []
    for signal, low, high, *_ in target_bits(target, 0, len(target), (), target, 0):
        net = logic.driven(signal, place)
        net.sources.append(instance.name)
        texts.append(part(net.name, net.width, low, high))
    joined = ", ".join(reversed(texts))
    return f"{{{joined}}}" if len(texts) > 1 else joined


def _parameter(value: Any) -> str:
    return constant(value.value, len(value)) if isinstance(value, Const) else literal(value)


def _listed(items: list[str]) -> list[str]:
    rows = [", ".join(items[start : start + 4]) for start in range(0, len(items), 4)]
    return ",\n".join(f"  {row}" for row in rows).splitlines()
