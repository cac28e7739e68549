"""`e is increasing in x` and its kin, as an inequality between the values of e at two or three points."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial

from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.rewriting import substitute, unused
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Form, Logic, Name, Node, number
from anchorproofs.language.core.variables import COUNTS, POINTS, RANGES, STRENGTHS
from anchorproofs.language.core.walks import free_names, map_children
from anchorproofs.language.core.written import Shape
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced


@dataclass(frozen=True)
class AtPoints:
    """The inequality, what it further assumes, and those of the variables that it adds which are in N."""

    tree: Node
    hypotheses: tuple[Node, ...]
    wholes: tuple[str, ...]


def refuse_if_vacuous(
    shape: Shape, value: Node, assumed: Sequence[Node], form: Form | None, fixed: Collection[str]
) -> None:
    """The other variables stay still while this one moves. So the value must read it, and none be tied to it."""
    name = to_text(shape.args[1])

    def read(tree: Node) -> set[str]:
        return {*free_variables(tree, *([form] if form and uses_population(tree) else []))} - {*fixed}

    for one in assumed:
        if isinstance(one, Compare) and one.op == "==" and name in read(one) and len(read(one)) > 1:
            message = f"{to_text(one)} ties {name} to a variable that stays still: define that one with `where`"
            raise Misplaced(message, shape.at)
    if name not in read(value):
        raise Misplaced(f"{to_text(value)} does not depend on {name}", shape.at)


def compared_at_points(
    shape: str,
    value: Node,
    name: str,
    is_whole: bool,
    assumed: Sequence[Node],
    form: Form | None,
    taken: Collection[str],
) -> AtPoints:
    """Every point meets what is `assumed` of the variable. If the population's `form` reads it, each has its own.

    No two points are taken to be neighbours or to have a midpoint, so the range may have gaps.
    """
    is_monotone, is_strict = shape.endswith("creasing"), shape.startswith("strictly")
    kin = COUNTS if is_whole else next((kind for kind in (STRENGTHS, POINTS) if name in kind), ())
    added: list[str] = []
    points: list[Node] = [Name(name)]
    hypotheses: list[Node] = []
    for _ in range(1 if is_monotone else 2):
        spare = [one for one in kin if one not in (*taken, *added, name)]
        added.append(spare[0] if spare else unused("k" if is_whole else name, {*taken, *added}))
        new, last = Name(added[-1]), points[-1]
        points.append(Arithmetic("+", (Arithmetic("+", (last, number(1))), new)) if is_whole else new)
        hypotheses += [] if is_whole else [Compare("<" if is_strict else "<=", (last, new))]
        limits = ((">=", 0),) if is_whole else RANGES[name].limits if name in RANGES else ()
        hypotheses += [] if spare else [Compare(op, (new, number(limit))) for op, limit in limits]

    def at(point: Node, tree: Node) -> Node:
        if isinstance(tree, Logic | Compare):
            return map_children(tree, partial(at, point))
        if form and name in free_names(form) and uses_population(tree):
            tree = Call("under", (form, tree))
        return substitute(tree, {name: point}) if name in free_variables(tree) else tree

    hypotheses += [moved for point in points[1:] for one in assumed if (moved := at(point, one)) != one]
    values = [value, *(at(point, value) for point in points[1:])]
    relation = ("<" if shape.endswith(("increasing", "convex")) else ">") + "=" * (not is_strict)
    if not is_monotone:
        # The middle value against the chord, with both sides multiplied by the chord's length.
        gaps = [Arithmetic("-", (points[i], points[j])) for i, j in ((2, 1), (2, 0), (1, 0))]
        first, middle, last = (Arithmetic("*", pair) for pair in zip(gaps, values, strict=True))
        values = [middle, Arithmetic("+", (first, last))]
    return AtPoints(Compare(relation, tuple(values)), tuple(hypotheses), tuple(added * is_whole))
