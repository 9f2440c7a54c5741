"""Finds the tone of a worn bearing by the energies of a packet core's leaves, in Icarus.

The two accelerometers are made up. Give a file's name to draw the energies.
"""

import sys
from pathlib import Path

import numpy as np

import intlift
from intlift import verify
from intlift.rtl import Forward1D

WAVELET, BITS, LEVELS = "db4", 12, 4
SAMPLE_RATE, SAMPLES = 25600, 1024
SHAFT_HZ, IMPACTS_HZ, TONE_HZ = 50, 180, 7600


def vibrations(tone_hz: float) -> np.ndarray:
    """A sound bearing and a worn one. Each ball that meets the flaw makes the housing ring faintly."""
    time = np.arange(SAMPLES) / SAMPLE_RATE
    shaft = 900 * np.sin(2 * np.pi * SHAFT_HZ * time) + 300 * np.sin(2 * np.pi * 3 * SHAFT_HZ * time)
    since_impact = time % (1 / IMPACTS_HZ)
    ringing = 250 * np.exp(-600 * since_impact) * np.sin(2 * np.pi * tone_hz * since_impact)
    noise = np.random.default_rng(0).normal(0, 25, (SAMPLES, 2))
    return np.rint(np.column_stack([shaft, shaft + ringing]) + noise).astype(int)


def leaf_energies(samples: np.ndarray) -> dict[tuple[float, float], np.ndarray]:
    """Of the core's own output: each channel's energy, by the leaf's frequencies from the lowest."""
    core = Forward1D(WAVELET, bits=BITS, channels=2, levels=LEVELS, packets=True, adders_per_stage=4)
    (leaves,) = verify.run(core, [samples], simulator="icarus")
    model = intlift.lwpt(samples, WAVELET, LEVELS, axis=0)
    assert all(map(np.array_equal, leaves, model.to_list()))
    ranges = model.frequencies(SAMPLE_RATE).values()
    return dict(sorted(zip(ranges, ((leaf**2).sum(axis=0) for leaf in leaves), strict=True)))


def draw(energies: dict[tuple[float, float], np.ndarray], picture: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3), layout="constrained")
    axes = figure.subplots()
    edges = [0, *(high for _, high in energies)]
    for channel, label in enumerate(("sound", "worn")):
        axes.stairs([energy[channel] for energy in energies.values()], edges, baseline=None, label=label)
    axes.set(xlabel="Hz", ylabel="energy of a leaf", yscale="log", xlim=(0, SAMPLE_RATE / 2))
    axes.legend()
    figure.savefig(picture)


def main(picture: Path | None = None, tone_hz: float = TONE_HZ) -> tuple[float, float]:
    energies = leaf_energies(vibrations(tone_hz))
    ratios = {band: worn / sound for band, (sound, worn) in energies.items()}
    low, high = max(ratios, key=ratios.__getitem__)
    assert low <= tone_hz <= high
    if picture:
        draw(energies, picture)
    print(f"From {low:.0f} to {high:.0f} Hz, wear raised the energy {ratios[low, high]:.0f} times. PASS")
    return low, high


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
