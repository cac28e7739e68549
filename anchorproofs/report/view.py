"""What the report shows, in sections, rows and words. Each form only orders and typesets what is here.

A `Claim`, a `Part` and a `Derivation` have the fields of their JSON as attributes (docs/reports.md lists them), and
the words that are made from those. No text here is escaped, since each form has its own rules for that.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import NamedTuple, TypeVar

from anchorproofs.claims.outline import ProofStep
from anchorproofs.claims.sharpness import limit_clause, ratio_words
from anchorproofs.claims.witnesses import with_powers
from anchorproofs.language.reading.population_text import family_named, has_groups
from anchorproofs.report import summary
from anchorproofs.report.summary import Entry, Report
from anchorproofs.verdicts.evidence import Counts

T = TypeVar("T")
# What an older report.json may lack, and what that means.
_OLDER_CLAIM: Entry = {"own_strengths": False}
_OLDER_PART: Entry = {"ranges": {}, "outline": ()}
_OLDER_PART |= dict.fromkeys(["read_as", "read_as_lam", "tried", "proof_fault", "typical"])

_LONGEST_TEXT = 160
_LINE_BREAK = r" (?:[-+=<>]|\\le|\\ge|\\ne|\\Rightarrow) |(?<=,)\\ |\\ (?=\\text)"
_BRACKET_OR_BREAK = re.compile(r"\\left(?:\\[a-z]+|\\?.)|\\right(?:\\[a-z]+|\\?.)|[{}()]|" + _LINE_BREAK)
_FAMILY_WORDS = {
    "any": "every population",
    "mixed": "every joint law of bliss point and strength",
    "independent": "every population whose strengths are independent of its bliss points",
}
_BOUND_WORDS = {
    "lower step": "A lower bound one round later, if m is the present value of",
    "upper step": "An upper bound one round later, if m is the present value of",
    "upper": "An upper bound on",
    "lower limit": "A lower bound, as t → ∞, on",
    "upper limit": "An upper bound, as t → ∞, on",
}
_SECTIONS = ("The claims", "Beyond the paper", "Per-person anchoring", "More than two people")
_PAPERS, _BEYOND, _OWN_STRENGTHS, _MORE_PEOPLE = _SECTIONS
_ROOM_HEADINGS = {
    "everywhere": "No tight case was found",
    "in a limit": "Reached somewhere, and perhaps loose in a limit",
    "degenerate": "Reached in a degenerate case, and perhaps nowhere else",
    "sharp": "Sharp: reached to within 0.1%, or in a limit that is extrapolated",
}


@dataclass(frozen=True)
class Math:
    """LaTeX that is printed from a parsed tree, and so holds no text of a user's but names of letters."""

    latex: str

    @property
    def pieces(self) -> list[str]:
        """The formula, cut before each outermost relation, sum or word, where a line may break."""
        cuts, depth = [0], 0
        for token in _BRACKET_OR_BREAK.finditer(self.latex):
            if not token[0].endswith(" "):
                depth += 1 if token[0].startswith(("\\left", "{", "(")) else -1
            elif depth == 0:
                cuts.append(token.start())
        return [self.latex[start:end] for start, end in zip(cuts, [*cuts[1:], None], strict=True)]


# A line of words and formulas. Whoever typesets it puts a space between its items, so none can run into the next.
Phrase = list[str | Math]


class Case:
    """A case as text: its population and values, and the two sides there."""

    def __init__(self, case: Entry) -> None:
        self.population = case["population"]
        self.setting = _setting(case["population"], case["values"])
        self.left, self.right = summary.side(case["lhs"]), summary.side(case["rhs"])


class Fact(NamedTuple):
    """A row on the tightness of a bound. `evidence` is the case or the figures behind it."""

    label: str
    text: str
    evidence: str

    def __str__(self) -> str:
        return f"{self.label}: {self.text}" + (f" ({self.evidence})" if self.evidence else "")


