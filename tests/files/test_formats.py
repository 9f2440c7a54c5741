"""The files of cameras, codecs and hardware people, in and out."""

import wave
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from astropy.io import fits
from PIL import Image

import intlift
from intlift.files.signals.reading import read_signal
from intlift.flow import file_transform


def there_and_back(cli, name, options="", output=None):
    outcome = cli(f"transform 5/3 {name} --levels 2 -o c.npz {options}")
    assert outcome.status == 0, outcome.err
    output = output or f"back{Path(name).suffix}"
    assert cli(f"restore c.npz -o {output}").status == 0
    return Path(output)


@pytest.mark.parametrize(
    ("dtype", "shape", "options"),
    [
        ("u2", (64, 70), {"byteorder": ">"}),
        ("i2", (6, 9), {"byteorder": ">", "compression": "lzw"}),
        ("i1", (6, 9), {"compression": "lzw"}),
        ("u4", (6, 9), {"compression": "zstd"}),
        ("u1", (6, 9), {"compression": "lzw", "photometric": "miniswhite"}),
        ("u1", (6, 9), {"compression": "packbits", "extratags": [(274, "H", 1, 6)]}),
        ("u1", (6, 9, 4), {"compression": "lzw", "photometric": "rgb", "extrasamples": ["assocalpha"]}),
        ("u2", (6, 9, 5), {"compression": "lzw", "photometric": "minisblack", "planarconfig": "contig"}),
        ("u2", (40, 33), {"tile": (16, 16), "compression": "zlib", "predictor": True}),
        ("u1", (5, 6, 9), {"photometric": "minisblack"}),
    ],
)
def test_a_tiff_gives_its_stored_samples(dtype, shape, options, cli, rng):
    image = rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype)
    tifffile.imwrite("in.tif", image, **options)
    assert np.array_equal(tifffile.imread(there_and_back(cli, "in.tif")), image)


def test_separate_planes_and_packed_bits(tmp_path, rng):
    image = rng.integers(0, 4096, (3, 6, 9), "u2")
    tifffile.imwrite(tmp_path / "planes.tif", image, photometric="rgb", planarconfig="separate")
    tifffile.imwrite(tmp_path / "packed.tif", image[0], bitspersample=12)
    assert np.array_equal(read_signal(tmp_path / "planes.tif").samples, np.moveaxis(image, 0, -1))
    assert np.array_equal(read_signal(tmp_path / "packed.tif").samples, image[0])


def test_several_images_are_never_cut_to_the_first(cli, rng):
    images = rng.integers(0, 256, (3, 6, 9), "u1")
    Image.fromarray(images[0]).save(
        "moving.png", save_all=True, append_images=[*map(Image.fromarray, images[1:])]
    )
    Path("several.pgm").write_bytes(b"".join(b"P5 9 6 255\n" + image.tobytes() for image in images))
    for image in (images[0], images[1, :4]):
        tifffile.imwrite("mixed.tif", image, append=True)
    for name in ("moving.png", "several.pgm", "mixed.tif"):
        assert cli(f"transform 5/3 {name} -o c.npz").refused("images")


@pytest.mark.parametrize(
    ("space", "chroma", "dtype"),
    [("420jpeg", (4, 5), "u1"), ("422p10", (7, 5), "<u2"), ("444", (7, 9), "u1"), ("mono12", (0, 0), "<u2")],
)
def test_y4m(space, chroma, dtype, cli, rng):
    frames = [
        [rng.integers(0, 256, shape).astype(dtype) for shape in ((7, 9), chroma, chroma)] for _ in range(2)
    ]
    content = f"YUV4MPEG2 W9 H7 F30000:1001 Ip A1:1 C{space}\n".encode()
    content += b"".join(b"FRAME\n" + b"".join(plane.tobytes() for plane in frame) for frame in frames)
    Path("in.y4m").write_bytes(content)
    assert there_and_back(cli, "in.y4m").read_bytes() == content
    if space[:3] in ("420", "422"):
        red = intlift.load_coefficients("c.npz", planes="c").to_array()[1, :, :, 1]
        assert (red == intlift.lwt(frames[1][2], "5/3", 2).to_array()).all()
    Path("in.y4m").write_bytes(content[:-5])
    assert cli("transform 5/3 in.y4m -o c.npz").refused("frame 2")


@pytest.mark.parametrize(
    ("options", "content", "samples"),
    [
        ("s16be", b"\xff\xfe\x01\x00", [-2, 256]),
        ("s24le", b"\xfe\xff\xff\x00\x00\x01", [-2, 65536]),
        ("u8 --size 2", b"\1\2\3\4", [[1, 2], [3, 4]]),
        ("gray10le --size 2x1", b"\xff\x03\x01\x00", [[1023, 1]]),
        ("rgb24 --size 1x2", b"\1\2\3\4\5\6", [[[1, 2, 3]], [[4, 5, 6]]]),
        ("yuv420p --size 2x2", b"\1\2\3\4\5\6", [[1, 2], [3, 4]]),
        ("uyvy422 --size 2x1", b"\5\1\6\2", [[1, 2]]),
        ("nv12 --size 4x1", b"\1\2\3\4\5\6\7\x08", [[1, 2, 3, 4]]),
    ],
)
def test_raw(options, content, samples, cli):
    Path("in.raw").write_bytes(content)
    name, _, size = options.partition(" --size ")
    recording = read_signal(Path("in.raw"), None, name, size or None)
    assert recording.samples.tolist() == samples
    assert recording.chroma is None or recording.chroma[0, 0].tolist() == [5, 6]
    assert there_and_back(cli, "in.raw", f"--format {options}").read_bytes() == content


