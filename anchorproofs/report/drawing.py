"""Lines, dots and text, as SVG and as PDF. In both the text stays text, and the same drawing gives the same bytes.

A report has some eighty figures. Matplotlib takes a tenth of a second for each, most of it to embed a font.
"""

import html
import io
import zlib
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import distribution
from typing import Any

from fontTools import subset  # type: ignore[import-untyped]
from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

# Points run to the right and down from the top left corner.
Point = tuple[float, float]
# Okabe and Ito's colours, which stay apart under colour blindness. A dark page swaps those of the second line.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#333333")
INK, SOFT, GREY, FAINT, PAPER = "#000000", "#59616B", "#888888", "#D9DDE2", "#FFFFFF"
_FONT = "matplotlib/mpl-data/fonts/ttf/DejaVuSans.ttf"
# Every PDF embeds these letters, so that most can share one cut of the font.
_USUAL = frozenset([*map(chr, range(32, 127)), *"λ₁₂ρεθ−…★¼½¾≥→"])
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


class Drawing:
    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self._elements: list[str] = []
        self._operators: list[str] = []
        self._letters = set(_USUAL)

    def lines(self, lines: Iterable[Sequence[Point]], colour: str, width: float, *, is_dashed: bool = False) -> None:
        if lines := [line for line in lines if line]:
            path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) for line in lines)
            dashes = ' stroke-dasharray="3 3"' * is_dashed
            self._elements.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashes}/>')
            self._operators += [f"{_rgb(colour)} RG {width} w [{'3 3' * is_dashed}] 0 d", *map(_path, lines), "S"]

    def dots(self, points: Iterable[Point], colour: str, diameter: float) -> None:
        """Draw each dot as a very short line with round ends."""
        self.lines([[(x, y), (x + 0.1, y)] for x, y in points], colour, diameter)

    def shade(self, outline: Sequence[Point], colour: str) -> None:
        corners = " ".join(f"{x:.1f},{y:.1f}" for x, y in outline)
        self._elements.append(f'<path d="M{corners}" fill="{colour}" opacity="0.2"/>')
        self._operators.append(f"q /Shade gs {_rgb(colour)} rg {_path(outline)} f Q")

    def text(
        self, at: Point, text: str, size: float, anchor: str = "start", colour: str = INK, room: float = 1000
    ) -> None:
        """Write on the baseline through `at`. A text that is wider than its `room` is cut short."""
        whole = text = "".join(letter if letter.isprintable() else " " for letter in text)
        kept = min(len(whole), 200)
        while _width(text) * size > room:
            kept -= 1
            text = whole[:kept].rstrip(" ,") + "…"
        (x, y), title = at, f"<title>{html.escape(whole)}</title>" * (text != whole)
        style = f'font-size="{size}" text-anchor="{anchor}" fill="{colour}"'
        self._elements.append(f'<text x="{x:.1f}" y="{y:.1f}" {style}>{html.escape(text)}{title}</text>')
        letters = "".join(letter if ord(letter) in _widths() else "\ufffd" for letter in text)
        self._letters.update(letters)
        x -= _ANCHORS[anchor] * _width(text) * size
        shown = f"<{letters.encode('utf-16-be').hex()}> Tj"
        self._operators.append(f"{_rgb(colour)} rg BT /Text {size} Tf 1 0 0 -1 {x:.1f} {y:.1f} Tm {shown} ET")

    def svg(self, *, alone: bool = False) -> str:
        """The SVG for a page, or for a file that stands `alone`, with no page to give it a background or a font."""
        own = ' xmlns="http://www.w3.org/2000/svg" style="background: white" font-family="sans-serif"' * alone
        box = f'width="{self.width}" height="{self.height}" viewBox="0 0 {self.width} {self.height}"'
        return f'<svg{own} {box} stroke-linecap="round" stroke-linejoin="round">{"".join(self._elements)}</svg>'

    def pdf(self) -> bytes:
        """One page, with its font embedded as TrueType, which publishers ask for."""
        resources = "<</Font <</Text 5 0 R>> /ExtGState <</Shade <</ca 0.2>>>>>>"
        box = f"/MediaBox [0 0 {self.width} {self.height}]"
        objects = [
            b"<</Type /Catalog /Pages 2 0 R>>",
            b"<</Type /Pages /Kids [3 0 R] /Count 1>>",
            f"<</Type /Page /Parent 2 0 R {box} /Resources {resources} /Contents 4 0 R>>".encode(),
            _stream("\n".join([f"1 0 0 -1 0 {self.height} cm 1 J 1 j", *self._operators]).encode()),
            *_font_objects(frozenset(self._letters)),
        ]
        body, table = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
        for number, content in enumerate(objects, 1):
            table += f"{len(body):010} 00000 n \n"
            body += b"%d 0 obj\n%b\nendobj\n" % (number, content)
        trailer = f"trailer\n<</Size {len(objects) + 1} /Root 1 0 R>>\nstartxref\n{len(body)}\n%%EOF\n"
        return body + (table + trailer).encode()


