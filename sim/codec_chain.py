"""A colour photograph through `hdl.codec` in Icarus, beside the golden model."""

from collections.abc import Mapping

import numpy as np
from matplotlib.cbook import get_sample_data
from PIL import Image

import intlift
from hdl.codec import Codec
from intlift import verify
from intlift.analysis.bands import band_reports, bit_rate
from intlift.transform.named_bands import named_bands

LEVELS = 3
STEPS = {"HL1": 12, "LH1": 12, "HH1": 20, "HL2": 6, "LH2": 6, "HH2": 10, "HL3": 3, "LH3": 3, "HH3": 5}


def by_the_model(picture: np.ndarray, steps: Mapping[str, int]) -> tuple[np.ndarray, intlift.Coefficients]:
    """The decoded picture, and the indices that an entropy coder would get."""
    rebuilt, indices = (intlift.lwt(picture, "5/3", LEVELS, offset=128, colour="rct") for _ in range(2))
    bands = (named_bands(each, each.to_array(copy=False)) for each in (rebuilt, indices))
    for (name, band), (_, index) in zip(*bands, strict=True):
        step = steps.get(name, 1)
        index[...] = np.sign(band) * (abs(band) // step)
        band[...] = index * step + np.sign(index) * (step // 2)
    return intlift.ilwt(rebuilt).clip(0, 255), indices


def main() -> None:
    with get_sample_data("grace_hopper.jpg") as file:
        picture = np.asarray(Image.open(file))[150:198, 200:264]
    for title, steps in (("step 1", {}), ("quantised", STEPS)):
        (decoded,) = verify.run(Codec(steps, max_width=64, levels=LEVELS), [picture], simulator="icarus")
        wanted, indices = by_the_model(picture, steps)
        assert np.array_equal(decoded, wanted) and np.array_equal(decoded, picture) == (not steps)
        error, bands = np.mean((decoded - picture) ** 2), band_reports(indices)
        quality = f"PSNR {10 * np.log10(255**2 / error):.2f} dB" if error else "lossless"
        print(f"{title}: {quality}, {bit_rate(bands):.2f} bits a sample")
        print("  " + ", ".join(f"{band.name} {band.entropy:.2f}" for band in bands))
    print("Both equal the golden model. PASS")


if __name__ == "__main__":
    main()
