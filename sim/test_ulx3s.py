"""The LiteX SoC of `hdl/ulx3s_soc.py`, as the Verilog that goes into its bitstream."""

from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner

from hdl import ulx3s_soc

pytestmark = pytest.mark.slow


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("memory_bits", [(32, 32), (64, 16)], ids=["as built", "other widths"])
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
