"""With `pad`, each plane is extended to a multiple of 2 to the power of each axis's levels."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from intlift.spec.options import CoreOptions


def padded_size(options: CoreOptions, height: int, width: int, levels: int | None = None) -> tuple[int, int]:
    """The height and the width that one plane is transformed at. `levels` is the value on that port."""
    if not options.pad:
        return height, width
    across = options.total_levels if levels is None else levels
    down = min(across, options.vertical_levels)
    return height + -height % (1 << down), width + -width % (1 << across)


def without_pad(options: CoreOptions) -> CoreOptions:
    """The options of the core that transforms a padded plane."""
    _, widest = padded_size(options, 1, options.max_width or 1)
    return dataclasses.replace(options, pad=False, max_width=widest)
