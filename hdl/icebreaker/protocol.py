"""What the board and its host say to each other.

A *word* is a tag of 4 bits above a value of 24. It goes as four bytes of 7 bits each, the highest first. Only
the first has its top bit set, so a receiver finds the start of a word wherever it joins in.
"""

import enum

BAUD = 1_000_000
BITS = 24
CHANNELS = 8
LEVELS = 6

TAG_BITS = 4
WORD_BYTES = 4
BITS_IN_A_BYTE = 7
FIRST_BYTE = 0x80

# The board has no handshake lines. The host may send `ROOM` samples, and `CREDIT` more for each such word.
ROOM = 256
CREDIT = 64


class Tag(enum.IntEnum):
    """A tag from 1 to `LEVELS` sets the threshold of that level."""

    SAMPLE = 8
    LAST_SAMPLE = 9
    CREDIT = 10
    # It empties the board and zeroes the thresholds. The board answers with the same tag.
    RESET = 11
