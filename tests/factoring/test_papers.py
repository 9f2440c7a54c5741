"""The worked examples of Daubechies and Sweldens, Maslen and Abbott, and Zhu and Wickerhauser."""

import itertools
from fractions import Fraction as F

import numpy as np
import pytest
import pywt
import sympy
from sympy import sqrt

import intlift
from benchmarks.condition import CUBIC_B_SPLINE, SLIDES
from intlift import FilterBank, InputError, Scheme, Step, verify
from intlift.algebra.polyphase import Ladder, Polyphase
from intlift.factoring.operations import filtering_operations, lifting_operations
from intlift.factoring.target import compared
from intlift.integer.scaling import scale_steps
from intlift.rtl import Forward1D
from intlift.wavelets.sources import bank_of
from tests.helpers import distance, is_nearest_neighbour

HAAR = FilterBank({0: F(1, 2), 1: F(1, 2)}, {-1: -1, 0: 1})
D4 = [tap / (4 * sqrt(2)) for tap in (1 + sqrt(3), 3 + sqrt(3), 3 - sqrt(3), 1 - sqrt(3))]


def coefficients(scheme):
    return [tap for step in scheme.steps for tap in step.taps.values()]


def same(ours, theirs):
    return len(ours) == len(theirs) and all(
        sympy.simplify(a - b) == 0 for a, b in zip(ours, theirs, strict=True)
    )


def test_haar():
    assert intlift.factor(HAAR).steps == (Step("odd", {-1: -1}), Step("even", {1: F(1, 2)}))


def test_d4_in_radicals():
    bank = FilterBank(dict(enumerate(D4)), {-3: -D4[3], -2: D4[2], -1: -D4[1], 0: D4[0]})
    wanted = [-sqrt(3), sqrt(3) / 4, (sqrt(3) - 2) / 4, 1, (sqrt(3) + 1) / sqrt(2), (sqrt(3) - 1) / sqrt(2)]
    assert any(same([*coefficients(s), *s.scale], wanted) for s in intlift.factorizations(bank))
    second = [-1 / sqrt(3), sqrt(3) / 4, (6 - 3 * sqrt(3)) / 4, F(-1, 3)]
    assert same(coefficients(intlift.factor("D4", exact=True)), second)


def test_realigned_d4_has_three_steps_and_the_papers_nine_operations():
    branches = list(intlift.factorizations("db2", realign=True, exact=True))
    assert [len(scheme.steps) for scheme in branches] == [3] * 4
    assert same(coefficients(branches[0]), [-sqrt(3), sqrt(3) / 4, (sqrt(3) - 2) / 4, 1])
    assert all(compared(bank_of("db2"), scheme.filter_bank())[0] < 1e-12 for scheme in branches)
    near, wide = (intlift.factor("db2", realign=True, wide=flag) for flag in (False, True))
    assert len(near.steps) == 3 and is_nearest_neighbour(near) and lifting_operations(wide) == 9
    assert verify.check(Forward1D(wide, bits=8), [range(-9, 20)])


def test_d6():
    scheme = intlift.factor("D6")
    wanted = [0.4122865950, 1.5651362796, 0.3523876576, 0.0284590896, 0.4921518449, 0.3896203900]
    assert sorted(map(abs, coefficients(scheme))) == pytest.approx(sorted(wanted), abs=1e-9)
    assert max(map(abs, scheme.scale)) == pytest.approx(1.9182029462)


def test_9_7():
    scheme = intlift.factor("9/7")
    wanted = np.repeat([-1.586134342, -0.05298011854, 0.8829110762, 0.4435068522], 2)
    assert coefficients(scheme) == pytest.approx(wanted, abs=1e-8)
    assert scheme.scale[0] == pytest.approx(1.149604398)


def test_cubic_b_spline():
    assert coefficients(intlift.factor("spline4.2")) == [F(-1, 4), F(-1, 4), -1, -1, F(3, 16), F(3, 16)]


@pytest.mark.parametrize(
    ("wavelet", "standard", "lifting"),
    [(HAAR, 3, 3), ("db2", 14, 10), ("db3", 22, 14), ("bior4.4", 23, 14), (CUBIC_B_SPLINE, 17, 10)],
)
def test_operation_counts(wavelet, standard, lifting):
    assert (filtering_operations(bank_of(wavelet)), lifting_operations(intlift.factor(wavelet))) == (
        standard,
        lifting,
    )


def test_d4_takes_nine_operations_in_the_papers_indexing():
    bank = FilterBank(dict(enumerate(D4)))
    assert min(map(lifting_operations, intlift.factorizations(bank))) == 9


def test_the_complement_of_a_lone_low_pass():
    bank = FilterBank({-2: F(1, 8), -1: F(1, 2), 0: F(3, 4), 1: F(1, 2), 2: F(1, 8)})
    assert bank.defect() == 0
    assert intlift.factor(bank).filter_bank() == bank
    with pytest.raises(InputError, match="no high-pass filter completes"):
        FilterBank([1, 1, 1, 1])


def test_the_factoring_theorem_gives_wide_symmetric_steps():
    scheme = intlift.factor("spline2.4", wide=True)
    assert [step.taps for step in scheme.steps] == [
        {-1: F(-1, 2), 1: F(-1, 2)},
        {-3: F(-3, 64), -1: F(19, 64), 1: F(19, 64), 3: F(-3, 64)},
    ]


def test_a_rotation_is_three_steps():
    cos, sin = np.cos(0.7), np.sin(0.7)
    scheme = intlift.integer_scheme(FilterBank({0: cos, 1: -sin}, {-1: sin, 0: cos}), frac_bits=24)
    assert sorted(abs(float(c)) for c in coefficients(scheme)) == pytest.approx([(1 - cos) / sin] * 2 + [sin])


