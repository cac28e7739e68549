"""Lines, dots and text, as SVG and as PDF. In both the text stays text, and the same drawing gives the same bytes.

A report has some eighty figures, and Matplotlib would take ten times as long over them as ReportLab does.
"""

import html
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from matplotlib import get_data_path
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

# Points run to the right and down from the top left corner.
Point = tuple[float, float]
# Okabe and Ito's colours, which stay apart under colour blindness. A dark page swaps those of the second line.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#333333")
INK, SOFT, GREY, FAINT, PAPER = "#000000", "#59616B", "#888888", "#D9DDE2", "#FFFFFF"
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}
_SHADE = 0.2
# ReportLab's own fonts have no Greek.
_FONT = "DejaVuSans"
registerFont(TTFont(_FONT, Path(get_data_path(), "fonts", "ttf", f"{_FONT}.ttf"), asciiReadable=False))


class _Path(NamedTuple):
    """Lines of one colour. With no width, they are the outline of a shaded region."""

    lines: list[Sequence[Point]]
    colour: str
    width: float = 0
    is_dashed: bool = False

    def svg(self) -> str:
        path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in self.lines)
        stroke = f'fill="none" stroke="{self.colour}" stroke-width="{self.width}"'
        paint = stroke if self.width else f'fill="{self.colour}" opacity="{_SHADE}"'
        return f'<path d="{path}" {paint}' + ' stroke-dasharray="3 3"' * self.is_dashed + "/>"

    def paint(self, canvas: Canvas) -> None:
        path = canvas.beginPath()
        for first, *others in self.lines:
            path.moveTo(*first)
            for point in others:
                path.lineTo(*point)
        canvas.setStrokeColor(self.colour)
        canvas.setFillColor(self.colour, _SHADE)
        canvas.setLineWidth(self.width)
        canvas.setDash([3, 3] * self.is_dashed)
        canvas.drawPath(path, stroke=bool(self.width), fill=not self.width)


class _Text(NamedTuple):
    at: Point
    text: str
    size: float
    anchor: str
    colour: str

    def svg(self) -> str:
        style = f'font-size="{self.size}" text-anchor="{self.anchor}" fill="{self.colour}"'
        return f'<text x="{self.at[0]:.1f}" y="{self.at[1]:.1f}" {style}>{html.escape(self.text)}</text>'

    def paint(self, canvas: Canvas) -> None:
        x, y = self.at
        canvas.setFillColor(self.colour, 1)
        canvas.setFont(_FONT, self.size)
        canvas.drawString(x - _ANCHORS[self.anchor] * stringWidth(self.text, _FONT, self.size), y, self.text)


@dataclass
class Drawing:
    width: float
    height: float
    shapes: list[_Path | _Text] = field(default_factory=list)

    def lines(self, lines: Iterable[Sequence[Point]], colour: str, width: float, *, is_dashed: bool = False) -> None:
        if lines := [line for line in lines if line]:
            self.shapes.append(_Path(lines, colour, width, is_dashed))

    def dots(self, points: Iterable[Point], colour: str, diameter: float) -> None:
        """Draw each dot as a very short line with round ends."""
        self.lines([[(x, y), (x + 0.1, y)] for x, y in points], colour, diameter)

    def shade(self, outline: Sequence[Point], colour: str) -> None:
        self.shapes.append(_Path([outline], colour))

    def text(
        self, at: Point, text: str, size: float, anchor: str = "start", colour: str = INK, room: float = 500
    ) -> None:
        """Write on the baseline through `at`. A text that is wider than its `room` is cut short."""
        text = "".join(letter if letter.isprintable() else " " for letter in text[: int(room)])
        while stringWidth(text, _FONT, size) > room:
            text = text[:-2].rstrip(" ,") + "…"
        self.shapes.append(_Text(at, text, size, anchor, colour))

    def svg(self, *, alone: bool = False) -> str:
        """The SVG for a page, or for a file that stands `alone`, with no page to give it a background or a font."""
        own = ' xmlns="http://www.w3.org/2000/svg" style="background: white" font-family="sans-serif"' * alone
        box = f'width="{self.width}" height="{self.height}" viewBox="0 0 {self.width} {self.height}"'
        shapes = "".join(shape.svg() for shape in self.shapes)
        return f'<svg{own} {box} stroke-linecap="round" stroke-linejoin="round">{shapes}</svg>'

    def pdf(self) -> bytes:
        """One page, with its font embedded as TrueType, which publishers ask for."""
        file, size = io.BytesIO(), (self.width, self.height)
        # Without a font to start from, the file would name Helvetica and not embed it.
        canvas = Canvas(file, size, bottomup=False, invariant=True, initialFontName=_FONT)  # type: ignore[arg-type]
        canvas.setLineCap(1)
        canvas.setLineJoin(1)
        for shape in self.shapes:
            shape.paint(canvas)
        canvas.save()
        return file.getvalue()
