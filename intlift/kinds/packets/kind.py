"""The ports, conflicts, ranges and order of beats of a packet core."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from intlift import limits
from intlift.integer.packets import lossy_packet_ranges, packet_ranges
from intlift.integer.ranges import LevelRanges, Range
from intlift.kinds.channel.c_stream import StreamForm
from intlift.kinds.channel.kind import ChannelKind
from intlift.kinds.packets.order import leaf_delays
from intlift.scheme.decomposition import Decomposition
from intlift.scheme.tree import frequency_range, full_tree, phase_of
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.ports import Port
from intlift.spec.streams import Beats


class PacketKind(ChannelKind):
    """Its coefficients are a list of the leaves in the natural order, which is that of `tdest`."""

    name = "packets"
    hardware = "intlift.kinds.packets.hardware.core:build_packets"
    model = "intlift.kinds.packets.model:PacketModel"
    stimulus = "intlift.kinds.packets.stimulus:PacketStimulus"
    pictures = "intlift.kinds.packets.pictures:PacketPictures"
    datasheet = "intlift.kinds.packets:datasheet.md"
    c_header = "intlift.kinds.packets:model.h"
    c_model = "intlift.kinds.packets:model.c"

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.packets

    def conflicts(self, options: CoreOptions) -> Iterator[str]:
        yield from super().conflicts(options)
        levels = options.total_levels
        if options.undecimated:
            yield "--packets halves the rate of every band, and --undecimated of none: choose one"
        if levels > limits.CORE_PACKET_LEVELS:
            yield f"a core with --packets has at most {limits.CORE_PACKET_LEVELS} levels, not {levels}"
        if self.clocks_per_sample(options) < levels:
            yield (
                "with --packets every level works on every sample, so the least that will do is "
                f"--clocks-per-sample {levels}"
            )

    def clocks_per_sample(self, options: CoreOptions) -> int:
        return options.clocks_per_sample or options.total_levels

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [self.band_port(spec.options, levels[-1:], slots=1, dest_bits=len(levels))]

    def port_values(self, options: CoreOptions, levels: Sequence[Range]) -> Sequence[Range]:
        return [levels[-1]] * len(levels)

    def forward_ranges(self, whole: Decomposition, options: CoreOptions) -> tuple[LevelRanges, ...]:
        return packet_ranges(whole, options.samples)

    def lossy_ranges(
        self, whole: Decomposition, options: CoreOptions, ports: tuple[Range, ...]
    ) -> tuple[LevelRanges, ...]:
        return lossy_packet_ranges(whole, ports[-1])

    def band_beats(self, spec: CoreSpec, content: Sequence[np.ndarray]) -> Beats:
        """The coefficients come in the order that they have if every split is done in place."""
        length, channels = sum(map(len, content)), content[0][0].size
        data, dest = np.empty((2, length, channels), np.int64)
        for number, (path, leaf) in enumerate(
            zip(full_tree(spec.options.total_levels), content, strict=True)
        ):
            data[phase_of(path) :: len(content)] = leaf.reshape(-1, channels)
            dest[phase_of(path) :: len(content)] = number
        index = np.arange(data.size)
        return Beats.of(
            data.reshape(-1, 1), last=index == data.size - 1, id=index % channels, dest=dest.ravel()
        )

    def fields(self, spec: CoreSpec) -> dict[str, Any]:
        paths = full_tree(spec.options.total_levels)
        leaves = [{"path": path, "frequencies": list(frequency_range(path))} for path in paths]
        return super().fields(spec) | {"leaves": leaves}

    def band_delays(self, spec: CoreSpec) -> list[int]:
        return leaf_delays(spec)

    def stream_form(self, spec: CoreSpec) -> StreamForm:
        return StreamForm(spec.scheme.mode, _waiting_values, splits_every_band=True)


def _waiting_values(spec: CoreSpec) -> list[int]:
    levels = spec.options.total_levels
    return [1 << levels - level for level in range(1, levels + 1)]
