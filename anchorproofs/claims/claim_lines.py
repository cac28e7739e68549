"""The line that keeps a result: a call of `claim`, to paste into a checks file."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.options import Options
from anchorproofs.claims.wording import Wording, chain_options, source_text
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.printing.text import to_text
from anchorproofs.verdicts.domain import Domain

if TYPE_CHECKING:
    from anchorproofs.claims.results import CheckResult


def claim_line(result: CheckResult) -> str:
    """A line to paste into a checks file. That of a refutation pins its counterexample."""
    arguments = [_quoted(result.statement), *_scope(result.domain, result.wording)]
    if result.clause and not (result.gap or result.counterexample):
        arguments += _proof(result.clause)
    if not result.counterexample:
        arguments += _leaning(result)
    if result.effort > 1:
        arguments.append(f"effort={result.effort:g}")
    if result.counterexample:
        arguments.append('expect="refuted"')
        population, values = result.past_cases[0]
        free = {name: value for name, value in values.items() if name in result.domain.free}
        if case := {name: given for name, given in (("population", population), ("values", free)) if given}:
            arguments.append(f"counterexample={_quoted(case)}")
    return f"claim({', '.join(arguments)})"


def _leaning(result: CheckResult) -> Iterator[str]:
    """The arguments of `claim` that say what its proof may lean on. A false grant is left out."""
    shared, true = _scope(result.domain, result.wording), (one for one in result.granted if not one.counterexample)
    granted = [_as_a_step(Clause(None, one.conjecture), shared) for one in true]
    given = {"uses": map(_quoted, result.uses), "claims": map(_quoted, result.claim_files), "granted": granted}
    for keyword, items in given.items():
        if listed := ", ".join(items):
            yield f"{keyword}=[{listed}]"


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
