"""What a check returns, as values, as JSON and as text."""

from __future__ import annotations

import html
import json
import re
import shlex
import textwrap
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.outline import ProofStep
from anchorproofs.claims.tried import what_was_tried
from anchorproofs.claims.wording import Wording, source_text, table
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.builtins import free_variables
from anchorproofs.language.printer import to_text
from anchorproofs.language.tree import Form, Node
from anchorproofs.language.variables import VARIABLES
from anchorproofs.model.populations import Population
from anchorproofs.numbers.real import ZERO
from anchorproofs.search.tightness import Tightest
from anchorproofs.search.worst_case import Violation
from anchorproofs.verdicts.decision import Verdict
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Counts, Evidence
from anchorproofs.verdicts.goals import BY_THE_RULES
from anchorproofs.verdicts.readings import Reading

_LONGEST = 200
_MANY_ZEROS = re.compile(r"(?<=/1)0{16,}$")


@dataclass(frozen=True, eq=False)
class Witness:
    """One case with both sides. `commands` are the `eval` commands that give the sides again."""

    population: str | None
    values: dict[str, str]
    lhs: Enclosure
    relation: str
    rhs: Enclosure
    commands: tuple[str, ...]
    case: Case = field(repr=False)

    @staticmethod
    def of(case: Case, reading: Reading) -> Witness:
        flags = []
        # Without a width, `eval` might stop short of what told the sides apart.
        is_close = abs(float(reading.gap)) < max(1e-4, 30 * float(reading.gap.width))
        if not reading.gap.is_rational and reading.gap.sign() in (-1, 1) and is_close:
            flags += ["--width", f"{max(float(abs(reading.gap).low) / 4, 1e-30):.0e}"]
        commands = tuple(command("eval", to_text(side), [*_settings(case, side), *flags]) for side in reading.trees)
        population = case.population.text if case.population else None
        sides = Enclosure(reading.lhs), Enclosure(reading.rhs)
        return Witness(population, case.values, sides[0], reading.relation, sides[1], commands, case)

    def to_json(self) -> dict[str, Any]:
        sides = {"lhs": self.lhs.to_json(), "rhs": self.rhs.to_json()}
        return {"population": self.population, "values": self.values, **sides, "commands": list(self.commands)}

    @property
    def setting(self) -> str:
        items = [f"{name} = {_MANY_ZEROS.sub(_as_a_power, value)}" for name, value in self.values.items()]
        return ", ".join([shown(self.case.population)] * bool(self.population) + items) or "the only case"

    def __str__(self) -> str:
        return f"{self.setting}\n  left   {self.lhs}\n  right  {self.rhs}"


