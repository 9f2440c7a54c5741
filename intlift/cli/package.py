"""`intlift package`."""

from pathlib import Path
from typing import Annotated

import typer

from intlift.cli.arguments import AsJson, CoreFolder
from intlift.cli.console import facts, note, report


def command(
    folder: CoreFolder,
    tool: Annotated[
        str, typer.Option("--for", metavar="vivado|quartus|vhdl|litex", help="What is to use the core.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help="The folder to write to.")],
    as_json: AsJson = False,
) -> None:
    """Wrap a built core for Vivado, Quartus, a VHDL design or LiteX."""
    from intlift.flow.packaging.package import package

    result = package(folder, tool, output)
    for warning in result["warnings"]:
        note(f"warning: {warning}")
    lines = facts({"wrote": ", ".join(result["files"]), "next": result["next_step"]})
    report(as_json, result, [f"{result['module']} for {tool}", *lines])
