"""A core against the golden model."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypedDict

import numpy as np

from intlift import limits
from intlift.errors import CheckError, InputError
from intlift.rtl.base import Core
from intlift.spec.streams import Beats
from intlift.verify.bench import Bench, check_framing, check_sideband
from intlift.verify.model import Samples
from intlift.verify.plan import CheckPlan, Run
from intlift.verify.script import Batch, decode
from intlift.verify.simulators import HOW_TO_GET_ONE, SIMULATORS, is_installed
from intlift.verify.verilog_sim import BenchFailure

# Below this many seconds, Verilator's model is not worth optimising.
_WORTH_OPTIMISING = 0.7


class Matched(int):
    """How many samples matched. `simulator` ran, and `skipped` says what it had no time for."""

    simulator: str
    skipped: list[str]


class CheckReport(TypedDict):
    """`simulator` is the one that ran, if any. `skipped` has each part of the stimulus that did not run."""

    simulator: str | None
    matched: int
    skipped: list[str]


def check_report(matched: Matched | None) -> CheckReport:
    if matched is None:
        return {"simulator": None, "matched": 0, "skipped": ["all of it, since the check was turned off"]}
    return {"simulator": matched.simulator, "matched": int(matched), "skipped": matched.skipped}


def check_in_words(report: CheckReport) -> str:
    simulator, matched = report["simulator"], f"{report['matched']} samples matched the golden model"
    if simulator is None:
        return "skipped: the core was not simulated"
    if simulator == "amaranth":
        return f"{matched}, but only the Amaranth source was run, and not the Verilog"
    return f"{matched}, with the Verilog running in {SIMULATORS[simulator].title}"


def check_warnings(report: CheckReport) -> list[str]:
    """What a check that was run did not cover, and what would help."""
    if report["simulator"] is None:
        return []
    lines = [f"not checked: {words}" for words in report["skipped"]]
    if report["simulator"] == "amaranth" and not any(map(is_installed, ("icarus", "verilator"))):
        lines.append(f"to check the Verilog itself, {HOW_TO_GET_ONE}")
    elif lines and report["simulator"] != "verilator":
        how = "use --simulator verilator" if is_installed("verilator") else "apt install verilator make g++"
        lines.append(f"Verilator has time for much more: {how}")
    return lines


def check(
    core: Core,
    samples: Iterable[Samples] | None = None,
    *,
    seed: int = 0,
    simulator: str = "amaranth",
    vcd: str | os.PathLike[str] | None = None,
) -> Matched:
    """Compare a core with the golden model, and return how many output samples matched.

    `samples` are original lines, blocks or frames, for an inverse core too. By default they reach every
    address, every counter's top bit, every level's steady state and each register's worst case, as far as
    the simulator has time: the number's `.skipped` lists the rest. They run at full rate, under gaps and
    stalls, and after a reset. Raises `CheckError`, naming the first wrong sample.
    """
    if not isinstance(core, Core):
        raise InputError("check takes one of the cores of intlift.rtl; use run for other designs")
    return check_on(Bench(core, simulator, seed, vcd), samples)


def check_on(bench: Bench, samples: Iterable[Any] | None = None) -> Matched:
    return carry_out(CheckPlan(bench, samples))


def check_file(plan: CheckPlan, simulator: str | None = None) -> Matched:
    """Run the bench's Verilog, by default in the simulator that suits it best."""
    plan.bench.simulator = limits.one_of("simulator", simulator or plan.best_simulator(), SIMULATORS)
    return carry_out(plan)


def carry_out(plan: CheckPlan) -> Matched:
    """Run as much of the plan as its bench's simulator has time for."""
    runs, skipped = plan.selection(plan.bench.simulator)
    matched = Matched((_by_traces if plan.bench.simulator == "amaranth" else _by_checksums)(plan, runs))
    matched.simulator, matched.skipped = plan.bench.simulator, skipped
    return matched


def _by_traces(plan: CheckPlan, runs: Sequence[Run]) -> int:
    batches, matched = [plan.batch(run) for run in runs], 0
    for index, (batch, trace) in enumerate(zip(batches, plan.bench.simulate(batches), strict=True)):
        if not batch.reset_after:
            for name, got in trace.beats.items():
                _compare(plan, runs[:index], batch, name, got)
            check_framing(plan.bench, batch, trace)
            matched += sum(int(batch.beats[name].cut(slice(None)).keep.sum()) for name in trace.beats)
    return matched


def _by_checksums(plan: CheckPlan, runs: Sequence[Run]) -> int:
    """The testbench that is shipped does the checking. Only after a failure are beats compared here."""
    bench, vectors = plan.bench, [plan.vectors(run) for run in runs]
    try:
        _run_with_few_waves(plan, runs)
    except BenchFailure as failure:
        batch = plan.batch(runs[failure.batch])
        for name, beats in failure.recent.items():
            words = np.array([list(word) for word in beats.values()], np.uint8)
            got, first = decode(name, bench.pins.streams[name], words), min(beats)
            _compare(plan, runs[: failure.batch], batch, name, got, first)
            check_sideband(bench, name, got, batch.beats[name].cut(slice(first, first + len(beats))), first)
        raise CheckError(f"{failure}, in the test of {plan.case(runs[failure.batch]).purpose}") from None
    return sum(batch.values for batch in vectors)


def _run_with_few_waves(plan: CheckPlan, runs: Sequence[Run]) -> None:
    """The waves of a whole stimulus can take gigabytes. Unless it fails, only its shorter cases get them."""

    def run(bench: Bench, these: Sequence[Run]) -> None:
        optimise = plan.seconds("verilator", these) > _WORTH_OPTIMISING
        bench.run_testbench([plan.vectors(run) for run in these], optimise=optimise)

    if plan.bench.vcd and (few := plan.selection("amaranth").runs) != runs:
        with suppress(BenchFailure):
            run(replace(plan.bench, vcd=None), runs)
            return run(plan.bench, few)
    return run(plan.bench, runs)


def _compare(
    plan: CheckPlan, earlier: Sequence[Run], batch: Batch, name: str, got: Beats, first: int = 0
) -> None:
    """`got` starts at the batch's beat `first`."""
    wanted = batch.beats[name].cut(slice(first, first + len(got.last)))
    wrong = np.argwhere((got.data[: len(wanted.last)] != wanted.data) & wanted.keep)
    if wrong.size:
        beat, slot = wrong[0]
        items = sum(len(run.shapes) for run in earlier if not plan.case(run).reset_after)
        place = plan.stimulus.place(batch, name, first + beat, slot, items)
        raise CheckError(
            f"mismatch on {name} at {place}: the core gave {got.data[beat, slot]}, "
            f"and the golden model {wanted.data[beat, slot]}"
        )
