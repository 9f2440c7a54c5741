"""Channel cores, whose content is a list of bands in the order of `Coefficients.to_list`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from intlift.verify.models import Item
from intlift.verify.models.levels import LevelsModel


class BandsModel(LevelsModel):
    def item_of(self, images: Sequence[np.ndarray]) -> Item:
        return {self.names[0]: [images[-1][::2], *(image[1::2] for image in images[::-1])]}

    def images_in(self, item: Mapping[str, Any]) -> list[np.ndarray]:
        return images_of_bands(item[self.names[0]])

    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        bands = item[self.names[0]]
        return np.zeros((sum(map(len, bands)), *bands[0].shape[1:]), int)


def images_of_bands(bands: Sequence[np.ndarray]) -> list[np.ndarray]:
    low, images = bands[0], list[np.ndarray]()
    for high in bands[1:]:
        image = np.zeros((len(low) + len(high), *low.shape[1:]), np.int64)
        image[::2] = low
        image[1::2] = high
        images.insert(0, image)
        low = np.zeros_like(image)
    return images
