"""The pictures of an image core."""

from collections.abc import Iterator

from intlift.drawing.blocks import DrawnBlock
from intlift.drawing.maps import Map
from intlift.kinds.image.example import frame_example
from intlift.kinds.image.maps import stream_maps
from intlift.pictures import Pictures
from intlift.pictures.examples import Example, Names
from intlift.pictures.parts import arrows, level_shift
from intlift.spec.core import CoreSpec


class ImagePictures(Pictures):
    def example(self, names: Names) -> Example:
        return frame_example(self.spec, names)

    def band_maps(self) -> list[Map]:
        return stream_maps(self.spec)

    def chain(self) -> list[DrawnBlock]:
        return [*_before_the_levels(self.spec), *self.levels()]

    def levels(self) -> list[DrawnBlock]:
        """A block for each level that has streams of its own, and else one for all."""
        spec, ports = self.spec, self.spec.ports_for("coefficients")
        detail = _passes(spec, 1) if spec.options.total_levels == 1 else "their rows take turns"
        return [
            DrawnBlock(
                f"Level {n}", _passes(spec, n), outputs=arrows(port for port in ports if port.level == n)
            )
            for n in sorted({port.level for port in ports if port.level})
        ] or [self.all_levels(detail)]


def _before_the_levels(spec: CoreSpec) -> Iterator[DrawnBlock]:
    options = spec.options
    if spec.parts:
        yield DrawnBlock(
            "Planes", " and ".join(planes.title for planes in spec.parts) + ", each with its own datapath"
        )
    if options.pad:
        yield DrawnBlock("Cropping" if options.inverse else "Padding")
    yield from level_shift(options)
    if options.colour:
        yield DrawnBlock(
            "Colour transform", "YCoCg-R" if options.colour == "ycocg" else options.colour.upper()
        )


def _passes(spec: CoreSpec, level: int) -> str:
    groups = {planes.title: part.options for planes, part in spec.parts.items()} or {"": spec.options}
    in_2d = [title for title, options in groups.items() if level <= options.vertical_levels]
    if not in_2d:
        return "rows only"
    columns = "columns" if len(in_2d) == len(groups) else f"columns of {in_2d[0]}"
    columns_first = (spec.scheme.axis_order == "columns-first") != spec.options.inverse
    return f"{columns}, then rows" if columns_first else f"rows, then {columns}"
