"""`claim` and `part`: how a checks file states its results."""

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import update_wrapper
from pathlib import Path
from types import FrameType
from typing import Any, overload

from anchorproofs.bounds.effort import checked_effort
from anchorproofs.claims.importing import enter, place_of
from anchorproofs.claims.options import OPTIONS, Options, Part, Steps, listed, takes
from anchorproofs.claims.remembered import PastCase, pinned
from anchorproofs.errors import AssumptionWarning, InputError
from anchorproofs.verdicts.conjecture import ClaimFunction, Conjecture

_INDUCTION = re.compile(r"\s*(?:by\s+)?induction\s+on\s+(\w+)\s*", re.IGNORECASE)
_EXPECTATIONS = ("holds", "refuted")


@dataclass(frozen=True, eq=False)
class Grant:
    """A statement that the user vouches for. `effort` multiplies the search for a counterexample to it."""

    conjecture: Conjecture
    effort: float = 1


@dataclass(frozen=True)
class Clause:
    """A part or a step, ready to be checked. `proof` is the steps that are to lead to it.

    If they make an `induction` over that variable, they may use the clause itself at the variable's present value.
    The proof may rest on what is `granted`, here or in any of its steps.
    """

    name: str | None
    conjecture: Conjecture
    proof: tuple["Clause", ...] = ()
    induction: str | None = None
    granted: tuple[Grant, ...] = ()

    @property
    def opening(self) -> list[str]:
        """The line that announces the clause's induction, if it has one, as `read_proof` reads it."""
        return [f"induction on {self.induction}"] if self.induction else []

    @property
    def has_written_proof(self) -> bool:
        return bool(self.proof or self.induction)

    @property
    def grants(self) -> tuple[Grant, ...]:
        return (*self.granted, *(grant for step in self.proof for grant in step.grants))

    def numbered(self, prefix: str = "") -> Iterator[tuple[str, "Clause"]]:
        """The steps of the proof with their numbers, in the order of proving: a step comes after its own steps."""
        for index, step in enumerate(self.proof, 1):
            yield from step.numbered(f"{prefix}{index}.")
            yield f"{prefix}{index}", step


@dataclass(frozen=True, eq=False)
class Claim:
    name: str
    label: str | None
    parts: tuple[Clause, ...] = field(repr=False)
    expect: str
    steps: tuple[Clause, ...] = field(repr=False)
    uses: tuple[str, ...]
    rests_on: tuple[str, ...]
    remark: str | None
    beyond: bool
    file: Path
    line: int
    effort: float = 1
    counterexample: PastCase | None = None
    claim_files: tuple[str, ...] = ()

    @property
    def has_own_strengths(self) -> bool:
        """Whether the claim speaks of people who each have their own anchoring strength."""
        return any(clause.conjecture.domain.is_grouped for clause in self.parts)


Uses = str | Claim | Iterable[str | Claim]
Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]


class FunctionClaim(Claim):
    """A claim that stands in for the function that it decorates. pytest puts a mark only on what can be called."""

    __wrapped__: ClaimFunction
    # Even under a name such as `test_bound`, pytest is not to run it as a plain test.
    __test__ = False

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.__wrapped__(*arguments, **named)


@takes(Part)
def part(statement: str, *, name: str | None = None, proof: Steps = (), granted: Steps = (), **options: Any) -> Part:
    """A part or a step of a claim, with a name, a proof or options of its own.

    Its `population`, `people`, `schedule` and `rule` replace the claim's. A rule and the other two options of the chain
    replace each other. Its assumptions, values, definitions and granted statements add to the claim's.
    """
    return Part(statement, name=name, proof=listed(proof), granted=listed(granted), **options)


