"""One level of the transform along all its axes, a strip at a time."""

import math
from collections.abc import Callable

import numpy as np

from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import radius_of
from intlift.transform import phases
from intlift.transform.arithmetic import Headroom, TooNarrow, operation_of
from intlift.transform.block import PhaseBlock
from intlift.transform.layout import Phase, Span
from intlift.transform.pointwise import rounded_shift
from intlift.transform.samples import magnitude

_STRIP_BYTES = 500_000

Spans = dict[int, Span]
# Called with the axis, the step's index and some of its results.
Observer = Callable[[int, int, np.ndarray], None]


class Level:
    """`spans` has every axis of the level's samples, and `schemes` the transformed ones in their order.

    Arithmetic is in the dtype `work`. Anything that might not fit raises `TooNarrow`.
    """

    def __init__(
        self, schemes: dict[int, Scheme | IntegerScheme], shift: int, spans: Spans, work: np.dtype
    ) -> None:
        self.schemes = schemes
        self.shift = shift
        self.spans = spans
        self.work = work
        self.axes = list(schemes)
        self.integer = work.kind == "i"
        self.operations = {axis: [*map(operation_of, scheme.steps)] for axis, scheme in schemes.items()}
        self._programs: dict[tuple[int, ...], list[Callable[[Headroom | None], None]]] = {}

    def analyse(self, samples: np.ndarray, bands: dict[Phase, np.ndarray], observer: Observer | None) -> None:
        block, strips = self._strips(whole=observer is not None)
        for held, owned in strips:
            block.start(held)
            strip = self._cut(samples, held)
            bound = self._bound(strip, self.work, 1 << self.shift)
            phases.split(strip, block)
            if self.shift:
                block.store <<= self.shift
            for axis in self.axes:
                bound = self._pass(block, axis, bound, observer)
            for phase, band in bands.items():
                if self.integer and bound > np.iinfo(band.dtype).max:
                    bound = self._bound(block.store, band.dtype)
                self._cut(band, owned, phase)[...] = block.view(phase, owned)

    def synthesise(self, bands: dict[Phase, np.ndarray], samples: np.ndarray) -> None:
        block, strips = self._strips(whole=False)
        for held, owned in strips:
            block.start(held)
            for phase, band in bands.items():
                part = self._cut(band, held, phase)
                if not np.can_cast(band.dtype, self.work):
                    self._bound(part, self.work)
                block.view(phase, held)[...] = part
            bound = self._bound(block.store, self.work)
            for axis in self.axes[::-1]:
                bound = self._pass(block, axis, bound, inverse=True)
            if self.shift:
                block.store[...] = rounded_shift(block.store, self.shift)
            phases.join(block, owned, self._cut(samples, owned))

    def _bound(self, values: np.ndarray, dtype: np.dtype, factor: int = 1) -> int:
        """A bound on the size of `values` times `factor`, which must fit `dtype`."""
        if not self.integer:
            return 0
        bound = factor * (255 if values.itemsize == 1 else magnitude(values))
        if bound > np.iinfo(dtype).max:
            raise TooNarrow
        return bound

    def _pass(
        self,
        block: PhaseBlock,
        axis: int,
        bound: int,
        observer: Observer | None = None,
        *,
        inverse: bool = False,
    ) -> int:
        """All the steps along one axis. Takes and returns a bound on the size of the block's values."""
        scheme = self.schemes[axis]
        scale = scheme.signs if isinstance(scheme, IntegerScheme) else tuple(map(float, scheme.scale))
        if self.spans[axis].length == 1:
            if self.spans[axis].start % 2 and scheme.double_lone_odd:
                bound = bound if inverse else self._bound(block.store, self.work, 2)
                self._scale(block, axis, (1, 2), inverse)
            return bound
        headroom = Headroom(self.work, bound) if self.integer else None
        if inverse:
            self._scale(block, axis, scale, inverse)
        for index, lift in enumerate(self._program(block, axis, inverse)):
            lift(headroom)
            for phase in block.phases() if observer else ():
                if observer and phase[self.axes.index(axis)] == self.operations[axis][index].target:
                    observer(axis, index, block.view(phase, block.spans))
        if not inverse:
            self._scale(block, axis, scale, inverse)
        return max(headroom.bounds) if headroom else 0

    def _program(
        self, block: PhaseBlock, axis: int, inverse: bool
    ) -> list[Callable[[Headroom | None], None]]:
        """The steps along one axis, prepared once for all the strips that look alike."""
        key = axis, block.spans[axis].start % 2, block.spans[axis].length
        if key not in self._programs:
            operations = self.operations[axis]
            if inverse:
                operations = [operation.undone() for operation in operations[::-1]]
            mode = self.schemes[axis].mode
            self._programs[key] = [block.lifter(axis, operation, mode) for operation in operations]
        return self._programs[key]

    def _scale(self, block: PhaseBlock, axis: int, factors: tuple[float, ...], inverse: bool) -> None:
        for parity, factor in enumerate(factors):
            values = block.band(axis, parity)
            if factor != 1 and (factor == -1 or not inverse):
                values *= factor
            elif factor != 1:
                (np.floor_divide if self.integer else np.divide)(values, factor, out=values)

    def _cut(self, array: np.ndarray, spans: Spans, phase: Phase | None = None) -> np.ndarray:
        """The part of the level's samples, or of one of its bands, that lies in `spans`."""
        index = []
        for axis, span in spans.items():
            whole = self.spans[axis]
            if phase is not None and axis in self.axes:
                parity = phase[self.axes.index(axis)]
                span, whole = span.band(parity), whole.band(parity)
            index.append(slice(span.start - whole.start, span.stop - whole.start))
        return array[tuple(index)]

    def _strips(self, whole: bool) -> tuple[PhaseBlock, list[tuple[Spans, Spans]]]:
        """A block, and what each strip holds and owns. It holds more, so that its false edges do no harm."""
        shape = [span.length for span in self.spans.values()]
        offsets = [offset for steps in self.operations.values() for step in steps for offset in step.offsets]
        margin = (max(map(abs, offsets), default=0) + 1) // 2
        # A periodic axis needs both its ends at once, so it cannot be cut.
        free = [a for a in self.spans if not (a in self.axes and self.schemes[a].mode == "periodization")]
        strips = [(self.spans, self.spans)]
        if free and not whole:
            axis = next((a for a in free if shape[a] >= 64), max(free, key=shape.__getitem__))
            overlap = radius_of(self.schemes[axis].steps, self.schemes[axis].mode) if axis in self.axes else 0
            rows = max(_STRIP_BYTES * shape[axis] // (math.prod(shape) * self.work.itemsize), 6 * overlap, 2)
            rows, overlap, span = rows // 2 * 2, overlap + overlap % 2, self.spans[axis]
            strips = []
            for start in range(span.start, span.stop, rows):
                owned = Span(start, min(start + rows, span.stop))
                held = Span(max(span.start, start - overlap), min(span.stop, owned.stop + overlap))
                strips.append((self.spans | {axis: held}, self.spans | {axis: owned}))
            shape[axis] = max(held[axis].length for held, _ in strips)
        return PhaseBlock(shape, self.axes, margin, self.work), strips
