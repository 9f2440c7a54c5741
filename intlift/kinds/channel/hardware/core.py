"""Channel cores: many levels and channels on one datapath."""

from intlift import limits
from intlift.errors import InputError
from intlift.kinds.channel.hardware.folded import folded_within
from intlift.kinds.channel.hardware.forward import build_forward
from intlift.kinds.channel.hardware.inverse import build_inverse
from intlift.kinds.channel.hardware.jobs import Engine, Shape
from intlift.kinds.channel.hardware.parallel import Parallel
from intlift.rtl.datapath.chain import chains_of
from intlift.rtl.site import Site

# What a job may have to wait for the one before, where there are no other channels in between.
_WAIT_FOR_ITSELF = 3


def build_channels(site: Site) -> None:
    options = site.spec.options
    (chain,) = chains_of(site.spec)
    shape = Shape(chain, options.channels or 1, options.total_levels)
    # All levels together have one job fewer than there are samples, in every 2**levels.
    samples = 1 << shape.levels
    clocks = (options.clocks_per_sample or 1) * samples // (samples - 1)
    engine: Engine | None = folded_within(shape, clocks - _WAIT_FOR_ITSELF * (shape.channels == 1), options)
    engine = engine or Parallel(shape)
    (build_inverse if options.inverse else build_forward)(site, shape, engine)
    site.cost.clocks_per_sample = -(-engine.clocks * (samples - 1) // samples)
    check_memory(site)


def check_memory(site: Site) -> None:
    if site.cost.memory_bits > limits.CORE_MEMORY_BITS:
        raise InputError(
            f"this core needs {site.cost.memory_bits / 8e6:.0f} MB of memory, more than any FPGA has: "
            "its finer bands must wait for the deepest. Use fewer levels or channels"
        )
