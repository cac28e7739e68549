"""Case analysis by running a computation once for each way that its comparisons can come out.

A path is a set of facts about the symbols. A comparison that the facts settle is answered; any other forks
the path. A side is dropped only when Z3 shows it contradictory, so the paths cover every real case. A
quantity outside arithmetic, such as G(x) or c^t, is a symbol with true facts about it: that can add cases
which do not exist, and never loses one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from anchorproofs.errors import Unsupported
from anchorproofs.proof.reduction.satisfiability import Disjunction, Literal, Solver, factors_of
from anchorproofs.proof.reduction.terms import Term

MOST_PATHS = 5_000
# Of a polynomial's degree times its longest coefficient. Z3 does not count its work on the roots of a longer one.
_MOST_BITS = 20_000
Result = TypeVar("Result")
Relation = tuple[Term, str]
"""`(term, "<=")` says that term <= 0."""


class Symbol(NamedTuple):
    """The meaning of a symbol: the value at `args` of the function `kind`, which `tag` labels."""

    kind: str
    args: tuple[Term, ...] = ()
    tag: tuple[int | str, ...] = ()


class Explorer:
    """The symbols and Z3's answers, which all the paths of one problem share."""

    def __init__(self) -> None:
        self.solver = Solver()
        self.symbols: list[Symbol] = []
        self._terms: dict[Symbol, Term] = {}
        self._depths: dict[Term, int] = {}
        self._states: dict[tuple[int, Disjunction], int] = {}
        self._answers: dict[int, bool] = {}

    def explore(self, run: Callable[[Path], Result]) -> Iterator[tuple[Path, Result]]:
        """Every path through `run`, depth first."""
        scripts: list[tuple[bool, ...]] = [()]
        for _ in range(MOST_PATHS):
            path = Path(self, scripts.pop(), scripts.append)
            yield path, run(path)
            if not scripts:
                return
        raise Unsupported(f"the analysis is past the limit of {MOST_PATHS:,} cases")

    def term(self, symbol: Symbol) -> Term:
        term = self._terms.get(symbol)
        if term is None:
            term = self._terms[symbol] = Term.symbol(len(self.symbols))
            self.symbols.append(symbol)
            own = int(symbol.tag[0]) if symbol.kind == "cell" else -1
            self._depths[term] = max([own, *map(self.depth, symbol.args)])
        return term

    def depth(self, term: Term) -> int:
        """The innermost variable of integration that the term depends on, or -1."""
        if term not in self._depths:
            self._depths[term] = max((self._depths[Term.symbol(index)] for index in term.symbols), default=-1)
        return self._depths[term]

    def inside(self, term: Term, kind: str | None = None) -> list[tuple[Term, Symbol]]:
        """The term's symbols, or those of one kind, each with its meaning."""
        indices = (index for index in term.symbols if kind in (None, self.symbols[index].kind))
        return [(Term.symbol(index), self.symbols[index]) for index in indices]

    def kinds(self) -> set[str]:
        """The kinds of all the symbols that any path has met."""
        return {symbol.kind for symbol in self.symbols}

    def state(self, before: int, clause: Disjunction) -> int:
        """A number for the list of facts that `clause` extends."""
        return self._states.setdefault((before, clause), len(self._states) + 1)

    def possible(self, state: int, facts: Sequence[Disjunction]) -> bool:
        if state not in self._answers:
            if any(factor.degree > 1 and factor.degree * factor.bits > _MOST_BITS for factor in factors_of(facts)):
                raise Unsupported("a nonlinear condition has numbers that are too long for the solver")
            self._answers[state] = self.solver.possible(facts)
        return self._answers[state]


