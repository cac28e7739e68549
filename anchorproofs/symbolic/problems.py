"""What a proof or a derivation is about, in a form that travels to the solver's process."""

from collections.abc import Mapping
from dataclasses import dataclass

from anchorproofs.errors import Unsupported
from anchorproofs.language.builtins import BUILTINS, free_variables
from anchorproofs.language.tree import Node
from anchorproofs.language.variables import LAWS, VARIABLES
from anchorproofs.language.walks import free_names
from anchorproofs.model.populations import Population
from anchorproofs.model.update import RULE, Rule
from anchorproofs.numbers.real import Real

MOST_PARTS = 30
MOST_SHAPE = 30


@dataclass(frozen=True)
class Problem:
    """`population` is a family's name, a population, or the tree of `atoms(...)` with symbols in it."""

    tree: Node
    population: str | Population | Node
    assumptions: tuple[Node, ...]
    values: Mapping[str, Real]
    rule: Rule = RULE

    @property
    def variables(self) -> tuple[str, ...]:
        trees = [self.tree, *self.assumptions]
        if isinstance(self.population, Node):
            trees += [side for pair in self.population.children for side in pair.children]
        known = [name for name in free_variables(*trees) if name not in LAWS]
        others = {name for tree in trees for name in free_names(tree)} - {*VARIABLES, *BUILTINS}
        return (*known, *sorted(others))


def require_polynomial(population: Population) -> None:
    """Refuse a population whose CDF is not a piecewise polynomial of modest size."""
    parts = population.parts
    if len(parts.atoms) + len(parts.blocks) + len(parts.betas) > MOST_PARTS:
        raise Unsupported(f"the population is past the limit of {MOST_PARTS} atoms and bins")
    if any(weight.exact is None for weight in [w for _, w in parts.atoms] + [p[2] for p in parts.blocks + parts.betas]):
        raise Unsupported("the weights have too many square roots between them to be held exactly")
    for shape in (shape for beta in parts.betas for shape in beta[:2]):
        if not shape.is_whole or shape.low > MOST_SHAPE:
            raise Unsupported(f"a Beta parameter must be a whole number up to {MOST_SHAPE}, not {shape}")
