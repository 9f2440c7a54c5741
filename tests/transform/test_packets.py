import itertools

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import InputError, best_basis, ilwpt, lwpt
from intlift.integer.packets import lossy_packet_ranges, packet_ranges, packet_worst_cases
from intlift.integer.ranges import Range
from intlift.scheme.decomposition import Axis, Decomposition
from tests.helpers import MODES, examples, integer_schemes, lifted_in_place, tuned_schemes


def trees(levels):
    halves = st.deferred(lambda: st.tuples(trees(levels - 1), trees(levels - 1))) if levels else st.nothing()
    return st.just([""]) | halves.map(lambda pair: ["a" + p for p in pair[0]] + ["d" + p for p in pair[1]])


def all_trees(levels):
    below = all_trees(levels - 1) if levels else []
    return [[""], *(["a" + p for p in a] + ["d" + p for p in d] for a, d in itertools.product(below, below))]


def band_by_reference(line, scheme, path, record=lambda level, step, value: None):
    for level, half in enumerate(path):
        shifted = [int(value) << scheme.level_shift for value in line]
        lifted = lifted_in_place(shifted, scheme, lambda step, value, level=level: record(level, step, value))
        line = lifted[half == "d" :: 2]
    return [*map(int, line)]


@pytest.mark.parametrize("name", ["haar", "db4", "sym5", "coif2", "bior4.4", "rbio2.2"])
@pytest.mark.parametrize("order", ["natural", "freq"])
def test_the_real_transform_is_that_of_pywavelets(name, order, rng):
    x = rng.normal(size=(3, 256))
    packets = lwpt(x, intlift.factor(name), 4, mode="periodization")
    theirs = pywt.WaveletPacket(x, name, "periodization", maxlevel=4)
    nodes = theirs.get_level(4, order)
    assert packets.paths(order) == [node.path for node in nodes]
    np.testing.assert_allclose(packets.to_list(order), [node.data for node in nodes], atol=1e-9)
    np.testing.assert_allclose(packets["da"], theirs["da"].data, atol=1e-9)
    np.testing.assert_allclose(ilwpt(packets), x, atol=1e-9)


@given(
    integer_schemes(MODES) | tuned_schemes(),
    trees(3),
    st.lists(st.integers(-99, 99), min_size=1, max_size=40),
)
def test_each_leaf_is_its_path_of_single_levels(scheme, tree, line):
    packets = lwpt(np.array(line, np.int8), scheme, 3, tree=tree[::-1])
    assert [leaf.tolist() for leaf in packets.to_list()] == [band_by_reference(line, scheme, p) for p in tree]
    restored = ilwpt(packets)
    assert restored.dtype == np.int8 and restored.tolist() == line


def test_the_tree_of_lwt_gives_lwt(rng):
    x = rng.integers(0, 4096, (37, 2)).astype(np.uint16)
    settings = {"offset": 2048, "guard_bits": 3, "drop_bits": 5, "mode": "reflect"}
    packets = lwpt(x, "db2", axis=0, tree=["aaa", "aad", "ad", "d"], **settings)
    plain = intlift.lwt(x, "db2", 3, axes=0, **settings)
    assert packets.level == 3 and packets.to_array().dtype == plain.to_array().dtype
    assert (packets.to_array() == plain.to_array()).all() and (ilwpt(packets) == intlift.ilwt(plain)).all()


def test_changed_leaves_reach_the_inverse():
    packets = lwpt(np.arange(16, dtype=np.int16), "5/3", 2)
    packets["aa"] = 7
    for leaf in packets.to_list()[1:]:
        leaf[:] = 0
    assert (ilwpt(packets) == 7).all()
    with pytest.raises(ValueError, match="read-only"):
        packets["a"][0] = 1
    for path, values, cause in [("a", 0, "only a leaf"), ("aa", 1 << 40, "do not fit"), ("aa", 0.5, "whole")]:
        with pytest.raises(InputError, match=cause):
            packets[path] = values


