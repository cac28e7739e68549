"""What the report says of trees: a headline that follows the verdicts, and a drawing of each witness."""

import math
from cmath import rect
from collections.abc import Iterator

from flint import fmpq

from anchorproofs.chains.trees import Point, Tree
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import POINTS, TREES
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.report.drawing import COLOURS, INK, PAPER, SOFT, Drawing
from anchorproofs.report.summary import Entry, other_chain, setting, side

# The two statements of the headline, and what each verdict lets it say. Only a search stands behind `holds`.
BOUND, HELPS = "distortion <= (1 + sqrt(2))/2", "lam1 <= lam2 implies distortion(lam2) <= distortion(lam1)"
_FINDINGS = {
    BOUND: {
        "proved": "the bound (1+√2)/2 survives on trees, and that is proved",
        "holds": "the bound (1+√2)/2 survives on every tree that was tried",
        "refuted": "the bound (1+√2)/2 fails on a tree",
        "undecided": "the bound (1+√2)/2 is undecided on trees",
    },
    HELPS: {
        "proved": "anchoring never hurts on a tree, and that is proved",
        "holds": "no tree was found on which anchoring hurts",
        "refuted": "anchoring can hurt: on some trees, distortion rises with λ",
        "undecided": "it is undecided whether anchoring can hurt on a tree",
    },
}
_WIDTH, _HEIGHT, _MARGIN = 400, 230, 34
# An edge is drawn no shorter than this share of the longest.
_SHORTEST = 0.4
_BLUE, _RED = COLOURS[:2]


def headline_parts(claims: list[Entry]) -> dict[str, tuple[int, int]]:
    """For each statement of the headline, the claim and the part that state it of all trees, if any does."""
    places = {}
    for index, claim in enumerate(claims):
        for number, part in enumerate(claim["parts"]):
            is_of_all_trees = part["population"] == TREES and other_chain(part) == "on trees"
            if is_of_all_trees and part["statement"] in _FINDINGS and not (part["assume"] or part["values"]):
                places[part["statement"]] = index, number
    return {statement: places[statement] for statement in _FINDINGS if statement in places}


def headline(claims: list[Entry]) -> str | None:
    """What these claims found of distortion on trees, in one sentence."""
    verdicts = {text: claims[k]["parts"][j]["verdict"] for text, (k, j) in headline_parts(claims).items()}
    is_a_contrast = verdicts.get(BOUND) in ("proved", "holds") and verdicts.get(HELPS) == "refuted"
    sentence = (", but " if is_a_contrast else "; ").join(_FINDINGS[text][verdicts[text]] for text in verdicts)
    return f"{sentence[0].upper()}{sentence[1:]}." if sentence else None


def witness(part: Entry) -> tuple[str, Drawing] | None:
    """The caption and the drawing of a part's counterexample or tightest case, if that is on a tree."""
    found = TREES in part.get("departures", ()) and (part["counterexample"] or part["tightest"])
    if not (found and str(found["population"]).startswith("tree")):
        return None
    tree = parse_population(found["population"])
    assert isinstance(tree, Tree)
    points = Case.of(tree, {name: value for name, value in found["values"].items() if name in POINTS}).points
    values = f"At {setting(None, found['values'])}: left" if found["values"] else "Left"
    sides = f"{values} {side(found['lhs'])}, right {side(found['rhs'])}."
    kind = "A counterexample to" if part["counterexample"] else "The tightest case found of"
    drawing = _drawn(tree, dict(points))
    drawing.text((_WIDTH / 2, drawing.height - 4), sides, 9, "middle", room=_WIDTH)
    key = "Each edge has its length, and each disc its share of the people."
    return f"{kind} {in_symbols(part['statement'])}. {sides} {key}", drawing


