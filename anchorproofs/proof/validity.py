"""From paths to a verdict.

A statement is proved when it is false on no path, and one real case meets its assumptions. It is refuted
when one real case violates it. A real case has exact values and one population, and is run again from the
tree, so a model that Z3 found only among the symbols' facts decides nothing.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import ceil, floor

from anchorproofs.errors import InputError, Undefined, Unsupported
from anchorproofs.language.core.builtins import uses_population
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.population_text import parse_number, parse_population
from anchorproofs.proof.child import OutOfWork
from anchorproofs.proof.prover import Proof
from anchorproofs.proof.reduction.dynamics import law_of
from anchorproofs.proof.reduction.paths import Explorer, Path
from anchorproofs.proof.reduction.premises import Premises, symbol_of
from anchorproofs.proof.reduction.problems import Problem

Values = dict[str, str]
_TRIES = 6
_NEITHER = "neither a proof nor an exact counterexample was found"
# The facts about these symbols allow no value that they cannot take.
_EXACT = {"variable", "root", "radical"}
# The populations on which a family's assumptions are tried. Each family takes those that belong to it.
_SMOOTH, _ATOMS = ("uniform", "histogram(1, 0, 1)"), ("atoms(0: 1, 1: 1)", "atoms(1/4: 1, 1/2: 1, 3/4: 1)")
_SKEWED, _SKEWED_ATOMS = ("histogram(3, 1)", "histogram(1, 3)"), ("atoms(0: 2, 1: 1)", "atoms(0: 1, 1: 2)")
_INDEPENDENT = tuple(
    f"mix(1: {law} @ {lam}, 1: {law} @ 1/2)" for law in (*_ATOMS, *_SKEWED_ATOMS, *_SMOOTH) for lam in (0, 0.5, 0.75)
)
_MEMBERS = {
    "any": _SMOOTH + _ATOMS + _SKEWED_ATOMS,
    "discrete": _ATOMS + _SKEWED_ATOMS,
    "continuous": _SMOOTH + _SKEWED,
    "symmetric": _SMOOTH + _ATOMS,
    "centered": _SMOOTH,
    "unimodal": ("uniform", *_SKEWED),
    "independent": _INDEPENDENT,
    "mixed": ("atoms(0: 1 @ 0, 1: 1 @ 1/2)", "atoms(0: 1 @ 1/2, 1: 1 @ 0)", *_INDEPENDENT),
}
# This one is log-concave, and its density is within every bound.
_FLAT = ("uniform",)


def settle(problem: Problem) -> Proof:
    is_family = isinstance(problem.population, str) and uses_population(problem.tree, *problem.assumptions)
    explorer = Explorer()
    if not _is_valid(problem, explorer):
        return Proof("unknown", _NEITHER) if is_family else _refutation(problem, explorer)
    method = _method(problem, explorer, is_family)
    if is_family:
        members = map(parse_population, _MEMBERS.get(str(problem.population), _FLAT))
        witnesses = (_real_case(replace(problem, population=member), Explorer(), True) for member in members)
        has_a_case = any(witness is not None for witness in witnesses)
    else:
        has_a_case = _real_case(problem, explorer, True) is not None
    if not has_a_case:
        return Proof("unknown", "no case was found that meets the assumptions and is defined")
    return Proof("proved", method)


def _refutation(problem: Problem, explorer: Explorer) -> Proof:
    """Look for an exact counterexample. A model of Z3's in exact symbols that is not confirmed leaves a doubt."""
    unconfirmed: list[Values] = []
    try:
        values = _real_case(problem, explorer, False, unconfirmed)
    except OutOfWork:
        if not unconfirmed:
            raise
        values = None
    if values is None:
        return Proof("unknown", _NEITHER, unconfirmed[0] if unconfirmed else {}, seems_false=bool(unconfirmed))
    given = {name: str(problem.values[name]) for name in problem.variables if name in problem.values}
    return Proof("refuted", "an exact counterexample from Z3", {**given, **values})


