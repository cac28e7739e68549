"""`derive`: the closed form of an expression, integrated from the update rule."""

from __future__ import annotations

import pickle
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import Rule
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import speaks_of_a_tree, uses_population
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Name, Round
from anchorproofs.language.core.variables import COUNTS, LAWS, VARIABLES
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.core.written import apart, joined
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Definitions, as_texts
from anchorproofs.language.reading.messages import pointing, suggestion
from anchorproofs.language.reading.parser import Lemma, Sequent
from anchorproofs.language.reading.population_text import (
    family_named,
    given_number,
    has_groups,
    has_variables,
    is_a_tree,
    parse_population,
)
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.variants import variant_of
from anchorproofs.manuscripts.preamble import PreambleLike, written_out
from anchorproofs.numbers.real import Real
from anchorproofs.proof import child
from anchorproofs.proof.reduction.problems import Problem, require_polynomial

# The budget of counted work, and the seconds after which the last guard fires.
WORK, SECONDS = 150_000_000, 120
# In a population these letters are symbols with no `for`.
_OWN_SYMBOL = re.compile(r"[acdhkpqsw][0-9]?")
# This word is read as theta would be, which carries the rule, and then the problem's tree is that rule.
_CONTRACTION = re.compile(r"^\s*contraction(?=\s*$|\s+(for|where)\s(?!.*contraction))")
_IN_FORMULAS = ("g", "m", "r")
_HINT = "`anchorproofs eval` encloses its value for one population and given values"


@dataclass(frozen=True)
class Derivation:
    """A closed form. `expression` is text that SymPy can read, and `sympy` the object itself.

    Bounds are the pair (lower, upper), and `parts` then names each recursion, solution and limit.
    """

    expression: str
    latex: str
    parts: Mapping[str, Derivation] = field(hash=False)
    _pickled: bytes = field(repr=False, compare=False)

    @cached_property
    def sympy(self) -> Any:
        """The SymPy expression, unpacked on first use so that printing a formula does not wait for SymPy to load."""
        return pickle.loads(self._pickled)

    def __str__(self) -> str:
        return "\n".join(f"{name}: {part}" for name, part in self.parts.items()) or self.expression

    def __repr__(self) -> str:
        return f"Derivation({self.expression!r})"

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex}$"

    def to_json(self) -> dict[str, Any]:
        parts = {"parts": {name: part.to_json() for name, part in self.parts.items()}} if self.parts else {}
        return {"expression": self.expression, "latex": self.latex, **parts}


def derive(
    expression: str,
    *,
    population: str | None = None,
    values: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    bounds: bool = False,
    slope: str | None = None,
    define: Definitions = (),
    people: int = 2,
    preamble: PreambleLike | None = None,
    schedule: str | None = None,
    rule: str | None = None,
) -> Derivation:
    """The closed form of an expression, wherever it is defined and the assumptions hold.

    With no `population`, or with a family, G stays unknown. `bounds` solves the recursions that bound a
    second moment, and `slope` names a variable to differentiate by. `people` is how many are drawn in a round.
    `schedule` is a strength that changes with t, and `rule` the next outcome from x. With a rule, the expression
    `contraction` has two `parts`: the `factor` by which a round shrinks distances, and when it `contracts`.
    `preamble` is a LaTeX file whose macros the texts use.
    Raises `Unsupported` where there is no closed form, and `InputError` for bad input.

    >>> print(derive("distortion", population="uniform", values={"lam": "0"}))
    -2 + pi
    """
    return derivation_of(
        read_problem(expression, population, values, assume, define, people, preamble, schedule, rule)[1], bounds, slope
    )


