"""Shapes and text on a sheet that grows to hold them."""

from xml.sax.saxutils import escape

INK, FAINT, GREY, PAPER = "#222", "#d9d9d9", "#f0f0f0", "white"
BLUE, ORANGE, GREEN, PURPLE = "#d3e3f6", "#fadcc8", "#d6ecd2", "#e6d9f0"
_MARGIN = 14


def text_width(text: str, size: int = 12) -> int:
    """Enough for the widest of the usual sans-serif fonts."""
    return round(0.62 * size * len(text))


class Canvas:
    """Coordinates start at 0 in the top left corner. The margin is added."""

    def __init__(self) -> None:
        self._parts: list[str] = []
        self.width = self.height = 0.0

    def box(self, x: float, y: float, width: float, height: float, fill: str, radius: int = 0) -> None:
        place = f'x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" rx="{radius}"'
        self._add(f'<rect {place} fill="{fill}" stroke="{INK}"/>', x + width, y + height)

    def line(
        self, *points: tuple[float, float], colour: str = INK, width: float = 1.2, fill: str = "none"
    ) -> None:
        path = " ".join(f"{x:g},{y:g}" for x, y in points)
        element = f'<polyline points="{path}" fill="{fill}" stroke="{colour}" stroke-width="{width:g}"/>'
        self._add(element, max(x for x, _ in points), max(y for _, y in points))

    def arrow(self, start: tuple[float, float], end: tuple[float, float], width: float = 1.2) -> None:
        """It runs along one axis."""
        (x, y), size = end, 3 + width
        right, down = ((b > a) - (b < a) for a, b in zip(start, end, strict=True))
        base_x, base_y = x - 2 * size * right, y - 2 * size * down
        self.line(start, (base_x, base_y), width=width)
        corners = [(base_x + side * down, base_y + side * right) for side in (-size, size)]
        self.line(end, *corners, end, width=0, fill=INK)

    def text(
        self, x: float, y: float, text: str, anchor: str = "middle", size: int = 12, bold: bool = False
    ) -> None:
        """`y` is the middle of the line."""
        style = f'text-anchor="{anchor}" font-size="{size}"' + (' font-weight="bold"' if bold else "")
        reach = text_width(text, size + bold) * {"start": 1, "middle": 0.5, "end": 0}[anchor]
        element = f'<text x="{x:g}" y="{y + 0.35 * size:g}" {style}>{escape(text)}</text>'
        self._add(element, x + reach, y + size / 2)

    def svg(self) -> str:
        width, height = (round(size) + 2 * _MARGIN for size in (self.width, self.height))
        frame = f'width="{width}" height="{height}"'
        view = f'viewBox="{-_MARGIN} {-_MARGIN} {width} {height}"'
        lines = [
            f'<svg xmlns="http://www.w3.org/2000/svg" {frame} {view} font-family="sans-serif" fill="{INK}">',
            f'<rect x="{-_MARGIN}" y="{-_MARGIN}" {frame} fill="{PAPER}"/>',
            *self._parts,
            "</svg>\n",
        ]
        return "\n".join(lines)

    def _add(self, element: str, right: float, bottom: float) -> None:
        self._parts.append(element)
        self.width, self.height = max(self.width, right), max(self.height, bottom)
