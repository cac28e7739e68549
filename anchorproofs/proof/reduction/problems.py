"""What a proof or a derivation is about, in a form that travels to the solver's process."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import builtin_name, free_variables, uses_population
from anchorproofs.language.core.tree import Form, Name, Node
from anchorproofs.language.core.variables import COUNTS, LAWS
from anchorproofs.language.core.walks import map_children
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.population_text import population_tree
from anchorproofs.numbers.real import Real

MOST_PARTS = 30
MOST_SHAPE = 30


@dataclass(frozen=True)
class Problem:
    """A statement or an expression, with what is given about it.

    `population` is a family's name, a population, or one with variables. `wholes` are the user's own variables in N.
    If the statement `must_be_defined`, a case that meets the assumptions and gives it no value counts against it.
    """

    tree: Node
    population: str | Population | Form
    assumptions: tuple[Node, ...]
    values: Mapping[str, Real]
    rule: Rule = RULE
    wholes: tuple[str, ...] = ()
    must_be_defined: bool = False

    @property
    def variables(self) -> tuple[str, ...]:
        forms = [self.population] if isinstance(self.population, Form) else []
        return tuple(name for name in free_variables(self.tree, *self.assumptions, *forms) if name not in LAWS)

    @property
    def counts(self) -> tuple[str, ...]:
        return (*COUNTS, *self.wholes)

    def without_laws(self, fixed: Mapping[str, Population]) -> "Problem":
        """The problem with the `fixed` laws written out. A free law that is the only one read is any population."""

        def rewritten(node: Node, free: Node | None) -> Node:
            if builtin_name(node) != "under":
                return map_children(node, lambda child: rewritten(child, free))
            law, body = node.children
            if isinstance(law, Name) and law.name in fixed and len(fixed[law.name].text) < limits.STATEMENT_LENGTH:
                law = Expander().form(population_tree(fixed[law.name].text))
            # Inside another `under`, the population is that one's, so there the free law has to stay.
            return rewritten(body, free) if law == free else node.with_children((law, rewritten(body, None)))

        trees = (self.tree, *self.assumptions)
        laws = [name for name in free_variables(*trees) if name in LAWS and name not in fixed]
        free = Name(laws[0]) if len(laws) == 1 and not uses_population(*trees) else None
        tree, *assumptions = (rewritten(tree, free) for tree in trees)
        return replace(self, tree=tree, assumptions=tuple(assumptions), population="any" if free else self.population)


def require_polynomial(population: Population) -> None:
    """Refuse a population whose CDF is not a piecewise polynomial of modest size."""
    parts = population.parts
    groups = population.groups if isinstance(population, Grouped) else ()
    weights = [weight for _, weight in parts.atoms] + [weight for _, _, weight in (*parts.blocks, *parts.betas)]
    if len(weights) > MOST_PARTS:
        raise Unsupported(f"the population is past the limit of {MOST_PARTS} atoms and bins")
    for group in groups:
        require_polynomial(group.bliss)
        weights.append(group.weight)
    if any(weight.exact is None for weight in weights):
        raise Unsupported("the weights have too many square roots between them to be held exactly")
    for shape in (shape for beta in parts.betas for shape in beta[:2]):
        if not shape.is_whole or shape.low > MOST_SHAPE:
            raise Unsupported(f"a Beta parameter must be a whole number up to {MOST_SHAPE}, not {shape}")
