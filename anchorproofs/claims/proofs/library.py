"""What a proof may cite. Nothing is taken on trust: a claim is proved here, once, when a proof first leans on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, partial
from pathlib import Path

from anchorproofs.claims.catalog import check_uses, citable_by, claims_at, is_the_papers, paper_claims, used_by
from anchorproofs.claims.declarations import Claim, Clause, Files, Grant, Uses, read_files, read_uses
from anchorproofs.claims.proofs.own_records import records_folder
from anchorproofs.claims.proofs.proving import Attempt, attempt
from anchorproofs.claims.proofs.recorded import indexed, replayed
from anchorproofs.errors import InputError
from anchorproofs.proof.child import WORK
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow
from anchorproofs.proof.rules.logic import Theorem, algebra
from anchorproofs.search.tactics.proof_search import Citation, citation_of
from anchorproofs.verdicts.conjecture import Conjecture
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


def as_cited(conjecture: Conjecture) -> Attempt:
    """The proof of a statement that stands word for word among the paper's citations. No other is sought."""
    citations = [citation_of(goal, paper_citations()) for goal in goals(conjecture)]
    cited = {theorem: one.name for one in citations if one and (theorem := one.prove())}
    return Attempt(list(cited), cited=cited) if len(cited) == len(citations) else Attempt()


@dataclass(frozen=True)
class Sources:
    """What a lemma's proof is told to lean on: the names that it `uses`, and the `claims` in the user's `files`."""

    uses: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    claims: Known = ()

    @staticmethod
    def read(uses: Uses, files: Files) -> "Sources":
        """The sources, with the files loaded. An unknown name, or that of a false claim, is refused."""
        paths = read_files(files)
        claims = tuple(claims_at(list(map(Path, paths))))
        check_uses(claims, claims)
        return Sources(tuple(_claim_named(name, claims).name for name in read_uses(uses)), paths, claims)

    def attempt(self, clause: Clause, efforts: Sequence[float]) -> Attempt:
        """The proof of a lemma from these sources and all of the paper, at the first effort that finds one."""
        used = [_claim_named(name, self.claims) for name in self.uses]
        citations, grants = _with_the_papers((), used, self.claims, self.claims), _grants(self.claims, self.claims)
        for effort in efforts:
            attempted = attempt(clause, citations, effort, inherited=grants, records=records_folder())
            if attempted.theorems or attempted.stopped:
                break
        return attempted


def _claim_named(name: str, own: Known) -> Claim:
    """The user's claim of this name, or else the paper's. The name of a part, or of a proof, stands for its claim."""
    names: list[str] = []
    for claims in (own, paper_claims()):
        found = [claim for claim in claims if name in (claim.name, _proof_name(claim), *part_names(claim))]
        if len(found) > 1:
            raise InputError(f"{len(found)} claims have the name {name}")
        if found and found[0].expect == "refuted":
            raise InputError(f"{name} is refuted, so no proof can use it")
        if found:
            return found[0]
        names += [claim.name for claim in claims if claim.expect == "holds"]
    by_case = {known.lower(): known for known in names}
    near = [*(known for known in by_case if name.lower() in known), *get_close_matches(name.lower(), by_case, 3, 0.4)]
    nearest = ", ".join(f'"{by_case[known]}"' for known in list(dict.fromkeys(near))[:3])
    raise InputError(
        f'no claim has the name "{name}"{f" (nearest: {nearest})" if near else ""}. '
        "`anchorproofs lemmas` lists the names, and --claims adds your own"
    )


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
    part, earlier, used = claim.parts[index], _citations(claim, index, known), used_by(claim, known)
    if is_the_papers(claim):
        citations = _distinct([*earlier, *_citations_from(used, known)])
        return replayed(part, citations) or attempt(part, citations, claim.effort)
    citations = _with_the_papers(earlier, used, citable_by(claim, known), known)
    inherited = _grants([claim], known)
    return replayed(part, citations) or attempt(
        part, citations, claim.effort, inherited=inherited, records=records_folder()
    )


