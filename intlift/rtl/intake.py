"""A stream's beats, matched with the raster's slots, and what happens when they disagree."""

from amaranth import Const, Value
from amaranth.lib import stream

from intlift.rtl.handshake import beat_of
from intlift.rtl.pipeline import Word
from intlift.rtl.raster import Raster


class Intake:
    """Holds one beat for the raster. `wanted` says that the slot on offer needs one.

    A frame that has started always runs to its full size: after a fault, the rest is filler. Beats are
    then dropped until one has `start`. With `counted`, a frame that only lacks its `start` is let
    through, so that several streams stay in step. Between levels, `last` means nothing.
    """

    def __init__(
        self, raster: Raster, name: str, port: stream.Interface, wanted: Value, *, check_last: bool, counted: bool
    ) -> None:
        pipe = raster.pipe
        self._raster, self._name, self._port, self._check_last = raster, name, port, check_last
        self._full, self._start, self._last = pipe.flop(f"{name}_full", reset=True), *(
            pipe.flop(f"{name}_{flag}") for flag in ("start", "last")
        )
        self._filling = pipe.flop(f"{name}_filling")
        self._hunting = pipe.flop(f"{name}_hunting", reset=True) if counted else Const(1)
        self.error = pipe.flop(f"{name}_error", reset=True)
        self._incoming = beat_of(pipe, port).lanes
        self.lanes = [Word(pipe.flop(f"{name}_{w.name}", w.range), w.range, w.name) for w in self._incoming]
        self._needed = pipe.wire(f"{name}_needed", wanted & ~self._filling)
        welcome = raster.legal & (self._start | ~self._hunting)
        self._fits = pipe.wire(f"{name}_fits", raster.fresh & welcome | ~raster.fresh & ~self._start)
        self.satisfied = ~self._needed | self._full & self._fits

    def drive(self) -> None:
        raster, port, pipe, m = self._raster, self._port, self._raster.pipe, self._raster.pipe.m
        offered = self._needed & self._full
        taken = pipe.wire(f"{self._name}_taken", self._needed & raster.step)
        dropped = offered & ~self._fits & raster.fresh
        m.d.comb += port.ready.eq(~self._full | pipe.enable() & (taken | dropped))
        with m.If(port.ready):
            m.d.sync += self._full.eq(port.valid)
        with m.If(port.ready & port.valid):
            m.d.sync += [self._start.eq(port.payload.start), self._last.eq(port.payload.last)]
            m.d.sync += [held.value.eq(word.value) for held, word in zip(self.lanes, self._incoming, strict=True)]

        fault = offered & ~self._fits & ~raster.fresh
        if self._check_last:
            fault |= taken & (self._last != raster.last)
        fault = pipe.wire(f"{self._name}_fault", fault)
        begun = taken & raster.fresh
        pipe.load(self._filling, (fault | self._filling) & (raster.open | ~raster.fresh))
        pipe.load(self.error, fault | dropped | begun & ~self._start | self.error & ~begun)
        if not isinstance(self._hunting, Const):
            pipe.load(self._hunting, fault | self._hunting & ~begun)
