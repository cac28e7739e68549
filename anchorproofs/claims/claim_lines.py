"""The line that keeps a result: a call of `claim`, to paste into a checks file."""

import json
from collections.abc import Iterable, Sequence

from anchorproofs.claims.declarations import Clause
from anchorproofs.claims.options import Options
from anchorproofs.claims.remembered import PastCase
from anchorproofs.claims.wording import Wording, source_text
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.printing.text import to_text
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain


def for_a_lemma(
    statement: str,
    domain: Domain,
    wording: Wording,
    effort: float,
    *,
    proved_by: Clause | None,
    uses: Sequence[str],
    files: Sequence[str],
    granted: Sequence[Conjecture],
) -> str:
    """The line for a statement that is to hold, with its written proof and all that this may lean on."""
    scope = _scope(domain, wording)
    grants = (_as_a_step(Clause(None, conjecture), scope) for conjecture in granted)
    arguments = [_quoted(statement), *scope, *(_proof(proved_by) if proved_by else ())]
    arguments += _list("uses", map(_quoted, uses)) + _list("claims", map(_quoted, files)) + _list("granted", grants)
    return f"claim({', '.join(arguments + _effort(effort))})"


def for_a_refutation(statement: str, domain: Domain, wording: Wording, effort: float, case: PastCase) -> str:
    """The line for a false statement, which pins its counterexample."""
    arguments = [_quoted(statement), *_scope(domain, wording), *_effort(effort), 'expect="refuted"']
    population, values = case
    free = {name: value for name, value in values.items() if name in domain.free}
    if pinned := {name: given for name, given in (("population", population), ("values", free)) if given}:
        arguments.append(f"counterexample={_quoted(pinned)}")
    return f"claim({', '.join(arguments)})"


def _list(keyword: str, items: Iterable[str]) -> list[str]:
    """The argument that lists these items, unless there are none."""
    listed = ", ".join(items)
    return [f"{keyword}=[{listed}]"] if listed else []


def _effort(effort: float) -> list[str]:
    return [f"effort={effort:g}"] if effort > 1 else []


def _scope(domain: Domain, wording: Wording) -> list[str]:
    """The arguments of `claim` or `part` that give this domain."""
    source, arguments = domain.source, []
    if isinstance(source, FromFile):
        reading = "".join(f", {name}={_quoted(value)}" for name, value in source.options.items())
        arguments.append(f"population=read_population({_quoted(source.path)}{reading})")
    elif source != "any":
        arguments.append(f"population={_quoted(source_text(source))}")
    arguments += [f"{name}={_quoted(value)}" for name, value in wording.chain_options.items()]
    if assumed := [to_text(tree) for tree in wording.assume]:
        arguments.append(f"assume={_quoted(assumed[0] if len(assumed) == 1 else assumed)}")
    if domain.fixed.values:
        arguments.append(f"values={_quoted(domain.fixed.values)}")
    return arguments


def _proof(clause: Clause) -> list[str]:
    """The argument that gives the clause's proof, if it has one."""
    shared = _scope(clause.conjecture.domain, Wording.of([clause.conjecture]))
    return _list("proof", [*map(_quoted, clause.opening), *(_as_a_step(step, shared) for step in clause.proof)])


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
