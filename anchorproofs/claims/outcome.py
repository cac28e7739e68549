"""A whole claim, checked: its parts, the steps of its proof, and on request its curves and its audit."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from anchorproofs.chains.populations import Population
from anchorproofs.claims import audit
from anchorproofs.claims.catalog import is_the_papers
from anchorproofs.claims.declarations import Claim, Clause
from anchorproofs.claims.departures import departures
from anchorproofs.claims.examination import Checked, examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.proofs.library import Known, as_cited, attempt_part
from anchorproofs.claims.remembered import record_of
from anchorproofs.claims.results import CheckResult
from anchorproofs.claims.witnesses import command
from anchorproofs.evaluation.enclosure import rounded_down, rounded_up
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.search.tightness.ratios import Measurement
from anchorproofs.verdicts.decision import Verdict, combined
from anchorproofs.verdicts.readings import Reading

_PLOTTED = 60


@dataclass(frozen=True)
class ClaimResult:
    claim: Claim
    parts: list[Checked]
    steps: list[Checked]

    @property
    def verdict(self) -> Verdict:
        return combined([part.result.judgement for part in self.parts]).verdict

    @property
    def faults(self) -> list[CheckResult]:
        """The parts and steps that did not come out as the claim expects."""
        if self.claim.expect == "refuted":
            parts = [] if self.verdict == Verdict.REFUTED else self.parts
        else:
            parts = [part for part in self.parts if part.result.verdict.exit_status or part.result.proof_fault]
        steps = [step for step in self.steps if step.result.verdict.exit_status]
        return [checked.result for checked in parts + steps]

    @property
    def exit_status(self) -> int:
        def status(fault: CheckResult) -> int:
            # A step of a proof that does not follow, and is not false, leaves the claim undecided.
            is_open = fault.proof_fault and not fault.has_a_false_premise
            return fault.verdict.exit_status or (3 if is_open and self.claim.expect == "holds" else 1)

        return min(map(status, self.faults), default=0)

    @property
    def standing(self) -> str:
        """The verdict, or what supports a claim that only holds. Nothing checks that its steps lead to it."""
        if self.verdict != Verdict.HOLDS:
            return str(self.verdict)
        if any(part.result.follows_from for part in self.parts) and all(part.result.outline for part in self.parts):
            return "follows from what is granted"
        if all(part.result.domain.is_single for part in self.parts):
            return "computed"
        return "tested steps" if self.steps and not self.faults else "conjectured"


def run_claim(claim: Claim, plan: Plan, known: Known = ()) -> ClaimResult:
    """Check each part and step of the claim. A name in its `uses` is sought first among `known`."""
    plan = replace(plan.harder(claim.effort), rules=plan.rules and claim.expect == "holds", expect=claim.expect)
    plan = replace(plan, pinned=claim.counterexample)
    # A step gets fewer cases than a part. One that is proved still gets a few, as a check on the prover.
    few = min(plan.cases, plan.cases_for_a_step or 20)
    brief = Plan((plan.cases + 2) // 3, plan.seed, plan.budget / 4, effort=plan.effort, past=plan.past)
    brief = replace(brief, tightness=False, rules=plan.rules, cases_if_proved=few, screens=plan.screens)
    # A population that the claim names may be the one that shows a bound to be sharp.
    sources = (clause.conjecture.domain.source for clause in (*claim.parts, *claim.steps))
    examples = [source for source in sources if isinstance(source, Population)]
    records = [record_of(place, clause.conjecture, claim.effort) for place, clause in places(claim).items()]
    parts = [
        examine(clause, plan, claim.name, partial(attempt_part, claim, index, known), examples, record=records[index])
        for index, clause in enumerate(claim.parts)
    ]
    if not is_the_papers(claim):
        parts = [
            replace(part, result=replace(part.result, uses=claim.uses, claim_files=claim.claim_files)) for part in parts
        ]
    steps = [
        examine(clause.conjecture, brief, claim.name, partial(as_cited, clause.conjecture), record=record)
        for clause, record in zip(claim.steps, records[len(parts) :], strict=True)
    ]
    return ClaimResult(claim, parts, steps)


def places(claim: Claim) -> dict[str, Clause]:
    """The claim's parts and then its steps, by the names under which their worst cases are recorded."""
    kinds = {"part": claim.parts, "step": claim.steps}
    return {f"{claim.name}, {kind} {k}": clause for kind in kinds for k, clause in enumerate(kinds[kind], 1)}


def entry(claim: Claim, plan: Plan, known: Known = (), *, audited: bool) -> dict[str, Any]:
    """The claim's entry in report.json."""
    return entry_of(run_claim(claim, plan, known), plan, audited=audited)


