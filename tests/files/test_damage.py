"""A damaged file is read whole, or there is a message."""

import io
import struct
import warnings
import zlib

import numpy as np
import png
import pytest
import soundfile
import tifffile
from astropy.io import fits

from intlift import InputError
from intlift.files.signals.reading import read_signal

STACK = (np.arange(5 * 4 * 6).reshape(5, 4, 6) * 131 % 4000).astype("u2")
SOUND = (np.arange(300) * 977 % 20000 - 9000).astype("i2")


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def pages(file):
    with tifffile.TiffWriter(file) as tiff:
        for frame in STACK:
            tiff.write(frame, compression="zlib", metadata=None)


FILES = {
    "pages": (pages, STACK),
    "zlib": (lambda file: tifffile.imwrite(file, STACK, compression="zlib", photometric="minisblack"), STACK),
    "ImageJ": (lambda file: tifffile.imwrite(file, STACK, imagej=True), STACK),
    "WAV": (lambda file: soundfile.write(file, SOUND, 8000, format="WAV"), SOUND),
    "RF64": (lambda file: soundfile.write(file, SOUND, 8000, format="RF64"), SOUND),
    "PNG": (lambda file: png.from_array(STACK[0], "L;16").write(file), STACK[0]),
    "FITS": (lambda file: fits.PrimaryHDU(STACK).writeto(file), STACK),
}


@pytest.fixture
def silently_read(tmp_path):
    """The samples, or None if there was a warning or an error."""

    def read(content):
        (tmp_path / "file").write_bytes(content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                samples = read_signal(tmp_path / "file").samples
            except InputError:
                return None
        return None if caught else samples

    return read


@pytest.mark.parametrize("kind", FILES)
def test_a_file_cut_anywhere(kind, silently_read):
    write, samples = FILES[kind]
    content = saved(write)
    assert np.array_equal(silently_read(content), samples)
    for size in range(8, len(content), len(content) // 50):
        found = silently_read(content[:size])
        assert found is None or np.array_equal(found, samples), size


@pytest.mark.parametrize("kind", ["pages", "zlib", "PNG"])
def test_a_flipped_bit_in_compressed_samples(kind, silently_read):
    write, samples = FILES[kind]
    content = saved(write)
    start = (
        content.index(b"IDAT") + 4
        if kind == "PNG"
        else tifffile.TiffFile(io.BytesIO(content)).pages[3].dataoffsets[0]
    )
    for place in range(start, start + 50):
        found = silently_read(
            content[:place] + bytes([content[place] ^ 1 << place % 8]) + content[place + 1 :]
        )
        assert found is None or np.array_equal(found, samples), place


@pytest.mark.parametrize("size", [0, 200, 598])
@pytest.mark.parametrize("sound", [SOUND, 0 * SOUND], ids=["loud", "silent"])
def test_a_wav_whose_header_counts_too_little(size, sound, silently_read):
    content = saved(lambda file: soundfile.write(file, sound, 8000, format="WAV"))
    place = content.index(b"data") + 4
    assert silently_read(content[:place] + struct.pack("<I", size) + content[place + 4 :]) is None
    streamed = content[:place] + b"\xff" * 4 + content[place + 4 :]
    for whole in (streamed, content + b"cue \4\0\0\0\0\0\0\0"):
        assert np.array_equal(silently_read(whole), sound)


def test_a_png_with_too_few_rows(silently_read):
    header = struct.pack(">IIBBBBB", 2, 4, 8, 0, 0, 0, 0)
    for rows, whole in ((4, True), (2, False)):
        chunks = [(b"IHDR", header), (b"IDAT", zlib.compress(b"\0\5\6" * rows)), (b"IEND", b"")]
        assert (
            silently_read(saved(lambda file, chunks=chunks: png.write_chunks(file, chunks))) is not None
        ) == whole


def test_arrays_saved_one_after_another(silently_read):
    assert silently_read(2 * saved(lambda file: np.save(file, SOUND))) is None


def test_a_cut_file_is_refused_with_what_it_lacks(tmp_path):
    stack, sound = saved(pages), saved(FILES["RF64"][0])
    third_page = tifffile.TiffFile(io.BytesIO(stack)).pages[2].offset
    for content, cause in [(stack[:third_page], "after page 2 is missing"), (sound[:-100], "500 of its 600")]:
        (tmp_path / "file").write_bytes(content)
        with pytest.raises(InputError, match=cause):
            read_signal(tmp_path / "file")
