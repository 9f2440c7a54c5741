"""Which job an inverse channel core runs next: that of the deepest level that has its words, and room."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.channel.hardware.jobs import Shape, bits_for, job_signature
from intlift.kinds.channel.hardware.rings import Rings, next_place
from intlift.rtl.datapath.comparisons import at_least, at_most, looked_up


class InverseSequencer(wiring.Component):
    """Offers the jobs of a round in `job`, and moves on when one is `taken`. It needs `advance`.

    Bit `b` of `arrives` says that band `b` has one more word for every channel. Bit `n` of `lands` says so
    of the results of level `n + 1`, which are two words if `lands_two`. `sent` takes one of level 1's away.

    | state | flags | rounds | it ends |
    |---|---|---|---|
    | stream | | need a low and a high word | when a beat `closes` the block |
    | drain | `ended` | need a low word; then `first` has its flushing rounds | when level 1 has had its own |
    | send | `ended`, `drained` | none | when all samples are `sent` |

    A level's results lag its input, so after its last pair it needs `lag` *flushing* rounds, which take no
    words. `first` is the deepest level that has not had them. They begin once the pipeline has been `empty`.
    """

    def __init__(self, shape: Shape, rings: Rings, count_bits: int) -> None:
        self._shape = shape
        self._rings = rings
        count_bits = max(count_bits, shape.oldest.bit_length(), bits_for(max(rings.results)) + 1)
        job = job_signature(shape, count_bits, high_place=rings.place_bits, low_place=rings.place_bits)
        inputs = dict.fromkeys(("advance", "taken", "closes", "empty", "lands_two", "sent"), In(1))
        inputs |= {"arrives": In(shape.levels + 1), "lands": In(shape.levels)}
        outputs = dict.fromkeys(("has_room", "may_send", "sends_last", "block_ends"), Out(1))
        super().__init__(inputs | outputs | {"job": Out(job)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape, rings, job = self._shape, self._rings, self.job
        levels = range(shape.levels)
        last = shape.levels - 1
        ended = Signal()
        settled = Signal()
        flushed = Signal()
        # `first` is one-hot. `extra` counts its flushing rounds.
        first = Signal(shape.levels, init=1 << last)
        extra = Signal(range(shape.lag + 1))
        stocks = [Signal(range(size + 1), name=f"band{b}_stock") for b, size in enumerate(rings.bands)]
        places = [
            Signal(rings.place_bits, init=rings.places(b)[0], name=f"band{b}_place")
            for b in range(len(stocks))
        ]
        # Of each level's results: the words that have landed, and those that have or will.
        landed = [
            Signal(range(2 * pairs + 1), name=f"landed{n + 1}") for n, pairs in enumerate(rings.results)
        ]
        owed = [Signal(range(2 * pairs + 1), name=f"owed{n + 1}") for n, pairs in enumerate(rings.results)]
        counts = [Signal(len(job.count), name=f"count{n + 1}") for n in levels]
        ages = [Signal(len(job.age), name=f"age{n + 1}") for n in levels]
        # The level's last pair had no high word.
        short = Signal(shape.levels)

        has_low = Signal(shape.levels)
        has_high = Signal(shape.levels)
        dry = Signal(shape.levels)
        can_run = Signal(shape.levels)
        chosen = Signal(shape.levels)
        round_ends = self.taken & (job.channel == shape.channels - 1)
        is_free = ~job.valid | round_ends
        m.d.comb += [
            has_low.eq(Cat(stock.any() for stock in (*landed[1:], stocks[0]))),
            has_high.eq(Cat(stock.any() for stock in stocks[1:])),
            dry.eq(Mux(settled, first & ~has_low, 0)),
        ]
        for n in levels:
            has_words = has_low[n] & (has_high[n] | ended) | dry[n] & (extra != shape.lag)
            m.d.comb += can_run[n].eq(has_words & at_most(owed[n], 2 * rings.results[n] - 3))
            m.d.comb += chosen[n].eq(is_free & can_run[n] & ~can_run[n + 1 :].any())

        def of_chosen(values: Sequence[Value | int], like: Signal) -> Value:
            return looked_up(level, values, len(like))

        level = Signal.like(job.level, name="next_level")
        for n in levels:
            with m.If(can_run[n]):
                m.d.comb += level.eq(n)
        missing = [Mux(has_low[n], ~has_high[n], Cat(short[n], extra + 1)) for n in levels]
        drained = flushed & settled
        m.d.comb += [
            self.has_room.eq(
                ~ended & Cat(at_most(s, size - 2) for s, size in zip(stocks, rings.bands, strict=True)).all()
            ),
            # A sample waits for the next, or for the end, so that it is known whether it is the last.
            self.may_send.eq(at_least(landed[0], 2) | drained & landed[0].any()),
            self.sends_last.eq(drained & at_most(landed[0], 1)),
            self.block_ends.eq(drained & ~landed[0].any()),
        ]
        with m.If(self.advance):
            with m.If(self.taken):
                m.d.sync += job.channel.eq(Mux(round_ends, 0, job.channel + 1))
            with m.If(is_free):
                m.d.sync += [
                    job.valid.eq(can_run.any()),
                    job.level.eq(level),
                    job.age.eq(of_chosen(ages, job.age)),
                    job.count.eq(of_chosen(counts, job.count)),
                    job.missing.eq(of_chosen(missing, job.missing)),
                    job.high_place.eq(of_chosen(places[1:], job.high_place)),
                    job.low_place.eq(places[0]),
                ]
            takes_low = chosen & has_low
            takes = Cat(takes_low[last], takes_low & has_high)
            for band, (stock, place) in enumerate(zip(stocks, places, strict=True)):
                m.d.sync += stock.eq(stock + self.arrives[band] - takes[band])
                with m.If(takes[band]):
                    m.d.sync += place.eq(next_place(place, rings.places(band)))
            used = Cat(self.sent, takes_low[:last])
            for n in levels:
                promised = chosen[n] & at_least(ages[n], shape.lag)
                m.d.sync += owed[n].eq(owed[n] + Cat(Const(0), promised) - used[n])
                m.d.sync += landed[n].eq(
                    landed[n] + Mux(self.lands[n], Cat(~self.lands_two, self.lands_two), 0) - used[n]
                )
                with m.If(chosen[n]):
                    m.d.sync += [counts[n].eq(counts[n] + 1), ages[n].eq(ages[n] + (ages[n] != shape.oldest))]
                with m.If(takes_low[n]):
                    m.d.sync += short[n].eq(~has_high[n])
            m.d.sync += [ended.eq(ended | self.closes), settled.eq(settled | ended & self.empty & ~job.valid)]
            with m.If((chosen & dry).any()):
                m.d.sync += extra.eq(extra + 1)
            with m.If(dry.any() & (extra == shape.lag)):
                m.d.sync += [first.eq(first >> 1), flushed.eq(first[0]), extra.eq(0), settled.eq(0)]
            with m.If(self.block_ends):
                per_block = ended, settled, flushed, first, short, *stocks, *places, *owed, *counts, *ages
                m.d.sync += [register.eq(register.init) for register in per_block]
        return m
