"""The pictures of a channel core."""

import numpy as np

from intlift.drawing.canvas import BLUE, ORANGE
from intlift.drawing.maps import Area, Map
from intlift.pictures import Pictures
from intlift.pictures.examples import Example, Names, on_both_streams
from intlift.verify.models import model_of


class ChannelPictures(Pictures):
    # What tells the bands apart on the stream.
    band_tag = "tdest"

    def band_titles(self) -> list[str]:
        levels = self.spec.options.total_levels
        return [f"L{levels}", *(f"H{n}" for n in range(levels, 0, -1))]

    def example(self, names: Names) -> Example:
        spec, channels = self.spec, self.spec.kind.last_axis(self.spec.options)
        length = 8 if channels == 1 else 4

        def named(title: str, shape: tuple[int, ...]) -> np.ndarray:
            return names.of(shape, lambda n, channel: f"c{channel} " * (channels > 1) + f"{title}[{n}]")

        samples = named("x", (length, channels))
        (blank,) = model_of(spec).coefficients(np.zeros_like(samples)).values()
        bands = [named(title, band.shape) for title, band in zip(self.band_titles(), blank, strict=True)]
        title = f"a block of {length} samples" + f" in each of {channels} channels" * (channels > 1)
        return Example(title, on_both_streams(spec, samples, bands))

    def band_maps(self) -> list[Map]:
        levels, tag = self.spec.options.total_levels, self.band_tag
        labels = [f"L{levels}\n{tag} 0", *(f"H{level}\n{tag} {level}" for level in range(levels, 0, -1))]
        areas = [Area(68 * n, 0, 68, 50, label, ORANGE if n else BLUE) for n, label in enumerate(labels)]
        ticks = [(0.0, "0"), *((68.0 * (n + 1), f"1/{2 << levels - n}") for n in range(levels + 1))]
        notes = ["in parts of a channel's sample rate, not to scale"]
        return [Map("The bands by frequency", areas, ticks, notes)]
