"""EDF, BDF and WFDB recordings, through their own libraries. Samples are the converter's counts."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from intlift.errors import InputError
from intlift.files.arrays import check_size
from intlift.files.reading import library
from intlift.files.remarks import note, warn
from intlift.files.signals.picking import channels_asked, listed
from intlift.files.signals.recording import Recording

EDF_MARK = rb"0 {7}.{160}\d\d\D\d\d\D\w\w[ \d]\d\D|\xffBIOSEMI"
_EDF_RECORD_COUNT = slice(236, 244)
# The bits that a sample takes in each of WFDB's plain formats. The most negative value means "no sample".
_WFDB_BITS = {"16": 16, "61": 16, "160": 16, "24": 24, "32": 32, "80": 8, "212": 12}


def _recording(
    channels: Sequence[np.ndarray], names: Sequence[str], rates: Sequence[float], path: Path, bits: int | None
) -> Recording:
    if not channels:
        raise InputError(f"{path} has no signals")
    if len(set(rates)) > 1:
        with_rates = ", ".join(
            f"{name} at {rate:g} Hz" for name, rate in zip(names[:20], rates, strict=False)
        )
        raise InputError(
            f"{path} has channels of several rates; choose some of one with --column: {with_rates}"
        )
    note(f"{path}: read as the converter's counts, at {rates[0]:g} Hz: {listed(names)}")
    samples = np.stack(channels, axis=-1) if len(channels) > 1 else np.array(channels[0])
    rate = int(rates[0]) if rates[0] == int(rates[0]) and 0 < rates[0] < 1 << 31 else None
    return Recording(samples, len(channels) > 1, rate, bits)


def read_edf(file: BinaryIO, path: Path, column: str | None) -> Recording:
    content = file.read(256)
    is_bdf = content.startswith(b"\xff")
    edfio = library("edfio", "BDF" if is_bdf else "EDF", path)
    check_size(path, path.stat().st_size // (2 + is_bdf))
    with warnings.catch_warnings():
        # A recorder that was stopped leaves the count at -1, and that is no damage.
        is_counted = content[_EDF_RECORD_COUNT].strip() != b"-1"
        warnings.filterwarnings("error" if is_counted else "ignore", ".* header indicates")
        edf = (edfio.read_bdf if is_bdf else edfio.read_edf)(content + file.read(), header_encoding="latin-1")
    if edf.reserved.endswith("+D") and not edf.is_continuous:
        warn(f"{path} has gaps in time between its records, which were joined")
    signals = [edf.signals[place] for place in channels_asked(edf.labels, column, path)]
    names, rates = [each.label for each in signals], [each.sampling_frequency for each in signals]
    return _recording([each.digital for each in signals], names, rates, path, 24 if is_bdf else 16)


def wfdb_header_of(path: Path) -> Path | None:
    """The file itself, or the header beside it that names it as a file of samples."""
    header = path.with_suffix(".hea") if path.suffix else path
    if header.suffix != ".hea" or not header.is_file():
        return None
    with header.open("rb") as file:
        is_named = re.search(
            rb"(?m)^%s\s+\d" % re.escape(path.name.encode(errors="replace")), file.read(1 << 16)
        )
    return header if header == path or is_named else None


def read_wfdb(header: Path, column: str | None) -> Recording:
    wfdb = library("wfdb", "WFDB", header)
    # The library would take some names for addresses to download from, but never an absolute path.
    name = str(header.absolute().with_suffix(""))
    stated = wfdb.rdheader(name)
    check_size(header, (stated.sig_len or 0) * stated.n_sig)
    for file_name in sorted(set(getattr(stated, "file_name", None) or ())):
        _check_length(stated, file_name, header)
    record = wfdb.rdrecord(name, physical=False, smooth_frames=False)
    names = [name or "" for name in record.sig_name or ()]
    places = channels_asked(names, column, header)
    for place in places:
        _check_signal(record, stated, place, header)
    channels = [record.e_d_signal[place] for place in places]
    is_narrow = all(_WFDB_BITS.get(record.fmt[place], 32) <= 16 for place in places)
    return _recording(
        [channel.astype(np.int16 if is_narrow else np.int32) for channel in channels],
        [names[place] for place in places],
        [record.fs * record.samps_per_frame[place] for place in places],
        header,
        None,
    )


def _check_length(stated: Any, file_name: str, header: Path) -> None:
    path = header.with_name(file_name)
    if not path.is_file():
        raise InputError(f"{header} is a WFDB header, and its samples are in {path}, which does not exist")
    places = [place for place, name in enumerate(stated.file_name) if name == file_name]
    if stated.sig_len and stated.fmt[places[0]] in _WFDB_BITS:
        count = stated.sig_len * sum(stated.samps_per_frame[place] or 1 for place in places)
        due = (stated.byte_offset[places[0]] or 0) + -(-count * _WFDB_BITS[stated.fmt[places[0]]] // 8)
        if (size := path.stat().st_size) < due:
            raise InputError(f"{path} is cut short: it has {size} bytes, and {header.name} says {due}")
        if size > due + 2:
            warn(f"{path} has {size} bytes, and only the {due} that {header.name} counts were read")


def _check_signal(record: Any, stated: Any, place: int, header: Path) -> None:
    samples, label = record.e_d_signal[place], f"{header}, channel {place + 1}"
    checksum = (getattr(stated, "checksum", None) or [None] * (place + 1))[place]
    if checksum and not (stated.skew[place] or 0) and (int(samples.sum()) - checksum) % (1 << 16):
        warn(f"{label}: the samples do not have the header's checksum, so they may be damaged")
    invalid = -(1 << _WFDB_BITS.get(record.fmt[place], 32) - 1)
    if count := np.count_nonzero(samples == invalid):
        warn(f"{label}: {count} samples are {invalid}, which in WFDB means that they are missing")
