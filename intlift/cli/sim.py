"""`intlift sim`."""

from pathlib import Path
from typing import Annotated

import typer

from intlift.cli.arguments import AsJson, CoreFolder
from intlift.cli.console import activity, note, report
from intlift.cli.inputs import Reading, with_reading
from intlift.files.signals.reading import read_signal


@with_reading
def command(
    *,
    folder: CoreFolder,
    simulator: Annotated[
        str | None,
        typer.Option(
            metavar="amaranth|icarus|verilator",
            help="The last two run the exported Verilog. Default: whichever of them is installed and "
            "finishes first, and amaranth if neither is.",
        ),
    ] = None,
    source: Annotated[
        Path | None,
        typer.Option("--input", metavar="FILE", help="A signal or image, in place of the built-in stimulus."),
    ] = None,
    reading: Reading,
    vcd: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the waveforms.")] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="For the random samples, gaps and stalls.")] = 0,
    as_json: AsJson = False,
) -> None:
    """Simulate a built core against the golden model."""
    from intlift.flow.built import read_build
    from intlift.flow.core_input import samples_for_core
    from intlift.rtl import to_verilog
    from intlift.rtl.cores import core_of
    from intlift.verify.bench import Bench
    from intlift.verify.checking import check_file, check_in_words, check_report, check_warnings
    from intlift.verify.plan import CheckPlan

    recipe, module, verilog = read_build(folder)
    options, samples = recipe.spec.options, None
    if source is not None:
        if (options.channels or 1) > 1 and not reading["size"] and reading["column"] is None:
            reading["column"] = "all"
        samples = samples_for_core(read_signal(source, **reading), options, source)
    core = core_of(recipe.spec)
    with activity("simulating") as progress:
        plan = CheckPlan(Bench(core, "amaranth", seed, vcd, progress.count, (module, verilog)), samples)
        check = check_report(check_file(plan, simulator))
    if check["simulator"] == "amaranth" and to_verilog(core, module, command=recipe.command) != verilog:
        note("the Verilog file differs from what core.json gives; test the file with --simulator icarus")
    for line in check_warnings(check):
        note(line)
    summary = {"simulator": check["simulator"], "matched": check["matched"], "passed": True, "check": check}
    report(as_json, {"module": module, **summary}, [f"{module}: {check_in_words(check)}", "PASS"])
