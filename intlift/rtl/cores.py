"""The four public cores."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec

from intlift import limits
from intlift.errors import InputError
from intlift.rtl.base import Core, cost_of
from intlift.rtl.clock_search import reaching_its_rate
from intlift.spec.core import CoreSpec
from intlift.spec.declaration import declarations
from intlift.spec.options import CHANNELS, IMAGES
from intlift.spec.request import AllOptions, requested_spec
from intlift.spec.spelling import python_names
from intlift.wavelets.sources import Wavelet

Arguments = ParamSpec("Arguments")


@dataclasses.dataclass(frozen=True, kw_only=True)
class _CoreArguments(AllOptions):
    wavelet: Wavelet | None = dataclasses.field(default=None, kw_only=False)


def _takes(
    arguments: Callable[Arguments, Any], *, but_for: str
) -> Callable[[Callable[..., None]], Callable[Concatenate[Any, Arguments], None]]:
    """Show editors and `inspect` a constructor's arguments. The latter omits one group of options."""
    hidden = {"inverse"} | {name for name, each in declarations(AllOptions).items() if each.group == but_for}
    parameters = [p for p in inspect.signature(arguments).parameters.values() if p.name not in hidden]

    def decorate(constructor: Any) -> Any:
        self = inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)
        constructor.__signature__ = inspect.Signature([self, *parameters], return_annotation=None)
        return constructor

    return decorate


@python_names()
def _spec(wavelet: Wavelet | None, inverse: bool, options: dict[str, Any]) -> CoreSpec:
    if "inverse" in options:
        raise TypeError("got an unexpected keyword argument 'inverse': the class gives the direction")
    return reaching_its_rate(requested_spec(wavelet, options | {"inverse": inverse}))


class _LineCore(Core):
    _inverse: bool

    @_takes(_CoreArguments, but_for=IMAGES)
    def __init__(self, wavelet: Wavelet | None = None, **options: Any) -> None:
        for name in ("max_width", "preset"):
            if options.get(name) is not None:
                raise InputError(f"{name} is for images: use Forward2D or Inverse2D")
        super().__init__(_spec(wavelet, self._inverse, options))


class _FrameCore(Core):
    _inverse: bool

    @_takes(_CoreArguments, but_for=CHANNELS)
    def __init__(self, wavelet: Wavelet | None = None, *, max_width: int, **options: Any) -> None:
        options["max_width"] = limits.whole_number("max_width", max_width, 1, limits.CORE_WIDTH)
        super().__init__(_spec(wavelet, self._inverse, options))

    @property
    def latency_rows(self) -> int:
        """How many of its own rows each level's output lags behind its input."""
        return cost_of(self).latency_rows


class Forward1D(_LineCore):
    """One level of the transform: lines of samples in on `i`, coefficients out in place on `o`.

    See `stream_signature` for the payload. Lines may have any length and follow each other at once.
    At full rate a beat takes `latency` clocks, and a finished line drains with no further input.

    `channels`, `clocks_per_sample`, `undecimated`, `packets` or several levels make it a channel core.
    """

    _inverse = False


class Inverse1D(_LineCore):
    """Undoes `Forward1D`, whose `o` connects to this `i`. `bits` is the width of the original samples."""

    _inverse = True


class Forward2D(_FrameCore):
    """`levels` levels of the transform of frames that arrive row by row on `i`. It needs `max_width`.

    `o_l1`, `o_l2`, ... each carry one level's whole image in place. `width` and `height` change only
    while the core is empty. `error` rises when `last` or `start` disagrees with them, and falls when
    the next good frame begins. See `stream_signature` for the payload.

    With a `preset`, the wavelet may be left out.
    """

    _inverse = False


class Inverse2D(_FrameCore):
    """Undoes `Forward2D`: its streams in on `i_l1`, `i_l2`, ..., and frames out on `o`.

    LL slots are ignored on all but the deepest level. `bits` is the width of the original samples.
    """

    _inverse = True


_BY_DIMENSIONS = {1: (Forward1D, Inverse1D), 2: (Forward2D, Inverse2D)}


def core_of(spec: CoreSpec) -> Core:
    """The core of a finished spec. No option is chosen again."""
    public = _BY_DIMENSIONS[spec.kind.dimensions][spec.options.inverse]
    core = public.__new__(public)
    Core.__init__(core, spec)
    return core
