"""Area from Yosys, and the clock rate from nextpnr."""

import json
import math
import os
import re
import statistics
import tempfile
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypedDict

from intlift import limits
from intlift.errors import ToolError
from intlift.families import FAMILIES
from intlift.families.family import ClockLimit, Family, Placer
from intlift.synthesis.netlist import area_of, clock_limits_of, shortfalls
from intlift.templates import render
from intlift.tools import find_tool, run_tool

SEEDS = (1, 2, 3)
# nextpnr's router can circle for ever on an unlucky placement. It reports after every 1000 arcs.
_ROUTER_REPORT = re.compile(r"Info: +\d+ \|.*\| +(\d+)\|[^|]*\|")
_REPORTS_WITHOUT_PROGRESS = 100
_SPARE_SEEDS = (100, 200, 300)


class CriticalPath(TypedDict):
    nets: list[str]
    logic_ns: float
    routing_ns: float


# One placement: its clock rate in MHz, and the path that sets it.
Run = tuple[float, CriticalPath]


class _RouterStuck(Exception):
    pass


class _Overfull(Exception):
    """Its arguments name what the part has too little of."""


@dataclass(frozen=True, kw_only=True)
class Synthesis:
    """Area is of the bare core. `logic_cells` is for an iCE40, whose cells each hold a LUT and a flip-flop.

    `routed_mhz` is nextpnr's median over the seeds, with a register on every port. `mhz` is no more than the
    blocks in the core allow, and `limited_by` names the block if that is less. `unknown_limits` names the
    blocks whose limit could not be applied. A core with `shortfalls` does not fit, and has no clock rate.
    """

    target: str
    luts: int
    flip_flops: int
    rams: int
    single_port_rams: int
    dsps: int
    logic_cells: int | None = None
    shortfalls: tuple[str, ...] = ()
    mhz: float | None = None
    mhz_by_seed: tuple[float, ...] = ()
    routed_mhz: float | None = None
    limited_by: str | None = None
    unknown_limits: tuple[str, ...] = ()
    critical_path: CriticalPath | None = None

    @property
    def misfit(self) -> str | None:
        """Why the core does not fit, as a sentence."""
        if not self.shortfalls:
            return None
        return (
            f"this core does not fit the {FAMILIES[self.target].part}: it needs {', '.join(self.shortfalls)}"
        )


def synthesise(
    verilog: str,
    module: str,
    target: str,
    *,
    seeds: Sequence[int] = SEEDS,
    progress: Callable[[str], None] = lambda stage: None,
) -> Synthesis:
    """With no seeds, the area alone."""
    family = FAMILIES[limits.one_of("target", target, FAMILIES)]
    # It goes into a script of Yosys.
    assert module.isidentifier()
    yosys, placer = find_tool("yosys"), family.placer
    command = _placer_command(placer, needed=bool(seeds)) if placer else []
    # The YoWASP tools see only relative paths, so all the work is in one folder.
    with tempfile.TemporaryDirectory(prefix="intlift") as scratch:
        folder = Path(scratch)
        (folder / "core.v").write_text(_without_header(verilog), encoding="utf-8")
        progress("synthesising the core")
        run_tool(
            [yosys, "-q", "-p", f"{family.synthesis} -top {module}; write_json core.json", "core.v"], folder
        )
        netlist = json.loads((folder / "core.json").read_bytes())["modules"][module]
        area = area_of(netlist, family)
        if placer and placer.logic_cell and command:
            area["logic_cells"] = _packed(command, folder)[placer.logic_cell]["used"]
        result = Synthesis(target=target, **area, shortfalls=shortfalls(area, family))
        if placer is None or not seeds or result.shortfalls:
            return result
        progress("synthesising it with registered ports")
        (folder / "timed.v").write_text(_with_registered_ports(placer, module, netlist["ports"]))
        script = f"{family.synthesis} -top {module}_timed; write_json timed.json"
        run_tool([yosys, "-q", "-p", script, "core.v", "timed.v"], folder)
        for name, text in placer.files.items():
            (folder / name).write_text(text)
        try:
            runs = _placed_with_each(seeds, family, command, folder, progress)
        except _Overfull as overfull:
            return replace(result, shortfalls=overfull.args)
    return _with_clock(result, runs, clock_limits_of(netlist, family))


def _placer_command(placer: Placer, *, needed: bool) -> list[str]:
    try:
        return [find_tool(placer.program), *placer.arguments]
    except ToolError:
        if needed:
            raise
        return []


