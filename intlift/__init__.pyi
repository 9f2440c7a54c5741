# The public names. Editors read this file, and so does `__init__.py`, which loads each name on first use.

from . import rtl as rtl
from . import verify as verify
from .algebra.bank import FilterBank as FilterBank
from .analysis.basis import best_basis as best_basis
from .analysis.widths import SignalRange as SignalRange
from .analysis.widths import widths as widths
from .analysis.widths import worst_case_inputs as worst_case_inputs
from .catalog.names import wavelist as wavelist
from .errors import CheckError as CheckError
from .errors import InputError as InputError
from .errors import InputWarning as InputWarning
from .errors import IntliftError as IntliftError
from .errors import ToolError as ToolError
from .files.archive import load_coefficients as load_coefficients
from .files.taps.loading import load_wavelet as load_wavelet
from .flow.building import build as build
from .flow.exploring import DesignPoint as DesignPoint
from .flow.exploring import explore as explore
from .flow.proving import prove as prove
from .flow.synthesizing import synthesize as synthesize
from .scheme import IntegerScheme as IntegerScheme
from .scheme import IntegerStep as IntegerStep
from .scheme import Scheme as Scheme
from .scheme import Step as Step
from .transform.coefficients import Coefficients as Coefficients
from .transform.decimated import ilwt as ilwt
from .transform.decimated import lwt as lwt
from .transform.packets import PacketCoefficients as PacketCoefficients
from .transform.packets import ilwpt as ilwpt
from .transform.packets import lwpt as lwpt
from .transform.streaming import StreamingLwt as StreamingLwt
from .transform.streaming_inverse import StreamingIlwt as StreamingIlwt
from .transform.undecimated import UndecimatedCoefficients as UndecimatedCoefficients
from .transform.undecimated import iswt as iswt
from .transform.undecimated import swt as swt
from .wavelets.accuracy import noise as noise
from .wavelets.factor import factor as factor
from .wavelets.factor import factorizations as factorizations
from .wavelets.integer_scheme import integer_scheme as integer_scheme

__version__: str
