"""Line cores: one level, many samples a clock."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from intlift.integer.ranges import Range
from intlift.spec.conflicts import for_images_only
from intlift.spec.kinds.kind import Kind
from intlift.spec.ports import Port

if TYPE_CHECKING:
    from intlift.spec.core import CoreSpec
    from intlift.spec.options import CoreOptions


class LineKind(Kind):
    name = template = "line"
    dimensions = 1
    hardware = "intlift.rtl.rows.line:build_line"
    model = "intlift.verify.models.levels:LevelsModel"
    stimulus = "intlift.verify.stimuli.lines:LineStimulus"

    def is_asked_for(self, options: CoreOptions) -> bool:
        return True

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        return for_images_only(options)

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [self.coefficient_port(spec.options, spec.options.samples_per_clock, levels[0])]