def _with_the_papers(
    first: Iterable[Citation], used: Sequence[Claim], others: Sequence[Claim], known: Known
) -> tuple[Citation, ...]:
    """What a user's proof may cite. The search looks first in the claims that are `used`."""
    own, wanted = [claim for claim in others if not is_the_papers(claim)], _citations_from(used, known)
    preferred = {citation.assertion for citation in wanted}
    # The index is the quickest way to the paper's theorems. What it lacks is offered too, so that a failure names it.
    citations = _distinct([*first, *_citations_from(own, known), *paper_citations(), *wanted])
    return tuple(replace(one, is_preferred=True) if one.assertion in preferred else one for one in citations)


def _grants(claims: Iterable[Claim], known: Known) -> list[Grant]:
    """What is granted to these claims, and to those that they may cite."""
    reached = list(claims)
    for claim in reached:
        reached += [
            other
            for other in dict.fromkeys(citable_by(claim, known))
            if other not in reached and not is_the_papers(other)
        ]
    return list(dict.fromkeys(grant for claim in reached for part in claim.parts for grant in part.grants))


def _citations_from(claims: Iterable[Claim], known: Known) -> list[Citation]:
    return [citation for claim in claims for citation in _citations(claim, len(claim.parts), known)]


def _citations(claim: Claim, count: int, known: Known) -> Iterator[Citation]:
    """The claim's first parts, and then the steps of their proofs."""
    parts = list(enumerate(claim.parts[:count])) if claim.expect == "holds" else []

    def citation(name: str, index: int, goal: Assertion) -> Citation:
        return Citation(name, goal, partial(established, claim, index, known, goal), _length(claim, known))

    for (index, part), name in zip(parts, part_names(claim), strict=False):
        yield from (citation(name, index, goal) for goal in goals(part.conjecture))
    for index, part in parts:
        steps = (goal for _, step in part.numbered() for goal in goals(step.conjecture))
        yield from (citation(_proof_name(claim), index, goal) for goal in steps)


def part_names(claim: Claim) -> list[str]:
    """The name under which each part is cited."""
    return [f"{claim.name} ({part.name})" if part.name and len(claim.parts) > 1 else claim.name for part in claim.parts]


def _proof_name(claim: Claim) -> str:
    return f"the proof of {claim.name}"


@cache
def _length(claim: Claim, known: Known) -> int:
    own = sum(len(list(part.numbered())) for part in claim.parts)
    return own + sum(_length(used, known) for used in used_by(claim, known))


def established(claim: Claim, index: int, known: Known, goal: Assertion) -> Theorem | None:
    """The goal, if the proof of this part establishes it. It may rest on granted statements."""

    def from_the_attempt() -> Theorem | None:
        attempted = attempt_part(claim, index, known)
        return next((theorem for theorem in (*attempted.theorems, *attempted.steps) if theorem.assertion == goal), None)

    def by_algebra() -> Theorem | None:
        with suppress(DoesNotFollow):
            return None if claim.parts[index].proof else algebra(goal, work=WORK * claim.effort)
        return None

    # A user's attempt is recorded. Most of the paper's parts take one step, and have no record.
    return _best((by_algebra, from_the_attempt) if is_the_papers(claim) else (from_the_attempt, by_algebra))


def _distinct(citations: Iterable[Citation]) -> tuple[Citation, ...]:
    """One citation for each assertion, under its first name. If that claim does not prove it, a later one may."""
    alike: dict[Assertion, list[Citation]] = {}
    for citation in citations:
        alike.setdefault(citation.assertion, []).append(citation)
    return tuple(
        replace(same[0], prove=partial(_best, [one.prove for one in same])) if same[1:] else same[0]
        for same in alike.values()
    )


def _best(ways: Sequence[Callable[[], Theorem | None]]) -> Theorem | None:
    """The first of their theorems that rests on nothing granted, or failing that, the first."""
    first = None
    for theorem in filter(None, (way() for way in ways)):
        if not theorem.hypotheses:
            return theorem
        first = first or theorem
    return first
