"""A real scheme's forward and inverse transform as Python, C or LaTeX."""

from typing import Any

from intlift import limits
from intlift.algebra.numbers import Number, format_number, named_roots
from intlift.scheme import IntegerScheme, Scheme, Step
from intlift.scheme.common import PARITIES, POLYNOMIAL_DEGREES
from intlift.scheme.fitted import MOST_EDGE_SAMPLES, NEAREST, Edge
from intlift.scheme.real import coefficients_of
from intlift.templates import render

LANGUAGES = ("python", "c", "latex")


def c_edge_rule(scheme: Scheme | IntegerScheme, kind: str) -> dict[str, Any]:
    """What the template `edges.c` needs. `edges` has an item for each step that has taps."""
    edges = [(_edge_row(step.start), _edge_row(step.end)) for step in scheme.steps if step.taps]
    return {
        "mode": scheme.mode,
        "degree": POLYNOMIAL_DEGREES.get(scheme.mode, 0),
        "type": kind,
        "edges": edges,
    }


def _edge_row(edge: Edge | None) -> tuple[int, ...]:
    weights, shift = edge or NEAREST
    return (*weights, *[0] * (MOST_EDGE_SAMPLES - len(weights)), shift)


def emit(scheme: Scheme, language: str) -> str:
    if limits.one_of("the language", language, LANGUAGES) == "latex":
        return _latex(scheme)
    steps = [
        (
            PARITIES.index(step.target),
            [(f"{'+' if o > 0 else '-'} {abs(o)}", float(tap)) for o, tap in step.taps.items()],
        )
        for step in scheme.steps
        if step.taps
    ]
    template = "scheme.py" if language == "python" else "scheme.c"
    return render(template, steps=steps, scale=[*map(float, scheme.scale)], **c_edge_rule(scheme, "double"))


def _latex(scheme: Scheme) -> str:
    import sympy

    roots = named_roots(coefficients_of(scheme))

    def number(value: Number) -> str:
        exact = (
            sympy.Float(format_number(value))
            if isinstance(value, float)
            else sympy.sympify(value, strict=True)
        )
        return rf"\left({sympy.latex(exact.xreplace(roots))}\right)"

    def sample(index: int) -> str:
        return f"x_{{2n{index:+d}}}" if index else "x_{2n}"

    def update(step: Step, sign: str) -> str:
        parity = PARITIES.index(step.target)
        terms = "".join(
            f" {sign} {number(tap)} {sample(parity + offset)}" for offset, tap in step.taps.items()
        )
        return rf"{sample(parity)} &\gets {sample(parity)}{terms}"

    def scaling(operator: str) -> list[str]:
        return [rf"{sample(p)} &\gets {sample(p)} {operator} {number(k)}" for p, k in enumerate(scheme.scale)]

    forward = [*(update(step, "+") for step in scheme.steps), *scaling(r"\cdot")]
    inverse = [*scaling("/"), *(update(step, "-") for step in scheme.steps[::-1])]
    blocks = [
        f"{title}:\n\\begin{{align*}}\n" + " \\\\\n".join(lines) + "\n\\end{align*}\n"
        for title, lines in (("Forward", forward), ("Inverse", inverse))
    ]
    notes = [
        f"where ${name} \\approx {float(root):.10g}$ is a root of ${sympy.latex(root.poly.as_expr(name))}$.\n"
        for root, name in roots.items()
    ]
    return "".join(blocks + notes)
