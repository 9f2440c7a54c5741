"""The synthesised netlist, in the FPGA's own cells, against the golden model's vectors."""

from pathlib import Path

import pytest

from intlift.tools import find_tool, run_tool


@pytest.mark.needs("yosys", "iverilog")
@pytest.mark.parametrize("arguments", ["db2 --bits 8", "5/3 --bits 8 --2d --max-width 20 --inverse"])
def test_the_ice40_netlist_equals_the_model(arguments, cli):
    core, folder, said = cli(f"build {arguments} --no-check -o core --json").json, Path("core"), []
    script = f"synth_ice40 -top {core['module']}; splitnets; write_verilog -noattr netlist.v; "
    script += "write_file cells.v +/ice40/cells_sim.v"
    run_tool([find_tool("yosys"), "-q", "-p", script, core["verilog"]], folder)
    assert "SB_LUT4" in (folder / "netlist.v").read_text()
    sources = ["-s", f"{core['module']}_tb", core["testbench"], "netlist.v", "cells.v"]
    run_tool(["iverilog", "-g2012", "-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-o", "tb", *sources], folder)
    run_tool(["vvp", "tb"], folder, said.append)
    assert said[-1].strip() == "PASS", said
