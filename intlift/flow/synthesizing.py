"""A built core's area and clock rate."""

import dataclasses
import os
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TypedDict, cast

from intlift import limits
from intlift.errors import InputError, InputWarning
from intlift.families import FAMILIES, family_of
from intlift.flow.built import read_build
from intlift.synthesis.placing import CriticalPath, synthesise


class SynthesisReport(TypedDict):
    """What `synthesize` returns. `docs/command-line.md` explains each field."""

    module: str
    target: str
    part: str
    luts: int
    flip_flops: int
    rams: int
    single_port_rams: int
    dsps: int
    logic_cells: int | None
    fits: bool
    shortfalls: list[str]
    mhz: float | None
    mhz_by_seed: list[float]
    routed_mhz: float | None
    limited_by: str | None
    unknown_limits: list[str]
    critical_path: CriticalPath | None


def synthesize(
    folder: str | os.PathLike[str],
    *,
    target: str | None = None,
    seeds: int = 3,
    progress: Callable[[str], None] = lambda stage: None,
) -> SynthesisReport:
    """Do what `intlift synth` does to a built folder, and return the report that it prints with `--json`.

    `target` may be left out if the core was built for one. The clock rate is the median of `seeds`
    placements, and 0 gives the area alone. A core that does not fit the part gets an `InputWarning`.
    """
    recipe, module, verilog = read_build(Path(folder))
    options = recipe.spec.options
    target = target or options.target
    if target is None:
        raise InputError(f"the target is missing: give one of {', '.join(FAMILIES)}")
    limits.one_of("target", target, FAMILIES)
    family = family_of(options.target)
    if family.primitives and target != family.name:
        if not family.is_portable:
            raise InputError(
                f"this core may use the primitives of {family.name}; build it again for {target}"
            )
        verilog = f"`undef SYNTHESIS\n{verilog}"
    numbers = range(1, limits.whole_number("seeds", seeds, 0, 99) + 1)
    result = synthesise(verilog, module, target, seeds=numbers, progress=progress)
    if result.misfit:
        warnings.warn(result.misfit, InputWarning, stacklevel=2)
    fields = {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in dataclasses.asdict(result).items()
    }
    report = {"module": module, "part": FAMILIES[target].part, "fits": not result.shortfalls, **fields}
    return cast(SynthesisReport, report)
