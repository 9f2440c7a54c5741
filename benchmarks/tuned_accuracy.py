"""How accurate tuned schemes are at 24 bits, inside a line and at its ends.

Arguments are wavelets, or `all` for those of PyWavelets with up to 18 taps.
"""

import sys
import time
import warnings

import numpy as np
import pywt

import intlift
from benchmarks.tables import print_table
from intlift import IntegerScheme

BITS = 24
_FULL_SCALE = (1 << BITS - 1) - 1
POPULAR = [
    "db2",
    "db4",
    "db6",
    "db8",
    "db9",
    "sym4",
    "sym8",
    "coif2",
    "coif3",
    "bior2.2",
    "bior3.1",
    "bior3.3",
    "bior4.4",
    "bior6.8",
]
MOST_TAPS = 18


def short_wavelets() -> list[str]:
    banks = map(pywt.Wavelet, pywt.wavelist(kind="discrete"))
    return [
        bank.name
        for bank in banks
        if all(len(np.trim_zeros(taps)) <= MOST_TAPS for taps in (bank.dec_lo, bank.dec_hi))
    ]


def inside(name: str, scheme: IntegerScheme) -> float:
    """The RMS distance from PyWavelets at one level, away from the ends, on full-scale noise."""
    samples = np.random.default_rng(0).integers(-_FULL_SCALE, _FULL_SCALE, 1 << 15)
    wanted = np.array(pywt.dwt(samples.astype(float), name, "periodization"))
    errors = np.array(intlift.lwt(samples, scheme).to_list()) - wanted
    return float(np.sqrt(np.mean(errors[:, 32:-32] ** 2)))


def leak(scheme: IntegerScheme) -> int:
    """The largest high coefficient of a full-scale flat line at six levels, ends included."""
    lines = (np.full(length, level) for length in (512, 513, 575) for level in (_FULL_SCALE, ~_FULL_SCALE))
    return max(int(abs(band).max()) for line in lines for band in intlift.lwt(line, scheme, 6).to_list()[1:])


def condition(scheme: IntegerScheme) -> float:
    """That of the whole matrix of three levels, at its worst length."""
    impulses = (np.eye(length, dtype=np.int64) << BITS - 2 for length in (128, 129, 135))
    return max(float(np.linalg.cond(intlift.lwt(x, scheme, 3, axes=0).to_array())) for x in impulses)


def own_condition(name: str) -> float:
    """That of three levels of PyWavelets' periodic transform, which has no ends."""
    with warnings.catch_warnings(action="ignore"):
        bands = pywt.wavedec(np.eye(128), name, "periodization", 3)
    return float(np.linalg.cond(np.hstack(bands)))


def spike(scheme: IntegerScheme) -> float:
    """White noise of 30, with its details under 90 zeroed over five levels: the median peak near the ends."""
    medians = []
    for length in (1024, 1025):
        noise = np.rint(np.random.default_rng(0).normal(0, 30, (200, length))).astype(np.int64)
        coefficients = intlift.lwt(noise, scheme, 5, axes=1)
        for band in coefficients.to_list()[1:]:
            band[abs(band) < 90] = 0
        rebuilt = abs(intlift.ilwt(coefficients))
        medians.append(np.median(np.hstack([rebuilt[:, :32], rebuilt[:, -32:]]).max(axis=1)))
    return float(max(medians))


def row(name: str) -> list[object]:
    began = time.process_time()
    scheme = intlift.integer_scheme(name, bits=BITS, tune=True)
    seconds = time.process_time() - began
    edges = [edge for step in scheme.steps for edge in (step.start, step.end) if edge]
    conditions = f"{condition(scheme):.1f}", f"{own_condition(name):.1f}"
    figures = f"{inside(name, scheme):.2f}", leak(scheme), *conditions, f"{spike(scheme):.0f}"
    return [f"`{name}`", len(scheme.steps), len(edges), *figures, f"{seconds:.1f}"]


if __name__ == "__main__":
    headings = [
        "wavelet",
        "steps",
        "fitted edges",
        "inside",
        "leak",
        "condition",
        "with no ends",
        "spike",
        "search, s",
    ]
    print_table(headings, map(row, short_wavelets() if sys.argv[1:] == ["all"] else sys.argv[1:] or POPULAR))
