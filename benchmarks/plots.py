"""The benchmarks' pictures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from intlift.flow.plots import figure_bytes


def draw_cells(path: Path, title: str, cells: Mapping[int, int]) -> None:
    """`cells` is by the clocks a sample."""
    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot(list(cells), list(cells.values()), "o")
    for rate, count in cells.items():
        axes.annotate(str(count), (rate, count), xytext=(0, 6), textcoords="offset points", ha="center")
    axes.set(xscale="log", xlabel="clocks a sample", ylabel="iCE40 logic cells", title=title)
    axes.set_ylim(0, 1.15 * max(cells.values()))
    ticks = [1 << n for n in range(8)]
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    path.write_bytes(figure_bytes(figure, path.suffix))


def draw_efficiency(path: Path, cores: Mapping[str, float], peer: float) -> None:
    """`cores` has each core's Mpixel/s for 1000 LUTs."""
    figure = Figure(figsize=(10, 4.4), layout="constrained")
    axes = figure.subplots()
    labels = ["the public 5/3 core: one level, no sequencer", *cores]
    bars = axes.barh(labels, [peer, *cores.values()], color=["0.6"] + ["C0"] * len(cores))
    axes.bar_label(bars, fmt="%.0f", padding=3)
    axes.set_xlabel("Mpixel/s for 1000 ECP5 LUTs")
    axes.tick_params(axis="y", labelsize=8)
    axes.margins(x=0.1, y=0.02)
    axes.invert_yaxis()
    path.write_bytes(figure_bytes(figure, path.suffix))


def draw_cells_against_noise(
    path: Path, wavelets: Mapping[str, Mapping[str, Sequence[tuple[float, int]]]]
) -> None:
    """Each wavelet has the (noise, cells) of each kind of design."""
    figure = Figure(figsize=(10, 3.2), layout="constrained")
    panels = figure.subplots(1, len(wavelets), sharex=True, sharey=True)
    for axes, (wavelet, designs) in zip(panels, wavelets.items(), strict=True):
        for (design, points), style in zip(designs.items(), ("o-", "s--"), strict=True):
            axes.plot(*zip(*sorted(points), strict=True), style, label=design)
        axes.set(xscale="log", xlabel="noise, LSB RMS", title=wavelet)
        axes.set_xticks([0.5, 1, 2, 4, 8], ["0.5", "1", "2", "4", "8"])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set(ylabel="ECP5 logic cells", ylim=(0, None))
    panels[0].legend()
    path.write_bytes(figure_bytes(figure, path.suffix))
