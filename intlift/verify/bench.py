"""A design in a simulator of the user's choice."""

import functools
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from amaranth.lib import wiring

from intlift import limits
from intlift.errors import CheckError, InputError
from intlift.files.writing import replacing
from intlift.rtl import Axi4Stream, to_verilog
from intlift.rtl.base import Core
from intlift.spec.streams import Beats, raster_beats
from intlift.tools import scratch_folder
from intlift.verify.amaranth_sim import simulate_amaranth
from intlift.verify.model import Item
from intlift.verify.script import Batch, Pins, Progress, Trace, beat_count
from intlift.verify.simulators import SIMULATORS
from intlift.verify.stimulus import Stimulus
from intlift.verify.testbench import testbench_files
from intlift.verify.vectors import Vectors, vectors_of
from intlift.verify.verilog_sim import compiled, traces_in

_WAVES, _TRACE = "waves.vcd", "trace.hex"


@dataclass
class Bench:
    """`verilog`, a module's name and text, takes the place of the core's own in a Verilog simulator."""

    core: wiring.Component
    simulator: str = "amaranth"
    seed: int = 0
    vcd: str | os.PathLike[str] | None = None
    progress: Progress | None = None
    verilog: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        self.top = Axi4Stream(self.core)
        # Amaranth would warn of the wrapper, if an error came before it was elaborated.
        self.top._MustUse__silence = True
        limits.one_of("simulator", self.simulator, SIMULATORS)
        self.seed = limits.whole_number("seed", self.seed, 0, 1 << 64)
        is_ours = isinstance(self.core, Core)
        self.spec = self.stimulus.spec if is_ours else None
        self.pins = self.stimulus.pins(self.top) if is_ours else Pins.of(self.top)
        self.frames = self.pins.frames

    @functools.cached_property
    def stimulus(self) -> Stimulus:
        return Stimulus(self.core, self.seed)

    def names(self, direction: str) -> list[str]:
        return [name for name, stream in self.pins.streams.items() if stream.direction == direction]

    def settings(self, item: Item) -> tuple[int, int, int]:
        """The values for the ports `height`, `width` and `levels`, or 0 where there is none."""
        if self.spec:
            return self.stimulus.settings(item)
        rows, columns = item[self.names("in")[0]].shape[:2] if self.frames else (0, 0)
        return rows, columns, 0

    def beats_of(self, name: str, content: Any) -> Beats:
        """A design that is not one of the cores has its streams row by row."""
        if self.spec:
            return self.stimulus.beats(name, [{name: content}]).cut(slice(None))
        return raster_beats(self.pins.streams[name], content)

    def batch(self, items: Sequence[Item], gaps: float = 0.0, stalls: float = 0.0) -> Batch:
        """Items of the same `settings`, with no pause between them but the blanking that a core needs."""
        for name, share in (("gaps", gaps), ("stalls", stalls)):
            if not isinstance(share, int | float) or not 0 <= share < 1:
                raise InputError(
                    f"{name} is a share of the clocks, from 0 to below 1, not {limits.shown(share)}"
                )
        rows, columns, levels = self.settings(items[0])
        batch = Batch(beats={}, gaps=gaps, stalls=stalls, columns=columns, rows=rows, levels=levels)
        if self.spec:
            beats = {name: self.stimulus.beats(name, items) for name in self.pins.streams}
            return self.stimulus.paced(replace(batch, beats=beats))
        beats = {
            name: Beats.joined(raster_beats(stream, item[name]) for item in items)
            for name, stream in self.pins.streams.items()
        }
        return replace(batch, beats=beats, patience=batch.patience + 64 * columns)

    def simulate(self, batches: Sequence[Batch]) -> list[Trace]:
        with self._folder() as folder:
            if self.simulator == "amaranth":
                vcd = folder / _WAVES if self.vcd else None
                shapes = [(batch.rows, batch.columns) for batch in batches]
                top = (self.spec and self.stimulus.harness(self.top, shapes)) or self.top
                return simulate_amaranth(top, batches, seed=self.seed, vcd=vcd, progress=self.progress)
            vectors = [vectors_of(self.pins, batch) for batch in batches]
            self._run(vectors, folder, sum(batch.beats for batch in vectors) > 100_000, trace=_TRACE)
            return traces_in(self.pins, (folder / _TRACE).read_text())

    def testbench(self, module: str, batches: Sequence[Vectors], **options: Any) -> dict[str, bytes]:
        if self.spec and (harness := self.stimulus.harness(module, [batch.shape for batch in batches])):
            options |= {"dut": f"{module}_harness", "extra": harness.verilog(f"{module}_harness")}
        return testbench_files(self.pins, module, batches, self.seed, **options)

    def run_testbench(self, batches: Sequence[Vectors], *, optimise: bool) -> None:
        """Raises `BenchFailure` if the testbench, which checks the outputs itself, fails."""
        with self._folder() as folder:
            self._run(batches, folder, optimise)

    def _run(self, batches: Sequence[Vectors], folder: Path, optimise: bool, trace: str = "") -> None:
        module, verilog = self.verilog or ("core", to_verilog(self.core, "core"))
        files = self.testbench(module, batches, trace=trace, vcd=_WAVES if self.vcd else "")
        files[f"{module}.v"] = verilog.encode()
        program = compiled(self.simulator, files, folder, vcd=bool(self.vcd), optimise=optimise)
        program.run(progress=self.progress, beats=sum(batch.beats for batch in batches))

    @contextmanager
    def _folder(self) -> Iterator[Path]:
        with scratch_folder() as scratch:
            waves = Path(scratch) / _WAVES
            try:
                yield Path(scratch)
            except KeyboardInterrupt:
                waves.unlink(missing_ok=True)
                raise
            finally:
                # The waves of a failed run are the ones that are wanted most.
                if self.vcd and waves.exists():
                    with replacing(Path(self.vcd)) as copy, waves.open("rb") as original:
                        shutil.copyfileobj(original, copy)


def check_framing(bench: Bench, batch: Batch, trace: Trace) -> None:
    """Every beat that was due has moved, with the right values beside `tdata`."""
    for name, wanted in batch.beats.items():
        if len(trace.clocks[name]) != beat_count(wanted):
            raise CheckError(
                f"{name} moved {len(trace.clocks[name])} beats, and {beat_count(wanted)} were due"
            )
    for name, got in trace.beats.items():
        check_sideband(bench, name, got, batch.beats[name].cut(slice(None)))
    if trace.error_clocks:
        raise CheckError("error went high on good frames")


def check_sideband(bench: Bench, name: str, got: Beats, wanted: Beats, first: int = 0) -> None:
    """Both start at the batch's beat `first`."""
    has_keep = bench.pins.streams[name].has_keep
    present = {"keep": has_keep, "last": True, "user": True, "id": bench.spec, "dest": bench.spec}
    for signal in filter(present.get, present):
        if (wrong := np.argwhere(getattr(got, signal) != getattr(wanted, signal))).size:
            raise CheckError(f"{name}_t{signal} is wrong on beat {first + wrong[0, 0]}")
