from pathlib import Path

import pytest
from cocotb_tools.runner import get_results, get_runner

pytestmark = [pytest.mark.needs("iverilog"), pytest.mark.slow]
GREY = "5/3 --bits 8 --2d --max-width 80 --levels 2"


@pytest.mark.parametrize(
    "arguments",
    [
        f"{GREY} --memory 32",
        f"{GREY} --memory 32 --inverse",
        f"{GREY} --control",
        f"{GREY} --control --inverse --dma",
        f"{GREY} --dma --components 3",
        "--preset jpeg2000 --bits 10 --components 3 --max-width 40 --memory 128 --dma --runtime-levels",
        "--preset jpeg-xs --bits 10 --sampling 420 --max-width 40 --memory 64 --inverse --dma",
        f"{GREY} --sampling bayer --samples-per-clock 1 --memory 16 --pad",
    ],
)
def test_the_bus_models_agree(arguments, cli, monkeypatch):
    core = cli(f"build {arguments} --no-check -o core --json").json
    monkeypatch.syspath_prepend(Path(__file__).parents[1])
    # Under pytest, cocotb would exit on a failure instead of counting it.
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    folder, runner = Path("core").resolve(), get_runner("icarus")
    runner.build(sources=[folder / core["verilog"]], hdl_toplevel=core["module"])
    tests, failed = get_results(
        runner.test("sim.system_bench", core["module"], extra_env={"CORE": str(folder)})
    )
    assert tests > 1 and not failed
