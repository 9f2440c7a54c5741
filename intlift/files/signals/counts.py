"""Volts, or any other unit, as the counts of a converter."""

import dataclasses
from pathlib import Path

import numpy as np

from intlift import limits
from intlift.algebra.expression import parse_number
from intlift.errors import InputError
from intlift.files.remarks import note, warn
from intlift.files.signals.recording import Recording

# Values that were printed with few digits lie this near a whole count.
_NEAR = 0.25


def step_of(text: str) -> float:
    try:
        step = float(parse_number(text))
    except InputError as error:
        raise InputError(f"--step: {error}") from None
    if step <= 0:
        raise InputError(f"--step must be above 0, not {limits.shown(text)}")
    return step


def in_counts(recording: Recording, step: float, path: Path) -> Recording:
    if recording.chroma is not None:
        raise InputError(f"{path} is video, which is in counts already: leave out --step")
    with np.errstate(all="ignore"):
        exact = recording.samples.astype(float) / step
    if not (np.abs(exact) < 2**53).all():
        raise InputError(f"{path} has values that are missing, or are more than 2^53 steps of {step:g}")
    counts = np.rint(exact)
    farthest = float(np.abs(exact - counts).max())
    if farthest > _NEAR:
        warn(
            f"the values of {path} are no multiples of {step:g}, and were rounded by up to {farthest:.2g} of "
            "a count. Is that the converter's step?"
        )
    else:
        note(f"the values of {path} were divided by {step:g}, and lay within {farthest:.2g} of whole counts")
    return dataclasses.replace(
        recording, samples=counts.astype(np.int64), sample_bits=None, format=None, maximum=None
    )
