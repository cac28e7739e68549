"""What a check returns, as values and as JSON."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from anchorproofs.chains.populations import Population
from anchorproofs.claims import result_text
from anchorproofs.claims.claim_lines import claim_line
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.next_steps import next_steps
from anchorproofs.claims.proofs.missing import Missing
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.proofs.premises import Tried, WrittenStep
from anchorproofs.claims.remembered import PastCase
from anchorproofs.claims.sharpness import Tightness
from anchorproofs.claims.tried import what_was_tried
from anchorproofs.claims.witnesses import Witness, flags_for
from anchorproofs.claims.wording import Wording, chain_options, json_of, source_text, table
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.language.core.tree import Form
from anchorproofs.language.printing.text import to_text
from anchorproofs.search.tightness.profile import Profile
from anchorproofs.search.worst.worst_case import Violation
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Judgement, Verdict
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Counts, Evidence

if TYPE_CHECKING:
    from anchorproofs.claims.typesetting.prose import Passage

# The formats of a saved counterexample. A release that knows only the paper's chain refuses the second.
PAPERS_CHAIN, ANOTHER_CHAIN = 1, 2


@dataclass(frozen=True, eq=False)
class CheckResult:
    """The verdict on one statement, with its evidence.

    `counterexample` is the simplest violation that was found and `worst` the largest. `reason` names the
    prover, or says why the verdict is undecided, or that the clock stopped the prover. Unless the statement is proved
    or refuted, `tried` says how far the cases went. A proved statement has an `outline`. If a proof was given, `proof`
    holds its steps up to the first that does not follow, and `proof_fault` says where it breaks.
    `typical` is the median ratio of the smaller side to the larger over the random cases. Where the cases leave a
    statement undecided, `next_steps` says what to try.
    `missing` is what the search knew where it stopped. `granted` holds the granted statements. If a proof rests on
    some, `follows_from` lists those, and its `outline` proves the statement only if they are true.
    A lemma with one conclusion keeps it as `conjecture`, so that its proof can be spelled out when it is typeset.
    """

    statement: str
    judgement: Judgement
    cases: Counts
    domain: Domain = field(repr=False)
    reason: str | None = None
    bound: Tightness | None = None
    counterexample: Witness | None = None
    worst: Witness | None = None
    tried: str | None = None
    effort: float = 1
    wording: Wording = field(kw_only=True, repr=False)
    outline: tuple[ProofStep, ...] = field(default=(), kw_only=True)
    proof: tuple[WrittenStep, ...] = field(default=(), kw_only=True)
    clause: Clause | None = field(default=None, kw_only=True, repr=False)
    conjecture: Conjecture | None = field(default=None, kw_only=True, repr=False)
    typical: float | None = field(default=None, kw_only=True)
    next_steps: tuple[str, ...] = field(default=(), kw_only=True)
    missing: Missing | None = field(default=None, kw_only=True)
    granted: tuple[Tried, ...] = field(default=(), kw_only=True)
    follows_from: tuple[str, ...] = field(default=(), kw_only=True)
    uses: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    claim_files: tuple[str, ...] = field(default=(), kw_only=True, repr=False)

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def has_a_false_premise(self) -> bool:
        """Whether a step of the written proof, or a granted statement, has a counterexample."""
        return any(step.counterexample for step in self.proof) or any(one.counterexample for one in self.granted)

    @property
    def proof_fault(self) -> str | None:
        false = (one for one in self.granted if one.counterexample)
        faults = [
            f"a granted statement is false, and was not used: {one.statement}\nat {one.counterexample}" for one in false
        ]
        return "\n".join(filter(None, (*faults, self.gap))) or None

    @property
    def gap(self) -> str | None:
        """Where the written proof breaks, if it does."""
        for step in self.proof:
            if step.counterexample:
                return f"step {step.number} is false: {step.statement}\nat {step.counterexample}"
            if not step.follows:
                held = step.cases.decided + step.cases.tight
                return f"step {step.number} does not follow, though it held in {held} cases: {step.statement}"
        is_unreached = self.clause and self.verdict in (Verdict.HOLDS, Verdict.UNDECIDED) and not self.follows_from
        return "each step follows, but the statement does not follow from them" if is_unreached else None

    @property
    def tightness(self) -> float | None:
        """The greatest ratio of the smaller side to the larger that was found: 1 means attained."""
        return self.bound.ratio if self.bound else None

    @property
    def tightest(self) -> Witness | None:
        return self.bound.witness if self.bound else None

    @property
    def past_cases(self) -> list[PastCase]:
        """The simplest and the worst counterexample, as cases for a later run to try first."""
        witnesses = filter(None, (self.counterexample, self.worst))
        return [PastCase(witness.population if self.domain.family else None, witness.values) for witness in witnesses]

    @property
    def flags(self) -> list[str]:
        """The options of the command line that give this domain."""
        return self.flags_with(self.domain.source)

    def flags_with(self, source: str | Population | Form) -> list[str]:
        """The `flags`, with another population."""
        flags = flags_for(None if source == "any" else source, self.domain.fixed.values, self.domain.rule)
        return flags + [word for tree in self.wording.assume for word in ("--assume", to_text(tree))]

    @property
    def claim_line(self) -> str:
        """A line to paste into a checks file. That of a refutation pins its counterexample."""
        return claim_line(self)

    @cached_property
    def typeset(self) -> Passage:
        """The statement with its proof, its counterexample or its evidence, which `latex` and a notebook render."""
        from anchorproofs.claims.typesetting.passages import passage_of

        return passage_of(self)

    @property
    def latex(self) -> str:
        """The result for a paper that loads amsmath, amssymb and amsthm. Only a proved statement is a `lemma`."""
        from anchorproofs.claims.typesetting.rendering import latex_of

        return latex_of(self.typeset)

    def to_json(self) -> dict[str, Any]:
        # `verify` also opens what --json prints, and takes a file with no format to be about the paper's chain.
        version = {"format": ANOTHER_CHAIN} if self.counterexample and chain_options(self.domain.rule) else {}
        return version | {
            "statement": self.statement,
            "verdict": str(self.verdict),
            "cases": asdict(self.cases),
            "tightness": self.tightness,
            "typical": self.typical,
            "tightest": json_of(self.tightest),
            "counterexample": json_of(self.counterexample),
            "worst": json_of(self.worst),
            "bound": json_of(self.bound),
            "reason": self.reason,
            "tried": self.tried,
            "next_steps": list(self.next_steps),
            "population": source_text(self.domain.source),
            "assume": [to_text(tree) for tree in self.wording.assume],
            "values": self.domain.fixed.values,
            **self.wording.to_json(),
            "outline": [step.to_json() for step in self.outline],
            "proof": [step.to_json() for step in self.proof],
            "proof_fault": self.proof_fault,
            "missing": json_of(self.missing),
            "granted": [one.to_json() for one in self.granted],
            "follows_from": list(self.follows_from),
        }

    def __str__(self) -> str:
        return f"{result_text.headline(self.verdict, self.statement)}\n{table(result_text.rows(self))}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        return result_text.for_a_notebook(self)


def describe(
    evidence: Evidence, judgement: Judgement, profile: Profile | None, violations: list[Violation], effort: float
) -> CheckResult:
    """The result of a check. `violations` are the simplest and the worst, if there are any."""
    text, wording, reason = evidence.conjecture.text, Wording.of([evidence.conjecture]), judgement.reason
    result = partial(CheckResult, text, judgement, evidence.counts, evidence.domain, effort=effort, wording=wording)
    if not violations:
        tried = None if judgement.verdict == Verdict.PROVED else what_was_tried(evidence)
        bound = Tightness.of(profile) if profile else None
        return result(reason, bound, tried=tried, next_steps=next_steps(evidence, judgement, effort))
    simplest, worst = (Witness.of(*violation) for violation in violations)
    at_simplest, at_worst = (reading for _, reading in violations)
    if at_simplest.is_refuted_exactly:
        reason = "the enclosures overlap, and closed forms settle it"
    elif (at_simplest.lhs - at_simplest.rhs).sign() is None:
        reason = "the enclosures overlap, and one of their difference settles it"
    bound = Tightness("violated", "violated", at_worst.ratio, Enclosure(at_worst.gap), worst)
    return result(reason, bound if at_worst.is_inequality else None, simplest, worst)
