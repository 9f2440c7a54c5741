"""Which of a file's filters are the analysis pair: by their labels, and else by what they sum to."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from intlift import limits
from intlift.algebra.bank import FilterBank
from intlift.algebra.complement import ROUNDING, orthogonality_defect
from intlift.algebra.expression import parse_number
from intlift.algebra.laurent import Laurent
from intlift.algebra.numbers import Number
from intlift.errors import InputError
from intlift.files.taps.rounded import nearest_exact_bank, nearest_orthogonal_taps
from intlift.files.taps.series import HOW_TO_LABEL, Reading, band_of, is_synthesis, plain

_DECIMAL = re.compile(r"[0-9]\.|\.[0-9]|[0-9][eEdD][-+]?[0-9]")
# What a filter may let through at the frequency that it should block, over what it passes at the other end.
_LEAK = 0.1
_ABSURD_CONDITION = 100


@dataclass
class Finding:
    """A bank, with what the user should know of how it was read, and what may be wrong with it."""

    bank: FilterBank
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_sound: bool = True


class _Filter(NamedTuple):
    """`taps` is a list, or a mapping from offsets. `band` is what its label says."""

    taps: Any
    band: str | None
    is_synthesis: bool

    @property
    def looks_like(self) -> str | None:
        return _looks_like(self.taps)


def _gains(taps: Any) -> tuple[float, float]:
    """On a flat signal, and on one that alternates."""
    items = [
        (place, float(tap)) for place, tap in (taps.items() if isinstance(taps, Mapping) else enumerate(taps))
    ]
    return abs(sum(tap for _, tap in items)), abs(sum(-tap if place % 2 else tap for place, tap in items))


def _looks_like(taps: Any) -> str | None:
    flat, alternating = _gains(taps)
    return "low" if alternating < _LEAK * flat else "high" if flat < _LEAK * alternating else None


def finding_of(reading: Reading) -> Finding:
    notes: list[str] = []
    filters = _filters(_as_biorfilt_scales(reading, notes))
    warnings: list[str] = []
    low, high = _analysis_pair(filters, notes, warnings)
    if high is None:
        low = _alone(low, notes, warnings)
    bank = FilterBank(low, high)
    if bank.defect() > ROUNDING and (exact := nearest_exact_bank(bank, isinstance(low, Mapping))):
        notes.append(
            "the taps are rounded too far to reconstruct, so the nearest bank that does stands for them"
        )
        bank = exact
    doubts = _doubts(bank)
    return Finding(bank, notes, warnings + doubts, not doubts and bank.defect() <= ROUNDING)


def _as_biorfilt_scales(reading: Reading, notes: list[str]) -> Reading:
    """MATLAB's `biorwavf` gives two low passes, DF and RF, that each sum to 1."""
    if sorted(plain(one.label) for one in reading) != ["df", "rf"]:
        return reading
    if any(abs(sum(float(_number(cell)) for cell in one.cells if cell) - 1) > 0.01 for one in reading):
        return reading
    notes.append("DF and RF each sum to 1, and were multiplied by sqrt(2), as MATLAB's biorfilt does")
    return [one._replace(cells=[cell and f"({cell})*sqrt(2)" for cell in one.cells]) for one in reading]


def band_doubts(low: Any, high: Any) -> list[str]:
    return [
        "the {} pass does not look like one: its gain is {:.3g} on a flat signal, and {:.3g} on one that "
        "alternates".format(band, *_gains(taps))
        for band, taps in (("low", low), ("high", high))
        if _looks_like(taps) != band
    ]


def _doubts(bank: FilterBank) -> list[str]:
    doubts = [
        f"{doubt}. Is a tap missing, or is a number not a tap?" for doubt in band_doubts(bank.low, bank.high)
    ]
    # A gain of one band against the other is a convention, and no fault of the bank.
    norms = [sum(float(tap) ** 2 for tap in taps.values()) ** 0.5 for taps in (bank.low, bank.high)]
    low, high = (
        {o: float(t) / norm for o, t in taps.items()}
        for taps, norm in zip((bank.low, bank.high), norms, strict=True)
    )
    if bank.defect() <= ROUNDING and (condition := FilterBank(low, high).condition()) > _ABSURD_CONDITION:
        doubts.append(f"the bank's condition is {condition:.3g}, where a usual wavelet has 1 to 10")
    return doubts


def _alone(low: Any, notes: list[str], warnings: list[str]) -> Any:
    if not isinstance(low, Mapping) and (exact := nearest_orthogonal_taps(low)):
        notes.append("the taps are a rounded orthogonal filter, so the nearest exact one stands for them")
        low = exact
    taps = Laurent(low if isinstance(low, Mapping) else dict(enumerate(low)))
    if taps and orthogonality_defect(taps) <= ROUNDING:
        notes.append("the file has no high pass, so one was made up: the low pass's orthogonal mate")
    else:
        warnings.append(
            "the file has no high pass, so one was made up. Many would fit this low pass, and the short one "
            "that was chosen may not be your wavelet's"
        )
    return low


