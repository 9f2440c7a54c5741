"""A whole decomposition, as the one value that the model, the ranges, the files and the cores read."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from intlift import limits
from intlift.errors import InputError
from intlift.scheme import document
from intlift.scheme.common import pass_direction
from intlift.scheme.ict import FEWEST_ICT_GUARD_BITS
from intlift.scheme.integer import IntegerScheme
from intlift.scheme.real import Scheme

COLOURS = ("rct", "ycocg", "ict")
_SETTINGS = ("offset", "guard_bits", "colour", "weighted", "drop_bits")


@dataclass(frozen=True)
class Axis:
    """One transformed axis. The edge rule is the scheme's `mode`, and `origin` the first coordinate."""

    scheme: Scheme | IntegerScheme
    levels: int
    origin: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", limits.whole_number("level", self.levels, 0, limits.LEVELS))
        object.__setattr__(self, "origin", limits.whole_number("origin", self.origin, -(1 << 62), 1 << 62))


@dataclass(frozen=True)
class Decomposition:
    """What is done to samples, in this order.

    1. Each becomes `(x - offset) << guard_bits`.
    2. `colour` turns R, G and B into a luma and two differences.
    3. Each level shifts its input left by `level_shift`, and runs its `passes`. An axis with fewer
       levels stops early. An image's axes are (down the columns, along the rows).
    4. With `weighted`, the bands get the subband weights of CCSDS 122.0-B.
    5. Each coefficient becomes `sign(c) * ((abs(c) + 2**(drop_bits - 1)) >> drop_bits)`.

    The inverse shifts the dropped bits back in as zeros. It undoes the guard bits and `level_shift` by
    a shift right that rounds to the nearest, with halves going up, and the weights by one that rounds
    down. Real schemes round nothing, in the colour transform either.
    """

    axes: Sequence[Axis]
    _: KW_ONLY
    offset: int = 0
    guard_bits: int = 0
    colour: str | None = None
    weighted: bool = False
    drop_bits: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "axes", tuple(self.axes))
        object.__setattr__(self, "weighted", bool(self.weighted))
        object.__setattr__(self, "offset", limits.whole_number("offset", self.offset, -(1 << 63), 1 << 63))
        for name in ("guard_bits", "drop_bits"):
            object.__setattr__(self, name, limits.whole_number(name, getattr(self, name), 0, limits.BITS))
        if self.colour is not None:
            limits.one_of("colour", self.colour, COLOURS)
        if len({type(axis.scheme) for axis in self.axes}) > 1:
            raise InputError("the axes' wavelets must be all integer or all real")
        if self.colour == "ict" and self.integer and self.guard_bits < FEWEST_ICT_GUARD_BITS:
            raise InputError(
                f"the ICT rounds, so it needs at least {FEWEST_ICT_GUARD_BITS} guard bits; "
                "6 keep it close to the real transform"
            )
        if self.drop_bits and not self.integer:
            raise InputError("drop_bits is for an integer transform: a real one rounds nothing")
        if self.weighted and (len(self.axes) != 2 or not self.integer):
            raise InputError("subband weights are for an integer transform along two axes")
        if self.weighted and self.axes[0].levels != self.axes[1].levels:
            raise InputError("subband weights need as many levels down the columns as along the rows")

    @property
    def integer(self) -> bool:
        return all(isinstance(axis.scheme, IntegerScheme) for axis in self.axes)

    @property
    def reversible(self) -> bool:
        """Whether the inverse retraces every value of the forward transform."""
        return not self.drop_bits and self.colour != "ict"

    @property
    def levels(self) -> int:
        return max((axis.levels for axis in self.axes), default=0)

    @property
    def level_shift(self) -> int:
        """The last axis's scheme gives the shift of every level."""
        scheme = self.axes[-1].scheme
        return scheme.level_shift if isinstance(scheme, IntegerScheme) else 0

    def passes(self, level: int) -> tuple[int, ...]:
        """The indices of the axes that a level from 1 runs along, in the forward transform's order."""
        active = tuple(index for index, axis in enumerate(self.axes) if axis.levels >= level)
        return active[:: pass_direction(self.axes[-1].scheme)]

    @property
    def settings(self) -> dict[str, Any]:
        """All but the axes, by the names that `lwt` gives them."""
        return {name: getattr(self, name) for name in _SETTINGS}

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, as plain Python values. The file that holds it carries the version."""
        axes = [
            {"scheme": axis.scheme.to_dict(), "levels": axis.levels, "origin": axis.origin}
            for axis in self.axes
        ]
        return {"axes": axes, **self.settings}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Decomposition":
        with document.reading("the decomposition"):
            axes = []
            for axis in fields["axes"]:
                kind = Scheme if axis["scheme"]["kind"] == "real" else IntegerScheme
                axes.append(Axis(**{**axis, "scheme": kind.from_json(axis["scheme"])}))
            return cls(**{**fields, "axes": axes})