def _method(problem: Problem, explorer: Explorer, is_family: bool) -> str:
    if "mean" in explorer.kinds():
        return "an average over pairs of people, then Z3"
    if is_family:
        return "integration against an unknown G, then Z3"
    if "moment" in explorer.kinds():
        return "the recursion of the moments, then Z3"
    integrates = any(uses_population(node) for node in walk(problem.tree))
    return "exact integration, then Z3" if integrates else "real arithmetic, by Z3"


def _outcomes(problem: Problem, explorer: Explorer, reach: int = 0) -> Iterator[tuple[Path, bool | None]]:
    """Each path, with the statement's truth on it. That is None where it is undefined or an assumption fails."""

    def run(path: Path) -> bool | None:
        with suppress(Undefined):
            premises = Premises(problem, path, reach)
            if premises.is_assumed():
                truth = premises.reduction.truth(problem.tree)
                return bool(truth) if problem.must_be_defined else truth
        return None

    return explorer.explore(run)


def _is_valid(problem: Problem, explorer: Explorer) -> bool:
    """Whether the statement is false on no path. With stationary moments, it gets a second try with more equations."""

    def is_never_false(reach: int) -> bool:
        # Facts can arrive after the last fork, so a false path is asked once more whether it exists.
        return not any(outcome is False and path.admits() for path, outcome in _outcomes(problem, explorer, reach))

    if is_never_false(reach=0):
        return True
    runs = [law_of(symbol)[1] for symbol in explorer.symbols if symbol.kind == "moment"]
    return () in runs and is_never_false(reach=2)


def _real_case(problem: Problem, explorer: Explorer, wanted: bool, models: list[Values] | None = None) -> Values | None:
    """Exact values that meet the assumptions and leave the statement defined, and false unless `wanted`.

    Each of Z3's models in which every symbol is an exact number is added to `models`, before it is confirmed.
    """
    names = [name for name in problem.variables if name not in problem.values]
    tries = 0
    with suppress(Unsupported):
        for path, outcome in _outcomes(problem, explorer):
            if outcome is wanted:
                candidates = _candidates(problem, path, names)
                if models is not None and explorer.kinds() <= _EXACT:
                    models += candidates[-1:]
                for values in candidates:
                    if _confirms(problem, values, wanted):
                        return values
                tries += 1
                if tries == _TRIES:
                    break
    # With a symbolic t the model may be one that no chain has. Small times need no such symbols, but each
    # round raises the degree, so the search stops early where moments stood for the chain.
    counts = [name for name in names if name in problem.counts]
    if not counts or not tries:
        return None
    small = "01" if "moment" in explorer.kinds() else "0123"
    for times in product(small, repeat=len(counts)):
        fixed = dict(zip(counts, times, strict=True))
        if (rest := _real_case(_with_values(problem, fixed), Explorer(), wanted)) is not None:
            return {**fixed, **rest}
    return None


def _candidates(problem: Problem, path: Path, names: list[str]) -> list[Values]:
    """Values to try: some simple points near a model of the path, and last the model itself."""
    model = path.explorer.solver.model(path.facts, [path.explorer.term(symbol_of(name, problem)) for name in names])
    if model is None:
        return []
    candidates: list[Values] = []
    for denominator, rounded in ((10, floor), (1000, ceil), (10**9, floor), (None, ceil)):
        values = {}
        for name, value in zip(names, model, strict=True):
            if name in problem.counts:
                values[name] = str(rounded(value.near))
            else:
                values[name] = str(value.near.limit_denominator(denominator)) if denominator else value.text
        if values not in candidates:
            candidates.append(values)
    return candidates


def _with_values(problem: Problem, values: Values) -> Problem:
    numbers = {name: parse_number(text) for name, text in values.items()}
    return replace(problem, values={**problem.values, **numbers})


def _confirms(problem: Problem, values: Values, wanted: bool) -> bool:
    """Whether the case meets the assumptions, and is false unless `wanted`, whatever the symbols are."""

    def run(path: Path) -> bool | None:
        premises = Premises(case, path)
        if not premises.is_assumed(strict=True):
            return None
        return premises.reduction.truth(case.tree, strict=True)

    try:
        case = _with_values(problem, values)
        outcomes = {outcome for path, outcome in Explorer().explore(run) if path.admits()}
    except InputError:
        return False
    return outcomes == {wanted} or (wanted and outcomes == {True, False})
