"""Sends a recording through the board: `python -m hdl.icebreaker.host --help`."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import numpy as np

import intlift
from hdl.icebreaker.protocol import (
    BAUD,
    BITS,
    BITS_IN_A_BYTE,
    CHANNELS,
    CREDIT,
    FIRST_BYTE,
    LEVELS,
    ROOM,
    WORD_BYTES,
    Tag,
)
from intlift import CheckError, InputError, IntliftError
from intlift.files.signals.reading import read_signal
from intlift.files.signals.recording import Recording
from intlift.files.signals.writing import signal_bytes
from intlift.files.writing import check_writable, write_files

_SIGN = 1 << BITS - 1
_MOST_STALE_BYTES = 1 << 16


class Port(Protocol):
    """A part of pySerial's `Serial`. `read` gives fewer bytes if they do not come in time."""

    def write(self, data: bytes, /) -> object: ...

    def read(self, size: int, /) -> bytes: ...


def encoded(tag: int, value: int = 0) -> bytes:
    word = tag << BITS | value % (1 << BITS)
    first, *rest = (word >> BITS_IN_A_BYTE * place & FIRST_BYTE - 1 for place in reversed(range(WORD_BYTES)))
    return bytes([FIRST_BYTE | first, *rest])


def _read(port: Port, size: int) -> bytes:
    if len(data := port.read(size)) < size:
        raise CheckError("the board does not answer: check the port, and that the bitstream is loaded")
    return data


def _next_word(port: Port) -> tuple[int, int]:
    word = 0
    for number, byte in enumerate(_read(port, WORD_BYTES)):
        if (byte >= FIRST_BYTE) != (number == 0):
            raise CheckError("a byte from the board was lost or damaged")
        word = word << BITS_IN_A_BYTE | byte % FIRST_BYTE
    return word >> BITS, (word + _SIGN) % (1 << BITS) - _SIGN


def _reset(port: Port) -> None:
    """What comes before the answer is left over from an earlier run."""
    port.write(encoded(Tag.RESET))
    heard = b""
    while not heard.endswith(encoded(Tag.RESET)):
        if len(heard) > _MOST_STALE_BYTES:
            raise CheckError("what is on this port does not answer as the denoiser does")
        heard += _read(port, 1)


def denoise(port: Port, samples: np.ndarray, thresholds: Sequence[int]) -> np.ndarray:
    """One block, with a row for each time and a column for each lead. The thresholds are from level 1 on."""
    if samples.ndim != 2 or not samples.size or samples.shape[1] > CHANNELS:
        raise InputError(f"the board takes 1 to {CHANNELS} leads, not samples of the shape {samples.shape}")
    if samples.dtype.kind not in "iu" or samples.min() < -_SIGN or samples.max() >= _SIGN:
        raise InputError(f"the board takes signed integers of {BITS} bits")
    if len(thresholds) != LEVELS or not all(0 <= each < 1 << BITS for each in thresholds):
        raise InputError(f"the board takes {LEVELS} thresholds, each from 0 to {(1 << BITS) - 1}")
    block = np.pad(samples, [(0, 0), (0, CHANNELS - samples.shape[1])])
    *values, last = block.ravel().tolist()
    words = [*(encoded(Tag.SAMPLE, value) for value in values), encoded(Tag.LAST_SAMPLE, last)]

    _reset(port)
    port.write(b"".join(encoded(level, int(each)) for level, each in enumerate(thresholds, 1)))
    port.write(b"".join(words[:ROOM]))
    results: list[int] = []
    sent, tag = ROOM, 0
    while tag != Tag.LAST_SAMPLE and len(results) < len(words):
        tag, value = _next_word(port)
        if tag == Tag.CREDIT:
            port.write(b"".join(words[sent : sent + CREDIT]))
            sent += CREDIT
        elif tag in (Tag.SAMPLE, Tag.LAST_SAMPLE):
            results.append(value)
        else:
            raise CheckError("the board was reset, or a byte from it was damaged")
    if tag != Tag.LAST_SAMPLE or len(results) != len(words):
        raise CheckError(f"the board's block does not end after the {len(words)} samples that it was sent")
    return np.reshape(results, block.shape)[:, : samples.shape[1]]


def by_the_model(scheme: intlift.IntegerScheme, samples: np.ndarray, thresholds: Sequence[int]) -> np.ndarray:
    coefficients = intlift.lwt(samples, scheme, LEVELS, axes=0)
    for band, threshold in zip(coefficients.to_list()[:0:-1], thresholds, strict=True):
        band[abs(band) < threshold] = 0
    return intlift.ilwt(coefficients).clip(-_SIGN, _SIGN - 1)


def _run(arguments: argparse.Namespace) -> None:
    try:
        import serial
    except ImportError:
        raise IntliftError("this needs pySerial: pip install '.[board]' in intlift's folder") from None
    scheme = intlift.integer_scheme(intlift.load_wavelet(arguments.folder / "icebreaker_scheme.json"))
    recording = read_signal(arguments.input, arguments.column, step=arguments.step)
    samples = recording.samples if recording.samples.ndim > 1 else recording.samples[:, None]
    thresholds = arguments.threshold * (LEVELS if len(arguments.threshold) == 1 else 1)
    check_writable(arguments.output)
    with serial.Serial(arguments.port, BAUD, timeout=2) as port:
        result = denoise(port, samples, thresholds)
    # The words have no checksum, so this is what finds a damaged bit.
    if not np.array_equal(result, by_the_model(scheme, samples.astype(np.int64), thresholds)):
        raise CheckError(f"the board differs from the golden model: load the bitstream in {arguments.folder}")
    denoised = Recording(result.astype(np.int32), True, recording.sample_rate, BITS)
    write_files({arguments.output: signal_bytes(denoised, arguments.output)})
    print(f"Wrote {arguments.output}. Its {result.size} samples equal the golden model's.")


def main(words: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Denoise a recording on the iCEBreaker board.")
    parser.add_argument("folder", type=Path, help="where the bitstream was built")
    parser.add_argument("input", type=Path, help=f"a recording of up to {CHANNELS} leads")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--port", required=True, help="such as /dev/ttyUSB1 or COM4")
    parser.add_argument(
        "--threshold",
        type=int,
        nargs="+",
        required=True,
        help="one for all levels, or one for each from 1 on",
    )
    parser.add_argument("--column", help="as in intlift transform")
    parser.add_argument("--step", help="as in intlift transform")
    try:
        _run(parser.parse_args(words))
    except (IntliftError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
