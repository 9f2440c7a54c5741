"""The tree of a wavelet packet transform.

A *path* names a band as PyWavelets does: "a" for each low half that leads to it and "d" for each high half,
from the first level on. The samples themselves are the band "". A *leaf* is a band that is not split again.
"""

import itertools
from collections.abc import Iterable
from typing import Any

from intlift import limits
from intlift.errors import InputError

HALVES = "ad"


def full_tree(levels: int) -> tuple[str, ...]:
    """All the bands of one level, in the natural order, which is that of the alphabet."""
    return tuple(map("".join, itertools.product(HALVES, repeat=levels)))


def checked_path(path: Any) -> str:
    if not isinstance(path, str) or path.strip(HALVES):
        raise InputError(f'a path is made of the letters "a" and "d", as "ad" is; not {limits.shown(path)}')
    return str(path)


def checked_tree(tree: Any, levels: int) -> tuple[str, ...]:
    """Leaves that hold every frequency once, in the natural order."""
    if isinstance(tree, str) or not isinstance(tree, Iterable):
        raise InputError(f'a tree is a list of paths, such as ["aa", "ad", "d"]; not {limits.shown(tree)}')
    leaves = tuple(sorted(map(checked_path, tree)))
    for leaf in leaves:
        if len(leaf) > levels:
            raise InputError(f"the leaf {limits.shown(leaf)} lies below the last level, which is {levels}")
    for leaf, following in itertools.pairwise(leaves):
        if following.startswith(leaf):
            raise InputError(f"the leaves {leaf!r} and {following!r} overlap: a leaf is not split again")
    split = {leaf[:depth] for leaf in leaves for depth in range(len(leaf))}
    missing = {"", *(band + half for band in split for half in HALVES)} - split - set(leaves)
    if missing:
        raise InputError(f"the tree leaves out the band {min(missing)!r}: add it, or the leaves below it")
    return leaves


def phase_of(path: str) -> int:
    """If every split is done in place, a band has every `2**len(path)`-th position, from this one on."""
    return sum(1 << depth for depth, half in enumerate(path) if half == "d")


def length_of(path: str, samples: int) -> int:
    return len(range(phase_of(path), samples, 1 << len(path)))


def frequency_range(path: str) -> tuple[float, float]:
    """In cycles for each sample. Halving the rate of a high band turns its frequencies upside down."""
    place = 0
    for half in path:
        place = 2 * place + (place % 2 ^ (half == "d"))
    width = 0.5 / (1 << len(path))
    return place * width, (place + 1) * width
