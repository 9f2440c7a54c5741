"""A Verilog module, read by Yosys, as terms over its registers and inputs."""

import graphlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from intlift.errors import ToolError
from intlift.proof.cells import computed
from intlift.proof.hints import PROBE
from intlift.proof.outcomes import NotProved
from intlift.proof.terms import ONE, ZERO, Bits, Terms
from intlift.tools import find_tool, run_tool, scratch_folder

CLOCK, RESET = "aclk", "aresetn"
# Nothing is optimised. The mark tells a register's own name from the wires that repeat it.
_SCRIPT = (
    "read_verilog {flag} -noopt -nomem2reg core.v; hierarchy -top {module}; proc -norom -noopt; "
    "flatten -noscopeinfo; setattr -set is_register 1 t:$dff %co:+[Q] w:* %i; write_json core.json"
)


@dataclass
class Block:
    """A memory or a vendor's primitive. Its outputs are free variables, so any values are covered."""

    settings: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Bits] = field(default_factory=dict)


@dataclass
class Netlist:
    """An input or a register is the variable of its name. `next` has each register bit's next value."""

    terms: Terms
    inputs: dict[str, Bits] = field(default_factory=dict)
    outputs: dict[str, Bits] = field(default_factory=dict)
    registers: dict[str, Bits] = field(default_factory=dict)
    next: dict[int, int] = field(default_factory=dict)
    initial: dict[str, str] = field(default_factory=dict)
    wires: dict[str, Bits] = field(default_factory=dict)
    blocks: dict[str, Block] = field(default_factory=dict)
    probes: dict[int, Bits] = field(default_factory=dict)

    def next_of(self, bits: Iterable[int]) -> Bits:
        return tuple(self.next[bit] for bit in bits)

    def registers_under(self, bits: Iterable[int]) -> list[int]:
        return [bit for bit in self.terms.support(bits) if bit in self.next]


def read_netlist(terms: Terms, verilog: str, module: str, *, for_synthesis: bool = False) -> Netlist:
    """`for_synthesis` defines `SYNTHESIS`."""
    command = [find_tool("yosys"), "-q", "-p"]
    # Yosys would skip what such comments enclose, and a simulator would not.
    if re.search(r"translate_o(ff|n)|(full|parallel)_case", verilog):
        raise NotProved("the file has a directive that makes synthesis and simulation differ")
    with scratch_folder() as name:
        folder = Path(name)
        (folder / "core.v").write_text(verilog, encoding="utf-8")
        script = _SCRIPT.format(flag="" if for_synthesis else "-nosynthesis", module=module)
        try:
            run_tool([*command, script], folder)
        except ToolError as error:
            if "ERROR" not in str(error):
                raise
            raise NotProved(f"Yosys cannot read the file: {str(error).splitlines()[-1]}") from None
        parsed = json.loads((folder / "core.json").read_text(encoding="utf-8"))
    return _Reader(terms, parsed["modules"][module]).netlist


def _parameter(cell: dict[str, Any], name: str) -> int:
    return int(cell["parameters"].get(name, "0"), 2)


def _age(name: str) -> int:
    """Yosys numbers its cells in the order of the source."""
    return int(([0, *re.findall(r"\$(\d+)(?=\$|$)", name)])[-1])


