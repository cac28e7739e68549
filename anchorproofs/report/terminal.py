"""Results as plain tables for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from anchorproofs.manuscripts.manuscript import Coverage
from anchorproofs.report.summary import Audit, Report
from anchorproofs.report.view import Claim, View

_SHOWN_STRENGTHS = (0, 0.5, 0.9, 0.99)
_MOST_ROWS = 60
_WIDEST_COLUMN = 44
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
    return "\n".join([_aligned(rows), "", *faults, view.tally, *_audit_lines(view.audit)])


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
        caught = "; ".join(claim.audit["models_caught"]) if claim.audit else "not audited"
        rows.append((claim.title, str(claim.mutants_refuted), caught))
    models = [f"{model}: caught by {', '.join(names) or 'no claim'}" for model, names in audit.caught.items()]
    lines = models or ["no case could be judged under another rule, so the wrong models were not tried"]
    return "\n".join([_aligned(rows), "", *lines, "", *_audit_lines(audit)])


def _audit_lines(audit: Audit | None) -> list[str]:
    if audit is None:
        return []
    total = f"audit: {audit.refuted} mutants refuted, {len(audit.survivors) or 'none'} survived"
    return [total, *(f"  {survivor}" for survivor in audit.survivors)]


def coverage_table(coverage: Coverage) -> str:
    rows = [("statement", "label", "checked by")]
    for statement, claims in coverage.checks:
        name = f"{statement.name} ?" if statement.numbering == "unknown" else statement.name
        rows.append((name, statement.label or "(no label)", ", ".join(claims) or "NO CHECK"))
    tables = [_aligned(rows), ""]
    total = f"{len(coverage.checks) - len(coverage.unchecked)} of {len(coverage.checks)} statements have a check"
    if coverage.unrecognised:
        others = [("not recognised", "label", "checked by", "place")]
        for use, claims in coverage.unrecognised:
            others.append((use.environment, use.label or "", ", ".join(claims) or "NO CHECK", use.place))
        tables += [_aligned(others), ""]
        total += f"; labelled environments not recognised: {len(coverage.unrecognised)}"
    stale = [f"{name} has the label {label}, which the manuscript does not" for name, label in coverage.stale]
    return "\n".join([*tables, *coverage.notes, *stale, total])


def experiments_table(rows: Sequence[dict[str, Any]]) -> str:
    """The rows of a sweep. A long one is shown at a few strengths, and the CSV has them all."""
    shown = [row for row in rows if len(rows) <= _MOST_ROWS or row["lam"] in _SHOWN_STRENGTHS]
    formats = _EXPERIMENT_FORMATS.items()
    cells = [["" if row[key] is None else format(row[key], form) for key, form in formats] for row in shown]
    return _aligned([tuple(_EXPERIMENT_FORMATS), *cells])


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    cells = [["".join(mark if mark.isprintable() else " " for mark in text) for text in row] for row in rows]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
