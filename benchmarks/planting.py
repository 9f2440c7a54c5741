"""Single faults in a core's Verilog. Many go into one file, and `+fault=N` turns one on."""

import functools
import random
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

SORTS = ("register", "counter", "memory", "constant")
_REGISTER = re.compile(r"^\s*reg \[(\d+):0\] (\w+)( = \S+)?;", re.MULTILINE)
_ASSIGNMENT = r"^\s*(?:(?:else )?if \(.*?\) |else )?{name} <= (.*);$"
_MEMORY = re.compile(r"reg (?:\[\d+:0\] )?(\w+) \[0:(\d+)\];")
# A sized number, other than a register's first value or a word of a ROM.
_CONSTANT = re.compile(r"(?<![\w'])(\d+)'d(\d+)")
_NO_LOGIC = re.compile(r"\s*(//|reg |output |\w+\[\d+\] = )")


class Fault(NamedTuple):
    """`wrapping(number)` gives the text that goes before and after each of the `spans`."""

    sort: str
    name: str
    spans: list[tuple[int, int]]
    wrapping: Callable[[int], tuple[str, str]]
    helper: Callable[[int], str] = lambda number: ""


def _through_a_function(sort: str, name: str, spans: list[tuple[int, int]], bits: int, wrong: str) -> Fault:
    def helper(number: int) -> str:
        return (
            f"  function [{bits - 1}:0] fault{number}(input [{bits - 1}:0] v);\n"
            f"    fault{number} = fault == {number} ? {wrong} : v;\n  endfunction\n"
        )

    return Fault(sort, name, spans, lambda number: (f"fault{number}(", ")"), helper)


def _short_registers(verilog: str) -> Iterator[Fault]:
    """A counter loses its top bit. In any other register, the bit below stands in for it as the sign."""
    for top, name, _ in _REGISTER.findall(verilog):
        found = list(re.finditer(_ASSIGNMENT.format(name=name), verilog, re.MULTILINE)) if int(top) else []
        counts = any(re.search(rf"\b{name} [+-] ", match[1]) for match in found)
        below = int(top) - 1
        wrong = "{" + ("1'b0" if counts else f"v[{below}]") + f", v[{below}:0]}}"
        if found:
            spans = [match.span(1) for match in found]
            yield _through_a_function("counter" if counts else "register", name, spans, int(top) + 1, wrong)


def _shallow_memories(verilog: str) -> Iterator[Fault]:
    """The top bit of the address is lost."""
    for name, last in _MEMORY.findall(verilog):
        bits = int(last).bit_length()
        spans = [match.span(1) for match in re.finditer(rf"\b{name}\[([a-z]\w*)\]", verilog)]
        if spans:
            yield _through_a_function("memory", name, spans, bits, f"v & {bits}'d{(1 << bits - 1) - 1}")


def _wrong_constants(verilog: str) -> Iterator[Fault]:
    """The lowest bit is flipped."""
    for number, line in enumerate(re.finditer(r".*\n", verilog), 1):
        for match in () if _NO_LOGIC.match(line[0]) else _CONSTANT.finditer(line[0]):
            if int(match[1]) > 1:
                span = (line.start() + match.start(), line.start() + match.end())
                wrong = f"{match[1]}'d{int(match[2]) ^ 1}"
                name = f"{match[0]} in line {number}, column {match.start() + 1}"
                yield Fault("constant", name, [span], functools.partial(_or_else, wrong))


def _or_else(wrong: str, number: int) -> tuple[str, str]:
    return f"(fault == {number} ? {wrong} : ", ")"


def faults_in(verilog: str) -> list[Fault]:
    return [*_short_registers(verilog), *_shallow_memories(verilog), *_wrong_constants(verilog)]


def chosen(faults: list[Fault], most_of_a_sort: int, seed: int) -> list[Fault]:
    groups = ([fault for fault in faults if fault.sort == sort] for sort in SORTS)
    rng = random.Random(seed)
    return [fault for group in groups for fault in rng.sample(group, min(len(group), most_of_a_sort))]


def planted(verilog: str, faults: list[Fault], turned_on: int = 0) -> str:
    """The faults count from 1. Number `turned_on` is the one that is on without `+fault`."""
    insertions = []
    for number, fault in enumerate(faults, 1):
        before, after = fault.wrapping(number)
        for start, end in fault.spans:
            # Where two spans start or end together, the longer one goes outside.
            insertions += [(start, 1, -end, before), (end, 0, -start, after)]
    switch = (
        f"  /* verilator lint_off WIDTH */\n  integer fault = {turned_on};\n"
        f'  initial if (!$value$plusargs("fault=%d", fault)) fault = {turned_on};\n'
    )
    helpers = "".join(fault.helper(number) for number, fault in enumerate(faults, 1))
    insertions.append((verilog.index("\n);\n") + 4, 0, 0, switch + helpers))
    parts, done = [], 0
    for place, *_, text in sorted(insertions):
        parts += [verilog[done:place], text]
        done = place
    return "".join([*parts, verilog[done:]])
