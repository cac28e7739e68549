"""The report as Markdown. Whatever a user may have written passes through `_text` or `_code`."""

import html
import re
from collections.abc import Iterator

from anchorproofs.report.figures import Drawn
from anchorproofs.report.summary import Audit, counted
from anchorproofs.report.view import Case, Claim, Math, Part, Phrase, View, shortened


def to_markdown(view: View, drawn: list[list[Drawn]]) -> str:
    lines = [f"# {view.TITLE}", "", f"{view.tally}.", "", *_room(view)]
    for heading, claims in view.sections.items():
        lines += [f"## {heading}", "", *_overview(claims), ""]
        for claim in claims:
            lines += _claim(claim, drawn[claim.index])
    lines += _derivations(view)
    if view.audit:
        lines += _audit(view.audit)
    return "\n".join([*lines, "", view.provenance, ""])


def _room(view: View) -> Iterator[str]:
    if view.room:
        yield from (f"## {view.ROOM_TITLE}", "", view.ROOM_CAVEAT, "")
    for heading, findings in view.room.items():
        yield from (f"**{heading}**", "", *(f"- {_text(str(finding))}" for finding in findings), "")


def _overview(claims: list[Claim]) -> Iterator[str]:
    """The table of a section. A cell holds one line, so each part after a claim's first has a row of its own."""
    yield from _head("claim", "statement", "verdict", "tightness ≥", "typical", "the loosest part")
    for claim in claims:
        first, *others = [_typeset(part.stated + part.scope) for part in claim.parts] or [""]
        yield _row(
            _text(claim.title), first, claim.verdict_words, claim.ratio, claim.typical_ratio, _text(claim.in_words)
        )
        yield from (_row("", stated, "", "", "", "") for stated in others)


def _claim(claim: Claim, figures: list[Drawn]) -> Iterator[str]:
    yield from (f"### {_text(claim.title)}: {claim.verdict_words}", "")
    for part in claim.parts:
        yield from _part(part)
    for step in claim.steps:
        yield f"- Step, {step.verdict}: {_stated(step)}"
        yield from _case("counterexample", step.false_case)
    notes = {
        "Error": claim.error,
        "Standing": claim.standing,
        "Uses": ", ".join(claim.uses),
        "Rests on": "; ".join(claim.rests_on),
        "Remark": claim.remark,
    }
    yield from (f"- {label}: {_text(note)}" for label, note in notes.items() if note)
    if claim.audit:
        caught = "; ".join(claim.audit["models_caught"])
        yield f"- Audit: {claim.mutants_refuted} mutants refuted" + (f". Catches {caught}" if caught else "")
    for figure in figures:
        which = "" if figure.part is None else f"Part {figure.part + 1}. "
        yield f"\n![{which}{figure.caption}](plots/{figure.stem}.svg)"
    yield ""


def _part(part: Part) -> Iterator[str]:
    yield f"- **{part.verdict}**: {_stated(part)}"
    yield f"  - cases: {part.counts}" + (f"; {_text(part.reason)}" if part.reason else "")
    if part.read_as:
        yield f"  - read as: {_code(part.read_as)}"
    notes = {"for": part.free, "tried": part.tried, "proof": part.proof_fault}
    yield from (f"  - {label}: {_text(note)}" for label, note in notes.items() if note)
    if steps := part.justified_steps:
        yield from (f"  - <details><summary>outline, {counted(len(steps), 'step')}</summary>", "")
        yield from (f"    {k}. {_code(text)}, by {_text(reason)}" for k, (text, reason) in enumerate(steps, 1))
        yield from ("", "    </details>", "")
    if part.bound:
        yield f"  - tightness found: {part.ratio or 'no ratio'}, {_text(part.bound['words'])}; gap {part.gap}"
    yield from _case("counterexample", part.false_case)
    yield from _case("worst found" if part.false_case else "tightest found", part.tightest_case)
    for fact in map(str, part.facts):
        yield f"  - {_text(fact[0].lower() + fact[1:])}"


def _stated(part: Part) -> str:
    """The statement and its hypotheses, as they are typed."""
    clauses = [_code(part.statement)]
    if part.reads_population:
        clauses.append(f"for {_code(shortened(part.population))}")
    if part.chain:
        clauses.append(part.chain)
    clauses += [f"given {_code(condition)}" for condition in part.assume + part.fixed]
    return ", ".join(clauses) + (f" ({_text(part.name)})" if part.name else "")


def _case(label: str, case: Case | None) -> Iterator[str]:
    if case:
        yield f"  - {label}: {_code(case.setting)}; left {_code(case.left)}, right {_code(case.right)}"


def _derivations(view: View) -> Iterator[str]:
    if view.derivations:
        yield from ("## Derivations", "", view.DERIVATIONS_CAVEAT, "")
    for topic, derivations in view.derivations.items():
        yield from (f"### {_text(topic)}", "", *_head("quantity", "derived", "the paper's", "where", "check"))
        for derivation in derivations:
            formulas = map(_typeset, [derivation.subject, derivation.by_sympy, derivation.in_the_paper])
            yield _row(*formulas, _text(derivation.place), f"**{derivation.verdict}**: {_text(derivation.in_words)}")
        yield ""


def _audit(audit: Audit) -> Iterator[str]:
    yield from ("## Audit", "", f"{audit.refuted} mutants were refuted, and {len(audit.survivors)} survived.", "")
    yield from (f"- {_text(survivor)}" for survivor in audit.survivors)
    yield from (f"- {model}: caught by {_text(', '.join(names))}" for model, names in audit.caught.items() if names)


def _head(*columns: str) -> list[str]:
    return [_row(*columns), _row(*("---" for _ in columns))]


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _typeset(phrase: Phrase) -> str:
    """A phrase with its formulas as GitHub reads them. A bar would end a table's cell."""
    return " ".join(
        "$`" + item.latex.replace("|", r"\vert ").strip() + "`$" if isinstance(item, Math) else _text(item)
        for item in phrase
    )


def _text(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|#~$!@]|(?<=www)\.|:(?=//)", r"\\\g<0>", " ".join(text.split()))
    return html.escape(escaped, quote=False)


def _code(text: str) -> str:
    """A code span, fenced by more backticks than the text has in a row."""
    line = " ".join(text.split())
    fence = "`" + max(re.findall("`+", text), key=len, default="")
    return f"`{line}`" if fence == "`" else f"{fence} {line} {fence}"
