"""The streaming C model of a channel core, compiled with every warning and with UBSan."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import intlift
from intlift import Coefficients
from intlift.flow.c_model import c_model
from intlift.spec.core import coefficient_stream_names, decomposition_of
from intlift.spec.request import requested_spec
from intlift.transform.packets import packets_from_array
from intlift.transform.stacked import Stacked
from tests.helpers import examples, integer_schemes, tuned_like, tuned_schemes

pytestmark = pytest.mark.needs("gcc")
FLAGS = "-std=c99 -Wall -Wextra -pedantic -Werror -fsanitize=undefined,bounds-strict -fno-sanitize-recover"
END = (-9, 0, 0)
BAD_ARGUMENT, OUT_OF_ORDER, OVERFLOW = 1, 2, 3
LENGTHS = [*range(1, 20), 31, 32, 33, 46, 47, 301, 302, 303, 304]


def spec_of(wavelet, **options):
    return requested_spec(wavelet, {"bits": 10, "channels": 2, "levels": 3} | options)


def run(spec, blocks):
    """For each block of (channel, band, value): what the sink got, and the status at its end."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in c_model(spec, "m").items():
            Path(folder, name).write_text(text)
        sources = [Path(__file__).with_name("stream_driver.c"), "m_model.c"]
        direction = f"-DINVERSE={spec.options.inverse:d}"
        subprocess.run(["gcc", *FLAGS.split(), direction, "-I.", *sources], cwd=folder, check=True)
        lines = "".join("{} {} {}\n".format(*row) for block in blocks for row in [*block, END])
        said = subprocess.check_output([Path(folder, "a.out")], input=lines, text=True)
    rows = np.array(said.split(), np.int64).reshape(-1, 3)
    parts = np.split(rows, np.flatnonzero(rows[:, 0] == END[0]) + 1)[:-1]
    return [(part[:-1], part[-1, 1]) for part in parts]


def sorted_out(rows, band):
    return np.column_stack([rows[(rows[:, 0] == channel) & (rows[:, 1] == band), 2] for channel in (0, 1)])


def golden(spec, samples):
    """The bands by their number."""
    whole = decomposition_of(spec)
    if spec.options.undecimated:
        return list(Stacked.of(samples, whole, 0).bands)
    settings = {name: whole.settings[name] for name in ("offset", "guard_bits", "drop_bits")}
    if spec.options.packets:
        return intlift.lwpt(samples, spec.scheme, whole.levels, 0, **settings).to_list()
    low, *highs = intlift.lwt(samples, spec.scheme, whole.levels, axes=0, **settings).to_list()
    return [low, *highs[::-1]]


def golden_inverse(spec, bands):
    whole, wide = decomposition_of(spec), np.dtype(np.int64)
    if spec.options.undecimated:
        return Stacked(np.stack(bands), whole, (0,), wide).samples()
    if spec.options.packets:
        return intlift.ilwpt(packets_from_array(np.concatenate(bands), whole, 0, wide))
    array = np.concatenate([bands[0], *bands[:0:-1]])
    return intlift.ilwt(Coefficients.from_array(array, spec.scheme, whole.levels, axes=0, **whole.settings))


def in_the_order_of_a_core(spec, bands):
    if spec.options.undecimated:
        return [
            (c, b, band[n, c]) for n in range(len(bands[0])) for c in (0, 1) for b, band in enumerate(bands)
        ]
    beats = spec.kind.band_beats(spec, bands if spec.options.packets else [bands[0], *bands[:0:-1]])
    return np.column_stack([beats.id, beats.dest, beats.data[:, 0]])


def extreme(rng, values, shape):
    return np.where(rng.random(shape) < 0.8, rng.choice(values, shape), rng.integers(*values, shape))