def _rgb(colour: str) -> str:
    return " ".join(f"{share / 255:.3f}" for share in bytes.fromhex(colour[1:]))


def _path(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f} {y:.1f} {'l' if k else 'm'}" for k, (x, y) in enumerate(points))


def _stream(content: bytes, fields: str = "") -> bytes:
    packed = zlib.compress(content)
    return f"<</Length {len(packed)} /Filter /FlateDecode {fields}>>\nstream\n".encode() + packed + b"\nendstream"


def _font() -> Any:
    return TTFont(str(distribution("matplotlib").locate_file(_FONT)), recalcTimestamp=False)


@cache
def _widths() -> dict[int, float]:
    """The width of each letter of the font at size 1, by its code point, if that has two bytes."""
    font = _font()
    metrics, unit = font["hmtx"], font["head"].unitsPerEm
    return {code: metrics[glyph][0] / unit for code, glyph in font.getBestCmap().items() if code < 2**16}


def _width(text: str) -> float:
    return sum(_widths().get(ord(letter), 1) for letter in text)


@cache
def _font_objects(letters: frozenset[str]) -> list[bytes]:
    """Objects 5 to 10 of a PDF: the font cut down to these letters, each of which is addressed by its code point."""
    font, codes, file = _font(), sorted(map(ord, letters)), io.BytesIO()
    unread = ["GSUB", "GPOS", "GDEF", "MATH", "FFTM", "kern"]
    cutter = subset.Subsetter(subset.Options(hinting=False, drop_tables=unread))
    cutter.populate(unicodes=codes)
    cutter.subset(font)
    font.save(file)
    glyphs = {code: font.getGlyphID(glyph) for code, glyph in font.getBestCmap().items()}
    name = "".join(chr(65 + zlib.crc32(file.getvalue()) // 26**k % 26) for k in range(6)) + "+DejaVuSans"
    widths = " ".join(f"{code} [{1000 * _widths()[code]:.0f}]" for code in codes)
    meanings = "".join(f"1 beginbfchar <{code:04x}> <{code:04x}> endbfchar\n" for code in codes)
    return [
        f"<</Type /Font /Subtype /Type0 /BaseFont /{name} /Encoding /Identity-H /DescendantFonts [6 0 R] "
        "/ToUnicode 8 0 R>>".encode(),
        f"<</Type /Font /Subtype /CIDFontType2 /BaseFont /{name} /FontDescriptor 7 0 R /CIDToGIDMap 9 0 R "
        f"/CIDSystemInfo <</Registry (Adobe) /Ordering (Identity) /Supplement 0>> /W [{widths}]>>".encode(),
        f"<</Type /FontDescriptor /FontName /{name} /Flags 32 /FontBBox [-1021 -463 1794 1233] /ItalicAngle 0 "
        "/Ascent 929 /Descent -236 /CapHeight 729 /StemV 80 /FontFile2 10 0 R>>".encode(),
        _stream(
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Letters def /CMapType 2 def\n"
            f"1 begincodespacerange <0000> <ffff> endcodespacerange\n{meanings}"
            "endcmap CMapName currentdict /CMap defineresource pop end end".encode()
        ),
        _stream(b"".join(glyphs.get(code, 0).to_bytes(2) for code in range(codes[-1] + 1))),
        _stream(file.getvalue(), f"/Length1 {file.tell()}"),
    ]
