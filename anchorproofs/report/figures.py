"""Each bound against the certified truth: along λ and t in the worst case and named ones, or in sampled cases."""

import json
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from anchorproofs.chains.populations import paper_populations
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.report import trees
from anchorproofs.report.drawing import COLOURS, GREY, INK, Drawing, Point
from anchorproofs.report.summary import Entry, Report, other_chain

# The name of the files of the first screen's picture.
PICTURE = "every-bound"
_NAMED = dict(zip(map(str, paper_populations()), (*COLOURS[:5], "#56B4E9"), strict=True))
# A count is plotted at no more values than this.
_FEW = 5
# A point that is so many times further out than three quarters of a sample would flatten them.
_FAR = 20
# A larger value overflows on an axis, and one past the range of floats is stored as their largest.
_LARGEST = 1e100
_AXES_WIDTH, _AXES_HEIGHT = 140, 100


def simulated_figures(folder: Path) -> list[dict[str, Any]]:
    """What the index of an earlier simulation lists. An entry that `simulate` would not write is left out."""
    index = folder / "index.json"
    try:
        return list(filter(_is_figure, json.loads(index.read_bytes())["figures"])) if index.is_file() else []
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []


def _is_figure(entry: Any) -> bool:
    match entry:
        case {"file": str(name)} if isinstance(entry.get("population"), str | None):
            return bool(re.fullmatch(r"[a-z0-9-]+\.svg", name))
    return False


@dataclass(frozen=True)
class Drawn:
    """A figure. `part` is the index of the part that it shows, or None if it shows several."""

    stem: str
    part: int | None
    caption: str
    drawing: Drawing
    is_a_tree: bool = False


def draw(report: Report) -> list[list[Drawn]]:
    """The figures of each claim."""
    return list(map(_of_a_claim, stems(report), report["claims"]))


def stems(report: Report) -> list[str]:
    """For each claim, the start of the names of its files. No two claims share one."""
    taken = [PICTURE]
    for claim in report["claims"]:
        stem = "-".join(re.findall("[a-z0-9]+", claim["name"].lower()))[:50].strip("-") or "claim"
        while stem in taken or re.search(r"-part-\d+(-tree)?$", stem):
            stem += "-again"
        taken.append(stem)
    return taken[1:]


def _of_a_claim(stem: str, claim: Entry) -> list[Drawn]:
    """A figure for each part that has a curve. The cases of the other parts are pooled, in a figure for each chain."""
    figures = []
    pools: dict[str, tuple[str, list[Entry]]] = {}
    for index, part in enumerate(claim["parts"]):
        own_stem, chain = f"{stem}-part-{index + 1}", other_chain(part)
        if len(_drawable(part["curve"])) > 1:
            figures.append(_along_variables(own_stem, index, part))
        else:
            _, sample = pools.setdefault(chain, (own_stem if chain else stem, []))
            sample += _drawable(part["sample"])
    for chain, (pool_stem, sample) in pools.items():
        # A single point is drawn only if the claim has no other figure.
        if len(sample) > 1 or (sample and not figures):
            figures.append(_in_cases(pool_stem, sample, chain))
    for index, part in enumerate(claim["parts"]):
        if witness := trees.witness(part):
            figures.append(Drawn(f"{stem}-part-{index + 1}-tree", index, *witness, is_a_tree=True))
    return figures


def of_the_headline(places: Iterable[tuple[int, int]], drawn: list[list[Drawn]]) -> list[Drawn]:
    """The trees that are drawn for the parts at these places: each is the index of a claim, and of its part."""
    return [figure for claim, part in places for figure in drawn[claim] if figure.is_a_tree and figure.part == part]


def _drawable(points: list[Entry]) -> list[Entry]:
    return [point for point in points if max(map(abs, point["lhs"] + point["rhs"])) < _LARGEST]


def _plots(part: Entry) -> list[Entry]:
    """The part's plots, without the points that are too large to draw and the curves that this empties."""
    plots = []
    for plot in part.get("plots", ()):
        worst = _drawable(plot["worst"])
        curves = {name: _drawable(points) for name, points in plot["populations"].items()}
        if len(worst) > 1:
            plots.append(
                plot | {"worst": worst, "populations": {name: curves[name] for name in curves if curves[name]}}
            )
    # Older files have only the tightest cases along one variable.
    curve = {"variable": part["curve_variable"], "fixed": {}, "worst": _drawable(part["curve"]), "populations": {}}
    return plots or [curve]


class Scale(NamedTuple):
    """An axis from `low` to `high`, on which equal steps of `warp` are equally long."""

    low: float
    high: float
    ticks: Sequence[float]
    warp: Callable[[float], float] = float

    def share(self, value: float) -> float:
        """Where the value stands, from 0 to 1. The ends keep a margin."""
        start, end = self.warp(self.low), self.warp(self.high)
        return 0.04 + 0.92 * (self.warp(min(max(value, self.low), self.high)) - start) / (end - start)


