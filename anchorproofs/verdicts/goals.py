"""What the rules must prove for a conjecture to be `proved`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Name, Node, Own
from anchorproofs.language.core.variables import COUNTS, GROUPED, SYMMETRIC, WITH_ATOMS
from anchorproofs.language.core.walks import conjuncts, map_children
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import population_tree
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

    The rules are about the median of any number of people, so under any other update rule there is no goal.
    A law that is fixed is read as any law. A population with variables is read as any, unless it has strengths.
    """
    with suppress(InputError):
        return _goals(conjecture)
    return []


def obstacle(conjecture: Conjecture) -> str | None:
    """Why the rules cannot speak of the conjecture, if they cannot."""
    try:
        _goals(conjecture)
    except InputError as error:
        return str(error)
    return None


def _goals(conjecture: Conjecture) -> list[Assertion]:
    domain = conjecture.domain
    if not isinstance(conjecture.statement, Node):
        raise Unsupported("the rules read only a statement that is text")
    if not domain.rule.is_median or conjecture.is_about_a_tree:
        raise Unsupported("the rules speak only of a median on the line")
    for name, value in domain.fixed.numbers.items():
        if value.exact is None and name not in domain.fixed.landmarks:
            raise Unsupported(f"the value of {name} is only enclosed")
    given = {**domain.fixed.numbers, **domain.fixed.landmarks}
    values = {name: parse_expression(str(value), is_grouped=domain.is_grouped) for name, value in given.items()}
    trees = (conjecture.statement, *domain.assumptions)
    statement, *assumptions = (_with_one_theta(substitute(tree, values)) for tree in trees)
    return [Assertion.of(_setting(domain, values), assumptions, clause) for clause in conjuncts(statement)]


def proof_from(conjecture: Conjecture, theorems: Sequence[Theorem]) -> Proof:
    """`proved`, if the theorems are the conjecture's goals and rest on no hypothesis. Anything else is a crash."""
    closed = [theorem.assertion for theorem in theorems if isinstance(theorem, Theorem) and not theorem.hypotheses]
    if not closed or closed != goals(conjecture):
        raise AssertionError(f"the theorems that were offered do not prove {conjecture.text}")
    return Proof("proved", BY_THE_RULES, may_be_vacuous=True)


def _with_one_theta(node: Node) -> Node:
    """The tree with the plain `theta` for each fixed point at which everyone is given one strength: all are one."""
    if isinstance(node, Own) and node.op == "theta" and node.args:
        return Name("theta")
    return map_children(node, _with_one_theta)


def _setting(domain: Domain, values: Mapping[str, Node]) -> Setting:
    """What the rules may assume of the domain, in which some variables have these `values`."""
    source, wide = domain.source, Setting(wholes=frozenset([*COUNTS, *domain.wholes]))
    if not domain.has_population:
        return wide
    wide = replace(wide, people=domain.rule.people, strengths="mixed" if domain.is_grouped else wide.strengths)
    if isinstance(source, Node):
        form = substitute(source, values)
        with suppress(InputError):
            # The text must mean this very population. Once all its variables have values, it is read as a plain one.
            narrow = replace(wide, population=to_text(form))
            if domain.is_grouped and Expander().form(population_tree(to_text(form))) == form:
                return narrow
        return wide
    if isinstance(source, Population):
        bliss = source.marginal if isinstance(source, Grouped) else source
        shapes = frozenset(name for name in ("discrete", "continuous", *SYMMETRIC) if belongs(bliss, name))
        wide = replace(
            wide, families=shapes, strengths="independent" if belongs(source, "independent") else wide.strengths
        )
        with suppress(InputError):
            require_polynomial(source)
            return replace(wide, population=source.text)
        # A family keeps what is granted of this population from passing, by a change of population, to another.
        return replace(wide, families=shapes or frozenset(["any"]))
    if source in GROUPED:
        return replace(wide, strengths=source)
    families = {source}
    if source not in WITH_ATOMS:
        families.add("continuous")
    if source in SYMMETRIC:
        families.add("symmetric")
    return replace(wide, families=frozenset(families - {"any"}))
