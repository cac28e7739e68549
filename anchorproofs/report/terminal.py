"""Results as plain tables for a terminal."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from anchorproofs.chains.update import RULE
from anchorproofs.claims import declarations
from anchorproofs.claims.coverage import Standing, departure_of, people_of
from anchorproofs.manuscripts.environments import Statement
from anchorproofs.report.summary import Audit, Report
from anchorproofs.report.view import Claim, View

_SHOWN_STRENGTHS = (0, 0.5, 0.9, 0.99)
_MOST_ROWS = 60
_WIDEST_COLUMN = 52
_EXPERIMENT_FORMATS = {"population": "s", "lam": "g", "distortion": ".8f", "distortion_error": ".1e", "spread": ".5e"}
_EXPERIMENT_FORMATS |= {"spread_error": ".2%", "median": ".4f", "mixing_time": "d"}


def claims_table(report: Report) -> str:
    view = View(report)
    rows = [("claim", "verdict", "tightness >=", "typical", "")]
    faults: list[str] = []
    for claim in view.claims:
        rows.append((claim.title, claim.verdict_words, claim.ratio, claim.typical_ratio, claim.in_words))
        if claim.exit_status:
            faults += _faults(claim)
    return "\n".join(
        [_aligned(rows), "", *faults, *filter(None, [view.on_trees]), view.tally, *_audit_lines(view.audit)]
    )


def _faults(claim: Claim) -> Iterator[str]:
    for part in claim.parts + claim.steps:
        if case := part.false_case:
            yield f"refuted: {part.statement_with_chain}\n  at {case.setting}: left {case.left}, right {case.right}"
        elif part.verdict == "undecided":
            yield f"undecided: {part.statement_with_chain}\n  {part.reason}"
        elif part.proof_fault:
            yield f"the proof of {part.statement_with_chain}\n  {part.proof_fault}"
    for derivation in claim.derivations:
        if derivation.verdict != "agrees":
            subject = f"the derivation of {derivation.quantity['expression']} ({derivation.place})"
            yield f"{derivation.verdict}: {subject}\n  {derivation.in_words}"


def audit_table(report: Report, audit: Audit) -> str:
    rows = [("claim", "mutants refuted", "wrong models caught")]
    for claim in View(report).claims:
        caught = "; ".join(claim.audit["models_caught"]) or claim.models_skipped if claim.audit else "not audited"
        rows.append((claim.title, str(claim.mutants_refuted), caught))
    models = [f"{model}: caught by {', '.join(names) or 'no claim'}" for model, names in audit.caught.items()]
    lines = models or ["no case could be judged under another rule, so the wrong models were not tried"]
    return "\n".join([_aligned(rows), "", *lines, "", *_audit_lines(audit)])


def _audit_lines(audit: Audit | None) -> list[str]:
    if audit is None:
        return []
    total = f"audit: {audit.refuted} mutants refuted, {len(audit.survivors) or 'none'} survived"
    return [total, *(f"  {survivor}" for survivor in audit.survivors)]


def coverage_table(standing: Standing) -> str:
    coverage, edits = standing.coverage, standing.edits

    def cells(statement: Statement) -> tuple[str, ...]:
        """The claims of a statement, after its verdict if they were run, and the state of its pin if there are pins."""
        verdict = [standing.verdict(statement) or ""] if standing.outcomes else []
        state = "changed" if statement in edits else "pinned" if standing.is_pinned(statement) else "not pinned"
        pin = [] if standing.pins is None else [state]
        return (*verdict, *pin, ", ".join(map(_with_its_chain, standing.claims[statement])) or "NO CHECK")

    headings = (*["verdict"] * bool(standing.outcomes), *["text"] * (standing.pins is not None), "checked by")
    rows = [("statement", "label", *headings)]
    for statement, _ in coverage.checks:
        name = f"{statement.name} ?" if statement.numbering == "unknown" else statement.name
        rows.append((name, statement.label or "(no label)", *cells(statement)))
    tables = [_aligned(rows), ""]
    total = f"{len(coverage.checks) - len(coverage.unchecked)} of {len(coverage.checks)} statements have a check"
    tally = Counter(filter(None, map(standing.verdict, standing.claims))) + Counter(changed=len(edits))
    total += "".join(f"; {count} {word}" for word, count in tally.items())
    if coverage.unrecognised:
        others = [("not recognised", "label", *headings, "place")]
        others += [(use.environment, use.label or "", *cells(use), use.place) for use, _ in coverage.unrecognised]
        tables += [_aligned(others), ""]
        total += f"; labelled environments not recognised: {len(coverage.unrecognised)}"
    lines = [f"{run.verdict}: {claim.name}: {run.note}" for claim, run in standing.outcomes.items() if run.note]
    advice = "See that its check still says the same, and run --pin again"
    lines += [f"changed: {s.name} ({s.place}): {edit} was edited. {advice}" for s, edit in edits.items()]
    lines += [f"{name} has the label {label}, which the manuscript does not" for name, label in coverage.stale]
    return "\n".join([*tables, *standing.notes, *lines, total])


def _with_its_chain(claim: declarations.Claim) -> str:
    people = people_of(claim)
    more = "" if RULE.people in people else f"with {' and '.join(map(str, people))} people"
    chain = ", ".join(filter(None, [departure_of(claim), more]))
    return f"{claim.name} ({chain})" if chain else claim.name


def experiments_table(rows: Sequence[dict[str, Any]]) -> str:
    """The rows of a sweep. A long one is shown at a few strengths, and the CSV has them all."""
    shown = [row for row in rows if len(rows) <= _MOST_ROWS or row["lam"] in _SHOWN_STRENGTHS]
    formats = _EXPERIMENT_FORMATS.items()
    cells = [["" if row[key] is None else format(row[key], form) for key, form in formats] for row in shown]
    return _aligned([tuple(_EXPERIMENT_FORMATS), *cells])


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    """The rows in columns. A cell that is too wide ends its line, and the row goes on in its place on the next."""
    cells = [["".join(mark if mark.isprintable() else " " for mark in text) for text in row] for row in rows]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells:
        line, end = "", 0
        for text, width in zip(row, widths, strict=True):
            if end and len(line) + 2 > end and text:
                lines.append(line)
                line = ""
            line, end = (line.ljust(end) + text).rstrip(), end + width + 2
        lines.append(line)
    return "\n".join(lines)
