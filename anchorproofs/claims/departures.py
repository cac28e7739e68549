"""How the chain of a statement departs from the paper's, so that whatever shows the statement can say so."""

from collections.abc import Iterable

from anchorproofs.claims.wording import source_text
from anchorproofs.language.core.builtins import builtin_name, rounds_in
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import TREES
from anchorproofs.language.core.walks import walk
from anchorproofs.verdicts.conjecture import Conjecture

TWO_POPULATIONS = "two populations"
# Each departure, by its name in JSON, with the words that follow a statement. The number of people is told apart.
DEPARTURES = {
    TREES: "on trees",
    "schedule": "with a schedule",
    "rule": "with another rule",
    TWO_POPULATIONS: "for two populations",
}


def departures(conjectures: Iterable[Conjecture]) -> list[str]:
    """The departures that any of the statements makes."""
    made = {departure for conjecture in conjectures for departure in _departures_of(conjecture)}
    return [departure for departure in DEPARTURES if departure in made]


def _departures_of(conjecture: Conjecture) -> set[str]:
    domain, variant = conjecture.domain, conjecture.wording and conjecture.wording.variant
    read = [node for node in (conjecture.statement, *domain.assumptions) if isinstance(node, Node)]
    others = {source_text(node.children[0]) for whole in read for node in walk(whole) if builtin_name(node) == "under"}
    own = source_text(domain.source)
    made = {chain.op for chain in rounds_in(*read)}
    if variant:
        made.add(variant.option)
    if conjecture.is_about_a_tree:
        made.add(TREES)
    if len(others | {own} if domain.has_population else others) > 1:
        made.add(TWO_POPULATIONS)
    return made
