"""The rules on who is drawn: the two people of a round, and people with other bliss points."""

from dataclasses import replace

from anchorproofs.language.core.builtins import BUILTINS, builtin_name
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import OWN_STRENGTHS, Bracket, Call, Compare, Node, Own
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.notation import with_own_strengths
from anchorproofs.proof.rules.assertions import UNIT, Assertion, Setting, reads_own, require
from anchorproofs.proof.rules.randomness import (
    LAM_U,
    LAM_V,
    U,
    V,
    is_bounded,
    pointwise_parts,
    replaced,
    source,
    sources,
    surely_in_unit_interval,
)
from anchorproofs.proof.rules.theorem import Theorem, inference, made


@inference
def first_round(setting: Setting, mean: Node) -> Theorem:
    """A mean over one round of two people is the same with step(x, U, V) for each X(1, x), by the update rule.

    All chains in a bracket share their participants. U and V can play that part if the bracket has no other for them.
    """
    require(setting.people == 2, "a step is a round of two people")
    require(isinstance(mean, Bracket), "a round is written out in a mean")
    steps: dict[Node, Node] = {}
    for chain in (part for part in pointwise_parts(*mean.children) if source(part) == "X"):
        rounds, start, lam = chain.children
        require(rounds == UNIT and "X" not in sources(start), "each chain must have one round")
        own = with_own_strengths(Call("step", (start, U, V)), is_grouped=True) if lam == OWN_STRENGTHS else None
        steps[chain] = own or Call("step", (start, U, V, lam))
    require(sources(*mean.children).isdisjoint({"U", "V"}), "U and V must not be drawn already")
    written = mean.with_children(tuple(replaced(body, steps) for body in mean.children))
    return made(Assertion(setting, (), Compare("==", (mean, written))), "the update rule")


@inference
def other_bliss_points(theorem: Theorem, bliss: Node) -> Theorem:
    """A theorem about every population, for the one in which each person keeps their strength and is at `bliss`.

    That is a function of one person, such as stance(U, x). If it lies in [0, 1], its law is a population too, and two
    independent people give two independent draws from it. The theorem must read its population only through draws.
    The strengths must be free to depend on the bliss points, as a new one may be a function of its person's strength.
    """
    general = theorem.assertion
    is_general = not (general.setting.families or general.setting.population)
    require(is_general and general.setting.strengths != "independent", "the theorem must hold for every population")
    require(not any(_needs_the_law(part) for tree in general.trees for part in walk(tree)), "it may read only draws")
    require(sources(bliss) <= {"U"} and is_bounded(bliss), "the new bliss point must be a function of one person")
    draws = {"U": bliss, "V": replaced(bliss, {U: V, LAM_U: LAM_V})}
    *assumptions, conclusion = (substitute(tree, draws) for tree in general.trees)
    setting = replace(general.setting, strengths="mixed") if reads_own(bliss) else general.setting
    special = Assertion(setting, (*surely_in_unit_interval(bliss), *assumptions), conclusion)
    return made(special, "a change of population", theorem)


def _needs_the_law(node: Node) -> bool:
    """Whether the node depends on the law of the bliss points in another way than as U or V."""
    name = node.op if isinstance(node, Own) else builtin_name(node)
    return name in BUILTINS and BUILTINS[name].reads_population and node not in (U, V)
