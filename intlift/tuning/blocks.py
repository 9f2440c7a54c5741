"""Nearest-neighbour steps as 2 by 2 blocks on pairs of samples, and the many ways to lift those again.

A scale `(k, 1/k)` may be put between two blocks, and its inverse after it. A block takes three steps of one
tap, or two if it changes `k` by just the right ratio. The ratios of all blocks make up the bank's own scale,
so one block closes the chain with whatever ratio is left, and the scale costs a single constant.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from intlift.algebra.laurent import Laurent
from intlift.algebra.polyphase import EVEN, Ladder, Lift, merged
from intlift.integer.rounding import Unscaled

# Smaller constants are the crumbs of floating point, and larger ones are of no use.
_CRUMB, _LARGEST = 1e-13, 24.0


class PairBlock(NamedTuple):
    """Each even sample `e` and the odd sample `o` at `side` become `a*e + b*o` and `c*e + d*o`."""

    side: int
    a: float = 1.0
    b: float = 0.0
    c: float = 0.0
    d: float = 1.0

    def then(self, target: int, tap: float) -> "PairBlock":
        if target == EVEN:
            return self._replace(a=self.a + tap * self.c, b=self.b + tap * self.d)
        return self._replace(c=self.c + tap * self.a, d=self.d + tap * self.b)

    def between(self, before: float, after: float) -> "PairBlock":
        """The same block, where its input has the scale `before` and its output the scale `after`."""
        ratio, product = after / before, after * before
        return PairBlock(self.side, self.a * ratio, self.b * product, self.c / product, self.d / ratio)

    def short_ratio(self, first: int) -> float | None:
        """The ratio with which two steps do, if the first is on this parity."""
        diagonal = self.a if first == EVEN else self.d
        if abs(diagonal) < 1 / _LARGEST:
            return None
        return 1 / diagonal if first == EVEN else diagonal

    def lifts(self, first: int) -> list[Lift] | None:
        """Three steps, or two at the short ratio. None if a constant would be too large."""
        near, outer, pivot, far = self[1:] if first == EVEN else self[:0:-1]
        if abs(near - 1) < _CRUMB:
            taps = [outer, pivot]
        elif abs(pivot) * _LARGEST > max(abs(near - 1), abs(far - 1)):
            taps = [(far - 1) / pivot, pivot, (near - 1) / pivot]
        else:
            return None
        return [
            Lift(target, Laurent({self.side if target == EVEN else -self.side: tap}))
            for target, tap in zip((first, 1 - first, first), taps, strict=False)
            if abs(tap) > _CRUMB
        ]


class BlockChoice(NamedTuple):
    """How one block is lifted: the parity of its first step, and its ratio. None is the short ratio."""

    first: int
    ratio: float | None = None


def blocks_of(ladder: Ladder, first_side: int) -> list[PairBlock]:
    """A step's two taps may go in either order, so the one that joins the block before goes first."""
    blocks = [PairBlock(first_side)]
    for target, taps in ladder.lifts:
        by_side = {offset if target == EVEN else -offset: float(tap) for offset, tap in taps.items()}
        for side in (blocks[-1].side, -blocks[-1].side):
            if side in by_side:
                if side != blocks[-1].side:
                    blocks.append(PairBlock(side))
                blocks[-1] = blocks[-1].then(target, by_side[side])
    return [block for block in blocks if block != PairBlock(block.side)]


def lifted_again(
    blocks: Sequence[PairBlock],
    scale: tuple[float, float],
    choices: Sequence[BlockChoice],
    closing: int,
    sign: int,
) -> Unscaled | None:
    """The blocks and the `scale` as steps, with this `sign` left over on the even samples."""
    common = math.sqrt(abs(scale[0] * scale[1]))
    ratios = [
        1.0 if index == closing else choice.ratio or block.short_ratio(choice.first) or 1.0
        for index, (block, choice) in enumerate(zip(blocks, choices, strict=True))
    ]
    ratios[closing] = sign * scale[0] / common / math.prod(ratios)
    lifts: list[Lift] = []
    before = 1.0
    for block, choice, ratio in zip(blocks, choices, ratios, strict=True):
        steps = block.between(before, before * ratio).lifts(choice.first)
        if steps is None:
            return None
        lifts += steps
        before *= ratio
    signs = sign, sign if scale[0] * scale[1] > 0 else -sign
    return Unscaled(merged(lifts, _CRUMB), signs, (1.0, 1.0) if abs(common - 1) < 1e-9 else (common, common))
