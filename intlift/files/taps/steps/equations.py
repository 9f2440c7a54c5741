"""Lifting steps written as equations, a line each."""

import dataclasses
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from intlift import limits
from intlift.algebra.numbers import Number
from intlift.catalog.names import STEPS, listed_name
from intlift.errors import InputError
from intlift.files.cells import plain_signs
from intlift.files.remarks import note, warn
from intlift.files.taps.steps.formula import NAME, SampleSum, parse_formula
from intlift.files.taps.steps.ladder import StepsSoFar
from intlift.files.taps.steps.printed import Printed, without_tuning
from intlift.scheme import IntegerScheme, Scheme

_INDEX = r"(?:\[[^\[\]=]{1,20}\]|\([^()=]{1,20}\)|_\{[^{}=]{1,20}\}|_\w+)"
_EQUATION = re.compile(rf"(?:[^=]*?: *|[-*] +|\d+[.)] +)?(odd|even|{NAME}'*{_INDEX}) *([-+*/]?=)(.*)")
# A sample whose index runs, as against an array's size or one tap's place.
_RUNNING = re.compile(r"[\w'](?:[\[(]|_\{?) *(?:2 *\*? *)?[a-z] *(?:[-+] *\d+ *)?(?![\w(*])")
# How LaTeX and programs dress an equation, and what stands for it.
_DRESSING = [
    (r"(?m)^ *// +step\d+: ", ""),
    # Before a number or a bracket, two slashes are Python's division.
    (r"(?m)(#|%|^ *//|(?<=;) *//|//(?= *[^\W\d]{2})).*", ""),
    (r"\\(gets|leftarrow)\b|\u2190|:=|<-(?= )", "="),
    (r"\\lfloor", "\u230a"),
    (r"\\rfloor", "\u230b"),
    (r"\\lceil", "\u2308"),
    (r"\\rceil", "\u2309"),
    (r"\\(cdot|times)\b", "*"),
    (r"\\(begin|end)\{.*?\}|\\(left|right|[bB]igg?[lr]?)\b|\\[\\,;!]|[&$`]", ""),
    (r"\\[dt]?(?=frac)|\\", " "),
    (r"\b(np|numpy|math)\.", ""),
    (r"([^\W\d])(_\{[^{}]*\}|_\w)?\^(?:\{\(?(\d)\)?\}|\((\d)\)|(\d)(?=[\[_]))", r"\1\3\4\5\2"),
    (r"(?m)([^\W\d])_(\d)(?=[\[(])", r"\1\2"),
]
Line = tuple[int, str]


def scheme_of_equations(text: str) -> Scheme | IntegerScheme | None:
    """None if the text has no such equation."""
    # A program that lists taps may also have a loop over them.
    if re.search(r"=\s*(\w+\.array\()?[\[{]\s*[-+]?[\d.]+[\s,]", text):
        return None
    lines = list(_lines(text))
    if not any(_is_equation(line) or line == "no steps" for _, line in lines):
        return None
    printed = Printed()
    equations: list[Line] = []
    for number, line in lines:
        with _naming(number, line):
            if not _is_equation(line) and (printed.takes(line) or _defines(line, printed.constants)):
                continue
            if re.match(r"(?i)(inverse|synthesis|reconstruction)\b[\w ]*:?$", line) and equations:
                note(f"line {number} and those below it are the inverse, and were skipped")
                break
            if _EQUATION.fullmatch(line):
                equations.append((number, line))
            elif "=" in line or _RUNNING.search(line) or not re.search(r"[^\W\d]{3}|^[-=_ ]+$", line):
                raise InputError("it is neither a lifting step nor a constant")
    if printed.schemes > 1:
        raise InputError("it has several schemes; keep one, or give the JSON that intlift wrote")
    ladder = _ladder(equations, printed)
    if printed.count not in (None, len(ladder.steps)):
        raise InputError(f"its first line says {printed.count} steps, and it has {len(ladder.steps)}")
    return _with_conventions(_scheme(ladder, printed), printed)


def _lines(text: str) -> Iterator[Line]:
    text = plain_signs(text).expandtabs()
    for pattern, plain in _DRESSING:
        text = re.sub(pattern, plain, text)
    joined: list[Line] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        goes_on = re.match(r"[-+] *[\w(]", line) and "=" not in line
        if joined and (goes_on or re.search(r"=.*[-+*(]$", joined[-1][1])):
            joined[-1] = joined[-1][0], f"{joined[-1][1]} {line}"
        elif line:
            joined.append((number, line))
    for number, line in joined:
        # A paper numbers its equations, and a program ends them with a semicolon.
        line = re.sub(r"(?<=[\])}\w,.\u230b]) +\(\d+[a-z]?\)$", "", line) if _is_equation(line) else line
        parts = line.split(";") if _is_equation(line) else [line]
        yield from ((number, part.strip(" ,.;")) for part in parts if part.strip(" ,.;"))


def _is_equation(line: str) -> bool:
    found = _EQUATION.fullmatch(line)
    if found and found[1] in ("odd", "even"):
        return found[2] != "="
    return bool(
        found and _RUNNING.search(found[1]) and (_RUNNING.search(found[3]) or found[2] in ("*=", "/="))
    )


