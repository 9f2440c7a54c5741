from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner

pytestmark = pytest.mark.needs("iverilog")


def failures(core, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    # Under pytest, cocotb would exit on a failure instead of counting it.
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    folder, runner = Path("core").resolve(), get_runner("icarus")
    runner.build(sources=[folder / core["verilog"]], hdl_toplevel=core["module"])
    tests, failed = get_results(
        runner.test("sim.scoreboard", core["module"], extra_env={"CORE": str(folder)})
    )
    assert tests == 1
    return failed


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        "db4 --bits 12",
        "5/3 --bits 16 --inverse --samples-per-clock 4",
        "ccsds122 --bits 8 --unsigned --2d --max-width 16 --levels 2",
        "5/3 --bits 8 --2d --max-width 16 --levels 3 --inverse",
        "--preset jpeg-xs --bits 10 --components 3 --max-width 16 --video-ports",
    ],
)
def test_the_scoreboard_passes(arguments, cli, monkeypatch):
    assert not failures(cli(f"build {arguments} --no-check -o core --json").json, monkeypatch)


def test_the_scoreboard_fails_on_another_wavelets_core(cli, monkeypatch):
    core = cli("build 5/3 --bits 8 --no-check -o core --json").json
    Path("core/core.json").write_text(Path("core/core.json").read_text().replace('"bias": 2', '"bias": 1'))
    assert failures(core, monkeypatch)