class Part(SimpleNamespace):
    """A part of a claim, or a step of its proof. `title` names it where its claim is not in sight."""

    def __init__(self, entry: Entry, title: str) -> None:
        super().__init__(**_OLDER_PART | entry)
        self.chain = summary.other_chain(entry)
        self.title = summary.with_chain(title, entry)
        self.statement_with_chain = summary.with_chain(self.statement, entry)
        # A Python function has no formula, and is stated in its own words.
        self.stated: Phrase = [Math(self.latex) if self.latex else self.statement]
        self.fixed = [f"{name} = {value}" for name, value in self.values.items()]
        self.free = ", ".join(f"{name} in {text}" for name, text in self.ranges.items() if name not in self.values)
        self.counts = str(Counts(**self.cases))
        self.justified_steps = [(step["statement"], ProofStep(**step).reason) for step in self.outline]
        self.ratio = summary.ratio(self.tightness)
        self.typical_ratio = "" if self.typical is None else f"{self.typical:.3g}"
        self.gap = summary.side(self.bound["gap"]) if self.bound else ""
        self.false_case = Case(self.counterexample) if self.counterexample else None
        self.tightest_case = Case(self.tightest) if self.tightest else None

    @property
    def scope(self) -> Phrase:
        """The hypotheses that stand outside the statement."""
        scope: Phrase = [_for_whom(self.population)] if self.reads_population else []
        if self.chain:
            scope.append(self.chain)
        if self.read_as_lam and not has_groups(self.population):
            scope.append("with one λ for everyone")
        scope += _given(self.assume_latex)
        if self.fixed:
            scope.append(f"at {' and '.join(self.fixed)}")
        return scope

    @property
    def in_words(self) -> str:
        """How tight the bound is, or why the part has no tightness."""
        if not self.bound:
            return "an identity" if self.identity else self.reason or ""
        if apart := self.bound.get("apart"):
            is_loose = apart["kind"] == "loose" and apart["tightness"]
            elsewhere = f"at least {summary.ratio(apart['tightness'])}" if is_loose else apart["words"]
            return f"{self.bound['words']}; elsewhere {elsewhere}"
        return str(self.bound["words"])

    @property
    def facts(self) -> Iterator[Fact]:
        """What was found of the bound beside its supremum, which is all that an older file has."""
        bound = self.bound or {}
        if apart := bound.get("apart"):
            words = ", ".join(filter(None, [summary.ratio(apart["tightness"]), apart["words"]]))
            yield Fact("Not degenerate", words, f"at {Case(apart['case']).setting}")
        yield from map(_in_the_limit, bound.get("limits", ()))
        if self.typical_ratio:
            yield Fact("Typical", self.typical_ratio, "the median over the random cases")
        if populations := bound.get("populations"):
            yield _in_the_papers_populations(populations)


class Derivation(SimpleNamespace):
    """A formula of SymPy's beside the paper's. `subject` says what was derived, and for whom."""

    def __init__(self, entry: Entry, claim_index: int) -> None:
        super().__init__(**entry)
        self.claim_index = claim_index
        self.subject: Phrase = [Math(self.quantity["latex"]), _for_whom(self.population), *_given(self.assume_latex)]
        if entry.get("slope"):
            self.subject.insert(0, "The slope in x of")
        elif self.bound:
            self.subject.insert(0, _BOUND_WORDS[self.bound])
        self.by_sympy: Phrase = [Math(self.derived["latex"]) if self.derived else "no closed form"]
        self.in_the_paper: Phrase = [Math(self.paper["latex"])]
        if self.relation == "<=":
            self.in_the_paper.insert(0, "at most")

    @property
    def in_words(self) -> str:
        """Why the two formulas agree, or do not."""
        if self.counterexample:
            case = Case(self.counterexample)
            return f"at {case.setting}: derived {case.left}, the paper's {case.right}"
        if self.verdict != "agrees":
            return str(self.reason)
        relation = "equal to the paper's" if self.relation == "=" else "at most the paper's bound"
        return f"proved {relation}, by {self.reason}"


