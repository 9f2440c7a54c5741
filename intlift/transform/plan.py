"""One level as the numbers that the compiled kernel reads. `c/kernel.h` says what each means."""

import math
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from intlift.transform.arithmetic import Operation
from intlift.transform.boundary import StandIn

# Measured: larger tiles leave the cache, and smaller ones spend more on their halos.
TILE_BYTES = 1_000_000
# How many times its halo a tile owns along an axis, at the least. Less would do the same work too often.
LEAST_HALOS = 8
_LONGEST_ROW = 4096
_SHORTEST_ROW = 16
_SHORTEST_LINE = 128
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
    """In the order that the kernel reads them, less the colours' place."""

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


def _fills(step: LineStep) -> list[tuple[int, ...]]:
    """Indices count from the nearer end, so that one table serves a whole line and each of its tiles."""
    count, moves = step.sources, step.moves.values()
    outside = {i + move for move in moves for i in range(min(step.targets, -move))}
    outside |= {i + move for move in moves for i in range(max(0, count - move), step.targets)}
    fills: list[tuple[int, ...]] = []
    for index in sorted(outside):
        terms, shift = step.stand_in(index)
        for number, (inside, weight) in enumerate(terms or [(0, 0)], 1):
            from_end = 2 * inside >= count
            places = (index >= 0, index - count * (index >= 0), from_end, inside - count * from_end)
            fills.append((number == 1, *places, weight, shift * (number == len(terms))))
    return fills


def _step_numbers(step: LineStep, fills: list[tuple[int, ...]]) -> Iterator[float]:
    operation = step.operation
    # To take off a floor is to add the floor of the negated sum, with the opposite bias.
    bias = operation.bias if operation.sign > 0 else (1 << operation.shift) - 1 - operation.bias
    yield from (operation.target, operation.shift, bias, len(operation.offsets))
    for weight, offsets, floors in operation.groups:
        for offset in offsets:
            yield from (step.moves[offset], operation.sign * weight, offset == offsets[-1], len(floors))
            for sign, bits in floors:
                yield from (operation.sign * sign < 0, min(bits, 63))
    yield len(fills)
    for fill in fills:
        yield from fill


def _scratch_order(shape: Sequence[int], transformed: Container[int], colour: bool) -> list[int]:
    """The axes from the outermost. A short last axis, such as that of the colours, goes outside."""
    candidates = range(len(shape) - colour)
    long = [a for a in candidates if shape[a] >= (_SHORTEST_LINE if a in transformed else _SHORTEST_ROW)]
    inner = long[-1] if long else max(reversed(candidates), key=shape.__getitem__)
    return [*range(inner + 1, len(shape)), *range(inner + 1)]


def _tiles(
    shape: Sequence[int], halos: dict[int, int], order: list[int], values: int, colour: bool
) -> dict[int, int]:
    """How much of each axis a tile owns, for about so many `values` in all."""

    def legal(axis: int, wanted: int) -> int:
        length, halo = shape[axis], halos.get(axis)
        if colour and axis == len(shape) - 1:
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


def plan_numbers(
    shape: Sequence[int], passes: Sequence[LinePass], settings: Settings, itemsize: int
) -> list[float]:
    """`passes` are in the order that they run in, and `itemsize` is that of the arithmetic."""
    by_axis = {each.axis: each for each in passes}
    fills = {each.axis: [_fills(step) for step in each.steps] for each in passes}
    halos = {}
    for each in passes:
        # A tile must also hold all that the table reads at either end.
        extent = max((abs(fill[4]) + 1 for table in fills[each.axis] for fill in table), default=0)
        halo = max(each.radius, extent if settings.undecimated else 2 * extent)
        halos[each.axis] = halo + halo % 2
    order = _scratch_order(shape, by_axis, bool(settings.colour))
    tiles = _tiles(shape, halos, order, TILE_BYTES // itemsize >> settings.undecimated, bool(settings.colour))
    numbers: list[float] = [len(shape), *settings[:6], order.index(len(shape) - 1), *settings[6:]]
    for axis in order:
        if axis in by_axis:
            each = by_axis[axis]
            margin = max((abs(move) for step in each.steps for move in step.moves.values()), default=0)
            numbers += [axis, 1, each.odd_start, each.periodic, shape[axis], tiles[axis], halos[axis], margin]
        else:
            numbers += [axis, 0, 0, 0, shape[axis], tiles[axis], 0, 0]
    numbers.append(len(passes))
    for each in passes:
        numbers += [order.index(each.axis), *each.scales, len(each.steps)]
        for step, table in zip(each.steps, fills[each.axis], strict=True):
            numbers += _step_numbers(step, table)
    return numbers
