"""The paper's simulation figures, and the files that hold the experiments."""

import csv
import io
import json
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from anchorproofs.chains.populations import uniform
from anchorproofs.experiments.paper_grid import mixing_lower_bound, mixing_upper_bound
from anchorproofs.experiments.sweeps import Experiments, Sweep
from anchorproofs.numbers.ranges import Floats
from anchorproofs.report.drawing import COLOURS
from anchorproofs.report.figures import simulated_figures
from anchorproofs.writing import write_together

# Dashes keep the lines apart in grey.
_DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))
_DENSITY_LAMS = (0, 0.25, 0.5, 0.75, 0.9)
_CELLS = 250
_MOST_STEMS = 100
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


@dataclass(frozen=True)
class _Plot:
    stem: str
    title: str
    population: str | None
    draw: Callable[[Axes], None]


def write_experiments(experiments: Experiments, out: Path) -> list[Path]:
    """Write simulation.csv, and under simulation/ each figure as SVG and PDF, with index.json to list them.

    The same experiments give the same bytes. No file is replaced until all have been written, and figures
    that only an earlier index lists are removed. Raises `InputError` if `out` cannot be written.
    """
    folder, plots = out / "simulation", list(_plots(experiments))
    contents = {out / "simulation.csv": _csv(experiments)}
    for plot in plots:
        contents |= {folder / f"{plot.stem}.{kind}": image for kind, image in _images(plot).items()}
    listed = [{"file": f"{plot.stem}.svg", "title": plot.title, "population": plot.population} for plot in plots]
    contents[folder / "index.json"] = (json.dumps({"format": 1, "figures": listed}, indent=1) + "\n").encode()

    earlier = (folder / figure["file"] for figure in simulated_figures(folder))
    write_together(contents, [path.with_suffix(f".{kind}") for path in earlier for kind in _METADATA])
    return list(contents)


def _csv(experiments: Experiments) -> bytes:
    text, rows = io.StringIO(), experiments.rows
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    writer.writerows([_csv_cell(key, value) for key, value in row.items()] for row in rows)
    return text.getvalue().encode(errors="replace")


def _csv_cell(key: str, value: str | float | None) -> str | float | None:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return f"{value:.3g}" if key.endswith("_error") and value is not None else value