@overload
def claim(statement: str | Part | ClaimFunction, /, *more: str | Part | ClaimFunction, **options: Any) -> Claim: ...
@overload
def claim(**options: Any) -> Callable[[ClaimFunction], Claim]: ...
def claim(*statements: str | Part | ClaimFunction, **options: Any) -> Claim | Callable[[ClaimFunction], Claim]:
    """A result for pytest and `anchorproofs report` to check. Each statement is a part of it.

    name, label     as in the manuscript: "Theorem 4.2" and its LaTeX label
    population      a family, one population or a data file; "any" by default
    assume, values  conditions, and values to fix, for every part and step
    define          definitions such as "m = E[U]", as text, a list or a mapping, which several claims may share
    people          how many meet in each round: an even number from 2 to 10
    schedule, rule  another chain: a strength that changes with t, or the next outcome from x
    expect          "refuted" keeps a false statement as a regression
    counterexample  a case to judge before any search, as a refutation's `keep it` line gives it
    proof           statements that lead to it: the rules must give each from those before it, and then the claim.
                    After a first line "induction on t", they may use the claim at t
    steps           statements that a written proof goes through, each checked by itself like a part
    uses            the claims that its proof uses, or their names
    claims          checks files or folders, whose claims its proof may cite too
    granted         statements that its proof may rest on, unproved. If it does, the claim at best holds
    rests_on        the classical facts that its proof needs, as text
    remark          a note for the report
    beyond          whether it is a new result, and not one of the manuscript's
    effort          multiplies the work that each part and step may take

    With no statement, it decorates a function that returns comparisons of enclosures. The function's
    parameters name what is drawn: `population`, or variables of the language. One named `width` is given
    the precision that is needed.
    """
    caller = sys._getframe(1)
    if unknown := [option for option in options if option not in _KEYWORDS]:
        raise InputError(f"claim() has no option {unknown[0]}: see help(claim) for those that it has")
    if not statements:
        return lambda function: _declare((function,), caller, **options)
    return _declare(statements, caller, **options)


def _declare(
    statements: Sequence[str | Part | ClaimFunction],
    caller: FrameType,
    *,
    name: str | None = None,
    label: str | None = None,
    expect: str = "holds",
    counterexample: Mapping[str, Any] | None = None,
    steps: Steps = (),
    proof: Steps = (),
    uses: Uses = (),
    claims: Files = (),
    granted: Steps = (),
    rests_on: str | Iterable[str] = (),
    remark: str | None = None,
    beyond: bool = False,
    effort: float = 1,
    **options: Any,
) -> Claim:
    if expect not in _EXPECTATIONS:
        raise InputError(f'expect must be "holds" or "refuted", not {expect!r}')
    for option, text in (("name", name), ("label", label), ("remark", remark)):
        if not isinstance(text, str | None):
            raise InputError(f"{option} must be text, not {text!r}")
    shared, proof = Options(**options).within(Options()), listed(proof)
    grants = read_granted(granted, shared, checked_effort(effort))
    parts = tuple(clause for given in statements for clause in _clauses(given, shared, proof, grants))
    warn_of_one_point([clause.conjecture for clause in parts], stacklevel=3)
    place, domains = place_of(caller), [clause.conjecture.domain for clause in parts]
    function = statements[0] if len(statements) == 1 and callable(statements[0]) else None
    declared = (FunctionClaim if function else Claim)(
        name=name or " and ".join(clause.conjecture.text for clause in parts),
        label=label,
        parts=parts,
        expect=expect,
        steps=tuple(clause for given in listed(steps) for clause in _step(given, shared)),
        uses=read_uses(uses),
        claim_files=read_files(claims),
        rests_on=tuple(map(str, listed(rests_on))),
        remark=remark,
        beyond=beyond,
        file=Path(place.f_code.co_filename),
        line=place.f_lineno,
        effort=checked_effort(effort),
        counterexample=None if counterexample is None else pinned(counterexample, domains),
    )
    if function and isinstance(declared, FunctionClaim):
        update_wrapper(declared, function, updated=())
    enter(declared, place)
    return declared


_KEYWORDS = (*OPTIONS, *(_declare.__kwdefaults__ or ()))


