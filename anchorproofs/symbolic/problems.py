"""What a proof or a derivation is about, in a form that travels to the solver's process."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from anchorproofs.errors import Unsupported
from anchorproofs.language.builtins import CONSTANTS, RANDOM, free_variables
from anchorproofs.language.tree import Node, free_names
from anchorproofs.model.populations import Population
from anchorproofs.model.update import RULE, Rule
from anchorproofs.numbers.real import Real

MOST_PARTS = 30
MOST_SHAPE = 30


@dataclass(frozen=True)
class Proof:
    """`method` says how the verdict was reached, or why there is none. `values` is the counterexample."""

    status: Literal["proved", "refuted", "unknown"]
    method: str
    values: dict[str, str]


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
            trees.append(self.population)
        known = [name for name in free_variables(*trees) if name not in RANDOM]
        others = {name for tree in trees for name in free_names(tree)} - {*known, *RANDOM, *CONSTANTS}
        return (*known, *sorted(others))


def require_polynomial(population: Population) -> None:
    """Refuse a population whose CDF is not a piecewise polynomial of modest size."""
    parts = population.parts
    if len(parts.atoms) + len(parts.blocks) + len(parts.betas) > MOST_PARTS:
        raise Unsupported(f"the population is past the limit of {MOST_PARTS} atoms and bins")
    for shape in (shape for beta in parts.betas for shape in beta[:2]):
        if not shape.is_whole or shape.low > MOST_SHAPE:
            raise Unsupported(f"a Beta parameter must be a whole number up to {MOST_SHAPE}, not {shape}")
