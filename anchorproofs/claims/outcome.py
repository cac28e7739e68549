"""A whole claim, checked: its parts, the steps of its proof, and on request its curves and its audit."""

from dataclasses import dataclass, replace
from typing import Any

from anchorproofs.claims import audit
from anchorproofs.claims.check import Plan, attempt_proof, decide
from anchorproofs.claims.declarations import Claim, Clause
from anchorproofs.claims.results import CheckResult, Verdict, command, worst
from anchorproofs.language.latex import to_latex
from anchorproofs.language.tree import Node
from anchorproofs.numbers.real import Real
from anchorproofs.search.tightness import curve
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.readings import Reading

CLAIM_BUDGET = 900
_PLOTTED = 60


@dataclass(frozen=True)
class Checked:
    clause: Clause
    evidence: Evidence
    result: CheckResult


@dataclass(frozen=True)
class ClaimResult:
    claim: Claim
    parts: list[Checked]
    steps: list[Checked]

    @property
    def verdict(self) -> Verdict:
        return worst([part.result.verdict for part in self.parts])

    @property
    def faults(self) -> list[CheckResult]:
        """The parts and steps that did not come out as the claim expects."""
        if self.claim.expect == "refuted":
            parts = [] if self.verdict == Verdict.REFUTED else self.parts
        else:
            parts = [part for part in self.parts if part.result.verdict.exit_status]
        return [one.result for one in parts + [step for step in self.steps if step.result.verdict.exit_status]]

    @property
    def exit_status(self) -> int:
        return min((fault.verdict.exit_status or 1 for fault in self.faults), default=0)

    @property
    def standing(self) -> str:
        """How much of a proof the machine has confirmed."""
        if self.verdict != Verdict.HOLDS:
            return str(self.verdict)
        return "machine-checked in steps" if self.steps and not self.faults else "conjectured"


def run_claim(claim: Claim, plan: Plan) -> ClaimResult:
    parts = [_checked(clause, plan.evidence(clause.conjecture, claim.name), plan) for clause in claim.parts]
    return ClaimResult(claim, parts, [_checked_step(clause, plan, claim.name) for clause in claim.steps])


def _checked(clause: Clause, evidence: Evidence, plan: Plan) -> Checked:
    return Checked(clause, evidence, decide(evidence, plan))


def _checked_step(clause: Clause, plan: Plan, name: str) -> Checked:
    """A step gets fewer cases than a part. One that is proved still gets a few, as a check on the prover."""
    evidence = plan.evidence(clause.conjecture, name)
    evidence.wanted = min(plan.cases, 20) if attempt_proof(evidence).status == "proved" else (plan.cases + 2) // 3
    return _checked(clause, evidence, replace(plan, budget=plan.budget / 4, tightness=False))


def entry(claim: Claim, plan: Plan, *, curves: bool, audited: bool) -> dict[str, Any]:
    """The claim's entry in report.json."""
    outcome = run_claim(claim, plan)
    plots = [_plot(part, plan) if curves else {} for part in outcome.parts]
    outcome = replace(
        outcome, parts=[_revised(part, plot, plan) for part, plot in zip(outcome.parts, plots, strict=True)]
    )
    parts = [_described(part, plan) | plot for part, plot in zip(outcome.parts, plots, strict=True)]
    found = described(claim) | {
        "verdict": str(outcome.verdict),
        "exit_status": outcome.exit_status,
        "standing": outcome.standing if claim.beyond else None,
        "parts": parts,
        "steps": [_described(step, plan) for step in outcome.steps],
    }
    if audited:
        for written, part in zip(parts, outcome.parts, strict=True):
            written["mutants"] = audit.statement_mutants(part.evidence, part.result, plan)
        records = [part.evidence for part in outcome.parts if not part.evidence.violations]
        found["audit"] = {
            "reads_the_rule": any(audit.reads_the_rule(evidence.conjecture) for evidence in records),
            "foundation": claim.label in audit.FOUNDATIONS,
            "models_caught": audit.models_caught(records),
        }
    return found


def _revised(part: Checked, plot: dict[str, Any], plan: Plan) -> Checked:
    """Tracing a curve is a further search, and may find a violation or a tighter case that the first missed."""
    best = max((point["tightness"] or 0 for point in plot.get("curve", ())), default=0)
    is_stale = part.evidence.violations or best > (part.result.tightness or 0) + 1e-4
    return _checked(part.clause, part.evidence, plan) if is_stale and part.result.verdict != Verdict.REFUTED else part


def described(claim: Claim) -> dict[str, Any]:
    """What a claim's entry says whether or not it was checked to the end."""
    return {
        "name": claim.name,
        "label": claim.label,
        "expect": claim.expect,
        "beyond": claim.beyond,
        "uses": list(claim.uses),
        "rests_on": list(claim.rests_on),
        "remark": claim.remark,
        "file": claim.file.name,
        "audit": None,
    }


def _described(checked: Checked, plan: Plan) -> dict[str, Any]:
    statement, result = checked.clause.conjecture.statement, checked.result
    is_tree = isinstance(statement, Node)
    flags = [*result.flags, *["--seed", str(plan.seed)] * bool(plan.seed)]
    return result.to_json() | {
        "name": checked.clause.name,
        "latex": to_latex(statement) if isinstance(statement, Node) else None,
        "assume_latex": [to_latex(tree) for tree in result.domain.assumptions],
        "reads_population": result.domain.has_population,
        "identity": {reading.relation for reading in checked.evidence.readings(0)} == {"=="},
        "command": command("check", result.statement, flags) if is_tree else None,
    }


def _plot(part: Checked, plan: Plan) -> dict[str, Any]:
    """Both sides: over lam at the tightest case for each, and in a sample of the cases."""
    evidence, tightest = part.evidence, part.result.tightest
    along, points = curve(evidence, tightest.case, plan.budget) if tightest and evidence.clauses == 1 else ("", [])
    readings = evidence.readings(0)
    return {
        "curve": [{"lam": float(lam), "tightness": r.ratio, **_sides(r)} for lam, r in points],
        "curve_variable": along if points else None,
        "sample": [_sides(reading) for reading in readings[:: 1 + len(readings) // _PLOTTED]],
    }


def _sides(reading: Reading) -> dict[str, list[float]]:
    """The ends of each side, rounded for drawing."""
    sides = {"lhs": reading.lhs, "rhs": reading.rhs}
    return {name: [float(f"{float(Real.of(end)):.6g}") for end in (s.low, s.high)] for name, s in sides.items()}