def check_both_ways(wavelet, lossy, **options):
    rng = np.random.default_rng(0)
    there = spec_of(wavelet, **options)
    blocks = [extreme(rng, there.options.samples, (length, 2)) for length in LENGTHS]
    given_out = run(there, [[(c, 0, x) for row in block for c, x in enumerate(row)] for block in blocks])
    wanted = [golden(there, block) for block in blocks]
    for (rows, status), bands in zip(given_out, wanted, strict=True):
        assert status == 0 and len(rows) == sum(band.size for band in bands)
        assert [sorted_out(rows, n).tolist() for n in range(len(bands))] == [band.tolist() for band in bands]

    back = spec_of(wavelet, inverse=True, lossy=lossy, **options)
    inputs = [np.array(in_the_order_of_a_core(there, bands)) for bands in wanted]
    inputs += [rows for rows, _ in given_out]
    if lossy:
        port = back.streams[coefficient_stream_names(back)[0]]
        least = -(1 << port.value_bits - 1) * port.signed
        for rows in inputs:
            rows[:, 2] = extreme(rng, (least, least + (1 << port.value_bits) - 1), len(rows))
            rows[:, 2] >>= rng.choice([0, 7])
    for (rows, status), coefficients in zip(run(back, inputs), inputs, strict=True):
        samples = golden_inverse(back, [sorted_out(coefficients, n) for n in range(len(wanted[0]))])
        assert status == 0 and sorted_out(rows, 0).tolist() == samples.clip(*back.options.samples).tolist()


@pytest.mark.parametrize(
    ("wavelet", "lossy", "options"),
    [
        ("5/3", False, {"bits": 4}),
        ("vc2_dd137", True, {"signed": False, "dc_shift": True, "guard_bits": 2, "drop_bits": 1}),
        (tuned_like("db2", 24), True, {"bits": 24}),
        ("db2", False, {"packets": True, "mode": "linear"}),
        ("bior2.4", True, {"undecimated": True}),
    ],
)
def test_both_ways_equal_the_golden_model(wavelet, lossy, options):
    check_both_ways(wavelet, lossy, **options)


@pytest.mark.slow
@settings(examples(15), suppress_health_check=list(HealthCheck))
@given(
    integer_schemes(most_steps=3) | tuned_schemes(most_steps=3),
    st.booleans(),
    st.sampled_from([{}, {"packets": True}, {"undecimated": True}]),
    st.integers(1, 3),
)
def test_any_scheme_equals_the_golden_model(scheme, lossy, kind, levels):
    try:
        spec_of(scheme, inverse=True, lossy=lossy, levels=levels, bits=6, **kind)
    except intlift.InputError:
        return
    check_both_ways(scheme, lossy, levels=levels, bits=6, **kind)


@pytest.mark.slow
def test_sums_that_are_wider_than_64_bits():
    check_both_ways("db4", True, bits=24, frac_bits=26, levels=6, mode="reflect")


@pytest.mark.parametrize(
    ("bits", "word", "total"), [(4, 8, 16), (13, 16, 16), (14, 16, 32), (24, 32, 32), (32, 64, 64)]
)
def test_the_types_are_the_narrowest_that_do(bits, word, total):
    files = c_model(spec_of("5/3", bits=bits), "m")
    assert f"typedef int{word}_t m_word;" in files["m_model.h"]
    stream = files["m_model.c"].partition("/* The stream.")[2]
    assert f"typedef int{total}_t Sum;" in stream and ("int64" in stream) == (total == 64)


def test_the_bands_that_wait_are_as_narrow_as_their_port():
    header = c_model(spec_of("5/3", bits=13, inverse=True, lossy=True), "m")["m_model.h"]
    assert "typedef int32_t m_word;" in header and "int16_t highs[" in header


def test_bad_input_is_reported_and_gives_nothing_more():
    fine = [(0, 0, 1)] * 30
    results = run(spec_of("5/3"), [[(2, 0, 0), *fine], [(-1, 0, 0), *fine], [(0, 0, 512), *fine], fine, []])
    assert [(len(rows), status) for rows, status in results] == [*[(0, BAD_ARGUMENT)] * 3, (30, 0), (0, 0)]

    blocks = [[(0, 4, 0)], [(0, 1, 0)] * 200, [(0, 1, 0)], [(0, 0, 0)] * 2, [(0, 0, 600)], [(0, 0, 7)]]
    statuses = [status for _, status in run(spec_of("5/3", inverse=True), blocks)]
    assert statuses == [BAD_ARGUMENT, OUT_OF_ORDER, OUT_OF_ORDER, OUT_OF_ORDER, OVERFLOW, 0]
