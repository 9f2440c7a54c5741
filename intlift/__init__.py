"""From a wavelet's name or taps to a lossless integer transform, and a verified FPGA core."""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# Nothing slow may load here: the command line cannot answer Ctrl-C until this module has run.
__getattr__, __dir__, _names = _lazy_loader.attach_stub(__name__, __file__)
# `from intlift import *` should not wait for Amaranth.
__all__ = [name for name in _names if name not in ("rtl", "verify")]
