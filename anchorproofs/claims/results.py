"""What a check returns, as values, as JSON and as text."""

from __future__ import annotations

import html
import json
import textwrap
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from anchorproofs.chains.populations import Population
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.outline import ProofStep
from anchorproofs.claims.sharpness import Tightness
from anchorproofs.claims.tried import what_was_tried
from anchorproofs.claims.witnesses import Witness, command, options
from anchorproofs.claims.wording import Wording, chain_options, source_text, table
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.core.tree import Form
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.lemmas import one_strength_note
from anchorproofs.search.tightness.profile import Profile
from anchorproofs.search.worst.worst_case import Violation
from anchorproofs.verdicts.decision import Judgement, Verdict
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import BY_THE_RULES

# The formats of a saved counterexample. A release that knows only the paper's chain refuses the second.
PAPERS_CHAIN, ANOTHER_CHAIN = 1, 2


@dataclass(frozen=True)
class WrittenStep:
    """A step of a proof that was given: whether it follows from those before it, and how it did on cases."""

    number: str
    statement: str
    follows: bool
    cases: Counts
    counterexample: Witness | None

    def to_json(self) -> dict[str, Any]:
        stated = {"number": self.number, "statement": self.statement, "follows": self.follows}
        return stated | {
            "cases": asdict(self.cases),
            "counterexample": self.counterexample and self.counterexample.to_json(),
        }


@dataclass(frozen=True, eq=False)
class CheckResult:
    """The verdict on one statement, with its evidence.

    `counterexample` is the simplest violation that was found and `worst` the largest. `reason` names the
    prover, or says why the verdict is undecided, or that the clock stopped the prover. Unless the statement is proved
    or refuted, `tried` says how far the cases went. A proved statement has an `outline`. If a proof was given, `proof`
    holds its steps up to the first that does not follow, and `proof_fault` says where it breaks.
    `typical` is the median ratio of the smaller side to the larger over the random cases.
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
    typical: float | None = field(default=None, kw_only=True)

    @property
    def verdict(self) -> Verdict:
        return self.judgement.verdict

    @property
    def proof_fault(self) -> str | None:
        for step in self.proof:
            if step.counterexample:
                return f"step {step.number} is false: {step.statement}\nat {step.counterexample}"
            if not step.follows:
                held = step.cases.decided + step.cases.tight
                return f"step {step.number} does not follow, though it held in {held} cases: {step.statement}"
        is_open = self.clause and self.verdict in (Verdict.HOLDS, Verdict.UNDECIDED)
        return "each step follows, but the statement does not follow from them" if is_open else None

    @property
    def tightness(self) -> float | None:
        """The greatest ratio of the smaller side to the larger that was found: 1 means attained."""
        return self.bound.ratio if self.bound else None

    @property
    def tightest(self) -> Witness | None:
        return self.bound.witness if self.bound else None

    @property
    def flags(self) -> list[str]:
        """The options of the command line that give this domain."""
        return self._flags(self.domain.source)

    def _flags(self, source: str | Population | Form) -> list[str]:
        flags = options(None if source == "any" else source, self.domain.fixed.values, self.domain.rule)
        return flags + [word for tree in self.wording.assume for word in ("--assume", to_text(tree))]

    @property
    def claim_line(self) -> str:
        """A line to paste into a checks file. That of a refutation pins its counterexample."""
        arguments = [_quoted(self.statement), *_scope(self.domain, self.wording)]
        arguments += _proof(self.clause) if self.clause and not (self.proof_fault or self.counterexample) else []
        arguments += [f"effort={self.effort:g}"] * (self.effort > 1)
        arguments += ['expect="refuted"'] * (self.verdict == Verdict.REFUTED)
        if witness := self.counterexample:
            population = witness.population if self.domain.family else None
            values = {name: value for name, value in witness.values.items() if name in self.domain.free}
            case = {name: given for name, given in (("population", population), ("values", values)) if given}
            arguments += [f"counterexample={_quoted(case)}"] * bool(case)
        return f"claim({', '.join(arguments)})"

    def to_json(self) -> dict[str, Any]:
        bound = self.bound
        # `verify` also opens what --json prints, and takes a file with no format to be about the paper's chain.
        version = {"format": ANOTHER_CHAIN} if self.counterexample and chain_options(self.domain.rule) else {}
        return version | {
            "statement": self.statement,
            "verdict": str(self.verdict),
            "cases": asdict(self.cases),
            "tightness": self.tightness,
            "typical": self.typical,
            "tightest": bound and bound.witness.to_json(),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "worst": self.worst and self.worst.to_json(),
            "bound": bound and bound.to_json(),
            "reason": self.reason,
            "tried": self.tried,
            "population": source_text(self.domain.source),
            "assume": [to_text(tree) for tree in self.wording.assume],
            "values": self.domain.fixed.values,
            **self.wording.to_json(),
            "outline": [step.to_json() for step in self.outline],
            "proof": [step.to_json() for step in self.proof],
            "proof_fault": self.proof_fault,
        }

    @property
    def _note_of_one_strength(self) -> list[tuple[str, str]]:
        """A row for a statement that names people's own strengths, and was checked where they have none."""
        if not self.wording.read_as_lam:
            return []
        note = one_strength_note(self.wording.read_as_lam)
        mixed = command("check", self.statement, self._flags("mixed"))
        return [("note", note if self.domain.is_grouped else f"{note}. For people's own strengths:\n{mixed}")]

    def __str__(self) -> str:
        rows = [("cases", str(self.cases))]
        rows += [("tried", self.tried)] if self.tried else []
        if self.reason:
            rows.insert(0, ({Verdict.PROVED: "by", Verdict.HOLDS: "note"}.get(self.verdict, "because"), self.reason))
        if self.outline and self.reason == BY_THE_RULES:
            lines = (
                f"{k}. {step.statement}\n{' ' * len(str(k))}    by {step.reason}"
                for k, step in enumerate(self.outline, 1)
            )
            rows.insert(1, ("outline", "\n".join(lines)))
        rows += [("proof", self.proof_fault)] if self.proof_fault else []
        if self.counterexample:
            rows.append(("simplest", str(self.counterexample)))
            if self.worst and self.worst.setting != self.counterexample.setting:
                rows.append(("worst", str(self.worst)))
            rows += [("reproduce", "\n".join(self.counterexample.commands))] * bool(self.counterexample.commands)
        elif self.bound:
            rows += self.bound.rows(self.typical)
        # A claim that is a Python function has no commands, and no text to paste.
        if self.verdict.exit_status == 0 or (self.counterexample and self.counterexample.commands):
            rows.append(("keep it", self.claim_line))
            if "population=read_population(" in self.claim_line:
                rows.append(("", "# after: from anchorproofs import claim, read_population"))
        return f"{self.verdict}: {self.statement}\n{table(self.wording.rows + self._note_of_one_strength + rows)}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        colour = {Verdict.REFUTED: "#c62828", Verdict.UNDECIDED: "#a15c00"}.get(self.verdict, "#2e7d32")
        details = html.escape(textwrap.dedent(str(self).partition("\n")[2]))
        heading = f'<strong style="color: {colour}">{self.verdict}</strong> <code>{html.escape(self.statement)}</code>'
        return f"<div><p>{heading}</p><pre>{details}</pre></div>"


