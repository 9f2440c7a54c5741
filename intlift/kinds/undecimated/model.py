"""Undecimated cores, whose content is a list of equally long bands."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from intlift.kinds.channel.kind import by_dest
from intlift.spec.core import decomposition_of
from intlift.transform.stacked import Stacked
from intlift.verify.models import Item, Model, refuse_levels


class UndecimatedModel(Model):
    def coefficients(self, samples: np.ndarray, levels: int | None = None) -> Item:
        refuse_levels(levels)
        low, *highs = Stacked.of(samples, decomposition_of(self.spec), [0]).bands.astype(np.int64)
        return {self.names[0]: [low, *highs[::-1]]}

    def samples(self, item: Mapping[str, Any]) -> np.ndarray:
        bands = np.stack(by_dest(item[self.names[0]]))
        stacked = Stacked(bands, decomposition_of(self.spec), (0,), np.dtype(np.int64))
        return stacked.samples().clip(*self.spec.options.samples)

    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        return np.zeros_like(item[self.names[0]][0])
