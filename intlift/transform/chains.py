"""Which levels the kernel runs in one sweep, and each thread's share of them."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from intlift.transform.plan import Tiling

# Starting a thread takes about as long as this many samples do.
SAMPLES_FOR_A_THREAD = 1 << 18
# How many times its halo a thread's share of a deeper level is, at the least.
LEAST_SHARE = 32
# A low band of so many samples stays in the cache without a window that slides over it.
SMALL_BAND = 1 << 16


class Prepared(NamedTuple):
    """One level's plan in the kernel. `tilings` has each axis, from the outermost."""

    plan: Any
    shape: tuple[int, ...]
    tilings: dict[int, Tiling]


class LevelChain(NamedTuple):
    """Levels from the finest, which takes samples of this `shape`. They pass their low bands on in strips.

    A thread's share is a beginning and an end on each axis of the level that runs last.
    """

    plans: tuple[Any, ...]
    shape: tuple[int, ...]
    sweep: int
    shares: list[tuple[int, ...]]


def chains_of(levels: Sequence[Prepared], inverse: bool, threads: int) -> list[LevelChain]:
    """From the finest level. The low band between two chains is an array."""
    chains = []
    while levels:
        first = levels[0]
        sweep = next((axis for axis, tiling in first.tilings.items() if tiling.tiles > 1), 0)
        parts = _parts(first, threads)
        count = 1
        while count < len(levels) and _can_follow(levels[count], sweep, parts):
            count += 1
        shares = _shares(first if inverse else levels[count - 1], parts)
        chains.append(LevelChain(tuple(level.plan for level in levels[:count]), first.shape, sweep, shares))
        levels = levels[count:]
    return chains


def _parts(level: Prepared, threads: int) -> dict[int, int]:
    """Into how many parts the threads divide each axis that they do divide."""
    threads = min(threads, math.prod(level.shape) // SAMPLES_FOR_A_THREAD)
    parts = {}
    for axis, tiling in level.tilings.items():
        if (count := min(threads, tiling.tiles)) > 1:
            parts[axis] = count
            threads //= count
    return parts


def _can_follow(level: Prepared, sweep: int, parts: dict[int, int]) -> bool:
    """Whether it can join the chain, with no need for all of its input at once or in every thread."""
    for axis, count in parts.items():
        tiling = level.tilings[axis]
        if tiling.periodic or tiling.tiles == 1 or tiling.length < count * max(2, LEAST_SHARE * tiling.halo):
            return False
    return not level.tilings[sweep].periodic or math.prod(level.shape) <= SMALL_BAND


def _shares(level: Prepared, parts: dict[int, int]) -> list[tuple[int, ...]]:
    ranges = []
    for axis, length in enumerate(level.shape):
        count = parts.get(axis, 1)
        places = sorted({length, *(length * part // count // 2 * 2 for part in range(count))})
        ranges.append([*itertools.pairwise(places)])
    return [sum(share, ()) for share in itertools.product(*ranges)]
