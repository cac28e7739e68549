"""The picture of the first screen: a row for each bound, with its ratios on one axis from 0 to 1."""

from collections.abc import Sequence

from anchorproofs.claims.sharpness import SHARP
from anchorproofs.report.drawing import COLOURS, FAINT, GREY, INK, PAPER, SOFT, Drawing, Point
from anchorproofs.report.figures import PICTURE, Drawn
from anchorproofs.report.summary import counted, verdict_counts
from anchorproofs.report.view import Part, View

_BLUE, _RED = COLOURS[:2]
_ROW, _HEADING, _SIZE = 13, 36, 10.5
# A longer list of bounds goes on in another panel, under its own axis.
_MOST_ROWS = 45
# The width of a column. A phone has one, and the others have two.
ON_A_SCREEN, ON_PAPER, ON_A_PHONE = 592, 470, 360
_KEY = {
    "": "Ratio: the smaller side over the larger. At 1 they are equal.",
    "proved": "Best ratio found, for a bound that is proved.",
    "holds": "The same, for a bound that held in every test.",
    "room": "Room it may leave. The true worst may lie further right.",
    "typical": "Typical ratio: the median over random cases.",
    "limit": "Lowest limit, such as λ → 1. It is extrapolated.",
    "degenerate": "A degenerate case, such as t = 0. It is not sharpness.",
    "sharper": "A sharper bound is proved. The table states it.",
}


def picture(view: View, width: int = ON_PAPER) -> Drawn:
    """The picture in columns of this width. Each panel goes into the column that is then the shortest."""
    is_narrow = width == ON_A_PHONE
    drawing, ends = Drawing(width if is_narrow else 2 * width + 24, 0), [4] if is_narrow else [4, 4]

    def corner(height: int) -> Point:
        column = ends.index(min(ends))
        ends[column] += height + 10
        return column * (width + 24), ends[column] - height - 10

    # The key comes first if it would otherwise be out of sight.
    key_height, is_long = len(_KEY) * (_ROW + 2) + 4, max(map(len, view.bounds.values())) > _MOST_ROWS
    key_corner = corner(key_height) if is_narrow or is_long else None
    for heading, bounds in view.bounds.items():
        for start in range(0, len(bounds), _MOST_ROWS):
            shown = bounds[start : start + _MOST_ROWS]
            tally = "continued" if start else verdict_counts([bound.verdict for bound in bounds])
            _panel(drawing, corner(_HEADING + _ROW * len(shown)), width, f"{heading}: {tally}", shown)
    x, y = key_corner or corner(key_height)
    for row, (kind, words) in enumerate(_KEY.items()):
        level = y + (_ROW + 2) * row + 10
        _mark(drawing, (x + 8, level), kind)
        drawing.text((x + (20 if kind else 2), level + 3.5), words, _SIZE if is_narrow else 11.5, colour=SOFT)
    drawing.height = max(ends) - 6
    return Drawn(PICTURE, None, _in_words(view), drawing)


def _panel(drawing: Drawing, corner: Point, width: int, heading: str, bounds: Sequence[Part]) -> None:
    """A list of bounds: each with its name, its marks, its best ratio and, if there is room, its verdict."""
    (left, top), is_wide = corner, width == ON_A_SCREEN
    zero, one = left + min(272, width - 176), left + width - (108 if is_wide else 60)
    drawing.text((left + 2, top + 13), heading, 12 if width == ON_A_PHONE else 14, room=width - 4)
    for share, label in ((0, "0"), (0.25, "¼"), (0.5, "½"), (0.75, "¾"), (1, "1")):
        x = zero + share * (one - zero)
        drawing.text((x, top + 29), label, _SIZE, "middle", SOFT)
        drawing.lines([[(x, top + 33), (x, top + _HEADING + _ROW * len(bounds))]], GREY if share == 1 else FAINT, 0.8)
    drawing.text((one + 10, top + 29), "best ≥", _SIZE, colour=SOFT)
    for row, bound in enumerate(bounds):
        level, ratios = top + _HEADING + _ROW * (row + 0.5), bound.ratios
        colour = _RED if bound.is_fault else INK
        drawing.text((left + 2, level + 3.5), bound.title, _SIZE, colour=colour, room=zero - left - 10)
        drawing.text((one + 10, level + 3.5), ratios.cells[0].text, _SIZE, colour=colour, room=40)
        if is_wide:
            drawing.text((one + 66, level + 3.5), "" if bound.is_fault else bound.verdict, _SIZE, colour=SOFT)
        if bound.is_fault:
            drawing.text((zero + 4, level + 3.5), bound.verdict.upper(), _SIZE, colour=_RED)
            continue
        marks = {"degenerate": ratios.degenerate, "typical": ratios.typical, "limit": ratios.limit}
        marks[bound.verdict] = ratios.best
        places = {kind: zero + min(ratio, 1) * (one - zero) for kind, ratio in marks.items() if ratio is not None}
        drawing.lines([[(zero, level), (one, level)]], FAINT, 0.8)
        if ratios.best is not None and ratios.best < SHARP:
            _band(drawing, places[bound.verdict], one, level)
        for kind, x in places.items():
            _mark(drawing, (x, level), kind)
        if any(bound.proved_sharper):
            _mark(drawing, (one + 55, level), "sharper")


def _band(drawing: Drawing, start: float, end: float, y: float) -> None:
    drawing.shade([(start, y - 4), (end, y - 4), (end, y + 4), (start, y + 4)], _BLUE)


def _mark(drawing: Drawing, at: Point, kind: str) -> None:
    """One mark. Each kind has its own shape, so that none depends on colour."""
    x, y = at
    if kind in ("proved", "holds"):
        drawing.dots([at], _BLUE, 7)
        drawing.dots([at] * (kind == "holds"), PAPER, 4)
    elif kind == "room":
        _band(drawing, x - 6, x + 6, y)
    elif kind == "typical":
        drawing.lines([[(x, y - 3.5), (x, y + 3.5)]], INK, 1.8)
    elif kind == "limit":
        drawing.lines([[(x - 5.5, y), (x, y - 5.5), (x + 5.5, y), (x, y + 5.5), (x - 5.5, y)]], _RED, 1.2)
    elif kind == "degenerate":
        drawing.lines([[(x - 3.5, y - slope), (x + 3.5, y + slope)] for slope in (3.5, -3.5)], SOFT, 1.3)
    elif kind == "sharper":
        drawing.text((x, y + 3.5), "★", _SIZE, "middle", _BLUE)


def _in_words(view: View) -> str:
    """The picture for a reader who cannot see it."""
    sentences = ["The best ratio found, the typical one and the limit of each bound, on an axis from 0 to 1."]
    for heading, bounds in view.bounds.items():
        sentences.append(f"{heading}: {counted(len(bounds), 'row')}.")
        if loosest := next((bound for bound in bounds if bound.ratios.best and not bound.is_fault), None):
            sentences.append(f"The loosest is {loosest.title}, at {loosest.ratios.cells[0].text}.")
    return " ".join([*sentences, "The table gives every figure."])
