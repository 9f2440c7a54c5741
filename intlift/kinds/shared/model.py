"""What the one coefficient stream of a shared core carries."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from intlift.scheme.decomposition import Decomposition
from intlift.spec.core import decomposition_of, schedule_of
from intlift.verify.models import Item
from intlift.verify.models.levels import LevelsModel


class SharedModel(LevelsModel):
    """One stream, whose content is the list of the levels' images."""

    def decomposition(self, levels: int | None) -> Decomposition:
        whole, levels = decomposition_of(self.spec), schedule_of(self.spec, levels).levels
        axes = [dataclasses.replace(axis, levels=min(axis.levels, levels)) for axis in whole.axes]
        return dataclasses.replace(whole, axes=axes)

    def item_of(self, images: Sequence[np.ndarray]) -> Item:
        return {self.names[0]: list(images)}

    def images_in(self, item: Mapping[str, Any]) -> list[np.ndarray]:
        return item[self.names[0]]
