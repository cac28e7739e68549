"""Which bounds of a report improve on which.

One bound is sharper than another if both bound the same quantity, it speaks of all the other's cases, and the prover
shows that it is never the weaker. A drawn case must also show that it is somewhere the stronger.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import Any

from anchorproofs.bounds.effort import METER
from anchorproofs.chains.populations import Population
from anchorproofs.claims.declarations import Claim
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables, uses_population
from anchorproofs.language.core.tree import Compare, Node
from anchorproofs.language.core.walks import conjunction, conjuncts
from anchorproofs.numbers.real import to_float
from anchorproofs.search.cases.draws import draws
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import Status, readings_in, status_of

_CASES, _WORK = 8, 200
# The prover is asked about so many rivals of a bound, the most promising first.
_MOST_RIVALS = 5


def with_sharper_bounds(entry: dict[str, Any], claim: Claim, known: Sequence[Claim]) -> dict[str, Any]:
    """The claim's entry, in which each part lists the parts of the `known` claims that are sharper if they are true."""
    parts = [
        part
        | {
            "sharper": list(_sharper(clause.conjecture, known))
            if part["bound"] and part["verdict"] != "refuted"
            else []
        }
        for clause, part in zip(claim.parts, entry["parts"], strict=True)
    ]
    return entry | {"parts": parts}


def _sharper(bound: Conjecture, known: Sequence[Claim]) -> Iterator[dict[str, Any]]:
    """The places of the sharper bounds. The one that gains most in the drawn cases comes first."""
    cases = cache(lambda: list(islice(filter(None, draws(bound.domain, "rivals", _CASES)), _CASES)))
    rivals = []
    for index, claim in enumerate(known):
        for number, clause in enumerate(claim.parts if claim.expect == "holds" else ()):
            comparison = _no_weaker(clause.conjecture, bound)
            gain = _gain(bound.restated(comparison), cases()) if comparison else 0
            if comparison and gain > 0:
                assumed = [
                    tree for tree in clause.conjecture.domain.assumptions if tree not in bound.domain.assumptions
                ]
                place = {"claim": index, "name": claim.name, "part": number}
                rivals.append((gain, conjunction([*assumed, comparison]), place))
    for _, statement, place in sorted(rivals, key=lambda rival: -rival[0])[:_MOST_RIVALS]:
        if _is_shown(statement, bound):
            yield place


def _is_shown(statement: Node, bound: Conjecture) -> bool:
    """Whether the prover shows that a rival's statement is defined and true wherever the bound has a value."""
    limits = (side for side in _sides(bound) if side in conjuncts(statement)[-1].children)
    scope = bound.scope.assuming(*(Compare("==", (limit, limit)) for limit in limits))
    return Conjecture(statement, scope).prove(must_be_defined=True).status == "proved"


def _no_weaker(rival: Conjecture, bound: Conjecture) -> Node | None:
    """The inequality which says that the rival is no weaker, if both bound one quantity from the same side."""
    old, new = _sides(bound), _sides(rival)
    if not (old and new) or old == new:
        return None
    relation = "<" if _is_strict(bound) and not _is_strict(rival) else "<="
    if old[0] == new[0]:
        quantity, other, comparison = old[0], old[1], Compare(relation, (new[1], old[1]))
    elif old[1] == new[1]:
        quantity, other, comparison = old[1], old[0], Compare(relation, (old[0], new[0]))
    else:
        return None
    # The bounded quantity is the side that is harder to compute. Two bounds that only share a constant are no rivals.
    is_constant = not (free_variables(quantity) or uses_population(quantity))
    is_bounded = not is_constant and bound.restated(quantity).cost >= bound.restated(other).cost
    return comparison if is_bounded and _covers(rival.domain, bound.domain) else None


def _sides(bound: Conjecture) -> tuple[Node, ...]:
    """The smaller side and the larger, or nothing if the statement is no inequality."""
    statement = bound.statement
    if not isinstance(statement, Compare) or statement.op[0] not in "<>":
        return ()
    return statement.args if statement.op[0] == "<" else statement.args[::-1]


def _is_strict(bound: Conjecture) -> bool:
    return isinstance(bound.statement, Compare) and bound.statement.op in ("<", ">")


def _covers(wide: Domain, narrow: Domain) -> bool:
    """Whether the first domain has every case of the second, if its assumptions are met."""
    if wide.rule != narrow.rule or wide.is_grouped != narrow.is_grouped or wide.has_population > narrow.has_population:
        return False
    if wide.is_on_a_tree != narrow.is_on_a_tree and wide.has_population:
        return False
    if not ({*wide.variables} <= {*narrow.variables} and {*wide.wholes} <= {*narrow.wholes}):
        return False
    if not wide.fixed.values.items() <= narrow.fixed.values.items():
        return False
    if wide.source in (narrow.source, "any", "mixed") or not wide.has_population:
        return True
    return isinstance(narrow.source, Population) and bool(wide.family and belongs(narrow.source, wide.family))


def _gain(comparison: Conjecture, cases: Sequence[Case]) -> float:
    """The sum of the comparison's certain gaps in these cases, or 0 if one of them violates it."""
    gain = 0.0
    with METER.limited(_WORK):
        for case in cases:
            try:
                findings = comparison.read(case, EFFORTS[0])
            except (InputError, Unsupported):
                return 0
            if status_of(findings) == Status.VIOLATED:
                return 0
            gain += sum(to_float(reading.gap.low) for reading in readings_in(findings) if reading.gap.low > 0)
    return gain
