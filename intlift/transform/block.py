"""A piece of an array, split into its phases, small enough to stay in the cache for a whole level.

Every phase is a contiguous array with a margin on each transformed axis. A step's neighbours are
then a fixed distance away in memory, and each NumPy call runs over one long stretch.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from intlift.transform.arithmetic import Headroom, Operation, apply, apply_unbounded
from intlift.transform.boundary import StandIn, stand_in
from intlift.transform.layout import Phase, Span
from intlift.transform.samples import magnitude


class PhaseBlock:
    """Storage for the phases. `spans` are the coordinates that it holds now, by transformed axis."""

    def __init__(self, shape: Sequence[int], axes: Sequence[int], margin: int, dtype: np.dtype) -> None:
        self.axes, self.margin = list(axes), margin
        self.shape = [n // 2 + 1 + 2 * margin if axis in axes else n for axis, n in enumerate(shape)]
        self.size = math.prod(self.shape)
        self.store = np.empty((2,) * len(axes) + (self.size,), dtype)
        self.arrays = self.store.reshape(self.store.shape[:-1] + tuple(self.shape))
        self.scratch = np.empty((2, self.size), dtype)
        self.spans: dict[int, Span] = {}

    def start(self, spans: dict[int, Span]) -> None:
        """Begin a new strip. Steps run over the margins too, so what they left there must go."""
        self.spans = spans
        self.store.fill(0)

    def phases(self) -> Iterator[Phase]:
        return itertools.product((0, 1), repeat=len(self.axes))

    def _origin(self, axis: int) -> int:
        """The band coordinate of a phase's first place on this axis."""
        return self.spans[axis].start // 2 - self.margin

    def view(self, phase: Phase, spans: dict[int, Span]) -> np.ndarray:
        """The samples of one phase that lie in `spans`."""
        index = [slice(0, spans[axis].length) for axis in range(len(self.shape))]
        for axis, parity in zip(self.axes, phase, strict=True):
            start, stop = spans[axis].band(parity)
            index[axis] = slice(start - self._origin(axis), stop - self._origin(axis))
        return self.arrays[phase][tuple(index)]

    def _pairs(self, axis: int, target: int) -> list[tuple[Phase, Phase]]:
        place = self.axes.index(axis)
        return [(p, (*p[:place], 1 - target, *p[place + 1 :])) for p in self.phases() if p[place] == target]

    def band(self, axis: int, parity: int) -> np.ndarray:
        return self.store[(slice(None),) * self.axes.index(axis) + (parity,)]

    def measure(self, axis: int, parity: int) -> int:
        return magnitude(self.band(axis, parity))

    def lifter(self, axis: int, operation: Operation, mode: str) -> Callable[[Headroom | None], None]:
        """A function that applies one step along one axis, to any spans of these lengths and parities."""
        target = operation.target
        stride = math.prod(self.shape[axis + 1 :])
        begin, end = self.margin * stride, self.size - self.margin * stride
        scratch = list(self.scratch[:, : end - begin])
        jobs = []
        for targets, sources in self._pairs(axis, target):
            moves = {offset: (offset + 2 * target - 1) // 2 * stride for offset in operation.offsets}
            reads = {offset: self.store[sources][begin + move : end + move] for offset, move in moves.items()}
            jobs.append((self.store[targets][begin:end], reads.__getitem__))
        band, margins = self._margins(axis, operation, mode)

        def lift(headroom: Headroom | None) -> None:
            sums_fit = not headroom or headroom.admit(
                operation, [*margins.values()], lambda parity: self.measure(axis, parity)
            )
            for outside, (terms, shift) in margins.items():
                band[outside] = sum(band[inside] * weight for inside, weight in terms)
                if shift:
                    band[outside] >>= shift
            for samples, read in jobs:
                if sums_fit:
                    apply(operation, samples, read, scratch)
                else:
                    apply_unbounded(operation, samples, read)

        return lift

    def _margins(self, axis: int, operation: Operation, mode: str) -> tuple[np.ndarray, dict[int, StandIn]]:
        """The source band's array, and the stand-in for each place outside the band that the step reads."""
        span, target = self.spans[axis], operation.target
        source, targets = span.band(1 - target), span.band(target)
        moves = [(offset + 2 * target - 1) // 2 for offset in operation.offsets] or [0]
        first = 2 * source.start + 1 - target
        mirrors = span.start - first, span.stop - 1 - first
        index = (slice(None),) * self.axes.index(axis) + (1 - target,)
        band = np.moveaxis(self.arrays[index], len(self.axes) - 1 + axis, 0)[..., None]
        base = source.start - self._origin(axis)
        before = range(targets.start + min(moves) - source.start, 0)
        after = range(source.length, targets.stop + max(moves) - source.start)
        margins = {}
        for outside in (*before, *after):
            terms, shift = stand_in(mode, operation.edges, outside, source.length, mirrors)
            margins[base + outside] = StandIn([(base + inside, weight) for inside, weight in terms], shift)
        return band, margins
