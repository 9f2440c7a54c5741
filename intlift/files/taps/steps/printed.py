"""What intlift prints around a scheme's steps."""

import re
from dataclasses import dataclass, field
from typing import Any

from intlift import limits
from intlift.algebra.expression import parse_number
from intlift.algebra.numbers import Number
from intlift.errors import InputError
from intlift.scheme.common import MODES
from intlift.scheme.fitted import Edge

_TUNING = re.compile(r", (?:cut (\d{1,3})|(start|end) \(([-\d, ]{1,200})\)(?: >> (\d\d?))?)$")
_SHARED = re.compile(r", shared (-?\d{1,20}) of \(([-\d:, ]{1,200})\)$")
# A line of a report is a label, two or more spaces, and its value.
_REPORT = re.compile(r"(?!(odd|even)\b)[a-z][a-z ,]{2,30}  +[^-+*=\s].*|(advice|note|warning): .*|no steps")


@dataclass
class Printed:
    """`label` and `count` are from a first line such as `db2: 3 steps`."""

    label: str | None = None
    count: int | None = None
    conventions: dict[str, Any] = field(default_factory=dict)
    integer_fields: dict[str, Any] = field(default_factory=dict)
    constants: dict[str, Number] = field(default_factory=dict)
    schemes: int = 0

    def takes(self, line: str) -> bool:
        """Whether the line is one of these. What it says is kept."""
        if found := re.fullmatch(r"(.+): (\d{1,4}) steps?", line):
            self.label, self.count, self.schemes = found[1], int(found[2]), self.schemes + 1
        elif re.match(r"branch \d+: eliminations", line):
            self.schemes += 1
        elif line == "down the columns:":
            self.schemes += 2
        elif found := re.fullmatch(r"edge rule:? +(\w+)(.*)", line):
            self.conventions["mode"] = limits.one_of("the edge rule", found[1], MODES)
            self.conventions |= {"axis_order": "rows-first"} if "rows-first" in found[2] else {}
            self.conventions |= {"double_lone_odd": True} if "doubled" in found[2] else {}
        elif found := re.fullmatch(r"x <<= (\d), once a level", line):
            self.integer_fields["level_shift"] = int(found[1])
        elif found := re.fullmatch(r"gains left out: low (\S+), high (\S+)", line):
            self.integer_fields["gains"] = tuple(float(parse_number(gain)) for gain in found.groups())
        elif found := re.fullmatch(r"where t = (\S+) is a root of (.*)", line):
            self.constants["t"] = _root(float(parse_number(found[1])), found[2])
        else:
            return bool(_REPORT.fullmatch(line)) and not re.search(r"[\])] *[-+]?=", line)
        return True


def _root(near: float, polynomial: str) -> Number:
    powers = {}
    for term in polynomial.replace(" - ", " + -").split(" + "):
        found = re.fullmatch(r"(-?)(\d{1,40})?\*?(t(?:\*\*(\d\d?))?)?", term)
        if not found or not (found[2] or found[3]):
            raise InputError(f"{limits.shown(polynomial)} is no polynomial in t")
        powers[int(found[4] or bool(found[3]))] = found[1] + (found[2] or "1")
    listed = ", ".join(powers.get(power, "0") for power in range(max(powers), -1, -1))
    for index in range(max(powers)):
        if abs(float(root := parse_number(f"root({index}, {listed})")) - near) < 1e-9 * abs(near):
            return root
    raise InputError(f"{near} is no root of {limits.shown(polynomial)}")


def without_tuning(line: str) -> tuple[str, dict[str, Any]]:
    """A step's line less its cut, shared sums and edges, and those as its fields."""
    tuning: dict[str, Any] = {}
    while found := _TUNING.search(line) or _SHARED.search(line):
        if found.re is _SHARED:
            factors = {int(o): int(factor) for o, factor in re.findall(r"(-?\d+): (-?\d+)", found[2])}
            tuning["shared"] = [(factors, int(found[1])), *tuning.get("shared", ())]
        elif found[1]:
            tuning["cut"] = int(found[1])
        else:
            weights = tuple(map(int, re.findall(r"-?\d+", found[3])))
            tuning[found[2]] = Edge(weights, int(found[4] or 0))
        line = line[: found.start()]
    return line, tuning
