"""The synthesised netlist, in the FPGA's own cells, against the golden model's vectors."""

import itertools
import json
import re
from pathlib import Path

import pytest
from amaranth.lib import wiring

from intlift.families import FAMILIES
from intlift.rtl.vendor.xilinx import ternary_adder
from intlift.rtl.verilog.writer import module_text
from intlift.tools import find_tool, run_tool

pytestmark = pytest.mark.needs("yosys", "iverilog")
ECP5_MODELS = Path(__file__).with_name("ecp5_models.v")


def build(cli, arguments):
    return cli(f"build {arguments} --no-check -o core --json").json


def netlist(core, synthesis, *more):
    script = f"{synthesis} -top {core['module']}; splitnets; write_verilog -noattr netlist.v; " + "; ".join(
        more
    )
    run_tool([find_tool("yosys"), "-q", "-p", script, core["verilog"]], Path("core"))
    return Path("core/netlist.v").read_text()


def ecp5_cells():
    """The sources of Yosys's models of the ECP5's cells, and of ours where it has none."""
    parts = ["cells_sim.v", "common_sim.vh", "ccu2c_sim.vh", "cells_ff.vh", "cells_io.vh"]
    script = "; ".join(f"write_file {name} +/ecp5/{name}" for name in parts)
    run_tool([find_tool("yosys"), "-q", "-p", script], Path("core"))
    cells = Path("core/cells_sim.v")
    cells.write_text(
        re.sub(r"(?s)module DP16KD\b.*?endmodule|`include \"cells_bb.v\"", "", cells.read_text())
    )
    # Icarus cannot parse this cell, which only nextpnr makes.
    common = Path("core/common_sim.vh")
    common.write_text(re.sub(r"(?s)module TRELLIS_COMB\b.*?endmodule", "", common.read_text()))
    return ["-I.", "cells_sim.v", ECP5_MODELS]


def verdict(core, *sources):
    said = []
    top = ["-s", f"{core['module']}_tb", core["testbench"]]
    run_tool(["iverilog", "-g2012", "-o", "tb", *sources[:1], *top, *map(str, sources[1:])], Path("core"))
    run_tool(["vvp", "tb"], Path("core"), said.append)
    return said[-1].strip()


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "db2 --bits 8",
        "5/3 --bits 8 --2d --max-width 20 --inverse",
        "db2 --bits 6 --channels 3 --levels 2 --clocks-per-sample 40",
        "sym4 --bits 8 --clocks-per-sample 64 --inverse",
        "db2 --bits 6 --channels 32 --levels 2",
    ],
)
def test_the_ice40_netlist_equals_the_model(arguments, cli, small_stimulus):
    core = build(cli, arguments)
    assert "SB_LUT4" in netlist(core, "synth_ice40", "write_file cells.v +/ice40/cells_sim.v")
    assert verdict(core, "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "netlist.v", "cells.v") == "PASS"


@pytest.mark.slow
@pytest.mark.parametrize("target", ["", "--target ecp5"])
def test_the_ecp5_netlist_equals_the_model(target, cli, small_stimulus):
    core = build(cli, f"5/3 --bits 12 --2d --max-width 20 {target}")
    text = netlist(core, "synth_ecp5")
    assert ('REGMODE_B("OUTREG")' in text) == bool(target) and "DP16KD" in text
    # Our model of the block has no use for these parameters.
    unused = r"\.(INITVAL_\w+|GSR|\w*RESET\w*|CLK.MUX|WRITEMODE_.)\(.*\)(,?)"
    Path("core/netlist.v").write_text(re.sub(r",\s*\)", ")", re.sub(unused, "", text)))
    assert verdict(core, "netlist.v", *ecp5_cells()) == "PASS"


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        *(
            f"5/3 --bits 9 --2d --max-width {width} --samples-per-clock 1"
            for width in (500, 1000, 2000, 4000, 8000)
        ),
        "bior4.4 --scale drop --bits 16 --dsp",
        "bior4.4 --scale drop --bits 23 --dsp --inverse",
        "vc2_legall --bits 7 --unsigned --2d --max-width 20 --samples-per-clock 4 --inverse",
    ],
)
def test_the_ecp5_primitives_equal_their_plain_twins(arguments, cli, small_stimulus):
    core = build(cli, f"{arguments} --target ecp5")
    assert re.search(r"DP16KD|MULT18X18D", Path("core", core["verilog"]).read_text())
    assert verdict(core, "-DSYNTHESIS", core["verilog"], *ecp5_cells()) == "PASS"


