"""The ports, ranges and order of beats of an undecimated core."""

from collections.abc import Sequence

import numpy as np

from intlift.integer.ranges import LevelRanges, Range
from intlift.integer.undecimated import lossy_undecimated_ranges, undecimated_ranges
from intlift.kinds.channel.c_stream import StreamForm, signals_of
from intlift.kinds.channel.kind import ChannelKind, by_dest
from intlift.scheme.decomposition import Decomposition
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.plan import Arrival, level_lag
from intlift.spec.ports import Port
from intlift.spec.streams import Beats


class UndecimatedKind(ChannelKind):
    name = "undecimated"
    hardware = "intlift.kinds.undecimated.hardware.core:build_undecimated"
    model = "intlift.kinds.undecimated.model:UndecimatedModel"
    stimulus = "intlift.kinds.undecimated.stimulus:UndecimatedStimulus"
    pictures = "intlift.kinds.undecimated.pictures:UndecimatedPictures"
    datasheet = "intlift.kinds.undecimated:datasheet.md"
    c_header = "intlift.kinds.undecimated:model.h"
    c_model = "intlift.kinds.undecimated:model.c"
    c_model_is_in_place = False
    averages_copies = True

    def is_asked_for(self, options: CoreOptions) -> bool:
        return options.undecimated

    def coefficient_ports(self, spec: CoreSpec, levels: Sequence[Range]) -> list[Port]:
        return [self.band_port(spec.options, levels, slots=len(levels) + 1, dest_bits=0)]

    def forward_ranges(self, whole: Decomposition, options: CoreOptions) -> tuple[LevelRanges, ...]:
        return undecimated_ranges(whole, options.samples)

    def lossy_ranges(
        self, whole: Decomposition, options: CoreOptions, ports: tuple[Range, ...]
    ) -> tuple[LevelRanges, ...]:
        return lossy_undecimated_ranges(whole, ports[0])

    def band_beats(self, spec: CoreSpec, content: Sequence[np.ndarray]) -> Beats:
        data = np.stack(by_dest(content), axis=-1).reshape(-1, len(content))
        index = np.arange(len(data))
        return Beats.of(data, last=index == len(data) - 1, id=index % content[0][0].size)

    def band_delays(self, spec: CoreSpec) -> list[int]:
        levels = spec.options.total_levels
        return [level_lag(spec.scheme, inverse=False, undecimated=True) * ((1 << levels) - 1)] * (levels + 1)

    def stream_form(self, spec: CoreSpec) -> StreamForm:
        mode = "clamp" if spec.scheme.mode == "fitted" else spec.scheme.mode
        return StreamForm(mode, self._waiting_values, Arrival.UNDECIMATED)

    def _waiting_values(self, spec: CoreSpec) -> list[int]:
        levels, form = spec.options.total_levels, self.stream_form(spec)
        there_and_back = sum(max(signals_of(spec, form, inverse).lags) for inverse in (False, True))
        return [there_and_back * ((1 << levels) - (1 << level)) + 1 for level in range(1, levels + 1)]
