"""The beats of many channels, of which only a few differ."""

import numpy as np

from intlift.spec.streams import Beats


class SpreadBeats:
    """Beats in which channel `c` of `channels` carries what channel `c % n` does in `few`, which has `n`.

    A stream goes through its channels in order, again and again, with as many beats for each channel. Only
    the part that `cut` asks for is ever made, so a long block of many channels takes little memory.
    """

    def __init__(self, few: Beats, n: int, channels: int, has_id: bool) -> None:
        self._few, self._n, self._has_id = few, n, has_id
        channel = few.id if has_id else np.arange(len(few.last)) % n
        self._few_starts = np.flatnonzero(np.diff(channel, prepend=1) < 0)
        self._beats_a_channel = np.diff(self._few_starts, append=len(channel)) // n
        self._starts = np.cumsum([0, *self._beats_a_channel]) * channels
        self._ends_block = few.last[np.append(self._few_starts[1:], len(channel)) - 1]
        self.length = int(self._starts[-1])

    def cut(self, part: slice) -> Beats:
        start, stop, _ = part.indices(self.length)
        counts = np.diff(self._starts.clip(start, stop))
        index = np.arange(start, stop)
        each = self._beats_a_channel.repeat(counts)
        offset = index - self._starts[:-1].repeat(counts)
        beats = self._few.cut(self._few_starts.repeat(counts) + offset % (each * self._n))
        last = np.zeros(len(index), bool)
        ends = self._starts[1:][self._ends_block] - 1
        last[ends[(ends >= start) & (ends < stop)] - start] = True
        return beats._replace(id=offset // each if self._has_id else beats.id, last=last)