def describe(
    evidence: Evidence,
    judgement: Judgement,
    profile: Profile | None,
    violations: list[Violation],
    effort: float,
) -> CheckResult:
    """`violations` are the simplest and the worst, if there are any."""
    verdict, reason = judgement.verdict, judgement.reason
    text, wording = evidence.conjecture.text, Wording.of([evidence.conjecture])
    result = partial(CheckResult, text, judgement, evidence.counts, evidence.domain, effort=effort, wording=wording)
    if not violations:
        tried = None if verdict == Verdict.PROVED else what_was_tried(evidence)
        return result(reason, Tightness.of(profile) if profile else None, tried=tried)
    simplest, worst = (Witness.of(*violation) for violation in violations)
    if violations[0][1].is_refuted_exactly:
        reason = "the enclosures overlap, and closed forms settle it"
    elif (violations[0][1].lhs - violations[0][1].rhs).sign() is None:
        reason = "the enclosures overlap, and one of their difference settles it"
    reading = violations[1][1]
    bound = Tightness("violated", "violated", reading.ratio, Enclosure(reading.gap), worst)
    return result(reason, bound if reading.is_inequality else None, simplest, worst)


def _scope(domain: Domain, wording: Wording) -> list[str]:
    """The arguments of `claim` or `part` that give this domain."""
    source, arguments = domain.source, []
    if isinstance(source, FromFile):
        reading = "".join(f", {name}={_quoted(value)}" for name, value in source.options.items())
        arguments.append(f"population=read_population({_quoted(source.path)}{reading})")
    elif source != "any":
        arguments.append(f"population={_quoted(source_text(source))}")
    arguments += [f"{name}={_quoted(value)}" for name, value in chain_options(domain.rule).items()]
    if assumed := [to_text(tree) for tree in wording.assume]:
        arguments.append(f"assume={_quoted(assumed[0] if len(assumed) == 1 else assumed)}")
    return arguments + [f"values={_quoted(domain.fixed.values)}"] * bool(domain.fixed.values)


def _proof(clause: Clause) -> list[str]:
    """The argument that gives the clause's proof, if it has one."""

    def scope(one: Clause) -> list[str]:
        return _scope(one.conjecture.domain, Wording.of([one.conjecture]))

    steps = list(map(_quoted, clause.opening))
    for step in clause.proof:
        own = [argument for argument in scope(step) if argument not in scope(clause)] + _proof(step)
        steps.append(
            f"part({', '.join([_quoted(step.conjecture.text), *own])})" if own else _quoted(step.conjecture.text)
        )
    return [f"proof=[{', '.join(steps)}]"] * bool(steps)


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
