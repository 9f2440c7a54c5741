"""The built-in names."""

import difflib
import functools
import re
from typing import Any

from intlift import limits
from intlift.algebra.bank import FilterBank, pywavelets_offsets
from intlift.catalog.splines import spline_bank
from intlift.catalog.standards import INTEGER_STANDARDS, REAL_STANDARDS
from intlift.errors import InputError
from intlift.scheme import IntegerScheme, Scheme

ALIASES = {
    "5/3": "jpeg2000_53",
    "9/7": "bior4.4",
    **{f"d{2 * order}": f"db{order}" for order in range(1, 11)},
}
_SPLINE = re.compile(r"spline([1-9][0-9]?)\.([1-9][0-9]?)")
_LISTED_SPLINES = [f"spline{m}.{n}" for m in range(1, 5) for n in range(1, 10) if (m + n) % 2 == 0]


@functools.cache
def _pywavelets_names() -> list[str]:
    import pywt

    return pywt.wavelist(kind="discrete")


def wavelist() -> list[str]:
    """Every built-in name, less aliases. `splineM.N` also goes on past the orders listed."""
    tables = [name for name in _pywavelets_names() if name != "dmey"]
    return [*tables, *_LISTED_SPLINES, *sorted(INTEGER_STANDARDS | REAL_STANDARDS)]


def find_name(text: str) -> str | None:
    """The built-in name that `text` stands for, if any."""
    name = text.strip().lower()
    name = ALIASES.get(name, name)
    if name in INTEGER_STANDARDS or name in REAL_STANDARDS or _SPLINE.fullmatch(name):
        return name
    return name if name in _pywavelets_names() else None


def nearest_names(text: str) -> str:
    close = difflib.get_close_matches(text.strip().lower()[:40], [*wavelist(), *ALIASES], n=4, cutoff=0.55)
    return f"the nearest names are {', '.join(close)}" if close else "`intlift list` shows the names"


def canonical_name(text: str) -> str:
    name = find_name(text)
    if name is None:
        raise InputError(f"no wavelet is named {limits.shown(text)}; {nearest_names(text)}")
    return name


def pywavelets_bank(wavelet: Any) -> FilterBank:
    return FilterBank(pywavelets_offsets(wavelet.dec_lo, 0), pywavelets_offsets(wavelet.dec_hi, 1))


@functools.cache
def definition(name: str) -> FilterBank | Scheme | IntegerScheme:
    """What a canonical name is defined by: a standard's steps, or else its filters."""
    if standard := INTEGER_STANDARDS.get(name) or REAL_STANDARDS.get(name):
        return standard
    if match := _SPLINE.fullmatch(name):
        return spline_bank(int(match[1]), int(match[2]))
    import pywt

    return pywavelets_bank(pywt.Wavelet(name))


def exact_definition(name: str) -> FilterBank | Scheme | IntegerScheme | None:
    """The name's definition in closed form, where there is one."""
    from intlift.catalog.daubechies import ORDERS, exact_daubechies

    name = {"haar": "db1", "sym2": "db2", "sym3": "db3"}.get(name, name)
    if name in [f"db{order}" for order in ORDERS]:
        return exact_daubechies(int(name[2:]))
    if re.fullmatch(r"bior[123]\..", name):
        return definition(name.replace("bior", "spline"))
    return definition(name) if name in INTEGER_STANDARDS or _SPLINE.fullmatch(name) else None
