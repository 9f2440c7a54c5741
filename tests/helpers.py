"""References that share no code with the product, and strategies for Hypothesis."""

import dataclasses
import io
import itertools
import json
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import pywt
from hypothesis import settings
from hypothesis import strategies as st
from PIL import Image

import intlift
from intlift import FilterBank, IntegerScheme, IntegerStep
from intlift.tuning.sharing import shared_sums

PYWAVELETS = [name for name in pywt.wavelist(kind="discrete") if name != "dmey"]
STREAMING_MODES = ["reflect", "zero", "clamp", "linear", "quadratic", "cubic"]
MODES = [*STREAMING_MODES, "periodization"]


def examples(count):
    """`count` examples under the quick profile, and in proportion under another."""
    return settings(
        max_examples=count * settings().max_examples // settings.get_profile("quick").max_examples
    )


def outside_cases(pattern):
    """Other implementations' vectors are not ours to commit. `INTLIFT_VECTORS` names a folder of them."""
    if "INTLIFT_VECTORS" not in os.environ:
        pytest.skip("INTLIFT_VECTORS names no folder of outside test vectors")
    paths = sorted(Path(os.environ["INTLIFT_VECTORS"]).glob(pattern))
    assert paths
    return [case for path in paths for case in json.loads(path.read_text())["cases"]]


def is_nearest_neighbour(scheme):
    return all(set(step.taps) <= {-1, 1} for step in scheme.steps)


def filtered(x, bank):
    """The bank's filters applied to a periodic line, low band first."""
    return np.concatenate([
        sum(float(tap) * np.roll(x, -offset) for offset, tap in taps.items())[parity::2]
        for parity, taps in enumerate((bank.low, bank.high))
    ])  # fmt: skip


def distance(scheme, bank):
    x = np.random.default_rng(0).uniform(-1, 1, 256)
    return np.abs(intlift.lwt(x, scheme, mode="periodization").to_array() - filtered(x, bank)).max()


def distance_but_for_indexing(scheme, bank):
    """Taps that came as sequences may be moved, the two filters opposite ways."""
    moved = (
        FilterBank({o + move: t for o, t in bank.low.items()}, {o - move: t for o, t in bank.high.items()})
        for move in range(-2, 3)
    )
    return min(distance(scheme, other) for other in moved)


