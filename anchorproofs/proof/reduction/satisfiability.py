"""Z3, asked whether sign conditions on polynomials can hold together.

Z3 never sees a division, so its total x/0 cannot enter a proof. Its effort is counted in its own
resource units and not in seconds, so an answer does not depend on the load of the machine.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import prod
from typing import Any, NamedTuple

import z3
from flint import fmpq_poly

from anchorproofs.numbers.algebraic import exact_real_roots
from anchorproofs.numbers.real import SIGNS, Real, rational
from anchorproofs.proof.child import BUDGET
from anchorproofs.proof.reduction.terms import ONE, Term, factored, kept

# Cylindrical decomposition is complete but can drown in many symbols, where linearisation often succeeds.
# Its luck turns on the order of the symbols, so three orders get a short try each. A long try may stall between two
# counted steps, and a step of linearisation can take a hundred times as long as one of decomposition.
_Attempt = tuple[str, dict[str, int], int]
_SHORT_ATTEMPTS: tuple[_Attempt, ...] = (
    ("qfnra-nlsat", {}, 100_000),
    ("qfnra-nlsat", {"reorder": False}, 100_000),
    ("qfnra-nlsat", {"variable_ordering_strategy": 3}, 100_000),
    ("smt", {}, 150_000),
)
_LONG_ATTEMPTS: tuple[_Attempt, ...] = (("qfnra-nlsat", {}, 1_500_000), ("smt", {}, 1_500_000))
# With more symbols than this in one polynomial, a long try takes many seconds and seldom gives an answer.
_MANY_SYMBOLS = 14
_QUICK_STEPS, _LINEAR_STEPS = 10_000, 150_000
# Beside other symbols, a root of a higher degree makes Z3 so slow that only decomposition is tried, and briefly.
_LOW_ROOT = 4
_RELATIONS = {signs: relation for relation, signs in SIGNS.items()}
_OPERATORS = {"==": "=", "!=": "distinct"}


class Literal(NamedTuple):
    """The condition that the product of `factors`, which are polynomials, has one of `signs`."""

    factors: tuple[Term, ...]
    signs: tuple[int, ...]

    @staticmethod
    @kept
    def of(term: Term, relation: str) -> Literal:
        """The literal that says `term relation 0`, wherever the denominator is not 0."""
        constant, factors = factored(term)
        if constant == 0:
            return Literal((term,), SIGNS[relation])
        if relation in ("==", "!="):
            kept = [factor for factor, power in factors if power > 0]
        else:
            kept = []
            for factor, power in factors:
                if power % 2:
                    kept.append(factor)
                elif power > 0:
                    # An even power turns no sign, but it can be 0.
                    kept += [factor, factor]
        literal = Literal(tuple(kept), SIGNS[relation])
        return literal if constant > 0 else literal.mirrored()

    @property
    def relation(self) -> str:
        return _RELATIONS[self.signs]

    @property
    def is_linear(self) -> bool:
        return len(self.factors) == 1 and self.factors[0].degree <= 1

    def negated(self) -> Literal:
        return Literal(self.factors, tuple(sign for sign in (-1, 0, 1) if sign not in self.signs))

    def mirrored(self) -> Literal:
        return Literal(self.factors, tuple(sorted(-sign for sign in self.signs)))


Disjunction = tuple[Literal, ...]
"""At least one of the literals holds."""


def factors_of(clauses: Sequence[Disjunction]) -> list[Term]:
    return [factor for clause in clauses for literal in clause for factor in literal.factors]


@dataclass(frozen=True)
class Coordinate:
    """One symbol's value in a model: close to `near`, and exactly `text`."""

    near: Fraction
    text: str


