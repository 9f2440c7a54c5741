"""The stimulus of a core with `control`, `memory` or `dma`: that of the plain core inside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from intlift.kinds.image.stimulus import FrameStimulus
from intlift.kinds.system.harness.top import Harness, harness_ports
from intlift.kinds.system.kind import coefficient_type, plain_spec
from intlift.kinds.system.model import SystemModel
from intlift.rtl import Axi4Stream
from intlift.rtl.base import Core
from intlift.spec.streams import Beats, raster_beats
from intlift.verify.model import Item
from intlift.verify.script import Batch, Pins
from intlift.verify.stimulus import Case, Shape

# About what the harness's processor takes: to boot and start a frame, and for all of a frame's registers.
_CLOCKS_TO_START = 110
_CLOCKS_FOR_A_FRAME = 160


class SystemStimulus(FrameStimulus):
    def __init__(self, core: Core, seed: int) -> None:
        super().__init__(core, seed)
        self.system = core.spec
        self.spec = plain_spec(core.spec)
        self.options = self.spec.options
        self._ports = {port.name: port for port in harness_ports(self.system)}

    def pins(self, top: Axi4Stream) -> Pins:
        streams = {name: port.stream for name, port in self._ports.items() if port.stream}
        levels = self._ports["levels"].pins[0].width if "levels" in self._ports else 0
        return Pins(streams, frozenset(streams), True, levels)

    def harness(self, design: Axi4Stream | str, shapes: Sequence[tuple[int, int]]) -> Harness | None:
        return Harness(self.system, design, shapes) if self.system.options.control else None

    def beats(self, name: str, items: Sequence[Item]) -> Any:
        port = self._ports[name]
        assert port.stream is not None
        if port.role == "samples":
            return Beats.joined(raster_beats(port.stream, item[name]) for item in items)
        if self.system.options.memory:
            model = SystemModel(self.system)
            return Beats.joined(
                raster_beats(port.stream, model.in_memory(name, item[name])) for item in items
            )
        return super().beats(name, items)

    def cases(self) -> list[Case]:
        return [self._once_started(case) for case in super().cases()]

    def given_cases(self, arrays: Sequence[np.ndarray]) -> list[Case]:
        return [self._once_started(case) for case in super().given_cases(arrays)]

    def _once_started(self, case: Case) -> Case:
        """A reset must wait until the core is at work."""
        options = self.system.options
        if not case.reset_after or not options.control:
            return case
        filling = self._beats_in(case.shapes[0]) if options.memory and options.inverse else 0
        return replace(case, reset_after=case.reset_after + _CLOCKS_TO_START + filling)

    def _beats_in(self, shape: Shape) -> int:
        return shape[0] * -(-min(shape[1], self.options.max_width or 1) // self.options.samples_per_clock)

    def _bus_slowdown(self) -> int:
        """How many words a beat takes, where the bus is the narrower."""
        bus = self.system.options.memory or 0
        beat = 8 * coefficient_type(self.system).itemsize * self.options.samples_per_clock * self.last_axis
        return -(-beat // bus) if bus else 1

    def clocks(self, shape: Shape) -> int:
        options, clocks = self.system.options, super().clocks(shape)
        if options.memory:
            clocks += self._beats_in(shape) * (1 + 2 * self._bus_slowdown())
        # The harness is slow to simulate, and counts as a part of the clocks.
        return (clocks + _CLOCKS_FOR_A_FRAME) * 3 // 2 if options.control else clocks

    def paced(self, batch: Batch) -> Batch:
        batch = super().paced(batch)
        patience = batch.patience * 2 * self._bus_slowdown() + 16 * _CLOCKS_FOR_A_FRAME
        linger = batch.linger + (_CLOCKS_FOR_A_FRAME // 2 if self.system.options.control else 0)
        return replace(batch, linger=linger, patience=patience)

    def place(self, batch: Batch, name: str, beat: int, slot: int, earlier_items: int) -> str:
        stream = self._ports[name].stream
        assert stream is not None
        if stream.whole_frames:
            start = np.flatnonzero(np.append(True, batch.beats[name].last[:beat]))[-1]
            return (
                f"sample {(beat - start) * stream.slots + slot} of a frame of {batch.columns} by {batch.rows}"
            )
        place = super().place(batch, name, beat, slot, earlier_items)
        is_stored = self.system.options.memory and self._ports[name].role == "coefficients"
        return f"the memory's {place.removeprefix('level 0, ')}" if is_stored else place
