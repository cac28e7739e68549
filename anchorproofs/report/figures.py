"""Each bound against the certified truth: along λ and t in the worst case and named ones, or in sampled cases.

The figures of `simulate` share the style of these. Each file depends on its content alone.
"""

import io
import json
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator

from anchorproofs.chains.populations import paper_populations
from anchorproofs.claims.guard import seldom_collecting
from anchorproofs.report.summary import Entry, Report, other_chain

# Okabe and Ito's colours, which stay apart under colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#333333")
_STYLE: dict[str, Any] = {
    "figure.figsize": (4.4, 3.2),
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titley": 1,  # otherwise each title is placed by laying out every tick once more
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "text.parse_math": False,  # a name with dollar signs is text
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "pdf.compression": 9,
}
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
KINDS = tuple(_METADATA)
_STRENGTHS = {"lam": "λ", "lam1": "λ₁", "lam2": "λ₂"}
# On the page, black becomes the colour of the text.
_INK, _GREY = "#000000", "#888888"
_NAMED = dict(zip(map(str, paper_populations()), (*COLOURS[:5], "#56B4E9"), strict=True))
# A count is plotted at no more values than this.
_FEW = 5
# A point that is so many times further out than three quarters of a sample would flatten them.
_FAR = 20
# A larger value overflows on an axis, and one past the range of floats is stored as their largest.
_LARGEST = 1e100


@contextmanager
def styled(stem: str) -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE | {"svg.hashsalt": stem}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def saved(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=kind, metadata=_METADATA[kind])
    return image.getvalue()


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
    """A figure. `part` is the index of the part that it shows, or None if it pools those with no curve."""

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


@seldom_collecting()
def draw(report: Report) -> list[list[Drawn]]:
    """The figures of each claim."""
    taken: set[str] = set()
    drawn = []
    for claim in report["claims"]:
        stem = "-".join(re.findall("[a-z0-9]+", claim["name"].lower()))[:50].strip("-") or "claim"
        while stem in taken or re.search(r"-part-\d+$", stem):
            stem += "-again"
        taken.add(stem)
        drawn.append(_of_a_claim(stem, claim))
    return drawn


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
    return figures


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


def _along_variables(stem: str, index: int, part: Entry) -> Drawn:
    """A figure with a row for each plotted variable: the two sides on the left, and their ratio on the right."""
    plots = _plots(part)
    names = {name for plot in plots for name in plot["populations"]}
    colours = {name: colour for name, colour in _NAMED.items() if name in names}
    variables = " and each ".join(_letter(plot["variable"]) for plot in plots)
    caption = f"Both sides, and their ratio, in the worst case found for each {variables}"
    if avoided := (part["bound"] or {}).get("avoided"):
        caption += f", away from {' and '.join(avoided)}"
    if names:
        caption += ", and for the paper's populations"
    key_height = 0.2 * (1 + (len(names) + 1) // 4)
    height = 2 * len(plots) + key_height
    with styled(stem):
        figure = Figure(figsize=(5.4, height))
        figure.subplots_adjust(0.115, 0.42 / height, 0.985, 1 - (key_height + 0.28) / height, wspace=0.36, hspace=0.6)
        for plot, (sides, ratios) in zip(plots, figure.subplots(len(plots), 2, squeeze=False), strict=True):
            _draw_sides(sides, plot, colours)
            _draw_ratios(ratios, plot, colours)
        _draw_key(figure, colours)
        return _finished(stem, index, f"{caption}.", figure, other_chain(part))


def _draw_sides(axes: Axes, plot: Entry, colours: dict[str, str]) -> None:
    """Draw both sides in the worst case. The named populations join it if they share one side, the bound."""
    curves = [plot["worst"], *plot["populations"].values()]
    shared = [side for side in ("rhs", "lhs") if len(curves) > 2 and _is_shared(curves, side)]
    bound, bounded = ("lhs", "rhs") if shared == ["lhs"] else ("rhs", "lhs")
    if shared:
        for name, points in plot["populations"].items():
            _draw_side(axes, points, bounded, "-", colours[name])
    _draw_side(axes, plot["worst"], bounded, "-o", _INK)
    _draw_side(axes, plot["worst"], bound, "--", _GREY)
    _choose_scale(axes, [end for point in plot["worst"] for end in point["lhs"] + point["rhs"]])
    axes.set_title(f"the {'left' if bounded == 'lhs' else 'right'} side, and its bound", fontsize=9)
    _mark_axes(axes, plot)


def _is_shared(curves: list[list[Entry]], side: str) -> bool:
    """Whether this side is the same on all curves, at each value of the variable."""
    first: dict[float, float] = {}
    values = ((point["lam"], point[side][0]) for points in curves for point in points)
    return all(math.isclose(first.setdefault(place, value), value, rel_tol=1e-4) for place, value in values)


def _draw_side(axes: Axes, points: list[Entry], side: str, dashes: str, colour: str) -> None:
    """Draw the middle of the enclosures, and shade them if they are wide enough to be seen."""
    places = [point["lam"] for point in points]
    low, high = np.array([point[side] for point in points]).T
    axes.plot(places, (low + high) / 2, dashes, color=colour, markersize=2.5, linewidth=1.2)
    if (high - low > 0.004 * np.abs(high)).any():
        axes.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)