@contextmanager
def _naming(number: int, line: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"line {number}, {limits.shown(line)}: {error}") from None


def _defines(line: str, constants: dict[str, Number]) -> bool:
    """As in `where alpha = -1.586, beta = -0.053`."""
    parts = re.split(r"[,;]| and ", re.sub(r"^(where|with|and|const|static|double|float| )+\b", "", line))
    matches = [re.fullmatch(rf" *({NAME}) *=(.+)", part) for part in parts if part.strip()]
    for found in matches if all(matches) else ():
        assert found
        value = parse_formula(found[2], constants)
        if not value.is_constant or found[1] in constants:
            raise InputError(f"{found[1]} must be one constant, or have an index such as [n]")
        constants[found[1]] = value.constant
    return bool(matches) and all(matches)


def _ladder(equations: list[Line], printed: Printed) -> StepsSoFar:
    try:
        return _climbed(StepsSoFar(), equations, printed)
    except InputError:
        with suppress(InputError):
            ladder = _climbed(StepsSoFar(first=1), equations, printed)
            warn(
                "the low band lies at odd indices, so the first sample was taken to be number 1, as in MATLAB"
            )
            return ladder
        raise


def _climbed(ladder: StepsSoFar, equations: list[Line], printed: Printed) -> StepsSoFar:
    for number, line in equations:
        with _naming(number, line):
            text, tuning = without_tuning(line)
            left, operator, right = _EQUATION.fullmatch(text).groups()  # type: ignore[union-attr]
            if left in ("odd", "even") and operator in ("+=", "-=", "*="):
                ladder.in_place(left, operator, parse_formula(right, printed.constants), tuning)
                continue
            target: SampleSum = parse_formula(left, {})
            if tuning or len(target.samples) != 1:
                raise InputError("it is not understood")
            right = right if operator == "=" else f"{left} {operator[0]} ({right})"
            ladder.assign(next(iter(target.samples)), parse_formula(right, printed.constants))
    return ladder


def _scheme(ladder: StepsSoFar, printed: Printed) -> Scheme | IntegerScheme:
    even, odd = ladder.scale
    is_rounded = any(step.how or "cut" in (step.tuning or {}) for step in ladder.steps)
    steps = [step.integer() for step in ladder.steps]
    is_exact = None not in steps and not ladder.is_scaled_between_steps
    # With whole constants and no scale, there is nothing to round.
    if is_exact and (is_rounded or printed.integer_fields or abs(even) == abs(odd) == 1):
        if any(step.how == "round" for step in ladder.steps):
            warn("round() was read as floor(x + 1/2); some languages round a half another way")
        fields = dict(printed.integer_fields)
        if not abs(even) == abs(odd) == 1:
            warn("a scale cannot be undone in integers, so it is recorded as the gains, and is not applied")
            fields["gains"] = abs(float(even)), abs(float(odd))
        signs = (1 if float(even) > 0 else -1, 1 if float(odd) > 0 else -1)
        return IntegerScheme([step for step in steps if step], signs=signs, **fields)
    if printed.integer_fields or any("cut" in (step.tuning or {}) for step in ladder.steps):
        raise InputError("it mixes integer steps with real ones; give the JSON that intlift wrote")
    if is_rounded:
        warn(
            "not every step is a rounded sum with short binary fractions, so the rounding was left out, "
            "and intlift rounds these steps in its own way"
        )
    return Scheme([step.real() for step in ladder.steps], (even, odd))


def _with_conventions(scheme: Scheme | IntegerScheme, printed: Printed) -> Scheme | IntegerScheme:
    """The text may not say how the scheme is applied. A built-in one that prints the same does."""
    from intlift.wavelets.factor import factor

    name = listed_name(printed.label or "")
    for known in [factor(name)] if name else []:
        if str(known) == str(scheme):
            return dataclasses.replace(known, **printed.conventions)
    twins = [name for name, known in STEPS.items() if str(known) == str(scheme)]
    if twins and len({STEPS[twin] for twin in twins}) == 1:
        note(f"these are the steps of {twins[0]}, so its edge rule and its order of axes go with them")
        return dataclasses.replace(STEPS[twins[0]], **printed.conventions)
    if "mode" in printed.conventions:
        return dataclasses.replace(scheme, **printed.conventions)
    if any(getattr(step, "cut", 0) or step.start or step.end for step in scheme.steps):
        raise InputError(
            "these are tuned steps, without their line `edge rule`; paste that too, or give the scheme's JSON"
        )
    return with_default_mode(scheme)


def with_default_mode(scheme: Scheme | IntegerScheme) -> Scheme | IntegerScheme:
    from intlift.factoring.edge_choice import default_mode
    from intlift.scheme.real import float_ladder
    from intlift.wavelets.factor import real_scheme

    mode = default_mode(float_ladder(real_scheme(scheme)))
    note(f"the steps come with no edge rule, so they got {mode}; --mode gives another")
    return dataclasses.replace(scheme, mode=mode)
