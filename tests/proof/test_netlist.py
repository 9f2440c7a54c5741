import random
import subprocess

import pytest

from intlift.proof.netlist import read_netlist
from intlift.proof.outcomes import NotProved
from intlift.proof.terms import Terms, constant, number

pytestmark = pytest.mark.needs("yosys")

BINARY = ["+", "-", "*", "&", "|", "^", "~^", "==", "!=", "<", "<=", ">", ">=", "<<", ">>", ">>>", "&&", "||"]
UNARY = ["-", "~", "!", "&", "|", "^", "~^"]
EXPRESSIONS = [
    *(f"{a} {op} {b}" for op in BINARY for a, b in (("a", "b"), ("$signed(a)", "$signed(b)"))),
    *(f"{op}{a}" for op in UNARY for a in ("a", "$signed(b)")),
    "b[0] ? a : $signed(b)",
]


def module(body, outputs=""):
    return (
        f"module top(input aclk, input aresetn, input [4:0] a, input [2:0] b{outputs});\n{body}\nendmodule\n"
    )


@pytest.mark.needs("iverilog")
def test_each_operator_is_read_as_icarus_runs_it(tmp_path):
    names = [f"y{n}" for n in range(len(EXPRESSIONS))]
    body = "".join(f"assign {name} = {text};\n" for name, text in zip(names, EXPRESSIONS, strict=True))
    verilog = module(body, "".join(f", output [6:0] {name}" for name in names))
    pairs = [
        *random.Random(0).sample([(a, b) for a in range(32) for b in range(8)], 60),
        (0, 0),
        (31, 7),
        (3, 3),
    ]
    shown = f'$display("{" %0d" * len(names)}", {", ".join(f"t.{name}" for name in names)});'
    runs = "".join(f"a = {a}; b = {b}; #1 {shown}\n" for a, b in pairs)
    bench = f"module bench; reg [4:0] a; reg [2:0] b; top t(.a(a), .b(b)); initial begin {runs} end endmodule"
    (tmp_path / "all.v").write_text(verilog + bench)
    subprocess.run(["iverilog", "-o", "all", "all.v"], cwd=tmp_path, check=True)
    lines = subprocess.run(["vvp", "all"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    netlist = read_netlist(Terms(), verilog, "top")
    for (a, b), line in zip(pairs, lines.splitlines(), strict=True):
        values = dict(zip(netlist.inputs["a"] + netlist.inputs["b"], constant(a + 32 * b, 8), strict=True))
        got = [number(netlist.terms.substituted(netlist.outputs[name], values)) for name in names]
        assert dict(zip(EXPRESSIONS, got, strict=True)) == dict(
            zip(EXPRESSIONS, map(int, line.split()), strict=True)
        )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("reg r; always @(negedge aclk) r <= a[0];", "register r is not clocked by the rising edge"),
        (
            "reg r, q; always @* if (b[0]) r = a[0]; always @(posedge aclk) q <= r;",
            "r is neither logic nor a plain register",
        ),
        ("reg r; always @(posedge aclk) r <= a[0]; always @(posedge aclk) r <= a[1];", "r has two drivers"),
        ("wire w = ~w;", "feeds back on itself, through w"),
        ("wire w = ;", "Yosys cannot read"),
        ("// synthesis translate_off", "synthesis and simulation differ"),
    ],
)
def test_what_has_no_plain_meaning_is_refused(body, words):
    with pytest.raises(NotProved, match=words):
        read_netlist(Terms(), module(body), "top")
