"""The FPGA families that `intlift synth` knows. Pure data."""

from collections.abc import Mapping
from typing import NamedTuple


class Target(NamedTuple):
    """`cells` maps a pattern of cell types to the resource that one uses, and how much of it.

    With no `placer`, the target gives area alone. `pins` is None where ports need no pins.
    """

    device: str
    synthesis: str
    cells: Mapping[str, tuple[str, int]]
    placer: tuple[str, ...] = ()
    pins: int | None = None


TARGETS = {
    "ecp5": Target(
        "ECP5-45F, speed grade 8",
        "synth_ecp5",
        {
            "LUT4": ("luts", 1),
            "CCU2C": ("luts", 2),
            "TRELLIS_DPR16X4": ("luts", 6),
            "TRELLIS_FF": ("flip_flops", 1),
            "*16KD": ("rams", 1),
            "MULT18X18D": ("dsps", 1),
        },
        ("nextpnr-ecp5", "--45k", "--speed", "8", "--package", "CABGA381", "--out-of-context"),
    ),
    "ice40": Target(
        "iCE40 HX8K",
        "synth_ice40",
        {
            "SB_LUT4": ("luts", 1),
            "SB_DFF*": ("flip_flops", 1),
            "SB_RAM40*": ("rams", 1),
            "SB_MAC16": ("dsps", 1),
        },
        ("nextpnr-ice40", "--hx8k", "--package", "ct256"),
        pins=200,
    ),
    "xilinx": Target(
        "Xilinx 7 series",
        "synth_xilinx -flatten -noiopad -noclkbuf",
        {
            "LUT?": ("luts", 1),
            "INV": ("luts", 1),
            "SRL*": ("luts", 1),
            "FD*": ("flip_flops", 1),
            "RAMB18*": ("rams", 1),
            "RAMB36*": ("rams", 2),
            "DSP48*": ("dsps", 1),
        },
    ),
}
