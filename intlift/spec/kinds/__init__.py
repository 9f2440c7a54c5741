"""The kinds of core. `kind.py` says what a kind owns."""

from typing import TYPE_CHECKING

from intlift.spec.kinds.channel import ChannelKind, UndecimatedKind
from intlift.spec.kinds.image import SampledKind, SeparateKind, SharedKind
from intlift.spec.kinds.kind import Kind
from intlift.spec.kinds.line import LineKind
from intlift.spec.kinds.packets import PacketKind
from intlift.spec.kinds.system import SystemKind

if TYPE_CHECKING:
    from intlift.spec.options import CoreOptions

# The first one that the options ask for is the core's.
KINDS: tuple[Kind, ...] = (
    SystemKind(),
    SampledKind(),
    SharedKind(),
    SeparateKind(),
    PacketKind(),
    UndecimatedKind(),
    ChannelKind(),
    LineKind(),
)


def kind_of(options: "CoreOptions") -> Kind:
    return next(kind for kind in KINDS if kind.is_asked_for(options))
