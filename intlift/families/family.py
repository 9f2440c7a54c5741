"""All that intlift knows of one FPGA family."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

# The resources that are counted, and what a report calls them.
RESOURCES = {
    "luts": "LUTs",
    "flip_flops": "flip-flops",
    "logic_cells": "logic cells",
    "rams": "RAMs",
    "single_port_rams": "single-port RAMs",
    "dsps": "DSPs",
}


class ClockLimit(NamedTuple):
    """The fastest clock that a block takes, which nextpnr does not check. `mhz` is None where it is unknown.

    It holds for a core with a cell whose type matches `cells`, and which has any `setting` as a parameter.
    """

    block: str
    cells: str
    mhz: float | None = None
    setting: str | None = None


class Placer(NamedTuple):
    """How to run nextpnr.

    `pins` is how many the ports may use, or None where they need none. `files` are written beside the
    netlist. `logic_cell` names the cell that holds a LUT and a flip-flop, in a family that counts those.
    """

    program: str
    arguments: tuple[str, ...]
    pins: int | None = None
    files: Mapping[str, str] = {}
    logic_cell: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Family:
    """A family, and the one part of it on which cores are measured."""

    name: str
    part: str
    # How much the part has of each of the `RESOURCES`.
    capacity: Mapping[str, int] = field(default_factory=dict)
    clock_limits: tuple[ClockLimit, ...] = ()

    # The command of Yosys. Without a placer, a family gives area alone.
    synthesis: str = ""
    placer: Placer | None = None
    # For a pattern of cell types, the resource that one cell uses, and how much of it.
    cells: Mapping[str, tuple[str, int]] = field(default_factory=dict)

    # The functions in `rtl/vendor/NAME.py` that stand in for plain logic.
    primitives: frozenset[str] = frozenset()
    # The tool of `intlift package` that knows those cells, if any does.
    vendor_tool: str | None = None
    # Whether `synth` may measure such a core on another family, with the plain logic in their place.
    is_portable: bool = False
    # The most words that the primitive `block_ram` holds.
    deepest_block_ram: int = 0
    # The signed bits of each factor of the primitive `multiplier`.
    factor_bits: int = 0
    # Whether a multiplier has a register before it and one after it, for the tools to move into the block.
    registered_multipliers: bool = True
    # The words of a LUT memory, if a long wait for a product is cheaper there than in flip-flops.
    lut_ram_depth: int = 0
    # The times of a carry for each bit, of a subtractor's inverters and of a multiplexer, as
    # `integer/delays.py` counts them.
    carry_time: int = 2
    inverter_time: int = 0
    mux_time: int = 50
    # Whether the carry cells invert an operand at no cost.
    free_subtraction: bool = False
    # A read-only block is filled up to a multiple of this many bits a word.
    rom_word_bits: int = 1


# A core with no target must come through the tools of every family, so its multiplexers take a middle time.
ANY_FAMILY = Family(name="any", part="any", registered_multipliers=False, mux_time=60, rom_word_bits=16)
