"""Builds the board's bitstream: `python -m hdl.icebreaker.build FOLDER`."""

import argparse
import json
import sys
from pathlib import Path

from hdl.icebreaker.design import MHZ, MODULE, tuned_scheme, verilog_of
from intlift import IntegerScheme, IntliftError
from intlift.families import FAMILIES
from intlift.synthesis.netlist import area_of
from intlift.tools import find_tool, run_tool

# The button beside the USB socket is the reset.
PINS = {"aclk": 35, "aresetn": 10, "rx": 6, "tx": 9}


def build(folder: Path, scheme: IntegerScheme) -> dict[str, float]:
    """It returns the area and the clock rate. nextpnr fails if the design misses the board's clock."""
    family = FAMILIES["up5k"]
    assert family.placer and family.placer.logic_cell
    yosys, nextpnr, icepack = map(find_tool, ("yosys", family.placer.program, "icepack"))
    folder.mkdir(parents=True, exist_ok=True)
    # A build that fails must not leave an older bitstream beside the new scheme.
    (folder / f"{MODULE}.bin").unlink(missing_ok=True)
    (folder / f"{MODULE}_scheme.json").write_text(scheme.to_json())
    (folder / f"{MODULE}.v").write_text(verilog_of(scheme))
    (folder / f"{MODULE}.pcf").write_text("".join(f"set_io {port} {pin}\n" for port, pin in PINS.items()))

    netlist, report = f"{MODULE}_netlist.json", f"{MODULE}_report.json"
    run_tool([yosys, "-q", "-p", f"{family.synthesis} -top {MODULE} -json {netlist}", f"{MODULE}.v"], folder)
    files = ["--json", netlist, "--pcf", f"{MODULE}.pcf", "--asc", f"{MODULE}.asc", "--report", report]
    run_tool([nextpnr, *family.placer.arguments, "--freq", str(MHZ), "--seed", "1", *files], folder)
    run_tool([icepack, f"{MODULE}.asc", f"{MODULE}.bin"], folder)

    placed = json.loads((folder / report).read_bytes())
    return {
        **area_of(json.loads((folder / netlist).read_bytes())["modules"][MODULE], family),
        "logic_cells": placed["utilization"][family.placer.logic_cell]["used"],
        "mhz": round(min(clock["achieved"] for clock in placed["fmax"].values()), 1),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the denoiser for the iCEBreaker board.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    try:
        figures = build(folder, tuned_scheme())
    except (IntliftError, OSError) as error:
        sys.exit(f"error: {error}")
    print(", ".join(f"{name}: {figure}" for name, figure in figures.items()))
    print(f"Load it with: iceprog {folder / MODULE}.bin")


if __name__ == "__main__":
    main()
