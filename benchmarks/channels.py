"""The logic cells of a channel core against its clocks a sample. Give a file's name to draw the plot too."""

import sys
from pathlib import Path

from benchmarks.hardware import measured
from benchmarks.plots import draw_cells
from benchmarks.tables import print_table

IMPLANT = "sym4 --bits 10 --channels 32 --levels 4"
# The first two have adders for each step, and so a pipeline that can be made shorter.
RATES = {1: " --adders-per-stage 4", 8: " --adders-per-stage 4", 30: "", 44: "", 64: "", 128: ""}
OTHERS = {
    "--clocks-per-sample 64 --inverse": "ecp5",
    "--clocks-per-sample 64": "up5k",
    "--clocks-per-sample 36 --dsp": "up5k",
    "--clocks-per-sample 64 --inverse --target up5k": "up5k",
    "--packets --clocks-per-sample 4 --adders-per-stage 4": "ecp5",
    "--packets --clocks-per-sample 128": "ice40",
    "--packets --clocks-per-sample 128 --inverse": "ecp5",
    "--undecimated --clocks-per-sample 1 --adders-per-stage 4": "ecp5",
    "--undecimated --clocks-per-sample 4 --adders-per-stage 4": "ecp5",
}


def main() -> None:
    runs = [(f"--clocks-per-sample {rate}{flags}", "ice40") for rate, flags in RATES.items()]
    runs += OTHERS.items()
    results = [measured(f"{IMPLANT} {flags}", (target,))[0] for flags, target in runs]
    print_table(
        [f"`{IMPLANT}`", "part", "logic cells", "RAMs", "DSPs", "MHz"],
        (
            [
                f"`{flags}`",
                target,
                r["logic_cells"] or f"{r['luts']} LUTs",
                r["rams"],
                r["dsps"],
                f"{r['mhz']:.0f}",
            ]
            for (flags, target), r in zip(runs, results, strict=True)
        ),
    )
    for path in map(Path, sys.argv[1:]):
        cells = {rate: result["logic_cells"] for rate, result in zip(RATES, results, strict=False)}
        draw_cells(path, IMPLANT, cells)


if __name__ == "__main__":
    main()
