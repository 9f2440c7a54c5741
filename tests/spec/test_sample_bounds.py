import numpy as np
import pytest

from intlift import InputError
from intlift.verify import Stream


@pytest.mark.parametrize(("is_signed", "least", "most"), [(True, -128, 127), (False, 0, 255)])
def test_a_stream_takes_its_whole_range_and_no_more(is_signed, least, most):
    stream = Stream("in", 2, 8, is_signed)
    assert np.array_equal(stream.unpack(stream.pack([least, most])), [[least, most]])
    for samples in ([least - 1, most], [least, most + 1]):
        with pytest.raises(InputError, match=f"takes {least} to {most}"):
            stream.pack(samples)
