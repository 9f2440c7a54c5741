"""What all cores share."""

import abc
import functools
from dataclasses import replace
from typing import Any

from amaranth import Module, Shape
from amaranth.hdl import Fragment
from amaranth.lib import wiring

from intlift.catalog.schemes import Wavelet, integer_scheme
from intlift.rtl.arithmetic import unshifted
from intlift.rtl.handshake import stream_signature
from intlift.rtl.pipeline import Beat, Cost, Pipeline
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions

_MEMBERS = {"s_axis": "i", "m_axis": "o"}


class Core(wiring.Component, metaclass=abc.ABCMeta):
    """The base of the four cores. `spec` holds the scheme, the options and the streams' formats."""

    def __init__(self, wavelet: Wavelet, options: CoreOptions, **members: wiring.Member) -> None:
        self.spec = CoreSpec(integer_scheme(wavelet), options)
        streams = {
            _MEMBERS[name[:6]] + name[6:]: (wiring.In if port.direction == "in" else wiring.Out)(
                stream_signature(
                    Shape(port.value_bits, port.signed),
                    port.slots,
                    frames=options.dimensions == 2,
                    backpressure=options.backpressure,
                )
            )
            for name, port in self.spec.streams.items()
        }
        super().__init__(streams | members)

    @property
    def latency(self) -> int:
        """Clocks from a beat's arrival to its result, at full rate. In 2-D, rows of delay come on top."""
        return cost_of(self).latency

    @functools.cached_property
    def _cost(self) -> Cost:
        m, cost = Module(), Cost()
        self._build(m, cost, None)
        # Amaranth warns of a module that was never elaborated.
        Fragment.get(m, None)
        return cost

    def elaborate(self, platform: Any) -> Module:
        m, cost = Module(), Cost()
        self._build(m, cost, platform)
        self._cost = cost
        return m

    @abc.abstractmethod
    def _build(self, m: Module, cost: Cost, platform: object) -> None: ...

    def _enter_level(self, beat: Beat) -> Beat:
        shift = 0 if self.spec.options.inverse else self.spec.scheme.level_shift
        return replace(beat, lanes=[word.shifted(shift) for word in beat.lanes])

    def _leave_level(self, pipe: Pipeline, beat: Beat) -> Beat:
        shift = self.spec.scheme.level_shift if self.spec.options.inverse else 0
        lanes = [
            unshifted(pipe, f"unshift_lane{n}", word, shift).narrowed(word.shifted(-shift).range)
            if shift
            else word
            for n, word in enumerate(beat.lanes)
        ]
        return replace(beat, lanes=lanes)


def cost_of(core: Core) -> Cost:
    return core._cost
