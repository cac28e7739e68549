"""The sentences that say how a round goes, where the chain is not the paper's."""

from anchorproofs.claims.typesetting.notation import Notation
from anchorproofs.claims.typesetting.prose import display, listed
from anchorproofs.language.core.rewriting import unused
from anchorproofs.language.core.rounds import draws_in, people_in
from anchorproofs.language.core.tree import Name, Node, Round, Slot
from anchorproofs.language.core.walks import map_children

ON_A_TREE = (
    r"On a tree, a participant's stance lies a fraction $1 - \lambda$ along the path from the outcome to their bliss "
    "point, and the new outcome is the median of the stances and the old outcome."
)


def schedule_in_words(schedule: Round, notation: Notation) -> str:
    formula = notation.show(_named(schedule.args[0], {}))
    return rf"For $t = 0, 1, \ldots$, the round from $t$ to $t + 1$ has the anchoring strength ${formula}$."


def rule_in_words(rule: Round, notation: Notation) -> str:
    names: dict[Node, str] = {
        person: f"U_{person.op[1:]}" if person.op[1:] else person.op for person in people_in(rule)
    }
    laws = [rf"${', '.join(map(notation.name, names.values()))} \sim G$"] if names else []
    for draw in draws_in(rule):
        taken = {*notation.glossary.taken, *names.values()}
        names[draw] = unused("xi", taken) if "xi" in taken else "xi"
        laws.append(rf"${notation.name(names[draw])} \sim {notation.population(draw.law)}$")
    fresh = f", where each round draws {listed(laws)} afresh and independently" if laws else ""
    formula = display(notation.show(_named(rule.args[0], names)))
    return f"Consider the chain that moves in each round from the outcome $x$ to {formula}{fresh}."


def _named(formula: Node, names: dict[Node, str]) -> Node:
    """The formula with a name for each slot: one of these, or else its own."""
    if isinstance(formula, Slot):
        return Name(names.get(formula, formula.op))
    return map_children(formula, lambda child: _named(child, names))
