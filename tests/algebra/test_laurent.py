from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift.algebra.laurent import Laurent, divide, divide_fully

polynomials = st.dictionaries(st.integers(-5, 5), st.fractions(-9, 9, max_denominator=9), max_size=6).map(
    Laurent
)


@pytest.mark.parametrize(
    ("low", "high", "quotient", "remainder"),
    [
        (2, 0, {-1: F(1, 4), 0: F(5, 4)}, {1: -4}),
        (1, 1, {-1: F(1, 4), 0: F(1, 4)}, {0: 4}),
        (0, 2, {-1: F(5, 4), 0: F(1, 4)}, {-1: -4}),
    ],
)
def test_the_three_divisions_of_daubechies_and_sweldens(low, high, quotient, remainder):
    a, b = Laurent({-1: F(1), 0: F(6), 1: F(1)}), Laurent({0: F(4), 1: F(4)})
    assert divide(a, b, low, high, stride=1) == (Laurent(quotient), Laurent(remainder))


def test_the_symmetric_division_of_zhu_and_wickerhauser():
    a, b = Laurent({-1: F(2), 0: F(4), 1: F(1)}), Laurent({0: F(1), 1: F(1)})
    assert divide_fully(a, b, stride=1) == (Laurent({-1: 2, 0: 1}), Laurent({0: 1}))


@given(polynomials, polynomials.filter(len))
def test_division_leaves_a_shorter_remainder(a, b):
    quotient, remainder = divide_fully(a, b, stride=1)
    assert quotient * b + remainder == a
    assert remainder.span < max(b.span, 0) or not remainder
