"""One line for each default that another choice clearly beats, with the figures and the flag."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from intlift.algebra.bank import FilterBank
from intlift.analysis.bands import band_reports, bit_rate
from intlift.errors import InputError
from intlift.factoring.operations import filtering_operations, lifting_operations
from intlift.integer.adders import adder_count
from intlift.integer.noise import flat_leak, predicted_noise
from intlift.scheme import IntegerScheme
from intlift.spec.scheme_options import SchemeOptions, chosen_scheme
from intlift.transform.decimated import lwt
from intlift.wavelets.factor import factor, real_matrix, real_scheme
from intlift.wavelets.sources import Wavelet, resolve

# In bits a sample.
_CLEARLY_FEWER_BITS = 0.1
# On larger frames the edges hardly count.
LARGEST_TILE = 256


def scheme_advice(wavelet: Wavelet, options: SchemeOptions, bits: int) -> Iterator[str]:
    """`bits` is the width of the samples that enter the steps."""
    if isinstance(resolve(wavelet), IntegerScheme):
        if options.tune and not isinstance(wavelet, str):
            yield "--tune leaves integer steps as they are: to search, give the wavelet's name or its taps"
        return
    if options.wide or options.realign:
        return
    if options.tune:
        yield from _wider_steps_to_tune(wavelet)
        return
    scheme = chosen_scheme(wavelet, options, bits)
    if options.frac_bits is None:
        yield from _more_bits(wavelet, options, scheme, bits)
    yield from _wider_steps(wavelet, options, scheme, bits)


def _more_bits(wavelet: Wavelet, options: SchemeOptions, scheme: IntegerScheme, bits: int) -> Iterator[str]:
    real = real_matrix(wavelet)
    noise = predicted_noise(scheme, bits, real)
    if noise > 2 * predicted_noise(scheme, bits) + 0.01:
        finer = chosen_scheme(wavelet, dataclasses.replace(options, frac_bits="auto"), bits)
        yield (
            f"on {bits}-bit samples the noise is {noise:.3g} LSB, and a flat line leaks "
            f"{flat_leak(scheme) * 2 ** (bits - 1):.3g} into the high band. --tune finds a small scheme with "
            f"about {predicted_noise(finer, bits, real):.1g} LSB; --frac-bits auto only refines these steps, "
            f"for {adder_count(finer)} adders in place of {adder_count(scheme)}"
        )


def ringing_advice(scheme: IntegerScheme, levels: int) -> Iterator[str]:
    """For a signal, which often has an offset far larger than its detail."""
    if scheme.mode == "zero":
        lines = (np.ones(length) for length in (8 << levels, (8 << levels) + 1))
        peak = max(abs(band).max() for x in lines for band in lwt(x, scheme.real(), levels).to_list()[1:])
        yield (
            f"under the edge rule zero, the details at a block's ends ring to {peak:.2g} times the signal's "
            "offset; --tune, with no --mode, fits edges that keep a flat line flat"
        )


def _wider_steps(wavelet: Wavelet, options: SchemeOptions, scheme: IntegerScheme, bits: int) -> Iterator[str]:
    bank = resolve(wavelet)
    if not isinstance(bank, FilterBank):
        return
    lifting, filtering = lifting_operations(real_scheme(wavelet)), filtering_operations(bank)
    if lifting <= filtering or len(scheme.steps) < 5:
        return
    with suppress(InputError):
        wide = chosen_scheme(wavelet, dataclasses.replace(options, wide=True), bits)
        if adder_count(wide) < adder_count(scheme):
            yield (
                f"these steps take {lifting} operations, and plain filtering {filtering}; --wide gives "
                f"{len(wide.steps)} steps and {adder_count(wide)} adders in place of {len(scheme.steps)} "
                f"and {adder_count(scheme)}"
            )


def _wider_steps_to_tune(wavelet: Wavelet) -> Iterator[str]:
    """It compares the real schemes, since a second search would double the wait."""
    bank, nearest = resolve(wavelet), real_scheme(wavelet)
    if not isinstance(bank, FilterBank) or lifting_operations(nearest) <= filtering_operations(bank):
        return
    with suppress(InputError):
        wide = factor(wavelet, wide=True)
        if 3 * len(wide.steps) <= len(nearest.steps):
            yield (
                f"--wide factors this wavelet into {len(wide.steps)} steps in place of {len(nearest.steps)}, "
                "and so gives --tune a much smaller scheme to start from"
            )


def edge_advice(mode: str, rate_with: Callable[[str], float], what: str) -> Iterator[str]:
    """`rate_with` gives the bits a sample of `what` under an edge rule."""
    if (
        mode == "zero"
        and (rate := rate_with(mode)) > (mirrored := rate_with("reflect")) + _CLEARLY_FEWER_BITS
    ):
        yield (
            f"{what} takes {rate:.2f} bits a sample under the edge rule zero, and {mirrored:.2f} "
            "with --mode reflect; --tune fits edges that are well conditioned too"
        )


def tile_advice(scheme: IntegerScheme, side: int, levels: int) -> Iterator[str]:
    """For a core of small frames, on tiles of PyWavelets' photograph."""

    def rate_with(mode: str) -> float:
        import pywt

        count = 512 // side
        tiles = np.asarray(pywt.data.camera())[: count * side, : count * side].reshape(
            count, side, count, side
        )
        return bit_rate(band_reports(lwt(tiles, scheme, levels, axes=(1, 3), mode=mode)))

    if side <= LARGEST_TILE:
        yield from edge_advice(scheme.mode, rate_with, f"a photograph in tiles of {side} by {side}")
