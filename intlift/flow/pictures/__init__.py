"""The pictures of a core's data sheet, from its spec alone."""

from intlift.flow.drawing.blocks import block_diagram
from intlift.flow.drawing.maps import maps_side_by_side
from intlift.flow.drawing.waves import timing_diagram
from intlift.flow.pictures.bands import band_maps
from intlift.flow.pictures.parts import blocks_of
from intlift.flow.pictures.timings import timings_of
from intlift.spec.core import CoreSpec


def pictures(spec: CoreSpec, module: str) -> dict[str, str]:
    """Each SVG file by its name."""
    return {
        f"{module}_blocks.svg": block_diagram(module, blocks_of(spec)),
        f"{module}_waves.svg": timing_diagram(timings_of(spec)),
        f"{module}_bands.svg": maps_side_by_side(band_maps(spec)),
    }
