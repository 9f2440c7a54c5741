"""Coefficients in a `.npz`, with the scheme and all else that restoring them needs."""

import json
import os
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any

import numpy as np

from intlift import limits
from intlift.errors import InputError
from intlift.files.arrays import read_npy
from intlift.files.reading import decoding, opened
from intlift.files.signals.reading import checked_format
from intlift.files.signals.recording import Recording
from intlift.scheme import IntegerScheme, document
from intlift.scheme.decomposition import Decomposition
from intlift.transform.coefficients import Coefficients, cropping_to, decomposition_in, lwt_arguments
from intlift.transform.packets import PacketCoefficients, decomposition_of_packets, packets_from_array
from intlift.transform.stacked import Stacked
from intlift.transform.undecimated import UndecimatedCoefficients

ARCHIVE_FORMAT = 3
# What the members of the samples, and of any subsampled chroma, begin with.
_PREFIXES = ("", "chroma_")
_FIRST_SOURCE = ("sample_rate", "sample_bits")
_SOURCE = (*_FIRST_SOURCE, "has_channels", "has_frames", "sampling", "format", "header")
_THIRD_RAW_FORMATS = ("gbrp", "v210")
_FIRST_LAYOUT = ("level", "axes", "mode", "origin", "weighted")

Part = Coefficients | Stacked | PacketCoefficients
Member = Callable[..., np.ndarray]


def decomposition_of_part(part: Part) -> Decomposition:
    if isinstance(part, PacketCoefficients):
        return decomposition_of_packets(part)
    return part.decomposition if isinstance(part, Stacked) else decomposition_in(part)


def write_archive(file: IO[bytes], parts: Sequence[Part], source: Recording) -> None:
    """It has the oldest format that will do, so that as many releases open it as can."""
    first = parts[0]
    is_new = (
        isinstance(first, PacketCoefficients)
        or _is_padded(first)
        or (source.format or "").startswith(_THIRD_RAW_FORMATS)
        or _needs_third_format(decomposition_of_part(first))
    )
    # Earlier releases pass over this field, so it needs no new format.
    maximum = {} if source.maximum is None else {"maximum": source.maximum}
    members: dict[str, Any] = {}
    if (
        not is_new
        and len(parts) == 1
        and isinstance(first, Coefficients)
        and _fits_first_format(first, source)
    ):
        layout = {name: getattr(first, name) for name in _FIRST_LAYOUT} | {"dtype": first.dtype.str}
        fields = {name: getattr(source, name) if source.sample_rate else None for name in _FIRST_SOURCE}
        assert not isinstance(first.scheme, tuple)
        members = {"format": 1, "scheme": first.scheme.to_json(), "layout": json.dumps(layout)}
        members |= {"coefficients": first.to_array(copy=False), "source": json.dumps(fields | maximum)}
    else:
        members = {
            "format": 3 if is_new else 2,
            "source": json.dumps({n: getattr(source, n) for n in _SOURCE} | maximum),
        }
        for prefix, part in zip(_PREFIXES, parts, strict=False):
            layout = {"axes": part.axes, "dtype": part.dtype.str, "undecimated": isinstance(part, Stacked)}
            if isinstance(part, PacketCoefficients):
                layout["tree"] = part.paths()
            if isinstance(part, Coefficients) and _is_padded(part):
                layout["sample_shape"] = part.sample_shape
            members[f"{prefix}coefficients"] = (
                part.bands if isinstance(part, Stacked) else part.to_array(copy=False)
            )
            members[f"{prefix}decomposition"] = json.dumps(decomposition_of_part(part).to_dict())
            members[f"{prefix}layout"] = json.dumps(layout)
    np.savez_compressed(file, **members)


def _needs_third_format(decomposition: Decomposition) -> bool:
    tuned = any(axis.scheme.to_dict()["format"] > 1 for axis in decomposition.axes)
    return tuned or decomposition.colour == "ict"


def _is_padded(part: Part) -> bool:
    return isinstance(part, Coefficients) and part.sample_shape is not None


