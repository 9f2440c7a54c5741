"""A whole decomposition in the compiled kernel."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import radius_of
from intlift.scheme.decomposition import Decomposition
from intlift.transform import kernel
from intlift.transform.arithmetic import operation_of
from intlift.transform.boundary import stand_in
from intlift.transform.layout import LevelLayout, Span
from intlift.transform.plan import COLOUR_CODES, LinePass, LineStep, Settings
from intlift.transform.samples import INTEGERS, coefficient_dtypes, in_dtype


def _line_pass(scheme: Scheme | IntegerScheme, axis: int, span: Span, inverse: bool) -> LinePass:
    odd_start = bool(span.start % 2)
    if span.length == 1:
        doubling = (0.5 if inverse else 2) if scheme.double_lone_odd else 1
        return LinePass(axis, [], (1, doubling), 0, False, odd_start)
    operations = [operation for operation in map(operation_of, scheme.steps) if operation.offsets]
    even, odd = map(float, scheme.signs if isinstance(scheme, IntegerScheme) else scheme.scale)
    steps = []
    for operation in [each.undone() for each in operations[::-1]] if inverse else operations:
        target = operation.target
        sources, targets = span.band(1 - target), span.band(target)
        first = 2 * sources.start + 1 - target
        mirrors = span.start - first, span.stop - 1 - first
        moves = {o: (o + 2 * target - 1) // 2 + targets.start - sources.start for o in operation.offsets}
        outside = functools.partial(
            stand_in, scheme.mode, operation.edges, count=sources.length, mirrors=mirrors
        )
        steps.append(LineStep(operation, moves, targets.length, sources.length, outside))
    radius = radius_of(scheme.steps[::-1] if inverse else scheme.steps, scheme.mode)
    scales = (1 / even, 1 / odd) if inverse else (even, odd)
    return LinePass(axis, steps, scales, radius, scheme.mode == "periodization", odd_start)


class CompiledLevels:
    """The plans for arrays of one shape, each made when it is first needed. Methods may raise `Declined`."""

    def __init__(self, decomposition: Decomposition, layouts: Sequence[LevelLayout]) -> None:
        self._decomposition = decomposition
        self._layouts = layouts
        self.integer = decomposition.integer
        self._plans: dict[tuple[bool, int], list[kernel.Prepared]] = {}
        self._shapes = [layout.shape for layout in layouts]
        self._usable = bool(layouts) and all(all(shape) for shape in self._shapes)

    def _prepared(self, inverse: bool, dtype: np.dtype) -> list[kernel.Prepared]:
        key = inverse, 4 if self.integer else dtype.itemsize
        if not self._usable or not kernel.takes(dtype):
            raise kernel.Declined
        if key not in self._plans:
            self._plans[key] = [self._prepare(layout, *key) for layout in self._layouts]
        return self._plans[key]

    def _prepare(self, layout: LevelLayout, inverse: bool, itemsize: int) -> kernel.Prepared:
        whole = self._decomposition
        passes = [
            _line_pass(whole.axes[layout.axes.index(axis)].scheme, axis, layout.spans[axis], inverse)
            for axis in (layout.passes[::-1] if inverse else layout.passes)
        ]
        settings = Settings(
            inverse,
            level_shift=whole.level_shift,
            drop_bits=whole.drop_bits,
            weight=layout.number if whole.weighted else 0,
            low_is_final=layout.number == len(self._layouts),
        )
        if layout.number == 1:
            settings = settings._replace(
                offset=whole.offset, guard_bits=whole.guard_bits, colour=COLOUR_CODES[whole.colour]
            )
        return kernel.prepare(layout.shape, passes, settings, itemsize)

    def analyse(self, samples: np.ndarray, result: np.dtype, threads: int) -> np.ndarray:
        """`result` is the dtype of a real transform. Integers take the narrowest that they may."""
        plans = self._prepared(False, result)
        samples = kernel.readable(samples)
        for store in coefficient_dtypes(samples.dtype) if self.integer else [result]:
            array = np.empty(samples.shape, store)
            low: np.ndarray | None = samples
            for plan, shape in zip(plans, self._shapes[1:], strict=False):
                # The next level's input may need more bits than any coefficient does.
                low = _first_that_fits(plan, [low, array, None], shape, _from(store), threads)
                if low is None:
                    break
            if low is not None and kernel.run(plans[-1], (low, array, array), store, threads):
                return array
        raise kernel.Declined

    def synthesise(self, array: np.ndarray, wanted: np.dtype, threads: int) -> np.ndarray:
        """Integers come in the dtype `wanted` if it holds them, and else in `array`'s or a wider one."""
        plans = self._prepared(True, array.dtype)
        low = array = kernel.readable(array)
        stores = _from(array.dtype)
        is_plain = self.integer and wanted.kind in "iu" and wanted.isnative
        for number in range(len(plans) - 1, -1, -1):
            dtypes = (wanted, *stores) if is_plain and not number else stores
            samples = _first_that_fits(
                plans[number], [None, array, low], self._shapes[number], dtypes, threads
            )
            if samples is None:
                raise kernel.Declined
            low = samples
        return low if is_plain or not self.integer else in_dtype(low, wanted, stores)


@functools.cache
def _from(dtype: np.dtype) -> tuple[np.dtype, ...]:
    return (
        (dtype,)
        if dtype.kind == "f"
        else tuple(wider for wider in INTEGERS if wider.itemsize >= dtype.itemsize)
    )


def _first_that_fits(
    plan: kernel.Prepared, arrays: list[Any], shape: tuple[int, ...], dtypes: Sequence[np.dtype], threads: int
) -> np.ndarray | None:
    """Runs a level with a new array in the place of the first or the last of `arrays`, whichever is None."""
    place = 0 if arrays[0] is None else -1
    for dtype in dtypes:
        arrays[place] = np.empty(shape, dtype)
        if kernel.run(plan, arrays, dtype, threads):
            return arrays[place]
    return None
