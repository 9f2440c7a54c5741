"""One level as the numbers that the compiled kernel reads. `c/kernel.h` says what each means."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from intlift.transform.arithmetic import Operation, WeightedSum
from intlift.transform.boundary import StandIn

# Measured: larger tiles leave the cache, and smaller ones spend more on their halos.
TILE_BYTES = 1_000_000
# A tile that has no pass across its rows gains nothing from being larger than the nearest cache.
ROWS_BYTES = 64_000
# How many times its halo a tile owns along an axis, at the least. Less would do the same work too often.
LEAST_HALOS = 8
_LONGEST_ROW = 8192
_SHORTEST_ROW = 16
COLOUR_CODES = {None: 0, "rct": 1, "ycocg": 2}
BRANCH_CODES = {"mean": 0, "low": 1, "high": 2}


class LineStep(NamedTuple):
    """A step on a line of `targets` and `sources` samples. Target `i` reads the sources at `i + move`."""

    operation: Operation
    moves: dict[int, int]
    targets: int
    sources: int
    stand_in: Callable[[int], StandIn]


class LinePass(NamedTuple):
    """No result depends on a sample more than `radius` away. `scales` multiply the two bands."""

    axis: int
    steps: Sequence[LineStep]
    scales: tuple[float, float]
    radius: int
    periodic: bool
    odd_start: bool = False


class Settings(NamedTuple):
    """In the order that the kernel reads them, less the channels' place."""

    inverse: bool
    undecimated: bool = False
    branch: int = 0
    offset: int = 0
    guard_bits: int = 0
    colour: int = 0
    level_shift: int = 0
    drop_bits: int = 0
    weight: int = 0
    low_is_final: bool = False


