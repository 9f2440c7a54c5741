"""Lines or frames in, lines or frames out."""

import itertools
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
from amaranth.lib import wiring

from intlift.errors import InputError
from intlift.spec.streams import checked_samples
from intlift.verify.bench import Bench, Item, check_framing


def run(
    core: wiring.Component,
    inputs: Iterable[Any],
    *,
    gaps: float = 0.25,
    stalls: float = 0.25,
    seed: int = 0,
    simulator: str = "amaranth",
    vcd: str | os.PathLike[str] | None = None,
) -> list[Any]:
    """Simulate a core on lines, or on frames, and return what comes out as arrays.

    On the side of a 2-D core that has a stream for each level, a frame is a list of the levels'
    images. So a forward core's result is an inverse core's input. `gaps` and `stalls` are the shares
    of clocks, at random, without `tvalid` and without `tready`. `simulator` is `"amaranth"`,
    `"icarus"` or `"verilator"`. Raises `CheckError` if the core hangs or breaks the stream rules.
    """
    bench = Bench(core, simulator, seed, vcd)
    items, first = [_item(bench, given) for given in inputs], bench.names("in")[0]
    groups = [
        [*group] for _, group in itertools.groupby(items, lambda item: bench.frames and item[first].shape)
    ]
    batches = [bench.batch(group, gaps, stalls) for group in groups]
    results = []
    for group, batch, trace in zip(groups, batches, bench.simulate(batches) if batches else [], strict=True):
        check_framing(batch, trace)
        outputs = {name: beats.data[beats.keep] for name, beats in trace.beats.items()}
        for item in group:
            arrays = [values[: item[name].size].reshape(item[name].shape) for name, values in outputs.items()]
            outputs = {name: values[item[name].size :] for name, values in outputs.items()}
            results.append(arrays[0] if "m_axis" in outputs else arrays)
    return results


def _item(bench: Bench, given: Any) -> Item:
    """The input on its streams, and on the others zeros in the shape that is due."""
    names, dimensions = bench.names("in"), 1 + bench.frames
    parts = [given] if names == ["s_axis"] else list(given) if isinstance(given, Iterable) else []
    if len(parts) != len(names) or any(np.ndim(part) != dimensions for part in parts[:1]):
        kind = "frames" if bench.frames else "lines"
        by_level = "" if names == ["s_axis"] else ", each a list with an image for each level"
        raise InputError(f"this core takes a list of {kind}{by_level}")
    item = {
        name: checked_samples(bench.top.streams[name], part) for name, part in zip(names, parts, strict=True)
    }
    for name in bench.top.streams:
        halvings = int(name[-1]) - 1 if name[-1].isdigit() else 0
        shape = tuple(-(-side >> halvings) for side in item[names[0]].shape)
        if item.setdefault(name, np.zeros(shape, int)).shape != shape:
            raise InputError(f"the image for {name} must have the shape {shape}, not {item[name].shape}")
    return item