class Solver:
    """One Z3 context. Each problem takes a new one, so that earlier problems cannot sway its answers."""

    def __init__(self) -> None:
        self._declared: set[str] = set()
        self._parsed: dict[bool, dict[Disjunction, Any]] = {False: {}, True: {}}
        self._steps = 0
        # A solver of linear arithmetic, and the clauses that it holds. Most questions start as the last one did.
        self._linear: Any = None
        self._held: list[Disjunction] = []

    @cached_property
    def _context(self) -> Any:
        return z3.Context()

    @cached_property
    def _parser(self) -> Any:
        return z3.ParserContext(self._context)

    def possible(self, clauses: Sequence[Disjunction]) -> bool:
        """Whether the clauses may hold together. A question that Z3 leaves open counts as possible.

        At first each monomial is read as an unknown of its own. That is quick, and most often enough.
        """
        if not clauses:
            return True
        answer = self._solve_as_linear(clauses)
        literals = (literal for clause in clauses for literal in clause)
        if answer == z3.unknown or (answer == z3.sat and not all(literal.is_linear for literal in literals)):
            answer = self._solve(clauses, _attempts_for(clauses))[0]
        if answer == z3.unknown:
            # On a hard question Z3's luck turns on the terms that it has seen before, so it is asked again afresh.
            answer = Solver()._solve(clauses, _attempts_for(clauses)[-1:])[0]
        return bool(answer != z3.unsat)

    def model(self, clauses: Sequence[Disjunction], symbols: Sequence[Term]) -> list[Coordinate] | None:
        answer, solver = self._solve(clauses, _attempts_for(clauses))
        if answer != z3.sat:
            return None
        model = solver.model()
        unknowns = [z3.Real(f"s{symbol.symbols[0]}", self._context) for symbol in symbols]
        return [_coordinate(model.eval(unknown, model_completion=True)) for unknown in unknowns]

    def _solve_as_linear(self, clauses: Sequence[Disjunction]) -> Any:
        if self._linear is None:
            self._linear, self._held = z3.SimpleSolver(ctx=self._context), []
            self._linear.set("rlimit", _LINEAR_STEPS)
        solver, pairs = self._linear, zip(self._held, clauses, strict=False)
        shared = next((k for k, (old, new) in enumerate(pairs) if old != new), min(len(self._held), len(clauses)))
        formulas = self._formulas(clauses[shared:], as_linear=True)
        solver.pop(len(self._held) - shared)
        for formula in formulas:
            solver.push()
            self._assert(solver, formula)
        self._held = list(clauses)
        answer = self._check(solver)
        # A solver that was cut short is not asked again.
        if answer == z3.unknown:
            self._linear = None
        return answer

    def _solve(self, clauses: Sequence[Disjunction], attempts: Sequence[_Attempt]) -> tuple[Any, Any]:
        formulas = self._formulas(clauses, as_linear=False)
        # Z3's first steps are quick. Past those, each takes a time that grows about as the cube of the degree.
        degree = max((factor.degree for factor in factors_of(clauses)), default=0)
        price = 1 + min(degree, 16) ** 3 // 64
        for name, options, effort in attempts:
            tactic = z3.Tactic(name, self._context)
            solver = (z3.With(tactic, **options) if options else tactic).solver()
            solver.set("rlimit", int(min(effort, _QUICK_STEPS + BUDGET.left / price)))
            for formula in formulas:
                self._assert(solver, formula)
            answer = self._check(solver, price)
            if answer != z3.unknown:
                break
        return answer, solver

    def _assert(self, solver: Any, formula: Any) -> None:
        z3.Z3_solver_assert(self._context.ref(), solver.solver, formula.ast)

    def _check(self, solver: Any, price: int = 1) -> Any:
        answer = solver.check()
        steps = _steps_so_far(solver, self._context.ref()) - self._steps
        self._steps += steps
        BUDGET.spend(300 + steps + (price - 1) * max(steps - _QUICK_STEPS, 0))
        return answer

    def _formulas(self, clauses: Sequence[Disjunction], *, as_linear: bool) -> list[Any]:
        known, context = self._parsed[as_linear], self._context
        if new := [clause for clause in dict.fromkeys(clauses) if clause not in known]:
            parsed = self._parser.from_string(smt_lib(new, as_linear, self._declared))
            for index, clause in enumerate(new):
                formula = z3.Z3_ast_vector_get(context.ref(), parsed.vector, index)
                known[clause] = z3.AstRef(z3.Z3_simplify(context.ref(), formula), context)
        return [known[clause] for clause in clauses]


def _attempts_for(clauses: Sequence[Disjunction]) -> Sequence[_Attempt]:
    """The tries that these clauses get. One that would stall until the clock stops it is left out, or cut short."""
    symbols = {symbol for factor in factors_of(clauses) for symbol in factor.symbols}
    equations = [clause for clause in clauses if len(clause) == 1 and clause[0].relation == "=="]
    if len(symbols) > 1 and any(len(one.symbols) == 1 and one.degree > _LOW_ROOT for one in factors_of(equations)):
        return [(name, options, _QUICK_STEPS) for name, options, _ in _SHORT_ATTEMPTS if name != "smt"]
    is_crowded = any(len(factor.symbols) > _MANY_SYMBOLS for factor in factors_of(clauses))
    return _SHORT_ATTEMPTS if is_crowded else _SHORT_ATTEMPTS + _LONG_ATTEMPTS


def _steps_so_far(solver: Any, context: Any) -> int:
    """Z3's count of the steps taken in the solver's context. It is near the end of a long list of statistics."""
    statistics = solver.statistics()
    rows = reversed(range(len(statistics)))
    index = next(row for row in rows if z3.Z3_stats_get_key(context, statistics.stats, row) == "rlimit count")
    return int(statistics[index][1])


def smt_lib(clauses: Sequence[Disjunction], as_linear: bool, declared: set[str]) -> str:
    """The clauses as SMT-LIB text. The unknowns that it declares are added to those already `declared`."""
    texts = [" ".join(_literal(literal, as_linear) for literal in clause) for clause in clauses]
    unknowns = sorted(set(re.findall(r"(?:s\d+)+", " ".join(texts))) - declared, key=lambda name: (len(name), name))
    declared.update(unknowns)
    lines = [f"(declare-const {name} Real)" for name in unknowns]
    return "\n".join(lines + [f"(assert (or false false {text}))" for text in texts])


def _literal(literal: Literal, as_linear: bool) -> str:
    operator = _OPERATORS.get(literal.relation, literal.relation)
    factors = [prod(literal.factors, start=ONE)] if as_linear and len(literal.factors) > 1 else literal.factors
    return f"({operator} (* 1.0 1.0 {' '.join(_polynomial(factor, as_linear) for factor in factors)}) 0.0)"


@kept
def _polynomial(term: Term, as_linear: bool) -> str:
    """The term as SMT-LIB text. If `as_linear`, the symbols of a monomial run together as the name of one unknown."""
    parts = []
    for coefficient, powers in term.monomials():
        size = f"(/ {abs(coefficient.p)}.0 {coefficient.q}.0)"
        symbols = ("" if as_linear else " ").join(f"s{index}" for index, power in powers for _ in range(power))
        parts.append(f"(* 1.0 {size if coefficient > 0 else f'(- {size})'} {symbols})")
    return f"(+ 0.0 0.0 {' '.join(parts)})"


def _coordinate(value: Any) -> Coordinate:
    if z3.is_rational_value(value):
        return Coordinate(value.as_fraction(), str(value.as_fraction()))
    polynomial = fmpq_poly([rational(entry.as_fraction()) for entry in value.poly()])
    near = value.approx(40).as_fraction()
    root = min(map(Real.of, exact_real_roots(polynomial)), key=lambda root: abs(root.middle - rational(near)))
    return Coordinate(near, str(root))
