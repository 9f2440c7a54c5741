"""`intlift synth`."""

from typing import Annotated, Any

import typer

from intlift.cli.arguments import AsJson, CoreFolder
from intlift.cli.console import activity, facts, report
from intlift.families import FAMILIES
from intlift.families.family import RESOURCES


def command(
    folder: CoreFolder,
    target: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(FAMILIES), help="The part, if not the core's own. xilinx gives area alone."
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Placements to take the median of; 0 for area alone.")
    ] = 3,
    as_json: AsJson = False,
) -> None:
    """Place and route a built core, and report its area and clock rate."""
    from intlift.flow.synthesizing import synthesize
    from intlift.verify.model import load_spec

    with activity("synthesising") as progress:
        result = synthesize(folder, target=target, seeds=seeds, progress=progress.stage)
    fields: dict[str, Any] = dict(result)
    figures = {label: fields[name] for name, label in RESOURCES.items()}
    figures[RESOURCES["single_port_rams"]] = result["single_port_rams"] or None
    figures["fits"] = "yes" if result["fits"] else "no"
    if result["mhz"] and (path := result["critical_path"]):
        options = load_spec(folder).options
        delays = f"{path['logic_ns']} ns logic, {path['routing_ns']} ns routing"
        origin = f"the median of {', '.join(map(str, result['mhz_by_seed']))}"
        if result["limited_by"]:
            origin = f"the limit of the {result['limited_by']}; nextpnr gives {result['routed_mhz']}"
        figures |= {
            "clock": f"{result['mhz']} MHz ({origin})",
            "not checked": f"the data sheet's limits on the {' and the '.join(result['unknown_limits'])}",
            "throughput": options.kind.throughput(options, result["mhz"]),
            "critical path": f"{' -> '.join(path['nets'])} ({delays})",
        }
    report(as_json, fields, [f"{result['module']} on {result['part']}", *facts(figures)])