def _clauses(
    given: str | Part | ClaimFunction, outer: Options, proof: Steps = (), grants: tuple[Grant, ...] = ()
) -> list[Clause]:
    """The conclusions of a statement. A part's own options add to `outer`, and its own proof replaces `proof`."""
    stated = given if isinstance(given, Part) else Part(given)
    options = stated.within(outer)
    _, conclusions = options.conjectures(stated.statement, singly=True)
    options = options.about(conclusions)
    steps, count = read_proof(stated.proof or proof, options, conclusions)
    grants += read_granted(stated.granted, options)
    # Reading the domain now reports a function's unknown parameter where the claim is written.
    return [Clause(stated.name, conjecture, steps, count, grants) for conjecture in conclusions if conjecture.domain]


def _step(given: str | Part, outer: Options) -> list[Clause]:
    with _naming("step", given):
        return _clauses(given, outer)


@contextmanager
def _naming(role: str, given: str | Part) -> Iterator[None]:
    """Say which statement an error is in. It may point into a rule or a schedule, which each statement reads anew."""
    try:
        yield
    except InputError as error:
        error.args = (f"{error}\nin the {role} {given.statement if isinstance(given, Part) else given}",)
        raise


def read_uses(given: Uses) -> tuple[str, ...]:
    return tuple(used.name if isinstance(used, Claim) else str(used) for used in listed(given))


def read_files(given: Files) -> tuple[str, ...]:
    if wrong := [path for path in listed(given) if not isinstance(path, str | os.PathLike) or path == ""]:
        raise InputError(f'claims takes checks files or folders, such as "lemmas.py", not {wrong[0]!r}')
    return tuple(map(os.fspath, listed(given)))


def read_granted(given: Steps, outer: Options, effort: float = 1) -> tuple[Grant, ...]:
    """The granted statements. Like steps, they are about the cases of `outer`, unless a `part` says otherwise."""
    grants = []
    for one in listed(given):
        stated = one if isinstance(one, Part) else Part(one)
        if not isinstance(stated.statement, str) or stated.proof or stated.granted:
            raise InputError(f"what is granted is a statement with no proof, as text or as part(...), not {one!r}")
        with _naming("granted statement", stated):
            _, conclusions = stated.within(outer).conjectures(stated.statement)
        grants += [Grant(conjecture, effort) for conjecture in conclusions]
    return tuple(grants)


def read_proof(given: Steps, outer: Options, stated: Sequence[Conjecture]) -> tuple[tuple[Clause, ...], str | None]:
    """The steps of a proof of these conclusions, and the variable that a first line "induction on t" names."""
    steps, count = list(listed(given)), None
    if wrong := [step for step in steps if not isinstance(step, str | Part)]:
        raise InputError(f"a step of a proof is a statement, as text or as part(...), not {wrong[0]!r}")
    opening = _INDUCTION.fullmatch(str(steps[0])) if steps else None
    if opening:
        steps, count = steps[1:], opening[1]
        domains = (conjecture.domain for conjecture in stated)
        if not any(count in domain.free and count in domain.counts for domain in domains):
            raise InputError(f"an induction runs over a whole number that the statement leaves free, and not {count}")
    if any(_INDUCTION.fullmatch(str(step)) for step in steps):
        raise InputError('"induction on ..." can only be the first line of a proof')
    clauses = tuple(clause for step in steps for clause in _step(step, outer))
    if any(re.search(r"\bO_0 = ", conjecture.text) for conjecture in stated):
        for text in (clause.conjecture.text for clause in clauses):
            if re.search(r"\b[OQ]_(?!inf)", text) and "O_0 = " not in text:
                note = "does not take the lemma's start, and starts from G: give it its own `where O_0 = ...`"
                warnings.warn(f"the step {text} {note}", AssumptionWarning, stacklevel=2)
    return clauses, count


def warn_of_one_point(parts: Sequence[Conjecture], stacklevel: int) -> None:
    """Warn of each variable that stands only in assumptions."""
    read = {name for part in parts for name in part.domain.free if name not in part.domain.only_assumed}
    for name in {name: None for part in parts for name in part.domain.only_assumed if name not in read}:
        message = (
            f"{name} stands only in an assumption. That is read as 'for some {name}', and not 'for all {name}'. "
            "To assume a thing for all values, give a population or a family for which it is so"
        )
        warnings.warn(message, AssumptionWarning, stacklevel=stacklevel + 1)
