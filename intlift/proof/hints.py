"""Where the generator says a piece of arithmetic lies. A wrong hint can only make a proof fail."""

from collections.abc import Mapping
from typing import Any, NamedTuple

# The attribute that gives a wire of the Verilog its number.
PROBE = "probe"


class Probe(NamedTuple):
    """A wire, how many registers down its pipeline it lies, and the range of its values."""

    number: int
    stage: int
    low: int
    high: int
    signed: bool


class Hint(NamedTuple):
    """`kind` names the formula. `constants` pick one of the scheme's steps or edges, in its JSON form."""

    kind: str
    name: str
    inputs: Mapping[str, Probe]
    results: tuple[Probe, ...]
    constants: Mapping[str, Any]
