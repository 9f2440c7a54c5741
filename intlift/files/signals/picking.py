"""One of a file's several arrays, or some of its channels, by name or by number from 1."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

from intlift import limits
from intlift.errors import InputError
from intlift.files.signals.recording import Recording
from intlift.files.signals.tables.headings import places_named


def listed(names: Sequence[str]) -> str:
    shown = [f"{number} ({name[:40]})" if name else str(number) for number, name in enumerate(names[:12], 1)]
    return ", ".join(shown) + f", ... {len(names)}" * (len(names) > 12)


def _place(asked: str, names: Sequence[str]) -> int | None:
    found = places_named(asked, names)
    if len(found) == 1:
        return found[0]
    return next((place for place in range(len(names)) if str(place + 1) == asked.strip()), None)


def selected(names: Sequence[str], select: str | None, what: str, path: Path) -> int:
    """The place of the image or variable that `--select` names. A lone one needs no name."""
    if not names:
        raise InputError(f"{path} holds no {what}")
    place = (0 if len(names) == 1 else None) if select is None else _place(select, names)
    if place is None:
        raise InputError(f"{path} holds {len(names)} {what}; choose one with --select: {listed(names)}")
    return place


def channels_asked(names: Sequence[str], column: str | None, path: Path) -> list[int]:
    if column is None or column == "all":
        return list(range(len(names)))
    places = []
    for name in [column] if _place(column, names) is not None else column.split(","):
        if (place := _place(name, names)) is None:
            raise InputError(
                f"{path} has no channel {limits.shown(name)}; --column takes {listed(names)}, or all"
            )
        places.append(place)
    return places


def with_columns(recording: Recording, column: str | None, path: Path) -> Recording:
    """For files whose channels have no names. A plain matrix has them as its columns."""
    samples = recording.samples
    is_image = recording.dimensions > 1 and (samples.ndim > 2 or recording.sample_bits is not None)
    if column is None or (column == "all" and (is_image or samples.ndim < 2)):
        return recording
    if is_image or not samples.ndim:
        raise InputError(f"{path} is an image, so it has no columns to choose: leave out --column")
    samples = samples.reshape(len(samples), -1)
    places = channels_asked([""] * samples.shape[1], column, path)
    samples = samples[:, places[0]] if len(places) == 1 else samples[:, places]
    return dataclasses.replace(recording, samples=samples, has_channels=len(places) > 1)
