"""What a core is checked on. Each kind of core names its subclass of `Stimulus`."""

import functools
import itertools
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from intlift.integer.ranges import Range
from intlift.rtl import Axi4Stream
from intlift.rtl.base import Core, cost_of
from intlift.rtl.datapath.pipeline import Cost
from intlift.spec.core import CoreSpec, sample_stream_name
from intlift.spec.streams import Beats
from intlift.verify.model import Item, item_for, samples_for
from intlift.verify.script import Batch, Pins

# The sides of a line, block or frame, without its components or channels.
Shape = tuple[int, ...]

SHORT = "short and odd sizes"
WORST = "the worst case of each register"
ANY_COEFFICIENTS = "coefficients that fill the ports"
QUEUES = "long pauses, which fill and empty every queue"
RESET = "a reset in the middle of the work"


class Conditions(NamedTuple):
    """The fields of `Batch` by these names."""

    gaps: float
    stalls: float
    burst: int = 1
    shy: bool = False


@dataclass(frozen=True, eq=False)
class Case:
    """One batch of a stimulus. `purpose` names it in a report, and `make` gives samples of its `shapes`.

    A `long` case has one shape, whose first side is cut down if there is no time for all of it. An
    `essential` one always runs. `levels` is for the port of that name. `coefficients` replaces the samples'
    transform by something else, for a lossy core. Without `conditions`, it gets one of the usual sets.
    """

    purpose: str
    shapes: Sequence[Shape]
    make: Callable[[Sequence[Shape]], Iterable[np.ndarray]]
    long: bool = False
    essential: bool = False
    levels: int | None = None
    coefficients: Callable[[Sequence[Item]], Iterable[Item]] | None = None
    reset_after: int = 0
    conditions: Conditions | None = None


def each(*makers: Callable[..., np.ndarray]) -> Callable[[Sequence[Shape]], Iterator[np.ndarray]]:
    """For `Case.make`: the makers take turns."""
    return lambda shapes: (make(*shape) for make, shape in zip(itertools.cycle(makers), shapes))