class Claim(SimpleNamespace):
    """A claim, at `index` in the report. Its row of the table shows the ratios of its loosest part."""

    def __init__(self, entry: Entry, index: int) -> None:
        super().__init__(**_OLDER_CLAIM | entry)
        self.index, self.chain = index, summary.other_chain(entry)
        self.parts = [Part(part, self._title(entry["parts"], k)) for k, part in enumerate(entry["parts"])]
        # A claim's `people` are the most among its parts.
        is_mixed = len({part.chain for part in self.parts}) > 1
        self.title = f"{self.name}, partly {self.chain}" if is_mixed else summary.with_chain(self.name, entry)
        self.steps = [Part(step, self.name) for step in entry["steps"]]
        self.derivations = [Derivation(derivation, index) for derivation in entry.get("derivations", ())]
        self.verdict_words = summary.verdict_words(entry)
        self.mutants_refuted = summary.mutants_refuted(entry)
        self.audit_faults = summary.audit_faults(entry) if self.audit else []
        if self.standing == "machine-checked in steps":  # as an older file may say
            self.standing: str | None = "tested steps"
        self.loosest = self._loosest()
        self.ratio, self.typical_ratio = (self.loosest.ratio, self.loosest.typical_ratio) if self.loosest else ("", "")
        self.in_words = self.error or ((self.loosest or self.parts[0]).in_words if self.parts else "")

    def _title(self, parts: list[Entry], index: int) -> str:
        own = parts[index]["name"] or f"part {index + 1}"
        return f"{self.name}, {own}" if len(parts) > 1 else str(self.name)

    def _loosest(self) -> Part | None:
        """The part that may have the most room: a claim is known to be only as tight as that."""
        bounds = [part for part in self.parts if part.tightness is not None]
        if self.verdict == "refuted":
            return max(bounds, key=lambda part: part.tightness, default=None)

        def sharpness(part: Part) -> tuple[bool, float, float]:
            apart = part.bound.get("apart") or {}
            not_degenerate = apart.get("tightness") or (0 if part.bound.get("degenerate") else part.tightness)
            return part.bound["kind"] != "loose", round(part.tightness, 3), not_degenerate

        return min(bounds, key=sharpness, default=None)

    @property
    def section(self) -> str:
        if self.chain:
            return _MORE_PEOPLE
        if self.own_strengths:
            return _OWN_STRENGTHS
        return _BEYOND if self.beyond else _PAPERS


class Finding(NamedTuple):
    """A line on the room that some bounds may leave. Each bound is given by the index of its claim, and its title."""

    bounds: list[tuple[int, str]]
    words: str = ""

    def __str__(self) -> str:
        titles = "; ".join(title for _, title in self.bounds)
        return f"{titles}: {self.words}." if self.words else f"{titles}."


class View:
    """A whole report. `sections`, `room` and `derivations` give what stands under each of their headings."""

    TITLE = "Which bounds hold, and how tightly"
    ROOM_TITLE = "How much room each bound may leave"
    ROOM_CAVEAT = (
        "Each ratio is certified in a case that was found, so a bound leaves at most the room given here, and may "
        "leave none. Room is a fact only where it is marked as proved. Each limit is extrapolated from certified "
        "ratios."
    )
    DERIVATIONS_CAVEAT = (
        "SymPy derived each formula in this run from the update rule, and it was then compared with the paper's. "
        "It agrees only if the comparison is proved for every value, and disagrees only if a case refutes it."
    )

    def __init__(self, report: Report) -> None:
        self.claims = [Claim(entry, index) for index, entry in enumerate(report["claims"])]
        self.parts = [part for claim in self.claims for part in claim.parts]
        self.sections = _grouped(_SECTIONS, ((claim.section, claim) for claim in self.claims))
        self.room = _grouped(_ROOM_HEADINGS.values(), _room(self.claims))
        derivations = (derivation for claim in self.claims for derivation in claim.derivations)
        self.derivations = _grouped(summary.TOPICS, ((derivation.topic, derivation) for derivation in derivations))
        self.tally = summary.tally(report["claims"])
        self.audit = summary.audit_of(report)
        # The libraries' versions stay in report.json, so that the same results give the same page on every machine.
        self.provenance = (
            f"Seed {report['seed']}, up to {report['cases']} random cases a part, by anchorproofs "
            f"{report['versions']['anchorproofs']}. report.json names the libraries' versions."
        )


