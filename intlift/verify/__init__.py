"""Running cores in simulators, and comparing them with the golden model."""

from typing import TYPE_CHECKING

import lazy_loader

from intlift.spec.core import CoreSpec
from intlift.spec.options import CoreOptions
from intlift.spec.streams import Beat, Stream
from intlift.verify.model import expected, load_spec

if TYPE_CHECKING:
    from intlift.verify.checking import check
    from intlift.verify.running import run

# A cocotb bench wants only the helpers above, and should not wait for Amaranth.
__getattr__, _, _ = lazy_loader.attach(__name__, submod_attrs={"checking": ["check"], "running": ["run"]})

__all__ = ["Beat", "CoreOptions", "CoreSpec", "Stream", "check", "expected", "load_spec", "run"]


def __dir__() -> list[str]:
    return __all__
