"""Which beat of a stream carries which value of its content."""

from collections.abc import Callable
from typing import Any

import numpy as np

from intlift.spec.streams import Beats


def content_in(beats_of: Callable[[Any], Beats], values: np.ndarray, like: Any) -> Any:
    """The inverse of `beats_of`, in the shape of `like`, from the slots in use. What none carries is 0."""
    arrays = like if isinstance(like, list) else [like]
    ends = np.cumsum([array.size for array in arrays])

    def shaped(flat: np.ndarray) -> Any:
        parts = [p.reshape(a.shape) for p, a in zip(np.split(flat, ends[:-1]), arrays, strict=True)]
        return parts if isinstance(like, list) else parts[0]

    places = beats_of(shaped(np.arange(ends[-1])))
    flat = np.zeros(ends[-1], np.int64)
    flat[places.data[places.keep]] = values
    return shaped(flat)


def size_of(content: Any) -> int:
    return sum(array.size for array in content) if isinstance(content, list) else content.size
