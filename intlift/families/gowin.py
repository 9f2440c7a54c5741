"""Gowin LittleBee, as on the Tang Nano 9K."""

from intlift.families.family import ClockLimit, Family, Placer

_PART = "GW1NR-LV9QN88PC6/I5"
# nextpnr places no pin by itself. These are the board's clock, a button and an LED.
_PINS = 'IO_LOC "aclk" 52;\nIO_LOC "serial" 3;\nIO_LOC "echo" 10;\n'
# SP, DPB, SDPB and their forms of 9 bits. A core has no flip-flop with a preset, such as DFFP.
_BLOCK_RAMS = "[SD]*P*"

GOWIN = Family(
    name="gowin",
    part=_PART,
    capacity={"luts": 8640, "flip_flops": 6480, "rams": 26, "dsps": 40},
    clock_limits=(
        ClockLimit("block RAM", _BLOCK_RAMS),
        ClockLimit("multipliers", "MULT*"),
        ClockLimit("clock tree", "*"),
    ),
    # Wider functions made of multiplexed LUTs take more of them.
    synthesis="synth_gowin -nowidelut -setundef",
    placer=Placer(
        "nextpnr-himbaechel-gowin",
        ("--device", _PART, "--vopt", "family=GW1N-9C", "--vopt", "cst=pins.cst"),
        pins=0,
        files={"pins.cst": _PINS},
    ),
    cells={
        "LUT?": ("luts", 1),
        "ALU": ("luts", 1),
        "RAM16S*": ("luts", 6),
        "DFF*": ("flip_flops", 1),
        _BLOCK_RAMS: ("rams", 1),
        # In multipliers of 9 by 9 bits.
        "MULT9X9": ("dsps", 1),
        "MULT18X18": ("dsps", 2),
        "MULT36X36": ("dsps", 8),
    },
    carry_time=3,
    free_subtraction=True,
)
