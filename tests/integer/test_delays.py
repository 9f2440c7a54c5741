"""The delays of logic, and the trees of adders that are planned with them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from intlift.integer.adder_tree import Addend, Adder, leaves, plan_tree
from intlift.integer.delays import ADDER_TIME, MUX, NO_DELAY, StageTime, adder_of
from tests.helpers import examples


def fast_carry(adders, widest=18):
    return StageTime(adders, widest, carry=2, inverter=0)


def slow_carry(adders, widest=18):
    return StageTime(adders, widest, carry=10, inverter=50, mux=75)


def rippled(arrivals, carry):
    """When each bit of a sum settles, from the times of its inputs' bits."""
    times, carried = [], 0
    for arrival in arrivals:
        carried = max(carried, arrival) + carry
        times.append(carried + ADDER_TIME)
    return times


def adders_of(tree):
    if not isinstance(tree, Adder):
        return []
    return [tree, *(adder for each in tree.inputs for adder in adders_of(each))]


@examples(100)
@given(st.integers(8, 32), st.lists(st.tuples(st.integers(0, 7), st.integers(0, 9)), min_size=1, max_size=4))
def test_a_row_of_adders_takes_what_their_carries_take_bit_by_bit(bits, shifts_and_growths):
    time, delay, arrivals = slow_carry(1), NO_DELAY, [0] * bits
    for shift, growth in shifts_and_growths:
        read = arrivals[shift:] or arrivals[-1:]
        arrivals = rippled(read + read[-1:] * growth, time.carry)
        delay = time.after(adder_of(len(arrivals)), [(delay, len(read))])
    # The model counts a carry bit more for each adder that reads another.
    assert arrivals[-1] - time.carry * len(shifts_and_growths) <= time.settled(delay) <= arrivals[-1]


def test_two_adders_in_a_row_take_much_less_than_twice_one():
    time, one = slow_carry(1), adder_of(16)
    assert time.settled(one) == 260
    assert time.settled(time.after(one, [(one, 16)])) == 360
    assert time.settled(time.after(one, [(one, 4)])) == 480
    assert time.settled(time.after(MUX, [(one, 16)])) == 335


def test_narrow_adders_share_a_stage_that_wide_ones_fill():
    def stages(bits, time):
        terms = tuple(Addend(n, bits, 0, 1) for n in range(4))
        return plan_tree(terms, 0, time, shares_stage=False).stage + 1

    assert stages(22, slow_carry(1, 24)) == 2
    assert stages(8, slow_carry(1, 24)) == 1
    assert stages(8, fast_carry(1, 24)) == 2


def test_inverters_can_cost_a_stage():
    def stages(signs):
        terms = tuple(Addend(n, 12, n, sign) for n, sign in enumerate(signs))
        return plan_tree(terms, 0, slow_carry(1, 22), shares_stage=False).stage + 1

    assert (stages([1, 1, 1]), stages([1, -1, 1])) == (1, 2)


@examples(60)
@given(
    st.lists(
        st.tuples(st.integers(2, 24), st.integers(0, 8), st.sampled_from([1, -1])), min_size=2, max_size=7
    ),
    st.sampled_from([fast_carry, slow_carry]),
    st.integers(1, 3),
    st.booleans(),
)
def test_only_a_lone_adder_may_take_more_than_its_stage_has(terms, family, count, ternary):
    time = family(count)
    addends = tuple(Addend(n, *term) for n, term in enumerate(terms))
    tree = plan_tree(addends, 0, time, shares_stage=True, ternary=ternary)
    assert leaves(tree) == set(range(len(terms)))
    for adder in adders_of(tree):
        assert 2 <= len(adder.inputs) <= 2 + ternary
        before = [each for each in adder.inputs if isinstance(each, Adder)]
        assert all(each.stage <= adder.stage for each in before)
        for each in (each for each in before if each.stage == adder.stage):
            assert each.settled < adder.settled <= time.capacity


def test_the_narrowest_terms_are_added_first():
    terms = [Addend(0, 16, left, 1, passes_on=True) for left in (-12, 0, -10)]
    tree = plan_tree((*terms, Addend(1, 17, 1, 1, target=True)), 2, fast_carry(2), shares_stage=False)
    assert tree.stage == 0
    assert set(map(leaves, tree.inputs)) == {frozenset({0, 2}), frozenset({1, 3})}


def test_a_late_term_is_added_last():
    terms = [Addend(n, 16, 0, 1, stage) for n, stage in enumerate((0, 5, 0, 0))]
    tree = plan_tree(tuple(terms), 0, fast_carry(1), shares_stage=False)
    assert tree.stage == 5 and 1 in tree.inputs


@pytest.mark.parametrize(("count", "adders", "stages"), [(3, 1, 1), (4, 2, 2), (9, 4, 2), (27, 13, 3)])
def test_adders_of_three_inputs_make_a_tree_of_threes(count, adders, stages):
    terms = tuple(Addend(n, 16, 0, 1) for n in range(count))
    tree = plan_tree(terms, 0, fast_carry(1), shares_stage=False, ternary=True)
    assert (len(adders_of(tree)), tree.stage + 1) == (adders, stages)
