"""Coefficients as a picture. Importing this loads Matplotlib."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from intlift.scheme.labels import COLOURS, plain_text
from intlift.transform.coefficients import Coefficients
from intlift.transform.named_bands import leaves, named_bands, stacked_bands, undecimated_bands
from intlift.transform.packets import PacketCoefficients
from intlift.transform.stacked import Stacked
from intlift.transform.undecimated import UndecimatedCoefficients

NewFigure = Callable[..., Figure]

_LOW, _HIGH = COLOURS["even"], COLOURS["odd"]
_DECIBELS_SHOWN = 60
_LONGEST_WITH_DOTS = 40


def packets_figure(packets: PacketCoefficients, title: str, new_figure: NewFigure = Figure) -> Figure:
    """The sizes of the first channel's coefficients by time and frequency, beside each leaf's energy."""
    figure = new_figure(figsize=(9, 5), layout="constrained")
    plane, spectrum = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    first = _first_slice(len(packets.shape), packets.axes)
    frequencies = packets.frequencies()
    energies = {path: np.ravel(energy)[0] for path, energy in packets.energies().items()}
    loudest = max(energies.values()) or 1
    values = packets.to_array(copy=False)[first]
    largest = float(np.abs(_drawable(values)).max()) or 1
    is_integer = values.dtype.kind == "i"
    least, most = (0, np.log2(1 + largest)) if is_integer else (-_DECIBELS_SHOWN, 0)
    for path, leaf in leaves(packets):
        size = np.abs(_drawable(leaf[first]))[None]
        row = np.log2(1 + size) if is_integer else 20 * np.log10(size / largest + 1e-9)
        low, high = frequencies[path]
        image = plane.imshow(row, extent=(0, len(values), low, high), aspect="auto", vmin=least, vmax=most)
        bar = _DECIBELS_SHOWN + 10 * np.log10(energies[path] / loudest + 1e-18)
        spectrum.barh(low, bar, high - low, left=-_DECIBELS_SHOWN, align="edge", color=_LOW)
    plane.set(xlabel="sample", ylabel="cycles a sample", ylim=(0, 0.5))
    spectrum.set(xlabel="energy (dB)", xlim=(-_DECIBELS_SHOWN, 0))
    figure.colorbar(image, ax=plane, label="bits of a coefficient" if is_integer else "dB of the largest")
    figure.suptitle(_caption(title, values.dtype, packets.shape, first))
    return figure


def bands_figure(
    coefficients: Coefficients | UndecimatedCoefficients | Stacked | PacketCoefficients,
    title: str,
    new_figure: NewFigure = Figure,
) -> Figure:
    """A line's bands one above the other, or an image's side by side, each on its own scale."""
    if isinstance(coefficients, PacketCoefficients):
        return packets_figure(coefficients, title, new_figure)
    if isinstance(coefficients, Coefficients):
        whole = coefficients.to_array(copy=False)
        mosaic = _drawable(whole)
        bands = dict(named_bands(coefficients, mosaic))
    else:
        named = (
            stacked_bands(coefficients)
            if isinstance(coefficients, Stacked)
            else undecimated_bands(coefficients)
        )
        bands = dict(named)
        whole, mosaic = next(iter(bands.values())), None
        bands = {name: _drawable(band) for name, band in bands.items()}
    shown = _first_slice(whole.ndim, coefficients.axes[:2])
    if len(coefficients.axes) == 1:
        figure = _lines({name: band[shown] for name, band in bands.items()}, len(whole[shown]), new_figure)
    else:
        for name, band in bands.items():
            band[...] = _grey_levels(band, is_high="H" in name)
        pictures = bands if mosaic is None else {"": mosaic}
        figure = _pictures({name: picture[shown] for name, picture in pictures.items()}, new_figure)
    figure.suptitle(_caption(title, whole.dtype, whole.shape, shown))
    return figure


def _drawable(values: np.ndarray) -> np.ndarray:
    """A copy in floats. Of complex values, it has the sizes."""
    return (np.abs(values) if values.dtype.kind == "c" else values).astype(np.float64)


def _first_slice(ndim: int, axes: Sequence[int]) -> tuple[slice | int, ...]:
    return tuple(slice(None) if axis in axes else 0 for axis in range(ndim))


def _caption(title: str, dtype: np.dtype, shape: Sequence[int], shown: Sequence[slice | int]) -> str:
    """It says what the picture leaves out."""
    notes = ["absolute values"] if dtype.kind == "c" else []
    if any(index == 0 and length > 1 for index, length in zip(shown, shape, strict=True)):
        notes.append(f"only [{', '.join('0' if index == 0 else ':' for index in shown)}]")
    return plain_text(title) + (f" ({', '.join(notes)})" if notes else "")


def _grey_levels(band: np.ndarray, *, is_high: bool) -> np.ndarray:
    if not is_high:
        return (band - band.min()) / (np.ptp(band) or 1)
    usual = np.percentile(np.abs(band), 99) or np.abs(band).max() or 1
    return (0.5 + band / (2 * usual)).clip(0, 1)


def _lines(bands: Mapping[str, np.ndarray], length: int, new_figure: NewFigure) -> Figure:
    figure = new_figure(figsize=(9, 1 + 1.1 * len(bands)), layout="constrained")
    rows = figure.subplots(len(bands), sharex=True, squeeze=False)[:, 0]
    for axes, (name, band) in zip(rows, bands.items(), strict=True):
        times = np.linspace(0, length, len(band), endpoint=False)
        marker = "." if len(band) <= _LONGEST_WITH_DOTS else ""
        axes.plot(times, band, marker=marker, linewidth=0.7, color=_HIGH if "H" in name else _LOW)
        axes.set(ylabel=name, xlim=(0, length))
    rows[-1].set_xlabel("sample")
    figure.align_ylabels()
    return figure


def _pictures(pictures: Mapping[str, np.ndarray], new_figure: NewFigure) -> Figure:
    columns = min(3, len(pictures))
    rows = -(-len(pictures) // columns)
    aspect = float(np.clip(np.divide(*next(iter(pictures.values())).shape), 0.3, 1.3))
    figure = new_figure(figsize=(8, 0.7 + 7.5 * aspect * rows / columns), layout="constrained")
    for number, (name, picture) in enumerate(pictures.items(), 1):
        axes = figure.add_subplot(rows, columns, number, title=name)
        axes.imshow(picture, cmap="gray", vmin=0, vmax=1)
        if name:
            axes.set_axis_off()
    return figure
