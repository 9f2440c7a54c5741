"""Pictures: the ladder diagram, frequency responses, bands, and the Pareto front."""

import dataclasses
import io
from collections.abc import Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from intlift.analysis.bands import leaves, named_bands, stacked_bands
from intlift.flow.ladder_svg import COLOURS, STEPS_IN_A_ROW, short_number, tap_lines
from intlift.scheme import Scheme
from intlift.transform.coefficients import Coefficients
from intlift.transform.packets import PacketCoefficients
from intlift.transform.stacked import Stacked

_LOW, _HIGH = COLOURS["even"], COLOURS["odd"]


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    """The same bytes every time: no date, and no random names."""
    file, metadata = io.BytesIO(), {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    with matplotlib.rc_context({"svg.hashsalt": "intlift", "svg.fonttype": "none"}):
        figure.savefig(file, format=suffix[1:], dpi=130, metadata=metadata.get(suffix.lower()))
    return file.getvalue()


def _plain(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return ascii(text)[1:-1].replace("$", r"\$")


def _rows(scheme: Scheme) -> int:
    return max(1, -(-len(scheme.steps) // STEPS_IN_A_ROW))


def _draw_ladder(axes: Axes, scheme: Scheme) -> None:
    rows, columns = _rows(scheme), min(len(scheme.steps), STEPS_IN_A_ROW)
    for row in range(rows):
        steps = scheme.steps[row * columns : (row + 1) * columns]
        rails, end = {"even": -1.5 * row, "odd": -1.5 * row - 1}, len(steps) + 1
        for (parity, y), colour, scale, band in zip(
            rails.items(), (_LOW, _HIGH), scheme.scale, ("low", "high"), strict=True
        ):
            axes.plot([0.3, end], [y, y], color=colour, linewidth=2, zorder=0)
            axes.text(0.25, y, parity, ha="right", va="center", color=colour)
            if row == rows - 1:
                factor = "" if scale == 1 else f"\N{MULTIPLICATION SIGN} {short_number(scale)}  "
                axes.text(end + 0.05, y, f"{factor}{band}", va="center", color=colour)
        for x, step in enumerate(steps, 1):
            target = rails[step.target]
            source = sum(rails.values()) - target
            axes.annotate(
                "",
                (x, target),
                (x, source),
                arrowprops={"arrowstyle": "-|>", "color": "0.2", "shrinkA": 0, "shrinkB": 7},
            )
            axes.plot(x, source, "o", color="0.2", markersize=4)
            axes.text(
                x, target, "+", ha="center", va="center", bbox={"boxstyle": "circle,pad=0.1", "fc": "white"}
            )
            lines = tap_lines(step.taps)
            label = "\n".join(lines)
            box = {"boxstyle": "round", "fc": "0.96", "ec": "0.5"}
            axes.text(
                x,
                (source + target) / 2,
                label,
                ha="center",
                va="center",
                fontsize=8 if len(lines) < 5 else 6,
                bbox=box,
            )
    axes.set(xlim=(-0.3, columns + 2.4), ylim=(0.3 - 1.5 * rows, 0.2))
    axes.axis("off")


def _ladder_width(scheme: Scheme) -> float:
    return max(6.0, 1.05 * (min(len(scheme.steps), STEPS_IN_A_ROW) + 2.7))


def scheme_figure(scheme: Scheme, title: str) -> Figure:
    """The ladder, each step labelled `offset: coefficient`, above the two frequency responses."""
    heights = [1.9 * _rows(scheme), 2.6]
    figure = Figure(figsize=(_ladder_width(scheme), sum(heights) + 0.5), layout="constrained")
    ladder, responses = figure.subplots(2, height_ratios=heights)
    _draw_ladder(ladder, scheme)
    ladder.set_title(f"{_plain(title)}: {len(scheme.steps)} steps (offset: coefficient)")
    bank, cycles = scheme.filter_bank(), np.linspace(0, 0.5, 512)
    for name, taps, colour in (("low pass", bank.low, _LOW), ("high pass", bank.high, _HIGH)):
        response = sum(float(tap) * np.exp(2j * np.pi * offset * cycles) for offset, tap in taps.items())
        responses.plot(cycles, np.abs(response), color=colour, label=name)
    responses.set(xlabel="frequency (cycles a sample)", ylabel="gain", xlim=(0, 0.5), ylim=(0, None))
    responses.grid(alpha=0.3)
    responses.legend()
    return figure


def packets_figure(packets: PacketCoefficients, title: str) -> Figure:
    """The sizes of the first channel's coefficients by time and frequency, beside each leaf's energy."""
    figure = Figure(figsize=(9, 5), layout="constrained")
    plane, spectrum = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    first = tuple(slice(None) if axis == packets.axis else 0 for axis in range(len(packets.shape)))
    frequencies, energies = packets.frequencies(), packets.energies()
    sizes = {path: np.log2(1 + np.abs(leaf[first].astype(float))) for path, leaf in leaves(packets)}
    largest, length = max(1, *(row.max() for row in sizes.values())), packets.shape[packets.axis]
    for path, row in sizes.items():
        low, high = frequencies[path]
        image = plane.imshow(row[None], extent=(0, length, low, high), aspect="auto", vmin=0, vmax=largest)
        spectrum.barh(low, np.ravel(energies[path])[0], high - low, align="edge", color=_LOW)
    plane.set(xlabel="sample", ylabel="cycles a sample", ylim=(0, 0.5))
    spectrum.set(xlabel="energy", xscale="log" if packets.to_array(copy=False)[first].any() else "linear")
    figure.colorbar(image, ax=plane, label="bits of a coefficient")
    figure.suptitle(_plain(title))
    return figure


def bands_figure(coefficients: Coefficients | Stacked | PacketCoefficients, title: str) -> Figure:
    """A line's bands one above the other, or an image's side by side, each on its own scale."""
    if isinstance(coefficients, PacketCoefficients):
        return packets_figure(coefficients, title)
    if isinstance(coefficients, Stacked):
        coefficients = dataclasses.replace(coefficients, bands=coefficients.bands.astype(np.float32))
        array, bands = None, list(stacked_bands(coefficients))
    else:
        array = coefficients.to_array(copy=False).astype(np.float32)
        bands = list(named_bands(coefficients, array))
    # Other channels, and axes past the second, show their first slice.
    shown = tuple(slice(None) if axis in coefficients.axes[:2] else 0 for axis in range(bands[0][1].ndim))
    if len(coefficients.axes) == 1:
        figure = Figure(figsize=(9, 0.8 + 1.2 * len(bands)), layout="constrained")
        for axes, (name, band) in zip(figure.subplots(len(bands), squeeze=False)[:, 0], bands, strict=True):
            axes.plot(band[shown], linewidth=0.7, color=_HIGH if "H" in name else _LOW)
            axes.set_ylabel(name)
            axes.margins(x=0)
    else:
        for name, band in bands:
            if "H" in name:
                band[...] = (0.5 + band / max(1, 2 * np.percentile(np.abs(band), 99))).clip(0, 1)
            else:
                band[...] = (band - band.min()) / max(1, np.ptp(band))
        figure = _pictures({"": array[shown]} if array is not None else {n: band[shown] for n, band in bands})
    figure.suptitle(_plain(title))
    return figure


def _pictures(pictures: Mapping[str, np.ndarray]) -> Figure:
    columns = min(4, len(pictures))
    rows = -(-len(pictures) // columns)
    aspect = float(np.clip(np.divide(*next(iter(pictures.values())).shape), 0.3, 1.3))
    figure = Figure(figsize=(8, 0.7 + 7.5 * aspect * rows / columns), layout="constrained")
    for number, (name, picture) in enumerate(pictures.items(), 1):
        axes = figure.add_subplot(rows, columns, number, title=name)
        axes.imshow(picture, cmap="gray", vmin=0, vmax=1)
        if name:
            axes.set_axis_off()
    return figure


def front_figure(fronts: Mapping[str, Sequence[tuple[int, float]]], bits: int, cost: str) -> Figure:
    """`cost` is what the fronts count: adders or cells."""
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, points in fronts.items():
        axes.plot(*zip(*points, strict=True), "o-", drawstyle="steps-post", label=" " + _plain(name))
    exact = any(noise < 0.01 for points in fronts.values() for _, noise in points)
    axes.set(
        xlabel=f"{cost} for a pair of samples", ylabel="noise (LSB, RMS)", yscale="linear" if exact else "log"
    )
    axes.set_title(f"Cost against accuracy on {bits}-bit samples")
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    return figure