class Path:
    """One case. `choices` are the comparisons on which it forked."""

    def __init__(self, explorer: Explorer, script: tuple[bool, ...], defer: Callable[[tuple[bool, ...]], None]) -> None:
        self.explorer = explorer
        self.facts: list[Disjunction] = []
        self.choices: list[Literal] = []
        self.met: dict[Symbol, Term] = {}
        self._script, self._defer = script, defer
        self._state = 0
        self._signs: dict[tuple[Term, ...], set[int]] = {}
        self._decided: dict[Relation, bool] = {}

    def symbol(self, symbol: Symbol) -> tuple[Term, bool]:
        """The symbol's term, and whether its defining facts are due: the caller must then record them on this path.

        They are due once on a path, and never for a symbol that varies with a variable of integration.
        """
        term = self.explorer.term(symbol)
        due = symbol not in self.met and self.explorer.depth(term) < 0
        if due:
            self.met[symbol] = term
        return term, due

    def copy(self) -> Path:
        """A path with the same facts, to which more can be added for one question. It must not be forked."""
        other = Path(self.explorer, (), self._defer)
        other.facts, other._state = list(self.facts), self._state
        return other

    def kin(self, symbol: Symbol) -> list[tuple[tuple[Term, ...], Term]]:
        """The arguments and terms of the other values of the same function on this path."""
        others = ((other, term) for other, term in self.met.items() if other != symbol)
        return [(other.args, term) for other, term in others if (other.kind, other.tag) == (symbol.kind, symbol.tag)]

    def know(self, *relations: Relation, given: Sequence[Relation] = ()) -> None:
        """Record true facts: where all of `given` hold, so does each relation."""
        unless = [Literal.of(*relation).negated() for relation in given]
        for relation in relations:
            literals = [*unless, Literal.of(*relation)]
            if not any(_truth(literal) for literal in literals):
                self._add(tuple(literal for literal in literals if _truth(literal) is None))

    def admits(self, *literals: Literal) -> bool:
        """Whether the literals may hold on the path. It is False only if they contradict it."""
        state = self._state
        for literal in literals:
            state = self.explorer.state(state, (literal,))
        return self.explorer.possible(state, [*self.facts, *((literal,) for literal in literals)])

    def implies(self, term: Term, relation: str, given: Sequence[Relation] = ()) -> bool:
        """Whether `term relation 0` is shown all over the path, where `given` holds. It never forks."""
        literal = Literal.of(term, relation)
        return bool(_truth(literal)) or not self.admits(*(Literal.of(*r) for r in given), literal.negated())

    def decide(self, term: Term, relation: str) -> bool:
        """Whether `term relation 0`. The path forks if it can go either way."""
        if (term, relation) not in self._decided:
            self._decided[term, relation] = self._decide(self._reduced(Literal.of(term, relation)))
        return self._decided[term, relation]

    def _decide(self, literal: Literal) -> bool:
        if (truth := _truth(literal)) is not None:
            return truth
        signs = self._signs.setdefault(literal.factors, {-1, 0, 1})
        if signs.issubset(literal.signs) or signs.isdisjoint(literal.signs):
            return signs.issubset(literal.signs)
        answer = True
        if self.admits(literal.negated()):
            answer = self.admits(literal) and self._fork(literal)
        signs.intersection_update((literal if answer else literal.negated()).signs)
        return answer

    def _fork(self, literal: Literal) -> bool:
        """The side that this path takes. At a new fork it takes True, and False is left for a later path."""
        if len(self.choices) == len(self._script):
            self._defer((*self._script, False))
            self._script += (True,)
        answer = self._script[len(self.choices)]
        self.choices.append(literal if answer else literal.negated())
        self._add((self.choices[-1],))
        return answer

    def _reduced(self, literal: Literal) -> Literal:
        """The literal without its linear factors of known sign, such as 1 - lam, which only raise the degree."""
        if len(literal.factors) < 2:
            return literal
        kept = []
        for factor in literal.factors:
            signs = self._signs.setdefault((factor,), {-1, 0, 1})
            if factor.is_linear and len(signs) > 1:
                for sign in (1, -1):
                    if sign in signs and not self.admits(Literal((factor,), (sign,)).negated()):
                        signs.intersection_update({sign})
            if signs == {-1}:
                literal = literal.mirrored()
            elif signs != {1}:
                kept.append(factor)
        return Literal(tuple(kept), literal.signs)

    def _add(self, clause: Disjunction) -> None:
        self.facts.append(clause)
        self._state = self.explorer.state(self._state, clause)


def _truth(literal: Literal) -> bool | None:
    """Whether a literal about a constant holds, or None for any other."""
    if not literal.factors:
        return 1 in literal.signs
    return 0 in literal.signs if literal.factors[0].is_zero else None
