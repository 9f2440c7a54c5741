"""The core that a spec describes."""

import dataclasses

from intlift.rtl.base import Core
from intlift.rtl.frame import Forward2D, Inverse2D
from intlift.rtl.line import Forward1D, Inverse1D
from intlift.spec.core import CoreSpec


def core_of(spec: CoreSpec) -> Core:
    options = dataclasses.asdict(spec.options)
    inverse = options.pop("inverse")
    if spec.options.dimensions == 1:
        del options["max_width"], options["levels"]
        return (Inverse1D if inverse else Forward1D)(spec.scheme, **options)
    del options["backpressure"]
    return (Inverse2D if inverse else Forward2D)(spec.scheme, **options)
