"""The pictures of a line core."""

from intlift.drawing.canvas import BLUE, ORANGE
from intlift.drawing.maps import Area, Map
from intlift.pictures import Pictures
from intlift.pictures.examples import Example, Names, on_both_streams


class LinePictures(Pictures):
    def example(self, names: Names) -> Example:
        shape = (4 * self.spec.options.samples_per_clock + 1,)
        samples, coefficients = names.of(shape, lambda n: f"x[{n}]"), names.of(shape, _coefficient_at)
        return Example(f"a line of {shape[0]} samples", on_both_streams(self.spec, samples, coefficients))

    def band_maps(self) -> list[Map]:
        areas = [Area(56 * n, 0, 56, 36, _coefficient_at(n), ORANGE if n % 2 else BLUE) for n in range(9)]
        ticks = [(56 * n + 28.0, str(n)) for n in range(9)]
        return [Map("The low and the high band, by their positions in a line", areas, ticks)]


def _coefficient_at(position: int) -> str:
    return f"{'LH'[position % 2]}[{position // 2}]"
