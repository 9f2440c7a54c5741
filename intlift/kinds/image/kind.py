"""The pixel stream, the settings and the conflicts of every image core."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

from intlift import limits
from intlift.integer.ranges import Range
from intlift.kinds.image.sizes import frame_sizes
from intlift.scheme.decomposition import Axis
from intlift.spec.core import CoreSpec
from intlift.spec.kind import Kind
from intlift.spec.options import CoreOptions
from intlift.spec.planes import slots_in_a_pixel
from intlift.spec.ports import SIZE_BITS, Port, wire
from intlift.spec.streams import Stream
from intlift.wavelets.integer_scheme import integer_scheme


class ImageKind(Kind):
    dimensions = 2
    stimulus = "intlift.kinds.image.stimulus:FrameStimulus"
    pictures = "intlift.kinds.image.pictures:ImagePictures"
    datasheet = "intlift.kinds.image:datasheet.md"
    c_header = "intlift.kinds.image:model.h"
    c_model = "intlift.kinds.image:model.c"
    why_no_link: str | None = "a Link needs a core whose planes are all of one size"
    module_suffix = "_2d"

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

    def axes(self, spec: CoreSpec) -> list[Axis]:
        options = spec.options
        vertical = spec.scheme if options.vertical is None else integer_scheme(options.vertical)
        return [Axis(vertical, options.vertical_levels), *super().axes(spec)]

    def lanes(self, options: CoreOptions, level: int) -> int:
        return options.samples_per_clock if options.shared else options.lanes(level)

    def pass_name(self, options: CoreOptions, level: int, axis: int) -> str:
        return f"level {level}, {('columns', 'rows')[axis]}"

    def last_axis(self, options: CoreOptions) -> int:
        return slots_in_a_pixel(options)

    def timing(self, options: CoreOptions) -> list[str]:
        blanking = [] if options.backpressure else ["line_blanking", "narrow_row", "frame_blanking"]
        return ["latency", "latency_rows", *blanking]

    def datasheet_values(self, spec: CoreSpec) -> dict[str, Any]:
        return {"sizes": frame_sizes(spec)}

    def throughput(self, options: CoreOptions, mhz: float) -> str:
        # A shared datapath also runs the deeper levels, each with half or a quarter of the pixels.
        levels = options.total_levels if options.shared else 1
        work = sum(2.0 ** -(n + min(n, options.vertical_levels)) for n in range(levels))
        return f"{mhz * options.samples_per_clock / work:.0f} million pixels a second, at the most"
