"""Which job a forward channel core runs next. `kinds/channel/order.py` describes the order."""

from collections.abc import Sequence
from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.channel.hardware.jobs import Shape, bits_for, job_signature
from intlift.rtl.datapath.comparisons import at_least, looked_up, signed_at_most


class ForwardSequencer(wiring.Component):
    """Offers a `job` whenever it `may_offer`, and moves on when it is `taken`. It needs `advance`.

    | state | flags | a round of the level `first` takes | it ends |
    |---|---|---|---|
    | stream | | a pair from the input's queue, once both are there | when a time `arrives` that `closes` |
    | drain | `ended` | what its queue has left, and then no words | with the last level's `final` round |

    After a round, the next level has one if its queue is due, and else `first` has. `first` is 0 until
    that level has had its final round. `stock` is the samples of a channel that wait for `first`, and
    goes negative past the end of the block. `has_room` is for the input, whose queue holds `capacity`.
    """

    def __init__(self, shape: Shape, slacks: Sequence[int], capacity: int, count_bits: int) -> None:
        self._shape = shape
        self._slacks = slacks
        self._capacity = capacity
        # From this count on, a level's results are enough for the next one's rounds.
        self._primed_from = [shape.lag + slack + 1 for slack in slacks]
        self._warm_from = max([shape.oldest, *self._primed_from])
        count_bits = max(count_bits, self._warm_from.bit_length())
        inputs = dict.fromkeys(("advance", "may_offer", "taken", "arrives", "closes"), In(1))
        outputs = dict.fromkeys(("has_room", "draining", "block_ends"), Out(1))
        super().__init__(inputs | outputs | {"job": Out(job_signature(shape, count_bits, final=1))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape, job = self._shape, self.job
        level = Signal(bits_for(shape.levels))
        first = Signal.like(level, name="first")
        channel = Signal(bits_for(shape.channels))
        ended = Signal()
        stock = Signal(
            signed(max(self._capacity, 2 * shape.lag + 2, *(s + 2 for s in self._slacks)).bit_length() + 1)
        )
        counts = [Signal(len(job.count), name=f"count{n + 1}") for n in range(shape.levels)]
        warms = [Signal(name=f"warm{n + 1}") for n in range(shape.levels)]

        warm = Signal()
        round_ends = Signal()
        is_first = Signal()
        short = Signal()
        m.d.comb += [
            job.count.eq(looked_up(level, counts, len(job.count))),
            warm.eq(looked_up(level, warms, 1)),
            round_ends.eq(self.taken & (channel == shape.channels - 1)),
            is_first.eq(level == first),
            short.eq(signed_at_most(stock, 1)),
            job.valid.eq(self.may_offer & (ended | ~is_first | ~short)),
            job.level.eq(level),
            job.channel.eq(channel),
            job.age.eq(Mux(warm | at_least(job.count, shape.oldest), shape.oldest, job.count)),
            job.missing.eq(Mux(is_first & short, 2 - stock, 0)),
            job.final.eq(ended & is_first & signed_at_most(stock, 2 - 2 * shape.lag)),
            self.has_room.eq(~ended & signed_at_most(stock, self._capacity - 1)),
            self.draining.eq(first != 0),
            self.block_ends.eq(round_ends & job.final & (level == shape.levels - 1)),
        ]
        primed = warm | looked_up(level, [*(at_least(job.count, n) for n in self._primed_from), 0], 1)
        in_step = job.count[0] == looked_up(level, [*(n % 2 for n in self._primed_from), 0], 1)
        cascades = primed & in_step & (level != shape.levels - 1)
        slack = looked_up(level, [*self._slacks, 0], len(stock))
        left_for_the_next = Mux(primed, slack + 1 + in_step, job.count + (1 - shape.lag))

        with m.If(self.advance):
            m.d.sync += stock.eq(stock + Mux(round_ends & is_first, -2, 0) + self.arrives)
            with m.If(self.arrives & self.closes):
                m.d.sync += ended.eq(1)
            with m.If(self.taken):
                m.d.sync += channel.eq(Mux(round_ends, 0, channel + 1))
            with m.If(round_ends):
                m.d.sync += level.eq(Mux(cascades | job.final, level + 1, first))
                with m.If(job.final):
                    m.d.sync += [first.eq(level + 1), stock.eq(left_for_the_next)]
            for number, (count, its_warm) in enumerate(zip(counts, warms, strict=True)):
                with m.If(round_ends & (level == number)):
                    m.d.sync += count.eq(job.count + 1)
                    m.d.sync += its_warm.eq(warm | at_least(job.count, self._warm_from - 1))
            with m.If(self.block_ends):
                m.d.sync += [register.eq(0) for register in (level, first, ended, stock, *counts, *warms)]
        return m