class Tiling(NamedTuple):
    """An axis of `length` samples. A tile owns at most `tile` of them, and holds `halo` more on each side."""

    periodic: bool
    length: int
    tile: int
    halo: int

    @property
    def tiles(self) -> int:
        return -(-self.length // self.tile)


class _Fill(NamedTuple):
    """A stand-in. A place is whether it counts from the band's end, and its index from there."""

    outside: tuple[bool, int]
    shift: int
    terms: list[tuple[bool, int, float]]


def _fills(step: LineStep) -> list[_Fill]:
    """Indices count from the nearer end, so that one table serves a whole line and each of its tiles."""
    count, moves = step.sources, step.moves.values()
    outside = {i + move for move in moves for i in range(min(step.targets, -move))}
    outside |= {i + move for move in moves for i in range(max(0, count - move), step.targets)}

    def place(index: int) -> tuple[bool, int]:
        return (True, index - count) if 2 * index >= count else (False, index)

    fills = []
    for index in sorted(outside):
        terms, shift = step.stand_in(index)
        fills.append(_Fill(place(index), shift, [(*place(inside), weight) for inside, weight in terms]))
    return fills


def _gains(groups: Sequence[WeightedSum]) -> tuple[float, float, float]:
    """The sum of the sizes of the samples' weights: in all, in the products, and in the floors."""
    every, floored, whole = defaultdict[int, float](float), defaultdict[int, float](float), 0.0
    for group in groups:
        fraction = sum(sign * 2.0**-bits for sign, bits in group.floors)
        for offset, factor in group.taps():
            every[offset] += factor * (group.weight + fraction)
            floored[offset] += factor * fraction
            whole += abs(factor * group.weight)
    return sum(map(abs, every.values())), whole, sum(map(abs, floored.values()))


def _step_numbers(step: LineStep, fills: list[_Fill]) -> Iterator[float]:
    operation = step.operation
    # To take off a floor is to add the floor of the negated sum, with the opposite bias.
    bias = operation.bias if operation.sign > 0 else (1 << operation.shift) - 1 - operation.bias
    groups = operation.groups
    if len(operation.offsets) > 2 and isinstance(groups[0].weight, float):
        # The order of a sum of floats decides its last bits, and that order is tap by tap.
        groups = [WeightedSum(group.weight, [offset]) for group in groups for offset in group.offsets]
    yield from (operation.target, operation.shift, bias, *_gains(groups), len(groups))
    for group in groups:
        yield from (operation.sign * group.weight, len(group.offsets))
        for offset, factor in group.taps():
            yield from (step.moves[offset], factor)
        for wanted in (operation.sign, -operation.sign):
            shifts = [min(bits, 63) for sign, bits in group.floors if sign == wanted]
            yield from (len(shifts), *shifts)
    yield len(fills)
    for fill in fills:
        yield from (*fill.outside, fill.shift, len(fill.terms))
        for term in fill.terms:
            yield from term


def _halo(line: LinePass, tables: Sequence[Sequence[_Fill]], undecimated: bool) -> int:
    """How many samples a tile holds on each side of those that it owns, which are at least two."""
    read = (index for table in tables for fill in table for _, index, _ in fill.terms)
    # How many samples of a band the stand-ins take in, from either end.
    extent = max((max(index + 1, -index) for index in read), default=1)
    if undecimated:
        halo = max(line.radius, extent)
    elif line.periodic:
        halo = max(line.radius, 2 * extent)
    else:
        halo = _reach(line.steps) + 2 * (extent - 1)
    return halo + halo % 2


def _reach(steps: Sequence[LineStep]) -> int:
    """How far from itself a result depends on the samples, away from the ends."""
    reaches = [(0, 0), (0, 0)]
    for step in steps:
        target, offsets = step.operation.target, step.operation.offsets
        (left, right), source = reaches[target], reaches[1 - target]
        reaches[target] = max(left, source[0] - min(offsets)), max(right, source[1] + max(offsets))
    return max(map(max, reaches))


def _scratch_order(shape: Sequence[int], colour: bool) -> list[int]:
    """The axes from the outermost. A short last axis, such as that of the colours, goes outside."""
    candidates = range(len(shape) - colour)
    long = [axis for axis in candidates if shape[axis] >= _SHORTEST_ROW]
    inner = long[-1] if long else max(reversed(candidates), key=shape.__getitem__)
    return [*range(inner + 1, len(shape)), *range(inner + 1)]


def _tiles(
    shape: Sequence[int], halos: dict[int, int], order: list[int], values: int, channels: int | None
) -> dict[int, int]:
    """How much of each axis a tile owns at most, for about so many `values` in all."""

    def legal(axis: int, wanted: int) -> int:
        length, halo = shape[axis], halos.get(axis)
        if axis == channels:
            return length
        if halo is None:
            return min(length, max(1, wanted))
        count = length // max(wanted, LEAST_HALOS * halo, 2)
        tile = -(-length // max(1, count))
        tile += -tile % (32 if axis == order[-1] and tile > 64 else 2)
        return tile if length >= tile + 4 * halo + 2 else length

    tiles = {axis: legal(axis, 1) for axis in order}
    tiles[order[-1]] = legal(
        order[-1], min(_LONGEST_ROW, max(256, values // math.prod(tiles[a] for a in order[:-1])))
    )
    for axis in reversed(order[:-1]):
        others = math.prod(size for other, size in tiles.items() if other != axis)
        tiles[axis] = legal(axis, values // others)
    return tiles


def planned(
    shape: Sequence[int], passes: Sequence[LinePass], settings: Settings, itemsize: int
) -> tuple[list[float], dict[int, Tiling]]:
    """The numbers, and each axis's tiling, from the outermost.

    `passes` are in the order that they run in, and `itemsize` is that of the arithmetic.
    """
    by_axis = {each.axis: each for each in passes}
    fills = {each.axis: [_fills(step) for step in each.steps] for each in passes}
    halos = {each.axis: _halo(each, fills[each.axis], settings.undecimated) for each in passes}
    order, last = _scratch_order(shape, bool(settings.colour)), len(shape) - 1
    channels = last if last != order[-1] and last not in by_axis else None
    size = ROWS_BYTES if set(by_axis) == {order[-1]} else TILE_BYTES
    tiles = _tiles(shape, halos, order, size // itemsize >> settings.undecimated, channels)
    # The kernel counts its dims from 1.
    dims = {None: 0} | {axis: place for place, axis in enumerate(order, 1)}
    numbers: list[float] = [len(shape), *settings[:6], dims[channels], *settings[6:]]
    tilings = {}
    for axis in order:
        each = by_axis.get(axis, LinePass(axis, [], (1, 1), 0, False))
        margin = max((abs(move) for step in each.steps for move in step.moves.values()), default=0)
        tiling = tilings[axis] = Tiling(each.periodic, shape[axis], tiles[axis], halos.get(axis, 0))
        numbers += [axis, axis in by_axis, each.odd_start, *tiling, margin]
    numbers.append(len(passes))
    for each in passes:
        numbers += [dims[each.axis], *each.scales, len(each.steps)]
        for step, table in zip(each.steps, fills[each.axis], strict=True):
            numbers += _step_numbers(step, table)
    return numbers, tilings