def _fits_first_format(coefficients: Coefficients, source: Recording) -> bool:
    settings = decomposition_in(coefficients).settings | {"weighted": False}
    by_axis = any(isinstance(getattr(coefficients, name), tuple) for name in ("scheme", "level", "mode"))
    return not (by_axis or any(settings.values()) or source.has_frames or source.sampling or source.format)


def read_archive(path: Path) -> tuple[list[Part], Recording]:
    with opened(path) as file:
        return parts_in(file, path)


def parts_in(file: IO[bytes], path: Path) -> tuple[list[Part], Recording]:
    """The coefficients, and the recording that they came from, with no samples yet."""
    with decoding(path, "a .npz from `intlift transform`"), zipfile.ZipFile(file) as archive:

        def member(name: str, most: int = 1, kinds: str = "U") -> np.ndarray:
            with archive.open(f"{name}.npy") as entry:
                return read_npy(entry, path, most, kinds)

        version = member("format", kinds="iu").item() if "format.npy" in archive.namelist() else None
        document.check_format({"format": version}, str(path), ARCHIVE_FORMAT)
        source = _source(json.loads(member("source").item()))
        if version == 1:
            scheme = IntegerScheme.from_json(member("scheme").item())
            layout = json.loads(member("layout").item())
            return [
                Coefficients.from_array(member("coefficients", limits.SAMPLES, "iuf"), scheme, **layout)
            ], source
        count = 2 if source.sampling in ("422", "420") else 1
        return [_part(member, prefix) for prefix in _PREFIXES[:count]], source


def _source(fields: dict[str, Any]) -> Recording:
    source = Recording(
        np.empty(0), **{name: fields[name] for name in (*_SOURCE, "maximum") if name in fields}
    )
    if source.maximum is not None:
        limits.whole_number("the largest sample", source.maximum, 0, (1 << 32) - 1)
    if source.sample_rate is not None:
        limits.whole_number("the sample rate", source.sample_rate, 1, (1 << 31) - 1)
    if source.sample_bits is not None:
        limits.whole_number("the bits of a sample", source.sample_bits, 1, 64)
    limits.one_of("the sampling", source.sampling, (None, "422", "420", "bayer"))
    if source.header is not None and not (source.header.isascii() and source.header.isprintable()):
        raise ValueError("its y4m header is not one line of text")
    checked_format(source.format)
    return source


def _part(member: Member, prefix: str) -> Part:
    decomposition = Decomposition.from_dict(json.loads(member(f"{prefix}decomposition").item()))
    layout = json.loads(member(f"{prefix}layout").item())
    array = member(
        f"{prefix}coefficients", 64 * limits.SAMPLES if layout["undecimated"] else limits.SAMPLES, "iuf"
    )
    if layout["undecimated"]:
        return Stacked(array, decomposition, tuple(layout["axes"]), np.dtype(layout["dtype"]))
    if "tree" in layout:
        (axis,) = layout["axes"]
        return packets_from_array(array, decomposition, axis, np.dtype(layout["dtype"]), layout["tree"])
    part = Coefficients.from_array(
        array, dtype=layout["dtype"], **lwt_arguments(decomposition, layout["axes"])
    )
    return cropping_to(layout["sample_shape"], part) if "sample_shape" in layout else part


def load_coefficients(
    path: str | os.PathLike[str], planes: str | None = None
) -> Coefficients | UndecimatedCoefficients | PacketCoefficients:
    """The coefficients in a file that `intlift transform` wrote: what `lwt`, `swt` or `lwpt` gives.

    Where the chroma is subsampled, `planes` picks "y" or "c".
    """
    parts, _ = read_archive(Path(path))
    if len(parts) > 1 and planes is None:
        raise InputError(f'{path} has a luma and a subsampled chroma: pass planes="y" or planes="c"')
    choices = ("y", "c") if len(parts) > 1 else (None,)
    part = parts[choices.index(limits.one_of("planes", planes, choices))]
    return part.unstacked() if isinstance(part, Stacked) else part
