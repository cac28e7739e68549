"""What to try after `undecided`. Each piece of advice is read from the cases that caused the doubt."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from anchorproofs.bounds.effort import MOST_EFFORT
from anchorproofs.chains.populations import Grouped
from anchorproofs.claims.witnesses import Witness
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import rounded_up
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.numbers.real import to_float
from anchorproofs.search.cases.draws import expense
from anchorproofs.verdicts.decision import Doubt, Judgement
from anchorproofs.verdicts.domain import EFFORTS, Domain
from anchorproofs.verdicts.evidence import FEWEST_CASES, MOST_UNDECIDED, Evidence, Judged
from anchorproofs.verdicts.readings import NoValue, Reading, Status, readings_in

_PROVE = "a proof, which needs no enclosures: `anchorproofs prove`, with each step as a --proof"
# The options that narrow a domain, and whether a case is left by them.
_Narrowing = tuple[str, Callable[[Case], bool]]


def next_steps(evidence: Evidence, judgement: Judgement, effort: float) -> tuple[str, ...]:
    """What may decide the statement. One that holds gets advice only if cases of a rule were left out."""
    match judgement.doubt:
        case Doubt.BUDGET:
            steps = [*_more_effort(effort, 2 * FEWEST_CASES / max(evidence.met, 1)), "fewer variables: --set fixes one"]
        case Doubt.NO_CASE:
            return ("a case that meets the assumptions and gives both sides a value, with --population and --set",)
        case Doubt.PROVER:
            steps = ["the prover's values, with --set: `anchorproofs eval --width` then encloses each side"]
        case Doubt.OVERLAP:
            steps = list(_for_overlaps(evidence, effort))
        case Doubt.CLOSE_CALL:
            steps = list(_for_cases([evidence.doubtful() or evidence.suspect]))
        case Doubt.CROSSING:
            return ("< or > in place of !=, on a narrower range: a counterexample then shows where the sides cross",)
        case Doubt.TREND:
            return (
                "a range that ends before that limit, with --assume",
                "a weaker bound, since this one is likely false",
            )
        case _:
            return () if evidence.is_proved else tuple(_for_refusals(evidence))
    # The rules of proof do not read a rule of one's own.
    if evidence.domain.has_own_rule:
        return (*_for_refusals(evidence), *steps)
    return (*steps, _PROVE) if isinstance(evidence.conjecture.statement, Node) else tuple(steps)


def _for_refusals(evidence: Evidence) -> Iterator[str]:
    """What to do about the cases that were left out, since a quantity of a rule was refused in them."""
    refused = [
        (judged.case, finding.reason)
        for judged in evidence.undecided_cases
        for finding in judged.findings
        if isinstance(finding, NoValue) and finding.final and finding.status == Status.UNDECIDED
    ]
    if refused and evidence.domain.has_own_rule:
        case, reason = refused[0]
        yield f"a narrower range, since cases such as {case} were left out\n  {reason}"
        if "stationary law" in reason:
            yield "`anchorproofs derive contraction` with this --rule, which tells where it contracts"


def _more_effort(effort: float, factor: float) -> Iterator[str]:
    if effort < MOST_EFFORT:
        yield f"more work: --effort {rounded_up(min(effort * math.ceil(factor), MOST_EFFORT), 1)}"


def _for_overlaps(evidence: Evidence, effort: float) -> Iterator[str]:
    undecided = evidence.undecided_cases
    if 2 * sum(judged.efforts < len(EFFORTS) for judged in undecided) > len(undecided) and evidence.unread:
        yield from _more_effort(effort, 3)
    met = [judged.case for judged in evidence.judged.values() if judged.status != Status.SKIPPED]
    for options, is_left in _narrowings(evidence.domain):
        left, still = sum(map(is_left, met)), sum(is_left(judged.case) for judged in undecided)
        if left >= FEWEST_CASES and still <= MOST_UNDECIDED * left / 2:
            yield f"fewer cases: of the {left} that {options} would keep, {still or 'none'} stayed undecided"
            break
    yield from _for_cases(undecided)


def _narrowings(domain: Domain) -> Iterator[_Narrowing]:
    """Ways to leave out the cases in which enclosures are wide, the mildest first."""
    strengths = [name for name in STRENGTHS if name in domain.free] + ["lam_max"] * bool(
        domain.is_grouped and domain.family
    )
    counts = [name for name in domain.counts if name in domain.free]
    for names, most in ((strengths, 0.99), (counts, 20), (strengths, 0.9), (counts, 5), (strengths, 0.5)):
        if names:
            yield " ".join(f"--assume '{name} <= {most}'" for name in names), partial(_is_within, names, most)
    if domain.family == "any":
        yield "--population continuous", lambda case: bool(case.population and case.population.is_continuous)
        yield "--population discrete", lambda case: bool(case.population and case.population.is_discrete)


def _is_within(names: Sequence[str], most: float, case: Case) -> bool:
    values = {name: float(value) for name, value in case.numbers.items()}
    if isinstance(case.population, Grouped):
        values["lam_max"] = float(case.population.groups[-1].lam)
    return all(values[name] <= most for name in names)


def _for_cases(cases: Sequence[Judged | None]) -> Iterator[str]:
    """How to restate the comparison so that these cases pass, and how to look closer at the cheapest."""
    open_ones: list[tuple[Judged, Reading]] = [
        (judged, reading)
        for judged in filter(None, cases)
        for reading in readings_in(judged.findings)
        if reading.status == Status.UNDECIDED or (reading.is_strict and reading.sides_agree)
    ]
    if not open_ones:
        return
    readings, these = [reading for _, reading in open_ones], "this case" if len(cases) == 1 else "these cases"
    if all(reading.is_inequality and reading.is_strict and reading.sides_agree for reading in readings):
        yield f"<= or >=, since the sides agree in {these} and a strict inequality cannot tie"
    shortfall = max(reading.gap.magnitude if reading.relation == "==" else -reading.gap.low for reading in readings)
    are_all_read = len({id(judged) for judged, _ in open_ones}) == len(cases)
    if shortfall > 0 and are_all_read and all(reading.relation != "!=" for reading in readings):
        margin = rounded_up(2 * shortfall, 1)
        is_bound = all(reading.is_inequality for reading in readings)
        restated = f"{margin} added to the larger side" if is_bound else f"abs(left - right) <= {margin}"
        yield f"a margin: {restated} would settle {these}"
    judged, reading = min(open_ones, key=lambda pair: (not pair[1].may_be_violated, expense(pair[0].case)))
    if reading.trees and reading.status == Status.UNDECIDED and not judged.is_pressed:
        width = f" --width {max(to_float(reading.gap.width) / 100, 1e-30):.0e}"
        commands = Witness.of(judged.case, reading).commands
        yield "\n  ".join(["narrower enclosures of one case:", *(command + width for command in commands)])