def test_a_scale_is_four_steps():
    k = F(7, 5)
    ladder = Ladder(scale_steps(1, -1, k, F(1)), Polyphase.diagonal(F(1), F(1)))
    assert ladder.matrix() == Polyphase.diagonal(k, 1 / k)


@pytest.mark.parametrize(("name", "count"), [("db2", 4), ("db3", 12), ("db5", 108), ("spline4.2", 9)])
def test_every_branch(name, count):
    schemes = list(intlift.factorizations(name))
    assert len(set(schemes)) == count
    for scheme in schemes:
        assert all(max(step.taps) - min(step.taps) <= 2 for step in scheme.steps)
        assert distance(intlift.factor(name), scheme.filter_bank()) < 1e-9


def test_the_stable_branch_of_d10():
    bank = FilterBank(dict(enumerate(pywt.Wavelet("db5").dec_lo)))
    sizes = [[abs(float(c)) for c in coefficients(scheme)] for scheme in intlift.factorizations(bank)]
    quoted = [3.77152, 0.247729, 0.0698843, 3.03369, 7.59758, 0.0503964, 0.0157993, 0.172573, 1.10315]
    assert pytest.approx(quoted, rel=1e-5) in [found[:9] for found in sizes]
    assert max(map(max, sizes)) > 1e10


def test_branches_are_lazy():
    assert len(list(itertools.islice(intlift.factorizations("db20"), 2))) == 2


def test_one_branch_by_its_eliminations(cli):
    for entry in cli("factor db3 --all --json").json:
        (scheme,) = intlift.factorizations("db3", eliminations=entry["report"]["eliminations"])
        assert scheme.to_dict()["steps"] == entry["steps"]


@pytest.mark.parametrize(("name", "degree"), [("db3", 4), pytest.param("db4", 8, marks=pytest.mark.slow)])
def test_closed_forms_are_polynomials_in_one_tap(name, degree):
    scheme = intlift.factor(name, exact=True)
    (root,) = set().union(*(c.atoms(sympy.CRootOf) for c in coefficients(scheme)))
    assert root.poly.degree() == degree
    assert not any(c.atoms(sympy.Float) for c in coefficients(scheme))
    assert distance(scheme, bank_of(name)) < 1e-12


def test_stretched_haar():
    bank = FilterBank({0: 1 / sqrt(2), 9: 1 / sqrt(2)}, {-9: -1 / sqrt(2), 0: 1 / sqrt(2)})
    assert len(intlift.factor(bank, wide=True).steps) == 2
    scheme = intlift.factor(bank)
    assert is_nearest_neighbour(scheme)
    assert scheme.filter_bank() == bank


@pytest.mark.parametrize("shift", [-3, -1, 1, 2])
def test_a_shift_matrix_takes_at_most_five_steps_a_place(shift):
    bank = FilterBank({2 * shift: 1}, {-2 * shift: 1})
    scheme = intlift.factor(bank)
    assert is_nearest_neighbour(scheme) and len(scheme.steps) <= 5 * abs(shift)
    assert scheme.filter_bank() == bank


@pytest.mark.parametrize("name", ["vc2_dd137", "vc2_fidelity"])
def test_any_scheme_is_rewritten_into_nearest_neighbours(name):
    wide = intlift.factor(name)
    assert not is_nearest_neighbour(wide) and is_nearest_neighbour(intlift.factor(wide))
    assert intlift.factor(wide).filter_bank() == wide.filter_bank()


def test_a_sequence_is_indexed_for_the_fewest_steps():
    low = pywt.Wavelet("db3").dec_lo
    assert len(intlift.factor(FilterBank([*low, 0, 0, 0, 0])).steps) == 4
    assert len(intlift.factor(FilterBank({5 - i: tap for i, tap in enumerate(low)})).steps) > 4


@pytest.mark.parametrize("name", ["bior2.2", "bior4.4", "rbio4.4", "bior5.5", "spline4.2"])
def test_symmetric_banks_get_symmetric_steps(name):
    assert all(step.taps[-1] == pytest.approx(step.taps[1]) for step in intlift.factor(name).steps)


@pytest.mark.parametrize(
    ("wavelet", "bank", "scheme"), [("bior4.4", 1.32, 205), ("bior2.2", 2, 8.59), (CUBIC_B_SPLINE, 4, 56)]
)
def test_condition_numbers(wavelet, bank, scheme):
    assert bank_of(wavelet).condition() == pytest.approx(bank, rel=0.01)
    assert intlift.factor(wavelet).condition() == pytest.approx(scheme, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("label", "reached"), [("9-7", 169), ("D4", 4.7), ("CDF-1-3", 29), ("CDF-3-1", 8.5)])
def test_the_least_condition_beats_the_slides(label, reached):
    ((_, wavelet, _, theirs),) = (row for row in SLIDES if row[0] == label)
    scheme = intlift.factor(wavelet, minimize="condition")
    assert is_nearest_neighbour(scheme) and distance(scheme, bank_of(wavelet)) < 1e-9
    assert scheme.condition() <= 1.1 * reached < theirs


def test_a_wrong_product_is_never_returned(monkeypatch):
    wrong = Scheme([Step("odd", {-1: -1})]).filter_bank()
    monkeypatch.setattr(Ladder, "matrix", lambda self: Polyphase.diagonal(F(5), F(7)))
    with pytest.raises(InputError, match="multiplies out"):
        intlift.factor(wrong)
