"""The FPGA families that `--target` names. Pure data, which the options, the cores and synthesis all read."""

from intlift.families.ecp5 import ECP5
from intlift.families.family import ANY_FAMILY, Family
from intlift.families.gowin import GOWIN
from intlift.families.ice40 import ICE40, UP5K
from intlift.families.xilinx import XILINX

FAMILIES = {family.name: family for family in (ECP5, ICE40, UP5K, GOWIN, XILINX)}


def family_of(target: str | None) -> Family:
    return ANY_FAMILY if target is None else FAMILIES[target]
