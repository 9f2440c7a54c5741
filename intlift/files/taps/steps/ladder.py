"""Equations, taken one by one, as lifting steps on the two bands."""

import dataclasses
import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

from intlift import limits
from intlift.algebra.numbers import Number
from intlift.errors import InputError
from intlift.files.taps.steps.formula import Rounded, Sample, SampleSum, checked
from intlift.scheme import IntegerStep, Step
from intlift.scheme.common import PARITIES

_BAND_NAMES = (r"(x_?)?(e|even)|s|a|c|l|lo|low|\u03bb|lambda", r"(x_?)?(o|odd)|d|h|hi|high|\u03b3|gamma")


class _Value(NamedTuple):
    """`factor` times the sample at `2n + position`, as it was after `version` steps on its band."""

    position: int
    version: int = 0
    factor: Number = Fraction(1)

    @property
    def band(self) -> int:
        return self.position % 2


class Written(NamedTuple):
    """A step as its equation has it: `sign * how(taps + constant)`, where `how` is "" for no rounding."""

    band: int
    taps: dict[int, Number]
    how: str = ""
    constant: Number = Fraction(0)
    sign: int = 1
    shift: int = 0
    tuning: dict[str, Any] | None = None

    def real(self) -> Step:
        edges = {name: edge for name, edge in (self.tuning or {}).items() if name in ("start", "end")}
        return Step(PARITIES[self.band], {o: self.sign * tap for o, tap in self.taps.items()}, **edges)

    def integer(self) -> IntegerStep | None:
        """None if its constants are no short binary fractions."""
        taps = {o: Fraction(tap) for o, tap in self.taps.items() if isinstance(tap, Fraction | float)}
        scale = math.lcm(1 << self.shift, *(tap.denominator for tap in taps.values()))
        longest = max(self.shift, limits.FRACTION_BITS)
        if len(taps) < len(self.taps) or (1 << longest) % scale or (scale > 1 and not self.how):
            return None
        constant = (self.constant + Fraction(self.how == "round", 2)) * scale
        bias = math.ceil(constant) + scale - 1 if self.how == "ceil" else math.floor(constant)
        if not 0 <= bias < scale:
            raise InputError("a step's constant adds a whole number, which a lifting step here cannot")
        return IntegerStep(
            PARITIES[self.band],
            {offset: int(tap * scale) for offset, tap in taps.items()},
            shift=scale.bit_length() - 1,
            bias=bias,
            sign=self.sign,
            **self.tuning or {},
        )


