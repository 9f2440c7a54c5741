"""Options that cannot work together, each with its reason. Each kind of core adds its own."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from intlift.errors import InputError
from intlift.families import FAMILIES

if TYPE_CHECKING:
    from intlift.spec.options import CoreOptions


def refuse_conflicts(options: "CoreOptions") -> None:
    for reason in itertools.chain(_of_any_core(options), options.kind.conflicts(options)):
        raise InputError(reason)


def _of_any_core(options: "CoreOptions") -> Iterator[str]:
    if options.dc_shift and options.signed:
        yield "--dc-shift is for unsigned samples, which it centres on 0: add --unsigned"
    if options.lossy and not options.inverse:
        yield "--lossy is for an inverse core: a forward core is the same for lossy and lossless use"
    if options.mhz is not None and options.target is None:
        yield "--mhz needs --target: a clock rate is that of one family"
    if options.mhz is not None and options.target is not None and FAMILIES[options.target].placer is None:
        placed = ", ".join(name for name, family in FAMILIES.items() if family.placer is not None)
        yield f"--mhz needs a family that intlift can place and route: {placed}"
    if options.colour and options.components != 3:
        yield f"--colour needs --components 3, for R, G and B, and not {options.components}"
    if options.colour_order != "rgb" and not options.colour:
        yield "--colour-order needs --colour: without it, all components are treated alike"
    if options.chroma_vertical_levels is not None and options.sampling not in ("422", "420"):
        yield "--chroma-vertical-levels needs --sampling 422 or 420, which have chroma planes"
    if options.pad and not options.backpressure:
        yield "--pad needs backpressure: the input waits while the core repeats a column or a row"
    if options.runtime_levels and not options.shared:
        yield "--runtime-levels needs --shared: separate streams are fixed, one for each level"


def for_images_only(options: "CoreOptions") -> Iterator[str]:
    for_images = {
        "--levels V,H": not isinstance(options.levels, int),
        "--vertical": options.vertical is not None,
        "--components": options.components != 1,
        "--weighted": options.weighted,
        "--sampling": options.sampling,
        "--pad": options.pad,
        "--video-ports": options.video_ports,
        "--shared": options.shared,
        "--control": options.control,
        "--memory": options.memory,
        "--dma": options.dma,
    }
    for flag, given in for_images.items():
        if given:
            yield f"{flag} is for images: add --2d and --max-width"
