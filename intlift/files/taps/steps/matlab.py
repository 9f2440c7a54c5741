"""Lifting steps as MATLAB has them: `liftingScheme`'s display and code, and `liftwave`'s cell array."""

import math
import re

from intlift import limits
from intlift.algebra.numbers import Number
from intlift.errors import InputError
from intlift.files.cells import normalised, split_at_spaces
from intlift.files.remarks import note, warn
from intlift.files.taps.steps.formula import parse_formula
from intlift.scheme import Scheme, Step

_TARGETS = {"d": "odd", "predict": "odd", "p": "even", "update": "even"}
# A list with any factor beside it, or one number.
_VALUE = r"[^\s,;\[\]]*\[[^\[\]]*\][^\s,;\[\]]*|[^\s,;\[\]]+"
_FIELD = r"""\b{}['"]?\s*[:,=]\s*(""" + _VALUE + ")"
# MATLAB displays four decimals.
_DISPLAYED = 6e-5


def scheme_of_matlab(text: str) -> Scheme | None:
    """None if the text is neither."""
    if not re.search(r"""\bMaxOrder\b|\bLiftingSteps\b|['"][pd]['"]\s*[,}\[\d-]""", text):
        return None
    text = re.sub(r"\.\.\.[ \t]*\n", " ", normalised(text))
    if re.search(r"\d *[x*] *\d+ double", text):
        raise InputError(
            "MATLAB has shown a list by its size alone; paste its numbers, as `displs` prints them"
        )
    steps, scale = _of_object(text) if re.search("MaxOrder|LiftingSteps", text) else _of_cells(text)
    if len(scale) != 2:
        raise InputError("it has no pair of normalisation factors; is it cut short?")
    return Scheme(steps, (_unrounded(scale[0]), _unrounded(scale[1])))


def _numbers(text: str) -> list[Number]:
    while text.count(")") > text.count("(") and text.endswith(")"):
        text = text[:-1]
    before, bracket, rest = text.replace(".*", "*").replace("./", "/").partition("[")
    inside, _, after = rest.partition("]") if bracket else (before, "", "")
    cells = [cell for part in re.split("[,;]", inside) for _, cell in split_at_spaces(part)]
    values = [parse_formula(f"{before * bool(bracket)}({cell}){after}", {}) for cell in cells]
    if not all(value.is_constant for value in values):
        raise InputError(f"{limits.shown(text)} is no list of numbers")
    return [value.constant for value in values]


def _step(kind: str, coefficients: str, order: str) -> Step:
    """The first coefficient is that of `z^order`, which reads that many samples ahead in the other band."""
    target = _TARGETS[limits.one_of("a step's type", kind.strip("'\"").lower(), _TARGETS)]
    orders = _numbers(order)
    if len(orders) != 1 or orders[0] != int(orders[0]):
        raise InputError(f"a step's highest order is one whole number, not {limits.shown(order)}")
    first = 2 * int(orders[0]) + (1 if target == "even" else -1)
    return Step(target, {first - 2 * index: tap for index, tap in enumerate(_numbers(coefficients))})


def _of_object(text: str) -> tuple[list[Step], list[Number]]:
    fields = [re.findall(_FIELD.format(name), text) for name in ("Type", "Coefficients", "MaxOrder")]
    stated = re.search(r"\[(\d+) *[x*] *1\] liftingStep", text)
    counts = {*map(len, fields), *([int(stated[1])] if stated else [])}
    if len(counts) > 1 or counts == {0}:
        raise InputError("each step needs its Type, Coefficients and MaxOrder; is it cut short?")
    steps = [_step(*each) for each in zip(*fields, strict=True)]
    # In code, the steps have names, and run in the order in which a list has those.
    names = re.findall(r"(\w+) *= *liftingStep\(", text)
    lists = [re.findall(r"\w+", found) for found in re.findall(r"\[([\w\s,;]+)\]", text)]
    if order := next((each for each in reversed(lists) if each and set(each) <= set(names)), None):
        if len(set(names)) != len(steps):
            raise InputError("give each liftingStep a name of its own, or paste the scheme's display")
        steps = [steps[names.index(name)] for name in order]
    if "addlift" in text:
        raise InputError("addlift is not followed; paste what MATLAB displays for the whole scheme")
    factors = re.search(_FIELD.format("NormalizationFactors"), text)
    named = factors and re.search(rf"\b{re.escape(factors[1].rstrip(')'))} *= *({_VALUE})", text)
    return steps, _numbers((named or factors)[1]) if factors else []  # type: ignore[index]


def _of_cells(text: str) -> tuple[list[Step], list[Number]]:
    start = re.search(r"""['"][pd]['"]""", text)
    cells = re.findall(_VALUE, re.sub(r"[{}]", " ", text[start.start() :])) if start else []
    steps = []
    while len(cells) >= 3 and cells[0][0] in "'\"":
        steps.append(_step(*cells[:3]))
        cells = cells[3:]
    if cells[2:] in (["'I'"], ['"I"']):
        warn("these are MATLAB's integer steps, which were read as real ones; intlift rounds in its own way")
    elif cells[2:] not in ([], ["[]"], ["[ ]"]):
        raise InputError(f"{limits.shown(' '.join(cells[2:]))} follows the normalisation factors")
    return steps, [number for cell in cells[:2] for number in _numbers(cell)]


def _unrounded(factor: Number) -> Number:
    for exact in (math.sqrt(2), math.sqrt(0.5)):
        if isinstance(factor, float) and 1e-12 < abs(abs(factor) - exact) < _DISPLAYED:
            note(f"the factor {factor} was taken as {math.copysign(exact, factor):.10f}")
            return math.copysign(exact, factor)
    return factor
