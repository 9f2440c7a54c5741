"""A beat among its neighbours in the line."""

import functools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from amaranth import Value

from intlift.integer.delays import MUX, Delay
from intlift.rtl.datapath import selection
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.spec import decisions
from intlift.spec.decisions import Side, Tree


def stand_in_tag(side: Side, component: int) -> str:
    return f"{side.name.lower()}_stand_in{component}"


class Neighbourhood:
    """Registers that give a beat the samples around it, and flags that say which of those the line has.

    To see ahead, a beat is held until the next one arrives. The last beat of a line goes on at once, so a
    line comes out with no more input. All values are those of `stage`, where there is time for `room` of
    logic.
    """

    def __init__(
        self, pipe: Pipeline, name: str, beat: BeatWords, trees: Iterable[Tree], room: Delay = MUX
    ) -> None:
        self.pipe = pipe
        self.name = name
        self.lanes = beat.pixels
        # A beat's `last` already tells whether the next beat's first sample exists.
        trees = list(trees)
        seen = [
            p
            for t in trees
            for p in [
                *decisions.positions_read(t),
                *(q - (q % self.lanes == 0) for q in decisions.positions_tested(t)),
            ]
        ]
        self.beats_ahead = max([0, *seen]) // self.lanes
        # Only the newest beat's samples can still have logic before them. The others come from registers.
        newest = self.beats_ahead * self.lanes
        read = {p % self.lanes for tree in trees for p in decisions.positions_read(tree) if p >= newest}
        needing_room = [beat.valid, beat.last, *beat.keep, *([] if self.beats_ahead else beat.tags.values())]
        needing_room += [word for slot, word in enumerate(beat.lanes) if slot // beat.components in read]
        self.stage = max(pipe.stage_for(needing_room, room), *(word.stage for word in beat.words()))
        self.beats = [beat]
        for _ in range(self.beats_ahead):
            self.beats[0] = self.beats[0].map(lambda word: pipe.at(word, self.stage))
            self.beats.insert(0, self._held(self.beats[0]))
            self.stage += 1
        self.beat = self.beats[0]
        self._earlier: list[Value] = []
        # By position and component: the register that keeps a sample for the next beat.
        self.history: dict[tuple[int, int], Value] = {}
        self.recalled: set[int] = set()

    def _held(self, beat: BeatWords) -> BeatWords:
        arrives = beat.valid.value
        full = self.pipe.flop(f"{self.name}_holding", reset=True)
        held = beat.map(lambda word: self.pipe.register(word, arrives), beat.valid)
        self.pipe.load(full, arrives | full & ~held.last.value)
        leaves = self.pipe.wire(f"{self.name}_release", full & (held.last.value | arrives))
        return replace(held, valid=replace(beat.valid, value=leaves, stage=held.last.stage))

    def now(self, word: Word, ahead: int = 0) -> Value:
        return self.pipe.at(word, self.stage - ahead).value

    def remember(self, flop: Value, value: Value) -> None:
        self.pipe.load(flop, value, self.now(self.beat.valid))

    def exists(self, position: int) -> Value:
        ahead, lane = divmod(position, self.lanes)
        while len(self._earlier) < -ahead:
            flop = self.pipe.flop(f"{self.name}_past_beat{len(self._earlier)}", reset=True)
            goes_on = ~self.now(self.beat.last)
            self.remember(flop, goes_on & self._earlier[-1] if self._earlier else goes_on)
            self._earlier.append(flop)
        if ahead < 0:
            return self._earlier[-ahead - 1]
        tests = [~self.now(self.beats[i].last, i) for i in range(ahead)]
        tests += [self.now(self.beats[ahead].keep[lane], ahead)] if lane else []
        return selection.all_of(tests)

    @functools.cached_property
    def starts_line(self) -> Value:
        """`~exists(-1)`, from a register of that polarity, which can clear others with no gate between."""
        flop = self.pipe.flop(f"{self.name}_starts_line", reset=True, init=1)
        self.remember(flop, self.now(self.beat.last))
        return flop

    def samples_of(self, component: int) -> Callable[[int], Value]:
        """The function from a position to this component's sample there."""
        return functools.partial(self._sample, component)

    def _sample(self, component: int, position: int) -> Value:
        if position in tuple(Side):
            return self.now(self.beat.tags[stand_in_tag(Side(position), component)])
        ahead, lane = divmod(position, self.lanes)
        slot = self.beat.slot(lane, component)
        if ahead >= 0:
            return self.now(self.beats[ahead].lanes[slot], ahead)
        later = position + self.lanes
        self.recalled.add(later)
        if (later, component) not in self.history:
            if later >= 0:
                word = self.pipe.at(self.beat.lanes[slot], self.stage)
                self.history[later, component] = self.pipe.held(word, self.now(self.beat.valid)).value
            else:
                flop = self.pipe.flop(f"{self.name}_history", self.beat.lanes[slot].range)
                self.history[later, component] = flop
                self.remember(flop, self._sample(component, later))
        return self.history[later, component]

    def stand_ins_of(self, component: int, trees: Sequence[Tree]) -> dict[int, Word]:
        sides = sorted({side for tree in trees for side in decisions.sides_read(tree)})
        return {
            side: self.pipe.at(self.beat.tags[stand_in_tag(side, component)], self.stage) for side in sides
        }

    def words_of(self, component: int, trees: Sequence[Tree]) -> dict[int, Word]:
        """All that the trees read, by position, as words of `stage`."""
        words = self.stand_ins_of(component, trees)
        for position in sorted({p for tree in trees for p in decisions.positions_read(tree)}):
            ahead, lane = divmod(position, self.lanes)
            slot = self.beat.slot(lane, component)
            if ahead < 0:
                value = self._sample(component, position)
                words[position] = Word(value, self.beat.lanes[slot].range, f"{self.name}_history", self.stage)
            else:
                word = self.pipe.at(self.beats[ahead].lanes[slot], self.stage - ahead)
                words[position] = replace(word, stage=self.stage) if ahead else word
        return words

    def flag(self, position: int, _stage: int) -> Word:
        """`exists`, as a word."""
        return Word(self.exists(position), BIT, f"{self.name}_has{position}".replace("-", "m"), self.stage)

    def has_parity(self, parity: int) -> Value:
        """For a beat of one lane."""
        odd = self.now(self.beat.tags["odd_column"])
        return odd if parity else ~odd
