"""What `core.json` says of a core, as plain values."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from intlift.proof.definitions import Colour
from intlift.proof.line_ports import Slots
from intlift.proof.streams import Handshake
from intlift.proof.transform import Samples

Limits = tuple[int, int]


class Pass(NamedTuple):
    """A scheme's JSON form, and the width analysis's ranges for its input and for each step's result."""

    name: str
    scheme: Mapping[str, Any]
    input: Limits
    results: Sequence[Limits]


class Subject(NamedTuple):
    """`ports` has directions and widths, and `line_ports` are those of a line core.

    `unproved` lists, in words, what no hint leads to.
    """

    module: str
    ports: Mapping[str, tuple[str, int]]
    averages_copies: bool
    inverse: bool
    scheme: Mapping[str, Any]
    samples: Samples
    colour: Colour | None
    passes: Sequence[Pass]
    streams: Sequence[Handshake]
    buses: Sequence[Handshake]
    line_ports: tuple[Slots, Slots] | None
    multipliers: bool
    may_be_folded: bool
    unproved: Sequence[str]
