"""Running a script on Verilog, in Icarus or Verilator."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from intlift.errors import CheckError
from intlift.rtl import Axi4Stream
from intlift.tools import find_tool, run_tool
from intlift.verify.script import Batch, Progress, Trace, decode, total_beats
from intlift.verify.testbench import testbench_files, vector_bytes

_END_OF_BATCH = 0xFF


def simulate_verilog(
    top: Axi4Stream,
    module: str,
    verilog: str,
    batches: Sequence[Batch],
    *,
    simulator: str,
    seed: int,
    folder: Path,
    vcd: str,
    progress: Progress | None,
) -> list[Trace]:
    files = testbench_files(top, module, batches, seed, trace="trace.hex", vcd=vcd)
    for name, content in (files | {"core.v": verilog.encode()}).items():
        (folder / name).write_bytes(content)
    sources = [f"{module}_tb.v", "core.v"]
    if simulator == "icarus":
        run_tool([find_tool("iverilog"), "-g2005", "-s", f"{module}_tb", "-o", "tb", *sources], folder)
        command = [find_tool("vvp"), "-n", "tb"]
    else:
        flags = ["--binary", "-j", "0", "-Wno-fatal", "-o", "tb", "--top-module", f"{module}_tb"]
        flags += ["--x-assign", "unique", "--x-initial", "unique", *(["--trace"] if vcd else [])]
        flags += ["-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O1"]
        run_tool([find_tool("verilator"), *flags, *sources], folder)
        command = [str(folder / "obj_dir" / "tb"), "+verilator+rand+reset+2", "+verilator+seed+1"]
    said, total = [], total_beats(batches)

    def listen(line: str) -> None:
        if not line.startswith("moved "):
            said.append(line.strip())
        elif progress:
            progress(int(line.split()[1]), total)

    run_tool(command, folder, listen)
    if "PASS" not in said:
        raise CheckError(said[said.index("FAIL") - 1] if "FAIL" in said else "the simulation stopped early")
    return _traces(top, (folder / "trace.hex").read_text())


def _traces(top: Axi4Stream, text: str) -> list[Trace]:
    """Each line of the text is a stream's number, a clock and a word."""
    records = np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, 5 + vector_bytes(top))
    traces = []
    for part in np.split(records, np.flatnonzero(records[:, 0] == _END_OF_BATCH) + 1)[:-1]:
        clocks = part[:, 1:5].copy().view(">u4")[:, 0].astype(int)
        traces.append(Trace(error_clocks=int(clocks[-1])))
        for number, (name, stream) in enumerate(top.streams.items()):
            mine = part[:, 0] == number
            traces[-1].clocks[name] = clocks[mine]
            if stream.direction == "out":
                traces[-1].beats[name] = decode(name, stream, part[mine, :4:-1])
    return traces
