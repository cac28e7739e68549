"""What the rules must prove for a conjecture to be `proved`."""

from collections.abc import Sequence
from contextlib import suppress

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.update import RULE
from anchorproofs.errors import InputError
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Name, Node, Own
from anchorproofs.language.core.variables import COUNTS, GROUPED, SYMMETRIC, WITH_ATOMS
from anchorproofs.language.core.walks import conjuncts, map_children
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.proof.prover import Proof
from anchorproofs.proof.reduction.problems import require_polynomial
from anchorproofs.proof.rules.assertions import Assertion, Setting
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.families import belongs

BY_THE_RULES = "the rules of proof"


def goals(conjecture: Conjecture) -> list[Assertion]:
    """The assertions to prove: one for each clause that `and` joins, or none if the rules cannot speak of them.

    The rules are about the paper's two people, so under any other update rule there is no goal.
    A law that is fixed, and a population with variables, are read as any law and any population.
    """
    domain = conjecture.domain
    if not isinstance(conjecture.statement, Node) or domain.rule != RULE:
        return []
    if any(value.exact is None for name, value in domain.fixed.numbers.items() if name not in domain.fixed.landmarks):
        return []
    with suppress(InputError):
        given = {**domain.fixed.numbers, **domain.fixed.landmarks}
        values = {name: parse_expression(str(value), is_grouped=domain.is_grouped) for name, value in given.items()}
        trees = (conjecture.statement, *domain.assumptions)
        statement, *assumptions = (_with_root_of_b(substitute(tree, values)) for tree in trees)
        return [Assertion.of(_setting(domain), assumptions, clause) for clause in conjuncts(statement)]
    return []


def proof_from(conjecture: Conjecture, theorems: Sequence[Theorem]) -> Proof:
    """`proved`, if the theorems are the conjecture's goals and rest on no hypothesis. Anything else is a crash."""
    closed = [theorem.assertion for theorem in theorems if isinstance(theorem, Theorem) and not theorem.hypotheses]
    if not closed or closed != goals(conjecture):
        raise AssertionError(f"the theorems that were offered do not prove {conjecture.text}")
    return Proof("proved", BY_THE_RULES, may_be_vacuous=True)


def _with_root_of_b(node: Node) -> Node:
    """The tree with `theta`, the root of b, for each fixed point at which everyone is given one strength."""
    if isinstance(node, Own) and node.op == "theta" and node.args:
        return Name("theta")
    return map_children(node, _with_root_of_b)


def _setting(domain: Domain) -> Setting:
    """What the rules may assume of the domain. It is about the bliss points alone, as every assertion is."""
    source, wholes = domain.source, frozenset([*COUNTS, *domain.wholes])
    if not domain.has_population or isinstance(source, Node):
        return Setting(wholes=wholes)
    if isinstance(source, Population):
        bliss = source.marginal if isinstance(source, Grouped) else source
        families = {name for name in ("discrete", "continuous", *SYMMETRIC) if belongs(bliss, name)}
        with suppress(InputError):
            require_polynomial(bliss)
            return Setting(frozenset(families), bliss.text, wholes)
        return Setting(frozenset(families), None, wholes)
    families = {source}
    if source not in WITH_ATOMS:
        families.add("continuous")
    if source in SYMMETRIC:
        families.add("symmetric")
    return Setting(frozenset(families - {"any", *GROUPED}), None, wholes)
