"""From a wavelet's name or taps to a lossless integer transform, and a verified FPGA core."""

from typing import TYPE_CHECKING

from intlift import lazy as _lazy
from intlift.algebra.bank import FilterBank
from intlift.analysis.ranges import SignalRange, widths, worst_case_inputs
from intlift.catalog.names import wavelist
from intlift.catalog.schemes import factor, factorizations, integer_scheme, noise
from intlift.errors import CheckError, InputError, IntliftError, ToolError
from intlift.scheme import IntegerScheme, IntegerStep, Scheme, Step
from intlift.transform.coefficients import Coefficients
from intlift.transform.decimated import ilwt, lwt
from intlift.transform.undecimated import UndecimatedCoefficients, iswt, swt

if TYPE_CHECKING:
    from intlift.files.archive import load_coefficients
    from intlift.files.filters import load_wavelet
    from intlift.flow.exploring import DesignPoint, explore

__version__ = "0.1.0"

__getattr__ = _lazy.lazy_names(
    __name__,
    DesignPoint="intlift.flow.exploring",
    explore="intlift.flow.exploring",
    load_coefficients="intlift.files.archive",
    load_wavelet="intlift.files.filters",
    rtl="intlift.rtl",
    verify="intlift.verify",
)

__all__ = [
    "CheckError",
    "Coefficients",
    "DesignPoint",
    "FilterBank",
    "InputError",
    "IntegerScheme",
    "IntegerStep",
    "IntliftError",
    "Scheme",
    "SignalRange",
    "Step",
    "ToolError",
    "UndecimatedCoefficients",
    "explore",
    "factor",
    "factorizations",
    "ilwt",
    "integer_scheme",
    "iswt",
    "load_coefficients",
    "load_wavelet",
    "lwt",
    "noise",
    "swt",
    "wavelist",
    "widths",
    "worst_case_inputs",
]