def test_raw_of_the_wrong_size_or_depth(cli):
    Path("in.yuv").write_bytes(b"\xff" * 14)
    assert cli("transform 5/3 in.yuv -o c.npz --format yuv420p --size 2x2").refused("14 samples")
    assert cli("transform 5/3 in.yuv -o c.npz --format gray10le --size 7x1").refused("10 bits")
    assert cli("transform 5/3 in.yuv -o c.npz --format yuv420p").refused("--size")
    assert cli("transform 5/3 in.yuv -o c.npz --format yuv411").refused("no format", "yuv420p")


@pytest.mark.parametrize(
    ("name", "text", "format", "samples"),
    [
        ("a.hex", "ab\n12\n50\n", None, [171, 18, 80]),
        ("a.mem", "// a dump\n@10 0_1 /* two\nlines */ 2\n@12\nF\n", None, [1, 2, 15]),
        ("a.txt", "fff\n800\n7ff\n", "hex-s12", [-1, -2048, 2047]),
        ("a.txt", "1010\n0011\n", "bin", [10, 3]),
        ("a.memb", "1010\n0011\n", None, [10, 3]),
    ],
)
def test_memory_text(name, text, format, samples, cli):
    Path(name).write_text(text)
    assert read_signal(Path(name), None, format).samples.tolist() == samples
    back = there_and_back(cli, name, f"--format {format}" if format else "", "back.hex")
    assert [int(word, 16) for word in back.read_text().split()] == [value % 4096 for value in samples]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.txt", "10101011\n11001101\n", "--format bin"),
        ("a.mem", "0101\n0011\n", "--format bin"),
        ("a.hex", "12\nxx\n", "line 2"),
        ("a.hex", "12\n@8\n34\n", "gap"),
        ("a.txt", "12\nab\n", "--format hex"),
    ],
)
def test_memory_text_is_not_guessed(name, text, cause, cli):
    Path(name).write_text(text)
    assert cli(f"transform 5/3 {name} -o c.npz").refused(cause)


@pytest.mark.parametrize("dtype", ["u1", "i2", "u2", "i4"])
def test_fits(dtype, cli, rng):
    image = rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, (6, 9), dtype)
    fits.HDUList([fits.PrimaryHDU(), fits.ImageHDU(image)]).writeto("in.fits")
    assert np.array_equal(fits.getdata(there_and_back(cli, "in.fits")), image)


@pytest.mark.parametrize(
    ("text", "column", "samples"),
    [
        ("1,2,4\n4,5,7\n", None, [[1, 2, 4], [4, 5, 7]]),
        ("time,ecg\ns,uV\n0.0,-12\n0.1,7\n", "ecg", [-12, 7]),
        ('note,ecg\n"rest",1\n"lead\noff",2\nrest,3\n', "ecg", [1, 2, 3]),
        ("a,b,ecg\nup,left,1\n2,3,4\n", "ecg", [1, 4]),
        ("time,I,II\n0.0,1,2\n0.1,3,4\n", "all", [[1, 2], [3, 4]]),
        ("time,I,II\n0.0,1,2\n0.1,3,4\n", "II,I", [[2, 1], [4, 3]]),
    ],
)
def test_tables(text, column, samples, tmp_path):
    (tmp_path / "in.csv").write_text(text)
    assert read_signal(tmp_path / "in.csv", column).samples.tolist() == samples


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.dcm", bytes(128) + b"DICM"),
        ("a.yuv", b"\x10\x80" * 9),
        ("a", b"\x90\0\1"),
    ],
)
def test_an_unknown_format_gets_the_list(name, content, cli):
    Path(name).write_bytes(content)
    assert cli(f"transform 5/3 {name} -o c.npz").refused("TIFF", "FITS", "y4m", "--format")


def test_fewer_significant_bits_get_a_note(cli):
    with open("a.png", "wb") as file:
        png.Writer(2, 1, greyscale=True, bitdepth=12).write(file, [[1, 4095]])
    with wave.open("a.wav", "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(b"\x10\0\x20\0")
    content = bytearray(Path("a.wav").read_bytes())
    content[34] = 12
    Path("a.wav").write_bytes(content)
    for name in ("a.png", "a.wav"):
        assert "12 significant bits" in cli(f"transform 5/3 {name} -o c.npz").err


def test_nothing_is_written_unless_it_restores(cli, monkeypatch):
    np.save("in.npy", np.arange(9))
    monkeypatch.setattr(file_transform, "ilwt", lambda part: intlift.ilwt(part) ^ 1)
    outcome = cli("transform 5/3 in.npy -o c.npz")
    assert outcome.status == 1 and "do not restore" in outcome.err and not Path("c.npz").exists()
