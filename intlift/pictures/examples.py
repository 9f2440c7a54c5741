"""A small line, block or frame, with a name in place of each value."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from intlift.spec.core import CoreSpec


class Example(NamedTuple):
    """The `contents` of some streams, by their names."""

    title: str
    contents: dict[str, Any]


class Names(list[str]):
    """The values of an example are places in this list, and 0 is no value."""

    def of(self, shape: tuple[int, ...], name: Callable[..., str]) -> np.ndarray:
        """An array whose every element stands for the `name` of its index."""
        first = len(self)
        self.extend(name(*index) for index in np.ndindex(shape))
        return np.arange(first, len(self)).reshape(shape)


def on_both_streams(spec: CoreSpec, samples: Any, coefficients: Any) -> dict[str, Any]:
    return {port.name: samples if port.role == "samples" else coefficients for port in spec.ports.values()}