def _room(claims: list[Claim]) -> Iterator[tuple[str, Finding]]:
    """The room that each true bound may leave, with its heading. The sharp ones are only named, in one line."""
    sharp = []
    for claim in claims:
        true_bounds = [part for part in claim.parts if part.bound and part.verdict in ("proved", "holds")]
        rooms = [(part.title, part.bound["room"]) for part in true_bounds if "room" in part.bound]
        if {room["kind"] for _, room in rooms} == {"sharp"}:
            sharp.append((claim.index, claim.title))
            continue
        for title, room in rooms:
            if room["kind"] == "sharp":
                sharp.append((claim.index, title))
            else:
                yield _ROOM_HEADINGS[room["kind"]], Finding([(claim.index, title)], room["words"])
    if sharp:
        yield _ROOM_HEADINGS["sharp"], Finding(sharp)


def _grouped(headings: Iterable[str], items: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    """The items under their headings, which come in the given order. A heading with no item is left out."""
    groups: dict[str, list[T]] = {heading: [] for heading in headings}
    for heading, item in items:
        groups.setdefault(heading, []).append(item)
    return {heading: group for heading, group in groups.items() if group}


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


def _for_whom(population: str) -> str:
    if not family_named(population):
        return f"for {shortened(population)}"
    return "for " + _FAMILY_WORDS.get(population, f"every {population} population")


def _given(assumptions: list[str]) -> Phrase:
    phrase: Phrase = []
    for latex in assumptions:
        phrase += ["and" if phrase else "given", Math(latex)]
    return phrase


def _setting(population: str | None, values: dict[str, str]) -> str:
    items = [population, *(f"{name} = {with_powers(value)}" for name, value in values.items())]
    return ", ".join(shortened(item) for item in items if item) or "the only case"


def _in_the_limit(limit: Entry) -> Fact:
    label, words = f"As {limit['limit']}", limit_clause(limit["value"], limit["words"])
    if limit["conditions"]:
        words = f"with {' and '.join(limit['conditions'])}, {words}"
    if not limit["case"]:
        return Fact(label, words, "the enclosures were too wide on the way")
    variable, population = limit["limit"].partition(" ")[0], limit["case"]["population"]
    ratios = ", ".join(ratio_words(*ends) for ends in limit["ratios"][-4:])
    evidence = f"certified: {ratios} at {variable} = {', '.join(limit['at'][-4:])}"
    other_values = {name: value for name, value in limit["case"]["values"].items() if name != variable}
    if population or other_values:
        evidence += f"; the last for {_setting(population, other_values)}"
    return Fact(label, words, evidence)


def _in_the_papers_populations(populations: list[Entry]) -> Fact:
    """The ratio for each population. Values that all of them share are given once."""
    cases = [population["case"] for population in populations]
    places = [f"at {_setting(None, case['values'])}" if case["values"] else "" for case in cases]
    is_shared = len(set(places)) == 1
    ratios = []
    for population, case, place in zip(populations, cases, places, strict=True):
        name = case["population"] if is_shared else f"{case['population']} {place}"
        ratios.append(f"{name}: {ratio_words(*population['ratio'])}")
    return Fact("The paper's populations", "; ".join(ratios), places[0] if is_shared else "")
