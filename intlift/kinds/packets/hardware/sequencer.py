"""Which job a packet core runs next. `kinds/packets/order.py` describes the order."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from intlift.kinds.channel.hardware.jobs import Shape, job_signature
from intlift.kinds.packets.order import LONGEST_BACKLOG, PacketSchedule
from intlift.rtl.datapath.comparisons import at_least, at_most, looked_up, signed_at_most


class PacketSequencer(wiring.Component):
    """Offers each `job` until it is `taken`. It needs `advance`.

    | state | flags | a sweep runs | it ends |
    |---|---|---|---|
    | stream | | once two more times have arrived | when a time `arrives` that `closes` |
    | drain | `ended` | at once | with the sweep that finishes the last position |
    | send | `ended`, `drained` | never | when the `block_ends` at the output |

    A job that lies outside the block is not offered, and passes in two clocks. When a sweep's last job is
    over, `finished` says how many more positions may leave, and `all_finished` that they are the last.
    """

    def __init__(self, shape: Shape, schedule: PacketSchedule, count_bits: int) -> None:
        self._shape = shape
        self._schedule = schedule
        inputs = dict.fromkeys(("advance", "taken", "arrives", "closes", "block_ends"), In(1))
        outputs = {"has_room": Out(1), "finished": Out(2), "all_finished": Out(1)}
        super().__init__(
            inputs | outputs | {"job": Out(job_signature(shape, count_bits, split=shape.levels))}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape, job = self._shape, self.job
        levels, output_start = self._schedule.levels, self._schedule.output_start
        # Once `sweep` wraps, every level is further from the block's start than any step can tell.
        warm_from = max(level.start + (shape.oldest << level.depth) for level in levels)
        sweep = Signal(max(warm_from.bit_length(), len(job.count) + shape.levels - 1))
        warm = Signal()
        level = Signal.like(job.level, name="level")
        channel = Signal.like(job.channel, name="channel")
        # The times that have arrived, less two for each sweep.
        backlog = Signal(range(-2 * output_start - 2, LONGEST_BACKLOG + 1))
        ended = Signal()
        drained = Signal()

        # A job is prepared in two stages. Its `missing` is `(overhang - phase) >> depth`, if above 0.
        overhang_bits = max(len(backlog), shape.levels + 2) + 1
        progress = data.StructLayout({"is_there": 1, "finished": 2, "all_finished": 1})
        fields = {"level": len(level), "channel": len(channel), "pair": len(sweep), "has_begun": 1, "warm": 1}
        due = Signal(data.StructLayout(fields | {"overhang": signed(overhang_bits), "progress": progress}))
        current = Signal(progress)
        skipped_once = Signal()

        is_over = Signal()
        moves = Signal()
        issues = Signal()
        sweep_ends = Signal()
        finishes_all = Signal()
        m.d.comb += [
            is_over.eq(self.taken | skipped_once),
            moves.eq(is_over | ~current.is_there),
            issues.eq(~drained & (ended | ~signed_at_most(backlog, 1))),
            sweep_ends.eq(issues & (level == shape.levels - 1) & (channel == shape.channels - 1)),
            finishes_all.eq(sweep_ends & ended & signed_at_most(backlog, 2 - 2 * output_start)),
            self.has_room.eq(~ended & signed_at_most(backlog, LONGEST_BACKLOG - 1)),
            self.finished.eq(Mux(is_over, current.finished, 0)),
            self.all_finished.eq(is_over & current.all_finished),
        ]

        pair = Signal(signed(len(sweep) + 1))
        reaches = [Const((2 << each.depth) - 2 * each.start, signed(overhang_bits)) for each in levels]
        has_output = sweep_ends & (warm | at_least(sweep, output_start))
        m.d.comb += pair.eq(sweep - looked_up(level, [each.start for each in levels], len(sweep)))

        phase = looked_up(due.level, [due.pair[: each.depth] for each in levels], shape.levels)
        count = Signal(len(sweep))
        past_the_end = Signal(signed(overhang_bits))
        missing = Signal(overhang_bits)
        m.d.comb += [
            count.eq(looked_up(due.level, [due.pair[each.depth :] for each in levels], len(count))),
            past_the_end.eq(due.overhang - phase),
        ]
        with m.If(~past_the_end[-1]):
            shifted = [past_the_end[each.depth :] for each in levels]
            m.d.comb += missing.eq(looked_up(due.level, shifted, len(missing)))
        splits = [Cat(due.pair[: each.depth], 1) for each in levels]

        with m.If(self.advance):
            m.d.sync += [
                backlog.eq(backlog + Mux(moves & sweep_ends, -2, 0) + self.arrives),
                ended.eq(ended | self.arrives & self.closes),
                skipped_once.eq(current.is_there & ~job.valid & ~skipped_once),
            ]
            with m.If(moves & issues):
                m.d.sync += channel.eq(Mux(channel == shape.channels - 1, 0, channel + 1))
                with m.If(channel == shape.channels - 1):
                    m.d.sync += level.eq(Mux(sweep_ends, 0, level + 1))
            with m.If(moves & sweep_ends):
                m.d.sync += [sweep.eq(sweep + 1), warm.eq(warm | sweep.all()), drained.eq(finishes_all)]
            with m.If(moves):
                m.d.sync += [
                    due.level.eq(level),
                    due.channel.eq(channel),
                    due.pair.eq(pair),
                    due.has_begun.eq(warm | ~pair[-1]),
                    due.warm.eq(warm),
                    due.overhang.eq(looked_up(level, reaches, overhang_bits) - backlog),
                    due.progress.is_there.eq(issues),
                    due.progress.finished.eq(Mux(has_output, Mux(finishes_all & backlog[0], 1, 2), 0)),
                    due.progress.all_finished.eq(finishes_all),
                    current.eq(due.progress),
                    job.valid.eq(due.progress.is_there & due.has_begun & at_most(missing, 2 * shape.lag + 1)),
                    job.level.eq(due.level),
                    job.channel.eq(due.channel),
                    job.split.eq(looked_up(due.level, splits, shape.levels)),
                    job.count.eq(count),
                    job.age.eq(Mux(due.warm | at_least(count, shape.oldest), shape.oldest, count)),
                    job.missing.eq(missing),
                ]
            with m.If(self.block_ends):
                m.d.sync += [register.eq(0) for register in (sweep, warm, backlog, ended, drained)]
        return m
