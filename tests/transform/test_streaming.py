import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import InputError, StreamingIlwt, StreamingLwt
from tests.helpers import STREAMING_MODES, examples, integer_schemes, tuned_schemes


@examples(120)
@given(integer_schemes(most_steps=3), st.integers(1, 3), st.lists(st.integers(0, 40), min_size=1, max_size=8))
def test_pieces_equal_lwt_on_the_whole(scheme, level, sizes):
    x = np.random.default_rng(0).integers(-9, 9, (sum(sizes) + 1, 2))
    stream = StreamingLwt(scheme, level)
    for _ in range(2):
        parts = [stream.push(piece) for piece in np.split(x, np.cumsum(sizes))]
        bands = [np.concatenate(band).tolist() for band in zip(*parts, stream.finish(), strict=True)]
        assert bands == [band.tolist() for band in intlift.lwt(x, scheme, level, axes=0).to_list()]


def test_an_endless_stream_keeps_little_and_lags_little(rng):
    stream, given_out = StreamingLwt(intlift.factor("db4"), 3), 0
    for _ in range(200):
        given_out += sum(map(len, stream.push(rng.normal(size=50))))
    assert 10000 - 70 < given_out < 10000 and sum(map(len, stream._held)) < 70


def test_what_cannot_stream():
    with pytest.raises(InputError, match="cannot stream"):
        StreamingLwt("db2", mode="periodization")
    stream = StreamingLwt("db2")
    stream.push([[1, 2]])
    with pytest.raises(InputError, match="shape"):
        stream.push([1, 2])


def cut_anywhere(bands, count, rng):
    """`count` lists of bands. Each band is cut by itself, so any may run ahead of the others."""
    return zip(
        *(np.split(band, np.sort(rng.integers(0, len(band) + 1, count - 1))) for band in bands), strict=True
    )


@examples(150)
@given(
    integer_schemes(most_steps=3) | tuned_schemes(),
    st.integers(1, 3),
    st.integers(1, 9) | st.integers(10, 150),
    st.sampled_from([1, 3, 40]),
)
def test_changed_pieces_equal_ilwt_on_the_whole(scheme, level, length, count):
    rng = np.random.default_rng(length)
    changed = intlift.Coefficients.from_array(rng.integers(-99, 99, (length, 2)), scheme, level, axes=0)
    stream = StreamingIlwt(scheme, level)
    for _ in range(2):
        parts = [stream.push(bands) for bands in cut_anywhere(changed.to_list(), count, rng)]
        assert np.concatenate([*parts, stream.finish()]).tolist() == intlift.ilwt(changed).tolist()


@pytest.mark.parametrize("mode", STREAMING_MODES)
def test_real_samples_come_back_one_by_one(mode, rng):
    scheme, x = intlift.factor("sym4"), rng.normal(size=77)
    there, back = StreamingLwt(scheme, 2, mode=mode), StreamingIlwt(scheme, 2, mode=mode)
    parts = [back.push(there.push([sample])) for sample in x] + [back.push(there.finish()), back.finish()]
    assert np.allclose(np.concatenate(parts), x)


def test_an_endless_denoiser_equals_that_of_pywavelets_and_keeps_little(rng):
    scheme, x = intlift.factor("db4"), rng.normal(size=4000)
    there, back = StreamingLwt(scheme, 3), StreamingIlwt(scheme, 3)

    def shrunk(bands):
        return [bands[0], *(pywt.threshold(band, 1, "soft") for band in bands[1:])]

    got = np.concatenate([back.push(shrunk(there.push(piece))) for piece in np.split(x, 80)])
    wanted = pywt.waverec(shrunk(pywt.wavedec(x, "db4", "periodization", 3)), "db4", "periodization")
    assert len(got) > 3850 and np.allclose(got[100:], wanted[100 : len(got)])
    assert sum(len(held.low) + len(held.high) for held in back._held) < 150


def test_the_inverse_refuses_what_it_cannot_undo_and_stays_whole():
    with pytest.raises(InputError, match="cannot stream"):
        StreamingIlwt("db2", mode="periodization")
    stream = StreamingIlwt("5/3", 2)
    with pytest.raises(InputError, match="no signal"):
        stream.finish()
    x = np.arange(14).reshape(7, 2) ** 2
    low, high2, high1 = intlift.lwt(x, "5/3", 2, axes=0).to_list()
    assert not stream.push([[], [], []]).size
    first = stream.push([low * (1 + 2e-16), high2, []])
    for bands, cause in [
        ([low, high2], "3 bands"),
        (None, "3 bands"),
        ([[], [], [1, 2]], "shape"),
        ([[], [], high1 + 0.5], "whole numbers"),
    ]:
        with pytest.raises(InputError, match=cause):
            stream.push(bands)
    with pytest.raises(InputError, match="level 1 has too few"):
        stream.finish()
    assert np.array_equal(np.concatenate([first, stream.push([[], [], high1]), stream.finish()]), x)
