"""The plot of a region: the verdict on each interval of λ, behind the two sides of the statement."""

from anchorproofs.bounds.effort import METER, MINUTE, Effort
from anchorproofs.claims.region import Region
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.evaluation.case import Case
from anchorproofs.numbers.real import Real
from anchorproofs.report.drawing import COLOURS, GREY, INK, Drawing
from anchorproofs.report.figures import draw_axes, linear_scale
from anchorproofs.verdicts.readings import Reading

_COLOURS = {"proved": COLOURS[2], "refuted": COLOURS[1], "undecided": GREY, "vacuous": COLOURS[0]}
_POINTS, _EFFORT = 32, Effort(1e-5, 1_500)


def drawn(region: Region) -> Drawing:
    low, high = region.intervals[0].low, region.intervals[-1].high
    sides = _sides(region)
    across = linear_scale([float(low), float(high)])
    up = linear_scale([side for pair in sides.values() for side in pair] or [0, 1])
    drawing = Drawing(280, 158)
    drawing.text((140, 12), in_symbols(region.statement), 9, "middle", room=270)
    place = draw_axes(drawing, (52, 126), across, up if sides else up._replace(ticks=[]), "λ")
    for interval in region.intervals:
        (left, bottom), (right, top) = place(float(interval.low), up.low), place(float(interval.high), up.high)
        drawing.shade([(left, bottom), (right, bottom), (right, top), (left, top)], _COLOURS[interval.label])
    for row, (verdict, colour) in enumerate(_COLOURS.items()):
        if verdict == "vacuous" and not any(interval.is_vacuous for interval in region.intervals):
            continue
        y = 36 + 14 * row
        drawing.shade([(200, y - 4), (214, y - 4), (214, y + 4), (200, y + 4)], colour)
        drawing.text((218, y + 3), verdict, 8)
    for side, name in enumerate(("left side", "right side") if sides else ()):
        y, curve = 98 + 14 * side, [place(lam, pair[side]) for lam, pair in sides.items()]
        drawing.lines([curve, [(200, y), (214, y)]], INK, 1.2, is_dashed=bool(side))
        drawing.text((218, y + 3), name, 8)
    return drawing


def _sides(region: Region) -> dict[float, tuple[float, float]]:
    """Both sides at evenly spaced λ, if the statement is one comparison."""
    conjecture, sides = region.conjecture, {}
    low, high = region.intervals[0].low, region.intervals[-1].high
    with METER.limited(MINUTE / 6):
        for lam in (low + (high - low) * (2 * k + 1) / (2 * _POINTS) for k in range(_POINTS)):
            match conjecture.read(conjecture.domain.completed(Case(None, {"lam": Real.of(lam)})), _EFFORT):
                case [Reading() as reading] if getattr(conjecture.statement, "args", ()) == reading.trees:
                    sides[float(lam)] = float(reading.lhs), float(reading.rhs)
    return sides