def read_past_the_end(x, n, mode):
    band = list(range(n % 2, len(x), 2))
    if n in band:
        return x[n]
    if mode == "zero":
        return 0
    if mode == "reflect":
        return read_past_the_end(x, -n if n < 0 else 2 * len(x) - 2 - n, mode)
    if mode == "periodization":
        return x[band[n // 2 % len(band)]]
    nodes = sorted(band, key=lambda node: abs(node - n))[
        : ["clamp", "linear", "quadratic", "cubic"].index(mode) + 1
    ]
    return int(
        sum(x[a] * np.prod([Fraction(n - b, a - b) for b in nodes if b != a] or [Fraction(1)]) for a in nodes)
    )


def read_by_step(x, n, step, mode):
    if mode != "fitted" or 0 <= n < len(x):
        return read_past_the_end(x, n, mode)
    band = x[n % 2 :: 2] if n < 0 else x[n % 2 :: 2][::-1]
    weights, shift = (step.start if n < 0 else step.end) or ((1,), 0)
    return sum(w * band[min(k, len(band) - 1)] for k, w in enumerate(weights)) >> shift


def step_change(step, samples):
    """What a step adds, from the samples that it reads, by their offsets."""
    rest = {
        o: w - sum(dict(f).get(o, 0) * times for f, times in step.shared) for o, w in step.weights.items()
    }
    sums = [(times, sum(factor * samples[o] for o, factor in f)) for f, times in step.shared]
    sums += [
        (weight, sum(samples[o] for o, w in rest.items() if w == weight)) for weight in set(rest.values())
    ]
    total = 0
    for weight, alike in sums:
        # Where 3w and w differ in a bit, the non-adjacent form has a digit one place lower.
        for place in range(abs(3 * weight).bit_length()):
            digit = (3 * weight >> place + 1 & 1) - (weight >> place + 1 & 1)
            total += digit * (alike << place >> step.cut << step.cut)
    return step.sign * ((total + step.bias) >> step.shift)


def lifted_in_place(line, scheme, record=lambda index, value: None):
    """One pass in Python's own integers, a sample at a time."""
    x = [int(value) for value in line]
    if len(x) == 1:
        return x
    for index, step in enumerate(scheme.steps):
        for n in range(step.target == "odd", len(x), 2):
            x[n] += step_change(step, {o: read_by_step(x, n + o, step, scheme.mode) for o in step.weights})
            record(index, x[n])
    return [value * scheme.signs[n % 2] for n, value in enumerate(x)]


def openjpeg_low_bands(image, levels):
    """Each level's LL band by OpenJPEG, clipped to the pixel range."""
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG2000", irreversible=False, num_resolutions=levels + 1)
    for level in range(1, levels + 1):
        decoded = Image.open(io.BytesIO(file.getvalue()))
        decoded.reduce = level
        decoded.load()
        yield np.asarray(decoded)


@st.composite
def integer_steps(draw, reach):
    shift = draw(st.integers(0, 6))
    offsets = st.sampled_from(range(-reach, reach + 1, 2))
    weights = st.integers(-(2 << shift), 2 << shift)
    taps = st.dictionaries(offsets, weights, min_size=1, max_size=4) | weights.map(lambda w: {-1: w, 1: w})
    return IntegerStep(
        draw(st.sampled_from(["even", "odd"])),
        draw(taps),
        shift=shift,
        bias=draw(st.integers(0, (1 << shift) - 1)),
        sign=draw(st.sampled_from([1, -1])),
    )


def integer_schemes(modes=STREAMING_MODES, reach=3, most_steps=4):
    sign = st.sampled_from([1, -1])
    return st.builds(
        IntegerScheme,
        st.lists(integer_steps(reach), max_size=most_steps),
        signs=st.tuples(sign, sign),
        level_shift=st.integers(0, 2),
        mode=st.sampled_from(modes),
        axis_order=st.sampled_from(["columns-first", "rows-first"]),
    )


@st.composite
def fitted_edges(draw):
    shift = draw(st.integers(0, 3))
    others = draw(st.lists(st.integers(-(1 << shift), 1 << shift), max_size=5))
    return ((1 << shift) - sum(others), *others), shift


@st.composite
def tuned_steps(draw, reach):
    step = draw(integer_steps(reach))
    edges = st.none() | fitted_edges()
    factors = st.dictionaries(
        st.sampled_from([*step.weights] or [1]), st.sampled_from([1, 1, -1, 2, 3, -4, 5, -7]), min_size=1
    )
    factors = factors.filter(lambda each: any(factor % 4 == 1 for factor in each.values()))
    shared = st.lists(st.tuples(factors, st.integers(-20, 20)), max_size=2 if step.weights else 0)
    cut = draw(st.integers(0, step.shift))
    return dataclasses.replace(step, cut=cut, shared=draw(shared), start=draw(edges), end=draw(edges))


@st.composite
def tuned_schemes(draw, modes=("fitted", "fitted", "fitted", "zero", "reflect"), reach=1, most_steps=4):
    """Schemes with cut sums and fitted edges."""
    steps = draw(st.lists(tuned_steps(reach), min_size=1, max_size=most_steps))
    return dataclasses.replace(draw(integer_schemes(modes, most_steps=0)), steps=steps)


def tuned_like(name, bits):
    """A name's default steps, with the cuts, shared sums and edges of a tuned scheme, and no search."""
    scheme = intlift.integer_scheme(name, frac_bits=bits + 1)
    edges = itertools.cycle([None, ((1, 1), 1), None, ((0, 1), 0), ((2, 1, 1), 2)])
    steps = [
        dataclasses.replace(step, cut=max(0, step.shift - 3), start=next(edges), end=next(edges))
        for step in scheme.steps
    ]
    steps = [dataclasses.replace(step, shared=shared_sums(step)[:2][-1]) for step in steps]
    return dataclasses.replace(scheme, steps=steps, mode="fitted")
