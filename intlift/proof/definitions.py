"""What a core must compute, written from the manual for any kind of number: plain, symbolic or bounded."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from intlift.proof.integers import Integer

# Anything with +, -, * by an int, << and >>.
Number = Any
_NODES = {"clamp": 1, "fitted": 1, "linear": 2, "quadratic": 3, "cubic": 4}


class Edge(NamedTuple):
    weights: tuple[int, ...]
    shift: int

    def stand_in(self, nearest: Sequence[Number]) -> Number:
        return sum(x * w for x, w in zip(nearest, self.weights, strict=True) if w) >> self.shift


@dataclass(frozen=True)
class Step:
    """`parity` is the target's, and `weights` are pairs of an offset and a weight."""

    parity: int
    weights: tuple[tuple[int, int], ...]
    shift: int = 0
    bias: int = 0
    sign: int = 1
    cut: int = 0
    start: Edge | None = None
    end: Edge | None = None
    shared: tuple[tuple[tuple[tuple[int, int], ...], int], ...] = ()

    @classmethod
    def of_json(cls, fields: Mapping[str, Any]) -> "Step":
        start, end = (
            Edge(tuple(fields[side]["weights"]), fields[side]["shift"]) if side in fields else None
            for side in ("start", "end")
        )
        weights = tuple(sorted((int(offset), weight) for offset, weight in fields["weights"].items()))
        shift, bias, sign = (fields[name] for name in ("shift", "bias", "sign"))
        shared = tuple(
            (tuple((int(offset), factor) for offset, factor in each["factors"].items()), each["weight"])
            for each in fields.get("shared", ())
        )
        return cls(
            int(fields["target"] == "odd"),
            weights,
            shift,
            bias,
            sign,
            fields.get("cut", 0),
            start,
            end,
            shared,
        )

    def applied(self, target: Number, operands: Sequence[Number]) -> Number:
        """`operands` are in the order of the weights."""
        samples = {offset: operand for (offset, _), operand in zip(self.weights, operands, strict=True)}
        alike: dict[int, Number] = {}
        for offset, weight in self.weights:
            weight -= sum(dict(factors).get(offset, 0) * times for factors, times in self.shared)
            alike[weight] = alike.get(weight, 0) + samples[offset]
        sums = [(times, sum(samples[offset] * f for offset, f in factors)) for factors, times in self.shared]
        sums += alike.items()
        if self.cut:
            terms = [((x << place) >> self.cut) * sign for w, x in sums for place, sign in _digits(w)]
        else:
            terms = [x * weight for weight, x in sums]
        return target + ((sum(terms) + (self.bias >> self.cut)) >> self.shift - self.cut) * self.sign


def _digits(weight: int) -> Iterator[tuple[int, int]]:
    """The places and signs of the non-adjacent form: where the bits of 3w and of w differ."""
    for place in range(weight.bit_length() + 1):
        if sign := (3 * weight >> place + 1 & 1) - (weight >> place + 1 & 1):
            yield place, sign


class OutOfView(Exception):
    """A definition needs to know more of the line than a `Line` says."""


class Line(NamedTuple):
    """Samples exist from `first`, which is even, up to `stop`. Where the line is open, more may."""

    first: int
    stop: int
    open_start: bool = False
    open_end: bool = False

    def has(self, position: int) -> bool:
        if (position < self.first and self.open_start) or (position >= self.stop and self.open_end):
            raise OutOfView
        return self.first <= position < self.stop

    def parity(self, position: int) -> int:
        return (position - self.first) % 2

    def is_lone(self, position: int) -> bool:
        return not (self.has(position - 1) or self.has(position + 1))

    def read(self, step: Step, mode: str, position: int, sample: Callable[[int], Number]) -> Number:
        """What the step reads at a position, which may lie past an end."""
        if self.has(position):
            return sample(position)
        at_start = position < self.first
        end, inward = (self.first, 1) if at_start else (self.stop - 1, -1)
        if mode == "zero" or self.is_lone(end):
            return 0
        if mode == "reflect":
            return self.read(step, mode, 2 * end - position, sample)
        edge = (step.start if at_start else step.end) if mode == "fitted" else None
        count = len(edge.weights) if edge else _NODES[mode]
        nearest = end + inward * ((position - end) % 2)
        nodes = [node for n in range(count) if self.has(node := nearest + 2 * inward * n)]
        if edge:
            return edge.stand_in([sample(nodes[min(n, len(nodes) - 1)]) for n in range(count)])
        return sum(
            sample(node)
            * (
                math.prod(position - k for k in nodes if k != node)
                // math.prod(node - k for k in nodes if k != node)
            )
            for node in nodes
        )


def _if_below(value: Number, limit: int, then: Number, otherwise: Number) -> Number:
    if isinstance(value, Integer):
        return value.if_below(limit, then, otherwise)
    return then if value < limit else otherwise


def rounded(value: Number, bits: int) -> Number:
    """Over `2**bits`, to the nearest, with halves going up."""
    return value + (1 << bits >> 1) >> bits


def rounded_away(value: Number, bits: int) -> Number:
    """Over `2**bits`, to the nearest, with halves going away from zero."""
    return _if_below(value, 0, rounded(value * -1, bits) * -1, rounded(value, bits)) if bits else value


def clipped(value: Number, low: int, high: int) -> Number:
    return _if_below(value, low, low, _if_below(value, high, value, high))


class Colour(NamedTuple):
    """`order` is that of a pixel's components. The ICT has `weights` and a `shift`, for one direction."""

    name: str
    order: str
    weights: Sequence[Sequence[int]] = ()
    shift: int = 0

    def mixed(self, values: Sequence[Number]) -> list[Number]:
        totals = [sum(x * w for x, w in zip(values, row, strict=True) if w) for row in self.weights]
        return [rounded(total, self.shift) for total in totals]

    def from_pixel(self, *pixel: Number) -> list[Number]:
        red, green, blue = (pixel[self.order.index(letter)] for letter in "rgb")
        if self.name == "rct":
            return [red + green * 2 + blue >> 2, blue - green, red - green]
        if self.name == "ycocg":
            between = blue + (red - blue >> 1)
            return [between + (green - between >> 1), red - blue, green - between]
        return self.mixed([red, green, blue])

    def to_pixel(self, luma: Number, first: Number, second: Number) -> list[Number]:
        if self.name == "rct":
            green = luma - (first + second >> 2)
            rgb = [second + green, green, first + green]
        elif self.name == "ycocg":
            between = luma - (second >> 1)
            blue = between - (first >> 1)
            rgb = [blue + first, second + between, blue]
        else:
            rgb = self.mixed([luma, first, second])
        return [rgb["rgb".index(letter)] for letter in self.order]
