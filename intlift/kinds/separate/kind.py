"""The ports of an image core with a stream for each level."""

from collections.abc import Sequence

from intlift.integer.ranges import Range
from intlift.kinds.image.kind import ImageKind
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.ports import Port


class SeparateKind(ImageKind):
    name = "separate"
    hardware = "intlift.kinds.separate.hardware:build_separate"
    model = "intlift.verify.models.levels:LevelsModel"
    has_one_plane_size = True
    why_no_link = None

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.max_width is not None

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [
            self.coefficient_port(spec.options, spec.options.lanes(level), values, level)
            for level, values in enumerate(levels, 1)
        ]
