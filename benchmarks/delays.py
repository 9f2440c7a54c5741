"""What adders and multiplexers take on each part, in the unit by which pipeline stages are filled."""

import sys
from collections.abc import Iterator, Sequence

from benchmarks.tables import print_table
from intlift.families import FAMILIES
from intlift.integer.delays import ADDER_TIME
from intlift.synthesis.placing import synthesise

# A core's clock is that of the slowest of many stages, so each design has several.
STAGES = 5
# Of the word on its way, `a`, and of another register, `b`.
OPERATIONS = {
    "add": "{a} + ({b} >>> {n})",
    "subtract": "({b} >>> {n}) - {a}",
    "choose": "select ? {a} : {b} >>> {n}",
}


def design(bits: int, operations: Sequence[str]) -> str:
    word = f"signed [{bits - 1}:0]"
    lines = [
        f"module chain(input aclk, input {word} x, input choice, output {word} y);",
        f"reg select; reg {word} a0, b0;",
        "always @(posedge aclk) begin select <= choice; a0 <= x; b0 <= a0; end",
    ]
    for stage in range(STAGES):
        value = f"a{stage}"
        for n, operation in enumerate(operations):
            result = OPERATIONS[operation].format(a=value, b=f"b{stage}", n=n + 1)
            value = f"w{stage}_{n}"
            lines.append(f"(* keep *) wire {word} {value} = {result};")
        lines.append(f"reg {word} a{stage + 1}, b{stage + 1};")
        lines.append(f"always @(posedge aclk) begin a{stage + 1} <= {value}; b{stage + 1} <= a{stage}; end")
    return "\n".join([*lines, f"assign y = a{STAGES};", "endmodule"])


def nanoseconds(target: str, bits: int, *operations: str) -> float:
    rate = synthesise(design(bits, operations), "chain", target).routed_mhz
    assert rate
    return 1000 / rate


def rows(targets: Sequence[str]) -> Iterator[list[str]]:
    for target in targets:
        family = FAMILIES[target]
        one, three = (nanoseconds(target, 16, *["add"] * count) for count in (1, 3))
        further = (three - one) / 2
        carry = (nanoseconds(target, 32, "add") - nanoseconds(target, 8, "add")) / 24
        inverter = (nanoseconds(target, 16, *["subtract"] * 3) - three) / 3
        mux = nanoseconds(target, 16, "add", "choose", "add", "add") - three
        shares = zip(
            (carry, inverter, mux), (family.carry_time, family.inverter_time, family.mux_time), strict=True
        )
        cells = [f"{round(ADDER_TIME * time / further)} / {used}" for time, used in shares]
        yield [f"`{target}`", f"{one:.1f}", f"{further:.1f}", *cells]


if __name__ == "__main__":
    placed = [name for name, family in FAMILIES.items() if family.placer]
    headings = [
        "target",
        "one adder, ns",
        "each further one, ns",
        "a carry bit",
        "inverters",
        "a multiplexer",
    ]
    print_table(headings, rows(sys.argv[1:] or placed))
