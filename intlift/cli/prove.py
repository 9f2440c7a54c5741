"""`intlift prove`."""

import typer

from intlift.cli.arguments import AsJson, CoreFolder
from intlift.cli.console import activity, note, report
from intlift.cli.status import CHECK_FAILED


def command(folder: CoreFolder, as_json: AsJson = False) -> None:
    """Prove a built core's Verilog against its scheme."""
    from intlift.flow.proving import failure_of, proof_report

    with activity("proving") as progress:
        result = proof_report(folder, progress.stage)
    lines = [result["module"]]
    for title, items in (
        ("proved", result["proved"]),
        ("not proved", result["not_proved"]),
        ("this rests on", result["rests_on"]),
    ):
        lines += [f"{title}:", *(f"  - {item}" for item in items)] if items else []
    if result["passed"]:
        report(as_json, result, [*lines, "PASS"])
        return
    report(as_json, {**result, "error": failure_of(result)}, [*lines, "FAIL"])
    note(f"intlift: {failure_of(result)}")
    raise typer.Exit(CHECK_FAILED)
