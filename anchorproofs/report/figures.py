"""Each bound against the certified truth: along one variable at the tightest case, or in a sample of the cases."""

import re
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from anchorproofs.report.drawing import COLOURS, saved, styled
from anchorproofs.report.summary import Entry, Report

_STRENGTHS = {"lam": "λ", "lam1": "λ₁", "lam2": "λ₂"}
_LETTERS = _STRENGTHS | {"rho": "ρ"}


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
        parts = list(enumerate(claim["parts"]))
        plots = [_along_a_variable(f"{stem}-part-{i + 1}", i, part) for i, part in parts if len(part["curve"]) > 1]
        sample = [point for _, part in parts if len(part["curve"]) < 2 for point in part["sample"]]
        drawn.append([*plots, _in_cases(stem, sample)] if len(sample) > bool(plots) else plots)
    return drawn


def _along_a_variable(stem: str, index: int, part: Entry) -> Drawn:
    points, variable = part["curve"], part["curve_variable"]
    name, places = _LETTERS.get(variable, variable), [point["lam"] for point in points]
    with styled(stem):
        figure = Figure(figsize=(5.4, 2.2))
        figure.subplots_adjust(0.115, 0.2, 0.985, 0.87, wspace=0.3)
        sides, tightness = figure.subplots(1, 2)
        for key, words, colour, dashes in (
            ("lhs", "left side", COLOURS[0], "-o"),
            ("rhs", "right side", COLOURS[1], "--"),
        ):
            low, high = np.array([point[key] for point in points]).T
            sides.plot(places, (low + high) / 2, dashes, color=colour, markersize=3, label=words)
            if (high - low > 0.004 * np.abs(high)).any():
                sides.fill_between(places, low, high, color=colour, alpha=0.2, linewidth=0)
        values = np.array([point[key] for point in points for key in ("lhs", "rhs")])
        if values.min() > 0 and values.max() > 300 * values.min():
            sides.set_yscale("log")
            sides.yaxis.set_major_locator(LogLocator(numticks=5))
            sides.yaxis.set_minor_locator(NullLocator())
        sides.legend(loc="lower center", bbox_to_anchor=(0.5, 0.99), ncols=2, borderpad=0)
        ratios = np.array([point["tightness"] for point in points], dtype=float)
        tightness.axhline(1, color="#888888", linewidth=0.6)
        tightness.plot(places, ratios, "-o", color=COLOURS[2], markersize=3)
        tightness.set(ylim=(0, 1.08 * np.nanmax([1, *ratios])), title="tightness")
        for axes in (sides, tightness):
            axes.set(xlabel=name)
            if variable in _STRENGTHS:
                axes.set(xlim=(-0.03, 1.03), xticks=[0, 0.5, 1])
            elif 0 < 10 * places[0] <= places[-1]:
                axes.set_xscale("log")
                axes.xaxis.set_minor_locator(NullLocator())
            _plain_ticks(axes)
        tightness.set_yticks([0, 0.5, 1])
        caption = f"Both sides, and their ratio, at the tightest case found for each {name}."
        return _finished(stem, index, caption, figure)


def _in_cases(stem: str, sample: list[Entry]) -> Drawn:
    left, right = (np.array([point[key] for point in sample]).mean(axis=1) for key in ("lhs", "rhs"))
    with styled(stem):
        figure = Figure(figsize=(2.9, 2.3))
        figure.subplots_adjust(0.23, 0.2, 0.96, 0.96)
        axes = figure.subplots()
        ends = [min(left.min(), right.min()), max(left.max(), right.max())]
        ends = [end + side * (ends[1] - ends[0] or abs(end) or 1) / 25 for end, side in zip(ends, (-1, 1), strict=True)]
        axes.plot(ends, ends, color="#888888", linewidth=0.6)
        step = 1 + len(left) // 80
        axes.plot(right[::step], left[::step], "o", color=COLOURS[0], markersize=2.5, markeredgewidth=0)
        axes.set(xlabel="right side", ylabel="left side")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        _plain_ticks(axes)
        return _finished(stem, None, "The two sides in a sample of the cases. They are equal on the line.", figure)


def _plain_ticks(axes: Axes) -> None:
    if axes.get_yscale() == "linear":
        axes.yaxis.set_major_locator(MaxNLocator(4))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value + 0:.4g}".replace("-", "−")))


def _finished(stem: str, part: int | None, caption: str, figure: Figure) -> Drawn:
    """The SVG is for the page, where it takes the colour of the text around it."""
    for patch in (figure.patch, *(axes.patch for axes in figure.axes)):
        patch.set_visible(False)
    svg = saved(figure, "svg").decode()
    svg = re.sub(r'(?s)<style.*?</style>|(?<=<g) id="[^"]*"| xmlns(:\w+)?="[^"]*"', "", svg[svg.index("<svg") :])
    svg = re.sub(r"font-family: [^;\"]*;? ?", "", svg).replace("#000000", "currentColor")
    svg = re.sub(r"\s+", " ", re.sub(r"(\d\.\d\d)\d+(?=[ \")\n])", r"\1", svg)).replace("> <", "><")
    return Drawn(stem, part, caption, svg, saved(figure, "pdf"))
