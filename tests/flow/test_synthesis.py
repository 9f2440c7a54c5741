import pytest

from intlift import tools

pytestmark = pytest.mark.needs("yosys", "nextpnr-ecp5")


def test_area_clock_and_critical_path(cli):
    cli("build 5/3 --bits 16 --no-check -o", "mon cœur")
    outcome = cli("synth --target ecp5 --seeds 1 --json", "mon cœur")
    result = outcome.json
    assert (
        100 < result["luts"] <= 185 and result["flip_flops"] <= 395 and result["rams"] == result["dsps"] == 0
    )
    assert result["mhz"] > 200 and result["critical_path"]["nets"] and "placing" in outcome.err


@pytest.mark.parametrize("target", ["ice40", "xilinx"])
def test_line_memories_are_block_ram(target, cli):
    cli("build 5/3 --bits 16 --2d --max-width 512 --no-check -o core")
    result = cli(f"synth core --target {target} --seeds 0 --json").json
    assert result["rams"] >= 2 and result["flip_flops"] < 2000 and result["mhz"] is None


def test_a_missing_tool_says_how_to_install_it(cli, monkeypatch):
    cli("build haar --bits 8 --no-check -o core")
    monkeypatch.setattr(tools.shutil, "which", lambda name, path: None)
    assert cli("synth core --target ecp5").refused("yosys was not found", "pip install")
    assert cli("sim core --simulator icarus").refused("apt install iverilog")
