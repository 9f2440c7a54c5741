"""The kinds of coefficient, and moving between them.

Users see `float`, `Fraction` and SymPy numbers. Inexact work runs in `Decimal`, which rounds the
same way on every machine.
"""

import decimal
import functools
import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import TYPE_CHECKING, Any, ParamSpec, SupportsFloat, TypeVar

from intlift.errors import InputError
from intlift.limits import shown

if TYPE_CHECKING:
    from sympy import Expr
else:
    # SymPy is slow to load.
    Expr = SupportsFloat

PublicNumber = float | Fraction | Expr
# Any of those, or a number that is worked in.
Number = Any

# Peeling coif17's lattice loses about 60 digits.
DIGITS = 160
LARGEST = 1e100

P = ParamSpec("P")
T = TypeVar("T")


def high_precision(function: Callable[P, T]) -> Callable[P, T]:
    """Run `function` with `DIGITS` digits, whatever the caller's decimal context."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        with decimal.localcontext(decimal.Context(prec=DIGITS)):
            return function(*args, **kwargs)

    return wrapper


def is_symbolic(value: Number) -> bool:
    return hasattr(value, "free_symbols")


def coefficient(value: Any, what: str) -> Number:
    """`value` as a `float`, a `Fraction` or an irrational SymPy number."""
    result: Number = None
    if isinstance(value, Rational):
        result = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Real | Decimal):
        result = float(value)
    elif is_symbolic(value) and value.is_number and value.is_real:
        result = float(value) if any(atom.is_Float for atom in value.atoms()) else value
    if result is None or not -LARGEST < (float(result) if is_symbolic(result) else result) < LARGEST:
        raise InputError(f"{what} must be a finite real number below 1e100, not {shown(value)}")
    return result


def to_decimal(value: Number) -> Decimal:
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    if is_symbolic(value):
        return Decimal(str(value.evalf(DIGITS)))
    return Decimal(value)


def to_public(value: Number) -> Number:
    """A working number as users see it."""
    if isinstance(value, Decimal):
        return float(value)
    return value.to_sympy() if hasattr(value, "to_sympy") else value


def product(left: Number, right: Number) -> Number:
    """The product of two public numbers: exact if both are."""
    if isinstance(left, float) or isinstance(right, float):
        return float(left) * float(right)
    result = left * right
    return coefficient(result.expand(), "a product") if is_symbolic(result) else result


def is_power_of_two(value: Number) -> bool:
    return math.frexp(abs(float(value)))[0] == 0.5


def named_roots(values: Iterable[Number]) -> dict[Any, Any]:
    """The symbol `t` for the one root that the values are polynomials in, if there is just one."""
    symbolic = [value for value in values if is_symbolic(value)]
    if not symbolic:
        return {}
    import sympy

    roots = set().union(*(value.atoms(sympy.CRootOf) for value in symbolic))
    return {roots.pop(): sympy.Symbol("t")} if len(roots) == 1 else {}


def format_number(value: Number, digits: int = 10) -> str:
    """A number for people to read: exact where that is short."""
    if is_symbolic(value):
        return str(value.xreplace(named_roots([value])))
    if isinstance(value, Fraction) and value.denominator < 10**12:
        return str(value)
    return f"{float(value):.{digits}g}"
