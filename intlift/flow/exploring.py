"""The trade between hardware cost and accuracy."""

import dataclasses
import hashlib
import json
import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from intlift import limits
from intlift.analysis.bands import band_reports, bit_rate
from intlift.errors import InputWarning
from intlift.families import FAMILIES
from intlift.files.writing import write_files
from intlift.flow.front import pareto_front
from intlift.integer.noise import flat_leak
from intlift.rtl import Forward1D, to_verilog
from intlift.rtl.base import cost_of
from intlift.scheme import IntegerScheme
from intlift.synthesis.placing import Synthesis, synthesise
from intlift.transform.arguments import Axes
from intlift.transform.decimated import lwt
from intlift.wavelets.forms import refactored
from intlift.wavelets.sources import Wavelet

_CACHE_FORMAT = 1


@dataclass(frozen=True)
class DesignPoint:
    """One scheme, as a forward 1-D core at two samples a clock.

    `noise` is the measured RMS distance from the real transform on full-scale input, in LSB.
    `flat_leak` is the high band of a flat signal of 1. `cells` is the search's estimate of the logic cells.
    The rest is None unless it was asked for.
    """

    scheme: IntegerScheme
    adders: int
    noise: float
    register_bits: int
    latency: int
    flat_leak: float
    bit_rate: float | None = None
    luts: int | None = None
    flip_flops: int | None = None
    mhz: float | None = None
    cells: int | None = None


def explore(
    wavelet: Wavelet,
    *,
    bits: int,
    scale: str = "lift",
    wide: bool = False,
    realign: bool = False,
    tune: bool = False,
    data: ArrayLike | None = None,
    levels: int = 3,
    axes: Axes = None,
    synth: str | None = None,
    executor: Executor | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: Callable[[str], None] = lambda stage: None,
) -> list[DesignPoint]:
    """The Pareto front of adders against noise, from the fewest adders.

    With `tune`, sums may be cut short as in a tuned scheme, and the front is of logic cells against noise.

    With `data`, each point gets its lossless bit rate at `levels` levels along `axes`. With `synth`, a
    target of `intlift synth`, each is placed and routed on `executor`: by default, this machine's
    cores. Finished results stay in the folder `cache`, so an interrupted run resumes.
    """
    bits = limits.whole_number("bits", bits, 2, limits.BITS)
    limits.one_of("scale", scale, ("lift", "drop"))
    if synth is not None:
        limits.one_of("synth", synth, FAMILIES)
    if data is not None:
        lwt(data, "haar", levels, axes=axes)
    points, sources = [], []
    for adders, noise, cells, scheme in pareto_front(
        refactored(wavelet, wide=wide, realign=realign), bits, scale, bool(tune), progress
    ):
        progress(f"generating the core with {adders} adders")
        # Most points are coarse on purpose, and their noise says so.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            core = Forward1D(scheme, bits=bits)
            rate = None if data is None else bit_rate(band_reports(lwt(data, scheme, levels, axes=axes)))
        sources.append(to_verilog(core, "core"))
        registers, leak = cost_of(core).register_bits, flat_leak(scheme)
        points.append(DesignPoint(scheme, adders, noise, registers, core.latency, leak, rate, cells=cells))
    if synth is None:
        return points
    results = _synthesised(sources, synth, executor, Path(cache) if cache else default_cache(), progress)
    return [dataclasses.replace(point, **result) for point, result in zip(points, results, strict=True)]


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "intlift"


def _place(verilog: str, target: str) -> Synthesis:
    return synthesise(verilog, "core", target, seeds=(1,))


def _cached(path: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = json.loads(path.read_bytes())
        if stored["format"] == _CACHE_FORMAT:
            return {name: stored[name] for name in ("luts", "flip_flops", "mhz")}
    return None


def _synthesised(
    sources: Sequence[str],
    target: str,
    executor: Executor | None,
    cache: Path,
    progress: Callable[[str], None],
) -> list[dict[str, Any]]:
    paths = [
        cache / f"{target}-{hashlib.sha256(source.encode()).hexdigest()[:24]}.json" for source in sources
    ]
    pool = executor or ThreadPoolExecutor(os.cpu_count())
    jobs = {
        pool.submit(_place, s, target): path
        for s, path in zip(sources, paths, strict=True)
        if not _cached(path)
    }
    try:
        progress(f"placing and routing {len(jobs)} cores")
        for count, job in enumerate(as_completed(jobs), len(paths) - len(jobs) + 1):
            write_files(
                {jobs[job]: json.dumps({"format": _CACHE_FORMAT, **dataclasses.asdict(job.result())})}
            )
            progress(f"placed and routed {count} of {len(paths)} cores")
    finally:
        for job in jobs:
            job.cancel()
        if executor is None:
            pool.shutdown()
    return [_cached(path) or {} for path in paths]
