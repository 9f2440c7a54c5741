"""The `repr` of each kind of coefficients."""

from typing import Any

import numpy as np

from intlift.scheme.labels import counted


def summary(
    owner: object, array: np.ndarray, level: Any, axes: tuple[int, ...], mode: Any, **settings: Any
) -> str:
    """Settings that are not in use are left out."""
    levels = f"{level} levels" if isinstance(level, tuple) else counted(level, "level")
    along = f"axis {axes[0]}" if len(axes) == 1 else f"axes {axes}"
    facts = [f"{levels} along {along}", f"{array.dtype} of shape {array.shape}", f"edge rule {mode!r}"]
    facts += [f"{name}={value!r}" for name, value in settings.items() if value]
    return f"<{type(owner).__name__}: {', '.join(facts)}>"