def _images(plot: _Plot) -> dict[str, bytes]:
    with matplotlib.style.context(["default", _STYLE | {"svg.hashsalt": plot.stem}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure = Figure(layout="constrained")
        axes = figure.subplots()
        axes.set_title(plot.title)
        plot.draw(axes)
        images = {kind: io.BytesIO() for kind in _METADATA}
        for kind, image in images.items():
            figure.savefig(image, format=kind, metadata=_METADATA[kind])
        return {kind: image.getvalue() for kind, image in images.items()}


def _plots(experiments: Experiments) -> Iterator[_Plot]:
    """The figures that compare the populations, and then four for each population."""
    sweeps = [sweep for sweep in experiments.sweeps if sweep.points[0].distortion is not None]
    flat = next((sweep for sweep in sweeps if sweep.population == uniform()), None)
    others = [sweep for sweep in sweeps if sweep is not flat]
    if flat:
        yield _Plot("distortion-uniform", "Distortion: uniform", flat.name, partial(_uniform_distortion, flat))
    if others:
        yield _Plot("distortion", "Stationary distortion", None, partial(_distortions, others))
    title = f"Error of the {experiments.bins:,}-bin grid"
    uniform_last = sorted(experiments.sweeps, key=lambda sweep: sweep is flat)  # so the others keep their colours
    yield _Plot("grid-error", title, None, partial(_grid_errors, uniform_last))

    taken: set[str] = set()
    for sweep in experiments.sweeps:
        stem = "-".join(re.findall("[a-z0-9]+", sweep.name.lower()))[:40].strip("-") or "population"
        while stem in taken:
            stem += "-again"
        taken.add(stem)
        for suffix, title, draw in (
            ("population", "Population", _population),
            ("mixing", "Mixing time", partial(_mixing, experiments.bins)),
            ("medians", "Medians and θ", _medians),
            ("stationary", "Stationary density", _stationary),
        ):
            yield _Plot(f"{stem}-{suffix}", f"{title}: {_label(sweep)}", sweep.name, partial(draw, sweep))


def _population(sweep: Sweep, axes: Axes) -> None:
    population = sweep.population
    if population.is_discrete and len(population.parts.atoms) <= _MOST_STEMS:
        positions, weights = np.array([(float(x), float(w)) for x, w in population.parts.atoms]).T
        axes.vlines(positions, 0, weights, color=COLOURS[0])
        axes.plot(positions, weights, "o", color=COLOURS[0], markersize=4)
        axes.set_ylabel("probability")
    else:
        edges = np.linspace(0, 1, _CELLS + 1 if population.is_continuous else 51)
        heights = np.diff(population.float_cdf(edges[1:]), prepend=0) / np.diff(edges)
        if population.is_continuous:
            axes.plot((edges[:-1] + edges[1:]) / 2, heights, color=COLOURS[0])
        else:
            axes.stairs(heights, edges, color=COLOURS[0], fill=True)
        axes.set_ylabel("density" if population.is_continuous else f"density over {heights.size} bins")
    axes.set(xlabel="bliss point", xlim=(-0.02, 1.02), ylim=(0, 1.05 * axes.dataLim.ymax))


def _mixing(bins: int, sweep: Sweep, axes: Axes) -> None:
    for style, label, times in (
        (1, "upper bound", [mixing_upper_bound(point.lam, bins) for point in sweep.points]),
        (0, "empirical", [point.mixing_time for point in sweep.points]),
        (2, "lower bound", [mixing_lower_bound(point.lam, bins) for point in sweep.points]),
    ):
        _curve(axes, sweep, [time or None for time in times], style, label)  # 0 is off a logarithmic scale
    axes.set(yscale="log", ylabel=f"rounds to ε = 1/{bins}")
    axes.set_ylim(0.8, max(12, 1.3 * axes.dataLim.ymax))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.legend()


def _medians(sweep: Sweep, axes: Axes) -> None:
    _curve(axes, sweep, [point.median for point in sweep.points], 0, "stationary median")
    axes.axhline(sweep.fixed_point, color=COLOURS[1], linestyle="--", label="fixed point θ")
    axes.axhline(sweep.median, color=COLOURS[2], linestyle=":", label="population median")
    # For a symmetric population all three agree, and a bin's width must not look like a gap.
    low, high = axes.get_ylim()
    margin = max(0, 0.01 - (high - low)) / 2
    axes.set(ylabel="position", ylim=(low - margin, high + margin))
    axes.legend()


def _stationary(sweep: Sweep, axes: Axes) -> None:
    nearest = {min(sweep.points, key=lambda point: abs(point.lam - lam)) for lam in _DENSITY_LAMS}
    shown = sweep.points if len(sweep.points) <= len(COLOURS) else sorted(nearest, key=lambda point: point.lam)
    for style, point in enumerate(shown):
        label = f"λ = {float(point.lam):g}"
        axes.plot(*_density(point.weights), color=COLOURS[style], linestyle=_DASHES[style], label=label)
    axes.axvline(sweep.fixed_point, color="#888888", linewidth=0.8, label="θ", zorder=1)
    axes.set(xlabel="outcome", ylabel="density", xlim=(0, 1), ylim=(0, None))
    axes.legend()


def _density(weights: Floats) -> tuple[Floats, Floats]:
    """The density, averaged over groups of bins. That draws the same curve in a far smaller file."""
    edges = np.unique(np.linspace(0, weights.size, _CELLS + 1).astype(int))
    heights = np.add.reduceat(weights, edges[:-1]) / np.diff(edges) * weights.size
    return (edges[:-1] + edges[1:]) / (2 * weights.size), heights


def _uniform_distortion(sweep: Sweep, axes: Axes) -> None:
    lams = [float(point.lam) for point in sweep.points]
    _curve(axes, sweep, [1 + (1 - lam) / (6 * (1 + lam)) for lam in lams], 1, "upper bound")
    _curve(axes, sweep, [point.distortion for point in sweep.points], 0, "empirical")
    _curve(axes, sweep, [1 + (1 - lam) / (9 + 7 * lam) for lam in lams], 2, "lower bound")
    axes.set_ylabel("distortion")
    axes.legend()


def _distortions(sweeps: Sequence[Sweep], axes: Axes) -> None:
    for style, sweep in enumerate(sweeps):
        _curve(axes, sweep, [point.distortion for point in sweep.points], style, _label(sweep))
    axes.set_ylabel("distortion")
    _name_every_curve(axes, sweeps)


def _grid_errors(sweeps: Sequence[Sweep], axes: Axes) -> None:
    for style, sweep in enumerate(sweeps):
        errors = [point.error("spread") for point in sweep.points]
        _curve(axes, sweep, [None if error is None else 100 * error for error in errors], style, _label(sweep))
    axes.set_ylabel("relative error of E[(O − θ)²], in %")
    _name_every_curve(axes, sweeps)


def _name_every_curve(axes: Axes, sweeps: Sequence[Sweep]) -> None:
    """Add a legend. Left to itself, one would leave out a name that starts with an underscore."""
    axes.legend(axes.get_lines(), [_label(sweep) for sweep in sweeps])


def _curve(axes: Axes, sweep: Sweep, values: Sequence[float | None], style: int, label: str) -> None:
    axes.plot(
        [float(point.lam) for point in sweep.points],
        np.array(values, dtype=float),
        color=COLOURS[style % len(COLOURS)],
        linestyle=_DASHES[style % len(_DASHES)],
        marker="o" if len(values) <= 12 else "",
        markersize=4,
        label=label,
    )
    axes.set(xlabel="anchoring strength λ", xlim=(-0.02, 1.02))


def _label(sweep: Sweep) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in sweep.name)
    return name if len(name) <= 30 else f"{name[:29]}…"
