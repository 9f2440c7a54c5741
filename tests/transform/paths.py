"""The ways that the golden model can run."""

from contextlib import contextmanager, nullcontext

import pytest

from intlift.transform import chains, coefficients, kernel, plan, undecimated_pass

BUILT = kernel.compiled


@contextmanager
def patched(module, **values):
    """With no plans kept from before, or after."""
    assert BUILT, "the kernel is not built: install intlift again, now that there is a compiler"
    with pytest.MonkeyPatch.context() as patch:
        for name, value in values.items():
            patch.setattr(module, name, value)
        coefficients._remembered.cache_clear()
        undecimated_pass._prepared.cache_clear()
        try:
            yield
        finally:
            coefficients._remembered.cache_clear()
            undecimated_pass._prepared.cache_clear()


def in_numpy():
    return patched(kernel, compiled=None)


@contextmanager
def in_small_tiles():
    """So that small arrays have many tiles, windows that slide, and shares for threads."""
    with (
        patched(plan, TILE_BYTES=64, ROWS_BYTES=64, LEAST_HALOS=1, _LONGEST_ROW=8, _SHORTEST_ROW=4),
        patched(chains, SAMPLES_FOR_A_THREAD=8, LEAST_SHARE=1, SMALL_BAND=64),
    ):
        yield


def each_path():
    return [in_numpy(), nullcontext(), in_small_tiles()]
