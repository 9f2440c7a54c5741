"""Lattice iCE40: the fast HX, and the UltraPlus with its multipliers and single-port RAMs."""

from dataclasses import replace

from intlift.families.family import ClockLimit, Family, Placer

ICE40 = Family(
    name="ice40",
    part="iCE40HX8K-CT256",
    capacity={"luts": 7680, "flip_flops": 7680, "logic_cells": 7680, "rams": 32},
    clock_limits=(
        ClockLimit("block RAM", "SB_RAM40*"),
        ClockLimit("single-port RAM", "SB_SPRAM256KA"),
        ClockLimit("multipliers", "SB_MAC16"),
        ClockLimit("clock tree", "*"),
    ),
    synthesis="synth_ice40",
    placer=Placer("nextpnr-ice40", ("--hx8k", "--package", "ct256"), pins=200, logic_cell="ICESTORM_LC"),
    cells={
        "SB_LUT4": ("luts", 1),
        "SB_DFF*": ("flip_flops", 1),
        "SB_RAM40*": ("rams", 1),
        "SB_SPRAM256KA": ("single_port_rams", 1),
        "SB_MAC16": ("dsps", 1),
    },
    carry_time=10,
    inverter_time=50,
    mux_time=75,
    # Yosys 0.71 spoils the contents of a block that has unused bits.
    rom_word_bits=16,
)
UP5K = replace(
    ICE40,
    name="up5k",
    part="iCE40UP5K-SG48",
    capacity={
        "luts": 5280,
        "flip_flops": 5280,
        "logic_cells": 5280,
        "rams": 30,
        "single_port_rams": 4,
        "dsps": 8,
    },
    synthesis="synth_ice40 -dsp",
    primitives=frozenset({"single_port_ram"}),
    placer=Placer("nextpnr-ice40", ("--up5k", "--package", "sg48"), pins=36, logic_cell="ICESTORM_LC"),
)