@dataclass(frozen=True)
class Tightness:
    """`kind` is `attained`, `limit` or `loose`, and `words` says so in full."""

    kind: str
    words: str
    ratio: float | None
    gap: Enclosure
    witness: Witness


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
    """

    statement: str
    verdict: Verdict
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
        domain = self.domain
        flags = options(None if domain.source == "any" else domain.source, domain.fixed.values)
        return flags + [word for tree in self.wording.assume for word in ("--assume", to_text(tree))]

    @property
    def claim_line(self) -> str:
        """A line to paste into a checks file."""
        arguments = [_quoted(self.statement), *_scope(self.domain, self.wording)]
        arguments += _proof(self.clause) if self.clause and not self.proof_fault else []
        arguments += [f"effort={self.effort:g}"] * (self.effort > 1)
        arguments += ['expect="refuted"'] * (self.verdict == Verdict.REFUTED)
        return f"claim({', '.join(arguments)})"

    def to_json(self) -> dict[str, Any]:
        bound = self.bound
        return {
            "statement": self.statement,
            "verdict": str(self.verdict),
            "cases": asdict(self.cases),
            "tightness": self.tightness,
            "tightest": bound and bound.witness.to_json(),
            "counterexample": self.counterexample and self.counterexample.to_json(),
            "worst": self.worst and self.worst.to_json(),
            "bound": bound and {"kind": bound.kind, "words": bound.words, "gap": bound.gap.to_json()},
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
            ratio = "" if self.tightness is None else f"{self.tightness:.7g}: "
            rows += [("tightness", ratio + self.bound.words), ("tightest", str(self.bound.witness))]
        if self.verdict.exit_status == 0:
            rows.append(("keep it", self.claim_line))
        return f"{self.verdict}: {self.statement}\n{table(self.wording.rows + rows)}"

    __repr__ = __str__

    def _repr_html_(self) -> str:
        colour = {Verdict.REFUTED: "#c62828", Verdict.UNDECIDED: "#a15c00"}.get(self.verdict, "#2e7d32")
        details = html.escape(textwrap.dedent(str(self).partition("\n")[2]))
        heading = f'<strong style="color: {colour}">{self.verdict}</strong> <code>{html.escape(self.statement)}</code>'
        return f"<div><p>{heading}</p><pre>{details}</pre></div>"


def describe(
    evidence: Evidence,
    judgement: tuple[Verdict, str | None],
    tightest: Tightest | None,
    violations: list[Violation],
    effort: float,
) -> CheckResult:
    """`violations` are the simplest and the worst, if there are any."""
    verdict, reason = judgement
    text, wording = evidence.conjecture.text, Wording.of([evidence.conjecture])
    result = partial(CheckResult, text, verdict, evidence.counts, evidence.domain, effort=effort, wording=wording)
    if not violations:
        tried = None if verdict == Verdict.PROVED else what_was_tried(evidence)
        return result(reason, _tightness(tightest) if tightest else None, tried=tried)
    simplest, worst = (Witness.of(*violation) for violation in violations)
    if violations[0][1].is_refuted_exactly:
        reason = "the enclosures overlap, and closed forms settle it"
    elif (violations[0][1].lhs - violations[0][1].rhs).sign() is None:
        reason = "the enclosures overlap, and one of their difference settles it"
    reading = violations[1][1]
    bound = Tightness("violated", "violated", reading.ratio, Enclosure(reading.gap), worst)
    return result(reason, bound if reading.is_inequality else None, simplest, worst)


def _tightness(tightest: Tightest) -> Tightness:
    reading, ratio = tightest.reading, tightest.reading.ratio
    if tightest.limit:
        kind, words = "limit", f"approached as {tightest.limit}"
    elif reading.is_equality:
        kind, words = "attained", "attained" if reading.gap == ZERO else "attained, to nine digits"
    elif ratio and reading.score > -1:
        digits = 3 if ratio < 0.99 else len(f"{1 / max(1 - ratio, 1e-16):.0f}") + 2
        kind, words = "loose", f"loose by a factor of {'at most ' * (ratio >= 0.99)}{1 / ratio:.{digits}g}"
    else:
        kind, words = "loose", f"loose: the smallest gap found is {abs(float(reading.gap)):.3g}"
    if tightest.avoided:
        words += f", leaving aside {' and '.join(tightest.avoided)}"
    return Tightness(kind, words, ratio, Enclosure(reading.gap), Witness.of(tightest.case, reading))


def shown(population: Population | None) -> str:
    """A population for a reader: a data file by its name."""
    if isinstance(population, FromFile) and len(population.text) > _LONGEST:
        return f"the {len(population.parts.atoms):,} values in {population.path}"
    return str(population)


def _settings(case: Case, side: Node) -> list[str]:
    """`eval` takes a value for one of the user's own variables only if the expression has that variable."""
    read = (*VARIABLES, *free_variables(side))
    return options(case.population, {name: value for name, value in case.values.items() if name in read})


def options(population: Population | Form | str | None, values: dict[str, str]) -> list[str]:
    flags = [] if population is None else ["--population", source_text(population)]
    if isinstance(population, FromFile):
        flags = ["--population", population.path]
        flags += [word for name, value in population.options.items() for word in (f"--{name}", value)]
    return flags + [word for name, value in values.items() for word in ("--set", f"{name}={value}")]


def command(name: str, text: str, flags: list[str]) -> str:
    return shlex.join(["anchorproofs", name, text, *flags])


def _scope(domain: Domain, wording: Wording) -> list[str]:
    """The arguments of `claim` or `part` that give this domain."""
    source, arguments = domain.source, []
    if isinstance(source, FromFile):
        reading = "".join(f", {name}={_quoted(value)}" for name, value in source.options.items())
        arguments.append(f"population=read_population({_quoted(source.path)}{reading})")
    elif source != "any":
        arguments.append(f"population={_quoted(source_text(source))}")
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


def _as_a_power(zeros: re.Match[str]) -> str:
    return f"0^{len(zeros[0])}"


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
