"""The ports of a core with `sampling`, and the cores that it is made of."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.integer.ranges import Range
from intlift.kinds.image.kind import ImageKind
from intlift.spec.core import CoreSpec, ports_of_part
from intlift.spec.options import CoreOptions
from intlift.spec.planes import PLANES, Planes, check_size, pixels_of, plane_options
from intlift.spec.ports import Port
from intlift.spec.streams import Beats, checked_samples, raster_beats


class SampledKind(ImageKind):
    """A separate or a shared core for each group of planes, behind one pixel stream."""

    name = "sampled"
    hardware = "intlift.kinds.sampled.hardware:build_sampled"
    model = "intlift.kinds.sampled.model:PlanesModel"

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.max_width is not None and options.sampling is not None

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        yield from super().conflicts(options)
        if options.components != 1:
            yield "--sampling sets the components itself: leave out --components and --colour"
        if options.max_width == 1:
            yield "--sampling needs a --max-width of 2 or more: its planes share pairs of pixels"
        if (options.chroma_vertical_levels or 0) > options.total_levels:
            yield f"--chroma-vertical-levels cannot exceed the {options.total_levels} levels in all"

    def parts(self, spec: CoreSpec) -> dict[Planes, CoreSpec]:
        return {
            planes: dataclasses.replace(spec, options=plane_options(spec.options, planes))
            for planes in PLANES[str(spec.options.sampling)]
        }

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [
            self.port(
                spec.options, "coefficients", part.streams[own.name], planes=planes.name, level=own.level
            )
            for planes, part in spec.parts.items()
            for own in part.ports_for("coefficients")
        ]

    def checked_samples(self, spec: CoreSpec, samples: Any) -> np.ndarray:
        if spec.options.sampling != "bayer" and _are_planes(samples):
            samples = self._pixels_of_planes(spec.options, samples)
        array = super().checked_samples(spec, samples)
        check_size(str(spec.options.sampling), *array.shape[:2])
        return array

    def _pixels_of_planes(self, options: CoreOptions, samples: Sequence[Any]) -> np.ndarray:
        stream = dataclasses.replace(self.sample_stream(options), components=1)
        luma, blue, red = (checked_samples(stream, plane) for plane in samples)
        check_size(str(options.sampling), *luma.shape)
        first, second = PLANES[str(options.sampling)]
        shape = (second.height(len(luma)), luma.shape[1] // 2)
        if not blue.shape == red.shape == shape:
            raise InputError(
                f"beside a luma of the shape {luma.shape}, the chroma planes must have the shape {shape}, "
                f"not {limits.shown([blue.shape, red.shape])}"
            )
        return pixels_of({first: luma, second: np.stack([blue, red], axis=-1)})

    def beats(self, spec: CoreSpec, port: Port, content: Any) -> Beats:
        for planes, part in spec.parts.items():
            for outer, own in ports_of_part(spec, planes, part):
                if outer == port:
                    return part.kind.beats(part, own, content)
        return raster_beats(spec.streams[port.name], content)


def _are_planes(samples: Any) -> bool:
    if not isinstance(samples, list | tuple) or len(samples) != 3:
        return False
    try:
        luma, chroma, _ = map(np.shape, samples)
    except ValueError:
        return False
    return len(luma) == len(chroma) == 2 and luma != chroma
