"""The pictures of a core's data sheet, from its spec alone. Each kind of core names its `Pictures`."""

import abc
import pkgutil
from dataclasses import dataclass

from intlift.drawing.blocks import DrawnBlock, block_diagram
from intlift.drawing.maps import Map, maps_side_by_side
from intlift.drawing.waves import Timing, timing_diagram
from intlift.pictures.examples import Example, Names
from intlift.pictures.parts import arrows, diagram_blocks, level_shift
from intlift.pictures.timings import stream_timings
from intlift.spec.core import CoreSpec


@dataclass(frozen=True)
class Pictures(abc.ABC):
    spec: CoreSpec

    @abc.abstractmethod
    def example(self, names: Names) -> Example:
        """A small line, block or frame for the waveforms, made of arrays from `names`."""

    @abc.abstractmethod
    def band_maps(self) -> list[Map]:
        """Where the bands lie: in the streams, in memory, or in frequency."""

    def timings(self) -> list[Timing]:
        names = Names([""])
        return stream_timings(self.spec, self.example(names), names)

    def blocks(self) -> list[DrawnBlock]:
        return diagram_blocks(self.spec, self.chain(), self.control_title())

    def chain(self) -> list[DrawnBlock]:
        """The blocks that the data goes through, in the order of a forward core."""
        return [*level_shift(self.spec.options), *self.levels()]

    def levels(self) -> list[DrawnBlock]:
        count = len(self.spec.scheme.steps)
        return [self.all_levels(f"{count} lifting step{'s' * (count != 1)}")]

    def all_levels(self, detail: str) -> DrawnBlock:
        count = self.spec.options.total_levels
        title = "One level" if count == 1 else f"Levels 1 to {count}"
        return DrawnBlock(title, detail, outputs=arrows(self.spec.ports_for("coefficients")))

    def control_title(self) -> str:
        return "Control"


def pictures_of(spec: CoreSpec) -> Pictures:
    return pkgutil.resolve_name(spec.kind.pictures)(spec)


def pictures(spec: CoreSpec, module: str) -> dict[str, str]:
    """Each SVG file by its name."""
    own = pictures_of(spec)
    return {
        f"{module}_blocks.svg": block_diagram(module, own.blocks()),
        f"{module}_waves.svg": timing_diagram(own.timings()),
        f"{module}_bands.svg": maps_side_by_side(own.band_maps()),
    }
