"""How far a level of a channel core lags behind its input."""

from intlift.scheme import IntegerScheme
from intlift.spec.plan import Arrival, pass_lag


def level_lag(scheme: IntegerScheme, *, inverse: bool, undecimated: bool = False) -> int:
    """In pairs of samples. Undecimated, it is in the distance between a step's neighbours."""
    return pass_lag(scheme, Arrival.UNDECIMATED if undecimated else Arrival.PAIR, inverse=inverse)
