"""A small frame for the waveforms, with a name in place of each value."""

from typing import Any

import numpy as np

from intlift.pictures.examples import Example, Names
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.planes import slots_in_a_pixel
from intlift.spec.ports import Port
from intlift.verify.models import model_of

_COLOURS = {"rct": ("Y", "Cb", "Cr"), "ict": ("Y", "Cb", "Cr"), "ycocg": ("Y", "Co", "Cg")}


def band_name(options: CoreOptions, level: int, row: int, column: int) -> str:
    """That of a place in a level's image."""
    return "LH"[column % 2] + ("LH"[row % 2] if level <= options.vertical_levels else "") + str(level)


def frame_example(spec: CoreSpec, names: Names) -> Example:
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
    return Example(f"a frame of {width} by {height} pixels", contents)


def _pixel_name(options: CoreOptions, row: int, column: int, slot: int) -> str:
    if options.sampling in ("422", "420") and slot:
        is_used = options.sampling == "422" or row % 2 == 0
        return f"{('Cb', 'Cr')[column % 2]}[{row},{column // 2}]" if is_used else ""
    if options.colour:
        return f"{options.colour_order[slot].upper()}[{row},{column}]"
    letter = "Y" if options.sampling in ("422", "420") else f"c{slot}" if options.components > 1 else "x"
    return f"{letter}[{row},{column}]"


def _image(spec: CoreSpec, port: Port, level: int, image: np.ndarray, names: Names) -> np.ndarray:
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
