"""What Z3's models tell the search, with each mean as a symbol. This runs in the solver's process, and proves nothing.

A long list of facts is hard for Z3 only because a few symbols, such as λ, multiply the others. At fixed values of those
it is linear. So the facts for a goal are chosen in turns. A model of the few that are chosen so far gives such values.
If the whole list can be met there, it cannot give the goal. If not, the facts that clash there are chosen too.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import cycle
from typing import Any, NamedTuple

import z3

from anchorproofs.language.core.rewriting import NEGATED
from anchorproofs.language.core.tree import Bracket, Name, Node
from anchorproofs.proof.child import BUDGET
from anchorproofs.proof.reduction.paths import Explorer, Path
from anchorproofs.proof.reduction.satisfiability import Disjunction, Literal, factors_of, smt_lib
from anchorproofs.proof.reduction.terms import Term
from anchorproofs.proof.rules.assertions import Setting
from anchorproofs.proof.rules.contradiction import Reader, contradict
from anchorproofs.search.tactics.fewest import fewest

# The turns at one sample, and the most clauses that are then worth a question about all values.
_MOST_TURNS, _MOST_CLAUSES = 25, 18
# A sample gives these one value, as they have in a population that is symmetric about it.
_CENTRES = (Name("theta"), Name("median"), Bracket("E", (Name("U"),)))
_MOST_FORKS = 100
# A value for every whole number, one for the centres, and some that the other variables take in turn.
_SAMPLES = ((3, "1/2", ("3/4", "1/3", "3/5", "7/8")), (1, "1/4", ("1/5", "5/6", "1/2", "1/8")))
# The steps that a linear question and any other may take.
_LINEAR_STEPS, _NONLINEAR_STEPS = 200_000, 50_000
# The work that is counted for each clause of a linear question, and for any other.
_CLAUSE, _SMALL_QUESTION = 50, 10_000


def values_that_meet(setting: Setting, conditions: Sequence[Node], wanted: Sequence[Node]) -> dict[int, Fraction]:
    """The value of each `wanted` tree that is one symbol, by its index. There are none unless Z3 finds a model."""
    for case in _cases(setting, conditions, []):
        path, terms = case.reader.path, list(map(case.reader.fold, wanted))
        symbols = {index: term for index, term in enumerate(terms) if term in path.met.values()}
        if model := path.explorer.solver.model(path.facts, list(symbols.values())):
            return {index: value.near for index, value in zip(symbols, model, strict=True)}
    return {}


def facts_that_matter(
    setting: Setting, given: Sequence[Node], facts: Sequence[Node], cheap: int
) -> tuple[list[int] | None, float]:
    """The indices of some facts that seem to contradict the `given` conditions or None, and the work that is left.

    The first `cheap` facts are preferred to the rest.
    """
    chosen: set[int] = set()
    for case in _cases(setting, given, facts):
        costly = {place for place, owner in case.owners.items() if owner >= cheap}
        first = {place for place, owner in case.owners.items() if owner < 0 or owner in chosen}
        if (clash := _clash(case.reader.path, case.samples, first, costly)) is None:
            return None, BUDGET.left
        more = {case.owners[place] for place in clash if case.owners.get(place, -1) >= 0} - chosen
        chosen |= more
        # Most cases come from facts that do not matter.
        if (
            more
            and case.reader.path.choices
            and contradict(setting, given, [facts[k] for k in sorted(chosen)], False)[0]
        ):
            break
    return sorted(chosen), BUDGET.left


class _RoughPath(Path):
    """A path that settles a comparison by its linear facts alone. The others are many, and could stall Z3."""

    def admits(self, *literals: Literal) -> bool:
        linear = [clause for clause in self.facts if all(literal.is_linear for literal in clause)]
        return self.explorer.solver.possible([*linear, *((literal,) for literal in literals)])


class _Case(NamedTuple):
    """One path's reading. `owners` has the index of the fact behind each clause, or -1 for one that is given."""

    reader: Reader
    owners: dict[int, int]
    samples: list[dict[Term, Fraction]]


