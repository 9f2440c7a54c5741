"""The files that `intlift build` delivers."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from amaranth.lib import wiring

from intlift.errors import InputError
from intlift.files.writing import write_files
from intlift.flow.emitting import c_edge_rule
from intlift.flow.plots import figure_bytes, ladder_figure
from intlift.flow.recipe import Recipe
from intlift.integer.noise import predicted_noise
from intlift.rtl import to_verilog
from intlift.rtl.base import Core, cost_of
from intlift.scheme.common import pass_names
from intlift.scheme.real import float_ladder
from intlift.spec.core import CORE_FORMAT, CoreSpec, ranges_of
from intlift.templates import render
from intlift.verify.bench import Bench
from intlift.verify.checking import script
from intlift.verify.stimulus import stimulus
from intlift.verify.testbench import testbench_files


def noise_figures(recipe: Recipe) -> dict[str, float]:
    scheme, bits, real = recipe.spec.scheme, recipe.spec.options.bits, float_ladder(recipe.reference).matrix()
    figures = {"rounding_noise": predicted_noise(scheme, bits), "noise": predicted_noise(scheme, bits, real)}
    return {name: float(np.round(value, 3)) for name, value in figures.items()}


def named_passes(spec: CoreSpec) -> list[tuple[str, Any]]:
    return [
        (f"level {level}, {axis}" if len(passes) == 2 else "line", proven)
        for level, passes in enumerate(ranges_of(spec), 1)
        for axis, proven in zip(pass_names(spec.scheme), passes, strict=False)
    ]


def c_model(spec: CoreSpec, module: str) -> dict[str, str]:
    scheme = spec.scheme
    values = {
        "module": module,
        "options": spec.options,
        "steps": [step for step in scheme.steps if step.weights],
        "negated": [parity for parity, sign in enumerate(scheme.signs) if sign < 0],
        "shift": scheme.level_shift,
        "axes": pass_names(scheme),
        **c_edge_rule(scheme.mode, "int64_t"),
    }
    return {f"{module}_model.{kind}": render(f"model.{kind}", **values) for kind in "ch"}


def deliverables(recipe: Recipe, core: Core) -> dict[str, str | bytes]:
    """Every file by its name, `core.json` first."""
    module, spec, bench = recipe.module, recipe.spec, Bench(core)
    verilog = to_verilog(core, module, command=recipe.command)
    ports = [("aclk", "in", 1), ("aresetn", "in", 1)] + [
        (name, "in" if member.flow == wiring.In else "out", len(getattr(bench.top, name)))
        for name, member in bench.top.signature.members.items()
    ]
    sheet = render(
        "datasheet.md",
        module=module,
        command=recipe.command,
        options=spec.options,
        scheme=spec.scheme,
        scheme_lines=str(spec.scheme).splitlines(),
        cost=cost_of(core),
        streams=spec.streams,
        passes=named_passes(spec),
        ports=ports,
        **noise_figures(recipe),
    )
    description = {
        "format": CORE_FORMAT,
        "module": module,
        "verilog": f"{module}.v",
        "testbench": f"{module}_tb.v",
        "latency": core.latency,
        **({"latency_rows": cost_of(core).latency_rows} if spec.options.dimensions == 2 else {}),
        **recipe.fields(),
    }
    return {
        "core.json": json.dumps(description, indent=2) + "\n",
        f"{module}.v": verilog,
        **testbench_files(bench.top, module, script(bench, stimulus(core, "icarus", 0)), 0),
        **c_model(spec, module),
        f"{module}.md": sheet,
        f"{module}_ladder.svg": figure_bytes(ladder_figure(spec.scheme.real()), ".svg"),
        f"{module}.core": render("fusesoc.core", module=module, options=spec.options),
    }


def write_build(folder: Path, files: dict[str, str | bytes]) -> None:
    stored = None
    with suppress(OSError, ValueError, RecursionError):
        stored = json.loads((folder / "core.json").read_bytes())
    if isinstance(stored, dict) and stored and "scheme" not in stored and "module" not in stored:
        raise InputError(f"{folder / 'core.json'} is some other program's file; build into another folder")
    write_files({folder / name: content for name, content in files.items()})
