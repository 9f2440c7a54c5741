"""The ports of a line core. It is the kind of any options that ask for no other."""

from collections.abc import Iterator, Sequence

from intlift.integer.ranges import Range
from intlift.spec.conflicts import for_images_only
from intlift.spec.core import CoreSpec
from intlift.spec.kind import Kind
from intlift.spec.options import CoreOptions
from intlift.spec.ports import Port


class LineKind(Kind):
    name = "line"
    dimensions = 1
    hardware = "intlift.kinds.line.hardware:build_line"
    model = "intlift.verify.models.levels:LevelsModel"
    stimulus = "intlift.kinds.line.stimulus:LineStimulus"
    pictures = "intlift.kinds.line.pictures:LinePictures"
    datasheet = "intlift.kinds.line:datasheet.md"
    c_header = "intlift.kinds.line:model.h"
    is_one_pipeline = True

    def is_asked_for(self, options: CoreOptions) -> bool:
        return True

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        return for_images_only(options)

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [self.coefficient_port(spec.options, spec.options.samples_per_clock, levels[0])]
