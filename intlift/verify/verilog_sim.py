"""Running a testbench in Icarus or Verilator."""

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from intlift.errors import CheckError, ToolError
from intlift.templates import render
from intlift.tools import find_tool, run_tool
from intlift.verify.script import Pins, Progress, Trace, decode
from intlift.verify.testbench import trace_bytes

_END_OF_BATCH = 0xFF


class BenchFailure(CheckError):
    """A testbench's verdict. `recent` has each output's beats since its last good checksum, by number."""

    def __init__(self, said: Sequence[str]) -> None:
        verdict = said[said.index("FAIL") - 1]
        super().__init__(verdict)
        self.batch = int(re.findall(r"\d+", verdict)[0])
        self.recent: dict[str, dict[int, bytes]] = {}
        for line in said:
            if beat := re.fullmatch(r"beat (\w+) (\d+) ([0-9a-f]+)", line):
                self.recent.setdefault(beat[1], {})[int(beat[2])] = bytes.fromhex(beat[3])[::-1]


class Compiled(NamedTuple):
    """A testbench and a design, ready to run in their folder."""

    command: list[str]
    folder: Path

    def run(self, *plusargs: str, progress: Progress | None = None, beats: int = 0) -> None:
        """Raises `CheckError` unless the testbench passes."""
        said = []

        def listen(line: str) -> None:
            if not line.startswith("moved "):
                said.append(line.strip())
            elif progress:
                progress(int(line.split()[1]), beats)

        try:
            run_tool([*self.command, "+verbose", *plusargs], self.folder, listen)
        except ToolError:
            if "FAIL" not in said:
                raise
        if "PASS" not in said:
            raise BenchFailure(said) if "FAIL" in said else CheckError("the simulation stopped early")


def compiled(
    simulator: str, files: Mapping[str, bytes], folder: Path, *, vcd: bool = False, optimise: bool = True
) -> Compiled:
    """The first of the files is the testbench. `optimise` pays only where the run is long."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    sources = [name for name in files if name.endswith(".v")]
    top = sources[0].removesuffix(".v")
    if simulator == "icarus":
        run_tool([find_tool("iverilog"), "-g2005", "-s", top, "-o", "tb", *sources], folder)
        return Compiled([find_tool("vvp"), "-n", "tb"], folder)
    (folder / "clock.cpp").write_text(render("clock.cpp", vcd=vcd))
    level = "-O1" if optimise else "-O0"
    # Each file of C++ costs a second for Verilator's headers, so the model is compiled as one.
    make = f"OPT_FAST={level} OPT_GLOBAL={level} VM_PARALLEL_BUILDS=0"
    if shutil.which("ccache") and "OBJCACHE" not in os.environ:
        make += " OBJCACHE=ccache"
    flags = ["--cc", "--exe", "--build", "-j", "0", "-MAKEFLAGS", make, "-Wno-fatal", "-DINTLIFT_CLOCK_PORT"]
    flags += ["--prefix", "Vtb", "-o", "tb", "--top-module", top]
    flags += ["--x-assign", "unique", "--x-initial", "unique", *(["--trace"] if vcd else [])]
    run_tool([find_tool("verilator"), *flags, *sources, "clock.cpp"], folder)
    return Compiled([str(folder / "obj_dir" / "tb"), "+verilator+rand+reset+2", "+verilator+seed+1"], folder)


def traces_in(pins: Pins, text: str) -> list[Trace]:
    """Each line of the text is a stream's number, a clock and a beat."""
    records = np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, 5 + trace_bytes(pins))
    traces = []
    for part in np.split(records, np.flatnonzero(records[:, 0] == _END_OF_BATCH) + 1)[:-1]:
        clocks = part[:, 1:5].copy().view(">u4")[:, 0].astype(int)
        traces.append(Trace(error_clocks=int(clocks[-1])))
        for number, (name, stream) in enumerate(pins.streams.items()):
            mine = part[:, 0] == number
            traces[-1].clocks[name] = clocks[mine]
            if stream.direction == "out":
                traces[-1].beats[name] = decode(name, stream, part[mine, :4:-1])
    return traces
