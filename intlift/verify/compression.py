"""LZ77 on a list of words, in a form that a few lines of Verilog can undo.

The result is a list of runs. A run starts with the word `back << COUNT_BITS | count`. If `back` is 0,
`count` words follow as they are. Otherwise the run repeats `count` words, from `back` words earlier.
"""

from collections.abc import Iterator

import numpy as np

COUNT_BITS = 20
# A repeat is looked for by this many of its first words. The longer ones find the period of samples that
# have few values, in which a short run recurs by chance.
_PREFIXES = (4, 32, 256)
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def compressed(words: np.ndarray) -> tuple[np.ndarray, int]:
    """The runs of under `2**COUNT_BITS` words, and the largest `back`. A word is a row of 64-bit numbers."""
    parts, furthest, position = [], 0, 0
    for back, count in _runs(_keys(words)):
        parts.append(np.zeros((1, words.shape[1]), np.uint64))
        parts[-1][0, 0] = back << COUNT_BITS | count
        if not back:
            parts.append(words[position : position + count])
        furthest, position = max(furthest, back), position + count
    return np.concatenate(parts), furthest


def _keys(words: np.ndarray) -> np.ndarray:
    """A hash of each word."""
    keys = np.zeros(len(words), np.uint64)
    for column in words.T:
        keys = (keys ^ column) * _MIXER
        keys ^= keys >> np.uint64(29)
    return keys


def _runs(keys: np.ndarray) -> Iterator[tuple[int, int]]:
    """Each run's `back` and `count`."""
    if len(keys) > 1 and (keys == keys[0]).all():
        yield from ((0, 1), (1, len(keys) - 1))
        return
    backs = _distances_to_repeats(keys)
    repeats = np.append(np.flatnonzero(backs), len(keys))
    position = 0
    while position < len(keys):
        back = int(backs[position])
        count = _repeated(keys, position, back) if back else 0
        if not count:
            back, count = 0, int(repeats[repeats.searchsorted(position, "right")]) - position
        yield back, count
        position += count


def _distances_to_repeats(keys: np.ndarray) -> np.ndarray:
    """For each place, how far back the longest prefix that starts there was last seen, or 0."""
    backs, hashes, length = np.zeros(len(keys), np.int64), keys, 1
    bits, low = np.uint64(COUNT_BITS), np.uint64((1 << COUNT_BITS) - 1)
    while length < _PREFIXES[-1] and len(hashes) > length:
        hashes = (hashes[:-length] * _MIXER + hashes[length:]) * _MIXER
        hashes ^= hashes >> np.uint64(31)
        length *= 2
        if length in _PREFIXES:
            ordered = np.sort(hashes << bits | np.arange(len(hashes), dtype=np.uint64))
            places = (ordered & low).astype(np.int64)
            again = (ordered[1:] ^ ordered[:-1]) <= low
            backs[places[1:][again]] = np.diff(places)[again]
    return backs


def _repeated(keys: np.ndarray, position: int, back: int) -> int:
    """How many words from `position` on are the same as those `back` earlier."""
    end, step = position, 1024
    while end < len(keys):
        part = keys[end : end + step]
        differs = part != keys[end - back : end - back + len(part)]
        first = int(differs.argmax())
        if differs[first]:
            return end + first - position
        end, step = end + len(part), 4 * step
    return end - position