def _analysis_pair(filters: list[_Filter], notes: list[str], warnings: list[str]) -> tuple[Any, Any]:
    """The high pass is None if it has to be made up."""
    analysis = [each for each in filters if not each.is_synthesis]
    labelled = [each for each in analysis if each.band]
    if not analysis:
        raise InputError(
            "it has only synthesis filters; give the analysis ones (Lo_D, Hi_D)"
            if filters
            else "it has no filter taps"
        )
    if sorted(str(each.band) for each in labelled) == ["high", "low"]:
        analysis = labelled
    bands = [each.band or each.looks_like for each in analysis]
    if len(analysis) == 4 and bands.count("low") == bands.count("high") == 2:
        notes.append(
            "of the four filters, the first low pass and the first high pass were taken as the analysis pair"
        )
        return analysis[bands.index("low")].taps, analysis[bands.index("high")].taps
    if len(analysis) == 1:
        return _from_one(analysis[0], [each for each in filters if each.is_synthesis], notes)
    if len(analysis) > 2 or (len(labelled) == 2 and bands[0] == bands[1]):
        raise InputError(f"which taps are the low pass is not clear; {HOW_TO_LABEL}")
    first, second = analysis
    if bands == ["low", "low"] and second.band is None:
        warnings.append("both filters are low passes, so the second was taken as that of the synthesis")
        return first.taps, _alternated(second.taps, first.taps)
    if first.band == "high" or second.band == "low":
        return second.taps, first.taps
    if bands == ["high", "low"]:
        warnings.append(
            "the first filter is the high pass and the second the low pass, so they were exchanged"
        )
        return second.taps, first.taps
    return first.taps, second.taps


def _from_one(only: _Filter, synthesis: list[_Filter], notes: list[str]) -> tuple[Any, Any]:
    """A synthesis filter of the same band is the other analysis filter, with every other sign changed."""
    band = only.band or "low"
    twins = [each for each in synthesis if (each.band or each.looks_like) == band]
    if not twins and band == "high":
        raise InputError(f"which taps are the low pass is not clear; {HOW_TO_LABEL}")
    if not twins:
        return only.taps, None
    other = _alternated(twins[0].taps, only.taps)
    notes.append(
        f"the other analysis filter was made from the synthesis {band} pass, by changing every other sign"
    )
    if band == "low":
        return only.taps, other
    values = other.values() if isinstance(other, Mapping) else other
    return other if sum(map(float, values)) > 0 else _negated(other), only.taps


def _negated(taps: Any) -> Any:
    return (
        {offset: -tap for offset, tap in taps.items()}
        if isinstance(taps, Mapping)
        else [-tap for tap in taps]
    )


def _alternated(synthesis: Any, analysis: Any) -> Any:
    """With PyWavelets' sign, which pads both filters to one even length."""
    if isinstance(synthesis, Mapping):
        return {-offset: -tap if offset % 2 else tap for offset, tap in synthesis.items()}
    longest = max(len(synthesis), len(analysis))
    padding = (longest + longest % 2 - len(synthesis)) // 2
    return [tap if (index + padding) % 2 else -tap for index, tap in enumerate(synthesis)]


def _counts_up(cells: list[str]) -> bool:
    whole = all(re.fullmatch(r"[-+±]?[0-9]{1,4}", cell) for cell in cells) and len(cells) > 2
    return whole and all(b - a == 1 for a, b in itertools.pairwise(int(cell.lstrip("±")) for cell in cells))


def _filters(reading: Reading) -> list[_Filter]:
    series = [one for one in reading if any(one.cells)]
    bands = [band_of(one.label) for one in series]
    if len(series) > 1 and bands[0] is None and _counts_up(series[0].cells):
        bands[0] = "index"
    offsets = None
    for one, band in reversed(list(zip(series, bands, strict=True))):
        if band == "offset" or (band == "index" and "±" in "".join(one.cells)):
            offsets = one.cells
    filters = [(one, band) for one, band in zip(series, bands, strict=True) if band in ("low", "high", None)]
    named = sorted(str(band) for one, band in filters if band and not is_synthesis(one.label))
    if named == ["high", "low"]:
        # Other columns may be notes.
        filters = [(one, band) for one, band in filters if band and not is_synthesis(one.label)]
    return [_Filter(_taps(one.cells, offsets), band, is_synthesis(one.label)) for one, band in filters]


def _taps(cells: list[str], offsets: list[str] | None) -> Any:
    used = [index for index, cell in enumerate(cells) if cell]
    if len(used) > limits.TAPS:
        raise InputError(f"a filter has {len(used)} taps, and the limit is {limits.TAPS}")
    if offsets is None:
        if used[-1] - used[0] >= len(used):
            raise InputError("a filter has an empty cell between its taps; write 0 there")
        return [_number(cells[index]) for index in used]
    if used[-1] >= len(offsets) or not all(
        re.fullmatch(r"[-+±]?[0-9]{1,4}", offsets[index]) for index in used
    ):
        raise InputError("every tap needs an offset that is a whole number")
    sides = {index: (1, -1) if offsets[index][0] == "±" else (1,) for index in used}
    taps = [
        (side * int(offsets[index].lstrip("±")), _number(cells[index]))
        for index in used
        for side in sides[index]
    ]
    if len(dict(taps)) < len(set(taps)):
        raise InputError("an offset appears twice")
    return dict(taps)


def _number(cell: str) -> Number:
    """Fractions and radicals stay exact. A decimal counts as rounded, unless it is short in binary."""
    if re.fullmatch(r"\([0-9.]+\)", cell):
        raise InputError(f"a spreadsheet may mean {cell} as negative; write its sign, without the brackets")
    value = parse_number(cell)
    short = isinstance(value, Fraction) and (1 << 20) % value.denominator == 0
    return float(value) if _DECIMAL.search(cell) and not short else value
