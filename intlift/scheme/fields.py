"""The JSON form of a scheme, for editors and type checkers."""

from typing import Literal, NotRequired, TypedDict


class EdgeFields(TypedDict):
    weights: list[int]
    shift: int


class _AnyStepFields(TypedDict):
    target: str
    start: NotRequired[EdgeFields]
    end: NotRequired[EdgeFields]


class StepFields(_AnyStepFields):
    taps: dict[str, float | str]


class SharedFields(TypedDict):
    factors: dict[str, int]
    weight: int


class IntegerStepFields(_AnyStepFields):
    weights: dict[str, int]
    shift: int
    bias: int
    sign: int
    cut: NotRequired[int]
    shared: NotRequired[list[SharedFields]]


class _AnySchemeFields(TypedDict):
    format: int
    mode: str
    axis_order: str
    double_lone_odd: bool


class SchemeFields(_AnySchemeFields):
    kind: Literal["real"]
    steps: list[StepFields]
    scale: list[float | str]


class IntegerSchemeFields(_AnySchemeFields):
    kind: Literal["integer"]
    steps: list[IntegerStepFields]
    signs: list[int]
    gains: list[float]
    level_shift: int
