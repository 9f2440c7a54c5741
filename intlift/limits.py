"""Limits on input, well above real use, and the checks that name a bad value."""

from collections.abc import Collection
from numbers import Integral
from typing import Any, TypeVar

from intlift.errors import InputError

TAPS = 256
OFFSET = 512
STEPS = 2048
BITS = 32
FRACTION_BITS = 32
# A cut sum is no wider for a finer constant.
CUT_FRACTION_BITS = 44
LEVELS = 64
CORE_LEVELS = 6
CHANNEL_LEVELS = 12
PACKET_LEVELS = 16
CORE_PACKET_LEVELS = 6
CHANNELS = 1024
CORE_WIDTH = 16384
CORE_HEIGHT = 65535
CORE_REACH = 63
CORE_MEMORY_BITS = 1 << 30
EXPRESSION_CHARACTERS = 4000
EXPRESSION_DEPTH = 40
NUMBER_BITS = 8192
TEXT_BYTES = 4 << 20
TABLE_BYTES = 64 << 20
SAMPLES = 1 << 28

T = TypeVar("T")


def shown(value: object) -> str:
    """A value as an error message quotes it: cut short, since it may be a whole file."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """`value` as an `int`, or an error that names the argument and its range."""
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {shown(value)}")
    return int(value)


def one_of(name: str, value: T, choices: Collection[T]) -> T:
    """`value`, or an error that names the argument and its choices."""
    if not any(isinstance(value, type(choice)) and value == choice for choice in choices):
        raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {shown(value)}")
    return value
