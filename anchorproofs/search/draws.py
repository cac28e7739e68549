"""The cases that are judged before any search: the prover's counterexample, random ones, and those on a step."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import islice

from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import Imprecise, InputError
from anchorproofs.evaluation.case import Case, out_of_range
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.builtins import arguments, builtin_name
from anchorproofs.language.tree import Call, Node, number
from anchorproofs.language.walks import walk
from anchorproofs.numbers.real import Real
from anchorproofs.search.placement import settled
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status

# Draws that may be made for each case that is wanted, since some repeat and some miss the assumptions.
_ATTEMPTS = 12


def draw(evidence: Evidence, seed: str) -> None:
    """Judge cases until enough have counted, or one violates the statement."""
    if case := _from_the_prover(evidence):
        evidence.measure(case, exactly=True)
    for case in () if evidence.violations else draws(evidence.domain, seed, evidence.wanted):
        if case is None:
            evidence.statuses[Status.SKIPPED] += 1
        elif evidence.judge(case).status == Status.VIOLATED or evidence.met >= evidence.wanted:
            break
    for case in _on_steps(evidence.conjecture, [judged.case for judged in evidence.judged.values()][::6]):
        if not evidence.violations:
            evidence.judge(case)


def draws(domain: Domain, seed: str, wanted: int) -> Iterator[Case | None]:
    """Distinct cases of the domain, with None for each draw that could not be brought to meet the assumptions."""
    from anchorproofs.search import strategies

    source = domain.source if domain.has_population else None
    raw = iter([Case()]) if domain.is_single else strategies.drawn(source, domain.free, seed)
    seen: set[str] = set()
    for drawn in islice(raw, max(wanted, 50) * _ATTEMPTS):
        case = settled(domain, drawn, nearest=False)
        if (name := str(case or drawn)) not in seen:
            seen.add(name)
            yield case


def _from_the_prover(evidence: Evidence) -> Case | None:
    domain = evidence.domain
    if evidence.proof.status != "refuted" or domain.family:
        return None
    with suppress(InputError):
        return domain.completed(Case.of(None, evidence.proof.values))
    return None


def _on_steps(conjecture: Conjecture, cases: Sequence[Case]) -> Iterator[Case]:
    """A mixing time is a staircase in eps, on which a search has nothing to climb. So eps is put just past a step."""
    tree = conjecture.statement
    times = [node for node in walk(tree) if builtin_name(node) == "t_mix"] if isinstance(tree, Node) else []
    for turn, case in enumerate(cases if times and "eps" in conjecture.domain.free else ()):
        step = Call("d_mix", (number(turn // len(times) % 3), arguments(times[turn % len(times)])[-1][1]))
        with suppress(InputError, Imprecise):
            eps = Real.of(Fraction(f"{float(Evaluator(case, Effort(1e-4, 4_000)).value(step).high) * 1.0003:.5g}"))
            if not out_of_range("eps", eps) and conjecture.domain.admits(moved := case.changed(eps=eps)):
                yield moved
