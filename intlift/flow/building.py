"""The main job: from a wavelet and options to a folder of checked files."""

import dataclasses
import inspect
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, cast

from intlift import __version__, limits
from intlift.errors import InputError
from intlift.files.build_folder import check_folder, write_build
from intlift.flow.c_model import c_model, register_header
from intlift.flow.datasheet import datasheet, noise_figures
from intlift.flow.ladder_svg import ladder_svg
from intlift.flow.recipe import Recipe, Source, recipe_for
from intlift.flow.reports import BuildReport
from intlift.pictures import pictures
from intlift.rtl import to_verilog
from intlift.rtl.base import Core, cost_of
from intlift.rtl.cores import core_of
from intlift.spec.core import named_passes
from intlift.spec.request import AllOptions
from intlift.spec.spelling import python_names
from intlift.templates import render
from intlift.verify.bench import Bench
from intlift.verify.checking import CheckReport, check_file, check_report
from intlift.verify.plan import CheckPlan
from intlift.verify.script import Progress

Arguments = ParamSpec("Arguments")
Folder = str | os.PathLike[str]


@dataclasses.dataclass(frozen=True, kw_only=True)
class _BuildOptions(AllOptions):
    name: str | None = None
    check: bool = True


def _takes(
    options: Callable[Arguments, Any],
) -> Callable[[Callable[..., BuildReport]], Callable[Concatenate[Source, Folder, Arguments], BuildReport]]:
    """Show editors and `inspect` the options that follow a function's first two arguments."""

    def decorate(function: Any) -> Any:
        own = inspect.signature(function)
        first = list(own.parameters.values())[:2]
        function.__signature__ = own.replace(
            parameters=[*first, *inspect.signature(options).parameters.values()]
        )
        return function

    return decorate


@_takes(_BuildOptions)
def build(
    wavelet: Source, folder: Folder, *, name: str | None = None, check: bool = True, **options: Any
) -> BuildReport:
    """Do what `intlift build` does, and return the report that it prints with `--json`.

    `wavelet` may also be the path of a file of taps, of a saved scheme or of a `core.json`, whose options
    then serve as defaults. With a `preset` it may be None. A `max_width` makes the core 2-D. Nothing is
    written unless the core matches the golden model, or `check` is False.
    """
    limits.one_of("check", check, (False, True))
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"folder must be a path, not {limits.shown(folder)}")
    with python_names():
        return build_recipe(recipe_for(wavelet, options, name), Path(folder), check=check)


def build_recipe(
    recipe: Recipe, folder: Path, *, check: bool, progress: Progress | None = None
) -> BuildReport:
    check_folder(folder, recipe.module)
    core = core_of(recipe.spec)
    verilog = to_verilog(core, recipe.module, command=recipe.command)
    plan = CheckPlan(Bench(core, progress=progress, verilog=(recipe.module, verilog)))
    matched = check_file(plan) if check else None
    checked = check_report(matched)
    files = deliverables(recipe, plan, verilog, checked)
    write_build(folder, recipe.module, files)
    widths = {label: [step.bits for step in proven.steps] for label, proven in named_passes(recipe.spec)}
    report = {
        **json.loads(files["core.json"]),
        **dataclasses.asdict(cost_of(core)),
        **noise_figures(recipe),
        "widths": widths,
        "matched": None if matched is None else int(matched),
        "check": checked,
        "advice": list(recipe.advice),
        "files": [str(folder / name) for name in files],
    }
    return cast(BuildReport, report)


def deliverables(recipe: Recipe, plan: CheckPlan, verilog: str, check: CheckReport) -> dict[str, str | bytes]:
    """Every file by its name, `core.json` first."""
    module, spec, core = recipe.module, recipe.spec, plan.bench.core
    testbench, not_in_testbench = plan.shipped_testbench(module)
    return {
        "core.json": json.dumps(_description(recipe, core), indent=2) + "\n",
        f"{module}.v": verilog,
        **testbench,
        **c_model(spec, module),
        **register_header(spec, module),
        f"{module}.md": datasheet(recipe, core, plan.bench.top, check, not_in_testbench),
        **pictures(spec, module),
        f"{module}_ladder.svg": ladder_svg(spec.scheme.real()),
        f"{module}.core": render("fusesoc.core", module=module, options=spec.options),
    }


def _description(recipe: Recipe, core: Core) -> dict[str, Any]:
    module, options, cost, fields = recipe.module, recipe.spec.options, cost_of(core), recipe.fields()
    return {
        "format": fields.pop("format"),
        "generator": __version__,
        "module": module,
        "verilog": f"{module}.v",
        "testbench": f"{module}_tb.v",
        **{name: getattr(cost, name) for name in options.kind.timing(options)},
        **fields,
    }
