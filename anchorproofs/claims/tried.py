"""What a check tried, so that a reader of `holds` can see what it did not: in a line, or as Hypothesis would."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from flint import fmpq

from anchorproofs.chains.populations import Grouped, Parts
from anchorproofs.chains.trees import Tree
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import rounded_down, rounded_up
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status, readings_in


def what_was_tried(evidence: Evidence) -> str | None:
    """One line on the forms of population and the ranges of the variables, in the cases that enclosures passed."""
    domain = evidence.domain
    cases = [judged.case for judged in evidence.judged.values() if judged.status >= Status.TIGHT]
    if not cases:
        return None
    if domain.is_single:
        return "the only case"
    phrases = list(_populations(cases)) if domain.family else []
    names = [name for name in (*domain.counts, *STRENGTHS, "eps", *domain.own) if name in domain.free]
    if reaches := [_reach(name, cases, name in domain.counts) for name in names]:
        phrases.append(", ".join(reaches))
    phrases = phrases or [f"{len(cases):,} values of {_listed(domain.free)}"]
    if evidence.ties:
        most = max(one.gap.magnitude for tie in evidence.ties.values() for one in readings_in(tie.overlaps))
        ties = _counted(len(evidence.ties), "tie")
        phrases.append(f"{ties}, not certified: the statement may fail there by up to {rounded_up(most, 1)}")
    if evidence.estimated:
        phrases.append(f"{evidence.estimated:,} more cases in floats")
    if evidence.unread:
        phrases.append(f"the budget left {evidence.unread:,} random cases untried")
    return "; ".join(phrases)


def _populations(cases: Sequence[Case]) -> Iterator[str]:
    if trees := [case.population for case in cases if isinstance(case.population, Tree)]:
        shortest = min(length for tree in trees for _, _, length in tree.edges)
        most = max(len(tree.vertices) for tree in trees)
        yield f"trees of up to {most} vertices, with edges as short as {rounded_up(shortest, 1)}"
        return
    yield _listed(list(_forms([case.population.parts for case in cases if case.population])))
    if groupings := [case.population.groups for case in cases if isinstance(case.population, Grouped)]:
        most, greatest = max(map(len, groupings)), max(groups[-1].lam for groups in groupings)
        yield f"up to {_counted(most, 'group')}, with strengths up to {_strength(greatest)}"


def _forms(populations: Sequence[Parts]) -> Iterator[str]:
    if sizes := [len(parts.atoms) for parts in populations if not (parts.blocks or parts.betas)]:
        yield f"up to {_counted(max(sizes), 'atom')}"
    if widths := [high - low for parts in populations for low, high, _ in parts.blocks]:
        yield f"blocks as narrow as {rounded_up(min(widths), 1)}"
    if any(parts.betas for parts in populations):
        yield "Betas"
    if any(bool(parts.atoms) + bool(parts.blocks) + len(parts.betas) > 1 for parts in populations):
        yield "mixtures"


def _reach(name: str, cases: Sequence[Case], is_whole: bool) -> str:
    """How far a variable went. Each end is rounded inward, so that no more is claimed than was tried."""
    values = [case.numbers[name].middle for case in cases]
    if name == "eps":
        return f"eps down to {rounded_up(min(values), 2)}"
    if is_whole:
        return f"{name} up to {Decimal(str(max(values))):,}"
    if name not in STRENGTHS:
        return f"{name} from {rounded_up(min(values), 12)} to {rounded_down(max(values), 12)}"
    return f"{name} up to {_strength(max(values))}"


def _strength(lam: fmpq) -> str:
    """A strength to two digits of 1 - lam, rounded so that no more is claimed than was tried."""
    digits = len(str((1 / (1 - lam)).floor())) + 1
    return f"0.{str((lam * 10**digits).floor()).zfill(digits)}".rstrip("0").rstrip(".")


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}s" if number > 1 else f"{number} {noun}"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def statistics(title: str, parts: Sequence[Evidence], steps: Sequence[Evidence]) -> str:
    """What `--hypothesis-show-statistics` says of a claim, laid out as Hypothesis lays out a test's.

    The counts are of the distinct examples that were judged. Hypothesis's own would call every example passing, since
    it generates them before any is judged. The cases of the optimiser, the corners and the simplifier are not examples.
    """
    lines = [f"{title}:", ""]
    for kind, statements in (("part", parts), ("step", steps)):
        for number, evidence in enumerate(statements, 1):
            lines += [f"  - {kind} {number}, {evidence.conjecture.text}:", *_lines(evidence), ""]
    return "\n".join(lines).rstrip()


def _lines(evidence: Evidence) -> Iterator[str]:
    examples = [judged for name, judged in evidence.judged.items() if name in evidence.drawn]
    count = Counter(judged.status for judged in examples)
    tied = len(evidence.drawn & evidence.ties.keys())
    yield (
        f"    - {count[Status.DECIDED] + count[Status.TIGHT]} passing examples, "
        f"{count[Status.VIOLATED]} failing examples, {evidence.counts.skipped} invalid examples, "
        f"{count[Status.UNDECIDED] - tied} undecided examples"
    )
    if tied:
        yield f"    - {tied} tied examples, whose sides agree to a few digits, and which were not certified to pass"
    if evidence.screened:
        yield f"    - {len(evidence.screened)} screened examples, which passed by far in floats and were not certified"
    cases = [*(judged.case for judged in examples), *evidence.screened.values()]
    events = Counter(event for case in cases for event in _events(case))
    if events:
        yield "    - Events:"
    for event, times in sorted(events.items(), key=lambda item: (-item[1], item[0])):
        yield f"      * {times / len(cases):.2%}, {event}"
    yield f"    - Stopped because {_why_it_stopped(evidence)}"


def _events(case: Case) -> Iterator[str]:
    if case.population:
        yield f"population: {type(case.population).__name__.lower()}"
    for name in STRENGTHS:
        if name in case.numbers:
            strength = float(case.numbers[name])
            if strength == 0:
                yield f"{name} = 0"
            elif strength >= 0.99:
                yield f"{name} >= 0.99"


def _why_it_stopped(evidence: Evidence) -> str:
    if evidence.violations:
        is_an_example = str(evidence.violations[0].case) in evidence.drawn
        return f"{'an example' if is_an_example else 'a case that Hypothesis did not generate'} refuted the statement"
    if evidence.is_proved:
        return "the statement is proved, and examples only cross-check the proof"
    if evidence.unread:
        return "the budget of work ran out"
    if evidence.met + len(evidence.screened) >= evidence.wanted:
        return f"{evidence.wanted} cases were wanted"
    return "few other examples were found that meet the assumptions"
