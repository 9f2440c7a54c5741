"""Fingerprints that hold each built-in name's integer scheme fixed.

A pinned name does not rank its candidates again. It takes the one with the released fingerprint, so
neither a machine's arithmetic nor a better ranking can change its coefficients.
"""

import functools
import json
from collections.abc import Iterable
from contextlib import suppress
from importlib import resources
from typing import Any

from intlift.errors import CheckError, InputError
from intlift.integer.choice import Form


@functools.cache
def pins() -> dict[str, Any]:
    """By name and by scale: the edge rule and the fingerprint."""
    return json.loads(resources.files(__package__).joinpath("fingerprints.json").read_text())["pins"]


def pinned_form(name: str, scale: str, forms: Iterable[Form]) -> Form:
    mode, fingerprint = pins()[name][scale].split()
    for form in forms:
        form = form.with_mode(mode)
        with suppress(InputError):
            if form.rounded(None).fingerprint() == fingerprint:
                return form
    raise CheckError(
        f"on this machine {name} comes out with other integer coefficients than the released ones; "
        "please report it, with your PyWavelets and NumPy versions"
    )
