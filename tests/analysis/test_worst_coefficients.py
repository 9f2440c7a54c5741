import numpy as np
import pytest

from intlift.analysis.worst_coefficients import UndoneStep, room_for_the_weights, worst_signs
from intlift.spec.core import decomposition_of
from intlift.spec.request import requested_spec
from intlift.transform.level_images import from_level_images


@pytest.mark.parametrize(
    ("name", "options"), [("db2", {"levels": 3}), ("5/3", {"max_width": 64, "levels": (1, 2)})]
)
def test_no_coefficients_make_an_output_sample_greater(name, options):
    """The greatest value is the sum of the sizes of the responses to each coefficient."""
    whole, scale = decomposition_of(requested_spec(name, {"bits": 8, **options})), 1 << 24
    sides = room_for_the_weights(whole)
    signs = worst_signs(whole, sides, UndoneStep(1, whole.passes(1)[0], 0, 0))
    samples = from_level_images([scale * image for image in signs], whole)
    place = np.unravel_index(samples.argmax(), samples.shape)
    total = 0
    for level, image in enumerate(signs):
        for index in np.ndindex(image.shape):
            impulse = [np.zeros_like(other) for other in signs]
            impulse[level][index] = scale
            total += abs(from_level_images(impulse, whole)[place])
    assert total > 1.5 * scale and samples[place] == pytest.approx(total, rel=1e-5)
