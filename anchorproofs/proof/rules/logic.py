"""The rules of logic: hypotheses, instances, algebra and induction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import arguments, builtin_name, is_random
from anchorproofs.language.core.rewriting import negated
from anchorproofs.language.core.tree import Bracket, Compare, Logic, Name, Node
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import walk
from anchorproofs.proof import child
from anchorproofs.proof.child import WORK
from anchorproofs.proof.prover import SECONDS
from anchorproofs.proof.rules.assertions import NOUGHT, Assertion, Setting, reads_own, require
from anchorproofs.proof.rules.linearity import normalised
from anchorproofs.proof.rules.randomness import in_unit_interval, pointwise_parts, require_independent, sources
from anchorproofs.proof.rules.theorem import Hypothesis as Hypothesis
from anchorproofs.proof.rules.theorem import Theorem as Theorem
from anchorproofs.proof.rules.theorem import inference, made

_SOLVER = "anchorproofs.proof.rules.contradiction"


@inference
def suppose(assertion: Assertion, count: str | None = None) -> Theorem:
    """The assertion, as its own hypothesis. `discharge` removes that, or `induction` if there is a `count`."""
    require(count is None or count in assertion.setting.wholes, "an induction runs over a whole number")
    return made(assertion, "hypothesis", hypotheses=frozenset([Hypothesis(assertion, count)]))


@inference
def discharge(theorem: Theorem, proof: Theorem) -> Theorem:
    """The theorem, without the hypothesis that has now been proved."""
    require(not proof.held, "a hypothesis must be proved for all values")
    hypotheses = theorem.hypotheses - {Hypothesis(proof.assertion)} | proof.hypotheses
    return made(theorem.assertion, "discharge", theorem, proof, hypotheses=hypotheses)


@inference
def induction(goal: Assertion, count: str, start: Theorem, step: Theorem) -> Theorem:
    """From the goal at 0, and at `count` + 1 given the goal at `count`, to the goal."""
    require(count in goal.setting.wholes, "an induction runs over a whole number")
    require(start.assertion == goal.at({count: NOUGHT}), "the first premise must be the goal at 0")
    require(step.assertion == goal.at_next(count), "the second must be its next case")
    hypotheses = start.hypotheses | step.hypotheses - {Hypothesis(goal, count)}
    # The hypothesis is granted for all values of the other variables, so both premises must hold for them all.
    held = {hypothesis.count for hypothesis in hypotheses}
    require(held.isdisjoint({count, *goal.variables}), "no other induction may hold a variable of the goal")
    return made(goal, f"induction on {count}", start, step, hypotheses=hypotheses)


@inference
def instance(theorem: Theorem, values: Mapping[str, Node], setting: Setting) -> Theorem:
    """The theorem at these values, for the chains of a narrower setting. A law's value is a random variable."""
    general = theorem.assertion
    values = {name: value for name, value in values.items() if value != Name(name)}
    laws = {name: value for name, value in values.items() if name in LAWS}
    require(general.covers(setting), "the theorem must cover the chains")
    require(general.setting.parameters.isdisjoint(values), "a variable of the population keeps its value")
    require(theorem.held.isdisjoint(values), "the hypothesis of an induction holds at one value")
    require(values.keys() <= general.variables, "only a variable can be given a value")
    require(not any(is_random(values[name]) for name in values.keys() - laws), "a number cannot be random")
    wholes = [values.get(name, Name(name)) for name in sorted(general.setting.wholes & general.variables)]
    require(all(map(setting.is_integer, wholes)), "a whole number must stay whole")
    limits: list[Node] = [Compare(">=", (whole, NOUGHT)) for whole in wholes if not isinstance(whole, Name)]
    limits += [limit for law in laws.values() for limit in in_unit_interval(law)]
    if laws:
        _require_independent_laws(general, laws)
    special = replace(general, setting=setting).at(values)
    return made(replace(special, assumptions=(*limits, *special.assumptions)), "instance", theorem)


def _require_independent_laws(general: Assertion, laws: Mapping[str, Node]) -> None:
    """Where a law is read, what replaces it must be independent of the other draws there, as the law itself is."""
    for node in (node for tree in general.trees for node in walk(tree) if builtin_name(node)):
        read = [operand for place, operand in arguments(node) if place.takes in ("law", "event")]
        # A bracket reads its operands together. A distance reads the law of each by itself.
        for bodies in [read] if isinstance(node, Bracket) else [[operand] for operand in read]:
            require_independent(bodies, laws, general.setting)
            entering = [sources(law) for name, law in laws.items() if Name(name) in pointwise_parts(*bodies)]
            require(not any(a & b for a, b in combinations(entering, 2)), "two laws in one bracket are independent")


@inference
def algebra(goal: Assertion, facts: Sequence[Theorem] = (), integrates: bool = True, work: float = WORK) -> Theorem:
    """The goal, if Z3 finds that its denial contradicts the facts. Each fact is read at the goal's own variables."""
    require(all(fact.assertion.setting == goal.setting for fact in facts), "the facts must have the goal's setting")
    require(entails(tuple(fact.assertion for fact in facts), goal, integrates, work)[0], "Z3 found no proof")
    return made(goal, "algebra", *facts)


@lru_cache(maxsize=20_000)
def entails(facts: tuple[Assertion, ...], goal: Assertion, integrates: bool, work: float) -> tuple[bool, float]:
    """Whether the facts are shown to give the goal, and the work that it took."""
    rest = [negated(goal.conclusion), *(added_by(fact, goal) for fact in facts)]
    try:
        trees = [[normalised(tree, goal.setting) for tree in group] for group in (goal.assumptions, rest)]
        question = (goal.setting, *trees, integrates)
        is_shown, left = child.call(_SOLVER, "contradict", *question, work=work, seconds=SECONDS)
        if integrates and not (is_shown or facts or goal.setting.population) and reads_own(goal.conclusion):
            is_shown, left = child.call(_SOLVER, "holds_pair_by_pair", goal, work=left, seconds=SECONDS)
    except Unsupported:
        return False, work
    return is_shown, work - left


def added_by(fact: Assertion, goal: Assertion) -> Node:
    """What a fact adds to the goal's assumptions: its conclusion holds, or one of its other assumptions fails."""
    unless = [negated(assumed) for assumed in fact.assumptions if assumed not in goal.assumptions]
    return Logic("or", (*unless, fact.conclusion))
