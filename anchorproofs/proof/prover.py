"""`prove`: a statement for all its values, an exact counterexample, or no verdict.

This module loads neither Z3 nor SymPy. The work is done in a child process.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Literal

from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Unsupported
from anchorproofs.language.core.builtins import (
    NEVER_REDUCED,
    builtin_name,
    free_variables,
    under_the_population,
    uses_population,
)
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Form, Node, Round
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.reading.population_text import family_named, parse_population
from anchorproofs.numbers.real import Real
from anchorproofs.proof import child
from anchorproofs.proof.child import WORK
from anchorproofs.proof.reduction.problems import Problem, require_polynomial

# The seconds after which the last guard fires.
SECONDS = 20
_NOT_FOR_FAMILIES = ("O", "distortion", "density")


@dataclass(frozen=True)
class Proof:
    """The prover's answer: a status, the `method` that reached it or why none did, and a counterexample's `values`.

    If it `was_stopped`, the status is not down to the counted budget, and another machine might find a proof.
    If it `may_be_vacuous`, nothing yet shows that any case meets the assumptions.
    If it `seems_false`, Z3 found the statement false at `values`, and that could not be confirmed.
    """

    status: Literal["proved", "refuted", "unknown"]
    method: str
    values: dict[str, str] = field(default_factory=dict)
    was_stopped: bool = False
    may_be_vacuous: bool = False
    seems_false: bool = False


def prove(
    statement: Node,
    *,
    population: str | Population | Form = "any",
    assumptions: Sequence[Node] = (),
    values: Mapping[str, Real] = MappingProxyType({}),
    laws: Mapping[str, Population] = MappingProxyType({}),
    wholes: Sequence[str] = (),
    rule: Rule = RULE,
    must_be_defined: bool = False,
    work: float = WORK,
    seconds: float = SECONDS,
) -> Proof:
    """Decide a statement for every value of the variables that `values` leaves free.

    For a family, `proved` means every population in it, and a statement about G is never `refuted`. Cases in
    which a quantity is undefined are left out, unless the statement `must_be_defined`.

    >>> from anchorproofs.language.reading.parser import parse_statement
    >>> prove(parse_statement("step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x")).status
    'proved'
    """
    if isinstance(population, str):
        population = family_named(population) or parse_population(population)
    if not uses_population(statement, *assumptions):
        population = "any"
    problem = Problem(statement, population, tuple(assumptions), dict(values), rule, tuple(wholes), must_be_defined)
    problem = problem.without_laws(laws)
    try:
        _screen(problem)
        proof: Proof = child.call("anchorproofs.proof.validity", "settle", problem, work=work, seconds=seconds)
    except (Unsupported, child.Stopped) as error:
        return Proof("unknown", str(error), was_stopped=isinstance(error, child.Stopped))
    if proof.status != "refuted":
        return proof
    # A free law gets this far only under `under`, and is refuted only if nothing reads it. So any law will do.
    unread = [name for name in free_variables(statement, *assumptions) if name in LAWS and name not in laws]
    return replace(proof, values=proof.values | dict.fromkeys(unread, "uniform"))


def _screen(problem: Problem) -> None:
    """Refuse what plainly does not reduce to real arithmetic."""
    trees = (problem.tree, *problem.assumptions)
    if isinstance(problem.population, Population):
        require_polynomial(problem.population)
    is_family = isinstance(problem.population, str)
    scope = " for a whole family" if is_family else ""
    if set(free_variables(*trees)).intersection(LAWS):
        raise Unsupported("an arbitrary law does not reduce to real arithmetic")
    for name in (builtin_name(part) for tree in trees for part in walk(tree)):
        if name in NEVER_REDUCED:
            raise Unsupported(f"{name} does not reduce to real arithmetic{scope}")
    if not is_family:
        return
    for part in (part for tree in trees for part in under_the_population(tree)):
        name = builtin_name(part)
        # The moments of a rule may have a closed form for every population.
        if name in ("O", "X") and any(isinstance(lam, Round) and lam.op == "rule" for lam in part.children):
            continue
        if name in _NOT_FOR_FAMILIES:
            raise Unsupported(f"{name} does not reduce to real arithmetic{scope}")
        if name == "X":
            rounds = part.children[0]
            if not free_names(rounds) <= problem.values.keys() or (constant_value(rounds) or 0) > 1:
                raise Unsupported(f"more than one round does not reduce to real arithmetic{scope}")
