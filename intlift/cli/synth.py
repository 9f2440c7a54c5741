"""`intlift synth`."""

import dataclasses
from typing import Annotated

import typer

from intlift import limits
from intlift.cli.arguments import AsJson, CoreFolder
from intlift.cli.console import activity, facts, report
from intlift.flow.targets import TARGETS


def command(
    folder: CoreFolder,
    target: Annotated[
        str, typer.Option(metavar="|".join(TARGETS), help="The FPGA family. xilinx gives area alone.")
    ],
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Placements to take the median of; 0 for area alone.")
    ] = 3,
    as_json: AsJson = False,
) -> None:
    """Place and route a built core, and report its area and clock rate."""
    from intlift.flow.built import read_build
    from intlift.flow.synthesis import synthesise

    recipe, module, verilog = read_build(folder)
    numbers = range(1, limits.whole_number("--seeds", seeds, 0, 99) + 1)
    with activity("synthesising") as progress:
        result = synthesise(verilog, module, target, seeds=numbers, progress=progress.stage)
    figures = {"LUTs": result.luts, "flip-flops": result.flip_flops, "RAMs": result.rams, "DSPs": result.dsps}
    timing = {}
    if result.mhz and (path := result.critical_path):
        rate = result.mhz * recipe.spec.options.samples_per_clock
        delays = f"{path['logic_ns']} ns logic, {path['routing_ns']} ns routing"
        timing = {
            "clock": f"{result.mhz} MHz (the median of {', '.join(map(str, result.mhz_by_seed))})",
            "throughput": f"{rate:.0f} million samples a second",
            "critical path": f"{' -> '.join(path['nets'])} ({delays})",
        }
    lines = [f"{module} on {TARGETS[target].device}", *facts({**figures, **timing})]
    report(as_json, {"module": module, **dataclasses.asdict(result)}, lines)