def derivation_of(problem: Problem, bounds: bool, slope: str | None) -> Derivation:
    """The closed form for a problem that `read_problem` has read."""
    if isinstance(problem.tree, Round) and (bounds or slope):
        raise InputError("the contraction of a rule has no bounds and no slope: ask for it alone")
    if slope is not None:
        slope = _slope_variable(problem, slope, bounds)
    try:
        if isinstance(problem.population, Population):
            if uses_population(problem.tree, *problem.assumptions):
                require_polynomial(problem.population)
            else:
                problem = replace(problem, population="any")
        task = ("anchorproofs.symbolic.closed_forms", "closed_form", problem, bounds, slope)
        derivation: Derivation = child.call(*task, work=WORK, seconds=SECONDS)
    except (Unsupported, child.Stopped) as error:
        people = problem.rule.people
        subject = "" if people == 2 else f" for {to_text(problem.tree)} with {people} people"
        raise Unsupported(f"no closed form was found{subject}: {error}. {_HINT}") from None
    return derivation


def read_problem(
    expression: str,
    population: str | None = None,
    values: Mapping[str, str] | None = None,
    assume: Sequence[str] = (),
    define: Definitions = (),
    people: int = 2,
    preamble: PreambleLike | None = None,
    schedule: str | None = None,
    rule: str | None = None,
) -> tuple[Sequent, Problem]:
    """The expression as it was read, and the problem of deriving it."""
    text = "any" if population is None else population
    if not isinstance(text, str):
        raise InputError(f"expected text, not {text!r}")
    form = text if not family_named(text) and has_variables(text) else None
    with pointing(text):
        symbols = [name for name in free_names(parse_tree(form)) if _OWN_SYMBOL.fullmatch(name)] if form else []
    given = {ALIASES.get(name, name): value for name, value in (values or {}).items()}
    is_contraction = bool(rule and _CONTRACTION.match(str(expression))) and "contraction" not in str((given, define))
    lemma = Lemma(
        written_out(_CONTRACTION.sub("theta", expression) if is_contraction else expression, preamble),
        assume=written_out(assume, preamble),
        define=written_out(as_texts(define), preamble),
        population=form,
        given=[*given, *sorted(symbols)],
        is_grouped=has_groups(text),
        variant=variant_of(schedule, rule, people, partial(written_out, preamble=preamble)),
        is_on_a_tree=is_a_tree(text),
    )
    sequent, own = lemma.expression(), lemma.declared.own
    if is_a_tree(text) or speaks_of_a_tree(sequent.tree, *sequent.assumptions):
        raise Unsupported("derive has not been carried over to trees: `eval` encloses a quantity of one tree")
    if taken := [name for name in own if name in _IN_FORMULAS and name not in given]:
        raise InputError(f"{taken[0]} cannot be a symbol here, since formulas use it: take p, q, w, a or c")
    laws = {name: parse_population(str(given.pop(name))) for name in LAWS if name in given}
    source = lemma.form or family_named(text) or parse_population(text)
    problem = Problem(
        sequent.tree, source, sequent.assumptions, _values(given, own), Rule(people), lemma.declared.wholes
    )
    if is_contraction:
        problem, word = replace(problem, tree=sequent.tree.children[0]), Name("contraction")
        sequent = replace(sequent, written=joined(word, *apart(sequent.written)[1:]), tree=word)
    return sequent, problem.without_laws(laws)


def _values(values: Mapping[str, str], own: tuple[str, ...]) -> dict[str, Real]:
    known = (*VARIABLES, *own)
    numbers = {}
    for name, text in values.items():
        if name not in known:
            hint = suggestion(name, known) or f"; the variables are {', '.join(known)}"
            raise InputError(f"unknown variable {name}{hint}")
        numbers[name] = given_number(text)
        if name in COUNTS and numbers[name].low > limits.ROUNDS:
            raise InputError(f"{name} is past the limit of {limits.ROUNDS:,}")
    return numbers


def _slope_variable(problem: Problem, written: str, bounds: bool) -> str:
    name = ALIASES.get(written, written)
    if bounds:
        raise InputError("bounds have no slope: ask for one or the other")
    if name not in problem.variables or name in problem.values or name in problem.counts:
        raise InputError(f"a slope is taken in a real variable that the expression leaves free, not in {written}")
    return name
