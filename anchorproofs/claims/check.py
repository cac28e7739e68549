"""`check` and `prove`: a lemma is read, each of its conclusions is examined, and the results are joined."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from anchorproofs.claims.declarations import Clause, Files, Uses, read_granted, read_proof, warn_of_one_point
from anchorproofs.claims.examination import examine
from anchorproofs.claims.options import Options, Steps, takes
from anchorproofs.claims.plan import DEFAULT_CASES, Plan
from anchorproofs.claims.proofs.library import Sources
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.results import CheckResult, headline
from anchorproofs.claims.wording import Wording
from anchorproofs.language.core.tree import Node
from anchorproofs.language.printing.text import to_text
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Verdict, combined
from anchorproofs.verdicts.evidence import Counts
from anchorproofs.verdicts.goals import BY_THE_RULES


class Support(NamedTuple):
    """What the user gives a lemma's proof to go through and to lean on. `check` and `prove` describe each field."""

    proof: Steps = ()
    uses: Uses = ()
    claims: Files = ()
    granted: Steps = ()


@takes(Options)
def check(
    statement: str,
    *,
    cases: int = DEFAULT_CASES,
    seed: int = 0,
    effort: float = 1,
    proof: Steps = (),
    uses: Uses = (),
    claims: Files = (),
    granted: Steps = (),
    **options: Any,
) -> CheckResult:
    """Try a lemma for every value of its variables that `values` does not fix.

    `population` is a family, one population or a data file. If `cases` is given, so many are certified. If not, those
    that pass by far in floats may be screened, and a proved lemma gets only a few.
    A check does about a minute of counted work at the most, which `effort` multiplies. `define` holds
    definitions, as `where` does. `proof` is statements that lead to this one, for a lemma whose proof is not found
    unaided. `prove` describes `uses`, `claims` and `granted`. `people` is how many meet in each round.
    Bad input raises `InputError`.

    >>> check("distortion <= 1.2").verdict == "refuted"
    True
    """
    plan, given = Plan.for_a_check(cases, seed, effort), Options(**options)
    return check_lemma(*given.conjectures(statement), plan, given, Support(proof, uses, claims, granted))


@takes(Options)
def prove(
    statement: str,
    *,
    seed: int = 0,
    effort: float = 1,
    proof: Steps = (),
    uses: Uses = (),
    claims: Files = (),
    granted: Steps = (),
    **options: Any,
) -> CheckResult:
    """Seek a proof of a lemma by the prover and the rules, and if there is none, say what is `missing`.

    It takes the options of `check`, but does not ask how tight the lemma is. `uses` names claims to look in first.
    `claims` names checks files, whose claims may be cited too. The proof may rest on the `granted` statements, unless
    a counterexample to one turns up. If it does rest on one, the lemma at best `holds`, and `follows_from` lists it.
    With no proof and no counterexample, the verdict is `undecided`.

    >>> prove("Var[O] <= 1/4", proof="E[O^2] <= E[O]").verdict == "proved"
    True
    """
    plan, given = Plan.for_a_proof(seed, effort), Options(**options)
    return check_lemma(*given.conjectures(statement), plan, given, Support(proof, uses, claims, granted))


def check_lemma(
    whole: Node,
    parts: list[Conjecture],
    plan: Plan,
    options: Options,
    support: Support,
    announce: Callable[[str], None] | None = None,
) -> CheckResult:
    """Check each conclusion in turn. `announce` gets the result's first line, if that is certain before the rest."""
    text, options = parts[0].text if len(parts) == 1 else to_text(whole), options.about(parts)
    steps, count = read_proof(support.proof, options, parts)
    warn_of_one_point(parts, stacklevel=3)
    grants, sources = read_granted(support.granted, options, plan.effort), Sources.read(support.uses, support.claims)
    # A user who is at work on a proof has it recorded, and is told what it lacks.
    is_about_a_proof = bool(plan.asks_for_a_proof or steps or count or grants or sources != Sources())
    shared = replace(plan, effort=plan.effort / len(parts), explains=is_about_a_proof)
    results: list[CheckResult] = []

    def settled(verdict: Verdict) -> None:
        others_are_proved = sum(result.verdict == Verdict.PROVED for result in results) == len(parts) - 1
        if announce and (verdict == Verdict.REFUTED or others_are_proved):
            announce(headline(verdict, text))

    for conjecture in parts:
        clause = Clause(None, conjecture, steps, count, grants)
        efforts = [shared.effort] if clause.has_written_proof else shared.efforts_for_the_rules
        by_rules = partial(sources.attempt, clause, efforts) if is_about_a_proof else None
        result = examine(clause, shared, by_rules=by_rules, on_settled=settled).result
        results.append(replace(result, uses=sources.uses, claim_files=sources.files))
        if result.verdict == Verdict.REFUTED:
            break
    if len(parts) == 1:
        return replace(results[0], conjecture=parts[0])
    effort = max(plan.effort, *(result.effort for result in results))
    return replace(_together(results), statement=text, wording=Wording.of(parts), effort=effort)


def _together(results: Sequence[CheckResult]) -> CheckResult:
    """One result for conclusions that were checked apart. It shows the tightest of those with the worst verdict."""
    verdict = combined([result.judgement for result in results]).verdict
    shown = max((result for result in results if result.verdict == verdict), key=lambda result: result.tightness or 0)
    shown = replace(shown, cases=sum((result.cases for result in results), Counts()), boxes=())
    if verdict == Verdict.UNDECIDED:
        return replace(shown, reason=f"for {shown.statement}: {shown.reason}", follows_from=(), outline=())
    if verdict == Verdict.REFUTED:
        return shown
    if unreached := [result for result in results if not result.outline]:
        lacking = {name: getattr(unreached[0], name) for name in ("proof", "clause", "missing")}
        return replace(shown, follows_from=(), outline=(), **lacking)
    steps: list[ProofStep] = []
    for result in results:
        steps += [replace(step, follows=tuple(k + len(steps) for k in step.follows)) for step in result.outline]
    if verdict == Verdict.PROVED and (boxes := tuple(box for result in results for box in result.boxes)):
        shown = replace(shown, boxes=boxes, reason="; ".join({str(result.reason): None for result in results}))
    needs_the_rules = any(result.reason == BY_THE_RULES for result in results)
    shown = replace(shown, follows_from=tuple({text: None for result in results for text in result.follows_from}))
    return replace(
        shown,
        reason=BY_THE_RULES if needs_the_rules and verdict == Verdict.PROVED else shown.reason,
        outline=tuple(steps),
    )
