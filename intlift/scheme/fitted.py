"""Fitted edges: a step's own rule for what it reads past each end of a line."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from intlift import limits
from intlift.errors import InputError

MOST_EDGE_SAMPLES = 8
_LONGEST_SHIFT = 8
_LARGEST_WEIGHT = 1 << 14


class Edge(NamedTuple):
    """Every position past the end reads `sum(weights[k] * s[k]) >> shift`.

    `s` is the source band, counted from that end. Its farthest sample stands in for any that it lacks.
    The weights add up to `2**shift`, so a flat line stays flat.
    """

    weights: tuple[int, ...]
    shift: int = 0

    def __str__(self) -> str:
        return f"({', '.join(map(str, self.weights))})" + (f" >> {self.shift}" if self.shift else "")


NEAREST = Edge((1,))


def checked_edge(value: Any) -> Edge | None:
    """An `Edge` from itself, a pair or its JSON form. None stands for the nearest sample."""
    if value is None:
        return None
    try:
        weights, shift = Edge(**value) if isinstance(value, Mapping) else value
        weights = list(weights)
    except (TypeError, ValueError):
        raise InputError(f"a fitted edge is its weights and a shift, not {limits.shown(value)}") from None
    shift = limits.whole_number("a fitted edge's shift", shift, 0, _LONGEST_SHIFT)
    weights = [
        limits.whole_number("a fitted edge's weight", weight, -_LARGEST_WEIGHT, _LARGEST_WEIGHT)
        for weight in weights
    ]
    if len(weights) > MOST_EDGE_SAMPLES or sum(weights) != 1 << shift:
        raise InputError(
            f"a fitted edge has at most {MOST_EDGE_SAMPLES} weights, which add up to 2**shift; "
            f"not {limits.shown(tuple(weights))} with a shift of {shift}"
        )
    while not weights[-1]:
        weights.pop()
    while shift and not any(weight % 2 for weight in weights):
        weights, shift = [weight // 2 for weight in weights], shift - 1
    edge = Edge(tuple(weights), shift)
    return None if edge == NEAREST else edge


def edges_of(step: Any) -> dict[str, Edge]:
    """The edges that a real or an integer step has, by their fields' names."""
    return {name: edge for name, edge in (("start", step.start), ("end", step.end)) if edge}


def edge_fields(step: Any) -> dict[str, Any]:
    """Their JSON form."""
    return {name: {"weights": list(e.weights), "shift": e.shift} for name, e in edges_of(step).items()}


def format_edges(step: Any) -> str:
    return "".join(f", {name} {edge}" for name, edge in edges_of(step).items())
