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
    """One for each clause that `and` joins, or none if the rules cannot speak of the conjecture.

    A law that is fixed, and a population with variables, are read as any law and any population.
    """
    domain = conjecture.domain
    if not isinstance(conjecture.statement, Node) or domain.rule != RULE:
        return []
    with suppress(InputError):
        if any(
            value.exact is None for name, value in domain.fixed.numbers.items() if name not in domain.fixed.landmarks
        ):
            return []
        given = {**domain.fixed.numbers, **domain.fixed.landmarks}
        values = {name: parse_expression(str(value), is_grouped=domain.is_grouped) for name, value in given.items()}
        trees = (conjecture.statement, *domain.assumptions)
        statement, *assumptions = (_with_root_of_b(substitute(tree, values)) for tree in trees)
        return [Assertion.of(_setting(domain), assumptions, clause) for clause in conjuncts(statement)]
    return []


def proof_from(conjecture: Conjecture, theorems: Sequence[Theorem]) -> Proof:
    """`proved`, if the theorems are the conjecture's goals and rest on no hypothesis. Anything else is a crash."""
    closed = [one.assertion for one in theorems if isinstance(one, Theorem) and not one.hypotheses]
    if not closed or closed != goals(conjecture):
        raise AssertionError(f"the theorems that were offered do not prove {conjecture.text}")
    return Proof("proved", BY_THE_RULES, may_be_vacuous=True)


def _with_root_of_b(node: Node) -> Node:
    """Where everyone is given one strength, θ is the root of b, which is what `theta` means to the rules."""
    if isinstance(node, Own) and node.op == "theta" and node.args:
        return Name("theta")
    return map_children(node, _with_root_of_b)


def _setting(domain: Domain) -> Setting:
    """It speaks of the bliss points alone, as every assertion does."""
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
    families = {source, *["continuous"] * (source not in WITH_ATOMS), *["symmetric"] * (source in SYMMETRIC)}
    return Setting(frozenset(families - {"any", *GROUPED}), None, wholes)
