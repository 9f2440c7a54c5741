import io
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import intlift
from intlift import InputError
from intlift.files.signals.reading import read_signal
from intlift.files.signals.recording import Recording
from intlift.files.signals.writing import signal_bytes
from tests.helpers import examples

pytestmark = pytest.mark.filterwarnings("ignore::intlift.errors.InputWarning")


def there_and_back(cli, name):
    assert cli("transform 5/3 --levels 2 -o c.npz", name).status == 0
    assert cli("restore c.npz -o", f"back{Path(name).suffix}").status == 0
    return read_signal(Path(f"back{Path(name).suffix}"))


def save_image(name, image):
    if name.endswith("tif"):
        tifffile.imwrite(name, image, photometric="rgb" if image.ndim == 3 else None, compression="zlib")
    elif name.endswith("png"):
        png.from_array(
            image.reshape(len(image), -1), f"{'RGB' if image.ndim == 3 else 'L'};{8 * image.itemsize}"
        ).save(name)
    else:
        header = (
            f"P{3 + image.ndim}\n# a comment\n{image.shape[1]} {len(image)}\n{np.iinfo(image.dtype).max}\n"
        )
        Path(name).write_bytes(header.encode() + image.astype(image.dtype.newbyteorder(">")).tobytes())


@pytest.mark.parametrize("suffix", ["png", "pnm", "tif"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("shape", [(7, 13), (7, 13, 3)])
def test_images_keep_their_depth(suffix, dtype, shape, cli, rng):
    image = rng.integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    save_image(f"mon été.{suffix}", image)
    restored = there_and_back(cli, f"mon été.{suffix}").samples
    assert restored.dtype == dtype and np.array_equal(restored, image)
    assert (np.load("c.npz")["coefficients"] == intlift.lwt(image, "5/3", 2, axes=(0, 1)).to_array()).all()


@pytest.mark.parametrize("name", ["palette.png", "palette.tif"])
def test_a_palette_gives_its_colours(name, cli, rng):
    image = Image.fromarray(rng.integers(0, 256, (6, 9, 3), np.uint8)).quantize(16)
    image.save(name)
    assert np.array_equal(there_and_back(cli, name).samples, image.convert("RGB"))


@pytest.mark.parametrize("width", [1, 2, 3, 4])
@pytest.mark.parametrize("channels", [1, 2])
def test_wav(width, channels, cli, rng):
    frames = rng.bytes(31 * 2 * width * channels)
    with wave.open("in.wav", "wb") as sound:
        sound.setparams((channels, width, 22050, 0, "NONE", ""))
        sound.writeframes(frames)
    there_and_back(cli, "in.wav")
    with wave.open("back.wav") as sound:
        assert (sound.getparams()[:3], sound.readframes(99)) == ((channels, width, 22050), frames)


@pytest.mark.parametrize("dtype", ["bool", "int8", ">u2", "int64", "uint64", "float32"])
def test_npy_keeps_its_dtype(dtype, cli, rng):
    array = rng.integers(0, 100, (3, 4, 5)).astype(dtype)
    np.save("in.npy", array)
    restored = there_and_back(cli, "in.npy").samples
    assert restored.dtype == array.dtype and np.array_equal(restored, array)


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("3\n-4\n5\n", None),
        ("Lead II\r\nvalue\r\n3\r\n\r\n\u22124\r\n5.0\r\n", None),
        ("3, -4, 5", None),
        ("mV,note\n3,ok\n-4,ok\n5,late\n", None),
        ("time;ECG\n0,1;3\n0,2;-4\n0,3;5\n", "ecg"),
        ("0.1\t3\n0.2\t-4\n0.3\t5\n", "2"),
    ],
)
def test_a_csv_column(text, column, tmp_path):
    (tmp_path / "in.csv").write_text(text, "utf-16")
    assert read_signal(tmp_path / "in.csv", column).samples.tolist() == [3, -4, 5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b\n1,2\n3,4\n", "--column"),
        ("1\n2.5\n", "line 2"),
        ("mV\n#N/A\n2\n", "line 2"),
        ("5\n1.000\n", "thousands"),
        ("1\nx\n3\n", "line 2"),
    ],
)
def test_a_bad_column(text, cause, cli):
    Path("in.csv").write_text(text)
    assert cli("transform 5/3 in.csv -o c.npz").refused(cause)


