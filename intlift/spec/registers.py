"""A register on a core's AXI4-Lite port, and its fields."""

from typing import Literal, NamedTuple

from intlift.spec.ports import REGISTER_BITS

# Software sets a "request" by writing 1, and the core clears it. The core sets a "flag", and a 1 clears it.
Access = Literal["read-write", "read-only", "request", "flag"]


class Field(NamedTuple):
    """`bits` bits of a register, from bit `low` up. One that fills its register has the register's name."""

    name: str
    access: Access
    meaning: str
    low: int = 0
    bits: int = 1
    reset: int = 0


class Register(NamedTuple):
    name: str
    offset: int
    fields: tuple[Field, ...]

    @property
    def is_number(self) -> bool:
        return self.fields[0].bits == REGISTER_BITS
