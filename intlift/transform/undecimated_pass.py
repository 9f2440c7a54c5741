"""One level of the undecimated transform along one axis: in the kernel, or else in NumPy."""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from intlift.errors import InputError
from intlift.transform import kernel
from intlift.transform.arithmetic import Operation, apply, apply_unbounded
from intlift.transform.boundary import StandIn, stand_ins
from intlift.transform.chains import LevelChain, chains_of
from intlift.transform.plan import BRANCH_CODES, LinePass, LineStep, Settings
from intlift.transform.samples import TOO_LARGE, magnitude
from intlift.transform.undecimated_steps import UndecimatedSteps

# The kernel's table of margins would take longer to make than NumPy takes to run a wider step.
_WIDEST_MARGIN = 2048


class UndecimatedPass(NamedTuple):
    """A step's neighbours lie `spread` apart. `modes` has each step's edge rule."""

    steps: UndecimatedSteps
    modes: tuple[str, ...]
    axis: int
    spread: int

    def in_turn(self, inverse: bool) -> list[tuple[Operation, str]]:
        steps = [step for step in zip(self.steps.operations, self.modes, strict=True) if step[0].offsets]
        return [(operation.undone(), mode) for operation, mode in steps[::-1]] if inverse else steps

    def split(self, samples: np.ndarray, dtype: np.dtype, threads: int) -> list[np.ndarray]:
        """The low and the high band, in this dtype."""
        with suppress(kernel.Declined):
            chain = _prepared(self, samples.shape, dtype, None, threads, kernel.takes(dtype))
            low, high = np.empty(samples.shape, dtype), np.empty(samples.shape, dtype)
            kernel.run(chain, kernel.readable(samples), high, low)
            return [low, high]
        bands = [np.moveaxis(samples.astype(dtype), self.axis, -1) for _ in range(2)]
        _lift(bands, self.in_turn(False), self.spread)
        for band, scale in zip(bands, self.steps.scale, strict=True):
            band *= scale
        return [np.moveaxis(band, -1, self.axis) for band in bands]

    def joined(self, low: np.ndarray, high: np.ndarray, branch: str, threads: int) -> np.ndarray:
        """The samples, in the bands' dtype."""
        with suppress(kernel.Declined):
            chain = _prepared(self, low.shape, low.dtype, branch, threads, kernel.takes(low.dtype))
            samples = np.empty(low.shape, low.dtype)
            kernel.run(chain, samples, kernel.readable(high), kernel.readable(low))
            return samples
        pairs = zip((low, high), self.steps.scale, strict=True)
        a, b = (band * scale if self.steps.integer else band / scale for band, scale in pairs)
        _lift([np.moveaxis(band, self.axis, -1) for band in (a, b)], self.in_turn(True), self.spread)
        if branch != "mean":
            return a if branch == "low" else b
        return (a & b) + ((a ^ b) >> 1) if self.steps.integer else (a + b) / 2


@functools.lru_cache(maxsize=256)
def _prepared(
    level: UndecimatedPass,
    shape: tuple[int, ...],
    dtype: np.dtype,
    branch: str | None,
    threads: int,
    is_built: bool,
) -> LevelChain:
    """The inverse's plan if there is a `branch`."""
    inverse, length, spread = branch is not None, shape[level.axis], level.spread
    reaches = [max(map(abs, operation.offsets)) for operation, _ in level.in_turn(inverse)]
    if not is_built or max(reaches, default=0) * spread > _WIDEST_MARGIN:
        raise kernel.Declined
    steps = [
        LineStep(
            operation,
            {offset: offset * spread for offset in operation.offsets},
            length,
            length,
            functools.partial(_outside, mode, length, spread),
        )
        for operation, mode in level.in_turn(inverse)
    ]
    low, high = (1 / scale if inverse else scale for scale in level.steps.scale)
    # At each step, an edge rule may read three more neighbours than the step does.
    radius = sum(reach + 3 for reach in reaches) * spread
    line = LinePass(level.axis, steps, (low, high), radius, "periodization" in level.modes)
    settings = Settings(inverse, undecimated=True, branch=BRANCH_CODES[branch or "mean"])
    return chains_of([kernel.prepare(shape, [line], settings, dtype.itemsize)], inverse, threads)[0]


def _outside(mode: str, length: int, spread: int, index: int) -> StandIn:
    if mode in ("periodization", "reflect"):
        return StandIn(stand_ins(mode, index, length, (0, 2 * length - 2)))
    # The other rules work on the samples that lie `spread` apart, as if they were a line.
    place, phase = divmod(index, spread)
    count = (length - phase + spread - 1) // spread
    return StandIn(
        [(phase + spread * node, weight) for node, weight in stand_ins(mode, place, count, (0, 0))]
    )


def _lift(bands: list[np.ndarray], steps: Sequence[tuple[Operation, str]], spread: int) -> None:
    for operation, mode in steps:
        target, source = bands[operation.target], bands[1 - operation.target]
        read = _reader(source, spread, mode)
        neighbours = {offset: read(offset) for offset in operation.offsets}
        if target.dtype.kind == "i":
            largest = max(map(magnitude, neighbours.values()), default=0)
            widest, result = operation.sizes(largest, magnitude(target))
            if result >> 63:
                raise InputError(TOO_LARGE)
            if widest >> 63:
                apply_unbounded(operation, target, neighbours.__getitem__)
                continue
        apply(operation, target, neighbours.__getitem__, [np.empty_like(target), np.empty_like(target)])


def _reader(band: np.ndarray, spread: int, mode: str) -> Callable[[int], np.ndarray]:
    length = band.shape[-1]

    def read(offset: int) -> np.ndarray:
        index = np.arange(length) + offset * spread
        if mode == "periodization":
            return band[..., index % length]
        if mode == "reflect":
            index %= max(1, 2 * length - 2)
            return band[..., np.minimum(index, 2 * length - 2 - index)]
        result = band[..., index.clip(0, length - 1)]
        outside = np.flatnonzero((index < 0) | (index >= length))
        places, phases = np.divmod(index[outside], spread)
        counts = (length - phases + spread - 1) // spread
        for place, count in set(zip(places.tolist(), counts.tolist(), strict=True)):
            chosen, terms = (places == place) & (counts == count), stand_ins(mode, place, count, (0, 0))
            parts = [(band[..., phases[chosen] + spread * node], weight) for node, weight in terms]
            if band.dtype.kind == "i" and sum(magnitude(part) * abs(weight) for part, weight in parts) >> 63:
                raise InputError(TOO_LARGE)
            result[..., outside[chosen]] = sum(part * weight for part, weight in parts)
        return result

    return read
