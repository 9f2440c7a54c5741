"""AMD's 7 series, for area alone."""

from intlift.families.family import Family

XILINX = Family(
    name="xilinx",
    part="XC7A100T",
    capacity={"luts": 63400, "flip_flops": 126800, "rams": 270, "dsps": 240},
    synthesis="synth_xilinx -flatten -noiopad -noclkbuf",
    cells={
        "LUT?": ("luts", 1),
        "LUT6_2": ("luts", 1),
        "INV": ("luts", 1),
        "SRL*": ("luts", 1),
        "RAM*M": ("luts", 4),
        "RAM*X1D": ("luts", 2),
        "FD*": ("flip_flops", 1),
        "RAMB18*": ("rams", 1),
        "RAMB36*": ("rams", 2),
        "DSP48*": ("dsps", 1),
    },
    primitives=frozenset({"ternary_adder"}),
    vendor_tool="vivado",
    is_portable=True,
    free_subtraction=True,
)
