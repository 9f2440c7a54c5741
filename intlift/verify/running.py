"""Lines or frames in, lines or frames out."""

import functools
import itertools
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from amaranth.lib import wiring

from intlift import limits
from intlift.arrays import Arrays, rectangular_array
from intlift.errors import InputError
from intlift.spec.core import CoreSpec
from intlift.spec.streams import Stream, checked_samples, checked_values
from intlift.verify.bench import Bench, check_framing
from intlift.verify.model import Item, Samples, checked_pixels, coefficients_for
from intlift.verify.models import model_of
from intlift.verify.ordering import content_in, size_of


def run(
    core: wiring.Component,
    inputs: Iterable[Samples | Sequence[Samples]],
    *,
    gaps: float = 0.25,
    stalls: float = 0.25,
    seed: int = 0,
    simulator: str = "amaranth",
    vcd: str | os.PathLike[str] | None = None,
    levels: int | None = None,
    shape: tuple[int, int] | None = None,
) -> list[Arrays]:
    """Simulate a core on lines, blocks or frames, and return what comes out as arrays.

    A frame's coefficients are a list of the levels' images, and a block's a list of its bands. With
    `sampling`, they are a list with an item for each stream. So a forward core's result is an inverse
    core's input. `gaps` and `stalls` are the shares of clocks, at random, without `tvalid` and without
    `tready`. `simulator` is `"amaranth"`, `"icarus"` or `"verilator"`. `levels` is for a forward core
    with `runtime_levels`. An inverse core with `pad` needs the `shape` to crop to, as rows and columns.
    Raises `CheckError` if the core hangs or breaks the stream rules.
    """
    bench = Bench(core, simulator, seed, vcd)
    crops = bench.spec is not None and bench.spec.options.inverse and bench.spec.options.pad
    if crops != (shape is not None):
        raise InputError(
            "an inverse core with pad needs the shape of the picture, and no other core takes one"
        )
    items = [_item(bench, given, levels, shape) for given in inputs]
    groups = [list(group) for _, group in itertools.groupby(items, bench.settings)]
    batches = [bench.batch(group, gaps, stalls) for group in groups]
    results = []
    for group, batch, trace in zip(groups, batches, bench.simulate(batches) if batches else [], strict=True):
        check_framing(bench, batch, trace)
        outputs = {name: beats.data[batch.beats[name].keep] for name, beats in trace.beats.items()}
        for item in group:
            contents = []
            for name, values in outputs.items():
                size = size_of(item[name])
                contents.append(
                    content_in(functools.partial(bench.beats_of, name), values[:size], item[name])
                )
                outputs[name] = values[size:]
            results.append(contents[0] if "m_axis" in outputs else contents)
    return results


def _item(bench: Bench, given: Any, levels: int | None, shape: tuple[int, int] | None) -> Item:
    """The input on its streams, and on the others zeros in the shape that is due."""
    names, spec = bench.names("in"), bench.spec
    parts = [given] if names == ["s_axis"] else list(given) if isinstance(given, Iterable) else []
    if len(parts) != len(names) or not all(isinstance(part, Iterable) for part in parts):
        kind = "frames" if bench.frames else "lines"
        by_level = "" if names == ["s_axis"] else ", each a list with an image for each level"
        raise InputError(f"this core takes a list of {kind}{by_level}")
    inputs = dict(zip(names, parts, strict=True))
    if spec is None:
        return _item_of_any_design(bench, inputs)
    if not spec.options.inverse:
        pixels = checked_pixels(spec, given)
        return {"s_axis": pixels} | coefficients_for(spec, np.zeros_like(pixels), levels)
    has_lists = bench.stimulus.coefficients_are_lists
    item = {name: _checked(spec.streams[name], part, has_lists) for name, part in inputs.items()}
    pixels = checked_pixels(
        spec, model_of(spec).blank_samples(item) if shape is None else _blank_picture(spec, shape, item)
    )
    due = coefficients_for(spec, pixels, bench.stimulus.levels_in(item))
    for name, content in item.items():
        if _shapes(content) != _shapes(due[name]):
            raise InputError(
                f"the image for {name} must have the shape {_shapes(due[name])}, not {_shapes(content)}"
            )
    return item | {"m_axis": pixels}


def _blank_picture(spec: CoreSpec, shape: Any, item: Item) -> np.ndarray:
    if not isinstance(shape, tuple | list) or len(shape) != 2:
        raise InputError(f"shape is the picture's rows and columns, not {limits.shown(shape)}")
    sides = [limits.whole_number("a side of the picture", side, 1, limits.CORE_HEIGHT) for side in shape]
    if sides[0] * sides[1] > sum(map(size_of, item.values())):
        raise InputError(f"these coefficients are too few for a picture of the shape {tuple(sides)}")
    slots = spec.kind.last_axis(spec.options)
    return np.zeros(sides + [slots] * (slots > 1), int)


def _checked(stream: Stream, content: Any, is_list: bool) -> Any:
    if not is_list:
        return checked_samples(stream, content)
    ragged_message = "the rows of a band or an image must be equally long"
    arrays = [rectangular_array(part, ragged_message) for part in content]
    if not arrays or not all(array.ndim for array in arrays):
        raise InputError("this core takes each frame as a list of images, or each block as a list of bands")
    return [checked_values(stream, array) for array in arrays]


def _shapes(content: Any) -> Any:
    return [array.shape for array in content] if isinstance(content, list) else content.shape


def _item_of_any_design(bench: Bench, inputs: Item) -> Item:
    """A stream of one level has that level's image, and any other the input's shape."""
    streams = bench.top.streams
    item = {name: checked_samples(streams[name], content) for name, content in inputs.items()}
    first = next(iter(item))
    sides = item[first].shape[: item[first].ndim - (streams[first].components > 1)]
    if len(sides) != 1 + bench.frames:
        raise InputError(f"this core takes a list of {'frames' if bench.frames else 'lines'}")
    for name, stream in streams.items():
        halvings = (bench.top.ports[name].level or 1) - 1
        shape = tuple(-(-side >> halvings) for side in sides) + (stream.components,) * (stream.components > 1)
        if item.setdefault(name, np.zeros(shape, int)).shape != shape:
            raise InputError(f"the image for {name} must have the shape {shape}, not {item[name].shape}")
    return item
