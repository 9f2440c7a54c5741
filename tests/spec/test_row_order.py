import pytest
from hypothesis import given
from hypothesis import strategies as st

import intlift
from intlift import InputError
from intlift.integer.ranges import PassRanges, Range
from intlift.rtl.columns.whole_rows import WholeRows
from intlift.rtl.datapath.chain import chain_of
from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.row_order import Schedule, column_delay
from tests.helpers import examples, integer_schemes


def spec(**options):
    return CoreSpec(intlift.integer_scheme("5/3"), CoreOptions(bits=8, max_width=16, **options))


def test_the_orders_of_a_small_frame():
    forward = [(1, 0), (1, 1), (1, 2), (1, 3), (1, 4), (2, 0), (1, 5), (2, 1), (2, 2)]
    inverse = [(2, 0), (2, 1), (2, 2), (1, 0), (1, 1), (1, 2), (1, 3), (1, 4), (1, 5)]
    assert spec(shared=True, levels=2).row_order(6) == forward
    assert spec(shared=True, levels=2, inverse=True).row_order(6) == inverse
    assert spec(shared=True, levels=3, runtime_levels=True).row_order(6, 2) == forward
    assert spec(shared=True, levels=(0, 2)).row_order(2) == [(1, 0), (2, 0), (1, 1), (2, 1)]


@examples(60)
@given(st.integers(1, 6), st.integers(0, 6), st.integers(0, 5), st.booleans(), st.integers(1, 70))
def test_every_row_comes_once_and_in_order(levels, vertical, delay, inverse, height):
    order = Schedule(levels, min(vertical, levels), delay, inverse).row_order(height)
    for level in range(1, levels + 1):
        assert [row for of, row in order if of == level] == list(range(height))
        height = -(-height // 2) if level <= vertical else height


@examples(40)
@given(integer_schemes(["reflect", "clamp", "zero", "linear", "cubic"], most_steps=4), st.booleans())
def test_the_delay_is_that_of_the_line_memories(scheme, inverse):
    byte = Range(-128, 127)
    ranges = PassRanges(byte, (byte,) * len(scheme.steps), (byte, byte))
    assert column_delay(scheme, inverse) == WholeRows(chain_of(scheme, ranges, inverse)).delay


@pytest.mark.parametrize(
    ("options", "arguments", "cause"),
    [
        ({}, (4,), "shared"),
        ({"shared": True}, (0,), "height"),
        ({"shared": True, "levels": 2}, (4, 1), "runtime.levels"),
        ({"shared": True, "levels": 2, "runtime_levels": True}, (4, 3), "from 1 to 2"),
    ],
)
def test_bad_requests_name_their_cause(options, arguments, cause):
    with pytest.raises(InputError, match=cause):
        spec(**options).row_order(*arguments)
