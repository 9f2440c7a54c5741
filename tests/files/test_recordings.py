"""The files of hardware and sensor people, written here by their formats' rules."""

import struct
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import tifffile
from astropy.io import fits
from PIL import Image

from intlift import InputError
from intlift.errors import InputWarning
from intlift.files.signals.reading import read_signal

pytestmark = pytest.mark.filterwarnings("error::intlift.errors.InputWarning")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(name, content=None, **options):
    if content is not None:
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_signal(Path(name), **options).samples.tolist()


def restored(cli, name, output, options=""):
    assert cli(f"transform 5/3 {name} -o c.npz {options}").status == 0
    assert cli(f"restore c.npz -o {output}").status == 0
    return Path(output).read_bytes()


def mif(content, radix="HEX", depth=4):
    header = f"-- a sine\nWIDTH = 8;\nDEPTH = {depth};\nADDRESS_RADIX = UNS;\nDATA_RADIX = {radix};\n"
    return f"{header}CONTENT\nBEGIN\n{content}\nEND;\n"


def intel_hex(*records):
    rows = [bytes([len(data), *address.to_bytes(2), 0, *data]) for address, data in records]
    return "".join(f":{row.hex().upper()}{-sum(row) % 256:02X}\n" for row in rows) + ":00000001FF\n"


@pytest.mark.parametrize(
    ("name", "text", "format", "samples"),
    [
        ("a.mif", mif("0 : 1D;\n1 : ff 10; % two\nwords %\n3 : 7;"), None, [29, 255, 16, 7]),
        ("a.mif", mif("[0..3] : 0;\n2 : FE;"), "hex-s8", [0, 0, -2, 0]),
        ("a.mif", mif("[0..3] : -5 6;", "DEC"), None, [-5, 6, -5, 6]),
        ("a.mif", mif("0 : 101;", "BIN", 1), None, [5]),
        (
            "a.coe",
            "; samples\nmemory_initialization_radix=10;\nmemory_initialization_vector=\n9,\n-7;",
            None,
            [9, -7],
        ),
        ("a.coe", "MEMORY_INITIALIZATION_RADIX=16; MEMORY_INITIALIZATION_VECTOR=010 fff;", None, [16, 4095]),
        (
            "a.coe",
            "memory_initialization_radix=16;\nmemory_initialization_vector=010,fff;",
            "hex-s12",
            [16, -1],
        ),
        ("a.hex", intel_hex((0, b"\x01\x02"), (1, b"\x0f\xff")), None, [258, 4095]),
    ],
)
def test_memory_files(name, text, format, samples):
    assert read(name, text, format=format) == samples


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.mif", mif("0 : 1;").removesuffix("END;\n"), "cut short"),
        ("a.mif", mif("0 : 1 2 3 4 5;"), "depth"),
        ("a.mif", mif("[0..3] : 100;"), "more than 8 bits"),
        ("a.mif", mif("0 : 1;"), "3 of its 4 words"),
        ("a.coe", "memory_initialization_radix=10;\nmemory_initialization_vector=1,2,3", "cut short"),
        ("a.hex", intel_hex((0, b"\1"), (1, b"\2")).replace("0002", "0003"), "checksum"),
        ("a.hex", intel_hex((0, b"\1"), (1, b"\2"))[:-12], "cut short"),
        ("a.hex", intel_hex((0, b"\1\2"), (2, b"\3\4")), "each byte"),
    ],
)
def test_doubtful_memory_files(name, text, cause):
    with pytest.raises((InputError, InputWarning), match=cause):
        read(name, text)


@pytest.mark.parametrize(
    ("content", "samples"),
    [
        (b"PG ML + 12 2 1\n\x0f\xff\x00\x01", [[4095, 1]]),
        (b"PG ML - 4 1 2\n\xf8\x07", [[-8], [7]]),
        (b"PG LM +20 1 1\r\n\x01\x00\x01\x00", [[65537]]),
    ],
)
def test_pgx(content, samples, cli):
    assert read("a.pgx", content) == samples
    assert restored(cli, "a.pgx", "b.pgx") == content or b"LM" in content
    with pytest.raises(InputError, match="cut short"):
        read("a.pgx", content[:-1])


@pytest.mark.parametrize("content", [b"P5\n2 1\n1000\n\x03\xe8\x00\x01", b"P6\n1 1\n15\n\x01\x02\x0f"])
def test_a_pgm_keeps_its_maximum(content, cli):
    Path("a.pnm").write_bytes(content)
    assert restored(cli, "a.pnm", "b.pnm") == content


