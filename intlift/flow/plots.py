"""Pictures: a figure as a file, and the Pareto front."""

import io
from collections.abc import Mapping, Sequence

import matplotlib
from matplotlib.figure import Figure

from intlift.scheme.labels import plain_text


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    """The same bytes every time: no date, and no random names."""
    file, metadata = io.BytesIO(), {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}
    with matplotlib.rc_context({"svg.hashsalt": "intlift", "svg.fonttype": "none"}):
        figure.savefig(file, format=suffix[1:], dpi=130, metadata=metadata.get(suffix.lower()))
    return file.getvalue()


def front_figure(fronts: Mapping[str, Sequence[tuple[int, float]]], bits: int, cost: str) -> Figure:
    """`cost` is what the fronts count: adders or cells."""
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, points in fronts.items():
        axes.plot(*zip(*points, strict=True), "o-", drawstyle="steps-post", label=" " + plain_text(name))
    exact = any(noise < 0.01 for points in fronts.values() for _, noise in points)
    axes.set(
        xlabel=f"{cost} for a pair of samples", ylabel="noise (LSB, RMS)", yscale="linear" if exact else "log"
    )
    axes.set_title(f"Cost against accuracy on {bits}-bit samples")
    axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    return figure