def linear_scale(values: Sequence[float]) -> Scale:
    """A scale that holds the values, with round ticks. It is long enough for four digits to tell them apart."""
    low, high = min(values), max(values)
    margin = max(0, max(abs(high) / 100, 1e-300 if high or low else 1) - (high - low)) / 2
    low, high = low - margin, high + margin
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * factor for factor in (1, 2, 2.5, 5, 10) if (high - low) / (unit * factor) <= 4.5)
    return Scale(low, high, [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)])


def _logarithmic(values: Sequence[float]) -> Scale:
    low, high = min(value for value in values if value > 0), max(values)
    powers = range(math.floor(math.log10(high)), math.ceil(math.log10(low)) - 1, -1)
    return Scale(low, high, [10.0**power for power in powers[:: 1 + len(powers) // 5]], math.log10)


def _spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) > 300 * min(values)


def draw_axes(drawing: Drawing, corner: Point, across: Scale, up: Scale, label: str) -> Callable[[float, float], Point]:
    """Draw two axes from their lower left corner, and return the map from values to places in the drawing."""
    left, bottom = corner

    def place(x: float, y: float) -> Point:
        return left + _AXES_WIDTH * across.share(x), bottom - _AXES_HEIGHT * up.share(y)

    lines = [[(left, bottom - _AXES_HEIGHT), corner, (left + _AXES_WIDTH, bottom)]]
    for tick in across.ticks:
        x, _ = place(tick, up.low)
        lines.append([(x, bottom), (x, bottom + 3)])
        drawing.text((x, bottom + 13), _tick(tick), 8, "middle")
    for tick in up.ticks:
        _, y = place(across.low, tick)
        lines.append([(left, y), (left - 3, y)])
        drawing.text((left - 5, y + 3), _tick(tick), 8, "end")
    drawing.lines(lines, INK, 0.7)
    drawing.text((left + _AXES_WIDTH / 2, bottom + 26), label, 9, "middle", room=_AXES_WIDTH + 20)
    return place


def _tick(value: float) -> str:
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value + 0:.4g}").replace("-", "−")


def _along_variables(stem: str, index: int, part: Entry) -> Drawn:
    """A figure with a row for each plotted variable: the two sides on the left, and their ratio on the right."""
    plots = _plots(part)
    names = [name for name in _NAMED if any(name in plot["populations"] for plot in plots)]
    variables = " and each ".join(plot["variable"] for plot in plots)
    caption = f"Both sides, and their ratio, in the worst case found for each {variables}"
    if avoided := (part["bound"] or {}).get("avoided"):
        caption += f", away from {' and '.join(avoided)}"
    if names:
        caption += ", and for the paper's populations"
    key = {"the bound": GREY, "the worst found": INK} | {name: _NAMED[name] for name in names}
    key_height = 12 * math.ceil(len(key) / 4)
    drawing = Drawing(400, key_height + 150 * len(plots) + 4)
    for k, (name, colour) in enumerate(key.items()):
        x, y = 12 + 96 * (k % 4), 7 + 12 * (k // 4)
        drawing.lines([[(x, y), (x + 14, y)]], colour, 1.2, is_dashed=colour == GREY)
        drawing.text((x + 18, y + 3), name, 8)
    for row, plot in enumerate(plots):
        _draw_sides(drawing, (52, key_height + 150 * row + 122), plot)
        _draw_ratios(drawing, (245, key_height + 150 * row + 122), plot)
    return _finished(stem, index, in_symbols(f"{caption}."), drawing, other_chain(part))


def _plot_axes(drawing: Drawing, corner: Point, plot: Entry, up: Scale, title: str) -> Callable[[float, float], Point]:
    """Draw axes along the plot's variable."""
    variable, places = plot["variable"], sorted(point["lam"] for point in plot["worst"])
    if variable in ("lam", "lam1", "lam2"):
        end = 1 if places[-1] > 0.5 else 0.5
        across = Scale(0, end, [0, end / 2, end])
    elif len(places) <= _FEW:
        across = linear_scale(places)._replace(ticks=sorted({places[0], *places[-3:]}))
    else:
        across = _logarithmic(places) if 0 < 10 * places[0] <= places[-1] else linear_scale(places)
    fixed = " and ".join(f"{name} = {value}" for name, value in plot["fixed"].items())
    drawing.text((corner[0] + _AXES_WIDTH / 2, corner[1] - _AXES_HEIGHT - 6), title, 9, "middle")
    return draw_axes(drawing, corner, across, up, in_symbols(f"{variable}, at {fixed}" if fixed else variable))


def _draw_sides(drawing: Drawing, corner: Point, plot: Entry) -> None:
    """Draw both sides in the worst case. The named populations join it if they share one side, the bound.

    A line follows the middle of the enclosures, which are shaded if they are wide enough to be seen.
    """
    worst, named = plot["worst"], plot["populations"]
    shared = [side for side in ("rhs", "lhs") if len(named) > 1 and _is_shared([worst, *named.values()], side)]
    bound, bounded = ("lhs", "rhs") if shared == ["lhs"] else ("rhs", "lhs")
    curves = [(named[name], bounded, _NAMED[name]) for name in named if shared]
    curves += [(worst, bounded, INK), (worst, bound, GREY)]
    ends = [end for points, side, _ in curves for point in points for end in point[side]]
    is_wide = _spans_decades([end for point in worst for end in point["lhs"] + point["rhs"]])
    title = f"the {'left' if bounded == 'lhs' else 'right'} side, and its bound"
    place = _plot_axes(drawing, corner, plot, _logarithmic(ends) if is_wide else linear_scale(ends), title)
    for points, side, colour in curves:
        lows, highs = ([place(point["lam"], point[side][end]) for point in points] for end in (0, 1))
        if any(low[1] - high[1] > 0.5 for low, high in zip(lows, highs, strict=True)):
            drawing.shade(lows + highs[::-1], colour)
        middles = [place(point["lam"], fmean(point[side])) for point in points]
        drawing.lines([middles], colour, 1.2, is_dashed=colour == GREY)
        drawing.dots(middles if colour == INK else [], colour, 3.5)


def _is_shared(curves: list[list[Entry]], side: str) -> bool:
    """Whether this side is the same on all curves. The first has other points, so it is read between them, roughly."""
    worst = np.array(sorted((point["lam"], point[side][0]) for point in curves[0])).T
    first: dict[float, float] = {}
    return all(
        math.isclose(first.setdefault(at, value), value, rel_tol=1e-4)
        and math.isclose(np.interp(at, *worst), value, rel_tol=0.1)
        for at, value in ((point["lam"], point[side][0]) for points in curves[1:] for point in points)
    )


def _draw_ratios(drawing: Drawing, corner: Point, plot: Entry) -> None:
    curves = {_NAMED[name]: points for name, points in plot["populations"].items()} | {INK: plot["worst"]}
    curves = {colour: [point for point in curves[colour] if point["tightness"] is not None] for colour in curves}
    ratios = [1, *(point["tightness"] for points in curves.values() for point in points)]
    up = _logarithmic(ratios) if _spans_decades(ratios) else linear_scale([0, *ratios])
    place = _plot_axes(drawing, corner, plot, up, "their ratio")
    _, level = place(0, 1)
    drawing.lines([[(corner[0], level), (corner[0] + _AXES_WIDTH, level)]], GREY, 1.2, is_dashed=True)
    for colour, points in curves.items():
        line = [place(point["lam"], point["tightness"]) for point in points]
        drawing.lines([line], colour, 1.2)
        drawing.dots(line, colour, 3.5 if colour == INK else 2.4)


def _in_cases(stem: str, sample: list[Entry], chain: str) -> Drawn:
    """A figure of the left side against the right, with a point for each case."""
    sides = [(fmean(point["rhs"]), fmean(point["lhs"])) for point in sample[:: 1 + len(sample) // 80]]
    scale = linear_scale([side for pair in sides for side in pair])
    caption = "The two sides in a sample of the cases. They are equal on the line."
    sizes = sorted(size for pair in sides if (size := max(map(abs, pair))) > 1 / _LARGEST)
    if sizes and sizes[-1] > _FAR * sizes[(len(sizes) - 1) * 3 // 4]:
        linear, far = _to_one_digit(sizes[(len(sizes) - 1) * 3 // 4], math.ceil), _to_one_digit(sizes[-1], math.floor)
        caption += f" Beyond {linear:g}, the scales are logarithmic."

        def warp(value: float) -> float:
            """The linear part is as long as the logarithmic one."""
            size = abs(value) / linear
            return math.copysign(size if size <= 1 else 1 + math.log(size, sizes[-1] / linear), value)

        ticks = [tick for tick in (-far, -linear, 0, linear, far) if scale.low <= tick <= scale.high]
        scale = scale._replace(ticks=ticks, warp=warp)
    drawing = Drawing(220, 148)
    place = draw_axes(drawing, (52, 118), scale, scale, "right side")
    drawing.text((52, 11), "left side", 9, "middle")
    drawing.lines([[place(scale.low, scale.low), place(scale.high, scale.high)]], GREY, 0.6)
    drawing.dots([place(*pair) for pair in sides], COLOURS[0], 2.8)
    return _finished(stem, None, caption, drawing, chain)


def _to_one_digit(size: float, rounded: Callable[[float], int]) -> float:
    unit = 10.0 ** math.floor(math.log10(size))
    return rounded(size / unit) * unit


def _finished(stem: str, part: int | None, caption: str, drawing: Drawing, chain: str) -> Drawn:
    if chain:  # it is named in the figure too, since the PDF has no caption
        caption += f" The statement is made {chain}."
        drawing.height += 10
        drawing.text((drawing.width - 4, drawing.height - 3), chain, 7, "end", room=drawing.width - 8)
    return Drawn(stem, part, caption, drawing)
