"""Both cores of a denoiser for eight leads of 24 bits, on an iCE40 UP5K."""

import tempfile
from pathlib import Path

import intlift
from benchmarks.hardware import measured
from benchmarks.tables import print_table

LEADS = "--bits 24 --channels 8 --levels 6 --clocks-per-sample 512 --target up5k"
COUNTS = {
    "LUTs": "luts",
    "logic cells": "logic_cells",
    "RAMs": "rams",
    "single-port RAMs": "single_port_rams",
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scheme = Path(folder, "db4.json")
        scheme.write_text(intlift.integer_scheme("db4", bits=24, tune=True).to_json())
        forward, inverse = (
            measured(f"'{scheme}' {LEADS} {flags}", ("up5k",))[0] for flags in ("", "--inverse --lossy")
        )
    both = {key: forward[key] + inverse[key] for key in COUNTS.values()}
    both["mhz"] = min(forward["mhz"], inverse["mhz"])
    rows = {"forward": forward, "`--inverse --lossy`": inverse, "the two added up": both}
    print_table(
        [f"`db4 --tune {LEADS}`", *COUNTS, "MHz"],
        ([name, *(r[key] for key in COUNTS.values()), f"{r['mhz']:.0f}"] for name, r in rows.items()),
    )


if __name__ == "__main__":
    main()