@dataclasses.dataclass
class StepsSoFar:
    """The steps so far. A band's `scale` is kept aside, and the steps work on the samples without it.

    `first` is the index of the first sample, which is 1 in MATLAB.
    """

    first: int = 0
    steps: list[Written] = dataclasses.field(default_factory=list)
    scale: list[Number] = dataclasses.field(default_factory=lambda: [Fraction(1), Fraction(1)])
    is_scaled_between_steps: bool = False
    _versions: list[int] = dataclasses.field(default_factory=lambda: [0, 0])
    _names: dict[tuple[str, int | None], _Value] = dataclasses.field(default_factory=dict)
    _input: str | None = None

    def in_place(self, parity: str, operator: str, right: SampleSum, tuning: dict[str, Any]) -> None:
        """As intlift prints: `odd += 2 * x[n-1]` or `even *= 2`, where `n` is the target's own place."""
        band = PARITIES.index(parity)
        if operator == "*=":
            if not right.is_constant or not right.constant:
                raise InputError("a band is scaled by a constant that is not 0")
            self.scale[band] = checked(self.scale[band] * right.constant)
            return

        def value_of(sample: Sample) -> _Value:
            if sample.stride != 1 or sample.offset % 2 == 0:
                raise InputError("a step reads the other band, at odd offsets such as x[n-1]")
            return _Value(band + sample.offset, self._versions[1 - band], self.scale[1 - band])

        own = _Value(band, self._versions[band], self.scale[band])
        self._lift(own, right, value_of, -1 if operator == "-=" else 1, tuning)

    def assign(self, left: Sample, right: SampleSum) -> None:
        """As in `d[n] = x[2n+1] - floor((x[2n] + x[2n+2]) / 2)`."""
        values = {sample: self._value_of(sample) for sample in right.samples}
        band = self._band_of(left)
        if band is None and values:
            bands = [value.band for value in values.values()]
            band = next((each for each in bands if bands.count(each) == 1), None)
        owns = [sample for sample, value in values.items() if value.band == band]
        if len(owns) != 1 or not right.samples[owns[0]]:
            raise InputError(
                "a lifting step is one sample of its own band, plus a function of the other band"
            )
        if left.stride == 2 and owns[0].stride == 1:
            raise InputError("this undoes a step; give the forward steps alone")
        own = self._current(values[owns[0]], owns[0])
        own = own._replace(factor=checked(own.factor * right.samples[owns[0]]))
        others = dataclasses.replace(right, samples={s: c for s, c in right.samples.items() if s != owns[0]})
        if others != SampleSum():
            self._lift(own, others, self._value_of, 1, {})
        key, moved = self._key(left)
        self._names[key] = _Value(own.position - moved, self._versions[own.band], own.factor)
        self.scale[own.band] = own.factor

    def _key(self, sample: Sample) -> tuple[tuple[str, int | None], int]:
        """Which sequence the sample is of, and how far its index moves it."""
        if sample.stride == 1:
            return (sample.name, None), 2 * sample.offset
        pairs, parity = divmod(sample.offset - self.first, 2)
        return (sample.name, parity), 2 * pairs

    def _band_of(self, sample: Sample) -> int | None:
        (name, parity), _ = self._key(sample)
        if (name, parity) in self._names:
            return self._names[name, parity].band
        stem = re.sub(r"[\d']+$", "", name).lower()
        named = (band for band, pattern in enumerate(_BAND_NAMES) if re.fullmatch(pattern, stem))
        return next(named, None) if parity is None else parity

    def _value_of(self, sample: Sample) -> _Value:
        """A name that no equation has given a value stands for the input."""
        key, moved = self._key(sample)
        band = self._band_of(sample)
        if key not in self._names and sample.stride == 2:
            self._input = self._input or sample.name
            band = band if sample.name == self._input else None
        if band is None:
            raise InputError(f"no equation above says what {limits.shown(sample.name)} is")
        value = self._names.get(key, _Value(band))
        return value._replace(position=value.position + moved)

    def _current(self, value: _Value, sample: Sample) -> _Value:
        if value.version != self._versions[value.band]:
            raise InputError(
                f"{limits.shown(sample.name)} is read as it was before an earlier step, which lifting cannot"
            )
        return value

    def _lift(self, own: _Value, added: SampleSum, value_of: Any, sign: int, tuning: dict[str, Any]) -> None:
        if added.constant:
            raise InputError("a constant may be added only within a rounding")

        def taps_of(total: SampleSum, divisor: Number) -> dict[int, Number]:
            taps: dict[int, Number] = {}
            for sample, factor in total.samples.items():
                value = self._current(value_of(sample), sample)
                if value.band == own.band:
                    raise InputError("a lifting step rounds only samples of the other band")
                self.is_scaled_between_steps |= abs(value.factor) != 1 or abs(own.factor) != 1
                offset = value.position - own.position
                taps[offset] = checked(taps.get(offset, 0) + factor * value.factor / divisor)
            return taps

        steps = [self._rounded(own, each, taps_of(each.inside, 1), sign) for each in added.rounded]
        if added.samples or not steps:
            steps.insert(0, Written(own.band, taps_of(added, own.factor), sign=sign))
        if tuning and len(steps) > 1:
            raise InputError("a cut or an edge belongs to a step with one sum")
        self.steps += [step._replace(tuning=tuning) for step in steps]
        self._versions[own.band] += 1

    def _rounded(self, own: _Value, rounded: Rounded, taps: dict[int, Number], sign: int) -> Written:
        factor = sign * rounded.factor / own.factor
        if abs(factor) != 1:
            raise InputError("a rounded sum is added or subtracted as it is, with no factor")
        return Written(own.band, taps, rounded.how, rounded.inside.constant, int(factor), rounded.shift)
