"""What a check returns, as values, as JSON and as text."""

from __future__ import annotations

import html
import re
import textwrap
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from anchorproofs.chains.populations import Population
from anchorproofs.claims.claim_lines import for_a_lemma, for_a_refutation
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.proofs.granted import why_unused
from anchorproofs.claims.proofs.missing import Missing
from anchorproofs.claims.proofs.outline import ProofStep, as_text
from anchorproofs.claims.proofs.premises import Tried, WrittenStep
from anchorproofs.claims.remembered import PastCase
from anchorproofs.claims.sharpness import Tightness
from anchorproofs.claims.witnesses import Witness, command, flags_for
from anchorproofs.claims.wording import Row, Wording, json_of, source_text, table
from anchorproofs.language.core.builtins import rounds_in, speaks_of_a_tree
from anchorproofs.language.core.tree import Form
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import one_strength_note
from anchorproofs.numbers.precision import any_digits
from anchorproofs.verdicts.boxes import JudgedBox
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.decision import Judgement, Verdict
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Counts
from anchorproofs.verdicts.goals import BY_THE_RULES

if TYPE_CHECKING:
    from anchorproofs.claims.typesetting.prose import Passage

# The formats of a saved result. Each file has the lowest that can hold it, so an older release misreads none.
# The latest adds schedules, rules and trees, and the results that are no counterexamples.
PAPERS_CHAIN, MORE_PEOPLE, LATEST_FORMAT = 1, 2, 3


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
    Where a conclusion was proved on `boxes` of λ, those are kept.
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
    boxes: tuple[JudgedBox, ...] = field(default=(), kw_only=True, repr=False)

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
        return "\n".join(filter(None, (*faults, self._gap))) or None

    @property
    def _gap(self) -> str | None:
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
        return self._flags_with(self.domain.source)

    def _flags_with(self, source: str | Population | Form) -> list[str]:
        """The `flags`, with another population."""
        flags = flags_for(None if source == "any" else source, self.domain.fixed.values, self.wording.chain_options)
        return flags + [word for tree in self.wording.assume for word in ("--assume", to_text(tree))]

    @property
    def claim_line(self) -> str:
        """A line to paste into a checks file. That of a refutation pins its counterexample."""
        if self.counterexample:
            return for_a_refutation(self.statement, self.domain, self.wording, self.effort, self.past_cases[0])
        return for_a_lemma(
            self.statement,
            self.domain,
            self.wording,
            self.effort,
            proved_by=None if self._gap else self.clause,
            uses=self.uses,
            files=self.claim_files,
            granted=[one.conjecture for one in self.granted if not one.counterexample],
        )

    @cached_property
    def typeset(self) -> Passage:
        """The statement with its proof, its counterexample or its evidence, which `latex` and a notebook render."""
        from anchorproofs.claims.proofs.spelling_out import spelled_out
        from anchorproofs.claims.typesetting import passages
        from anchorproofs.claims.typesetting.statements import Statement

        with any_digits():
            outline = self.outline
            if self.conjecture and outline and not (outline[0].origin or self.boxes):
                outline = spelled_out(self.conjecture) or outline
            statement = Statement(self.statement, self.wording, self.domain, outline)
            if self.counterexample:
                return passages.counterexample(statement, self.counterexample)
            if self.verdict == Verdict.PROVED:
                return passages.lemma(statement, outline)
            if self.verdict != Verdict.HOLDS:
                return passages.question(statement, self.cases, self.tried, self.reason)
            if self.follows_from:
                return passages.conditional(statement, outline, self.follows_from)
            return passages.conjecture(statement, self.cases, self.tried, self.tightness)

    @property
    def latex(self) -> str:
        """The result for a paper that loads amsmath, amssymb and amsthm. Only a proved statement is a `lemma`."""
        from anchorproofs.claims.typesetting.rendering import latex_of

        return latex_of(self.typeset)

    @property
    def format(self) -> int:
        """The lowest format of a saved file that can hold this statement."""
        trees = [sequent.as_read for sequent in self.wording.sequents]
        if self.wording.variant or self.domain.is_on_a_tree or speaks_of_a_tree(*trees) or rounds_in(*trees):
            return LATEST_FORMAT
        return MORE_PEOPLE if self.wording.chain_options else PAPERS_CHAIN

    def to_json(self) -> dict[str, Any]:
        # `verify` also opens what --json prints, and takes a file with no format to be about the paper's chain.
        version = {"format": self.format} if self.counterexample and self.format != PAPERS_CHAIN else {}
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

    def _rows(self) -> Iterator[Row]:
        yield from self.wording.rows
        if self.wording.read_as_lam:
            yield "note", self._note_of_one_strength()
        yield {Verdict.PROVED: "by", Verdict.HOLDS: "note"}.get(self.verdict, "because"), self.reason
        yield from self._rows_of_grants()
        if self.reason == BY_THE_RULES or self.follows_from:
            yield "outline", as_text(self.outline)
        yield "cases", str(self.cases)
        yield "tried", self.tried
        yield "try", "\n".join(self.next_steps)
        yield "proof", self.proof_fault
        yield from self.missing.rows if self.missing else ()
        if self.counterexample:
            yield "simplest", str(self.counterexample)
            if self.worst and self.worst.setting != self.counterexample.setting:
                yield "worst", str(self.worst)
            yield "reproduce", "\n".join(self.counterexample.commands)
        elif self.bound:
            yield from self.bound.rows(self.typical)
        # A claim that is a Python function has no commands, and no text to paste.
        if self.verdict.exit_status == 0 or (self.counterexample and self.counterexample.commands):
            yield "keep it", self.claim_line
            needed = [name for name in ("part", "read_population") if re.search(rf"[=[ ]{name}\(", self.claim_line)]
            if needed:
                yield "", f"# after: from anchorproofs import claim, {', '.join(needed)}"

    def _rows_of_grants(self) -> Iterator[Row]:
        if self.follows_from:
            doubt = "so some of that is false or undefined" if self.counterexample else "which is not proved here"
            yield "follows", "\n".join([f"from what is granted, {doubt}:", *self.follows_from])
        unused = [one for one in self.granted if not (one.counterexample or one.statement in self.follows_from)]
        yield "not used", "\n".join(map(why_unused, unused) if not self.counterexample else ())

    def _note_of_one_strength(self) -> str:
        """The note for a statement that names people's own strengths, and was checked where they have none."""
        note = one_strength_note(self.wording.read_as_lam)
        mixed = command("check", self.statement, self._flags_with("mixed"))
        return note if self.domain.is_grouped else f"{note}. For people's own strengths:\n{mixed}"

    def __str__(self) -> str:
        return f"{headline(self.verdict, self.statement)}\n{table(self._rows())}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from anchorproofs.claims.typesetting.rendering import html_of

        colour = {Verdict.REFUTED: "#c62828", Verdict.UNDECIDED: "#a15c00"}.get(self.verdict, "#2e7d32")
        details = html.escape(textwrap.dedent(table(self._rows())))
        heading = f'<strong style="color: {colour}">{self.verdict}</strong> <code>{html.escape(self.statement)}</code>'
        folded = f"<details><summary>Cases, tightness and commands</summary><pre>{details}</pre></details>"
        return f"<div><p>{heading}</p>{html_of(self.typeset)}{folded}</div>"


def headline(verdict: Verdict, statement: str) -> str:
    """The first line of a result's text."""
    return f"{verdict}: {statement}"