@pytest.mark.slow
def test_the_gowin_netlist_equals_the_model(cli, small_stimulus):
    core = build(cli, "db2 --bits 8 --target gowin")
    assert "ALU" in netlist(core, FAMILIES["gowin"].synthesis)
    # Icarus cannot elaborate Yosys's models of these cells, so Yosys puts them in itself.
    script = f"read_verilog netlist.v +/gowin/cells_sim.v; hierarchy -top {core['module']}; proc; flatten -wb"
    script += "; opt_clean -purge; splitnets; write_verilog -noattr flat.v"
    run_tool([find_tool("yosys"), "-q", "-p", script], Path("core"))
    assert verdict(core, "-I.", "flat.v") == "PASS"


def xilinx_cells():
    run_tool([find_tool("yosys"), "-q", "-p", "write_file cells.v +/xilinx/cells_sim.v"], Path("core"))
    return "cells.v"


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "db2 --bits 9 --tune",
        "db3 --bits 7 --unsigned --inverse --adders-per-stage 2",
        "bior4.4 --bits 6 --2d --max-width 8 --scale drop",
    ],
)
def test_xilinx_adders_of_three_words_equal_their_plain_twins(arguments, cli, small_stimulus):
    core = build(cli, f"{arguments} --target xilinx")
    assert "LUT6_2" in Path("core", core["verilog"]).read_text()
    assert verdict(core, "-DSYNTHESIS", core["verilog"], xilinx_cells()) == "PASS"


@pytest.mark.slow
@pytest.mark.parametrize("signs", list(itertools.product((1, -1), repeat=2)))
@pytest.mark.parametrize("bits", [1, 4, 5])
def test_a_xilinx_adder_of_three_words_is_right_for_all_inputs(bits, signs, tmp_path, monkeypatch):
    class Adder(wiring.Component):
        x: wiring.In(3 * bits)
        y: wiring.Out(bits)

        def elaborate(self, platform):
            return ternary_adder(*(self.x.word_select(n, bits) for n in range(3)), signs, self.y)

    monkeypatch.chdir(tmp_path)
    Path("core").mkdir()
    Path("core/adder.v").write_text(module_text(Adder(), "adder"))
    a, b, c = (f"x[{n * bits} +: {bits}]" for n in range(3))
    Path("core/tb.v").write_text(f"""
        module adder_tb;
          integer x, wrong = 0;
          wire [{bits - 1}:0] y;
          wire [{bits - 1}:0] due = {a} + {signs[0]} * {b} + {signs[1]} * {c};
          adder core(.aclk(1'b0), .aresetn(1'b1), .x(x[{3 * bits - 1}:0]), .y(y));
          initial begin
            for (x = 0; x < {8**bits}; x = x + 1) #1 wrong = wrong + (y !== due);
            if (wrong) $display("FAIL"); else $display("PASS");
          end
        endmodule""")
    assert verdict({"module": "adder", "testbench": "tb.v"}, "adder.v", xilinx_cells()) == "PASS"


@pytest.mark.slow
def test_xilinx_multipliers_absorb_their_registers(cli, small_stimulus):
    core = build(cli, "bior4.4 --scale drop --bits 12 --dsp --target xilinx")
    netlist(core, FAMILIES["xilinx"].synthesis, "write_json n.json")
    cells = json.loads(Path("core/n.json").read_text())["modules"][core["module"]]["cells"].values()
    blocks = [cell["parameters"] for cell in cells if cell["type"] == "DSP48E1"]
    assert len(blocks) == 4
    for block in blocks:
        for registers in (("AREG", "BREG", "ADREG"), ("MREG", "PREG")):
            assert any(int(block[name], 2) for name in registers)
    assert verdict(core, "-I.", "netlist.v", xilinx_cells()) == "PASS"


@pytest.mark.slow
def test_a_xilinx_block_ram_feeds_nothing_but_registers_with_no_reset(cli):
    """Yosys does not move them into the block, as Vivado does, so this checks their form."""
    core = build(cli, "5/3 --bits 12 --2d --max-width 2000 --target xilinx")
    netlist(core, FAMILIES["xilinx"].synthesis, "write_json n.json")
    cells = list(json.loads(Path("core/n.json").read_text())["modules"][core["module"]]["cells"].values())

    def bits(cell, direction):
        return {
            b
            for port, way in cell["port_directions"].items()
            if way == direction
            for b in cell["connections"][port]
        }

    outputs = set().union(*(bits(cell, "output") for cell in cells if cell["type"].startswith("RAMB")))
    readers = [cell for cell in cells if bits(cell, "input") & outputs]
    assert readers and all(cell["type"] == "FDRE" and cell["connections"]["R"] == ["0"] for cell in readers)
