import pytest

import intlift
from intlift import tools
from intlift.rtl import Forward1D, clock_search
from intlift.synthesis import placing
from intlift.tools import run_tool

pytestmark = pytest.mark.needs("yosys", "nextpnr-ecp5")


@pytest.mark.slow
def test_area_clock_and_critical_path(cli):
    cli("build 5/3 --bits 16 --no-check -o", "mon cœur")
    outcome = cli("synth --target ecp5 --seeds 1 --json", "mon cœur")
    result = outcome.json
    assert (
        100 < result["luts"] <= 185 and result["flip_flops"] <= 395 and result["rams"] == result["dsps"] == 0
    )
    assert result["mhz"] > 200 and result["critical_path"]["nets"] and "placing" in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize("target", ["ice40", "xilinx", "gowin"])
def test_line_memories_are_block_ram(target, cli):
    cli("build 5/3 --bits 16 --2d --max-width 512 --no-check -o core")
    result = cli(f"synth core --target {target} --seeds 0 --json").json
    assert result["rams"] >= 2 and result["flip_flops"] < 2000 and result["mhz"] is None


def test_a_missing_tool_says_how_to_install_it(cli, monkeypatch):
    cli("build haar --bits 8 --no-check -o core")
    monkeypatch.setattr(tools.shutil, "which", lambda name, path: None)
    assert cli("synth core --target ecp5").refused("yosys was not found", "pip install")
    assert cli("sim core --simulator icarus").refused("apt install iverilog")


@pytest.mark.slow
@pytest.mark.needs("nextpnr-ice40")
def test_the_up5k_has_cells_and_multipliers(tmp_path):
    intlift.build("db2", tmp_path, bits=8, channels=4, levels=2, clocks_per_sample=40, dsp=True, check=False)
    result = intlift.synthesize(tmp_path, target="up5k", seeds=1)
    assert result["dsps"] == 1 and result["luts"] < result["logic_cells"] < 800 and result["mhz"] > 10


def test_mhz_takes_the_smallest_pipeline_that_is_fast_enough(cli, monkeypatch):
    def rate(spec):
        return (
            400 - 5 * spec.options.carry_bits
            if spec.options.carry_bits
            else 300 / spec.options.adders_per_stage
        )

    monkeypatch.setattr(clock_search, "_placed_rate", rate)
    for mhz, pipeline in ((100, (3, None)), (300, (1, None)), (335, (1, 12))):
        options = cli(f"build db2 --bits 16 --target ecp5 --mhz {mhz} --no-check -o core --json").json[
            "options"
        ]
        assert (options["adders_per_stage"], options["carry_bits"]) == pipeline
    assert Forward1D("db2", bits=16, target="ecp5", mhz=140).spec.options.adders_per_stage == 2
    assert cli("build db2 --bits 16 --target ecp5 --mhz 999 -o core").refused("the best is 370")
    assert cli("synth core --target ice40").refused("primitives")


@pytest.mark.needs("yosys", "nextpnr-ice40")
def test_a_router_that_circles_gives_way_to_another_seed(cli, monkeypatch):
    def circling(command, folder, on_line=None):
        while command[-4:-2] == ["--seed", "1"]:
            on_line("Info:       4000 |     2071       1708 | 1000     0 |      3069|       0.12       1.29|")
        run_tool(command, folder, on_line)

    monkeypatch.setattr(placing, "run_tool", circling)
    cli("build vc2_haar0 --bits 2 --no-check -o core")
    outcome = cli("synth core --target ice40 --seeds 1 --json")
    assert outcome.json["mhz"] > 100 and "stuck with seed 1" in outcome.err and "seed 101" in outcome.err


@pytest.mark.slow
def test_a_core_that_does_not_fit_gets_a_warning_and_no_clock_rate(cli):
    cli("build haar --bits 8 --2d --max-width 16384 --no-check -o core")
    outcome = cli("synth core --target up5k --json")
    result = outcome.json
    assert not result["fits"] and result["mhz"] is None and result["part"] == "iCE40UP5K-SG48"
    assert result["rams"] > 30 and f"{result['rams']} RAMs of 30" in outcome.err and "warning" in outcome.err


@pytest.mark.slow
@pytest.mark.needs("nextpnr-himbaechel-gowin")
def test_gowin_is_placed_and_routed(tmp_path):
    intlift.build("db2", tmp_path, bits=8, channels=4, levels=2, clocks_per_sample=40, dsp=True, check=False)
    result = intlift.synthesize(tmp_path, target="gowin", seeds=1)
    assert result["fits"] and result["dsps"] and result["rams"] and 100 < result["luts"] < 800
    assert result["mhz"] > 27 and result["unknown_limits"] == ["block RAM", "multipliers", "clock tree"]


@pytest.mark.slow
def test_the_clock_rate_is_no_more_than_the_block_ram_allows(cli, monkeypatch):
    path = {"nets": ["a"], "logic_ns": 1.0, "routing_ns": 2.0}
    monkeypatch.setattr(placing, "_placed", lambda command, folder, seed: (290.0 + seed, path))
    core = "build haar --bits 2 --2d --max-width 64 --target ecp5 --no-check -o core"
    cli(core)
    result = cli("synth core --json").json
    assert (result["mhz"], result["routed_mhz"], result["limited_by"]) == (271.4, 292.0, "block RAM")
    assert result["unknown_limits"] == ["clock tree"] and max(result["mhz_by_seed"]) == 271.4
    assert cli(f"{core} --mhz 280").refused("LFE5U-45F", "block RAM is 271.4")


def test_mhz_packs_a_core_that_is_too_large_until_it_fits(monkeypatch):
    def rate(spec):
        if spec.options.adders_per_stage < spec.options.bits - 13:
            raise clock_search._DoesNotFit("it does not fit")
        return 300 / spec.options.adders_per_stage

    monkeypatch.setattr(clock_search, "_placed_rate", rate)
    assert Forward1D("db2", bits=15, target="ice40", mhz=90).spec.options.adders_per_stage == 3
    with pytest.raises(intlift.InputError, match="the best is 100"):
        Forward1D("db2", bits=16, target="ice40", mhz=120)


@pytest.mark.slow
@pytest.mark.needs("yosys")
def test_a_core_for_xilinx_is_smaller_there_and_still_synthesises_elsewhere(cli):
    for folder, flags in (("plain", ""), ("core", "--target xilinx")):
        cli(f"build db2 --bits 12 {flags} --no-check -o {folder}")
    plain, ternary = (cli(f"synth {folder} --target xilinx --json").json for folder in ("plain", "core"))
    assert 100 < ternary["luts"] < 0.85 * plain["luts"]
    assert cli("synth core --target ecp5 --seeds 0 --json").json["luts"] > ternary["luts"]
