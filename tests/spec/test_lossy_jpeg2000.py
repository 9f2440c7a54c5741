"""The preset for lossy JPEG 2000, against the real transform and against OpenJPEG."""

import io
import json
import warnings
from pathlib import Path

import numpy as np
import pytest
import pywt
from PIL import Image

import intlift
from intlift import verify
from intlift.rtl import Forward2D, Inverse2D
from intlift.spec.core import decomposition_of
from intlift.spec.request import requested_spec
from intlift.transform.decimated import decompose
from intlift.verify.stimulus import Stimulus

REAL = intlift.factor("jpeg2000_97")
ICT = np.array([[0.299, 0.587, 0.114], [-0.16875, -0.33126, 0.5], [0.5, -0.41869, -0.08131]])
PRESET = {"preset": "jpeg2000-lossy", "components": 3, "max_width": 128}
PLACES = {"LL": (0, 0), "HL": (0, 1), "LH": (1, 0), "HH": (1, 1)}


def real_transform(rgb, bits, levels):
    return intlift.lwt((rgb - 2.0 ** (bits - 1)) @ ICT.T, REAL, levels, axes=(0, 1))


@pytest.mark.parametrize("bits", [8, 10, 12, 16])
def test_it_is_within_a_quarter_of_an_lsb_at_every_size(bits, rng):
    whole = decomposition_of(requested_spec(None, PRESET | {"bits": bits}))
    for shape in [(1, 1), (2, 37), (33, 3), (75, 101), (64, 64)]:
        corners = rng.integers(0, 2, (*shape, 3))
        chequer = np.broadcast_to(np.indices(shape).sum(axis=0)[..., None] % 2, corners.shape) ^ [1, 1, 0]
        for rgb in (corners, chequer, np.ones_like(corners), np.zeros_like(corners)):
            rgb = rgb * ((1 << bits) - 1)
            assert abs(decompose(rgb, whole).to_real() - real_transform(rgb, bits, 5).to_array()).max() < 0.25


def test_the_gains_in_core_json_give_the_real_transform_and_openjpegs_low_band(cli):
    flags = "--bits 8 --components 3 --max-width 96 --levels 3 --shared --no-check"
    outcome = cli(f"build --preset jpeg2000-lossy {flags} -o core")
    assert outcome.status == 0 and "warning" not in outcome.err and "advice" not in outcome.out
    stored = json.loads(Path("core/core.json").read_text())
    gains = stored["band_gains"]
    assert (
        stored["format"] == 3 and f"HH3 {gains['HH3']:.9g}" in Path(f"core/{stored['module']}.md").read_text()
    )
    grey = pywt.data.camera()[100:163, 200:295]
    rgb = np.dstack([grey, grey[::-1], 255 - grey[:, ::-1]])
    for level, image in enumerate(verify.expected(verify.load_spec("core"), rgb)["m_axis"], 1):
        low, (lh, hl, hh), *_ = real_transform(rgb, 8, level).to_list()
        for name, wanted in {"LL": low, "HL": hl, "LH": lh, "HH": hh}.items():
            row, column = PLACES[name]
            assert abs(image[row::2, column::2] * gains[f"{name}{level}"] - wanted).max() < 0.25

    file = io.BytesIO()
    Image.fromarray(rgb).save(file, "JPEG2000", irreversible=True, num_resolutions=4, mct=1)
    decoded = Image.open(file)
    decoded.reduce = 3
    decoded.load()
    ours = (image[::2, ::2] * gains["LL3"]) @ np.linalg.inv(ICT).T + 128
    assert abs(ours.clip(0, 255) - np.asarray(decoded)).max() < 0.8


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("kind", [Forward2D, Inverse2D])
@pytest.mark.parametrize("more", [{"colour_order": "gbr"}, {"dsp": True, "target": "ecp5"}], ids=str)
def test_the_ict_in_a_core_equals_the_model(kind, more):
    core = kind(
        "5/3", bits=9, max_width=8, samples_per_clock=1, components=3, colour="ict", guard_bits=4, **more
    )
    make = Stimulus(core, 0)
    assert verify.check(core, [make.noise(5, 8), make.extremes(7, 7)], simulator="icarus")


@pytest.mark.parametrize(
    ("wavelet", "options", "words"),
    [
        ("jpeg2000_97", {"guard_bits": 6}, "odd size"),
        ("jpeg2000_97", {"preset": "jpeg2000", "components": 3, "scale": "drop"}, "with the ICT"),
        (None, {"preset": "jpeg2000-lossy", "frac_bits": 12}, "too coarse"),
    ],
)
def test_what_a_decoder_would_not_undo_gets_a_warning(wavelet, options, words):
    with pytest.warns(RuntimeWarning, match=words):
        requested_spec(wavelet, options | {"bits": 10, "max_width": 8, "levels": 1})
    with warnings.catch_warnings(action="error"):
        requested_spec(None, PRESET | {"bits": 10, "levels": 1})


def test_each_planes_levels_are_named(cli):
    cli("build --preset jpeg-xs --bits 8 --sampling 420 --max-width 8 --name m --no-check -o core")
    assert "2 of them in 2-D for the luma and 1 for the chroma" in Path("core/m.md").read_text()
    assert "2 for the luma, and 1 for the chroma" in Path("core/m_model.h").read_text()
