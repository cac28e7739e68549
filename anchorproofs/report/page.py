"""The report as one HTML file that needs nothing else."""

import base64
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from latex2mathml.converter import convert
from markupsafe import Markup

from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.report import graph, phrases, room, summary
from anchorproofs.report.drawing import simulated_figures
from anchorproofs.report.figures import Drawn
from anchorproofs.report.phrases import Math, Phrase
from anchorproofs.report.summary import Report

_BARS = 48


def to_html(report: Report, drawn: list[list[Drawn]], out: Path) -> str:
    """`out` is where the figures of `simulate` are, if they have been made."""
    # Jinja's `trim_blocks` stays off: it would drop the end of a line after a tag, and with it the space between words.
    environment = Environment(loader=PackageLoader("anchorproofs.report"), autoescape=True, undefined=StrictUndefined)
    environment.globals |= {"s": summary, "p": phrases, "r": room, "node_size": (graph.WIDTH, graph.HEIGHT)}
    environment.filters |= {"typeset": _typeset, "bars": _bars}
    claims = [claim | {"index": i, "figures": drawn[i]} for i, claim in enumerate(report["claims"])]
    page = environment.get_template("page.html").render(
        report=report,
        claims=claims,
        sections=summary.sections({"claims": claims}),
        anchors={claim["name"]: claim["index"] for claim in claims},
        room=room.findings(claims),
        derivations=summary.derivations(claims),
        graph=graph.lay_out(claims),
        audit=summary.audit_of(report),
        simulated=_simulated(out / "simulation"),
    )
    return re.sub(r"\n\s+", "\n", page.lstrip())


def _typeset(phrase: Phrase) -> Markup:
    return Markup(" ").join(_math(item) if isinstance(item, Math) else item for item in phrase)


def _math(formula: Math) -> Markup:
    """MathML, in pieces, since browsers break no formula."""
    pieces = ("{}" * bool(k) + piece for k, piece in enumerate(formula.pieces))
    found = (re.sub(r"<math[^>]*>", '<math displaystyle="true">', convert(piece)) for piece in pieces)
    return Markup("<wbr>".join(found))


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
