"""The words and colours that pictures and summaries share."""

from typing import Any

from intlift.algebra.numbers import format_number

STEPS_IN_A_ROW = 10
COLOURS = {"even": "#1f5fa8", "odd": "#c8501e"}
_MOST_LINES = 8


def short_number(value: Any) -> str:
    text = format_number(value, 4)
    return text if len(text) <= 8 else format_number(float(value), 4)


def tap_lines(taps: Any) -> list[str]:
    """A step's label: `offset: coefficient`, for as many taps as fit."""
    lines = [f"{offset:+d}: {short_number(tap)}" for offset, tap in taps.items()]
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], "..."]


def plain_text(text: str) -> str:
    """Users' text, kept from being read as mathematics."""
    return ascii(text)[1:-1].replace("$", r"\$")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def summary_of_steps(scheme: Any, kind: str) -> str:
    """The `repr` of a real or an integer scheme."""
    lines = [line for line in str(scheme).splitlines() if not line.startswith(("edge rule", "no steps"))]
    head = f"{type(scheme).__name__}: {counted(len(scheme.steps), f'{kind} lifting step')}"
    return "\n  ".join([f"<{head}, edge rule {scheme.mode!r}", *lines]) + ">"
