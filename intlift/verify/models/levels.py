"""Line and image cores, whose streams carry each level's coefficients in place."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from intlift.scheme.decomposition import Decomposition
from intlift.spec.core import decomposition_of, sample_stream_name
from intlift.transform.level_images import from_level_images, level_images
from intlift.verify.models import Item, Model, refuse_levels


class LevelsModel(Model):
    """A stream for each level."""

    def coefficients(self, samples: np.ndarray, levels: int | None = None) -> Item:
        options = self.spec.options
        if options.colour:
            samples = samples[..., [options.colour_order.index(letter) for letter in "rgb"]]
        whole = self.decomposition(levels)
        if options.pad:
            spare = [
                -length % (1 << axis.levels) for length, axis in zip(samples.shape, whole.axes, strict=False)
            ]
            samples = np.pad(samples, [(0, count) for count in [*spare, 0][: samples.ndim]], "edge")
        return self.item_of(level_images(samples, whole))

    def samples(self, item: Mapping[str, Any]) -> np.ndarray:
        options, images = self.spec.options, self.images_in(item)
        levels = None if len(images) == options.total_levels else len(images)
        samples = from_level_images(images, self.decomposition(levels))
        if options.colour:
            samples = samples[..., ["rgb".index(letter) for letter in options.colour_order]]
        if options.pad:
            rows, columns = self.blank_samples(item).shape[:2]
            samples = samples[:rows, :columns]
        return samples.clip(*options.samples)

    def blank_samples(self, item: Mapping[str, Any]) -> np.ndarray:
        """Padded coefficients do not show the picture's size, so any samples in the item give it."""
        name = sample_stream_name(self.spec)
        return np.zeros_like(
            item[name] if self.spec.options.pad and name in item else self.images_in(item)[0]
        )

    def decomposition(self, levels: int | None) -> Decomposition:
        refuse_levels(levels)
        return decomposition_of(self.spec)

    def item_of(self, images: Sequence[np.ndarray]) -> Item:
        return dict(zip(self.names, images, strict=True))

    def images_in(self, item: Mapping[str, Any]) -> list[np.ndarray]:
        return [item[name] for name in self.names]
