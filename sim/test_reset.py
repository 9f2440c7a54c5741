"""One clock of reset is enough from any state: every register and memory starts at random, in Verilator."""

import re
import subprocess
from pathlib import Path

import pytest

SEEDS = 64
FRAME = "5/3 --bits 8 --2d --max-width 16 --levels 2"
CHANNELS = "db2 --bits 6 --channels 3 --levels 2"


@pytest.mark.slow
@pytest.mark.needs("verilator")
@pytest.mark.parametrize(
    "arguments",
    [
        "db2 --bits 8",
        "5/3 --bits 8 --inverse --samples-per-clock 1 --no-backpressure",
        f"{FRAME} --no-backpressure --sampling 420 --samples-per-clock 1",
        f"{FRAME} --inverse",
        f"{FRAME} --shared --sampling bayer",
        f"{FRAME} --shared --inverse --runtime-levels --sampling 422",
        CHANNELS,
        f"{CHANNELS} --clocks-per-sample 40",
        f"{CHANNELS} --clocks-per-sample 40 --inverse",
        f"{CHANNELS} --undecimated --mode reflect",
        f"{CHANNELS} --undecimated --mode reflect --clocks-per-sample 2 --inverse",
    ],
)
def test_a_core_starts_clean_from_any_state(arguments, cli, small_stimulus):
    core = cli(f"build {arguments} --no-check -o core --json").json
    source = Path("core", core["verilog"])
    text, count = re.subn(r"(?m)^(\s*(?:output )?reg [^=\n]*\w) = [^;,\n]*", r"\1", source.read_text())
    assert count
    source.write_text(text)
    flags = ["--binary", "--x-initial", "unique", "--x-assign", "unique", "-o", "tb"]
    flags += ["-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0"]
    subprocess.run(
        ["verilator", *flags, core["testbench"], source.name], cwd="core", check=True, capture_output=True
    )
    for seed in range(1, SEEDS + 1):
        command = ["obj_dir/tb", "+verilator+rand+reset+2", f"+verilator+seed+{seed}"]
        done = subprocess.run(command, cwd="core", capture_output=True, text=True)
        assert (done.returncode, done.stdout.split()[-1]) == (0, "PASS"), (seed, done.stdout)
