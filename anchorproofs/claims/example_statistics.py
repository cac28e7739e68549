"""What `--hypothesis-show-statistics` says of a claim, laid out as Hypothesis lays out a test's.

The counts are of the distinct examples that were judged. Hypothesis's own would call every example passing, since it
generates them before any is judged. The cases of the optimiser, the corners and the simplifier are not examples.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.variables import STRENGTHS
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Status


def statistics(title: str, parts: Sequence[Evidence], steps: Sequence[Evidence]) -> str:
    lines = [f"{title}:", ""]
    for kind, statements in (("part", parts), ("step", steps)):
        for number, evidence in enumerate(statements, 1):
            lines += [f"  - {kind} {number}, {evidence.conjecture.text}:", *_lines(evidence), ""]
    return "\n".join(lines).rstrip()


def _lines(evidence: Evidence) -> Iterator[str]:
    examples = [judged for name, judged in evidence.judged.items() if name in evidence.drawn]
    count = Counter(judged.status for judged in examples)
    yield (
        f"    - {count[Status.DECIDED] + count[Status.TIGHT]} passing examples, "
        f"{count[Status.VIOLATED]} failing examples, {evidence.counts.skipped} invalid examples, "
        f"{count[Status.UNDECIDED]} undecided examples"
    )
    events = Counter(event for judged in examples for event in _events(judged.case))
    if events:
        yield "    - Events:"
    for event, times in sorted(events.items(), key=lambda item: (-item[1], item[0])):
        yield f"      * {times / len(examples):.2%}, {event}"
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
    if evidence.met >= evidence.wanted:
        return f"{evidence.wanted} cases were wanted"
    return "few other examples were found that meet the assumptions"