def _cases(setting: Setting, given: Sequence[Node], facts: Sequence[Node]) -> Iterator[_Case]:
    """Each path. The first answers no to every question, such as whether a divisor is 0, and so is the usual case."""
    explorer, labels = Explorer(), dict[Node, int]()

    def read(path: Path) -> _Case:
        reader, owners = Reader(setting, path, False, labels), dict[int, int]()

        def record(owner: int, clauses: list[list[tuple[Term, str]]]) -> None:
            before = len(path.facts)
            for *others, last in clauses:
                path.know(last, given=[(term, NEGATED[relation]) for term, relation in others])
            owners.update(dict.fromkeys(range(before, len(path.facts)), owner))

        for condition in given:
            record(-1, reader.clauses(condition))
        for index, clauses in enumerate(list(map(reader.clauses, facts))):
            record(index, clauses)
        return _Case(reader, owners, _samples(path, {labels.get(centre) for centre in _CENTRES}))

    usual = read(_RoughPath(explorer, (False,) * _MOST_FORKS, lambda script: None))
    yield usual
    if choices := usual.reader.path.choices:
        yield from (case for path, case in explorer.explore(read) if path.choices != choices)


def _clash(path: Path, samples: list[dict[Term, Fraction]], chosen: set[int], costly: set[int]) -> set[int] | None:
    """The places of some of the path's clauses, with those `chosen`, that have no model. None if all may have one."""
    clauses, first = _Clauses(path.facts, _multipliers(path)), chosen
    for sample in (*samples, {}):
        for _ in range(_MOST_TURNS):
            if not clauses.fix_at_a_model_of(chosen, sample):
                break
            places = set(range(len(path.facts)))
            while (core := (costly and clauses.core(places - costly)) or clauses.core(places)) and core <= chosen:
                # These have a model, and clash only because an irrational value was rounded.
                places -= core
            if not core:
                return None
            chosen = chosen | core
        if sample is samples[-1]:
            # A fact that an early turn chose may since have become needless, and would only slow Z3.
            needed = fewest(sorted(chosen - first), lambda some: clauses.have_no_model(first.union(some), samples))
            chosen = first.union(needed)
            if len(needed) > _MOST_CLAUSES:
                return None
            # The samples lie inside every range, so they never call for one.
            chosen |= _ranges(path.facts, chosen)
    return chosen


def _ranges(clauses: Sequence[Disjunction], chosen: set[int]) -> set[int]:
    """The places of the clauses that only bound one symbol of the chosen clauses by a number."""
    symbols = {index for factor in factors_of([clauses[place] for place in chosen]) for index in factor.symbols}
    bounds = {
        place: clause[0].factors[0] for place, clause in enumerate(clauses) if len(clause) == 1 and clause[0].is_linear
    }
    return {place for place, bound in bounds.items() if len(bound.symbols) == 1 and bound.symbols[0] in symbols}


def _samples(path: Path, centres: Collection[int | None]) -> list[dict[Term, Fraction]]:
    """A few plain values of the variables, at which a model is quickly found. `centres` are labels of `_CENTRES`."""
    samples = []
    for count, centre, points in _SAMPLES:
        values, sample = cycle(points), {}
        for symbol, term in path.met.items():
            if symbol.kind in ("variable", "count"):
                sample[term] = Fraction(count if symbol.kind == "count" else next(values))
            elif symbol.kind == "own theta" or (symbol.kind == "quantity" and symbol.tag[0] in centres):
                sample[term] = Fraction(centre)
        samples.append(sample)
    return samples


def _multipliers(path: Path) -> list[Term]:
    """Some symbols, at fixed values of which all the path's clauses are linear."""
    products = {
        tuple(index for index, power in powers for _ in range(power))
        for factor in dict.fromkeys(factors_of(path.facts))
        for _, powers in factor.monomials()
    }
    for literal in (literal for clause in path.facts for literal in clause if len(literal.factors) > 1):
        _, *others = sorted(literal.factors, key=lambda factor: -len(factor.symbols))
        products |= {(index, index) for other in others for index in other.symbols}
    fixed = {index for product in products for index in product if product.count(index) > 1}
    while left := [free for product in sorted(products) if len(free := [k for k in product if k not in fixed]) > 1]:
        fixed.add(Counter(index for product in left for index in product).most_common(1)[0][0])
    return [Term.symbol(index) for index in sorted(fixed)]


