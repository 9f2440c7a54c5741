"""How many planted faults `build`'s check and the shipped testbench catch. It needs Verilator.

Some faults change no output, such as the loss of a bit that no input can set. So each fault that both pass
is run on a larger, random stimulus, which shares nothing with theirs. If that shows it, it was missed.
"""

import argparse
import math
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.planting import chosen, faults_in, planted
from benchmarks.tables import print_table
from intlift import CheckError, limits
from intlift.rtl.cores import core_of
from intlift.rtl.export import to_verilog
from intlift.spec.request import requested_spec
from intlift.tools import scratch_folder
from intlift.verify.bench import Bench
from intlift.verify.checking import check_file
from intlift.verify.plan import CheckPlan
from intlift.verify.stimulus import Stimulus
from intlift.verify.verilog_sim import Compiled, compiled

_XS = {"preset": "jpeg-xs", "bits": 10, "components": 3}
CORES: dict[str, tuple[str | None, dict[str, Any]]] = {
    "xs": (None, _XS | {"max_width": 1920}),
    "xs-3840": (None, _XS | {"max_width": 3840}),
    "channels": ("db4", {"bits": 16, "channels": 128, "levels": 9}),
}
# Further kinds of core, which run only when they are named.
MORE_CORES: dict[str, tuple[str | None, dict[str, Any]]] = {
    "line": ("db4", {"bits": 12, "samples_per_clock": 8}),
    "lossy": ("5/3", {"bits": 8, "max_width": 200, "levels": 3, "inverse": True, "lossy": True}),
    "shared": ("5/3", {"bits": 8, "max_width": 200, "levels": 3, "inverse": True, "shared": True}),
    "slow": ("db2", {"bits": 12, "channels": 5, "levels": 5, "clocks_per_sample": 64, "inverse": True}),
    "undecimated": ("db2", {"bits": 12, "channels": 5, "levels": 5, "undecimated": True}),
}


def random_samples(make: Stimulus) -> Iterator[np.ndarray]:
    """The largest sizes and random ones, with noise and with full-scale patches of every size."""
    rng, options = make.rng, make.options

    def patches(shape: tuple[int, ...]) -> np.ndarray:
        sides = make.legal(*shape)
        sizes = [int(2 ** rng.uniform(0, options.total_levels + 0.5)) for _ in shape]
        places = [np.arange(side) // size for side, size in zip(sides, sizes, strict=False)]
        return make.extremes(*sides[: len(shape)])[np.ix_(*places)]

    shapes: list[tuple[int, ...]]
    large: list[tuple[int, ...]]
    if options.max_width:
        large = [(24, options.max_width), (limits.CORE_HEIGHT, 2)]
        shapes = [(int(rng.integers(1, 40)), int(2 ** rng.uniform(0, 8))) for _ in range(200)]
    else:
        large = [(24 << options.total_levels,)]
        longest = math.log2(large[0][0] + 200)
        shapes = [(int(2 ** rng.uniform(0, longest)),) for _ in range(max(24, 1000 // make.last_axis))]
    yield from map(patches, shapes)
    yield from (make.noise(*shape) for shape in [*large, *shapes[:12]])


def fails(program: Compiled, fault: int) -> bool:
    try:
        program.run(f"+fault={fault}")
    except CheckError:
        return True
    return False


def row(name: str, most_of_a_sort: int, seed: int) -> list[Any]:
    core = core_of(requested_spec(*(CORES | MORE_CORES)[name]))
    verilog = to_verilog(core, "core")
    start = sum(os.times()[:4])
    plan = CheckPlan(Bench(core, verilog=("core", verilog)))
    skipped = check_file(plan, "verilator").skipped
    seconds = sum(os.times()[:4]) - start

    faults = chosen(faults_in(verilog), most_of_a_sort, seed)
    wider = CheckPlan(Bench(core, seed=1), random_samples(Stimulus(core, 1)))
    if core.spec.options.clips:
        wider.cases += [
            replace(case, coefficients=wider.stimulus.any_coefficients) for case in wider.cases[1:]
        ]
    testbenches = [
        plan.bench.testbench("core", [plan.vectors(run) for run in plan.selection("verilator").runs]),
        plan.shipped_testbench("core")[0],
        wider.bench.testbench("core", [wider.vectors(run) for run in wider.selection("verilator").runs]),
    ]
    design = {"core.v": planted(verilog, faults).encode()}
    with ExitStack() as stack:
        folders = [Path(stack.enter_context(scratch_folder())) for _ in testbenches]
        programs = [compiled("verilator", f | design, d) for f, d in zip(testbenches, folders, strict=True)]
        assert not any(fails(program, 0) for program in programs), "the core fails with no fault"
        by_check = by_testbench = harmful = 0
        for number, fault in enumerate(faults, 1):
            check, testbench = (fails(program, number) for program in programs[:2])
            shows = check or testbench or fails(programs[2], number)
            by_check, by_testbench, harmful = by_check + check, by_testbench + testbench, harmful + shows
            if not (check and testbench):
                print(
                    f"{name}: {fault.sort} {fault.name}: {'MISSED' if shows else 'no effect'}",
                    file=sys.stderr,
                )
    size = sum(map(len, testbenches[1].values()))
    caught = [f"{count} ({100 * count / harmful:.0f}%)" for count in (by_check, by_testbench)]
    return [name, len(faults), harmful, *caught, f"{seconds:.0f}", len(skipped), f"{size / 1e6:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cores", nargs="*", help=f"some of: {', '.join(CORES | MORE_CORES)}")
    parser.add_argument("--each", type=int, default=25, help="the most faults of each sort")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print_table(
        [
            "core",
            "planted",
            "with an effect",
            "`build`",
            "testbench",
            "check, CPU s",
            "parts skipped",
            "testbench, MB",
        ],
        (row(name, arguments.each, arguments.seed) for name in arguments.cores or CORES),
    )
