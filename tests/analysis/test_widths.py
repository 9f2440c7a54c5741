import dataclasses
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import IntegerScheme, IntegerStep, verify
from intlift.integer.gains import joint_depth
from intlift.integer.lossy import lossy_ranges
from intlift.integer.ranges import Range, level_ranges
from intlift.integer.undecimated import undecimated_ranges
from intlift.rtl import Forward1D
from intlift.scheme.decomposition import Axis, Decomposition
from intlift.transform.decimated import decompose
from tests.helpers import MODES, examples, integer_schemes, lifted_in_place, tuned_schemes


@pytest.mark.parametrize(("depth", "bits"), [(1, 13), (2, 15), (3, 16), (4, 17)])
def test_vc2_legall_has_the_widths_of_vc2_bit_widths(depth, bits):
    signals = intlift.widths("vc2_legall", bits=10, levels=depth, dimensions=2)
    assert max(signal.bits for signal in signals) == bits
    assert max(signal.reached_max for signal in signals) >= 1 << bits - 2


@given(integer_schemes(MODES) | tuned_schemes(reach=3), st.booleans())
def test_bounds_hold_on_every_short_line(scheme, signed):
    signals = intlift.widths(scheme, bits=2, signed=signed)

    def check(index, value):
        assert signals[index].min <= value <= signals[index].max

    values = [value - 2 * signed << scheme.level_shift for value in range(4)]
    for length in range(2, 9):
        for line in itertools.product(values if length < 5 else values[::3], repeat=length):
            lifted_in_place(line, scheme, check)


@pytest.mark.parametrize("name", ["5/3", "haar", "db2", "vc2_legall", "ccsds122"])
@pytest.mark.parametrize("shape", [(3, 3), (2, 4), (4, 2), (1, 9), (9, 1)])
def test_bounds_hold_on_every_small_image(name, shape):
    signals = {signal.name: signal for signal in intlift.widths(name, bits=2, levels=3, dimensions=2)}
    images = np.indices([4] * np.prod(shape), np.int8).reshape(*shape, -1) - 2

    def check(level, axis, step, values):
        signal = signals[f"level{level}.{('columns', 'rows')[axis]}.step{step + 1}"]
        assert signal.min <= values.min(initial=0) and values.max(initial=0) <= signal.max

    decompose(images, Decomposition([Axis(intlift.integer_scheme(name), 3)] * 2), trace=check)


@pytest.mark.parametrize("name", ["5/3", "9/7", "db4", "bior2.4", "vc2_fidelity", "sym8"])
@pytest.mark.parametrize(("levels", "dimensions"), [(3, 1), (2, 2)])
def test_worst_cases_come_within_two_percent(name, levels, dimensions):
    for signal in intlift.widths(name, bits=14, levels=levels, dimensions=dimensions):
        assert signal.min <= signal.reached_min <= 0.98 * signal.min
        assert signal.max >= signal.reached_max >= 0.98 * signal.max


def test_worst_case_inputs_reach_what_is_reported():
    scheme, seen = intlift.integer_scheme("db3"), {}
    for line in intlift.worst_case_inputs("db3", bits=8):
        assert line.min() >= -128 and line.max() <= 127
        lifted_in_place(line, scheme, lambda index, value: seen.setdefault(index, []).append(value))
    reported = [(signal.reached_min, signal.reached_max) for signal in intlift.widths("db3", bits=8)]
    assert reported == [(min(values), max(values)) for values in seen.values()]


def real_weights(scheme, length, levels):
    """A row for each coefficient of the deepest level, by the golden model in floats."""
    low, high, *_ = intlift.lwt(np.eye(length), scheme.real(), levels, axes=0).to_list()
    return np.vstack([low, high])


def deepest_range(scheme, bits, levels):
    decomposition = Decomposition([Axis(scheme, levels)])
    return level_ranges(decomposition, Range.of_samples(bits, True))[-1].coefficients


@pytest.mark.slow
@examples(120)
@given(integer_schemes(most_steps=2), st.integers(1, 2))
def test_no_longer_line_has_more_gain_than_the_bound(scheme, levels):
    scheme = dataclasses.replace(scheme, level_shift=0)
    gain = max(np.abs(real_weights(scheme, length, levels)).sum(axis=1).max() for length in range(4, 56))
    assert deepest_range(scheme, 24, levels).max >= 0.9999 * gain * 2**23


def test_levels_that_are_bounded_in_groups_hold_the_worst_input():
    scheme = intlift.integer_scheme("db4")
    assert joint_depth(scheme, 6) < 6
    lines = np.where(real_weights(scheme, 1024, 6) > 0, 2047, -2048)
    reached = intlift.lwt(lines, scheme, 6, axes=1).to_list()[0].max()
    assert 16 * 2047 / 2 < reached <= deepest_range(scheme, 12, 6).max < 2 * reached


def done_and_undone(count):
    there = [IntegerStep(("odd", "even")[n % 2], {-1: 16, 1: 16}) for n in range(count)]
    return IntegerScheme(there + [dataclasses.replace(step, sign=-1) for step in there[::-1]], mode="zero")


def test_bounds_allow_for_floats_that_cancel():
    scheme, line = done_and_undone(4), [1, -2, -1, 1]
    assert verify.run(Forward1D(scheme, bits=2), [line])[0].tolist() == line
    with pytest.raises(intlift.InputError, match="too much gain"):
        Forward1D(done_and_undone(14), bits=2)


@pytest.mark.parametrize("name", ["5/3", "db2", "ccsds122"])
def test_undecimated_bounds_hold_the_worst_inputs(name):
    scheme = intlift.integer_scheme(name)
    proven = undecimated_ranges(Decomposition([Axis(scheme, 2)]), Range.of_samples(12, True))
    impulses = intlift.swt(np.eye(40, dtype=int) << 30, scheme, 2, axis=0, mode=scheme.mode)
    for level, weights in zip(proven, impulses.highs, strict=True):
        bands = intlift.swt(np.where(weights > 0, 2047, -2048), scheme, 2, mode=scheme.mode)
        reached = bands.highs[proven.index(level)].max()
        assert 2047 < reached <= level.stream.max


@pytest.mark.parametrize("name", ["5/3", "db2", "ccsds122"])
def test_a_lossy_inverse_is_bounded_by_what_its_worst_coefficients_reach(name):
    scheme, port = intlift.integer_scheme(name), Range.of_samples(12, True)
    (level,) = lossy_ranges(Decomposition([Axis(scheme, 1)]), (port,))
    reached = 0
    for length in range(2, 24):
        unit = intlift.Coefficients.from_array(np.eye(length), scheme.real(), 1, axes=0)
        worst = np.where(intlift.ilwt(unit) > 0, port.max, port.min)
        reached = max(reached, intlift.ilwt(intlift.Coefficients.from_array(worst, scheme, 1, axes=1)).max())
    assert 0.99 * level.input.max < reached <= level.input.max


@given(tuned_schemes())
def test_undecimated_bounds_hold_for_tuned_steps(scheme):
    (level,) = undecimated_ranges(Decomposition([Axis(scheme, 1)]), Range(-2, 1))
    lines = np.indices([4] * 6).reshape(6, -1) - 2
    bands = intlift.swt(lines, scheme, axis=0, mode=scheme.mode).to_list()
    for band, proven in zip(bands, level.passes[0].bands, strict=True):
        assert proven.min <= band.min() and band.max() <= proven.max
