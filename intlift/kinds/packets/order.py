"""The fixed schedule of a packet core, and the sizes of its rings and the delays that follow from it.

Every split is done in place, so each level has one word of each channel for each *position* in the block.
The level at `depth` d, from 0, pairs position `p` with `p + 2**d` wherever bit d of `p` is 0. It takes these
pairs in their order. A forward core runs the depths upwards, and an inverse core downwards.

Whenever two more times have arrived, there is a *sweep*, in which each level takes one pair of each channel.
A level waits for so many sweeps at the start of a block that its words are always there.
"""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from intlift.kinds.channel.order import stages_allowed
from intlift.scheme.tree import full_tree, phase_of
from intlift.spec.core import CoreSpec
from intlift.spec.plan import level_lag

# A job takes one word a clock, so it takes this many clocks or more.
FEWEST_JOB_CLOCKS = 2
# The times that may wait for a sweep: two for the one that runs, and those that arrive meanwhile.
LONGEST_BACKLOG = 6
# The jobs that the sequencer has prepared, and whose words have not been read yet.
_JOBS_AHEAD = 3
# The sweeps within which a finished word has left.
_SWEEPS_TO_LEAVE = 2


class PacketLevel(NamedTuple):
    """It takes its first pair in the sweep `start`, from a ring of `2**ring_bits` positions."""

    depth: int
    start: int
    ring_bits: int


class PacketSchedule(NamedTuple):
    """`levels` are in the order of work. After sweep `output_start + n`, positions `2n` and `2n + 1` leave.

    They come from a ring of `2**output_bits`. At least `clocks_to_land` lie between the job that makes a word
    and the one that takes it.
    """

    levels: list[PacketLevel]
    output_start: int
    output_bits: int
    clocks_to_land: int


def _pair_of(position: int, depth: int) -> int:
    return position >> depth + 1 << depth | position % (1 << depth)


def packet_schedule(spec: CoreSpec, inverse: bool) -> PacketSchedule:
    count, channels = spec.options.total_levels, spec.options.channels or 1
    lag = level_lag(spec.scheme, inverse=inverse)
    period = range(1 << count)

    def clocks_to_land(spare_sweeps: int) -> int:
        return FEWEST_JOB_CLOCKS * (spare_sweeps * count + 1) * channels

    def made_in(level: PacketLevel, position: int) -> int:
        return level.start + _pair_of(position, level.depth) + (lag << level.depth)

    def ring_bits(level: PacketLevel, taken_in: Callable[[int], int]) -> int:
        """A word must have been taken before the level makes the one that replaces it."""
        sizes = itertools.count(1)
        return next(n for n in sizes if all(made_in(level, p + (1 << n)) > taken_in(p) for p in period))

    spare = next(n for n in itertools.count() if clocks_to_land(n) >= stages_allowed(spec.scheme) + 4)
    first, *others = range(count)[:: -1 if inverse else 1]
    # An inverse core takes one coefficient of each leaf in any order, so it waits for them all.
    spread, any_order = 1 << first, len(period) if inverse else 1
    unread = LONGEST_BACKLOG + any_order + 3 * (spread - 1) + 2 * -(-_JOBS_AHEAD // (count * channels))
    levels = [PacketLevel(first, spread - 1, (unread - 2).bit_length())]
    for depth in others:
        start = max(made_in(levels[-1], p) - _pair_of(p, depth) for p in period) + spare
        bits = ring_bits(levels[-1], lambda p, start=start, depth=depth: start + _pair_of(p, depth))  # type: ignore[misc]
        levels.append(PacketLevel(depth, start, bits))
    start = max(made_in(levels[-1], p) - p // 2 for p in period)
    bits = ring_bits(levels[-1], lambda p: start + p // 2 + _SWEEPS_TO_LEAVE)
    return PacketSchedule(levels, start, bits, clocks_to_land(spare))


def leaf_delays(spec: CoreSpec) -> list[int]:
    """By `tdest`: the samples of its channel that a coefficient waits for, from its own position."""
    start = packet_schedule(spec, inverse=False).output_start
    return [2 * start + 1 - phase_of(path) % 2 for path in full_tree(spec.options.total_levels)]
