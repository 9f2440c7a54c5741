from contextlib import suppress
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from intlift import InputError
from intlift.algebra.expression import parse_number
from tests.helpers import examples


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-1/8", Fraction(-1, 8)),
        ("2^-3", Fraction(1, 8)),
        ("-2**2", -4),
        ("1.5e-1", Fraction(3, 20)),
        ("sqrt(9/4)", Fraction(3, 2)),
        ("(1+sqrt(3))/(4*sqrt(2))", (1 + sympy.sqrt(3)) / (4 * sympy.sqrt(2))),
    ],
)
def test_expressions_stay_exact(text, value):
    assert sympy.simplify(parse_number(text) - value) == 0


@pytest.mark.parametrize(
    "text",
    [
        "",
        "1/0",
        "sqrt(-1)",
        "9^9^9^9",
        "1e999999999",
        "(" * 500 + "1" + ")" * 500,
        "1+" * 5000 + "1",
        "nan",
        "1 2",
    ],
)
def test_bad_or_huge_expressions_are_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_code_is_never_run(tmp_path):
    with pytest.raises(InputError):
        parse_number(f"open('{tmp_path}/ran', 'w')")
    assert not list(tmp_path.iterdir())


@examples(400)
@given(st.lists(st.sampled_from([*"0123789+-*/^().,e ", "sqrt(", "**", "√"]), max_size=14).map("".join))
def test_fuzzed_text_is_a_finite_number_or_an_error(text):
    with suppress(InputError):
        assert abs(float(parse_number(text))) < float("inf")
