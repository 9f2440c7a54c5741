"""TIFF and DNG, through tifffile."""

import io
import json
import logging
import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from intlift.errors import InputError
from intlift.files.arrays import check_size
from intlift.files.remarks import note, warn
from intlift.files.signals.recording import Recording, as_frames, of_frames


class _Complaints(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.records: list[logging.LogRecord] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.records.append(record)


@contextmanager
def _heeding_complaints(path: Path) -> Iterator[None]:
    """tifffile only logs that a file is damaged, and goes on with what it could read."""
    logger, complaints = logging.getLogger("tifffile"), _Complaints()
    level, propagate = logger.level, logger.propagate
    logger.addHandler(complaints)
    logger.setLevel(logging.WARNING)
    logger.propagate = False
    try:
        yield
    finally:
        logger.removeHandler(complaints)
        logger.setLevel(level)
        logger.propagate = propagate
    if complaints.records:
        warn(f"{path} may be damaged, as tifffile says: {complaints.records[0].getMessage()[:200]}")


def read_tiff(file: BinaryIO, path: Path) -> Recording:
    """The samples as they are stored. Pages of one size and type are frames."""
    import tifffile

    with _heeding_complaints(path), tifffile.TiffFile(file) as tiff:
        # Iterating would stop without a word at a page that cannot be parsed.
        chain = [tiff.pages[index] for index in range(len(tiff.pages))]
        _check_chain(tiff, chain)
        pages = [page for page in chain if not page.is_reduced]
        # A DNG starts with a preview, below which the image hangs.
        pages = pages or [page for top in chain for page in top.pages or () if not page.is_reduced]
        if not pages:
            warn(f"{path} has only reduced copies of an image, and the first was read")
            pages = chain[:1]
        elif reduced := sum(bool(page.is_reduced) for page in chain):
            note(f"{reduced} reduced copies in {path} were left out")
        if len({(page.shape, page.dtype) for page in pages}) > 1:
            raise InputError(f"{path} holds several images that make no plain stack; save one, or use .npy")
        check_size(path, len(pages) * pages[0].size)
        _check_pages(tiff, pages, path)
        frames = np.concatenate([_frames(page) for page in pages])
        bits = pages[0].bitspersample
        is_plain = pages[0].photometric != tifffile.PHOTOMETRIC.PALETTE and isinstance(bits, int)
        return of_frames(frames, None, sample_bits=bits if is_plain else None)


def _check_chain(tiff: Any, chain: list[Any]) -> None:
    """Each page points to the next, and the last to none."""
    form, file = tiff.tiff, tiff.filehandle
    file.seek(chain[-1].offset)
    (tags,) = struct.unpack(form.tagnoformat, file.read(form.tagnosize))
    file.seek(chain[-1].offset + form.tagnosize + tags * form.tagsize)
    if any(file.read(form.offsetsize)):
        raise ValueError(f"the page after page {len(chain)} is missing")


def _check_pages(tiff: Any, pages: list[Any], path: Path) -> None:
    for number, page in enumerate(pages, 1):
        strips = list(zip(page.dataoffsets, page.databytecounts, strict=False))
        if max(offset + size for offset, size in strips) > tiff.filehandle.size:
            raise ValueError(f"page {number} is not whole")
        if len(strips) < math.prod(page.chunked) or not all(offset and size for offset, size in strips):
            warn(f"{path}: part of page {number} is not stored, and was filled in")
    # ImageJ, OME and tifffile describe a whole stack on its first page.
    described = [sum(series.size for series in tiff.series if not series.keyframe.is_reduced)]
    if tiff.is_imagej:
        described.append(tiff.imagej_metadata.get("images", 1) * math.prod(pages[0].shaped[1:]))
    if (shaped := pages[0].shaped_description) and shaped.startswith("{"):
        described.append(math.prod(json.loads(shaped)["shape"]))
    if max(described) > len(pages) * pages[0].size:
        raise InputError(
            f"{path} describes {max(described) // pages[0].size} images, and has pages for {len(pages)}. "
            "It is cut short, or is no plain stack"
        )


def _frames(page: Any) -> np.ndarray:
    """A page is one frame, or in a volume several. A palette gives its colours."""
    import tifffile

    # The axes are separate planes, depth, rows, columns, and samples that lie together.
    samples = np.moveaxis(page.asarray(squeeze=False), 0, -1)
    samples = samples.reshape(*samples.shape[:3], -1).astype(samples.dtype.newbyteorder("="), copy=False)
    if page.photometric == tifffile.PHOTOMETRIC.PALETTE and samples.shape[-1] == 1:
        colours = page.colormap.T
        has_8_bits = not (colours % 257).any() or not (colours % 256).any()
        return ((colours >> 8).astype(np.uint8) if has_8_bits else colours)[samples[..., 0].astype(int)]
    return samples if samples.shape[-1] > 1 else samples[..., 0]


def tiff_bytes(recording: Recording) -> bytes | None:
    import tifffile

    frames = as_frames(recording)[0]
    if frames.ndim not in (3, 4):
        return None
    channels = frames[0, 0, 0].size
    planes = {"planarconfig": "contig"} if channels > 1 else {}
    file = io.BytesIO()
    with tifffile.TiffWriter(file, bigtiff=frames.nbytes > 1 << 31) as tiff:
        for frame in frames:
            tiff.write(
                frame, photometric="rgb" if channels in (3, 4) else "minisblack", metadata=None, **planes
            )
    return file.getvalue()
