"""The smallest pipeline that reaches a clock rate, found by placing one after another."""

import dataclasses
import functools
from collections.abc import Callable

from intlift.errors import InputError
from intlift.families import family_of
from intlift.rtl.base import Core, cost_of
from intlift.rtl.export import to_verilog
from intlift.spec.core import CoreSpec
from intlift.synthesis.placing import synthesise

_ADDERS_PER_STAGE = (1, 2, 3, 4, 8, 64)
_CARRY_BITS = (16, 12, 8, 6)


class _DoesNotFit(InputError):
    pass


@functools.lru_cache(maxsize=64)
def _placed_rate(spec: CoreSpec) -> float:
    options = spec.options
    result = synthesise(to_verilog(Core(spec), "core"), "core", str(options.target))
    if result.mhz is None:
        raise _DoesNotFit(result.misfit)
    if result.limited_by and result.mhz < (options.mhz or 0):
        raise InputError(
            f"no pipeline reaches {options.mhz:g} MHz on the {family_of(options.target).part}: "
            f"the limit of its {result.limited_by} is {result.mhz:g}"
        )
    return result.mhz


def reaching_its_rate(spec: CoreSpec, progress: Callable[[str], None] = lambda stage: None) -> CoreSpec:
    """The spec itself if it names no rate. Otherwise the search starts at one adder a stage.

    If that is fast enough, or too large for the part, it packs more into a stage. If it is too slow, it
    splits carry chains, as long as it must.
    """
    wanted = spec.options.mhz
    if wanted is None:
        return spec
    rates: dict[int, tuple[float, str]] = {}
    misfits: dict[int, _DoesNotFit] = {}

    def variant(**pipeline: int) -> CoreSpec:
        return CoreSpec(spec.scheme, dataclasses.replace(spec.options, **pipeline))  # type: ignore[arg-type]

    def reaches(**pipeline: int) -> bool | None:
        """None if the core does not fit."""
        # Options that change no register give the same core.
        size = cost_of(Core(variant(**pipeline))).register_bits
        if size not in rates and size not in misfits:
            flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in pipeline.items())
            progress(f"placing and routing with {flags}")
            try:
                rates[size] = _placed_rate(variant(**pipeline)), flags
            except _DoesNotFit as misfit:
                misfits[size] = misfit
        return rates[size][0] >= wanted if size in rates else None

    best = None
    for adders in _ADDERS_PER_STAGE:
        fast_enough = reaches(adders_per_stage=adders)
        if fast_enough:
            best = adders
        elif fast_enough is not None:
            break
    if best is not None:
        return variant(adders_per_stage=best)
    if not rates:
        raise misfits[min(misfits)]
    for bits in _CARRY_BITS if spec.kind.can_split_carries and not misfits else ():
        if reaches(carry_bits=bits):
            return variant(carry_bits=bits)
    rate, flags = max(rates.values())
    raise InputError(
        f"no pipeline reaches {wanted:g} MHz on the {family_of(spec.options.target).part}: "
        f"the best is {rate:g}, with {flags}"
    )
