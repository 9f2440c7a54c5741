"""A built core's data sheet, and the figures that the report shares with it."""

import numpy as np

from intlift import __version__
from intlift.families import family_of
from intlift.flow.recipe import Recipe
from intlift.integer.noise import predicted_noise
from intlift.rtl import Axi4Stream
from intlift.rtl.base import Core, cost_of
from intlift.rtl.link import buffer_beats, why_no_link
from intlift.scheme.real import float_ladder
from intlift.spec.core import named_passes
from intlift.spec.gains import gain_fields
from intlift.spec.ports import module_pins
from intlift.templates import render
from intlift.verify.checking import CheckReport, check_in_words


def noise_figures(recipe: Recipe) -> dict[str, float]:
    """Those of one pass along a row, in its own least significant bits: guard bits count as bits."""
    scheme, options = recipe.spec.scheme, recipe.spec.options
    bits, real = options.bits + options.guard_bits, float_ladder(recipe.reference).matrix()
    figures = {"rounding_noise": predicted_noise(scheme, bits), "noise": predicted_noise(scheme, bits, real)}
    return {name: float(np.round(value, 3)) for name, value in figures.items()}


def datasheet(
    recipe: Recipe, core: Core, top: Axi4Stream, check: CheckReport, not_in_testbench: list[str]
) -> str:
    spec = recipe.spec
    return render(
        "datasheet.md",
        module=recipe.module,
        command=recipe.command,
        version=__version__,
        options=spec.options,
        scheme=spec.scheme,
        scheme_lines=str(spec.scheme).splitlines(),
        cost=cost_of(core),
        streams=spec.streams,
        passes=named_passes(spec),
        pins=module_pins(top.ports.values()),
        buffers={} if why_no_link(spec) else buffer_beats(core),
        vertical_lines=str(spec.options.vertical).splitlines() if spec.options.vertical else [],
        fields=spec.kind.fields(spec) | gain_fields(spec),
        registers=spec.kind.registers(spec.options),
        family=family_of(spec.options.target),
        check=check,
        what_ran=check_in_words(check),
        not_in_testbench=not_in_testbench,
        **spec.kind.datasheet_values(spec),
        **noise_figures(recipe),
    )
