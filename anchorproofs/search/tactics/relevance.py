"""Whether a theorem or a fact can help with a goal, told without Z3.

A theorem is judged by the words that it has, and a fact by the side from which it bounds each of its quantities.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.rewriting import negated
from anchorproofs.language.core.tree import Arithmetic, Compare, Name, Node, Own, remembered
from anchorproofs.language.core.variables import LAWS, RANGES
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.proof.rules.linearity import NormalForm
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import source, split
from anchorproofs.search.tactics.matching import is_hard, is_quantity, quantities, quantities_in, smaller_first

Words = frozenset[str]
# A theorem with one of these words seldom helps with a goal that lacks it.
_SPECIAL = frozenset({"integral", "sum", "density", "quantile", "med", "max", "min", "step", "b", "TV", "P"})
OF_MANY_ROUNDS = frozenset({"O", "X", "W1", "TV", "d_mix", "t_mix", "t_mix_tv", "quantile"})
_ABOVE, _BELOW = 1, -1
Bound = tuple[Node, int]
"""The form of a quantity, and the side from which it is bounded."""


def words(trees: Iterable[Node]) -> Words:
    """What the trees speak of: their draws, their quantities, and what they do to a random variable."""
    return frozenset().union(*map(_words, trees))


@remembered
def _words(node: Node) -> Words:
    name = builtin_name(node)
    if node.children and all(isinstance(child, Own) and is_random(child) for child in node.children):
        name = None
    if isinstance(node, Own):
        own = {"lam_U"} if is_random(node) else set()
    elif source(node) in ("O", "X", *LAWS) or name == "distortion":
        own = {"outcome", *({"SC", "O"} if name == "distortion" else [name or "law"])}
    elif isinstance(node, Compare):
        own = {"P"} if is_random(node) else set()
    else:
        own = {"U" if name == "V" else name} if name and (is_quantity(node) or is_random(node)) else set()
    return words(node.children).union(own - {"E", "Var"})


def may_bear_on(theorem: Assertion, spoken: Words) -> bool:
    """Whether a theorem is worth matching to quantities with these words."""
    own = words(theorem.trees)
    subject = own & OF_MANY_ROUNDS or own
    return own & _SPECIAL <= spoken and not subject.isdisjoint(spoken)


class Bearing(NamedTuple):
    """The bounds that a fact `gives`. It says nothing unless other facts give one bound of each set that it `needs`."""

    gives: frozenset[Bound]
    needs: tuple[frozenset[Bound], ...]

    @property
    def wants(self) -> frozenset[Bound]:
        """The bounds that it could be put together with."""
        return frozenset((form, -side) for form, side in self.gives)


@lru_cache(maxsize=20_000)
def bearing(fact: Assertion) -> Bearing:
    sides: dict[Node, set[int]] = {}
    stated, entangled = smaller_first(fact.conclusion), {*quantities(fact)}
    with suppress(Unsupported):
        if isinstance(stated, Compare):
            gap = NormalForm(fact.setting).expanded(Arithmetic("-", stated.args))
            entangled = {*quantities(replace(fact, conclusion=Compare("==", (Name("x"), Name("x")))))}
            for factors, coefficient in gap.items():
                own = [factor for factor in factors if is_quantity(factor)]
                entangled.update(inner for factor in factors for inner in quantities_in(factor) if inner != factor)
                for quantity in own:
                    is_signed = stated.op[0] == "<" and all(_is_positive(f) for f in factors if f != quantity)
                    side = {_ABOVE if coefficient > 0 else _BELOW} if is_signed else {_ABOVE, _BELOW}
                    sides.setdefault(quantity, set()).update(side)
            in_products = {factor for factors in gap for factor in factors if sum(map(is_quantity, factors)) > 1}
            linear = [quantity for quantity in sides if quantity not in entangled | in_products and is_hard(quantity)]
            needs = tuple(frozenset((split(q)[0], -side) for side in sides[q]) for q in linear)
            return Bearing(_bounds(sides | {quantity: {_ABOVE, _BELOW} for quantity in entangled}), needs)
    return Bearing(_bounds({quantity: {_ABOVE, _BELOW} for quantity in entangled}), ())


def _bounds(sides: dict[Node, set[int]]) -> frozenset[Bound]:
    return frozenset((split(quantity)[0], side) for quantity, own in sides.items() for side in own)


def _is_positive(factor: Node) -> bool:
    """Whether a factor is taken not to be negative. If it is, a useful fact may be left out."""
    if isinstance(factor, Name) and not builtin_name(factor):
        return factor.name in RANGES
    return builtin_name(factor) not in ("b", "log", "integral", "sum", "floor", "ceil", "min", "max")


def denial(goal: Assertion) -> Assertion:
    """What Z3 is to contradict."""
    return replace(goal, conclusion=negated(goal.conclusion))


def connected(facts: Sequence[Theorem], goal: Assertion) -> list[Theorem]:
    """The facts, less those that a hard quantity meets by being large enough or small enough, as nothing stops it."""
    bearings = [bearing(fact.assertion) for fact in facts]
    given = Counter(bound for one in (bearing(denial(goal)), *bearings) for bound in one.gives)

    def is_held(own: Bearing) -> bool:
        return all(any(given[bound] > (bound in own.gives) for bound in either) for either in own.needs)

    kept = [fact for fact, own in zip(facts, bearings, strict=True) if is_held(own)]
    return kept if len(kept) == len(facts) else connected(kept, goal)
