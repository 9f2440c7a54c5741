"""The LiteX SoC of `hdl/ulx3s_soc.py`, as the Verilog that goes into its bitstream."""

import re
from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner

from hdl import ulx3s_soc

pytestmark = pytest.mark.slow


@pytest.mark.needs("yosys", "nextpnr-ecp5", "ecppack")
def test_the_tools_get_litexs_commands_and_only_files_of_their_folder(tmp_path, monkeypatch):
    """The tools themselves take minutes, so they are not run."""
    folder, commands = tmp_path / "a folder", []
    ulx3s_soc.package_cores(folder, check=False)
    gateware = ulx3s_soc.generate(folder, "LFE5U-85F")
    monkeypatch.setattr(ulx3s_soc, "run_tool", lambda command, *_: commands.append(command))
    bitstream = ulx3s_soc.make_bitstream(gateware)
    synthesis, placing, packing = commands
    sources = re.findall("read_verilog (.*)", (gateware / synthesis[-1]).read_text())
    assert sorted(sources) == sorted(path.name for path in gateware.glob("*.v")) and len(sources) == 3
    assert "--85k" in placing and "--timing-allow-fail" not in placing and bitstream.name in packing


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("memory_bits", [(32, 32), (64, 16), (16, 64)], ids=str)
def test_a_frame_goes_to_memory_and_back(memory_bits, tmp_path, monkeypatch):
    ulx3s_soc.package_cores(tmp_path, memory_bits, check=False)
    # Five clocks a bit keep the simulation short.
    gateware = ulx3s_soc.generate(tmp_path, baud_rate=ulx3s_soc.CLOCK_HZ // 5)
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    # Under pytest, cocotb would exit on a failure instead of counting it.
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    runner = get_runner("icarus")
    # As SystemVerilog, LiteX's `always @(*)` blocks would not run at the start.
    sources = sorted(gateware.glob("*.v"))
    runner.build(sources=sources, hdl_toplevel="round_trip", build_dir=gateware, build_args=["-g2005"])
    results = runner.test("sim.ulx3s_bench", "round_trip", extra_env={"SOC_FOLDER": str(tmp_path)})
    assert get_results(results) == (1, 0)
