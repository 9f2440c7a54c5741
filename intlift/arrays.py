"""Users' samples as an array, for the golden model and the simulations alike."""

from typing import Any

import numpy as np

from intlift.errors import InputError

# An array, or a list, tuple or dictionary of them, as a transform's axes or a core's kind decide. Editors
# offer an array's members for it. With the plain union, a type checker would refuse every use without a cast.
Arrays = np.ndarray | Any


def rectangular_array(values: Any, ragged_message: str) -> np.ndarray:
    _check_unmasked(values)
    try:
        return np.asarray(values)
    except ValueError:
        raise InputError(ragged_message) from None


def _check_unmasked(values: Any) -> None:
    """`np.asarray` drops a mask, also inside a list, and would let the values under it pass for samples."""
    if isinstance(values, list | tuple):
        # A list that starts with a number is a line, and too long to walk.
        if values and isinstance(values[0], list | tuple | np.ndarray):
            for part in values:
                _check_unmasked(part)
    # Only a subclass can have a mask, and NumPy's module for masks is slow to import.
    elif isinstance(values, np.ndarray) and type(values) is not np.ndarray and np.ma.is_masked(values):
        raise InputError("some samples are masked, and a transform needs them all; use .filled(value)")
