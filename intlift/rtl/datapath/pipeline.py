"""A pipeline: words that know their range and their stage, and the registers between the stages.

Logic is added with `Pipeline.logic`, which gives it the earliest stage that has all its inputs and enough
time left. Registers are made only when a word is needed in a later stage.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from amaranth import Const, Module, Shape, Signal, Value

from intlift.families import Family
from intlift.integer.delays import MUX, NO_DELAY, WHOLE_STAGE, Delay, StageTime
from intlift.integer.ranges import Range
from intlift.rtl.verilog.attributes import BOUNDARY

BIT = Range(0, 1)


def shape_of(values: Range) -> Shape:
    return Shape(values.bits, values.signed)


def word_in(value: Value, values: Range) -> Value:
    """`value`, cut or extended to exactly the shape of `values`."""
    if len(value) < values.bits:
        value = value | Const(0, shape_of(values))
    bits = value[: values.bits]
    return bits.as_signed() if values.signed else bits


@dataclass(frozen=True, eq=False)
class Word:
    """A value with `stage` registers before it, and logic of that `delay` after the last of them."""

    value: Value
    range: Range
    name: str
    stage: int = 0
    delay: Delay = NO_DELAY
    # Only valid bits are reset.
    reset: bool = False

    def narrowed(self, values: Range) -> "Word":
        """The same word, known to lie in `values`."""
        if values == self.range and self.value.shape() == shape_of(values):
            return self
        value = self.value
        if len(value) >= values.bits:
            value = value[: values.bits].as_signed() if values.signed else value[: values.bits]
        # The carry need not ripple into the bits that are left out.
        ripple = max(0, self.delay.ripple - max(0, self.range.bits - values.bits))
        return replace(self, value=value, range=values, delay=replace(self.delay, ripple=ripple))

    def shifted(self, left: int) -> "Word":
        """Times `2**left`, rounded down. This is wiring."""
        if left == 0:
            return self
        if left > 0:
            return replace(self, value=self.value.shift_left(left), range=self.range.times(1 << left))
        values = Range(self.range.min >> -left, self.range.max >> -left)
        return replace(self, value=self.value.shift_right(-left), range=values)


@dataclass(frozen=True)
class BeatWords:
    """The words that travel together. `keep[n]` says that pixel `n` is in use, and `last` ends a line.

    `lanes` has a word for each component of each pixel, in the order of a stream's slots.
    """

    valid: Word
    lanes: Sequence[Word]
    keep: Sequence[Word]
    last: Word
    tags: dict[str, Word] = field(default_factory=dict)

    @property
    def pixels(self) -> int:
        return len(self.keep)

    @property
    def components(self) -> int:
        return len(self.lanes) // self.pixels

    def slot(self, pixel: int, component: int) -> int:
        return pixel * self.components + component

    def even_pixels(self) -> "BeatWords":
        lanes = [word for slot, word in enumerate(self.lanes) if slot // self.components % 2 == 0]
        return replace(self, lanes=lanes, keep=self.keep[::2])

    def words(self) -> list[Word]:
        return [self.valid, *self.lanes, *self.keep, self.last, *self.tags.values()]

    def map(self, function: Callable[[Word], Word], valid: Word | None = None) -> "BeatWords":
        lanes = [function(word) for word in self.lanes]
        keep = [function(word) for word in self.keep]
        tags = {name: function(tag) for name, tag in self.tags.items()}
        return BeatWords(valid or function(self.valid), lanes, keep, function(self.last), tags)


@dataclass
class Cost:
    """What a core is made of. `latency` is in clocks, and `latency_rows` in rows of the first level.

    A 2-D core without backpressure needs `frame_blanking` idle clocks after a frame, and `line_blanking`
    after each row of fewer than `narrow_row` pixels. A channel core keeps up with `clocks_per_sample`.
    """

    adders: int = 0
    multipliers: int = 0
    register_bits: int = 0
    memory_bits: int = 0
    memory_words: int = 0
    latency: int = 0
    latency_rows: int = 0
    shortest_row: int = 1
    line_blanking: int = 0
    narrow_row: int = 0
    frame_blanking: int = 0
    clocks_per_sample: int = 1
    # For a channel core's check, and no part of a report: after so many of a level's rounds, its rings wrap.
    ring_rounds = 1


@dataclass(frozen=True)
class PipelineOptions:
    """How a pipeline is built, whatever it computes.

    A stage has the time that `adders_per_stage` adders of `widest_adder` bits take in a row.
    `loads_per_enable` is how many flip-flops one stall register may drive: directly, and through a gate.
    More would put its wire on the critical path. With `line_memories`, even small memories go into block RAM.
    """

    family: Family
    widest_adder: int
    adders_per_stage: int = 1
    backpressure: bool = True
    carry_bits: int | None = None
    dsp: bool = False
    line_memories: bool = False
    loads_per_enable: tuple[int, int] = (64, 32)


class Pipeline:
    """Registers that all advance together, or all stall. A word is delayed only as far as it is used."""

    def __init__(
        self, m: Module, options: PipelineOptions, cost: Cost, prefix: str = "", platform: object = None
    ) -> None:
        self.m = m
        self.options = options
        self.cost = cost
        self.prefix = prefix
        self.platform = platform
        self.section = "input"
        self.time = StageTime(
            options.adders_per_stage,
            options.widest_adder,
            options.family.carry_time,
            options.family.inverter_time,
            options.family.mux_time,
        )
        self.enables: list[Signal] = []
        self._newest: dict[bool, tuple[Signal, int]] = {}
        self._delayed: dict[Word, Word] = {}

    @property
    def attributes(self) -> dict[str, str]:
        """The Verilog has a section for each value that `section` takes."""
        return {"section": f"{self.prefix.replace('_', ' ')}{self.section}"}

    def enable(self, loads: int = 1, *, gated: bool = False) -> Value:
        """High when the pipeline advances: one of several equal registers, which `leaving` drives.

        An enable that is `gated` with other logic gets its own copies, since the tools may put the plain ones
        beside a global buffer, far from any logic.
        """
        if not self.options.backpressure:
            return Const(1)
        enable, used = self._newest.get(gated, (None, 0))
        if enable is None or used >= self.options.loads_per_enable[gated]:
            enable = Signal(name=f"{self.prefix}advance{len(self.enables)}")
            used = 0
            self.enables.append(enable)
        self._newest[gated] = enable, used + loads
        return enable

    def flop(self, name: str, values: Range = BIT, *, reset: bool = False, init: int = 0) -> Signal:
        name = self.prefix + name
        return Signal(shape_of(values), name=name, init=init, reset_less=not reset, attrs=self.attributes)

    def load(self, flop: Signal, value: Value | int, when: Value | None = None) -> None:
        """Load `flop` whenever the pipeline advances and `when` holds."""
        enable = self.enable(len(flop), gated=when is not None or not flop.reset_less)
        if when is not None:
            enable = when if isinstance(enable, Const) else enable & when
        with self.m.If(enable):
            self.m.d.sync += flop.eq(value)

    def wire(self, name: str, value: Value, values: Range = BIT, *, boundary: bool = False) -> Signal:
        """Synthesis does not merge the logic before a `boundary` with that after it."""
        attributes = self.attributes | ({BOUNDARY: 1} if boundary else {})
        wire = Signal(shape_of(values), name=self.prefix + name, attrs=attributes)
        self.m.d.comb += wire.eq(value)
        return wire

    def register(self, word: Word, when: Value | None = None) -> Word:
        if isinstance(word.value, Const):
            return replace(word, stage=word.stage + 1, delay=NO_DELAY)
        flop = self.flop(f"{word.name}_q{word.stage + 1}", word.range, reset=word.reset)
        self.load(flop, word.value, when)
        return replace(word, value=flop, stage=word.stage + 1, delay=NO_DELAY)

    def held(self, word: Word, valid: Value) -> Word:
        """A register that keeps the last valid word. It also serves as the word's way to the next stage."""
        held = self.register(word, valid)
        self._delayed.setdefault(word, held)
        return held

    def at(self, word: Word, stage: int) -> Word:
        assert word.stage <= stage, "a word cannot be used before it exists"
        while word.stage < stage:
            if word not in self._delayed:
                self._delayed[word] = self.register(word)
            word = self._delayed[word]
        return word

    def is_delayed(self, word: Word) -> bool:
        return word in self._delayed

    def _after(self, logic: Delay, words: Iterable[Word]) -> Delay:
        return self.time.after(logic, [(word.delay, word.range.bits) for word in words])

    def has_time_for(self, logic: Delay, word: Word) -> bool:
        """Whether the logic can read the word in its own stage. Any logic can read a register."""
        return not word.delay or not logic or self.time.holds(self._after(logic, [word]))

    def fills_its_stage(self, word: Word) -> bool:
        return not self.has_time_for(MUX, word)

    def stage_for(self, words: Iterable[Word], logic: Delay) -> int:
        """The first stage where all the words exist, and there is time for the logic after them."""
        return max(word.stage + (not self.has_time_for(logic, word)) for word in words)

    def logic(
        self,
        name: str,
        values: Range,
        delay: Delay,
        function: Callable[..., Value],
        *words: Word,
        boundary: bool = False,
    ) -> Word:
        """`function` of the words' values, as early as it fits."""
        stage = self.stage_for(words, delay)
        inputs = [self.at(word, stage) for word in words]
        value = function(*(word.value for word in inputs))
        result = Word(value, values, name, stage, self._after(delay, inputs))
        # Amaranth copies an expression at every use, so one that more logic may read gets a name.
        if self.fills_its_stage(result):
            return replace(result, delay=WHOLE_STAGE)
        return replace(result, value=self.wire(name, value, values, boundary=boundary))
