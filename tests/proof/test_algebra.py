"""The algebra may fail to show an equality, but must never show a false one."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift.proof.algebra import shown_equal
from intlift.proof.integers import Integer
from intlift.proof.solver import difference, example, value_under
from intlift.proof.terms import ONE, UNKNOWN, ZERO, Ranged, Terms, constant, extended, number, width_of
from tests.helpers import examples

limits = st.tuples(st.integers(-9, 3), st.integers(0, 12)).map(lambda pair: (pair[0], sum(pair)))
operators = st.sampled_from(
    ["add", "add", "sub", "sub", "mul", "cut", "join", "not", "any", "xor", "and", "mux"]
)
moves = st.tuples(operators, *[st.integers(0, 7)] * 4, st.booleans())


def words_after(terms, names, program):
    """Each move adds a word that is made of earlier ones."""
    words = [Integer.of_variable(terms, name).bits for name in names] + [constant(5, 4)]
    for operator, first, second, place, size, signed in program:
        a, b = (extended(words[-1 - n % len(words)], size + 1, signed) for n in (first, second))
        if operator in ("add", "sub", "mul"):
            words.append(
                terms.word(operator, a, constant(place, len(a)) if operator == "mul" and signed else b)
            )
        elif operator in ("xor", "and"):
            words.append(tuple(map(terms.xor if operator == "xor" else terms.and_, a, b)))
        else:
            made = {
                "cut": a[place:] or a[-1:],
                "join": b[:place] + a,
                "not": tuple(map(terms.not_, a)),
                "any": (terms.any(*a[:place]), *a[place:]),
                "mux": tuple(terms.mux(b[-1], x, y) for x, y in zip(a, b, strict=True)),
            }
            words.append(made[operator])
    return words


@examples(150)
@given(limits, limits, st.lists(moves, min_size=2, max_size=6))
def test_what_is_shown_equal_is_equal_for_all_values(first, second, program):
    terms, names = Terms(), [Ranged("a", 0, *first), Ranged("b", 0, *second)]
    bits = sorted({ZERO, ONE, *itertools.chain(*words_after(terms, names, program))})
    table = []
    for values in itertools.product(*(range(name.low, name.high + 1) for name in names)):
        fixed = {}
        for name, value in zip(names, values, strict=True):
            width = width_of(name.low, name.high)
            fixed |= zip(terms.variable(name, width), constant(value, width), strict=True)
        table.append(terms.substituted(bits, fixed))
    columns = dict(zip(bits, zip(*table, strict=True), strict=True))
    for a, b in itertools.combinations(bits[:2] + bits[2:][-7:], 2):
        assert not shown_equal(terms, (a,), (b,)) or columns[a] == columns[b]


def variables(terms, bits):
    return [Integer.of_variable(terms, Ranged(n, 0, -(1 << bits - 1), (1 << bits - 1) - 1)) for n in "ab"]


def test_sums_and_floors_in_another_order_are_shown_equal_at_a_width_that_no_solver_reaches():
    terms = Terms()
    a, b = variables(terms, 48)
    plain = a * 1371 - b * 942 + 1024 >> 11
    low = (a * 91 + (b << 1) * 41 >> 3) + (a << 5)
    staged = (low + (a - b << 7) >> 7) + 1 >> 1
    assert shown_equal(terms, plain.low_bits(64), staged.low_bits(64))
    assert not shown_equal(terms, plain.low_bits(64), (a * 1371 - b * 942 + 1023 >> 11).low_bits(64))


def test_a_sum_that_is_a_bit_short_differs_only_outside_a_narrower_range():
    terms = Terms()
    for high, fits in ((85, True), (86, False)):
        total = Integer.of_variable(terms, Ranged("a", 0, -85, high)) * 3
        values = difference(terms, total.low_bits(12), extended(total.low_bits(9), 12, True))
        assert values is None if fits else value_under(terms, total.bits, values, True) == 258


def test_the_solver_finds_the_one_value_in_range():
    terms = Terms()
    a, _ = variables(terms, 32)
    is_it = (a * 3).is_within(3 * 123456789, 3 * 123456789)
    assert value_under(terms, a.bits, example(terms, is_it), True) == 123456789
    assert example(terms, (a * 3).is_within(1, 2)) is None


@pytest.mark.parametrize("gate", ["and_", "or_", "xor", "mux", "any", "all"])
def test_a_gate_with_unknown_inputs_is_known_only_if_every_choice_agrees(gate):
    function = getattr(Terms(), gate)
    for inputs in itertools.product((ZERO, ONE, UNKNOWN), repeat=3 if gate == "mux" else 2):
        choices = itertools.product(*((ZERO, ONE) if bit == UNKNOWN else (bit,) for bit in inputs))
        outcomes = {function(*choice) for choice in choices}
        assert function(*inputs) == (outcomes.pop() if len(outcomes) == 1 else UNKNOWN)


@given(st.integers(-300, 300), st.integers(-300, 300), st.integers(0, 12))
def test_symbolic_integers_do_not_overflow(x, y, count):
    a = Integer.of(Terms(), x)
    results = [a + y, a - y, a * y, a << count, a >> count, a.if_below(y, y, a)]
    assert [number(each.bits, True) for each in results] == [
        x + y,
        x - y,
        x * y,
        x << count,
        x >> count,
        max(x, y),
    ]