def test_v210_and_gbrp(cli):
    y, cb, cr = range(100, 108), range(500, 504), range(900, 904)
    triples = [(cb[0], y[0], cr[0]), (y[1], cb[1], y[2]), (cr[1], y[3], cb[2]), (y[4], cr[2], y[5])]
    triples += [(cb[3], y[6], cr[3]), (y[7], 0, 0)]
    row = b"".join(struct.pack("<I", a | b << 10 | c << 20) for a, b, c in triples).ljust(128, b"\0")
    assert read("a.yuv", 2 * row, format="v210", size="8x2") == [[*y]] * 2
    assert read_signal(Path("a.yuv"), None, "v210", "8x2").chroma[1].T.tolist() == [[*cb], [*cr]]
    assert restored(cli, "a.yuv", "b.yuv", "--format v210 --size 8x2") == 2 * row
    planes = struct.pack("<6H", 1, 2, 30, 40, 500, 600)
    assert read("a.yuv", planes, format="gbrp10le", size="2x1") == [[[500, 1, 30], [600, 2, 40]]]
    assert restored(cli, "a.yuv", "b.yuv", "--format gbrp10le --size 2x1") == planes
    assert np.load("c.npz")["format"] == 3


@pytest.mark.parametrize(("bits", "space"), [(11, b"Cmono12"), (14, b"Cmono16"), (10, b"Cmono10")])
def test_y4m_gets_a_depth_that_it_has(bits, space, cli):
    Path("a.raw").write_bytes(struct.pack("<2H", 2**bits - 1, 1))
    header, _, frame = restored(cli, "a.raw", "b.y4m", f"--format gray{bits}le --size 2x1").partition(
        b"\nFRAME\n"
    )
    assert header.endswith(space) and frame == Path("a.raw").read_bytes()


def fits_file(stored, **cards):
    unit = fits.PrimaryHDU(np.array([stored], "i2"))
    unit.header.update(cards)
    unit.writeto("a.fits", overwrite=True)
    return "a.fits"


def test_fits_is_exact():
    assert read(fits_file([1, -3], BZERO=1e8, BSCALE=1)) == [[100000001, 99999997]]
    assert read(fits_file([-32767, 32767], BZERO=32768, BLANK=-32768)) == [[1, 65535]]
    assert read(fits_file([1, -3], BZERO=40.0, BSCALE=0.0125)) == [[1, -3]]
    with pytest.raises(InputWarning, match="1 pixels as blank"):
        read(fits_file([-32768, 5], BZERO=32768, BLANK=-32768))


def test_one_of_several_fits_images(cli):
    images = [
        fits.ImageHDU(np.full((1, 2), value, "i2"), name=name) for value, name in ((5, "SCI"), (6, "ERR"))
    ]
    fits.HDUList([fits.PrimaryHDU(), *images]).writeto("a.fits")
    assert cli("transform 5/3 a.fits -o c.npz").refused("--select", "SCI", "ERR")
    assert restored(cli, "a.fits", "a.csv", "--select err") == b"6,6\n" and read("a.fits", select="1") == [
        [5, 5]
    ]


def test_a_cameras_files():
    mosaic = np.arange(48, dtype="u2").reshape(6, 8) * 80
    with tifffile.TiffWriter("a.dng") as tiff:
        tiff.write(np.zeros((2, 2, 3), "u1"), subfiletype=1, subifds=1, metadata=None)
        tiff.write(mosaic, metadata=None)
    assert read("a.dng") == mosaic.tolist()
    Image.new("L", (8, 8), 90).save("a.jpg", "MPO", save_all=True, append_images=[Image.new("L", (4, 4))])
    assert read("a.jpg") == [[90] * 8] * 8


