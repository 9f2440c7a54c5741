"""The ranges of an inverse transform on any coefficients, and the sums that outgrow 64 bits in it."""

import ctypes
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import Coefficients, IntegerScheme, IntegerStep, verify
from intlift.flow.c_model import c_model
from intlift.integer.lossy import lossy_ranges, undoing
from intlift.integer.ranges import Range
from intlift.rtl import Forward1D, Inverse1D
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.spec.core import has_wide_sums
from tests.helpers import examples, integer_schemes, lifted_in_place, tuned_schemes

PORT = Range.of_samples(12, True)
# Its forward core's sums have 63 bits, which is the most that may be.
WIDE = IntegerScheme(
    [
        IntegerStep("odd", {-1: 3 << 27 | 5, 1: -(1 << 28) - 3}, shift=29, bias=77, sign=-1),
        IntegerStep("even", {-1: 5 << 26 | 1, 1: 3 << 26 | 1}, shift=29, bias=1 << 28),
    ]
)


def undone(in_place, scheme, levels, record=lambda level, step, value: None):
    line = [int(value) for value in in_place]
    for level in reversed(range(levels)):
        band = line[:: 1 << level]
        band = [value * scheme.signs[n % 2] for n, value in enumerate(band)] if len(band) > 1 else band
        line[:: 1 << level] = lifted_in_place(band, undoing(scheme), lambda *s, at=level: record(at, *s))
    return line


def worst_coefficients(scheme, levels, length):
    """For each sample, the coefficients that make it greatest."""
    weights = np.array([undone(row << 40, scheme, levels) for row in np.eye(length, dtype=np.int64)]).T
    return np.where(weights > 0, PORT.max, PORT.min)


@examples(12)
@given(integer_schemes(reach=1, most_steps=3) | tuned_schemes(most_steps=3), st.integers(1, 21))
def test_levels_bounded_together_hold_on_the_worst_coefficients(scheme, length):
    scheme = IntegerScheme(scheme.steps, signs=scheme.signs, mode=scheme.mode)
    proven = lossy_ranges(Decomposition([Axis(scheme, 3)]), (PORT,) * 3)

    def check(level, step, value):
        ranges = proven[level].passes[0]
        earlier = [
            r
            for s, r in zip(scheme.steps, ranges.steps, strict=True)
            if s.target == scheme.steps[~step].target
        ]
        bound = Range.union([ranges.input, *earlier])
        assert bound.min <= value <= bound.max

    for line in worst_coefficients(scheme, 3, length):
        samples = undone(line, scheme, 3, check)
        assert proven[0].input.min <= min(samples) and max(samples) <= proven[0].input.max


def test_they_are_nearly_reached():
    scheme = intlift.integer_scheme("db2", mode="reflect")
    lines = [line for length in range(17, 25) for line in worst_coefficients(scheme, 3, length)]
    most = max(max(undone(line, scheme, 3)) for line in lines)
    assert 0.9 < most / lossy_ranges(Decomposition([Axis(scheme, 3)]), (PORT,) * 3)[0].input.max <= 1


def test_the_model_takes_sums_beyond_64_bits(rng):
    line = rng.integers(-(1 << 50), 1 << 50, 13)
    coefficients = Coefficients.from_list([line[::2], line[1::2]], WIDE)
    assert intlift.ilwt(coefficients).tolist() == undone(line, WIDE, 1)


@pytest.mark.needs("iverilog", "cc")
@pytest.mark.parametrize("clocks", [1, 200])
def test_a_forward_core_at_the_limit_has_a_lossy_inverse(clocks, tmp_path, rng):
    options = {"bits": 30, "levels": 2, "clocks_per_sample": clocks}
    Forward1D(WIDE, **options)
    core = Inverse1D(WIDE, lossy=True, **options)
    assert has_wide_sums(core.spec)
    port = Range.of_samples(core.spec.streams["s_axis"].value_bits, True)
    line = np.append(rng.choice(port, 20), rng.integers(*port, 21) >> 4)
    wanted = np.clip(undone(line, WIDE, 2), *core.spec.options.samples).tolist()
    (samples,) = verify.run(core, [[line[::4], line[2::4], line[1::2]]], simulator="icarus")
    assert samples.tolist() == wanted

    for name, text in c_model(core.spec, "wide").items():
        (tmp_path / name).write_text(text)
    subprocess.run(
        ["cc", "-Wall", "-Werror", "-shared", "-fPIC", "wide_model.c", "-o", "wide.so"],
        cwd=tmp_path,
        check=True,
    )
    ctypes.CDLL(str(tmp_path / "wide.so")).wide_synthesise(ctypes.c_void_p(line.ctypes.data), len(line))
    assert line.tolist() == wanted


@pytest.mark.needs("iverilog")
def test_an_undecimated_core_has_wide_sums_too(small_stimulus):
    core = Inverse1D(WIDE, bits=31, undecimated=True, lossy=True)
    assert has_wide_sums(core.spec) and verify.check(core, simulator="icarus")
