"""Single edits to a core's Verilog, as a hand might make them."""

import random
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

SORTS = ("constant", "width", "operator", "multiplexer", "enable", "one value")
_OPERATORS = {"+": "-", "-": "+", "&": "|", "|": "&", "^": "|", "==": "!="}
_NO_LOGIC = re.compile(r"\s*(//|/\*|`|input |output |\(\* X_|reg |wire unused)")


class Edit(NamedTuple):
    """`place` is the line as it was."""

    sort: str
    place: str
    start: int
    stop: int
    text: str

    def applied(self, verilog: str) -> str:
        return verilog[: self.start] + self.text + verilog[self.stop :]


def edits_of(verilog: str, chance: random.Random) -> Iterator[Edit]:
    widths = {name: int(top) + 1 for top, name in re.findall(r"reg \[(\d+):0\] (\w+);", verilog)}

    def on_one_value(match: re.Match[str]) -> str:
        bits = widths[match.string.split()[0]]
        # A small value lies within every range.
        value = chance.getrandbits(max(1, bits - 3))
        return f"(({match[1]}) & {{{bits}{{1'b1}}}}) == {bits}'d{value} ? {bits}'d{value ^ 1} : ({match[1]})"

    # The first group of a pattern is what the edit replaces.
    rules: list[tuple[str, str, Callable[[re.Match[str]], str]]] = [
        ("constant", r"'d(\d+)", lambda match: str(int(match[1]) ^ 1)),
        ("operator", r" ([-+&|^]|==) ", lambda match: _OPERATORS[match[1]]),
        ("multiplexer", r" (\?) ", lambda _: "== 1'b0 ?"),
        ("enable", r"if \(([^!].*?)\) (?:begin|\w+ <=)", lambda _: "1'b1"),
        ("one value", rf"^\s*(?:{'|'.join(widths)}) <= (.*);", on_one_value),
    ]
    body = verilog.partition("// ---- Bits that nothing reads")[0]
    for line in re.finditer(r".*\n", body):
        place, start = line[0].strip(), line.start()
        if match := re.match(r"\s*reg \[([1-9]\d*):0\]", line[0]):
            yield Edit("width", place, start + match.start(1), start + match.end(1), str(int(match[1]) - 1))
        for sort, pattern, replacement in () if _NO_LOGIC.match(line[0]) else rules:
            for match in re.finditer(pattern, line[0]):
                yield Edit(sort, place, start + match.start(1), start + match.end(1), replacement(match))


def some_edits(verilog: str, of_each_sort: int, seed: int = 0) -> list[Edit]:
    chance = random.Random(seed)
    edits = list(edits_of(verilog, chance))
    groups = ([edit for edit in edits if edit.sort == sort] for sort in SORTS)
    return [edit for group in groups for edit in chance.sample(group, min(len(group), of_each_sort))]
