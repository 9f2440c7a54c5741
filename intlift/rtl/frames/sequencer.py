"""The state machine that picks the level and the row that the shared datapath runs next.

A *turn* is one row of one level going through the datapath. `spec/row_order.py` has the order of the turns.
"""

import enum
from dataclasses import dataclass
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from intlift.rtl.datapath.comparisons import at_least, at_most, looked_up
from intlift.rtl.frames.raster import PACE
from intlift.spec.ports import SIZE_BITS
from intlift.spec.row_order import Schedule

# The clocks between two turns, at the least.
TURN_GAP = 5


@dataclass(frozen=True)
class SharedLevels:
    """The levels' sizes and their line memory. `history` is how many earlier rows the edge rule tests."""

    schedule: Schedule
    lanes: int
    max_width: int
    history: int

    def beats_in_row(self, level: int) -> int:
        return -(-self.max_width // (self.lanes << level - 1))

    def first_address(self, level: int) -> int:
        """Each level that runs down the columns has its own part of the line memories."""
        return sum(map(self.beats_in_row, range(1, level)))

    @property
    def depth(self) -> int:
        return self.first_address(self.schedule.vertical_levels + 1)


def turn_signature(layout: SharedLevels) -> wiring.Signature:
    """What is known of one beat of a turn.

    Bit `n` of `real_rows` says that the row which went in `n` turns of this level ago lies in the frame.
    `in_columns` says that the level also runs down the columns. `gives_row` says that the turn's result goes
    to the core's output. `takes_low` and `gives_low` say that the turn reads, or fills, the low band's
    buffer.
    """
    flags = "running", "last", "start", "in_columns", "odd_row", "final_row"
    routes = "gives_row", "takes_low", "gives_low"
    return wiring.Signature({
        "level": Out(layout.schedule.levels.bit_length()),
        "address": Out(max(1, (layout.depth - 1).bit_length())),
        "keep": Out(layout.lanes),
        "real_rows": Out(layout.history + 1),
        **dict.fromkeys((*flags, *routes), Out(1)),
    })  # fmt: skip


_State = enum.Enum(
    "_State", ["WAIT", "PREPARE", "SETUP", "LOOKUP", "FETCH", "CHECK", "DECIDE", "RUN", "STORE", "REST"]
)


class Sequencer(wiring.Component):
    """Offers the ticks of one `turn` after another, and moves on when `step` is high. It needs `advance`.

    | state | what it does | it ends |
    |---|---|---|
    | wait | reads `width` and `height` | when a frame's first beat is `offered` |
    | prepare | takes one off both | after a clock |
    | setup | writes each level's size into the table | after a clock a level |
    | lookup, fetch, check | read the level's entry, and work out its flags | after a clock each |
    | decide | goes deeper, ends the frame, or begins the turn | once a low row it needs is `filled` |
    | run | offers a tick for each beat of the row | with the step over the `last` |
    | store, rest | write the entry back, and let the line memories finish | after `gap - 4` clocks |
    """

    def __init__(self, layout: SharedLevels, *, gap: int = TURN_GAP) -> None:
        self._layout = layout
        self._gap = max(gap, TURN_GAP)
        sizes = {
            "width": In(SIZE_BITS),
            # Padding may take it to 65536.
            "height": In(SIZE_BITS + 1),
            "levels": In(layout.schedule.levels.bit_length()),
        }
        events = dict.fromkeys(("advance", "step", "offered", "filled"), In(1))
        super().__init__(sizes | events | {"pace": Out(PACE), "turn": Out(turn_signature(layout))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        schedule, turn = self._layout.schedule, self.turn
        # One bit for each state.
        states = {
            state: Signal(name=f"in_{state.name.lower()}", init=state == _State.WAIT) for state in _State
        }
        level = Signal(len(turn.level), reset_less=True)
        deepest = Signal(reset_less=True)
        # The last turn made a low row for this one; and all of that row has reached the buffer.
        promised = Signal(reset_less=True)
        filled = Signal()
        started = Signal()
        waiting = Signal()
        fresh = Signal(reset_less=True)
        takes_input = Signal(reset_less=True)
        rest = Signal(range(self._gap - TURN_GAP + 1), reset_less=True)
        self._count_columns(m, states, level)
        self._count_rows(m, states, level)

        delay, real = schedule.delay, turn.real_rows
        finished = ~Mux(turn.in_columns, real[: delay + 1].any(), real[0])
        gives = ~turn.in_columns | real[delay]
        if schedule.inverse:
            takes_low = real[0] & ~deepest & ~(turn.in_columns & turn.odd_row)
            gives_low = gives & (level != 1)
            gives_row = gives & (level == 1)
            goes_deeper = takes_low & ~promised
            ends = finished
            level_after = Mux(turn.gives_low, level - 1, level)
        else:
            takes_low = real[0] & (level != 1)
            gives_low = gives & ~deepest & ~(turn.in_columns & (turn.odd_row ^ delay % 2))
            gives_row = gives
            goes_deeper = finished & ~deepest
            ends = finished & deepest
            level_after = Mux(turn.gives_low, level + 1, 1)
        from_stream = real[0] & (1 if schedule.inverse else level == 1)

        always_in_columns = schedule.vertical_levels == schedule.levels
        wait, prepare, setup, lookup, fetch, check, decide, run, store, resting = states.values()
        set_up = setup & (level == schedule.levels)
        begins = decide & ~finished & ~goes_deeper & (filled | ~takes_low)
        row_ends = self.step & turn.last
        rested = (store | resting) & (rest == 0)
        with m.If(self.advance):
            m.d.sync += [
                wait.eq(wait & ~self.offered | decide & ends),
                prepare.eq(wait & self.offered),
                setup.eq(prepare | setup & ~set_up),
                lookup.eq(set_up | decide & goes_deeper | rested),
                fetch.eq(lookup),
                check.eq(fetch),
                decide.eq(check | decide & ~begins & ~goes_deeper & ~ends),
                run.eq(begins | run & ~row_ends),
                store.eq(row_ends),
                resting.eq((store | resting) & ~rested),
                rest.eq(Mux(run, self._gap - TURN_GAP, rest - 1)),
                started.eq((started | self.step) & ~(decide & ends)),
                waiting.eq(self.pace.will_wait),
                filled.eq(self.filled | filled & ~(begins & takes_low)),
                fresh.eq(wait | fresh & ~(self.step & turn.gives_row)),
                deepest.eq(level == self.levels),
                turn.in_columns.eq(always_in_columns or at_most(level, schedule.vertical_levels)),
            ]
            with m.If(decide):
                m.d.sync += [
                    turn.takes_low.eq(takes_low),
                    turn.gives_low.eq(gives_low),
                    turn.gives_row.eq(gives_row),
                    takes_input.eq(from_stream),
                ]
            with m.If(wait | set_up):
                m.d.sync += [level.eq(1), promised.eq(0)]
            with m.Elif(store):
                m.d.sync += [level.eq(level_after), promised.eq(turn.gives_low)]
            with m.Elif(setup | decide & goes_deeper):
                m.d.sync += level.eq(level + 1)
        goes_on = run & takes_input & Mux(self.step, ~turn.last, started)
        m.d.comb += [
            turn.running.eq(run),
            turn.level.eq(level),
            turn.start.eq(fresh),
            self.pace.waiting.eq(waiting),
            self.pace.will_wait.eq(~started & ~self.step),
            self.pace.started.eq(started),
            self.pace.next_is_real.eq(begins & from_stream & started | goes_on),
            self.pace.last.eq(turn.last),
        ]
        return m

    def _table(self, m: Module, name: str, level: Signal, entry: Any, writes: Any) -> Signal:
        """An entry for each level. Returns that of the level a clock ago."""
        m.submodules[name] = table = Memory(shape=len(entry), depth=1 << len(level), init=[])
        read = table.read_port(domain="comb")
        write = table.write_port()
        m.d.comb += [read.addr.eq(level), write.addr.eq(level), write.data.eq(entry), write.en.eq(writes)]
        stored = Signal(len(entry), name=f"{name}_entry", reset_less=True)
        m.d.sync += stored.eq(read.data)
        return stored

    def _count_columns(self, m: Module, states: dict[_State, Signal], level: Signal) -> None:
        layout, turn = self._layout, self.turn
        lane_bits = layout.lanes.bit_length() - 1
        # The row's last column.
        column = Signal(max(lane_bits, (layout.max_width - 1).bit_length()) + 1, reset_less=True)
        # The beats of the turn so far, and this one.
        beat = Signal(len(column) - lane_bits, reset_less=True)
        last = Signal(reset_less=True)
        tail = Signal(layout.lanes - 1, reset_less=True)
        stored = self._table(m, "widths", level, column[:-1], states[_State.SETUP])
        levels = range(layout.schedule.vertical_levels + 1)
        with m.If(self.advance):
            if layout.lanes > 1:
                m.d.sync += tail.eq(Cat(at_least(column[:lane_bits], n) for n in range(1, layout.lanes)))
            with m.If(states[_State.WAIT]):
                m.d.sync += column.eq(self.width)
            with m.Elif(states[_State.SETUP]):
                m.d.sync += column.eq(column >> 1)
            with m.Elif(states[_State.FETCH]):
                m.d.sync += column.eq(stored)
            with m.Elif(states[_State.PREPARE]):
                m.d.sync += column.eq(column - 1)
            with m.If(~states[_State.RUN]):
                m.d.sync += [beat.eq(1), last.eq(column[lane_bits:] == 0)]
            with m.Elif(self.step):
                m.d.sync += [beat.eq(beat + 1), last.eq(column[lane_bits:] == beat)]
            with m.If(states[_State.CHECK]):
                firsts = [layout.first_address(number) for number in levels]
                m.d.sync += turn.address.eq(looked_up(level, firsts, len(turn.address)))
            with m.Elif(self.step & turn.in_columns):
                m.d.sync += turn.address.eq(turn.address + 1)
        m.d.comb += [turn.last.eq(last), turn.keep.eq(Cat(1, *(~last | used for used in tail)))]

    def _count_rows(self, m: Module, states: dict[_State, Signal], level: Signal) -> None:
        turn = self.turn
        # The rows that are still to come after this one. It is negative in the turns after the last row.
        left = Signal(SIZE_BITS + 1, reset_less=True)
        entry = Cat(left, ~turn.odd_row, turn.real_rows[:-1])
        stored = self._table(m, "heights", level, entry, states[_State.SETUP] | states[_State.STORE])
        # The state setup, at a level that runs down the columns. As gates it would slow `left`'s enable.
        halving = Signal()
        deepest = self._layout.schedule.vertical_levels
        with m.If(self.advance):
            m.d.sync += halving.eq(states[_State.PREPARE] & (deepest > 0) | halving & (level != deepest))
            with m.If(states[_State.WAIT]):
                m.d.sync += [left.eq(self.height), turn.odd_row.eq(1), turn.real_rows.eq(0)]
            with m.Elif(halving):
                m.d.sync += left.eq(left >> 1)
            with m.Elif(states[_State.FETCH]):
                m.d.sync += Cat(left, turn.odd_row, turn.real_rows[1:]).eq(stored)
            with m.Elif(states[_State.PREPARE] | states[_State.CHECK]):
                m.d.sync += left.eq(left - 1)
            with m.If(states[_State.CHECK]):
                m.d.sync += [turn.real_rows[0].eq(~left[-1]), turn.final_row.eq(left == 0)]
