"""Each bound against the certified truth: along λ and t in the worst case and named ones, or in sampled cases."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from anchorproofs.chains.populations import paper_populations
from anchorproofs.report.drawing import COLOURS, saved, styled
from anchorproofs.report.summary import Entry, Report

_STRENGTHS = {"lam": "λ", "lam1": "λ₁", "lam2": "λ₂"}
_LETTERS = _STRENGTHS | {"rho": "ρ"}
# On the page, black becomes the colour of the text.
_INK, _GREY = "#000000", "#888888"
_NAMED = dict(zip(map(str, paper_populations()), (*COLOURS[:5], "#56B4E9"), strict=True))
# A count is plotted at no more values than this.
_FEW = 5
# A point that is so many times further out than three quarters of a sample would flatten them.
_FAR = 20
# A larger value overflows on an axis, and one past the range of floats is stored as their largest.
_LARGEST = 1e100


@dataclass(frozen=True)
class Drawn:
    """`part` is the index of the part that it shows, or None if it pools those with no curve."""

    stem: str
    part: int | None
    caption: str
    svg: str
    pdf: bytes

    @property
    def svg_file(self) -> str:
        """The SVG as a file of its own, which has no page to give it a background or a font."""
        spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        return self.svg.replace("<svg", f'<svg {spaces} style="background: white" font-family="sans-serif"', 1)


def draw(report: Report) -> list[list[Drawn]]:
    """The figures of each claim."""
    taken: set[str] = set()
    drawn = []
    for claim in report["claims"]:
        stem = "-".join(re.findall("[a-z0-9]+", claim["name"].lower()))[:50].strip("-") or "claim"
        while stem in taken or re.search(r"-part-\d+$", stem):
            stem += "-again"
        taken.add(stem)
        parts = list(enumerate(map(_drawable, claim["parts"])))
        plots = [_along_variables(f"{stem}-part-{i + 1}", i, part) for i, part in parts if len(part["curve"]) > 1]
        sample = [point for _, part in parts if len(part["curve"]) < 2 for point in part["sample"]]
        drawn.append([*plots, _in_cases(stem, sample)] if len(sample) > bool(plots) else plots)
    return drawn


def _drawable(part: Entry) -> Entry:
    """The part without the points that are too large to draw, and without the plots that this empties."""

    def kept(points: list[Entry]) -> list[Entry]:
        return [point for point in points if max(map(abs, point["lhs"] + point["rhs"])) < _LARGEST]

    plots = [
        plot
        | {"worst": worst, "populations": {name: kept(one) for name, one in plot["populations"].items() if kept(one)}}
        for plot in part.get("plots", ())
        if len(worst := kept(plot["worst"])) > 1
    ]
    return part | {"curve": kept(part["curve"]), "sample": kept(part["sample"]), "plots": plots}


def _along_variables(stem: str, index: int, part: Entry) -> Drawn:
    """One row of panels for each variable. Older files have only the tightest cases along one."""
    plots = part.get("plots") or [
        {"variable": part["curve_variable"], "fixed": {}, "worst": part["curve"], "populations": {}}
    ]
    names = {name for plot in plots for name in plot["populations"]}
    colours = {name: colour for name, colour in _NAMED.items() if name in names}
    key = 0.2 * (1 + (len(names) + 1) // 4)
    with styled(stem):
        figure = Figure(figsize=(5.4, (height := 2 * len(plots) + key)))
        figure.subplots_adjust(0.115, 0.42 / height, 0.985, 1 - (key + 0.28) / height, wspace=0.36, hspace=0.6)
        for plot, (sides, ratios) in zip(plots, figure.subplots(len(plots), 2, squeeze=False), strict=True):
            _sides(sides, plot, colours)
            _ratios(ratios, plot, colours)
            for axes in (sides, ratios):
                _along(axes, plot)
            if ratios.get_yscale() == "linear":
                ratios.set_yticks([0, 0.5, 1])
        _key(figure, colours)
        variables = " and each ".join(_LETTERS.get(plot["variable"], plot["variable"]) for plot in plots)
        avoided = (part["bound"] or {}).get("avoided")
        caption = f"Both sides, and their ratio, in the worst case found for each {variables}"
        caption += f", away from {' and '.join(avoided)}" if avoided else ""
        return _finished(stem, index, caption + ", and for the paper's populations" * bool(names) + ".", figure)


def _sides(axes: Axes, plot: Entry, colours: dict[str, str]) -> None:
    """A named population is drawn here only if one side is the same for all, and so is a bound that they share."""
    curves = [plot["worst"], *plot["populations"].values()]
    shared = [key for key in ("rhs", "lhs") if len(curves) > 2 and _is_shared(curves, key)]
    bound, other = ("lhs", "rhs") if shared == ["lhs"] else ("rhs", "lhs")
    for name, points in plot["populations"].items() if shared else ():
        _line(axes, points, other, "-", colours[name])
    _line(axes, plot["worst"], other, "-o", _INK)
    _line(axes, plot["worst"], bound, "--", _GREY)
    _scale(axes, [end for point in plot["worst"] for key in ("lhs", "rhs") for end in point[key]])
    axes.set_title(f"the {'left' if other == 'lhs' else 'right'} side, and its bound", fontsize=9)


def _is_shared(curves: list[list[Entry]], key: str) -> bool:
    first: dict[float, float] = {}
    values = ((point["lam"], point[key][0]) for points in curves for point in points)
    return all(math.isclose(first.setdefault(place, value), value, rel_tol=1e-4) for place, value in values)


def _line(axes: Axes, points: list[Entry], key: str, dashes: str, colour: str) -> None:
    places, (low, high) = [point["lam"] for point in points], np.array([point[key] for point in points]).T
    axes.plot(places, (low + high) / 2, dashes, color=colour, markersize=2.5, linewidth=1.2)
    if (high - low > 0.004 * np.abs(high)).any():
        axes.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)


def _ratios(axes: Axes, plot: Entry, colours: dict[str, str]) -> None:
    axes.axhline(1, color=_GREY, linestyle="--", linewidth=1.2)
    curves = [(points, ".-", colours[name]) for name, points in plot["populations"].items()]
    drawn = [1.0]
    for points, dashes, colour in [*curves, (plot["worst"], "-o", _INK)]:
        ratios = np.array([point["tightness"] for point in points], dtype=float)
        axes.plot([point["lam"] for point in points], ratios, dashes, color=colour, markersize=2.5, linewidth=1.2)
        drawn += list(ratios[np.isfinite(ratios)])
    axes.set_title("their ratio", fontsize=9)
    if not _scale(axes, drawn):
        axes.set_ylim(0, 1.08 * max(drawn))


def _scale(axes: Axes, values: list[float]) -> bool:
    """Make the scale logarithmic if the values span decades, and say whether they do."""
    if is_wide := min(values) > 0 and max(values) > 300 * min(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_minor_locator(NullLocator())
    return is_wide


def _along(axes: Axes, plot: Entry) -> None:
    variable, places = plot["variable"], [point["lam"] for point in plot["worst"]]
    fixed = [f"{_LETTERS.get(name, name)} = {value}" for name, value in plot["fixed"].items()]
    axes.set(xlabel=", at ".join(filter(None, [_LETTERS.get(variable, variable), " and ".join(fixed)])))
    if variable in _STRENGTHS:
        end = 1 if places[-1] > 0.5 else 0.5
        axes.set(xlim=(-0.03 * end, 1.03 * end), xticks=[0, end / 2, end])
    elif len(places) <= _FEW:
        axes.set_xticks(places[-3:] + places[:1])
    elif 0 < 10 * places[0] <= places[-1]:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    _plain_ticks(axes)


def _key(figure: Figure, colours: dict[str, str]) -> None:
    lines = [Line2D([], [], color=_GREY, linestyle="--", label="the bound")]
    lines += [Line2D([], [], color=_INK, marker="o", markersize=2.5, label="the worst found")]
    lines += [Line2D([], [], color=colour, label=name) for name, colour in colours.items()]
    figure.legend(handles=lines, loc="upper center", ncols=4, borderaxespad=0, columnspacing=1, handlelength=1.6)


def _in_cases(stem: str, sample: list[Entry]) -> Drawn:
    shown = sample[:: 1 + len(sample) // 80]
    left, right = (np.array([point[key] for point in shown]).mean(axis=1) for key in ("lhs", "rhs"))
    with styled(stem):
        figure = Figure(figsize=(2.9, 2.3))
        figure.subplots_adjust(0.23, 0.2, 0.96, 0.96)
        axes = figure.subplots()
        axes.xaxis.set_major_locator(MaxNLocator(4))
        caption = "The two sides in a sample of the cases. They are equal on the line."
        ends = [min(left.min(), right.min()), max(left.max(), right.max())]
        if linear := _compress(axes, left, right):
            caption += f" Beyond {linear:g}, the scales are logarithmic."
        else:
            span = ends[1] - ends[0]
            ends = [end + side * (span or abs(end) or 1) / 25 for end, side in zip(ends, (-1, 1), strict=True)]
        axes.plot(ends, ends, color=_GREY, linewidth=0.6)
        axes.plot(right, left, "o", color=COLOURS[0], markersize=2.5, markeredgewidth=0)
        axes.set(xlabel="right side", ylabel="left side")
        _plain_ticks(axes)
        return _finished(stem, None, caption, figure)


def _compress(axes: Axes, left: np.ndarray, right: np.ndarray) -> float | None:
    """If a few points lie far out, make both scales logarithmic beyond the rest, and say where that begins."""
    sizes = np.maximum(np.abs(left), np.abs(right))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size or sizes.max() <= _FAR * (usual := np.quantile(sizes, 0.75, method="lower")):
        return None
    linear = _to_one_digit(usual, math.ceil)
    marks = [linear, _to_one_digit(sizes.max(), math.floor)]
    # The linear part is as long as the logarithmic one.
    scale = {"linthresh": linear, "linscale": math.log10(sizes.max() / linear)}
    axes.set_xscale("symlog", **scale)
    axes.set_yscale("symlog", **scale)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(FixedLocator([*(-mark for mark in marks), 0, *marks]))
        axis.set_minor_locator(NullLocator())
    return linear


def _to_one_digit(size: float, rounded: Callable[[float], int]) -> float:
    unit = 10.0 ** math.floor(math.log10(size))
    return rounded(size / unit) * unit


def _tick(value: float, _: object) -> str:
    """Short, since a long one pushes the axis's label out of the figure."""
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value + 0:.4g}").replace("-", "−")


def _plain_ticks(axes: Axes) -> None:
    if axes.get_yscale() == "linear":
        axes.yaxis.set_major_locator(MaxNLocator(4))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(_tick))


def _finished(stem: str, part: int | None, caption: str, figure: Figure) -> Drawn:
    """The SVG is for the page, where it takes the colour of the text around it."""
    for patch in (figure.patch, *(axes.patch for axes in figure.axes)):
        patch.set_visible(False)
    svg = saved(figure, "svg").decode()
    svg = re.sub(r'(?s)<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :])
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg).replace("#000000", "currentColor")
    svg = re.sub(r"\s+", " ", re.sub(r"(\d\.\d\d)\d+(?=[ \")\n])", r"\1", svg)).replace("> <", "><")
    return Drawn(stem, part, caption, svg, saved(figure, "pdf"))
