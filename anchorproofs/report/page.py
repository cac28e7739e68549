"""The report as one HTML file that needs nothing else. The templates lay it out, and escape all text."""

import base64
import re
from contextlib import suppress
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path
from statistics import mean

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from anchorproofs.claims.symbols import in_symbols
from anchorproofs.claims.typesetting.rendering import html_of, mathml
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.report.figures import Drawn, of_the_headline, simulated_figures
from anchorproofs.report.picture import ON_A_PHONE, ON_A_SCREEN, ON_PAPER, picture
from anchorproofs.report.ratios import COLUMNS
from anchorproofs.report.summary import counted, verdict_counts
from anchorproofs.report.view import Math, Phrase, View

_BARS = 48
# Most statements stand twice on the page.
_mathml = cache(mathml)


def to_html(view: View, drawn: list[list[Drawn]], out: Path) -> str:
    """The page. It includes the figures of `simulate`, if they are in the folder `out`."""
    # Jinja's `trim_blocks` stays off: it would drop the end of a line after a tag, and with it the space between words.
    environment = Environment(loader=PackageLoader("anchorproofs.report"), autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"typeset": _typeset, "bars": _bars, "counted": counted, "in_symbols": in_symbols}
    environment.filters |= {"verdict_counts": verdict_counts, "html_of": html_of}
    anchors = {claim.name: claim.index for claim in view.claims}
    uses = {}
    for claim in view.claims:
        if used := [anchors[name] for name in claim.uses if name in anchors and anchors[name] != claim.index]:
            uses[claim.index] = used
    page = environment.get_template("page.html").render(
        view=view,
        claims=view.claims,
        audit=view.audit,
        figures=drawn,
        trees=of_the_headline(view.headline_places, drawn),
        columns=COLUMNS,
        pictures=[picture(view, width) for width in (ON_A_SCREEN, ON_PAPER, ON_A_PHONE) if view.bounds],
        anchors=anchors,
        graph=_Graph(uses) if uses else None,
        simulated=_simulated(out / "simulation"),
    )
    return re.sub(r"\n\s+", "\n", page.lstrip())


def _typeset(phrase: Phrase) -> Markup:
    return Markup(" ").join(Markup(_mathml(item.latex)) if isinstance(item, Math) else item for item in phrase)


def _bars(population: str) -> str:
    """An SVG path of the population's mass in equal bins, on a box of 96 by 28."""
    levels = parse_population(population).float_cdf(np.linspace(0, 1, _BARS + 1)[1:])
    masses = np.diff(levels, prepend=0)
    heights = 26 * masses / masses.max()
    return "".join(f"M{2 * k + 1},27v-{height:.1f}" for k, height in enumerate(heights) if height > 0.05)


def _simulated(folder: Path) -> dict[str, list[tuple[str, str]]]:
    """The title and the base64 text of each figure, by population. As images they can run no script."""
    groups: dict[str, list[tuple[str, str]]] = {}
    for figure in simulated_figures(folder):
        with suppress(OSError, KeyError):
            image = figure["title"], base64.b64encode((folder / figure["file"]).read_bytes()).decode()
            groups.setdefault(figure["population"] or "All populations", []).append(image)
    return groups


class _Graph:
    """Which claim uses which, in columns: each stands right of all that it uses. A claim is given by its index.

    `nodes` has the corner of each claim's box, and `edges` the claims at both ends of each arrow, with its SVG path.
    """

    BOX_WIDTH, BOX_HEIGHT = 128, 22
    COLUMN_WIDTH, ROW_HEIGHT = 168, 34

    def __init__(self, uses: dict[int, list[int]]) -> None:
        columns: dict[int, int] = {}
        for claim in TopologicalSorter(uses).static_order():
            columns[claim] = 1 + max((columns[used] for used in uses.get(claim, ())), default=-1)
        self.nodes: dict[int, tuple[int, int]] = {}
        for claim, row in sorted(self._rows(uses, columns).items()):
            self.nodes[claim] = 2 + columns[claim] * self.COLUMN_WIDTH, 2 + row * self.ROW_HEIGHT
        self.edges = [(used, claim, self._arrow(used, claim)) for claim in uses for used in uses[claim]]
        self.width = max(x for x, _ in self.nodes.values()) + self.BOX_WIDTH + 4
        self.height = max(y for _, y in self.nodes.values()) + self.ROW_HEIGHT

    @staticmethod
    def _rows(uses: dict[int, list[int]], columns: dict[int, int]) -> dict[int, int]:
        """The row of each claim: the first that is free, near the mean row of the claims that it uses."""
        rows: dict[int, int] = {}
        for column in range(max(columns.values()) + 1):
            claims = [claim for claim in columns if columns[claim] == column]
            wishes = [(mean(rows[used] for used in uses[claim]) if column else 0, claim) for claim in claims]
            free = 0
            for wish, claim in sorted(wishes):
                rows[claim] = max(free, round(wish) - 1)
                free = rows[claim] + (1 if column else 2)
        return rows

    def _arrow(self, start: int, end: int) -> str:
        (x, y), (x2, y2) = self.nodes[start], self.nodes[end]
        x, y, y2 = x + self.BOX_WIDTH, y + self.BOX_HEIGHT // 2, y2 + self.BOX_HEIGHT // 2
        path, gap = f"M{x},{y} ", self.COLUMN_WIDTH - self.BOX_WIDTH
        if x2 - x > gap:
            # A long arrow runs in the lane between two rows, so that it passes behind no other claim.
            lane = y + self.ROW_HEIGHT // 2 if y2 >= y else y - self.ROW_HEIGHT // 2
            path += f"C{x + 20},{y} {x + 20},{lane} {x + gap},{lane} H{x2 - gap} "
            y = lane
        return f"{path}C{x2 - 20},{y} {x2 - 24},{y2} {x2},{y2}"
