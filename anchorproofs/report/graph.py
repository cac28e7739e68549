"""Which claim uses which, laid out in columns: each claim stands right of all that it uses."""

from dataclasses import dataclass
from graphlib import TopologicalSorter
from statistics import mean

from anchorproofs.report.summary import Entry

WIDTH, HEIGHT = 128, 22
_COLUMN, _ROW = 168, 34


@dataclass(frozen=True)
class Graph:
    """`nodes` holds each claim's index and place, and `edges` the claims at both ends and an SVG path."""

    nodes: list[tuple[int, int, int]]
    edges: list[tuple[int, int, str]]
    width: int
    height: int


def lay_out(claims: list[Entry]) -> Graph | None:
    """Claims that neither use nor are used are left out."""
    index = {claim["name"]: i for i, claim in enumerate(claims)}
    uses = {i: [index[name] for name in claim["uses"] if index.get(name, i) != i] for i, claim in enumerate(claims)}
    uses = {i: used for i, used in uses.items() if used}
    if not uses:
        return None
    depths: dict[int, int] = {}
    for i in TopologicalSorter(uses).static_order():
        depths[i] = 1 + max((depths[j] for j in uses.get(i, ())), default=-1)
    rows: dict[int, int] = {}
    for depth in range(max(depths.values()) + 1):
        wishes = {i: mean(rows[j] for j in uses[i]) if depth else 0 for i in sorted(depths) if depths[i] == depth}
        free = 0
        for i in sorted(wishes, key=wishes.__getitem__):
            rows[i] = max(free, round(wishes[i]) - 1)
            free = rows[i] + (1 if depth else 2)
    places = {i: (2 + depths[i] * _COLUMN, 2 + rows[i] * _ROW) for i in sorted(depths)}

    def path(start: int, end: int) -> str:
        (x, y), (x2, y2) = places[start], places[end]
        x, y, y2 = x + WIDTH, y + HEIGHT // 2, y2 + HEIGHT // 2
        # A long edge runs in the gap between two rows, so that it passes behind no other claim.
        lane, turn = y + _ROW // 2 * (1 if y2 >= y else -1), _COLUMN - WIDTH
        run = f"C{x + 20},{y} {x + 20},{lane} {x + turn},{lane} H{x2 - turn} " * (x2 - x > turn)
        return f"M{x},{y} {run}C{x2 - 20},{lane if run else y} {x2 - 24},{y2} {x2},{y2}"

    edges = [(j, i, path(j, i)) for i, used in uses.items() for j in used]
    right, bottom = (max(place[k] for place in places.values()) for k in (0, 1))
    return Graph([(i, *place) for i, place in places.items()], edges, right + WIDTH + 4, bottom + _ROW)
