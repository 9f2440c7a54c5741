"""What the cells of a synthesised module ask of a part: its resources, and a clock that its blocks take."""

from collections.abc import Mapping
from fnmatch import fnmatchcase
from typing import Any

from intlift.families.family import RESOURCES, ClockLimit, Family

# A module in the JSON of Yosys.
Netlist = Mapping[str, Any]


def area_of(netlist: Netlist, family: Family) -> dict[str, Any]:
    """Logic cells are left out, since only packing tells how many there are."""
    area = {resource: 0 for resource in RESOURCES if resource != "logic_cells"}
    for cell in netlist["cells"].values():
        for pattern, (resource, count) in family.cells.items():
            area[resource] += count * fnmatchcase(cell["type"], pattern)
    return area


def shortfalls(area: Mapping[str, int], family: Family) -> tuple[str, ...]:
    """Each resource of which the part has too little, in words."""
    return tuple(
        f"{used} {RESOURCES[resource]} of {family.capacity.get(resource, 0)}"
        for resource, used in area.items()
        if used > family.capacity.get(resource, 0)
    )


def clock_limits_of(netlist: Netlist, family: Family) -> list[ClockLimit]:
    def applies(limit: ClockLimit, cell: Mapping[str, Any]) -> bool:
        return fnmatchcase(cell["type"], limit.cells) and limit.setting in (
            None,
            *cell["parameters"].values(),
        )

    cells = netlist["cells"].values()
    return [limit for limit in family.clock_limits if any(applies(limit, cell) for cell in cells)]