def _drawn(tree: Tree, points: dict[str, Point]) -> Drawing:
    places, masses = _places(tree), dict(tree.masses)
    drawing = Drawing(_WIDTH, round(max(at.imag for at in places.values())) + _MARGIN + 14)

    def write(at: complex, text: str, colour: str) -> None:
        drawing.text((at.real, at.imag + 3.5), text, 10, "middle", colour, room=110)

    drawing.lines([[_pair(places[a]), _pair(places[b])] for a, b, _ in tree.edges], INK, 1.4)
    for a, b, length in tree.edges:
        along = places[b] - places[a]
        write(places[a] + along / 2 + 13j * along / abs(along), _short(length), SOFT)
    for vertex, at in places.items():
        diameter = 4 + 22 * math.sqrt(masses.get(vertex, 0))
        drawing.dots([_pair(at)], _BLUE if vertex in masses else INK, round(diameter, 1))
        # A label stands above its vertex, unless the edges there lead upward.
        rise = sum(at.imag - places[end].imag for edge in tree.edges if vertex in edge for end in edge[:2])
        label = f"{vertex}: {_short(masses[vertex])}" if vertex in masses else vertex
        write(at + (diameter / 2 + 8) * (1j if rise > 1 else -1j), label, INK)
    names: dict[complex, list[str]] = {}
    for name, point in points.items():
        at = places[point.start]
        if point.end:
            length = next(length for *ends, length in tree.edges if {*ends} == {point.start, point.end})
            at += (places[point.end] - at) * float(point.offset / length)
        names.setdefault(at, []).append(name)
    for at, there in names.items():
        drawing.dots([_pair(at)], PAPER, 9)
        drawing.dots([_pair(at)], _RED, 6)
        drawing.text((at.real + 11, at.imag + 11), ", ".join(there), 10, colour=_RED)
    return drawing


def _places(tree: Tree) -> dict[str, complex]:
    """Where each vertex is drawn. From the vertex with the most edges, every leaf gets an equal angle."""
    longest = max(length for _, _, length in tree.edges)
    neighbours: dict[str, dict[str, float]] = {vertex: {} for vertex in tree.vertices}
    for a, b, length in tree.edges:
        neighbours[a][b] = neighbours[b][a] = max(float(length / longest), _SHORTEST)

    def leaves(vertex: str, parent: str | None) -> int:
        return sum(leaves(child, vertex) for child in neighbours[vertex] if child != parent) or 1

    def branch(vertex: str, parent: str | None, at: complex, angle: float) -> Iterator[tuple[str, complex]]:
        yield vertex, at
        for child in (child for child in neighbours[vertex] if child != parent):
            width = leaves(child, vertex) * leaf_angle
            yield from branch(child, vertex, at + rect(neighbours[vertex][child], angle + width / 2), angle)
            angle += width

    root = max(tree.vertices, key=lambda vertex: len(neighbours[vertex]))
    leaf_angle = math.tau / leaves(root, None)
    # The first branch points to the left, unless the tree can be drawn larger at a right angle to that.
    places = dict(branch(root, None, 0, math.pi - leaves(next(iter(neighbours[root])), root) * leaf_angle / 2))
    frames = [_framed({name: at * turn for name, at in places.items()}) for turn in (1, 1j)]
    return max(frames, key=lambda frame: round(frame[0], 6))[1]


def _framed(places: dict[str, complex]) -> tuple[float, dict[str, complex]]:
    """The greatest scale at which the places fit a drawing, and where they then are."""
    across, down = [at.real for at in places.values()], [at.imag for at in places.values()]
    width, height = max(across) - min(across), max(down) - min(down)
    top = complex(min(across) + width / 2, min(down))
    scale = 1 / max(width / (_WIDTH - 4 * _MARGIN), height / (_HEIGHT - 2 * _MARGIN))
    return scale, {name: (at - top) * scale + complex(_WIDTH / 2, _MARGIN) for name, at in places.items()}


def _pair(at: complex) -> tuple[float, float]:
    return at.real, at.imag


def _short(value: fmpq) -> str:
    return str(value) if len(str(value)) <= 7 else f"≈ {float(value):.3g}"
