"""Results as plain tables for a terminal."""

from collections.abc import Sequence
from typing import Any

from anchorproofs.manuscripts.manuscript import Coverage
from anchorproofs.report import summary
from anchorproofs.report.summary import Audit, Report

_SHOWN_STRENGTHS = (0, 0.5, 0.9, 0.99)
_MOST_ROWS = 60


def claims_table(report: Report) -> str:
    rows, details = [("claim", "verdict", "tightness >=", "typical", "")], []
    for claim in report["claims"]:
        part = summary.loosest(claim)
        ratios = summary.ratio(part["tightness"] if part else None), summary.typical(part)
        rows.append((claim["name"], summary.verdict_words(claim), *ratios, summary.claim_words(claim)))
        for one in claim["parts"] + claim["steps"] if claim["exit_status"] else ():
            if case := one["counterexample"]:
                sides = f"left {summary.side(case['lhs'])}, right {summary.side(case['rhs'])}"
                details.append(f"refuted: {one['statement']}\n  at {summary.setting(case)}: {sides}")
            elif one["verdict"] == "undecided":
                details.append(f"undecided: {one['statement']}\n  {one['reason']}")
            elif one.get("proof_fault"):
                details.append(f"the proof of {one['statement']}\n  {one['proof_fault']}")
        for one in claim.get("derivations", ()):
            if one["verdict"] != "agrees":
                derived = f"the derivation of {one['quantity']['expression']} ({one['place']})"
                details.append(f"{one['verdict']}: {derived}\n  {summary.agreement_words(one)}")
    audit = summary.audit_of(report)
    return "\n".join([_aligned(rows), "", *details, summary.tally(report["claims"]), *_audit_lines(audit)])


def audit_table(report: Report, audit: Audit) -> str:
    rows = [("claim", "mutants refuted", "wrong models caught")]
    for claim in report["claims"]:
        caught = claim["audit"]["models_caught"] if claim["audit"] else ["not audited"]
        rows.append((claim["name"], str(summary.mutants_refuted(claim)), "; ".join(caught)))
    models = [f"{model}: caught by {', '.join(names) or 'no claim'}" for model, names in audit.caught.items()]
    lines = models or ["no case could be judged under another rule, so the wrong models were not tried"]
    return "\n".join([_aligned(rows), "", *lines, "", *_audit_lines(audit)])


def _audit_lines(audit: Audit | None) -> list[str]:
    if audit is None:
        return []
    total = f"audit: {audit.refuted} mutants refuted, {len(audit.survivors) or 'none'} survived"
    return [total, *(f"  {survivor}" for survivor in audit.survivors)]


def coverage_table(coverage: Coverage) -> str:
    rows = [
        (s.name + " ?" * (s.numbering == "unknown"), s.label or "(no label)", ", ".join(names) or "NO CHECK")
        for s, names in coverage.checks
    ]
    tables = [_aligned([("statement", "label", "checked by"), *rows]), ""]
    stale = [f"{name} has the label {label}, which the manuscript does not" for name, label in coverage.stale]
    total = f"{len(rows) - len(coverage.unchecked)} of {len(rows)} statements have a check"
    if others := [
        (s.environment, s.label or "", ", ".join(names) or "NO CHECK", f"{s.file}:{s.line}" if s.line else str(s.file))
        for s, names in coverage.unrecognised
    ]:
        tables += [_aligned([("not recognised", "label", "checked by", "place"), *others]), ""]
        total += f"; labelled environments not recognised: {len(others)}"
    return "\n".join([*tables, *coverage.notes, *stale, total])


def experiments_table(rows: Sequence[dict[str, Any]]) -> str:
    """A long sweep is shown at a few strengths. The CSV has them all."""
    shown = [row for row in rows if len(rows) <= _MOST_ROWS or row["lam"] in _SHOWN_STRENGTHS]
    columns = {"population": "s", "lam": "g", "distortion": ".8f", "distortion_error": ".1e", "spread": ".5e"}
    columns |= {"spread_error": ".2%", "median": ".4f", "mixing_time": "d"}
    cells = [["" if row[key] is None else format(row[key], form) for key, form in columns.items()] for row in shown]
    return _aligned([tuple(columns), *cells])


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    cells = [["".join(c if c.isprintable() else " " for c in text) for text in row] for row in rows]
    widths = [min(max(map(len, column)), 44) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
