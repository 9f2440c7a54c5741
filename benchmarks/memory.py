"""The rate of cores with --memory beside the shared core's, and the bytes that they move, in Verilator."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.tables import print_table
from intlift import verify
from intlift.rtl import Forward2D, Inverse2D, to_verilog
from intlift.rtl.base import Core
from intlift.spec.core import sample_stream_name
from intlift.tools import find_tool, run_tool, scratch_folder
from intlift.verify.bench import Bench

# As rows and columns.
SHAPES = [(270, 1920), (75, 101), (32, 32)]
LATENCY = 100
JPEG_2000: dict[str, Any] = {"preset": "jpeg2000", "max_width": 1920}
# Each with its buses. The first is the narrowest that has twice the coefficients' rate.
CORES: dict[str, tuple[dict[str, Any], list[int]]] = {
    "8-bit grey": ({"bits": 8}, [64, 32]),
    "10-bit RGB": ({"bits": 10, "components": 3}, [256, 128]),
}


def shared_clocks(core: Core) -> list[int]:
    """From the end of one frame's pixels to that of the next."""
    bench, depth = Bench(core, "verilator"), core.spec.options.components
    frames = [np.zeros((*shape, depth)[: 2 + (depth > 1)], int) for shape in SHAPES]
    traces = bench.simulate([bench.batch([verify.expected(core.spec, frame)] * 2) for frame in frames])
    ends = [trace.clocks[sample_stream_name(core.spec)].reshape(2, -1)[:, -1] for trace in traces]
    return [int(second - first) for first, second in ends]


def with_memory(core: Core, runs: list[tuple[tuple[int, int], int]]) -> Iterator[tuple[int, float]]:
    """For each shape and latency: a frame's clocks, and the bytes that it moves as a share of its own."""
    options, fields = core.spec.options, core.spec.kind.fields(core.spec)
    word, pixel = (
        fields["memory"]["data_bits"] // 8,
        np.dtype(fields["memory"]["dtype"]).itemsize * options.components,
    )
    macros = {name.upper(): offset for name, offset in fields["registers"].items()}
    macros |= {"BYTES": word, "PIXELS": options.samples_per_clock} | (
        {"INVERSE": 1} if options.inverse else {}
    )
    with scratch_folder() as scratch:
        folder = Path(scratch)
        (folder / "core.v").write_text(to_verilog(core, "core"))
        shutil.copy(Path(__file__).with_name("memory_tb.v"), folder)
        flags = ["--binary", "-Wno-fatal", "-MAKEFLAGS", "OPT_FAST=-O0 VM_PARALLEL_BUILDS=0", "-o", "tb"]
        flags += [f"-D{name}={value}" for name, value in macros.items()]
        run_tool([find_tool("verilator"), *flags, "memory_tb.v", "core.v"], folder)
        for (height, width), latency in runs:
            settings = {
                "width": width,
                "height": height,
                "stride": -(-width * pixel // word) * word,
                "latency": latency,
            }
            said: list[str] = []
            run_tool(
                [str(folder / "obj_dir" / "tb"), *(f"+{k}={v}" for k, v in settings.items())],
                folder,
                said.append,
            )
            clocks, moved = map(int, said[0].split())
            yield clocks, moved / (height * width * pixel)


def rows() -> Iterator[list[Any]]:
    runs = [*((shape, 0) for shape in SHAPES), (SHAPES[0], LATENCY)]
    for name, (options, buses) in CORES.items():
        for direction, make in {"forward": Forward2D, "inverse": Inverse2D}.items():
            shared = shared_clocks(make(shared=True, **JPEG_2000 | options))
            for bus in buses:
                results = list(with_memory(make(memory=bus, **JPEG_2000 | options), runs))
                shares = [
                    f"{plain / own:.1%}"
                    for plain, (own, _) in zip([*shared, shared[0]], results, strict=True)
                ]
                rate = np.prod(SHAPES[0]) / results[0][0]
                yield [f"{name}, {direction}", bus, f"{rate:.2f}", *shares, f"{results[0][1]:.3f}"]


if __name__ == "__main__":
    sizes = [f"{width} by {height}" for height, width in SHAPES]
    print_table(["core", "bus", "pixels a clock", *sizes, f"latency of {LATENCY}", "bytes moved"], rows())
