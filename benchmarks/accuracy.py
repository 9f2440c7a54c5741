"""The 9/7 in fixed point, against the real transform of lossy JPEG 2000."""

import warnings
from collections.abc import Iterator

import numpy as np
import pywt

import intlift
from benchmarks.tables import print_table
from intlift.spec.model_request import requested_model
from intlift.transform.decimated import decompose

REAL = intlift.factor("jpeg2000_97")
LEVELS = 5


def figures(error: np.ndarray) -> str:
    return f"{np.sqrt(np.mean(error**2)):.2g} / {abs(error).max():.2g}"


def preset_rows() -> Iterator[list[str]]:
    grey = np.tile(pywt.data.camera(), (3, 4)).astype(int)
    photograph = np.dstack([grey, grey[::-1], 255 - grey[:, ::-1]])
    corners = np.random.default_rng(0).integers(0, 2, (1080, 1920, 3))
    for bits in (8, 10, 12, 16):
        options = {"preset": "jpeg2000-lossy", "bits": bits, "components": 3}
        whole = requested_model(None, options, 2).decomposition
        pictures = [
            photograph[:375, :500] << bits - 8,
            photograph[:1080, :1920] << bits - 8,
            corners * (2**bits - 1),
        ]
        real = [intlift.lwt(rgb, REAL, LEVELS, offset=whole.offset, colour="ict") for rgb in pictures]
        errors = (
            decompose(rgb, whole).to_real() - r.to_array() for rgb, r in zip(pictures, real, strict=True)
        )
        yield [str(bits), *map(figures, errors)]


def option_rows() -> Iterator[list[str]]:
    pictures = [pywt.data.camera(), pywt.data.camera()[:375, :500]]
    choices = [
        ("lift", 0, 12),
        ("lift", 6, 12),
        ("drop", 0, 12),
        ("drop", 4, 12),
        ("drop", 6, 12),
        ("drop", 8, 20),
    ]
    for scale, guard_bits, frac_bits in choices:
        scheme = intlift.integer_scheme("jpeg2000_97", frac_bits=frac_bits, scale=scale)
        with warnings.catch_warnings(action="ignore"):
            fixed = [
                intlift.lwt(grey, scheme, LEVELS, offset=128, guard_bits=guard_bits) for grey in pictures
            ]
        real = [intlift.lwt(grey, REAL, LEVELS, offset=128) for grey in pictures]
        errors = (ours.to_real() - r.to_array() for ours, r in zip(fixed, real, strict=True))
        yield [f"`{scale}`", str(guard_bits), str(frac_bits), *map(figures, errors)]


if __name__ == "__main__":
    print_table(
        ["`--bits`", "a photograph, 500 by 375", "the same, 1920 by 1080", "full-scale noise, 1920 by 1080"],
        preset_rows(),
    )
    print_table(["`--scale`", "`--guard-bits`", "`--frac-bits`", "512 by 512", "500 by 375"], option_rows())
