"""Cores with `control`, `memory` or `dma`, by the model of the plain core inside."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from intlift.kinds.system.kind import coefficient_type, plain_spec
from intlift.verify.models import Item, Model, model_of


class SystemModel(Model):
    @property
    def plain(self) -> Model:
        return model_of(plain_spec(self.spec))

    def coefficients(self, samples: np.ndarray, levels: int | None = None) -> Item:
        return self.plain.coefficients(samples, levels)

    def samples(self, item: Mapping[str, Any]) -> np.ndarray:
        return self.plain.samples(item)

    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        return self.plain.blank_samples(item)

    def restored(self, samples: np.ndarray) -> np.ndarray:
        return self.plain.restored(samples)

    def on_ports(self, item: Mapping[str, Any]) -> Item:
        """The memory has one array, or with `sampling` a list of two that lie one below the other."""
        contents = super().on_ports(item)
        for port in self.spec.ports_for("memory"):
            arrays = [
                self.in_memory(name, item[name]).astype(coefficient_type(self.spec))
                for name in self.plain.names
            ]
            contents[port.name] = arrays if len(arrays) > 1 else arrays[0]
        return contents

    def in_memory(self, name: str, images: Sequence[np.ndarray]) -> np.ndarray:
        """What stands in memory for this coefficient stream of the plain core."""
        parts = dict(zip(self.plain.names, self.spec.parts.values() or [self.spec], strict=True))
        return _bands_apart(images, parts[name].options.vertical_levels)


def _bands_apart(images: Sequence[np.ndarray], vertical_levels: int) -> np.ndarray:
    """The levels' images as one array, with the low band first on each axis."""
    image, *deeper = images
    array = np.concatenate([image[:, ::2], image[:, 1::2]], axis=1)
    if vertical_levels > 0:
        array = np.concatenate([array[::2], array[1::2]])
    if deeper:
        low = _bands_apart(deeper, vertical_levels - 1)
        array[: low.shape[0], : low.shape[1]] = low
    return array