@pytest.mark.parametrize("place", range(8))
@pytest.mark.parametrize("options", [{}, {"scale": "drop"}], ids=str)
def test_a_tone_has_its_energy_in_the_leaf_of_its_frequency(place, options):
    hertz = 500 * place + 250
    x = np.rint(3000 * np.sin(2 * np.pi * hertz / 8000 * np.arange(1024)))
    packets = lwpt(x, intlift.integer_scheme("sym8", **options), 3, mode="periodization", guard_bits=2)
    energies = packets.energies("freq")
    assert np.argmax(list(energies.values())) == place
    assert packets.frequencies(8000)[max(energies, key=energies.get)] == (hertz - 250, hertz + 250)
    assert sum(energies.values()) == pytest.approx((x**2).sum(), rel=0.01)


@pytest.mark.parametrize("cost", ["shannon", "l1", "bits", lambda band: (np.abs(band) > 20).sum()])
def test_no_tree_beats_the_best_basis(cost, rng):
    x = np.rint(500 * np.sin(1.9 * np.arange(96)) + rng.normal(0, 9, 96))
    energy = (x**2).sum()
    cost_of = {
        "shannon": lambda c: -sum(v * v / energy * np.log(v * v / energy) for v in c if v),
        "l1": lambda c: np.abs(c).sum(),
        "bits": lambda c: np.log2(1 + np.abs(c)).sum(),
    }.get(cost, cost)

    def total(tree):
        return cost_of(lwpt(x, "db4", tree=tree).to_array().astype(float))

    best = best_basis(x, "db4", 3, cost=cost)
    assert total(best) == pytest.approx(min(map(total, all_trees(3)))) and len(best) > 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"tree": ["a", "da"]}, "leaves out the band 'dd'"),
        ({"tree": []}, "leaves out"),
        ({"tree": ["a", "ad", "d"]}, "overlap"),
        ({"tree": ["a", "d", "d"]}, "overlap"),
        ({"tree": ["a", "x"]}, "letters"),
        ({"tree": "ad"}, "list of paths"),
        ({"tree": ["a", "da", "dd"], "level": 1}, "below the last level"),
        ({"level": 40}, "from 0 to 16"),
        ({"axis": 1}, "axis"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        lwpt(np.arange(8), "haar", **arguments)


def reached(scheme, levels, lines):
    """By (level from 0, step), with the leaves as the step None."""
    seen = {}
    for line, path in itertools.product(lines, map("".join, itertools.product("ad", repeat=levels))):
        leaf = band_by_reference(line, scheme, path, lambda *key: seen.setdefault(key[:2], []).append(key[2]))
        seen.setdefault((levels - 1, None), []).extend(leaf)
    return {key: Range(min(values), max(values)) for key, values in seen.items() if values}


@examples(15)
@given(integer_schemes(reach=1, most_steps=3) | tuned_schemes(most_steps=3), st.integers(1, 3), st.booleans())
def test_the_proven_ranges_hold(scheme, levels, signed):
    whole, samples = Decomposition([Axis(scheme, levels)]), Range.of_samples(6, signed)
    lines = [np.random.default_rng(n).choice(samples, n) for n in range(1, 14)]
    proven = packet_ranges(whole, samples)
    for (level, step), seen in reached(
        scheme, levels, lines + packet_worst_cases(whole, samples)[:2]
    ).items():
        bound = proven[level].coefficients if step is None else proven[level].passes[0].steps[step]
        assert bound.min <= seen.min and seen.max <= bound.max


@pytest.mark.parametrize("name", ["5/3", "db2"])
def test_the_worst_cases_reach_the_proven_range_of_the_leaves(name):
    whole, samples = Decomposition([Axis(intlift.integer_scheme(name), 3)]), Range.of_samples(12, True)
    most = max(lwpt(line, name, 3).to_array().max() for line in packet_worst_cases(whole, samples))
    assert 0.98 < most / packet_ranges(whole, samples)[-1].coefficients.max <= 1


def test_the_lossy_ranges_hold_for_any_leaves(rng):
    whole, port = Decomposition([Axis(intlift.integer_scheme("db2"), 2)]), Range.of_samples(10, True)
    packets = lwpt(np.zeros((2000, 11), int), "db2", 2)
    packets.to_array(copy=False)[:] = rng.choice(port, packets.shape)
    assert 0.5 < ilwpt(packets).max() / lossy_packet_ranges(whole, port)[0].input.max <= 1
