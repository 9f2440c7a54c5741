"""The released schemes of the wavelets that filters define, read from `released/`.

An entry never changes, so neither a machine's arithmetic nor a better factoriser can move a name's
coefficients. It holds the steps before rounding, and so serves any number of fractional bits.
"""

import functools
import json
import os
import re
from typing import Any

from intlift.algebra.bank import FilterBank
from intlift.algebra.laurent import Laurent
from intlift.algebra.polyphase import Lift
from intlift.integer.rounding import Unscaled, UnscaledForm
from intlift.scheme import Scheme, Step, document
from intlift.scheme.common import PARITIES

FOLDER = os.path.join(os.path.dirname(__file__), "released")
FAMILIES = ("bior", "coif", "db", "haar", "rbio", "sym", "spline")


def family_of(name: str) -> str:
    return re.split(r"[^a-z]", name)[0]


@functools.cache
def family_entries(family: str) -> dict[str, Any]:
    with open(os.path.join(FOLDER, f"{family}.json"), encoding="ascii") as file:
        return json.load(file)["entries"]


def has_entry(name: str) -> bool:
    return family_of(name) in FAMILIES and name in family_entries(family_of(name))


def _entry(name: str) -> dict[str, Any]:
    return family_entries(family_of(name))[name]


@functools.cache
def released_bank(name: str) -> FilterBank:
    """The filters, in floats."""
    entry = _entry(name)
    low, high = (dict(enumerate(entry[band]["taps"], entry[band]["first"])) for band in ("low", "high"))
    return FilterBank(low, high)


def released_scheme(name: str) -> Scheme:
    """The real steps and scale. A spline's scale is exact, which takes SymPy."""
    real = _entry(name)["real"]
    steps = [Step(target, document.read_taps(taps)) for target, taps in real["steps"]]
    even, odd = map(document.read_number, real["scale"])
    return Scheme(steps, (even, odd), mode=real["mode"])


def released_form(name: str, scale: str) -> UnscaledForm:
    """The steps to round: with the scale lifted into them, or the real scheme's with its scale dropped."""
    fields = _entry(name)["lifted" if scale == "lift" else "real"]
    lifts = [
        Lift(PARITIES.index(target), Laurent(document.read_taps(taps)).map(float))
        for target, taps in fields["steps"]
    ]
    unscaled = Unscaled(lifts, tuple(fields.get("signs", (1, 1))), tuple(fields["gains"]))
    return UnscaledForm(unscaled, {"mode": fields["mode"]})
