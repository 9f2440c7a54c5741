"""A job: one pair of one channel at one level. The sequencers offer jobs, and an engine runs them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from amaranth import Cat, Const, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from intlift.integer.ranges import Range
from intlift.kinds.channel.hardware.single_port import SinglePortRam
from intlift.rtl.datapath.chain import Chain
from intlift.rtl.datapath.comparisons import at_least, at_most
from intlift.rtl.datapath.pipeline import BIT, BeatWords, Pipeline, Word
from intlift.spec.plan import Arrival


def bits_for(count: int) -> int:
    """The width of an index into `count` things. It is 0 for one thing."""
    return (count - 1).bit_length()


@dataclass(frozen=True)
class Shape:
    """`chain` is the pass that serves every level. With `packets`, a level splits the high bands too."""

    chain: Chain
    channels: int
    levels: int
    packets: bool = False

    @property
    def lags(self) -> list[int]:
        return self.chain.lags(Arrival.PAIR)

    @property
    def lag(self) -> int:
        """A job gives the results of the pair that came this many rounds before its own."""
        return max(self.lags, default=0)

    @property
    def oldest(self) -> int:
        """From this age on, no step can tell how far back the block began."""
        ages = [self.lag + (self.chain.last_signs[0] < 0), int(self.chain.first_signs[0] < 0), 1]
        for lift, lag in zip(self.chain.lifts, self.lags, strict=True):
            ages.append(lag + (lift.window.looks_back + 1) // 2)
        return max(ages)

    @property
    def splits(self) -> int:
        """The bands that are split have numbers below this. That of a low band is its level's, from 0.

        Packets are numbered as in a heap: the samples are 1, and the bands of level `l` start at `2**l`.
        """
        return 1 << self.levels if self.packets else self.levels

    @property
    def contexts(self) -> int:
        """One for each channel of each band that is split. The engine keeps each one's state."""
        return (self.splits - 1 << bits_for(self.channels)) + self.channels

    @property
    def clocks_between(self) -> int:
        """The fewest from one job of a context to its next. With packets, a job takes two or more."""
        return self.channels * (2 * self.levels if self.packets else 1)


def job_signature(shape: Shape, count_bits: int, **others: int) -> wiring.Signature:
    """`level` counts from 0. `age` is how many pairs came before in the block, up to `oldest`.

    `count` is that too, but wraps. `missing` is by how many samples the job reaches past the block's end.
    """
    widths = {
        "valid": 1,
        "level": bits_for(shape.levels),
        "channel": bits_for(shape.channels),
        "age": shape.oldest.bit_length(),
        "missing": (2 * shape.lag + 1).bit_length(),
        "count": count_bits,
    }
    return wiring.Signature({name: Out(bits) for name, bits in (widths | others).items()})


def tags_of(job: Any) -> dict[str, Word]:
    """The job's fields at stage 0."""
    tags = {}
    for name in job.signature.members.keys() - {"valid"}:
        value = getattr(job, name)
        tags[name] = Word(value if len(value) else Const(0), Range(0, (1 << len(value)) - 1), name)
    return dict(sorted(tags.items()))


def job_beat(valid: Value, words: list[Word], tags: dict[str, Word]) -> BeatWords:
    always = Word(Const(1), BIT, "keep")
    return BeatWords(Word(valid, BIT, "valid", reset=True), words, [always, always], always, tags)


class BlockPosition(NamedTuple):
    """Where a job stands in its block."""

    age: Value
    missing: Value

    def exists(self, lag: int, position: int) -> Value:
        """Whether the block has a sample at `position`, counted from the pair of `lag` rounds ago."""
        if position < 0:
            return at_least(self.age, lag + (1 - position) // 2)
        return at_most(self.missing, 2 * lag + 1 - position)

    def gives(self, lag: int) -> Value:
        return at_least(self.age, lag)


class Now:
    """A beat's tags at one stage, as values."""

    def __init__(self, pipe: Pipeline, shape: Shape, tags: Mapping[str, Word], stage: int) -> None:
        self._pipe = pipe
        self._shape = shape
        self._tags = tags
        self._stage = stage

    def __getitem__(self, name: str) -> Value:
        return self._pipe.at(self._tags[name], self._stage).value

    @property
    def position(self) -> BlockPosition:
        return BlockPosition(self["age"], self["missing"])

    @property
    def channel(self) -> Value:
        return self["channel"][: bits_for(self._shape.channels)]

    @property
    def split(self) -> Value:
        return self["split" if self._shape.packets else "level"]

    @property
    def context(self) -> Value:
        return Cat(self.channel, self.split)

    @property
    def has_odd_word(self) -> Value:
        """Whether this beat of results has the job's odd word, and so is its last."""
        return self["odd"] if "odd" in self._tags else Const(1)


class Engine(Protocol):
    """`clocks` is the time from one job to the next. `count_bits` is what it needs of a job's `count`.

    An engine of one clock has two lanes, for the even and the odd word, and no `fetches`. A slower one has
    one lane each way. It raises `fetches_even` and then `fetches_odd` when stage 0 must address that word.
    It gives the even result and then the odd one, with the tag `odd`.
    """

    clocks: int
    count_bits: int

    @property
    def fetches_even(self) -> Signal | None: ...

    @property
    def fetches_odd(self) -> Signal | None: ...

    @property
    def single_port(self) -> SinglePortRam | None: ...

    def run(self, pipe: Pipeline, job: BeatWords) -> tuple[Value, BeatWords]:
        """Returns when the job is taken, and its results with its tags. Until then the job must stay."""