def entry_of(outcome: ClaimResult, plan: Plan, *, audited: bool) -> dict[str, Any]:
    """The entry of a claim that has been checked. Its audit is run here."""
    claim = outcome.claim
    parts = [
        _described(clause, part, plan) | {"typeset": part.result.typeset} | (_plot(part) if plan.curve else {})
        for clause, part in zip(claim.parts, outcome.parts, strict=True)
    ]
    fields = described(claim) | {
        "verdict": str(outcome.verdict),
        "exit_status": outcome.exit_status,
        "standing": outcome.standing if claim.beyond else None,
        "parts": parts,
        "steps": [_described(clause, step, plan) for clause, step in zip(claim.steps, outcome.steps, strict=True)],
    }
    if audited:
        for written, part in zip(parts, outcome.parts, strict=True):
            written["mutants"] = audit.statement_mutants(part, plan)
        tried = audit.wrong_models([part for part in outcome.parts if not part.evidence.violations])
        fields["audit"] = {
            "reads_the_rule": bool(tried),
            "foundation": claim.label in audit.FOUNDATIONS,
            "models_caught": [name for name, is_caught in tried.items() if is_caught],
            "models_skipped": audit.models_skipped(clause.conjecture for clause in claim.parts),
        }
    return fields


def described(claim: Claim) -> dict[str, Any]:
    """What a claim's entry says whether or not it was checked to the end."""
    return {
        "name": claim.name,
        "label": claim.label,
        "expect": claim.expect,
        "beyond": claim.beyond,
        "own_strengths": claim.has_own_strengths,
        "people": max(clause.conjecture.scope.rule.people for clause in claim.parts),
        "departures": departures(clause.conjecture for clause in claim.parts),
        "uses": list(claim.uses),
        "rests_on": list(claim.rests_on),
        "remark": claim.remark,
        "file": claim.file.name,
        "audit": None,
    }


def _described(clause: Clause, checked: Checked, plan: Plan) -> dict[str, Any]:
    """The entry of one part or step in report.json."""
    wording, result = clause.conjecture.wording, checked.result
    return result.to_json() | {
        "name": clause.name,
        "latex": to_latex(wording.written) if wording else None,
        "assume_latex": [to_latex(tree) for tree in result.wording.assume],
        "departures": departures([clause.conjecture]),
        "reads_population": result.domain.has_population,
        "identity": {reading.relation for reading in checked.evidence.readings(0)} == {"=="},
        "command": _command(clause, result, plan.seed) if wording else None,
    }


def _command(clause: Clause, result: CheckResult, seed: int) -> str:
    """The `check` command that tries the clause again. It has the proof, unless a step has steps of its own."""
    flags = result.flags
    if seed:
        flags += ["--seed", str(seed)]
    if result.effort != 1:
        flags += ["--effort", f"{result.effort:g}"]
    if not any(step.has_written_proof for step in clause.proof):
        steps = clause.opening + [step.conjecture.text for step in clause.proof]
        flags += [word for step in steps for word in ("--proof", step)]
    alike = (
        grant.conjecture for grant in clause.granted if grant.conjecture.scope.source == clause.conjecture.scope.source
    )
    flags += [word for grant in alike if grant.scope.rule == result.domain.rule for word in ("--granted", grant.text)]
    flags += [word for path in result.claim_files for word in ("--claims", path)]
    return command("check", result.statement, flags)


def _plot(part: Checked) -> dict[str, Any]:
    """Both sides along each plotted variable, whose value is filed under `lam`, and in a sample of cases."""

    def points(curve: list[Measurement], along: str) -> list[dict[str, Any]]:
        return [
            {"lam": float(case.numbers[along]), "tightness": reading.ratio, **_sides(reading)}
            for case, reading in curve
        ]

    readings = part.evidence.readings(0)
    plots: list[dict[str, Any]] = [
        {
            "variable": plot.variable,
            "fixed": plot.fixed,
            "worst": points(plot.worst, plot.variable),
            "populations": {str(curve[0][0].population): points(curve, plot.variable) for curve in plot.named if curve},
        }
        for plot in part.plots
        if len(plot.worst) > 1
    ]
    return {
        "curve": plots[0]["worst"] if plots else [],
        "curve_variable": plots[0]["variable"] if plots else None,
        "plots": plots,
        "sample": [_sides(reading) for reading in readings[:: 1 + len(readings) // _PLOTTED]],
    }


def _sides(reading: Reading) -> dict[str, list[float]]:
    """The ends of each side, rounded outward for drawing. They stop at the range of floats."""
    sides = {"lhs": reading.lhs, "rhs": reading.rhs}
    ends = {name: (rounded_down(side.low, 6), rounded_up(side.high, 6)) for name, side in sides.items()}
    return {name: [max(min(float(end), 1e300), -1e300) for end in pair] for name, pair in ends.items()}
