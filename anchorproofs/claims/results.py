"""What a check returns, as values, as JSON and as text."""

from __future__ import annotations

import html
import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from anchorproofs.chains.populations import Population
from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.next_steps import next_steps
from anchorproofs.claims.options import Options
from anchorproofs.claims.proofs.granted import Granted
from anchorproofs.claims.proofs.missing import Missing
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.remembered import PastCase
from anchorproofs.claims.sharpness import Tightness
from anchorproofs.claims.tried import what_was_tried
from anchorproofs.claims.witnesses import Witness, command, flags_for
from anchorproofs.claims.wording import Row, Wording, chain_options, json_of, source_text, table
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.core.tree import Form
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import one_strength_note
from anchorproofs.numbers.precision import any_digits
from anchorproofs.search.tightness.profile import Profile
from anchorproofs.search.worst.worst_case import Violation
from anchorproofs.verdicts.decision import Judgement, Verdict
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import BY_THE_RULES

if TYPE_CHECKING:
    from anchorproofs.claims.typesetting.prose import Passage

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
        return stated | {"cases": asdict(self.cases), "counterexample": json_of(self.counterexample)}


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
    next_steps: tuple[str, ...] = field(default=(), kw_only=True)
    missing: Missing | None = field(default=None, kw_only=True)
    granted: tuple[Granted, ...] = field(default=(), kw_only=True)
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
    def is_open(self) -> bool:
        """Whether neither the statement nor a step of its proof has a counterexample."""
        return self.verdict != Verdict.REFUTED and not any(step.counterexample for step in self.proof)

    @property
    def proof_fault(self) -> str | None:
        false = (one for one in self.granted if one.counterexample)
        faults = [
            f"a granted statement is false, and was not used: {one.statement}\nat {one.counterexample}" for one in false
        ]
        return "\n".join(filter(None, (*faults, self._gap))) or None

    @property
    def _gap(self) -> str | None:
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
        return self._flags(self.domain.source)

    def _flags(self, source: str | Population | Form) -> list[str]:
        flags = flags_for(None if source == "any" else source, self.domain.fixed.values, self.domain.rule)
        return flags + [word for tree in self.wording.assume for word in ("--assume", to_text(tree))]

    @property
    def claim_line(self) -> str:
        """A line to paste into a checks file. That of a refutation pins its counterexample."""
        arguments = [_quoted(self.statement), *_scope(self.domain, self.wording)]
        if self.clause and not (self._gap or self.counterexample):
            arguments += _proof(self.clause)
        if not self.counterexample:
            arguments += self._leaning()
        if self.effort > 1:
            arguments.append(f"effort={self.effort:g}")
        if self.counterexample:
            arguments.append('expect="refuted"')
            population, values = self.past_cases[0]
            free = {name: value for name, value in values.items() if name in self.domain.free}
            if case := {name: given for name, given in (("population", population), ("values", free)) if given}:
                arguments.append(f"counterexample={_quoted(case)}")
        return f"claim({', '.join(arguments)})"

    def _leaning(self) -> Iterator[str]:
        """The arguments of `claim` that say what its proof may lean on. A false grant is left out."""
        shared, true = _scope(self.domain, self.wording), (one for one in self.granted if not one.counterexample)
        granted = [_as_a_step(Clause(None, one.conjecture), shared) for one in true]
        given = {"uses": map(_quoted, self.uses), "claims": map(_quoted, self.claim_files), "granted": granted}
        for keyword, items in given.items():
            if listed := ", ".join(items):
                yield f"{keyword}=[{listed}]"

    @cached_property
    def typeset(self) -> Passage:
        """The statement with its proof, its counterexample or its evidence, which `latex` and a notebook render."""
        from anchorproofs.claims.typesetting import passages
        from anchorproofs.claims.typesetting.statements import Statement

        with any_digits():
            statement = Statement(self.statement, self.wording, self.domain, self.outline)
            if self.counterexample:
                return passages.counterexample(statement, self.counterexample)
            if self.verdict == Verdict.PROVED:
                return passages.lemma(statement, self.outline)
            if self.verdict != Verdict.HOLDS:
                return passages.question(statement, self.cases, self.tried, self.reason)
            if self.follows_from:
                return passages.conditional(statement, self.outline, self.follows_from)
            return passages.conjecture(statement, self.cases, self.tried, self.tightness)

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

    def _rows(self) -> Iterator[Row]:
        yield from self.wording.rows
        if self.wording.read_as_lam:
            yield "note", self._note_of_one_strength()
        yield {Verdict.PROVED: "by", Verdict.HOLDS: "note"}.get(self.verdict, "because"), self.reason
        yield from self._rows_of_grants()
        if self.reason == BY_THE_RULES or self.follows_from:
            yield "outline", "\n".join(_numbered(self.outline))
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
            if needed := [
                name for name in ("part", "read_population") if re.search(rf"[=[ ]{name}\(", self.claim_line)
            ]:
                yield "", f"# after: from anchorproofs import claim, {', '.join(needed)}"

    def _rows_of_grants(self) -> Iterator[Row]:
        if self.follows_from:
            doubt = "so some of that is false" if self.counterexample else "which is not proved here"
            yield "follows", "\n".join([f"from what is granted, {doubt}:", *self.follows_from])
        unused = [one for one in self.granted if not (one.counterexample or one.statement in self.follows_from)]
        yield "not used", "\n".join(map(str, unused) if not self.counterexample else ())

    def _note_of_one_strength(self) -> str:
        """The note for a statement that names people's own strengths, and was checked where they have none."""
        note = one_strength_note(self.wording.read_as_lam)
        mixed = command("check", self.statement, self._flags("mixed"))
        return note if self.domain.is_grouped else f"{note}. For people's own strengths:\n{mixed}"

    def __str__(self) -> str:
        return f"{headline(self.verdict, self.statement)}\n{table(self._rows())}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from anchorproofs.claims.typesetting.rendering import html_of

        colour = {Verdict.REFUTED: "#c62828", Verdict.UNDECIDED: "#a15c00"}.get(self.verdict, "#2e7d32")
        details = html.escape(textwrap.dedent(str(self).partition("\n")[2]))
        heading = f'<strong style="color: {colour}">{self.verdict}</strong> <code>{html.escape(self.statement)}</code>'
        folded = f"<details><summary>Cases, tightness and commands</summary><pre>{details}</pre></details>"
        return f"<div><p>{heading}</p>{html_of(self.typeset)}{folded}</div>"


