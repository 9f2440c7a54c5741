"""Where a transform looks like that of lossy JPEG 2000, and a decoder would not undo it."""

from intlift.catalog.standards import REAL_STANDARDS
from intlift.scheme import IntegerScheme, Scheme

LIFTED_SCALE = (
    "where a level has an odd size, the lifted scale takes this 9/7 tens of LSB from that of JPEG 2000 "
    "at the edge. Drop the scale, as the preset jpeg2000-lossy does"
)


def is_integer_97(scheme: Scheme | IntegerScheme) -> bool:
    """Whether it is `jpeg2000_97` in integers. No other name has its rule for a lone sample and its taps."""
    if not isinstance(scheme, IntegerScheme) or not scheme.double_lone_odd or len(scheme.steps) < 4:
        return False
    return abs(float(scheme.steps[0].taps.get(1, 0) - REAL_STANDARDS["jpeg2000_97"].steps[0].taps[1])) < 0.05


def has_lifted_scale(scheme: Scheme | IntegerScheme) -> bool:
    return isinstance(scheme, IntegerScheme) and is_integer_97(scheme) and scheme.gains == (1, 1)
