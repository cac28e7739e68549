"""What a name means at one place of a text, and what every part of the expansion shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import is_random, uses_population
from anchorproofs.language.core.rounds import OUTCOME
from anchorproofs.language.core.tree import Node, Round, Slot
from anchorproofs.language.core.written import Definition
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced


@dataclass(frozen=True)
class Scope:
    """The values of parameters and bound variables. Text in place of a value says why it cannot stand here.

    `inside` are the definitions that are being written out, and `at` is where the outermost was used.
    In a schedule or a rule, `slot` is the name of its time or its outcome, with that slot. In a rule that `has_people`,
    U, V, U1 and so on are slots too. Definitions that are used there read the same slots.
    `bound` are the names to which a sum, an integral or a user's function around this place gives another value.
    """

    values: Mapping[str, Node | str] = field(default_factory=dict)
    inside: tuple[Definition, ...] = ()
    at: int | None = None
    depth: int = 0
    slot: tuple[str, Slot] | None = None
    has_people: bool = False
    bound: frozenset[str] = frozenset()

    @property
    def is_in_a_rule(self) -> bool:
        return self.slot is not None and self.slot[1] == OUTCOME

    def in_a_bracket(self) -> "Scope":
        """The scope with no random value for a small letter: a bracket would average over it, and so capture it."""
        why = "stands for a number inside a bracket, and is given a random variable. To pass one, use a capital"
        return self._without({name for name in self.values if name[0].islower()}, is_random, why)

    def for_a_law(self) -> "Scope":
        """The scope of what is read only for its law. There U is a draw from the population, even in a rule."""
        return replace(self.in_a_bracket(), has_people=False)

    def under_another_law(self) -> "Scope":
        return self._without(self.values, uses_population, "would be read under another population than its own")

    def _without(self, names: Collection[str], is_unfit: Callable[[Node], bool], why: str) -> "Scope":
        values = dict(self.values)
        for name in names:
            value = values[name]
            if isinstance(value, Node) and is_unfit(value):
                values[name] = f"the parameter {name} {why}"
        return replace(self, values=values)


class Reading(ABC):
    """The state of one expansion, given the user's own `definitions` and `variables`.

    If the population `is_grouped`, a strength that is left out is each person's own. With a `default` round, it is
    that schedule or that rule. If it `is_on_a_tree`, points are told from numbers.
    """

    def __init__(
        self,
        definitions: Sequence[Definition] = (),
        variables: Collection[str] = (),
        is_grouped: bool = False,
        default: Round | None = None,
        is_on_a_tree: bool = False,
    ) -> None:
        self._is_on_a_tree = self._has_met_a_tree = is_on_a_tree
        self._default = default
        self._definitions, self._variables, self._is_grouped = definitions, variables, is_grouped
        # Those of the user's definitions that were needed.
        self.used: set[Definition] = set()
        # The user's definitions that keep a variable which has another meaning where they are used, with that variable.
        self.shadowed: dict[str, str] = {}
        # The names of people's own strengths, such as lam_U, that were read as the one strength lam.
        self.read_as_lam: set[str] = set()
        self._heads = [definition.use for definition in definitions]
        self._defined = {head.name for head in self._heads}
        self._suggested = [to_text(definition.head).partition("(")[0] for definition in definitions]
        below = (pair for head in self._heads for pair in zip(head.subscripts, head.subscript_parameters, strict=True))
        self._labels = {subscript for subscript, parameter in below if not parameter}
        self._serials, self._steps = count(), 0

    def _spend(self, steps: int, node: Node, scope: Scope) -> None:
        self._steps += steps
        if self._steps > limits.EXPANDED or (scope.inside and scope.depth > limits.DEPTH):
            limit = f"{limits.EXPANDED:,} operations, or {limits.DEPTH} deep"
            raise Misplaced(f"once it is written out, this is past the limit of {limit}", node.at)

    def _is_free(self, name: str, scope: Scope) -> bool:
        """Whether the user has given the name no meaning."""
        return not (name in self._variables or name in scope.values or name in self._defined)

    @abstractmethod
    def _expand(self, node: Node, scope: Scope) -> Node:
        """What was written, in the core."""