class _Clauses:
    """Some clauses in Z3, with the symbols that make them linear once they are fixed."""

    def __init__(self, clauses: Sequence[Disjunction], multipliers: Sequence[Term]) -> None:
        self._context = context = z3.Context()
        self._multipliers = list(map(self._unknown, multipliers))
        self._formulas = list(z3.parse_smt2_string(smt_lib(clauses, False, set()), ctx=context))
        self._switches = [z3.Bool(str(place), context) for place in range(len(clauses))]
        implied = (
            z3.Z3_mk_implies(context.ref(), a.ast, c.ast) for a, c in zip(self._switches, self._formulas, strict=True)
        )
        switched = [z3.BoolRef(ast, context) for ast in implied]
        self._all = z3.BoolRef(z3.Z3_mk_and(context.ref(), len(switched), _array(switched)), context)
        self._equation = cache(lambda symbol, value: self._unknown(symbol) == z3.RealVal(value, context))
        self._tactic = z3.Tactic("qfnra-nlsat", context)
        self._linear = z3.SimpleSolver(ctx=context)
        self._linear.set("rlimit", _LINEAR_STEPS)
        BUDGET.spend(_CLAUSE * 10 * len(clauses))

    def _unknown(self, symbol: Term) -> Any:
        return z3.Real(f"s{symbol.symbols[0]}", self._context)

    def have_no_model(self, places: set[int], samples: Sequence[dict[Term, Fraction]]) -> bool:
        return all(self._answer(self._solver_of(places, sample)) == z3.unsat for sample in samples)

    @staticmethod
    def _answer(solver: Any) -> Any:
        answer = solver.check()
        # A question that Z3 gives up takes far longer than its steps suggest.
        BUDGET.spend(_SMALL_QUESTION * (20 if answer == z3.unknown else 1))
        return answer

    def _solver_of(self, places: set[int], sample: dict[Term, Fraction]) -> Any:
        solver = self._tactic.solver()
        solver.set("rlimit", _NONLINEAR_STEPS)
        for place in sorted(places):
            z3.Z3_solver_assert(self._context.ref(), solver.solver, self._formulas[place].ast)
        for symbol, value in sample.items():
            z3.Z3_solver_assert(self._context.ref(), solver.solver, self._equation(symbol, value).ast)
        return solver

    def fix_at_a_model_of(self, places: set[int], sample: dict[Term, Fraction]) -> bool:
        """Fix the multipliers, if Z3 soon finds a model of these clauses at the sample."""
        solver = self._solver_of(places, sample)
        if self._answer(solver) != z3.sat:
            return False
        model = solver.model()
        exact = (model.eval(symbol, model_completion=True) for symbol in self._multipliers)
        values = [value.approx(10) if z3.is_algebraic_value(value) else value for value in exact]
        fixed = z3.Z3_substitute(
            self._context.ref(), self._all.ast, len(values), _array(self._multipliers), _array(values)
        )
        self._linear.reset()
        z3.Z3_solver_assert(self._context.ref(), self._linear.solver, fixed)
        return True

    def core(self, places: set[int]) -> set[int]:
        """Some of these clauses that cannot hold together at the fixed values, or none."""
        BUDGET.spend(_CLAUSE * len(places))
        switches = _array([self._switches[place] for place in sorted(places)])
        answer = z3.Z3_solver_check_assumptions(self._context.ref(), self._linear.solver, len(places), switches)
        return {int(one.decl().name()) for one in self._linear.unsat_core()} if answer == z3.Z3_L_FALSE else set()


def _array(expressions: Sequence[Any]) -> Any:
    """The expressions as Z3's own functions take them. Its Python layer checks each one, which takes far longer."""
    return (z3.Ast * len(expressions))(*(expression.ast for expression in expressions))
