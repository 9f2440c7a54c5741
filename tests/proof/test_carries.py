"""Joining a split adder must never change a value, even where the parts are wired wrongly."""

import itertools

from hypothesis import given
from hypothesis import strategies as st

from intlift.proof.carries import rejoined
from intlift.proof.terms import ONE, ZERO, Terms
from tests.helpers import examples

WIDTH = 4
flaws = st.sampled_from(
    [None] * 4 + ["low bit", "left top", "right top", "wrong carry", "no carry", "reads below", "subtracts"]
)
parts = st.lists(st.tuples(st.integers(1, 2), flaws), min_size=2, max_size=3)


def split_adder(terms, a, b, carry, parts):
    """The sum's bits, and then all other bits of the parts."""
    sums, others = [], []
    for size, flaw in parts:
        left = [ONE, *(a[(len(sums) + n) % WIDTH] for n in range(size)), ZERO]
        right = [carry, *(b[(len(sums) + n) % WIDTH] for n in range(size)), ZERO]
        left[0] = ZERO if flaw == "low bit" else left[0]
        left[-1] = a[0] if flaw == "left top" else left[-1]
        right[-1] = b[0] if flaw == "right top" else right[-1]
        left[1] = sums[0] if flaw == "reads below" and sums else left[1]
        word = terms.word("sub" if flaw == "subtracts" else "add", tuple(left), tuple(right))
        carry = {"wrong carry": word[-2], "no carry": ZERO}.get(flaw, word[-1])
        sums += word[1:-1]
        others += word[0], word[-1]
    return tuple(sums), tuple(others)


@examples(120)
@given(parts, st.sampled_from([ZERO, ONE, "a variable"]))
def test_a_joined_adder_has_the_same_bits_for_all_values(parts, carry):
    terms = Terms()
    a, b = terms.variable("a", WIDTH), terms.variable("b", WIDTH)
    sums, others = split_adder(terms, a, b, b[-1] if carry == "a variable" else carry, parts)
    roots = sums + others
    joined = rejoined(terms, roots)
    for values in itertools.product((ZERO, ONE), repeat=2 * WIDTH):
        bits = terms.substituted(roots + joined, dict(zip(a + b, values, strict=True)))
        assert bits[: len(roots)] == bits[len(roots) :]


def test_split_adders_in_a_row_become_plain_ones():
    terms = Terms()
    a, b = terms.variable("a", WIDTH), terms.variable("b", WIDTH)
    total, _ = split_adder(terms, a, b, ZERO, [(1, None), (2, None), (1, None)])
    less_b, _ = split_adder(terms, total, tuple(map(terms.not_, b)), ONE, [(2, None), (2, None)])
    assert rejoined(terms, less_b) == terms.word("sub", terms.word("add", a, b), b)
