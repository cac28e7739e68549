"""Values at which some conditions all hold, with each mean as a symbol. This runs in the solver's process."""

from collections.abc import Sequence
from fractions import Fraction

from anchorproofs.language.core.rewriting import NEGATED
from anchorproofs.language.core.tree import Node
from anchorproofs.proof.reduction.paths import Explorer, Path
from anchorproofs.proof.reduction.terms import Term
from anchorproofs.proof.rules.assertions import Setting
from anchorproofs.proof.rules.contradiction import Reader


def values_that_meet(
    setting: Setting, conditions: Sequence[Node], wanted: Sequence[Node]
) -> list[tuple[int, Fraction]]:
    """The index and the value of each `wanted` tree that is one symbol. There are none unless Z3 finds a model."""
    labels: dict[Node, int] = {}

    def read(path: Path) -> dict[int, Term]:
        reader = Reader(setting, path, False, labels)
        for *others, last in (clause for condition in conditions for clause in reader.clauses(condition)):
            path.know(last, given=[(term, NEGATED[relation]) for term, relation in others])
        terms = dict(enumerate(map(reader.fold, wanted)))
        return {index: term for index, term in terms.items() if term in path.met.values()}

    for path, symbols in Explorer().explore(read):
        if model := path.explorer.solver.model(path.facts, list(symbols.values())):
            return [(index, value.near) for index, value in zip(symbols, model, strict=True)]
    return []
