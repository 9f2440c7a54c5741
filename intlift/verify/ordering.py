"""Which beat of a stream carries which value of its content."""

from typing import Any

import numpy as np

from intlift.spec.core import CoreSpec
from intlift.spec.streams import Beats, Stream, raster_beats


def beats_on(spec: CoreSpec | None, name: str, stream: Stream, content: Any) -> Beats:
    """`spec` is None for a design that is not one of the cores. Its streams go row by row."""
    if spec is None:
        return raster_beats(stream, content)
    return spec.kind.beats(spec, spec.ports[name], content)


def content_in(spec: CoreSpec | None, name: str, stream: Stream, values: np.ndarray, like: Any) -> Any:
    """The inverse of `beats_on`: content in the shape of `like`, from the values of the slots in use."""
    arrays = like if isinstance(like, list) else [like]
    ends = np.cumsum([array.size for array in arrays])

    def shaped(flat: np.ndarray) -> Any:
        parts = [p.reshape(a.shape) for p, a in zip(np.split(flat, ends[:-1]), arrays, strict=True)]
        return parts if isinstance(like, list) else parts[0]

    places = beats_on(spec, name, stream, shaped(np.arange(ends[-1])))
    flat = np.empty(ends[-1], np.int64)
    flat[places.data[places.keep]] = values
    return shaped(flat)


def size_of(content: Any) -> int:
    return sum(array.size for array in content) if isinstance(content, list) else content.size
