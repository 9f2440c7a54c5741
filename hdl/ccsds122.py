"""The integer transform of CCSDS 122.0-B: three levels, then the subband weights."""

from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring

from intlift.rtl import Forward2D, stream_signature, to_verilog

LEVELS = 3


class Ccsds122(wiring.Component):
    """A `Forward2D` whose level `l` is multiplied by `2**l`, but its HH by half of that."""

    def __init__(self, bits: int = 16, max_width: int = 2048) -> None:
        self.core = Forward2D("ccsds122", bits=bits, signed=False, max_width=max_width, levels=LEVELS)
        members = dict(self.core.signature.members)
        for level in range(1, LEVELS + 1):
            plain = self.core.spec.streams[f"m_axis_l{level}"]
            wider = stream_signature(signed(plain.value_bits + level), plain.slots, frames=True)
            members[f"o_l{level}"] = wiring.Out(wider)
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self.core
        wiring.connect(m, wiring.flipped(self.i), core.i)
        m.d.comb += [core.width.eq(self.width), core.height.eq(self.height), self.error.eq(core.error)]
        for level in range(1, LEVELS + 1):
            self._weigh(m, level, getattr(core, f"o_l{level}"), getattr(self, f"o_l{level}"))
        return m

    @staticmethod
    def _weigh(m: Module, level: int, plain: Any, weighted: Any) -> None:
        beat, row, odd_beat = plain.payload, Signal(), Signal()
        odd_row = row & ~beat.start
        with m.If(plain.valid & plain.ready):
            m.d.sync += [row.eq(odd_row ^ beat.last), odd_beat.eq(~odd_beat & ~beat.last)]
        for slot, value in enumerate(beat.data):
            diagonal = odd_row & (odd_beat if len(beat.data) == 1 else slot % 2)
            m.d.comb += weighted.payload.data[slot].eq(Mux(diagonal, value << level - 1, value << level))
        m.d.comb += [weighted.payload[flag].eq(beat[flag]) for flag in ("keep", "last", "start")]
        m.d.comb += [weighted.valid.eq(plain.valid), plain.ready.eq(weighted.ready)]


if __name__ == "__main__":
    print(to_verilog(Ccsds122(), "ccsds122_transform"))