class _Reader:
    def __init__(self, terms: Terms, module: dict[str, Any]) -> None:
        self.netlist = netlist = Netlist(terms)
        self._terms = terms
        self._bits: dict[Any, int] = {"0": ZERO, "1": ONE}
        self._nets = {name: net for name, net in module["netnames"].items() if not net["hide_name"]}
        in_order = sorted(module["cells"].items(), key=lambda item: _age(item[0]))
        cells = {name: cell for name, cell in in_order if cell["type"] not in ("$print", "$check")}
        for name, port in module["ports"].items():
            if port["direction"] == "input":
                netlist.inputs[name] = self._drive(port["bits"], terms.variable(name, len(port["bits"])))
        for name in (CLOCK, RESET):
            if len(netlist.inputs.get(name, ())) != 1:
                raise NotProved(f"the module has no input {name} of one bit")
        for name, memory in module.get("memories", {}).items():
            netlist.blocks[name] = Block({key: memory[key] for key in ("width", "start_offset", "size")})
        flops = self._declare_registers([cell for cell in cells.values() if cell["type"] == "$dff"])
        logic = [cell for cell in cells.values() if cell["type"][0] == "$" and "Y" in cell["connections"]]
        others = {name: cell for name, cell in cells.items() if cell["type"] != "$dff"}
        # Memories come before primitives, which take any net that still has no driver for their own.
        memories = {n: c for n, c in others.items() if c["type"][0] == "$" and "Y" not in c["connections"]}
        others = memories | {name: cell for name, cell in others.items() if cell["type"][0] != "$"}
        driven = {net for cell in logic for net in cell["connections"]["Y"]}
        pins = [self._declare_block(name, cell, driven) for name, cell in others.items()]
        self._compute(logic)
        for bit, (cell, index) in flops.items():
            self._check_clock(cell, f"the register {terms.name_of(bit)}")
            (netlist.next[bit],) = self._read(cell["connections"]["D"][index : index + 1])
        for (block, prefix, inputs), cell in zip(pins, others.values(), strict=True):
            self._connect_block(block, prefix, inputs, cell)
        for name, port in module["ports"].items():
            if port["direction"] != "input":
                netlist.outputs[name] = self._read(port["bits"])
        netlist.wires = {name: self._read(net["bits"]) for name, net in self._nets.items()}
        for name, net in self._nets.items():
            if PROBE in net["attributes"]:
                netlist.probes[int(net["attributes"][PROBE], 2)] = netlist.wires[name]

    def _name_of(self, net: Any) -> str:
        return next((name for name, wire in self._nets.items() if net in wire["bits"]), "a wire")

    def _drive(self, nets: list[Any], bits: Bits) -> Bits:
        for net, bit in zip(nets, bits, strict=True):
            if net in self._bits or isinstance(net, str):
                raise NotProved(f"{self._name_of(net)} has two drivers")
            self._bits[net] = bit
        return bits

    def _read(self, nets: list[Any]) -> Bits:
        """An x, and a wire that nothing drives, is a variable that no other netlist shares."""
        terms = self._terms
        return tuple(
            self._bits[net] if net in self._bits else terms.variable_bit(f"x (no. {len(terms.nodes)})", 0)
            for net in nets
        )

    def _declare_registers(self, cells: list[dict[str, Any]]) -> dict[int, tuple[dict[str, Any], int]]:
        places = {
            net: (name, index)
            for name, wire in self._nets.items()
            if "is_register" in wire["attributes"]
            for index, net in enumerate(wire["bits"])
        }
        flops = {}
        for cell in cells:
            for index, net in enumerate(cell["connections"]["Q"]):
                # Yosys makes flip-flops of its own beside a memory, which nothing reads.
                if net in places:
                    name = places[net][0]
                    (bit,) = self._drive([net], (self._terms.variable_bit(*places[net]),))
                    flops[bit] = cell, index
                    self.netlist.registers[name] = (*self.netlist.registers.get(name, ()), bit)
                    self.netlist.initial[name] = self._nets[name]["attributes"].get("init", "x")
        for name, bits in self.netlist.registers.items():
            self.netlist.registers[name] = tuple(sorted(bits, key=lambda bit: self._terms.nodes[bit][2]))
        return flops

    def _declare_block(
        self, name: str, cell: dict[str, Any], driven: set[Any]
    ) -> tuple[Block, str, list[str]]:
        """The block, the prefix of this cell's pins in it, and which of them are to be compared."""
        kind, pins = cell["type"], cell["connections"]
        if kind.startswith("$mem"):
            name = cell["parameters"]["MEMID"].removeprefix("\\")
            block, role = self.netlist.blocks[name], {"r": "read", "w": "write", "i": "initial"}[kind[4]]
            count = block.settings[f"{role} ports"] = block.settings.get(f"{role} ports", 0) + 1
            prefix = f"{role} {count} "
            if role != "read":
                return block, prefix, [pin for pin in ("EN", "ADDR", "DATA") if pin in pins]
            self._drive(pins["DATA"], self._terms.variable(f"{name} ({role} {count})", len(pins["DATA"])))
            return block, prefix, ["ADDR"]
        if kind.startswith("$"):
            held = self._name_of(pins.get("Q", [None])[0])
            raise NotProved(f"{held} is neither logic nor a plain register, but Yosys's {kind}")
        block = self.netlist.blocks[name] = Block({"type": kind, **cell["parameters"]})
        # A primitive's pins have no declared direction. So all are compared, and a net that only primitives
        # touch is named after the first of its pins.
        for pin, nets in sorted(pins.items()):
            for index, net in enumerate(nets):
                if net not in self._bits and net not in driven and not isinstance(net, str):
                    self._drive([net], (self._terms.variable_bit(f"{name}.{pin}", index),))
        return block, "", list(pins)

    def _connect_block(self, block: Block, prefix: str, inputs: list[str], cell: dict[str, Any]) -> None:
        pins = {pin: self._read(cell["connections"][pin]) for pin in inputs}
        if cell["type"].startswith("$memwr"):
            self._check_clock(cell, f"the memory {cell['parameters']['MEMID'][1:]}")
            for pin in ("ADDR", "DATA") if len(set(pins["EN"])) == 1 else ():
                pins[pin] = tuple(self._while(pins["EN"][0], bit) for bit in pins[pin])
        block.inputs |= {prefix + pin: bits for pin, bits in pins.items()}

    def _while(self, enable: int, bit: int) -> int:
        """Yosys makes a write port's address and data x while it is not enabled."""
        node = self._terms.nodes[bit]
        return node[2] if node[:2] == ("mux", enable) else bit

    def _check_clock(self, cell: dict[str, Any], what: str) -> None:
        clock = self._read(cell["connections"]["CLK"])
        if clock != self.netlist.inputs[CLOCK] or not _parameter(cell, "CLK_POLARITY"):
            raise NotProved(f"{what} is not clocked by the rising edge of {CLOCK}")

    def _compute(self, cells: list[dict[str, Any]]) -> None:
        drivers = {net: index for index, cell in enumerate(cells) for net in cell["connections"]["Y"]}
        inputs = [{pin: nets for pin, nets in cell["connections"].items() if pin != "Y"} for cell in cells]
        sources = [{drivers[n] for nets in pins.values() for n in nets if n in drivers} for pins in inputs]
        try:
            order = list(graphlib.TopologicalSorter(dict(enumerate(sources))).static_order())
        except graphlib.CycleError as error:
            names = {self._name_of(cells[index]["connections"]["Y"][0]) for index in error.args[1]}
            raise NotProved(f"logic feeds back on itself, through {', '.join(sorted(names))}") from None
        for index in order:
            cell, output = cells[index], cells[index]["connections"]["Y"]
            pins = {pin: self._read(nets) for pin, nets in inputs[index].items()}
            signed = bool(_parameter(cell, "A_SIGNED"))
            self._drive(output, computed(self._terms, cell["type"], signed, pins, len(output)))
