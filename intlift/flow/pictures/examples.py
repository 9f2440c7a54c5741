"""A small line, block or frame for each kind of core, with a name in place of each value."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from intlift.scheme.tree import full_tree
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.planes import slots_in_a_pixel
from intlift.spec.ports import Port
from intlift.spec.streams import Beats
from intlift.verify.models import model_of

_COLOURS = {"rct": ("Y", "Cb", "Cr"), "ict": ("Y", "Cb", "Cr"), "ycocg": ("Y", "Co", "Cg")}


class Example(NamedTuple):
    """The `beats` of some streams by their names. Their data are places in `names`, where 0 is no value."""

    title: str
    beats: dict[str, Beats]
    names: list[str]


class _Names(list[str]):
    def of(self, shape: tuple[int, ...], name: Callable[..., str]) -> np.ndarray:
        """An array whose every element stands for the `name` of its index."""
        first = len(self)
        self.extend(name(*index) for index in np.ndindex(shape))
        return np.arange(first, len(self)).reshape(shape)


def example_of(spec: CoreSpec) -> Example:
    names = _Names([""])
    title, contents = _EXAMPLES[spec.kind.template](spec, names)
    beats = {
        name: spec.kind.beats(spec, spec.ports[name], contents[name])
        for name in spec.streams
        if name in contents
    }
    return Example(title, beats, names)


def band_name(options: CoreOptions, level: int, row: int, column: int) -> str:
    """That of a place in a level's image."""
    return "LH"[column % 2] + ("LH"[row % 2] if level <= options.vertical_levels else "") + str(level)


def _line(spec: CoreSpec, names: _Names) -> tuple[str, dict[str, Any]]:
    shape = (4 * spec.options.samples_per_clock + 1,)
    samples = names.of(shape, lambda n: f"x[{n}]")
    coefficients = names.of(shape, lambda n: f"{'LH'[n % 2]}[{n // 2}]")
    return f"a line of {shape[0]} samples", _on_both_streams(spec, samples, coefficients)


def _block(spec: CoreSpec, names: _Names) -> tuple[str, dict[str, Any]]:
    options, channels = spec.options, spec.kind.last_axis(spec.options)
    length = 8 if channels == 1 else 4
    levels = options.total_levels

    def named(title: str, shape: tuple[int, ...]) -> np.ndarray:
        return names.of(shape, lambda n, channel: f"c{channel} " * (channels > 1) + f"{title}[{n}]")

    samples = named("x", (length, channels))
    titles = (
        full_tree(levels) if options.packets else [f"L{levels}", *(f"H{n}" for n in range(levels, 0, -1))]
    )
    (blank,) = model_of(spec).coefficients(np.zeros_like(samples)).values()
    bands = [named(title, band.shape) for title, band in zip(titles, blank, strict=True)]
    title = f"a block of {length} samples" + f" in each of {channels} channels" * (channels > 1)
    return title, _on_both_streams(spec, samples, bands)


def _on_both_streams(spec: CoreSpec, samples: Any, coefficients: Any) -> dict[str, Any]:
    return {port.name: samples if port.role == "samples" else coefficients for port in spec.ports.values()}


def _frame(spec: CoreSpec, names: _Names) -> tuple[str, dict[str, Any]]:
    options = spec.options
    width, height = min(options.max_width or 1, max(3, options.samples_per_clock + 1)), 2
    if options.sampling:
        width = min(width + 1, options.max_width or 2) // 2 * 2
    shape = (height, width, slots_in_a_pixel(options))
    pixels = names.of(shape, lambda row, column, slot: _pixel_name(options, row, column, slot))
    pixels = pixels[..., 0] if shape[2] == 1 else pixels
    contents: dict[str, Any] = {spec.ports_for("samples")[0].name: pixels}
    images = model_of(spec).coefficients(np.zeros_like(pixels))
    for port in spec.ports_for("coefficients"):
        if port.level is None:
            contents[port.name] = [
                _image(spec, port, n, each, names) for n, each in enumerate(images[port.name], 1)
            ]
        elif port.level == 1:
            contents[port.name] = _image(spec, port, 1, images[port.name], names)
    return f"a frame of {width} by {height} pixels", contents


def _pixel_name(options: CoreOptions, row: int, column: int, slot: int) -> str:
    if options.sampling in ("422", "420") and slot:
        is_used = options.sampling == "422" or row % 2 == 0
        return f"{('Cb', 'Cr')[column % 2]}[{row},{column // 2}]" if is_used else ""
    if options.colour:
        return f"{options.colour_order[slot].upper()}[{row},{column}]"
    letter = "Y" if options.sampling in ("422", "420") else f"c{slot}" if options.components > 1 else "x"
    return f"{letter}[{row},{column}]"


def _image(spec: CoreSpec, port: Port, level: int, image: np.ndarray, names: _Names) -> np.ndarray:
    parts = {planes.name: part for planes, part in spec.parts.items()}
    options = parts.get(str(port.planes), spec).options
    components = ("Cb", "Cr") if port.planes == "c" else _COLOURS.get(str(options.colour))

    def name(row: int, column: int, component: int | None = None) -> str:
        band = band_name(options, level, row, column)
        down = row // 2 if level <= options.vertical_levels else row
        if component is None:
            return f"{band}[{down},{column // 2}]"
        return f"{components[component] if components else f'c{component}'} {band}[{down},{column // 2}]"

    return names.of(image.shape, name)


# By the kind's `template`.
_EXAMPLES = {
    "line": _line,
    "channel": _block,
    "packets": _block,
    "undecimated": _block,
    "image": _frame,
    "system": _frame,
}