def whole_file(suffix):
    samples = np.arange(600, dtype=np.uint8).reshape(-1, 2 if suffix == ".wav" else 30) * 77
    return signal_bytes(Recording(samples, suffix == ".wav", 8000, 8), Path("x" + suffix))


@pytest.mark.parametrize("suffix", [".png", ".pgm", ".tif", ".wav", ".npy"])
def test_a_cut_file_is_refused_and_earlier_output_stays(suffix, cli):
    Path("cut" + suffix).write_bytes(whole_file(suffix)[: len(whole_file(suffix)) // 2])
    Path("c.npz").write_text("earlier")
    assert cli("transform 5/3 -o c.npz", "cut" + suffix).refused("cut" + suffix)
    assert Path("c.npz").read_text() == "earlier"


@examples(200)
@given(
    st.sampled_from([".png", ".pgm", ".tif", ".wav", ".npy", ".csv"]),
    st.integers(0, 130),
    st.binary(max_size=4),
)
def test_fuzzed_files_are_read_or_refused(tmp_path, suffix, place, junk):
    content, path = whole_file(suffix), tmp_path / f"fuzzed{suffix}"
    path.write_bytes(content[:place] + junk + content[place + len(junk) :])
    with suppress(InputError):
        assert read_signal(path, "1").samples.dtype.kind in "biuf"


def test_huge_claims_are_refused_before_memory_is_taken(cli):
    Path("huge.pgm").write_bytes(b"P5 99999 99999 255\n")
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<i8", "fortran_order": False, "shape": (1 << 40,)}
    )
    Path("huge.npy").write_bytes(header.getvalue())
    assert all(cli(f"transform 5/3 {name} -o c.npz").refused("limit") for name in ("huge.pgm", "huge.npy"))


def test_nothing_is_unpickled(cli):
    np.save("objects.npy", np.array([{}], object))
    np.savez("objects.npz", format=np.array([{}], object))
    assert cli("transform 5/3 objects.npy -o c.npz").refused("pickled")
    assert cli("restore objects.npz -o x.npy").refused("pickled")


def test_foreign_and_newer_archives(cli):
    np.savez("foreign.npz", a=[1])
    np.savez("newer.npz", format=99)
    assert cli("restore foreign.npz -o x.npy").refused("foreign.npz")
    assert cli("restore newer.npz -o x.npy").refused("newer intlift")


def test_an_output_that_would_lose_samples_is_refused(cli):
    np.save("in.npy", np.array([[-1, 70000]]))
    cli("transform 5/3 in.npy -o c.npz")
    assert cli("restore c.npz -o x.png").refused("cannot hold") and not Path("x.png").exists()
    assert cli("restore c.npz -o c.npz").refused("input too")


def test_an_archive_of_format_1_restores(cli):
    """Written here field by field, so that a later writer cannot change it."""
    steps = """[{"target": "odd", "weights": {"-1": 1, "1": 1}, "shift": 1, "bias": 0, "sign": -1},
                {"target": "even", "weights": {"-1": 1, "1": 1}, "shift": 2, "bias": 2, "sign": 1}]"""
    np.savez(
        "old.npz",
        format=1,
        coefficients=[-2, 3, -3, 2, 9],
        scheme=f"""{{"format": 1, "kind": "integer", "steps": {steps}, "signs": [1, 1], "gains": [1.0, 1.0],
            "level_shift": 0, "mode": "reflect", "axis_order": "columns-first", "double_lone_odd": true}}""",
        layout='{"level": 1, "axes": [0], "mode": "reflect", "origin": [0], '
        '"weighted": false, "dtype": "|i1"}',
        source='{"sample_rate": null, "sample_bits": null}',
    )
    assert intlift.ilwt(intlift.load_coefficients("old.npz")).tolist() == [-3, 0, 0, 5, -8]
