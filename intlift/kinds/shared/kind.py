"""The one coefficient stream of a shared core, and its order of beats."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from intlift.integer.ranges import Range
from intlift.kinds.image.kind import ImageKind
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.ports import Port
from intlift.spec.streams import Beats, raster_beats


class SharedKind(ImageKind):
    name = "shared"
    hardware = "intlift.kinds.shared.hardware.core:build_shared"
    model = "intlift.kinds.shared.model:SharedModel"
    has_one_plane_size = True
    why_no_link = None

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.max_width is not None and options.shared

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        options, dest_bits = spec.options, spec.options.total_levels.bit_length()
        return [
            self.coefficient_port(
                options, options.samples_per_clock, Range.union(levels), dest_bits=dest_bits
            )
        ]

    def port_values(self, options: CoreOptions, levels: Sequence[Range]) -> Sequence[Range]:
        return [Range.union(levels)] * len(levels)

    def beats(self, spec: CoreSpec, port: Port, content: Any) -> Beats:
        if port.role == "samples":
            return super().beats(spec, port, content)
        stream = spec.streams[port.name]
        images = [raster_beats(stream, image) for image in content]
        sizes = np.array([len(beats.last) for beats in images])
        level, row = np.array(spec.row_order(len(content[0]), len(content))).T
        lengths = (sizes // [len(image) for image in content])[level - 1]
        starts = (np.cumsum(sizes) - sizes)[level - 1] + row * lengths
        index = np.arange(lengths.sum()) + (starts - np.cumsum(lengths) + lengths).repeat(lengths)
        beats = Beats.joined(images).cut(index)._replace(dest=level.repeat(lengths))
        beats.user[:] = np.arange(len(index)) == 0
        return beats
