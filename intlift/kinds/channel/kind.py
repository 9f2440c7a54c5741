"""The ports, conflicts and order of beats of a channel core."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from intlift.errors import InputError
from intlift.integer.ranges import Range
from intlift.kinds.channel.c_stream import StreamForm, stream_fields
from intlift.kinds.channel.order import coefficient_order, decimated_delays, waiting_highs
from intlift.spec.conflicts import for_images_only
from intlift.spec.core import CoreSpec
from intlift.spec.kind import Kind
from intlift.spec.options import CoreOptions
from intlift.spec.ports import Port
from intlift.spec.streams import Beats, Stream, checked_samples, raster_beats


def by_dest(bands: Sequence[np.ndarray]) -> list[np.ndarray]:
    """The low band, and then the high bands from level 1 on."""
    return [bands[-dest] for dest in range(len(bands))]


class ChannelKind(Kind):
    name = "channel"
    dimensions = 1
    hardware = "intlift.kinds.channel.hardware.core:build_channels"
    model = "intlift.kinds.channel.model:BandsModel"
    stimulus = "intlift.kinds.channel.stimulus:BlockStimulus"
    pictures = "intlift.kinds.channel.pictures:ChannelPictures"
    datasheet = "intlift.kinds.channel:datasheet.md"
    c_header = "intlift.kinds.channel:model.h"
    c_model = "intlift.kinds.channel:model.c"
    is_channel_core = True
    usual_samples_per_clock = 1
    can_split_carries = False
    last_axis_holds = "channels"

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.channels is not None or options.clocks_per_sample is not None or options.levels != 1

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        yield from for_images_only(options)
        if options.samples_per_clock != 1:
            yield "a channel core takes one sample a beat: leave out --samples-per-clock"
        if not options.backpressure:
            yield "a channel core needs backpressure: its input waits while the end of a block drains"
        if options.carry_bits is not None:
            yield "--carry-bits is not for a channel core, whose queues are sized for the usual pipeline"

    def sample_stream(self, options: CoreOptions) -> Stream:
        return dataclasses.replace(super().sample_stream(options), has_keep=False)

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [
            self.band_port(spec.options, levels, slots=1, dest_bits=spec.options.total_levels.bit_length())
        ]

    def band_port(self, options: CoreOptions, levels: Sequence[Range], *, slots: int, dest_bits: int) -> Port:
        """One stream for all bands, with the channel in `tid`."""
        id_bits = max(1, (self.last_axis(options) - 1).bit_length())
        return self.coefficient_port(
            options, slots, Range.union(levels), has_keep=False, id_bits=id_bits, dest_bits=dest_bits
        )

    def port_values(self, options: CoreOptions, levels: Sequence[Range]) -> Sequence[Range]:
        return [Range.union(levels)] * len(levels)

    def last_axis(self, options: CoreOptions) -> int:
        return options.channels or 1

    def checked_samples(self, spec: CoreSpec, samples: Any) -> np.ndarray:
        array, channels = (
            checked_samples(self.sample_stream(spec.options), samples),
            self.last_axis(spec.options),
        )
        if array.shape[1:] != (channels,) and (channels > 1 or array.ndim > 1):
            raise InputError(
                f"a block has a row for each time and a column for each of {channels} channels, "
                f"and this one has the shape {array.shape}"
            )
        return array

    def beats(self, spec: CoreSpec, port: Port, content: Any) -> Beats:
        if port.role == "samples":
            return raster_beats(spec.streams[port.name], content.reshape(-1))
        return self.band_beats(spec, content)

    def band_beats(self, spec: CoreSpec, content: Sequence[np.ndarray]) -> Beats:
        """The bands may have fewer columns than the core has channels, and then so have its rounds."""
        bands = by_dest(content)
        starts = np.cumsum([0, *map(len, bands)])
        times = np.concatenate(bands).reshape(starts[-1], -1)
        order = coefficient_order(spec, *times.shape)
        data = times[starts[order.band] + order.place, order.channel]
        last = np.arange(len(data)) == len(data) - 1
        return Beats.of(data[:, None], last=last, id=order.channel, dest=order.band)

    def fields(self, spec: CoreSpec) -> dict[str, Any]:
        return {"band_delays": self.band_delays(spec)}

    def band_delays(self, spec: CoreSpec) -> list[int]:
        """For each band, the samples of its channel that a forward core's coefficient waits for."""
        return [delay for _, delay in sorted(decimated_delays(spec).items())]

    def takes_sensor_signals(self, options: CoreOptions) -> bool:
        return options.total_levels > 1 or options.channels is not None

    def c_values(self, spec: CoreSpec) -> dict[str, Any]:
        return {"stream": stream_fields(spec, self.stream_form(spec))}

    def stream_form(self, spec: CoreSpec) -> StreamForm:
        return StreamForm(spec.scheme.mode, waiting_highs)

    def clocks_per_sample(self, options: CoreOptions) -> int:
        return options.clocks_per_sample or 1

    def throughput(self, options: CoreOptions, mhz: float) -> str:
        clocks = self.clocks_per_sample(options) * self.last_axis(options)
        return f"{1e6 * mhz / clocks:.0f} samples a second a channel"
