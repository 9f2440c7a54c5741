"""What the two directions of the memory port share: choosing a burst, and offering its address."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Signal, Value
from amaranth.lib import data, stream

from intlift.kinds.system.hardware.row_places import BURST_BITS, word_address_bits
from intlift.rtl.datapath.comparisons import looked_up

_INCREMENTING = 0b01
# Normal memory that is not cached. An interconnect may buffer the burst, and change its width.
_CACHE = 0b0011


def burst_of(data_bits: int, **others: int) -> stream.Signature:
    """A burst's first word, and its number of words less one."""
    fields = {"address": word_address_bits(data_bits), "length": BURST_BITS}
    return stream.Signature(data.StructLayout(fields | others))


def first_of(m: Module, bursts: Sequence[Any]) -> Signal:
    """The first that is valid. None starves, since one band can run only a little ahead of another."""
    chosen = Signal(range(len(bursts)))
    for number, burst in reversed(list(enumerate(bursts))):
        with m.If(burst.valid):
            m.d.comb += chosen.eq(number)
    return chosen


def offer_burst(
    m: Module, bus: Any, channel: str, data_bits: int, bursts: Sequence[Any], chosen: Value, begins: Value
) -> None:
    """With `begins`, take the `chosen` burst and hold it on the address channel "aw" or "ar"."""
    address, length, size, kind, cache, valid, ready = (
        getattr(bus, channel + name) for name in ("addr", "len", "size", "burst", "cache", "valid", "ready")
    )
    byte_bits = (data_bits // 8).bit_length() - 1
    m.d.comb += [size.eq(byte_bits), kind.eq(_INCREMENTING), cache.eq(_CACHE)]
    m.d.comb += [burst.ready.eq(begins & (chosen == number)) for number, burst in enumerate(bursts)]
    with m.If(begins):
        first = looked_up(chosen, [burst.payload.address for burst in bursts], word_address_bits(data_bits))
        m.d.sync += [valid.eq(1), address.eq(first.shift_left(byte_bits))]
        m.d.sync += length.eq(looked_up(chosen, [burst.payload.length for burst in bursts], BURST_BITS))
    with m.Elif(ready):
        m.d.sync += valid.eq(0)
