"""What a built core's streams carry, by the golden model. It needs no Amaranth.

A stream's *content* is an array: a line, or a frame, with any components or channels on a last axis.
A shared core's coefficient stream has a list of the levels' images. A channel core's has a list of bands,
in the order of `Coefficients.to_list`.
"""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from intlift.arrays import Arrays
from intlift.files.reading import read_bytes
from intlift.scheme.document import parse_json
from intlift.spec.core import CoreSpec, sample_stream_name
from intlift.spec.planes import pixels_of as pixels_of
from intlift.spec.planes import planes_in as planes_in
from intlift.spec.stored import spec_of
from intlift.verify.models import Item as Item
from intlift.verify.models import model_of

# One line, block or frame, or the planes of a frame.
Samples = ArrayLike | Sequence[ArrayLike]


def core_json_path(path: str | os.PathLike[str]) -> Path:
    return Path(path) / "core.json" if os.path.isdir(path) else Path(path)


def load_spec(path: str | os.PathLike[str]) -> CoreSpec:
    """The scheme, options and streams in a `core.json`, or in the folder that holds one."""
    path = core_json_path(path)
    return spec_of(parse_json(read_bytes(path), str(path)), str(path))


def expected(spec: CoreSpec, samples: Samples, *, levels: int | None = None) -> dict[str, Arrays]:
    """What each stream carries for one line, block or frame of original samples, by the stream's name.

    Components or channels are on the last axis. With 4:2:2 or 4:2:0, a frame may also be its three planes.
    `levels` is the value on the port of `runtime_levels`. An inverse core that has dropped bits gives
    what is left of the samples.
    """
    return model_of(spec).on_ports(item_for(spec, checked_pixels(spec, samples), levels))


def item_for(spec: CoreSpec, pixels: np.ndarray, levels: int | None = None) -> Item:
    """The content of each stream of the transform, for samples that need no checking."""
    model = model_of(spec)
    name = sample_stream_name(spec)
    item = model.coefficients(pixels, levels) | {name: pixels}
    if spec.options.inverse:
        item[name] = model.samples(item) if spec.options.clips else model.restored(pixels)
    return item


def checked_pixels(spec: CoreSpec, samples: Any) -> np.ndarray:
    return spec.kind.checked_samples(spec, samples)


def coefficients_for(spec: CoreSpec, pixels: np.ndarray, levels: int | None = None) -> Item:
    return model_of(spec).coefficients(pixels, levels)


def samples_for(spec: CoreSpec, item: Mapping[str, Any]) -> np.ndarray:
    return model_of(spec).samples(item)