def _placed_with_each(
    seeds: Sequence[int], family: Family, command: list[str], folder: Path, progress: Callable[[str], None]
) -> list[Run]:
    def place(seed: int) -> Run:
        for spare in (0, *_SPARE_SEEDS):
            progress(f"placing and routing with seed {seed + spare}")
            try:
                return _placed(command, folder, seed + spare)
            except _RouterStuck:
                progress(f"the router is stuck with seed {seed + spare}")
        raise ToolError(f"nextpnr cannot route this core on the {family.part}")

    pool = ThreadPoolExecutor(min(len(seeds), os.cpu_count() or 1))
    try:
        return list(pool.map(place, seeds))
    finally:
        pool.shutdown(cancel_futures=True)


def _with_clock(result: Synthesis, runs: Sequence[Run], blocks: Sequence[ClockLimit]) -> Synthesis:
    routed = statistics.median_low(rate for rate, _ in runs)
    ceiling, block = min(((each.mhz, each.block) for each in blocks if each.mhz), default=(math.inf, None))
    return replace(
        result,
        mhz=min(routed, ceiling),
        mhz_by_seed=tuple(min(rate, ceiling) for rate, _ in runs),
        routed_mhz=routed,
        limited_by=block if ceiling < routed else None,
        unknown_limits=tuple(each.block for each in blocks if each.mhz is None),
        critical_path=next(path for rate, path in runs if rate == routed),
    )


def _without_header(verilog: str) -> str:
    """Line numbers go into the names of cells, and so would move the placement."""
    return re.sub(r"\A(//.*\n)+", "", verilog)


def _packed(command: list[str], folder: Path) -> dict[str, Any]:
    run_tool([*command, "--json", "core.json", "--pack-only", "--report", "packed.json"], folder)
    return json.loads((folder / "packed.json").read_bytes())["utilization"]


def _with_registered_ports(placer: Placer, module: str, ports: dict[str, Any]) -> str:
    used, connections = {"port_in": 0, "result": 0}, []
    for name, port in ports.items():
        if name != "aclk":
            bus = "port_in" if port["direction"] == "input" else "result"
            connections.append((name, bus, used[bus], len(port["bits"])))
            used[bus] += len(port["bits"])
    few_pins = placer.pins is not None and sum(used.values()) > placer.pins
    inputs, outputs = used.values()
    return render(
        "registered_ports.v",
        module=module,
        ports=connections,
        inputs=inputs,
        outputs=outputs,
        few_pins=few_pins,
    )


def _placed(command: list[str], folder: Path, seed: int) -> Run:
    report = f"report{seed}.json"
    flags = [
        "--json",
        "timed.json",
        "--freq",
        "200",
        "--timing-allow-fail",
        "--seed",
        str(seed),
        "--report",
        report,
    ]
    overfull: list[str] = []
    arcs_left: list[int] = []

    def watch(line: str) -> None:
        if match := _ROUTER_REPORT.match(line):
            arcs_left.append(int(match[1]))
            if len(arcs_left) - arcs_left.index(min(arcs_left)) > _REPORTS_WITHOUT_PROGRESS:
                raise _RouterStuck
        if (match := re.search(r"(\w+):\s+(\d+)/\s*(\d+)\s+\d+%", line)) and int(match[2]) > int(match[3]):
            overfull.append(f"{match[2]} {match[1]} of {match[3]}, with a register on each port")

    try:
        run_tool([*command, *flags], folder, watch)
    except ToolError:
        if overfull:
            raise _Overfull(*overfull) from None
        raise
    result = json.loads((folder / report).read_bytes())
    path = next(
        p["path"] for p in result["critical_paths"] if "posedge" in p["from"] and "posedge" in p["to"]
    )
    routing = sum(hop["delay"] for hop in path if hop["type"] == "routing")
    summary: CriticalPath = {
        "nets": list(dict.fromkeys(_plain(hop["net"]) for hop in path if hop.get("net"))),
        "logic_ns": round(sum(hop["delay"] for hop in path) - routing, 2),
        "routing_ns": round(routing, 2),
    }
    return round(min(clock["achieved"] for clock in result["fmax"].values()), 1), summary


def _plain(net: str) -> str:
    """A net's name, less its bit and what synthesis added, which starts with a cell's type in capitals."""
    return re.split(r"_[A-Z][A-Z\d]|\[|(?<=.)\$", net.removeprefix("core."))[0]
