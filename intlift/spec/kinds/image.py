"""Image cores: with a stream for each level, with one for all, and for planes of different sizes."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.integer.ranges import Range
from intlift.spec.kinds.kind import Kind
from intlift.spec.planes import PLANES, Planes, check_size, pixels_of, plane_options, slots_in_a_pixel
from intlift.spec.ports import SIZE_BITS, Port, wire
from intlift.spec.streams import Beats, Stream, checked_samples, raster_beats

if TYPE_CHECKING:
    from intlift.spec.core import CoreSpec
    from intlift.spec.options import CoreOptions


class ImageKind(Kind):
    dimensions = 2
    template = "image"
    stimulus = "intlift.verify.stimuli.frames:FrameStimulus"

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        if options.total_levels > limits.CORE_LEVELS:
            yield f"a 2-D core's levels must be from 1 to {limits.CORE_LEVELS}, not {options.total_levels}"
        if options.channels is not None or options.clocks_per_sample is not None or options.undecimated:
            yield "--channels, --clocks-per-sample and --undecimated are for signals, and --2d is for images"
        if options.packets:
            yield "--packets is for signals, and --2d is for images"
        if options.vertical is not None and not options.vertical_levels:
            yield "--vertical has no use where no level runs down the columns"
        if not options.backpressure and options.inverse:
            yield "an inverse 2-D core needs backpressure: it takes a level's rows only when it can use them"
        if not options.backpressure and options.shared:
            yield "--shared needs backpressure: the input waits while the datapath runs the deeper levels"

    def ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        sizes = [wire(name, "setting", "in", SIZE_BITS) for name in ("width", "height")]
        ports = [*super().ports(spec, levels), *sizes, wire("error", "error", "out")]
        if spec.options.runtime_levels:
            ports.append(wire("levels", "setting", "in", spec.options.total_levels.bit_length()))
        return ports

    def sample_stream(self, options: CoreOptions) -> Stream:
        return dataclasses.replace(
            super().sample_stream(options),
            slots=options.samples_per_clock * slots_in_a_pixel(options),
            components=slots_in_a_pixel(options),
            packed=options.video_ports,
            has_keep=not options.video_ports,
        )

    def pass_name(self, options: CoreOptions, level: int, axis: int) -> str:
        return f"level {level}, {('columns', 'rows')[axis]}"

    def last_axis(self, options: CoreOptions) -> int:
        return slots_in_a_pixel(options)

    def timing(self, options: CoreOptions) -> list[str]:
        blanking = [] if options.backpressure else ["line_blanking", "narrow_row", "frame_blanking"]
        return ["latency", "latency_rows", *blanking]

    def throughput(self, options: CoreOptions, mhz: float) -> str:
        # A shared datapath also runs the deeper levels, each with half or a quarter of the pixels.
        levels = options.total_levels if options.shared else 1
        work = sum(2.0 ** -(n + min(n, options.vertical_levels)) for n in range(levels))
        return f"{mhz * options.samples_per_clock / work:.0f} million pixels a second, at the most"


class SeparateKind(ImageKind):
    name = "separate"
    has_one_plane_size = True
    hardware = "intlift.rtl.frames.separate:build_separate"
    model = "intlift.verify.models.levels:LevelsModel"

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.max_width is not None

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [
            self.coefficient_port(spec.options, spec.options.lanes(level), values, level)
            for level, values in enumerate(levels, 1)
        ]


class SharedKind(ImageKind):
    name = "shared"
    has_one_plane_size = True
    hardware = "intlift.rtl.shared.core:build_shared"
    model = "intlift.verify.models.levels:SharedModel"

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


class SampledKind(ImageKind):
    """One of the other two for each group of planes, behind one pixel stream."""

    name = "sampled"
    hardware = "intlift.rtl.sampling.core:build_sampled"
    model = "intlift.verify.models.planes:PlanesModel"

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


def ports_of_part(spec: CoreSpec, planes: Planes, part: CoreSpec) -> list[tuple[Port, Port]]:
    """The coefficient streams of some planes: each as the whole core's port, and as the part's own."""
    outer = [port for port in spec.ports_for("coefficients") if port.planes == planes.name]
    return list(zip(outer, part.ports_for("coefficients"), strict=True))


def _are_planes(samples: Any) -> bool:
    if not isinstance(samples, list | tuple) or len(samples) != 3:
        return False
    try:
        luma, chroma, _ = map(np.shape, samples)
    except ValueError:
        return False
    return len(luma) == len(chroma) == 2 and luma != chroma
