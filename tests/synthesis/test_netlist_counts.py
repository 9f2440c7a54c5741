import pytest

from intlift.families import FAMILIES
from intlift.families.family import RESOURCES
from intlift.synthesis.netlist import area_of, clock_limits_of, shortfalls


def netlist(*types, **parameters):
    return {"cells": {n: {"type": name, "parameters": parameters} for n, name in enumerate(types)}}


def test_cells_are_counted_by_what_they_use():
    cells = netlist("LUT1", "LUT4", "ALU", "DFFRE", "SDPX9B", "DPB", "MULT18X18", "MULT9X9", "IBUF", "VCC")
    area = area_of(cells, FAMILIES["gowin"])
    assert area == {"luts": 3, "flip_flops": 1, "rams": 2, "single_port_rams": 0, "dsps": 3}


def test_a_part_may_be_full_but_no_fuller():
    assert shortfalls({"rams": 30, "dsps": 8}, FAMILIES["up5k"]) == ()
    assert shortfalls({"rams": 31, "dsps": 1}, FAMILIES["up5k"]) == ("31 RAMs of 30",)
    assert shortfalls({"rams": 31, "dsps": 1}, FAMILIES["ice40"]) == ("1 DSPs of 0",)


def test_only_the_blocks_in_a_core_limit_its_clock():
    def known(cells):
        return [limit.mhz for limit in clock_limits_of(cells, FAMILIES["ecp5"]) if limit.mhz]

    assert known(netlist("LUT4", "TRELLIS_FF")) == [440.9]
    assert known(netlist("DP16KD", WRITEMODE_A="NORMAL")) == [271.4]
    assert known(netlist("DP16KD", WRITEMODE_A="READBEFOREWRITE")) == [271.4, 214.1]


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_family_names_only_what_exists(family):
    from intlift.rtl.vendor import primitive

    assert {*family.capacity, *(resource for resource, _ in family.cells.values())} <= RESOURCES.keys()
    assert all(callable(primitive(family, name)) for name in family.primitives)
    assert ("block_ram" in family.primitives) == bool(family.deepest_block_ram)
