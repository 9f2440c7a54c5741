"""Lattice ECP5."""

from intlift.families.family import ClockLimit, Family, Placer

ECP5 = Family(
    name="ecp5",
    part="LFE5U-45F-8BG381C",
    capacity={"luts": 43848, "flip_flops": 43848, "rams": 108, "dsps": 72},
    # From the shortest clock pulses in Project Trellis's timing of speed grade 8: 1842, 2335 and 1134 ps.
    clock_limits=(
        ClockLimit("block RAM", "*16KD", 271.4),
        ClockLimit("block RAM", "*16KD", 214.1, "READBEFOREWRITE"),
        ClockLimit("flip-flops", "TRELLIS_FF", 440.9),
        ClockLimit("multipliers", "MULT18X18D"),
        ClockLimit("clock tree", "*"),
    ),
    synthesis="synth_ecp5",
    placer=Placer("nextpnr-ecp5", ("--45k", "--speed", "8", "--package", "CABGA381", "--out-of-context")),
    cells={
        "LUT4": ("luts", 1),
        "CCU2C": ("luts", 2),
        "TRELLIS_DPR16X4": ("luts", 6),
        "TRELLIS_FF": ("flip_flops", 1),
        "*16KD": ("rams", 1),
        "MULT18X18D": ("dsps", 1),
    },
    primitives=frozenset({"block_ram", "multiplier", "choosing_adder", "skipping_subtractor"}),
    deepest_block_ram=16384,
    factor_bits=18,
    lut_ram_depth=16,
    free_subtraction=True,
)
