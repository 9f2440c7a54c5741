"""The CPU time of whole commands, each in a new interpreter, with the programs that it starts."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pywt
from PIL import Image

from benchmarks.tables import print_table

COMMANDS = [
    "build db4 --bits 12 -o db4",
    "widths vc2_legall --bits 10 --2d --levels 4",
    "build jpeg2000_53 --bits 12 --2d --max-width 4096 --levels 5 -o j2k",
    "build jpeg2000_53 --bits 8 --unsigned --2d --max-width 1920 --levels 3 -o hd",
    "sim hd --input 1080p.png --simulator verilator",
    "build --preset jpeg-xs --bits 10 --components 3 --max-width 1920 -o xs",
    "build sym4 --bits 10 --channels 32 --levels 4 --clocks-per-sample 64 -o implant",
    "build db10 --bits 12 --no-check -o db10",
    "build db20 --bits 12 --no-check -o db20",
    "build db38 --bits 12 --no-check -o db38",
    "build db38 --bits 12 -o db38",
]


def rows(folder: str) -> Iterator[list[str]]:
    Image.fromarray(np.tile(pywt.data.camera(), (3, 4))[:1080, :1920]).save(Path(folder, "1080p.png"))
    for command in COMMANDS:
        start = sum(os.times()[2:4])
        subprocess.run(
            [sys.executable, "-m", "intlift", *command.split()], cwd=folder, check=True, capture_output=True
        )
        yield [f"`intlift {command}`", f"{sum(os.times()[2:4]) - start:.1f}"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        print_table(["command", "CPU seconds"], rows(scratch))