def _draw_ratios(axes: Axes, plot: Entry, colours: dict[str, str]) -> None:
    axes.axhline(1, color=_GREY, linestyle="--", linewidth=1.2)
    curves = [(points, ".-", colours[name]) for name, points in plot["populations"].items()]
    drawn = [1.0]
    for points, dashes, colour in [*curves, (plot["worst"], "-o", _INK)]:
        ratios = np.array([point["tightness"] for point in points], dtype=float)
        axes.plot([point["lam"] for point in points], ratios, dashes, color=colour, markersize=2.5, linewidth=1.2)
        drawn += list(ratios[np.isfinite(ratios)])
    _choose_scale(axes, drawn)
    axes.set_title("their ratio", fontsize=9)
    _mark_axes(axes, plot)
    if axes.get_yscale() == "linear":
        axes.set(ylim=(0, 1.08 * max(drawn)), yticks=[0, 0.5, 1])


def _choose_scale(axes: Axes, values: list[float]) -> None:
    """Make the vertical scale logarithmic if the values span decades."""
    if min(values) > 0 and max(values) > 300 * min(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(numticks=5))
        axes.yaxis.set_minor_locator(NullLocator())


def _mark_axes(axes: Axes, plot: Entry) -> None:
    variable, places = plot["variable"], [point["lam"] for point in plot["worst"]]
    fixed = " and ".join(f"{_letter(name)} = {value}" for name, value in plot["fixed"].items())
    axes.set_xlabel(f"{_letter(variable)}, at {fixed}" if fixed else _letter(variable))
    if variable in _STRENGTHS:
        end = 1 if places[-1] > 0.5 else 0.5
        axes.set(xlim=(-0.03 * end, 1.03 * end), xticks=[0, end / 2, end])
    elif len(places) <= _FEW:
        axes.set_xticks(places[-3:] + places[:1])
    elif 0 < 10 * places[0] <= places[-1]:
        axes.set_xscale("log")
        axes.xaxis.set_minor_locator(NullLocator())
    _plain_ticks(axes)


def _letter(variable: str) -> str:
    return (_STRENGTHS | {"rho": "ρ"}).get(variable, variable)


def _draw_key(figure: Figure, colours: dict[str, str]) -> None:
    lines = [Line2D([], [], color=_GREY, linestyle="--", label="the bound")]
    lines += [Line2D([], [], color=_INK, marker="o", markersize=2.5, label="the worst found")]
    lines += [Line2D([], [], color=colour, label=name) for name, colour in colours.items()]
    figure.legend(handles=lines, loc="upper center", ncols=4, borderaxespad=0, columnspacing=1, handlelength=1.6)


def _in_cases(stem: str, sample: list[Entry], chain: str) -> Drawn:
    """A figure of the left side against the right, with a point for each case."""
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
            margin = (ends[1] - ends[0] or abs(ends[0]) or 1) / 25
            ends = [ends[0] - margin, ends[1] + margin]
        axes.plot(ends, ends, color=_GREY, linewidth=0.6)
        axes.plot(right, left, "o", color=COLOURS[0], markersize=2.5, markeredgewidth=0)
        axes.set(xlabel="right side", ylabel="left side")
        _plain_ticks(axes)
        return _finished(stem, None, caption, figure, chain)


def _compress(axes: Axes, left: np.ndarray, right: np.ndarray) -> float | None:
    """If a few points lie far out, make both scales logarithmic beyond the rest, and say where that begins."""
    sizes = np.maximum(np.abs(left), np.abs(right))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size:
        return None
    usual = np.quantile(sizes, 0.75, method="lower")
    if sizes.max() <= _FAR * usual:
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
    """A tick's text. It is short, since a long one pushes the axis's label out of the figure."""
    return re.sub(r"e\+?(-?)0?", r"e\1", f"{value + 0:.4g}").replace("-", "−")


def _plain_ticks(axes: Axes) -> None:
    if axes.get_yscale() == "linear":
        axes.yaxis.set_major_locator(MaxNLocator(4))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(_tick))


def _finished(stem: str, part: int | None, caption: str, figure: Figure, chain: str) -> Drawn:
    """The figure as PDF, and as a small SVG for the page, where it takes the colour and font of the text."""
    if chain:  # it is named in the figure too, since the PDF has no caption
        caption += f" The chain is that {chain}."
        figure.text(1, 0.5, chain, rotation="vertical", ha="right", va="center", fontsize=7)
    for patch in (figure.patch, *(axes.patch for axes in figure.axes)):
        patch.set_visible(False)
    svg = saved(figure, "svg").decode()
    svg = re.sub(r'(?s)<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :])
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg).replace("#000000", "currentColor")
    svg = re.sub(r"(\d\.\d\d)\d+(?=[ \")\n])", r"\1", svg)  # two decimals place a point well enough
    svg = re.sub(r"\s+", " ", svg).replace("> <", "><")
    return Drawn(stem, part, caption, svg, saved(figure, "pdf"))
