"""Decision trees that pick a step's operand by asking which neighbouring samples exist.

A *position* counts samples from the first one of the beat that is being worked on. That beat begins
`before` samples into its line, and the line ends `after` samples from the beat's beginning.
"""

import enum
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from intlift.integer.ranges import Range


class Side(enum.IntEnum):
    """An end of the line. In a leaf, it is the position of the stand-in that a fitted edge computes."""

    START = -(1 << 30)
    END = 1 << 30


# A sum of samples, as (position, weight) pairs.
Leaf = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Choice:
    """`present` if the line has a sample at `position`, and else `absent`."""

    position: int
    present: "Tree"
    absent: "Tree"


Tree = Choice | Leaf


def leaves(tree: Tree) -> Iterator[Leaf]:
    if isinstance(tree, Choice):
        yield from leaves(tree.present)
        yield from leaves(tree.absent)
    else:
        yield tree


def positions_read(tree: Tree) -> set[int]:
    """Those of samples, without the stand-ins."""
    return {position for leaf in leaves(tree) for position, _ in leaf} - set(Side)


def sides_read(tree: Tree) -> set[Side]:
    return {side for side in Side if ((side, 1),) in leaves(tree)}


def positions_tested(tree: Tree) -> set[int]:
    if isinstance(tree, Choice):
        return {tree.position} | positions_tested(tree.present) | positions_tested(tree.absent)
    return set()


def is_plain(tree: Tree, position: int) -> bool:
    """Whether the tree always gives the sample at that position."""
    return tree == ((position, 1),)


def range_of(tree: Tree, source: Range) -> Range:
    """`source` bounds the samples, and any stand-ins."""
    return Range.union(Range.sum(source.times(weight) for _, weight in leaf) for leaf in leaves(tree))


def decision(leaf_of: Callable[[int, int], Leaf | None], lanes: int, parity: int, reach: int) -> Tree:
    """A small tree that gives `leaf_of(before, after)`, or anything where that is None.

    A beat has `lanes` samples. If it has only one, that sample has `parity`.
    """
    stride, first = (2, parity) if lanes == 1 else (lanes, 0)
    starts = [(stride - 1 - before, before) for before in range(first, reach + 2 + stride, stride)]
    ends = [(after - 1, after) for after in range(1, lanes + reach + 3)]
    table = {(before, after): leaf_of(before, after) for _, before in starts for _, after in ends}
    by_end = _chain([(p, _chain([(q, table[before, after]) for q, before in starts])) for p, after in ends])
    by_start = _chain([(q, _chain([(p, table[before, after]) for p, after in ends])) for q, before in starts])
    return min(by_end or (), by_start or (), key=lambda tree: len(list(leaves(tree))))


def _chain(options: Sequence[tuple[int, Tree | None]]) -> Tree | None:
    """Each option holds once its position exists. They come in the order of longer and longer lines."""
    tree = previous = None
    for position, option in options:
        if option is not None and option != previous:
            tree, previous = option if tree is None else Choice(position, option, tree), option
    return tree
