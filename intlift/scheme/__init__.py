"""Lifting schemes: immutable values, and their JSON form."""

from intlift.scheme.integer import IntegerScheme, IntegerStep
from intlift.scheme.real import Scheme, Step

__all__ = ["IntegerScheme", "IntegerStep", "Scheme", "Step"]
