"""The report as Markdown."""

import re
from collections.abc import Iterator

from anchorproofs.report import phrases, room, summary
from anchorproofs.report.figures import Drawn
from anchorproofs.report.phrases import Math, Phrase
from anchorproofs.report.summary import Entry, Report


def to_markdown(report: Report, drawn: list[list[Drawn]]) -> str:
    lines = ["# Which bounds hold, and how tightly", "", summary.tally(report["claims"]) + ".", ""]
    lines += _room(report)
    with_figures = [claim | {"figures": figures} for claim, figures in zip(report["claims"], drawn, strict=True)]
    for heading, claims in summary.sections({"claims": with_figures}):
        lines += [f"## {heading}", "", "| claim | statement | verdict | tightness ≥ | typical | the loosest part |"]
        lines += ["| --- " * 6 + "|", *(row for claim in claims for row in _overview(claim))]
        lines += ["", *(line for claim in claims for line in _claim(claim))]
    lines += _derivations(report)
    if audit := summary.audit_of(report):
        lines += ["## Audit", "", f"{audit.refuted} mutants were refuted, and {len(audit.survivors)} survived.", ""]
        lines += [f"- {_text(survivor)}" for survivor in audit.survivors]
        lines += [f"- {model}: caught by {_text(', '.join(names))}" for model, names in audit.caught.items() if names]
    return "\n".join([*lines, "", summary.provenance(report), ""])


def _room(report: Report) -> Iterator[str]:
    if groups := room.findings(report["claims"]):
        yield from (f"## {room.HEADING}", "", room.CAVEAT, "")
    for heading, members in groups:
        yield from (f"**{heading}**", "")
        yield from (f"- {_text(one.name)}: {_text(one.words)}." for one in members if one.words)
        if names := [one.name for one in members if not one.words]:
            yield f"- {_text('; '.join(names))}."
        yield ""


def _overview(claim: Entry) -> Iterator[str]:
    """A cell holds one line, so each part after the first has a row of its own."""
    first, *others = [_typeset(phrases.statement(one) + phrases.scope(one)) for one in claim["parts"]] or [""]
    part = summary.loosest(claim)
    cells = [summary.verdict_words(claim), summary.ratio(part["tightness"] if part else None), summary.typical(part)]
    yield _row(_text(claim["name"]), first, *map(_text, [*cells, summary.claim_words(claim)]))
    yield from (_row("", stated, "", "", "", "") for stated in others)


def _derivations(report: Report) -> Iterator[str]:
    if topics := summary.derivations(report["claims"]):
        yield from ("## Derivations", "", summary.DERIVATIONS, "")
    for topic, members in topics:
        yield from (
            f"### {_text(topic)}",
            "",
            "| quantity | derived | the paper's | where | check |",
            "| --- " * 5 + "|",
        )
        for _, one in members:
            shown = map(_typeset, [phrases.quantity(one), phrases.derived(one), phrases.papers(one)])
            yield _row(*shown, _text(one["place"]), f"**{one['verdict']}**: {_text(summary.agreement_words(one))}")
        yield ""


def _claim(claim: Entry) -> Iterator[str]:
    yield from (f"### {_text(claim['name'])}: {summary.verdict_words(claim)}", "")
    notes = {
        "Error": claim["error"],
        "Standing": claim["standing"],
        "Uses": ", ".join(claim["uses"]),
        "Rests on": "; ".join(claim["rests_on"]),
        "Remark": claim["remark"],
    }
    for part in claim["parts"]:
        yield from _part(part)
    for step in claim["steps"]:
        yield f"- Step, {step['verdict']}: {_stated(step)}"
        yield from _case("counterexample", step["counterexample"])
    yield from (f"- {label}: {_text(note)}" for label, note in notes.items() if note)
    if claim["audit"]:
        caught = "; ".join(claim["audit"]["models_caught"])
        yield f"- Audit: {summary.mutants_refuted(claim)} mutants refuted" + f". Catches {caught}" * bool(caught)
    for figure in claim["figures"]:
        part = "" if figure.part is None else f"Part {figure.part + 1}. "
        yield f"\n![{part}{figure.caption}](plots/{figure.stem}.svg)"
    yield ""


def _part(part: Entry) -> Iterator[str]:
    yield f"- **{part['verdict']}**: {_stated(part)}"
    yield f"  - cases: {summary.counts(part)}" + (f"; {_text(part['reason'])}" if part["reason"] else "")
    if part.get("read_as"):
        yield f"  - read as: {_code(part['read_as'])}"
    if ranges := summary.ranges(part):
        yield f"  - for: {_text(ranges)}"
    if part.get("tried"):
        yield f"  - tried: {_text(part['tried'])}"
    if part.get("proof_fault"):
        yield f"  - proof: {_text(part['proof_fault'])}"
    if steps := summary.outline(part):
        yield from (f"  - <details><summary>outline, {len(steps)} step{'s' * (len(steps) > 1)}</summary>", "")
        yield from (f"    {k}. {_code(text)}, by {_text(why)}" for k, (text, why) in enumerate(steps, 1))
        yield from ("", "    </details>", "")
    if part["bound"]:
        gap, ratio = summary.side(part["bound"]["gap"]), summary.ratio(part["tightness"]) or "no ratio"
        yield f"  - tightness found: {ratio}, {_text(part['bound']['words'])}; gap {gap}"
    yield from _case("counterexample", part["counterexample"])
    yield from _case("worst found" if part["counterexample"] else "tightest found", part["tightest"])
    for label, found, behind in room.facts(part):
        yield f"  - {_text(label[0].lower() + label[1:])}: {_text(found)}" + f" ({_text(behind)})" * bool(behind)


def _stated(part: Entry) -> str:
    scope = [f"for {_code(summary.shortened(part['population']))}"] * part["reads_population"]
    scope += [f"given {_code(condition)}" for condition in summary.conditions(part)]
    return ", ".join([_code(part["statement"]), *scope]) + (f" ({_text(part['name'])})" if part["name"] else "")


def _case(label: str, case: Entry | None) -> Iterator[str]:
    if case:
        sides = f"left {_code(summary.side(case['lhs']))}, right {_code(summary.side(case['rhs']))}"
        yield f"  - {label}: {_code(summary.setting(case))}; {sides}"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _typeset(phrase: Phrase) -> str:
    """Formulas as GitHub reads them. A bar would end a table's cell."""
    return " ".join(
        "$`" + item.latex.replace("|", r"\vert ").strip() + "`$" if isinstance(item, Math) else _text(item)
        for item in phrase
    )


def _text(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|#~$!@]|(?<=www)\.|:(?=//)", lambda mark: "\\" + mark[0], " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _code(text: str) -> str:
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return (fence + " " * (len(fence) > 1)) + " ".join(text.split()) + (" " * (len(fence) > 1) + fence)
