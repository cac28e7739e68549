"""What a proof may cite. Nothing is taken on trust: a claim is proved here, once, when a proof first leans on it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, partial

from anchorproofs.claims.catalog import check_uses, is_the_papers, paper_claims, used_by
from anchorproofs.claims.declarations import Claim
from anchorproofs.claims.proving import Attempt, attempt
from anchorproofs.claims.recorded import indexed, replayed
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem, algebra
from anchorproofs.search.tactics.matching import is_worth_citing
from anchorproofs.search.tactics.proof_search import Citation, citation_of
from anchorproofs.verdicts.goals import goals

Known = tuple[Claim, ...]
"""The claims among which a name in `uses` is sought first."""


@cache
def paper_citations() -> tuple[Citation, ...]:
    """All of the paper that can be proved. The recorded index spares reading its claims."""
    return indexed(_from_its_claim) or stated_citations()


@cache
def stated_citations() -> tuple[Citation, ...]:
    """The paper's citations, as its checks files state them."""
    return _distinct(_citations_from(paper_claims(), ()))


def _from_its_claim(goal: Assertion) -> Theorem | None:
    citation = citation_of(goal, stated_citations())
    return citation.prove() if citation else None


def attempt_part(claim: Claim, index: int, known: Known = ()) -> Attempt:
    """The proof of a part, from the parts before it and what its claim uses. A user's claim may cite the paper too."""
    if not is_the_papers(claim):
        return _attempt(claim, index, known)
    # pytest reads the paper's files for itself. Its copy of a claim shares the proof of the one that is cited.
    return _attempt(next((own for own in paper_claims() if _place(own) == _place(claim)), claim), index, ())


def _place(claim: Claim) -> tuple[str, int, str]:
    return claim.file.name, claim.line, claim.name


@cache
def _attempt(claim: Claim, index: int, known: Known) -> Attempt:
    check_uses([claim], known)
    cited = [*_citations(claim, index, known), *_citations_from(used_by(claim, known), known)]
    if not is_the_papers(claim):
        cited += paper_citations()
    part, citations = claim.parts[index], _distinct(cited)
    return replayed(part, citations) or attempt(part, citations, claim.effort)


def _citations_from(claims: Iterable[Claim], known: Known) -> list[Citation]:
    return [citation for claim in claims for citation in _citations(claim, len(claim.parts), known)]


def _citations(claim: Claim, count: int, known: Known) -> Iterator[Citation]:
    """The claim's first parts, and then the steps of their proofs."""
    parts = list(enumerate(claim.parts[:count])) if claim.expect == "holds" else []

    def citation(name: str, index: int, goal: Assertion) -> Citation:
        return Citation(name, goal, partial(_theorem, claim, index, known, goal), _length(claim, known))

    for index, part in parts:
        name = f"{claim.name} ({part.name})" if part.name and len(claim.parts) > 1 else claim.name
        yield from (citation(name, index, goal) for goal in goals(part.conjecture))
    for index, part in parts:
        steps = (goal for step in part.proof if not part.induction for goal in goals(step.conjecture))
        yield from (citation(f"the proof of {claim.name}", index, goal) for goal in filter(is_worth_citing, steps))


@cache
def _length(claim: Claim, known: Known) -> int:
    own = sum(len(list(part.numbered())) for part in claim.parts)
    return own + sum(_length(used, known) for used in used_by(claim, known))


def _theorem(claim: Claim, index: int, known: Known, goal: Assertion) -> Theorem | None:
    if not claim.parts[index].proof:
        with suppress(DoesNotFollow):
            return algebra(goal, work=WORK * claim.effort)
    attempted = attempt_part(claim, index, known)
    return next((theorem for theorem in (*attempted.theorems, *attempted.steps) if theorem.assertion == goal), None)


def _distinct(citations: Iterable[Citation]) -> tuple[Citation, ...]:
    first: dict[Assertion, Citation] = {}
    for citation in citations:
        first.setdefault(citation.assertion, citation)
    return tuple(first.values())
