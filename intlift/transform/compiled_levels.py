"""A whole decomposition in the compiled kernel."""

import functools
import itertools
from collections.abc import Sequence

import numpy as np

from intlift.scheme import IntegerScheme, Scheme
from intlift.scheme.common import radius_of
from intlift.scheme.decomposition import Decomposition
from intlift.transform import kernel, pointwise
from intlift.transform.arithmetic import operation_of
from intlift.transform.boundary import stand_in
from intlift.transform.chains import LevelChain, Prepared, chains_of
from intlift.transform.kernel import Status
from intlift.transform.layout import LevelLayout, Span
from intlift.transform.plan import COLOUR_CODES, LinePass, LineStep, Settings
from intlift.transform.samples import INTEGERS, as_floats, coefficient_dtypes, in_dtype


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
        self._plans: dict[tuple[bool, int], list[Prepared]] = {}
        self._chains: dict[tuple[bool, int, int], list[LevelChain]] = {}
        # The kernel knows only the reversible colour transforms.
        self._numpy_prepares = decomposition.colour not in COLOUR_CODES
        self._usable = bool(layouts) and all(all(layout.shape) for layout in layouts)

    def chains(self, inverse: bool, dtype: np.dtype, threads: int) -> list[LevelChain]:
        key = inverse, 4 if self.integer else dtype.itemsize
        if not self._usable or not kernel.takes(dtype):
            raise kernel.Declined
        if (*key, threads) not in self._chains:
            if key not in self._plans:
                self._plans[key] = [self._prepare(layout, *key) for layout in self._layouts]
            self._chains[*key, threads] = chains_of(self._plans[key], inverse, threads)
        return self._chains[*key, threads]

    def _prepare(self, layout: LevelLayout, inverse: bool, itemsize: int) -> Prepared:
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
        if layout.number == 1 and not self._numpy_prepares:
            settings = settings._replace(
                offset=whole.offset, guard_bits=whole.guard_bits, colour=COLOUR_CODES[whole.colour]
            )
        return kernel.prepare(layout.shape, passes, settings, itemsize)

    def analyse(self, samples: np.ndarray, result: np.dtype, threads: int) -> np.ndarray:
        """`result` is the dtype of a real transform. Integers take the narrowest that they may."""
        chains = self.chains(False, result, threads)
        stores = coefficient_dtypes(samples.dtype) if self.integer else (result,)
        if self._numpy_prepares:
            samples = pointwise.prepared(samples if self.integer else as_floats(samples), self._decomposition)
        samples = kernel.readable(samples)
        for store in stores:
            array = np.empty(samples.shape, store)
            if _analysed(chains, samples, array):
                return array
        raise kernel.Declined

    def synthesise(self, array: np.ndarray, wanted: np.dtype, threads: int) -> np.ndarray:
        """Integers come in the dtype `wanted` if it holds them, and else in `array`'s or a wider one."""
        chains = self.chains(True, array.dtype, threads)
        low = array = kernel.readable(array)
        stores = _from(array.dtype)
        is_plain = self.integer and wanted.kind in "iu" and wanted.isnative and not self._numpy_prepares
        for chain in chains[::-1]:
            low = _synthesised(
                chain, array, low, (wanted, *stores) if is_plain and chain is chains[0] else stores
            )
        if self._numpy_prepares:
            low = pointwise.restored(low, self._decomposition)
        return low if is_plain or not self.integer else in_dtype(low, wanted, stores)


@functools.cache
def _from(dtype: np.dtype) -> tuple[np.dtype, ...]:
    return (
        (dtype,)
        if dtype.kind == "f"
        else tuple(wider for wider in INTEGERS if wider.itemsize >= dtype.itemsize)
    )


def _analysed(chains: Sequence[LevelChain], samples: np.ndarray, array: np.ndarray) -> bool:
    """Fills `array` with the coefficients. False if one did not fit."""
    for chain, following in itertools.pairwise(chains):
        # The next level's input may need more bits than any coefficient does.
        for dtype in _from(array.dtype):
            low = np.empty(following.shape, dtype)
            if (status := kernel.run(chain, samples, array, low)) != Status.OUTPUT_TOO_NARROW:
                break
        if status != Status.DONE:
            return False
        samples = low
    return kernel.run(chains[-1], samples, array, array) == Status.DONE


def _synthesised(
    chain: LevelChain, array: np.ndarray, low: np.ndarray, dtypes: Sequence[np.dtype]
) -> np.ndarray:
    """The chain's samples, in the first of `dtypes` that holds them."""
    for dtype in dtypes:
        samples = np.empty(chain.shape, dtype)
        if kernel.run(chain, samples, array, low) == Status.DONE:
            return samples
    raise kernel.Declined
