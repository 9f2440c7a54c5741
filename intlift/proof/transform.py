"""A line core's transform as a list of stages, with the range of each stage's values, found here afresh."""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from intlift.proof import definitions
from intlift.proof.bounds import Affine
from intlift.proof.definitions import Line, Number, OutOfView, Step
from intlift.proof.terms import Ranged

# A stage's values, by position.
Row = Callable[[int], Number]


class Stage(NamedTuple):
    """`rule(line, position, row)` reads the stage before. A lifting step changes only its `parity`."""

    name: str
    rule: Callable[[Line, int, Row], Number]
    parity: int | None = None


class Samples(NamedTuple):
    """What is done to the samples before the steps. A core that `clips` is an inverse one for any input."""

    low: int
    high: int
    offset: int = 0
    guard_bits: int = 0
    drop_bits: int = 0
    clips: bool = False


def _lifting(number: int, step: Step, mode: str) -> Stage:
    def rule(line: Line, position: int, row: Row) -> Number:
        operands = [line.read(step, mode, position + offset, row) for offset, _ in step.weights]
        return step.applied(row(position), operands)

    return Stage(f"step {number}", rule, step.parity)


def _pointwise(name: str, function: Callable[[Number], Number]) -> Stage:
    return Stage(name, lambda _, position, row: function(row(position)))


def rows_of(stages: Sequence[Stage], line: Line, first: Row, instead: Any = None) -> list[Row]:
    """`first`, and each stage's row. `instead(stage, position)` may give a value outright."""

    def value(index: int, position: int) -> Number:
        stage = stages[index]
        if stage.parity not in (None, line.parity(position)):
            return rows[index](position)
        given = instead(index + 1, position) if instead else None
        return stage.rule(line, position, rows[index]) if given is None else given

    rows: list[Row] = [
        first,
        *(functools.cache(functools.partial(value, index)) for index in range(len(stages))),
    ]
    return rows


@dataclass(frozen=True)
class Transform:
    """Row 0 holds the variables that the input port's values are made from. Each stage adds a row.

    `ranges[lone][n][parity]` bounds row `n`, for all rows but the last. `source` makes a line of row 0 from
    values within `source_range`. An inverse core rounds `rounded_bits` off its last step's results, and a
    forward core's coefficients lie in `output_range`.
    """

    stages: Sequence[Stage]
    to_port: Stage
    ranges: Mapping[bool, Sequence[Sequence[tuple[int, int]]]]
    source: Sequence[Stage]
    source_range: tuple[int, int]
    rounded_bits: int = 0
    output_range: tuple[int, int] | None = None

    def variable(self, row: int, line: Line, position: int) -> Ranged:
        lone = line.stop - line.first == 1 and not (line.open_start or line.open_end)
        name = f"x[n{{:+d}}] after {self.stages[row - 1].name}" if row else "x[n{:+d}]"
        return Ranged(name, position, *self.ranges[lone][row][line.parity(position)])


def transform_of(
    scheme: Mapping[str, Any], samples: Samples, inverse: bool, port: tuple[int, int]
) -> Transform:
    """`scheme` is the JSON form, and `port` is all that fits a slot of the input."""
    steps = {n: Step.of_json(fields) for n, fields in enumerate(scheme["steps"], 1) if fields["weights"]}
    mode, shift, guard = scheme["mode"], scheme["level_shift"], samples.guard_bits

    def signed(line: Line, position: int, row: Row) -> Number:
        sign = scheme["signs"][line.parity(position)]
        return row(position) * (1 if sign > 0 or line.is_lone(position) else sign)

    def to_sample(value: Number) -> Number:
        value = definitions.rounded(definitions.rounded(value, shift), guard)
        if samples.clips:
            value = definitions.clipped(value, samples.low - samples.offset, samples.high - samples.offset)
        return value + samples.offset

    same, signs = _pointwise("the input", lambda x: x), Stage("the signs", signed)
    forward = [_pointwise("the scaling", lambda x: x - samples.offset << guard + shift)]
    forward += [_lifting(number, step, mode) for number, step in steps.items()]
    limits = samples.low, samples.high
    if not inverse:
        dropping = _pointwise("the rounding", lambda x: definitions.rounded_away(x, samples.drop_bits))
        ranges = _ranges([*forward, signs], limits)
        ends = [
            definitions.rounded_away(end, samples.drop_bits)
            for rows in ranges.values()
            for band in rows[-1]
            for end in band
        ]
        return Transform([*forward, signs, dropping], same, ranges, [], limits, 0, (min(ends), max(ends)))
    backward = [_lifting(n, replace(step, sign=-step.sign), mode) for n, step in reversed(steps.items())]
    backward = [stage._replace(name=f"the inverse of {stage.name}") for stage in backward]
    ending = _pointwise("the rounding", to_sample)
    if samples.clips:
        stages = [_pointwise("the scaling", lambda x: x << samples.drop_bits), signs, *backward]
        return Transform([*stages, ending], same, _ranges(stages, port), [], port, guard + shift)
    # Each step's inverse takes off what the step added, so the forward transform's values come back.
    ranges = {lone: rows[:0:-1] for lone, rows in _ranges(forward, limits).items()}
    return Transform([*backward, ending], signs, ranges, forward, limits, guard + shift)


def _ranges(stages: Sequence[Stage], limits: tuple[int, int]) -> dict[bool, list[list[tuple[int, int]]]]:
    """Over every position of every line, by taking each different surrounding of a sample once."""
    found: dict[bool, dict[tuple[int, int], tuple[int, int]]] = {False: {}, True: {}}

    def include(line: Line) -> None:
        rows: list[Row] = rows_of([_merging(stage) for stage in stages], line, Affine.samples(*limits))
        ranges = found[line.stop == 1]
        for index, row in enumerate(rows):
            for position in range(line.stop):
                low, high = row(position).limits()
                known = ranges.get((index, position % 2), (0, 0))
                ranges[index, position % 2] = min(low, known[0]), max(high, known[1])

    # A longer line only repeats the middle of a shorter one of the same parity.
    for length in range(1, _span(stages) + 4):
        include(Line(0, length))
    return {
        lone: [[ranges.get((index, parity), (0, 0)) for parity in (0, 1)] for index in range(len(stages) + 1)]
        for lone, ranges in found.items()
    }


def _merging(stage: Stage) -> Stage:
    return stage._replace(rule=lambda line, position, row: stage.rule(line, position, row).merged())


def _span(stages: Sequence[Stage]) -> int:
    """A length from which on no value depends on both ends of its line."""
    length = 2
    while not all(_sees_one_end(stages, n) for n in (length, length + 1)):
        length += 2
    return length


def _sees_one_end(stages: Sequence[Stage], length: int) -> bool:
    lines = Line(0, length, open_start=True), Line(0, length, open_end=True), Line(0, length, True, True)
    views = [rows_of(stages, line, lambda _: 0)[-1] for line in lines]

    def is_seen(view: Row, position: int) -> bool:
        try:
            view(position)
        except OutOfView:
            return False
        return True

    # Two neighbours that see no end at all part those that see the start from those that see the end.
    inside = any(is_seen(views[2], p) and is_seen(views[2], p + 1) for p in range(length - 1))
    return inside and all(is_seen(views[0], p) or is_seen(views[1], p) for p in range(length))