class Stimulus:
    """Samples in the shapes that a core takes, chosen from what the core has, and how to run them.

    `Stimulus(core, seed)` gives the subclass that the core's kind names.
    """

    items_in_a_batch = 24
    # Whether one stream carries a list of bands or images.
    coefficients_are_lists = False

    def __new__(cls, core: Core, seed: int) -> "Stimulus":
        return super().__new__(pkgutil.resolve_name(core.spec.kind.stimulus))

    def __init__(self, core: Core, seed: int) -> None:
        self.core, self.spec, self.options = core, core.spec, core.spec.options
        self.rng = np.random.default_rng(seed)
        self.last_axis = self.spec.kind.last_axis(self.options)

    @property
    def cost(self) -> Cost:
        return cost_of(self.core)

    def pins(self, top: Axi4Stream) -> Pins:
        return Pins.of(top)

    def harness(self, design: Axi4Stream | str, shapes: Sequence[tuple[int, int]]) -> Any:
        """What stands between those pins and a core that has other buses, or None."""
        return None

    def short_cases(self) -> list[Case]:
        """Batches of small and odd sizes, in which the edges matter."""
        raise NotImplementedError

    def further_cases(self) -> list[Case]:
        """All that the short ones do not reach, with the most telling first."""
        raise NotImplementedError

    def filling_shape(self, beats: int) -> Shape:
        """A small shape of at least so many beats."""
        raise NotImplementedError

    def clocks(self, shape: Shape) -> int:
        """About how long the core takes for samples of this shape, by themselves."""
        raise NotImplementedError

    def paced(self, batch: Batch) -> Batch:
        """The batch with the pauses that the core needs, and with how long to wait for it."""
        raise NotImplementedError

    def place(self, batch: Batch, name: str, beat: int, slot: int, earlier_items: int) -> str:
        """In words: which value an output has in this slot of this beat."""
        raise NotImplementedError

    def size_in_words(self, shape: Shape) -> str:
        return f"{shape[0]} samples"

    def settings(self, item: Item) -> tuple[int, int, int]:
        """The values for the ports `height`, `width` and `levels`, or 0 where there is none."""
        return 0, 0, 0

    def levels_in(self, item: Item) -> int | None:
        """How many levels these coefficients have, if the core can be given fewer than all."""
        return None

    def legal(self, *shape: int) -> tuple[int, ...]:
        """The nearest shape that the core takes, with its components or channels."""
        return (*shape, self.last_axis) if self.last_axis > 1 else shape

    def values_held(self, shape: Shape) -> int:
        """How many samples are in memory at once, for a long case of this shape."""
        return int(np.prod(shape)) * self.last_axis

    def lanes(self, level: int) -> int:
        return self.spec.kind.lanes(self.options, level)

    def parts(self) -> list[tuple[CoreSpec, dict[str, str]]]:
        """The cores that this one is made of, or itself, each with its names for the coefficient streams."""
        return [(self.spec, {port.name: port.name for port in self.spec.ports_for("coefficients")})]

    def blank(self, *shape: int) -> np.ndarray:
        return np.zeros(self.legal(*shape), np.int64)

    def noise(self, *shape: int) -> np.ndarray:
        return self.rng.integers(*self.options.samples, self.legal(*shape), endpoint=True)

    def extremes(self, *shape: int) -> np.ndarray:
        return self.rng.choice(self.options.samples, self.legal(*shape))

    def noise_at_all_scales(self, shape: Shape, axes: int) -> np.ndarray:
        """Noise that still moves at the deepest level along the first `axes`, where white noise is flat."""
        least, most = self.options.samples
        total = np.zeros(shape)
        scales = range(0, self.options.total_levels + 1, 2)
        for scale in scales:
            places = [np.arange(side) >> scale * (axis < axes) for axis, side in enumerate(shape)]
            total += self.rng.random([index[-1] + 1 for index in places])[np.ix_(*places)]
        return least + (total / len(scales) * (most - least + 1)).astype(np.int64).clip(0, most - least)

    def cases(self) -> list[Case]:
        short = self.short_cases()
        lossy = [
            replace(case, purpose=ANY_COEFFICIENTS, coefficients=self.any_coefficients)
            for case in (short if self.options.clips else [])
        ]
        # A wrong value after a reset may matter to one size only, so several sizes follow a reset.
        resets = [
            replace(self.interruption(), essential=False) if n % 2 == 0 else None
            for n in range(len(short) - 1)
        ]
        mixed = filter(None, itertools.chain(*itertools.zip_longest(short, lossy, resets)))
        late = self.cost.latency + 1 + sum(map(self.clocks, short[-1].shapes)) // 3
        return [
            self.interruption(),
            *mixed,
            replace(short[-1], purpose=RESET, reset_after=late),
            *self.further_cases(),
            # What a batch leaves behind shows only in the next one.
            replace(short[0], essential=True),
        ]

    def any_coefficients(self, items: Sequence[Item]) -> list[Item]:
        return [noise_like(self.spec, item, self.rng) for item in items]

    def interruption(self) -> Case:
        """A reset comes while the pipeline is full."""
        shape = self.filling_shape(self.cost.latency + 16)
        return Case(RESET, [shape], each(self.noise), essential=True, reset_after=self.cost.latency + 9)

    def cases_of(self, purpose: str, arrays: Sequence[np.ndarray], essential: bool = False) -> list[Case]:
        """These samples in their order, in as few batches as can be."""
        cases, dimensions = [], self.spec.kind.dimensions
        for _, alike in itertools.groupby(arrays, lambda array: array.shape[:dimensions] * (dimensions > 1)):
            for group in in_groups(list(alike), self.items_in_a_batch):
                shapes = [array.shape[:dimensions] for array in group]
                cases.append(Case(purpose, shapes, functools.partial(_given, group), essential=essential))
        return cases

    def given_cases(self, arrays: Sequence[np.ndarray]) -> list[Case]:
        return [self.interruption(), *self.cases_of("the given samples", arrays, essential=True)]

    def items(self, case: Case) -> list[Item]:
        items = [item_for(self.spec, samples, case.levels) for samples in case.make(case.shapes)]
        return list(case.coefficients(items)) if case.coefficients else items

    def beats(self, name: str, items: Sequence[Item]) -> Any:
        port = self.spec.ports[name]
        return Beats.joined(self.spec.kind.beats(self.spec, port, item[name]) for item in items)


def _given(arrays: Sequence[np.ndarray], shapes: Sequence[Shape]) -> Sequence[np.ndarray]:
    return arrays


def in_groups(things: Sequence[Any], size: int) -> list[Sequence[Any]]:
    return [things[start : start + size] for start in range(0, len(things), size)]


def noise_like(spec: CoreSpec, item: Item, rng: np.random.Generator) -> Item:
    """Coefficients of the same shapes that fill the ports, and what a lossy inverse core makes of them."""
    only_extremes = rng.random() < 0.5

    def noise(values: Range, like: np.ndarray) -> np.ndarray:
        return rng.choice(values, like.shape) if only_extremes else rng.integers(*values, like.shape)

    return with_coefficients(spec, item, noise)


def with_coefficients(spec: CoreSpec, item: Item, make: Callable[[Range, np.ndarray], np.ndarray]) -> Item:
    """`make` gives each new array of coefficients, from its port's range and the old array."""
    name = sample_stream_name(spec)
    changed: Item = {name: item[name]}
    for port in spec.ports_for("coefficients"):
        stream, old = spec.streams[port.name], item[port.name]
        values = Range.of_samples(stream.value_bits, stream.signed)
        changed[port.name] = [make(values, a) for a in old] if isinstance(old, list) else make(values, old)
    return changed | {name: samples_for(spec, changed)}