def edf(signals, size, records=2):
    """Each signal is its name and its samples."""
    count = len(signals)

    def fields(width, *values):
        return "".join(str(value).ljust(width) for value in values)

    header = fields(80, "X", "X") + "02.01.2403.04.05" + fields(8, 256 * (count + 1)) + fields(44, "")
    header += fields(8, records, 1) + fields(4, count) + fields(16, *signals) + fields(80, *[""] * count)
    for value in ("uV", -500, 500, -(2 ** (8 * size - 1)), 2 ** (8 * size - 1) - 1):
        header += fields(8, *[value] * count)
    header += fields(80, *[""] * count) + fields(8, *(len(s) // 2 for s in signals.values()))
    header += fields(32, *[""] * count)
    values = [
        int(v)
        for half in (0, 1)
        for samples in signals.values()
        for v in np.split(np.array(samples), 2)[half]
    ]
    mark = b"0       " if size == 2 else b"\xffBIOSEMI"
    return mark + header.encode() + b"".join(value.to_bytes(size, "little", signed=True) for value in values)


@pytest.mark.parametrize(("size", "large"), [(2, -32000), (3, -8_000_000)])
def test_edf_and_bdf(size, large):
    signals = {"C3": [1, 2, 3, large], "C4": [5, 6, 7, 8]}
    assert (
        read("a.edf", edf(signals, size))
        == read("a.rec", edf(signals, size, -1))
        == [[1, 5], [2, 6], [3, 7], [large, 8]]
    )
    assert read("a.edf", edf(signals | {"SpO2": [97, 98]}, size), column="c4") == [5, 6, 7, 8]
    with pytest.raises(InputError, match="SpO2 at 1 Hz"):
        read("a.edf")
    with pytest.raises(InputError, match="cut short"):
        read("a.edf", edf(signals, size)[: -4 * size])


def test_wfdb():
    pairs = [(1423, -5), (-2000, 667), (7, 2047)]
    sums = [sum(channel) for channel in zip(*pairs, strict=True)]
    lines = [
        f"rec.dat 212 200 12 0 {pairs[0][k]} {sums[k]} 0 {name}\n" for k, name in enumerate(["MLII", "V5"])
    ]
    Path("rec.hea").write_text("rec 2 360 3\n" + "".join(lines))
    content = b"".join(bytes([a & 255, (a >> 8 & 15) | (b >> 8 & 15) << 4, b & 255]) for a, b in pairs)
    assert read("rec.dat", content) == [[*pair] for pair in pairs] and read("rec.hea", column="V5") == [
        -5,
        667,
        2047,
    ]
    for damaged, cause in [
        (content[:-3], "cut short"),
        (b"\0" + content[1:], "checksum"),
        (2 * content, "only the 9"),
    ]:
        with pytest.raises((InputError, InputWarning), match=cause):
            read("rec.dat", damaged)


def test_mat():
    leads = np.array([[1, 2, 3], [4, 5, -6]], "i2")
    scipy.io.savemat("four.mat", {"val": leads[1]}, format="4")
    scipy.io.savemat("five.mat", {"ecg": {"leads": leads, "fs": 360}, "t": [0.0, 0.5, 1.0], "name": "x"})
    with h5py.File("new.mat", "w", userblock_size=512) as file:
        file["leads"] = leads.T
    with open("new.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert read("four.mat") == read("five.mat", select="ecg.leads", column="2") == [4, 5, -6]
    assert read("new.mat") == leads.tolist() and read("five.mat", select="t", step="0.5") == [0, 1, 2]
    with pytest.raises(InputError, match=r"--select.*ecg\.leads"):
        read("five.mat")
    with pytest.raises(InputError, match="cut short"):
        read("four.mat", Path("four.mat").read_bytes()[:-2])


@pytest.mark.parametrize(
    ("module", "name", "content", "format"),
    [
        ("edfio", "a.bdf", edf({"C3": [1, 2]}, 3), "BDF"),
        ("wfdb", "a.hea", b"a 1 360 3\n", "WFDB"),
        ("scipy.io", "a.mat", b"MATLAB 5.0 MAT-file", ".mat"),
    ],
    ids=["edf", "wfdb", "mat"],
)
def test_without_the_extra(module, name, content, format, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    Path(name).write_bytes(content)
    assert cli(f"transform 5/3 {name} -o c.npz").refused(format, "intlift[sensors]")


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (b"RIFF\x10\0\0\0WEBPVP8L", "WebP"),
        (b"P1\n2 2\n0 1\n1 0\n", "PBM"),
        (b"II*\0".ljust(128, b"\0") + b"DICM", "DICOM"),
        (b"fLaC\0\0\0\x22", "FLAC"),
        (b"\xff\x4f\xff\x51", "JPEG 2000"),
        (b"PK\x03\x04\0\0[Content_Types].xml", "xlsx"),
        (b"RIFF\x2c\0\0\0WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 1, 8000, 64000, 8, 64), "WAV of 64-bit"),
    ],
)
def test_another_format_is_named_and_not_called_damaged(content, format):
    with pytest.raises(InputError, match=format) as caught:
        read("a", content)
    assert "damaged" not in str(caught.value)


def test_volts_on_the_command_line(cli):
    Path("a.csv").write_text("1700000000,1700000000\n0.000,0.015\n0.004,-0.005\n0.008,0.1\n")
    assert restored(cli, "a.csv", "b.csv", "--column 2 --skip 1 --step 0.005") == b"3\n-1\n20\n"
