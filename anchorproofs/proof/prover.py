"""`prove`: a statement for all its values, an exact counterexample, or no verdict.

This module loads neither Z3 nor SymPy. The work is done in a child process, under a hard time limit.
"""

from collections.abc import Mapping, Sequence
from types import MappingProxyType

from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.builtins import FAMILIES, LAWS, uses_population
from anchorproofs.language.limits import constant_value
from anchorproofs.language.population_text import parse_population
from anchorproofs.language.tree import Call, Name, Node, free_names, walk
from anchorproofs.model.populations import Population
from anchorproofs.model.update import RULE, Rule
from anchorproofs.numbers.real import Real
from anchorproofs.symbolic import child
from anchorproofs.symbolic.problems import Problem, Proof, require_polynomial

__all__ = ["Proof", "prove"]

_NEVER = ("W1", "TV", "quantile", "d_mix", "t_mix", "t_mix_tv", *LAWS)
_NOT_FOR_FAMILIES = ("O", "distortion", "density")


def prove(
    statement: Node,
    *,
    population: str = "any",
    assumptions: Sequence[Node] = (),
    values: Mapping[str, Real] = MappingProxyType({}),
    rule: Rule = RULE,
    seconds: float = 10,
) -> Proof:
    """Decide a statement for every value of the variables that `values` leaves free.

    For a family, `proved` means every population in it, and a statement about G is never `refuted`. Cases in
    which a quantity is undefined are left out. `seconds` does not count the start of the child process.

    >>> from anchorproofs.language.parser import parse_statement
    >>> prove(parse_statement("step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x")).status
    'proved'
    """
    if not seconds > 0:
        raise InputError(f"seconds must be a positive number, not {seconds!r}")
    trees = (statement, *assumptions)
    given: str | Population = population if population in FAMILIES else parse_population(population)
    if not uses_population(*trees):
        given = "any"
    try:
        _screen(trees, given, values)
        problem = Problem(statement, given, tuple(assumptions), dict(values), rule)
        proof: Proof = child.call("anchorproofs.proof.validity", "settle", problem, seconds=seconds)
    except (Unsupported, child.Stopped) as error:
        return Proof("unknown", str(error), {})
    return proof


def _screen(trees: Sequence[Node], population: str | Population, values: Mapping[str, Real]) -> None:
    """Refuse what plainly does not reduce to real arithmetic."""
    is_family = isinstance(population, str)
    if not isinstance(population, str):
        require_polynomial(population)
    for part in (part for tree in trees for part in walk(tree)):
        head = part.name if isinstance(part, Name) else part.op if isinstance(part, Call) else ""
        if head in _NEVER:
            raise Unsupported(f"{head} does not reduce to real arithmetic")
        if is_family and head in _NOT_FOR_FAMILIES:
            raise Unsupported(f"{head} does not reduce to real arithmetic for a whole family")
        if is_family and head == "X":
            rounds = part.children[0]
            if not free_names(rounds) <= values.keys() or (constant_value(rounds) or 0) > 1:
                raise Unsupported("more than one round does not reduce to real arithmetic for a whole family")
