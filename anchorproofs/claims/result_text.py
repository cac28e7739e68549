"""A result for a reader: the rows of its text, and its display in a notebook."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from anchorproofs.claims.proofs.granted import GRANTED, to_suppose
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.proofs.premises import Tried
from anchorproofs.claims.witnesses import command
from anchorproofs.claims.wording import Row, Wording, table
from anchorproofs.language.reading.parser import one_strength_note
from anchorproofs.verdicts.decision import Verdict
from anchorproofs.verdicts.goals import BY_THE_RULES

if TYPE_CHECKING:
    from anchorproofs.claims.results import CheckResult


def headline(verdict: Verdict, statement: str) -> str:
    """The first line of a result's text."""
    return f"{verdict}: {statement}"


def rows(result: CheckResult) -> Iterator[Row]:
    yield from result.wording.rows
    if result.wording.read_as_lam:
        yield "note", _note_of_one_strength(result)
    yield {Verdict.PROVED: "by", Verdict.HOLDS: "note"}.get(result.verdict, "because"), result.reason
    yield from _rows_of_grants(result)
    if result.reason == BY_THE_RULES or result.follows_from:
        yield "outline", "\n".join(_numbered(result.outline))
    yield "cases", str(result.cases)
    yield "tried", result.tried
    yield "try", "\n".join(result.next_steps)
    yield "proof", result.proof_fault
    yield from result.missing.rows if result.missing else ()
    if result.counterexample:
        yield "simplest", str(result.counterexample)
        if result.worst and result.worst.setting != result.counterexample.setting:
            yield "worst", str(result.worst)
        yield "reproduce", "\n".join(result.counterexample.commands)
    elif result.bound:
        yield from result.bound.rows(result.typical)
    # A claim that is a Python function has no commands, and no text to paste.
    if result.verdict.exit_status == 0 or (result.counterexample and result.counterexample.commands):
        yield "keep it", result.claim_line
        needed = [name for name in ("part", "read_population") if re.search(rf"[=[ ]{name}\(", result.claim_line)]
        if needed:
            yield "", f"# after: from anchorproofs import claim, {', '.join(needed)}"


def _rows_of_grants(result: CheckResult) -> Iterator[Row]:
    if result.follows_from:
        doubt = "so some of that is false" if result.counterexample else "which is not proved here"
        yield "follows", "\n".join([f"from what is granted, {doubt}:", *result.follows_from])
    unused = [one for one in result.granted if not (one.counterexample or one.statement in result.follows_from)]
    yield "not used", "\n".join(map(_unused, unused) if not result.counterexample else ())


def _note_of_one_strength(result: CheckResult) -> str:
    """The note for a statement that names people's own strengths, and was checked where they have none."""
    note = one_strength_note(result.wording.read_as_lam)
    mixed = command("check", result.statement, result.flags_with("mixed"))
    return note if result.domain.is_grouped else f"{note}. For people's own strengths:\n{mixed}"


def _unused(grant: Tried) -> str:
    if not to_suppose(grant.conjecture, grant.conjecture):
        return f"{GRANTED}{grant.statement}\n  which the rules cannot take as given"
    scope = Wording.of([grant.conjecture]).scope
    return GRANTED + grant.statement + (f"\n  for {scope}" if scope else "")


def _numbered(outline: Sequence[ProofStep]) -> Iterator[str]:
    for number, step in enumerate(outline, 1):
        yield f"{number}. {step.statement}"
        yield f"{' ' * len(str(number))}    by {step.reason}"


def for_a_notebook(result: CheckResult) -> str:
    """The result as HTML: its verdict, its typeset passage, and its rows folded away."""
    from anchorproofs.claims.typesetting.rendering import html_of

    colour = {Verdict.REFUTED: "#c62828", Verdict.UNDECIDED: "#a15c00"}.get(result.verdict, "#2e7d32")
    details = html.escape(textwrap.dedent(table(rows(result))))
    heading = f'<strong style="color: {colour}">{result.verdict}</strong> <code>{html.escape(result.statement)}</code>'
    folded = f"<details><summary>Cases, tightness and commands</summary><pre>{details}</pre></details>"
    return f"<div><p>{heading}</p>{html_of(result.typeset)}{folded}</div>"