def headline(verdict: Verdict, statement: str) -> str:
    """The first line of a result's text."""
    return f"{verdict}: {statement}"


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


def _numbered(outline: Sequence[ProofStep]) -> Iterator[str]:
    for number, step in enumerate(outline, 1):
        yield f"{number}. {step.statement}"
        yield f"{' ' * len(str(number))}    by {step.reason}"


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
    if domain.fixed.values:
        arguments.append(f"values={_quoted(domain.fixed.values)}")
    return arguments


def _proof(clause: Clause) -> list[str]:
    """The argument that gives the clause's proof, if it has one."""
    shared = _scope(clause.conjecture.domain, Wording.of([clause.conjecture]))
    steps = [*map(_quoted, clause.opening), *(_as_a_step(step, shared) for step in clause.proof)]
    return [f"proof=[{', '.join(steps)}]"] if steps else []


def _as_a_step(step: Clause, shared: Sequence[str]) -> str:
    """The step as text, or as a `part` if it has a proof, or other options than the `shared` ones."""
    scope, text = _scope(step.conjecture.domain, Wording.of([step.conjecture])), _quoted(step.conjecture.text)
    own = [argument for argument in scope if argument not in shared]
    # A default goes without saying, but not where the lemma has something else.
    lacking = {argument.partition("=")[0] for argument in shared} - {argument.partition("=")[0] for argument in scope}
    own += [f"{name}={_quoted(getattr(Options(), name))}" for name in ("population", "people") if name in lacking]
    own += _proof(step)
    return f"part({', '.join([text, *own])})" if own else text


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
