"""What the report shows, in sections, rows and words. Each form only orders and typesets what is here.

A `Claim`, a `Part` and a `Derivation` have the fields of their JSON as attributes (docs/reports.md lists them), and
the words that are made from those. No text here is escaped, since each form has its own rules for that.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import TypeVar

from anchorproofs.claims.departures import DEPARTURES, TWO_POPULATIONS
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.symbols import in_symbols
from anchorproofs.language.core.variables import TREES
from anchorproofs.language.reading.population_text import family_named, has_groups
from anchorproofs.report import summary, trees
from anchorproofs.report.ratios import COLUMNS, Ratios
from anchorproofs.report.summary import Entry, Report, setting, shortened
from anchorproofs.verdicts.evidence import Counts

T = TypeVar("T")
# What an older report.json may lack, and what that means.
_OLDER_CLAIM: Entry = {"own_strengths": False, "shipped": None, "people": 2, "departures": ()}
_OLDER_PART: Entry = {"ranges": {}, "outline": (), "sharper": (), "follows_from": ()}
_OLDER_PART |= dict.fromkeys(["read_as", "read_as_lam", "tried", "proof_fault", "typical", "typeset"])
# Only a refuted part has these.
_OLDER_PART |= dict.fromkeys(["certificate", "no_certificate"])

_FAMILY_WORDS = {
    "any": "every population",
    TREES: "every tree",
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
# Whose a claim is, by whether it is `shipped` with the package and is `beyond` its paper. An older file does not say.
_ORIGINS = {
    (True, False): "The paper's {}",
    (True, True): "Our {} beyond the paper",
    (False, False): "Your {}",
    (False, True): "Your new {}",
    (None, False): "The {}",
    (None, True): "The {} beyond the paper",
}
# What a section's heading adds, in the order of the sections.
_TOPICS = {
    "the paper's chain": "",
    TWO_POPULATIONS: ", on two populations",
    "own strengths": ", on per-person anchoring",
    "more people": ", on more than two people",
    "schedule": ", on schedules",
    "rule": ", on other rules",
    TREES: ", on trees",
}
_WHERE = r"\ \text{where}\ "


@dataclass(frozen=True)
class Math:
    """LaTeX that is printed from a parsed tree, and so holds no text of a user's but names of letters."""

    latex: str


# A line of words and formulas. Whoever typesets it puts a space between its items, so none can run into the next.
Phrase = list[str | Math]


class Case:
    """A case as text: its population and values, and the two sides there."""

    def __init__(self, case: Entry) -> None:
        self.population = case["population"]
        self.setting = setting(case["population"], case["values"])
        self.left, self.right = summary.side(case["lhs"]), summary.side(case["rhs"])


class Part(SimpleNamespace):
    """A part of the claim at `claim_index`, or a step of its proof. `title` names it where its claim is not in sight.

    `stated` is the statement without its `definitions`.
    """

    def __init__(self, entry: Entry, title: str, claim_index: int) -> None:
        super().__init__(**_OLDER_PART | entry)
        self.claim_index, self.chain = claim_index, summary.other_chain(entry)
        self.title = summary.with_chain(title, entry, in_full=False)
        self.statement_with_chain = summary.with_chain(self.statement, entry)
        self.is_fault = self.verdict in ("refuted", "undecided")
        statement, _, definitions = (self.latex or "").partition(_WHERE)
        self.definitions: Phrase = ["where", Math(definitions)] if definitions else []
        # A Python function has no formula, and is stated in its own words.
        self.stated: Phrase = [Math(statement) if self.latex else self.statement]
        self.counts = str(Counts(**self.cases))
        self.justified_steps = [(in_symbols(step["statement"]), ProofStep(**step).reason) for step in self.outline]
        self.ratios = Ratios(entry)
        self.false_case = Case(self.counterexample) if self.counterexample else None
        self.tightest_case = Case(self.tightest) if self.tightest else None
        # The proved bounds of the report that improve on this one, the best first.
        self.improvements: list[Part] = []

    @property
    def scope(self) -> Phrase:
        """The hypotheses that stand outside the statement, and then the definitions."""
        scope: Phrase = [_for_whom(self.population)] if self.reads_population else []
        # The population has said that it is a tree.
        if chain := self.chain.removeprefix(DEPARTURES[TREES] * bool(scope and self.population.startswith("tree"))):
            scope.append(in_symbols(chain.removeprefix(", ")))
        if self.read_as_lam and not has_groups(self.population):
            scope.append("with one λ for everyone")
        scope += _given(self.assume_latex)
        if self.values:
            scope.append(in_symbols("at " + " and ".join(f"{name} = {value}" for name, value in self.values.items())))
        return scope + self.definitions

    @property
    def notes(self) -> dict[str, str]:
        """How the part was read and checked, by label."""
        notes = {
            "Read as": self.read_as,
            "For": ", ".join(f"{name} in {text}" for name, text in self.ranges.items() if name not in self.values),
            "Proved by" if self.verdict == "proved" else "Why": self.reason,
            "Granted": "; ".join(self.follows_from),
            "Gap in the proof": self.proof_fault,
            "Cases": self.counts,
            "Tried": self.tried,
            "No certificate": self.no_certificate,
        }
        file = {"Certificate": self.certificate} if self.certificate else {}
        return {label: in_symbols(note) for label, note in notes.items() if note} | file

    @property
    def proved_sharper(self) -> tuple[str, Phrase]:
        """The name and the statement of the best bound that is proved to improve on this one. Both may be empty."""
        if self.improvements:
            best = self.improvements[0]
            # It holds in every case of this bound, so its own hypotheses need not be repeated.
            return best.title, best.stated + best.definitions
        return "", [f"this one, tightened by {self.ratios.proved_room}"] if self.ratios.proved_room else []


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
            return in_symbols(str(self.reason))
        relation = "equal to the paper's" if self.relation == "=" else "at most the paper's bound"
        return f"proved {relation}, by {self.reason}"


class Claim(SimpleNamespace):
    """A claim, at `index` in the report. Its `ratio` is that of its loosest part."""

    def __init__(self, entry: Entry, index: int) -> None:
        super().__init__(**_OLDER_CLAIM | entry)
        self.index, self.chain = index, summary.other_chain(entry)
        # A claim with no name of its own is named by its statement.
        is_unnamed = self.name == " and ".join(part["statement"] for part in entry["parts"]) or not entry["parts"]
        name = in_symbols(self.name) if is_unnamed else self.name
        self.parts = [Part(part, _title(name, entry["parts"], k), index) for k, part in enumerate(entry["parts"])]
        # A claim's `people` are the most among its parts.
        titled, parts = entry, entry["parts"]
        if not all(TWO_POPULATIONS in part.get("departures", ()) for part in parts):
            # `under` changes no round, so it is left to the titles of the parts that have it.
            titled, *parts = map(_in_one_population, (entry, *parts))
        is_mixed = len({summary.other_chain(part, in_full=False) for part in parts}) > 1
        self.title = f"{name}, partly {summary.other_chain(titled)}" if is_mixed else summary.with_chain(name, titled)
        self.steps = [Part(step, f"{name}, step {k}", index) for k, step in enumerate(entry["steps"], 1)]
        self.derivations = [Derivation(derivation, index) for derivation in entry.get("derivations", ())]
        self.verdict_words = summary.verdict_words(entry)
        self.mutants_refuted = summary.mutants_refuted(entry)
        self.audit_faults = list(map(in_symbols, summary.audit_faults(entry))) if self.audit else []
        self.models_skipped = (self.audit or {}).get("models_skipped") or ""
        if self.standing == "machine-checked in steps":  # as an older file may say
            self.standing: str | None = "tested steps"
        self.origin = _ORIGINS[self.shipped, bool(self.beyond)]
        self.section = self.origin.format("claims") + _TOPICS[self._topic]
        loosest = min((part for part in self.parts if part.bound), key=_fault_then_loosest, default=None)
        self.ratio, self.typical_ratio = (cell.text for cell in loosest.ratios.cells[:2]) if loosest else ("", "")
        others = ("an identity" if part.identity else part.reason for part in self.parts)
        self.in_words = self.error or (loosest.ratios.in_words if loosest else next(others, None) or "")

    @property
    def _topic(self) -> str:
        """The last of the topics that the claim belongs to."""
        applies = {"the paper's chain": True, "own strengths": self.own_strengths, "more people": self.people > 2}
        return [topic for topic in _TOPICS if applies.get(topic) or topic in self.departures][-1]

    @property
    def fault(self) -> str:
        """The first thing that is wrong with a claim that did not come out as expected."""
        faults = [self.error]
        for part in self.steps if self.expect == "refuted" else self.parts + self.steps:
            which = "" if part.title == self.title else f"{part.title}: "
            if case := part.false_case:
                faults.append(f"{which}at {case.setting}, the left side is {case.left} and the right {case.right}")
            elif part.is_fault or part.proof_fault:
                faults.append(which + in_symbols(part.proof_fault or part.reason or part.verdict))
        faults += [derivation.in_words for derivation in self.derivations if derivation.verdict != "agrees"]
        return next(filter(None, faults), "no counterexample was found")


def _in_one_population(entry: Entry) -> Entry:
    return entry | {"departures": [one for one in entry.get("departures", ()) if one != TWO_POPULATIONS]}


def _title(claim: str, parts: list[Entry], index: int) -> str:
    """The name of a part. Parts that share one, as the links of a chain of inequalities do, are numbered."""
    names = [part["name"] for part in parts]
    own = names[index] or f"part {index + 1}"
    if names[index] and names.count(own) > 1:
        own += f" ({names[: index + 1].count(own)})"
    return f"{claim}, {own}" if len(parts) > 1 else claim


def _fault_then_loosest(part: Part) -> tuple[float, ...]:
    return part.verdict != "refuted", not part.is_fault, *part.ratios.sharpness


class View:
    """A whole report. `bounds`, `sections` and `derivations` give what stands under each of their headings."""

    TITLE = "Which bounds hold, and how tightly"
    KEY = (
        ("Ratio", "A bound's smaller side over its larger. At 1 they are equal."),
        ("Verdict", "Proved means by machine, for every case. Holds means that no search found a violation."),
        *((column.label, column.text) for column in COLUMNS),
        ("Sharper bound", "A bound on the same quantity that is proved, and is proved to be no weaker in any case."),
    )
    TREES_HEADING = "On trees"
    DERIVATIONS_CAVEAT = (
        "SymPy derived each formula in this run from the update rule, and it was then compared with the paper's. "
        "It agrees only if the comparison is proved for every value, and disagrees only if a case refutes it."
    )

    def __init__(self, report: Report) -> None:
        self.claims = [Claim(entry, index) for index, entry in enumerate(report["claims"])]
        self.parts = [part for claim in self.claims for part in claim.parts]
        for part in self.parts:
            part.improvements = [sharper for place in part.sharper for sharper in self._if_proved(place)]
        self.faults = [claim for claim in self.claims if claim.exit_status]
        # A statement that is kept for being false is no bound.
        stated = [claim for claim in self.claims if claim.expect == "holds" or claim.verdict != "refuted"]
        bounds = sorted((part for claim in stated for part in claim.parts if part.bound), key=_fault_then_loosest)
        by_origin = _grouped(_ORIGINS.values(), ((self.claims[part.claim_index].origin, part) for part in bounds))
        self.bounds = {origin.format("bounds"): parts for origin, parts in by_origin.items()}
        verdicts = _grouped(_ORIGINS.values(), ((claim.origin, claim.verdict_words) for claim in self.claims))
        self.tallies = [
            f"{origin.format('claims')}: {summary.verdict_counts(verdicts[origin])}." for origin in verdicts
        ]
        sections = [origin.format("claims") + topic for origin in _ORIGINS.values() for topic in _TOPICS.values()]
        self.sections = _grouped(sections, ((claim.section, claim) for claim in self.claims))
        derivations = (derivation for claim in self.claims for derivation in claim.derivations)
        self.derivations = _grouped(summary.TOPICS, ((derivation.topic, derivation) for derivation in derivations))
        self.on_trees = trees.headline(report["claims"])
        self.headline_places = list(trees.headline_parts(report["claims"]).values())
        self.tally = summary.tally(report["claims"])
        self.audit = summary.audit_of(report)
        self.survivors = list(map(in_symbols, self.audit.survivors)) if self.audit else []
        # The libraries' versions stay in report.json, so that the same results give the same page on every machine.
        self.provenance = (
            f"Seed {report['seed']}, up to {report['cases']} random cases a part, by anchorproofs "
            f"{report['versions']['anchorproofs']}. report.json names the libraries' versions."
        )

    def _if_proved(self, place: Entry) -> Iterator[Part]:
        for claim in self.claims[place["claim"] :][:1]:
            if claim.name == place["name"] and not claim.error and claim.parts[place["part"]].verdict == "proved":
                yield claim.parts[place["part"]]


def _grouped(headings: Iterable[str], items: Iterable[tuple[str, T]]) -> dict[str, list[T]]:
    """The items under their headings, which come in the given order. A heading with no item is left out."""
    groups: dict[str, list[T]] = {heading: [] for heading in headings}
    for heading, item in items:
        groups.setdefault(heading, []).append(item)
    return {heading: group for heading, group in groups.items() if group}


def _for_whom(population: str) -> str:
    if not family_named(population):
        return "for the uniform population" if population == "uniform" else in_symbols(f"for {shortened(population)}")
    return "for " + _FAMILY_WORDS.get(population, f"every {population} population")


def _given(assumptions: list[str]) -> Phrase:
    phrase: Phrase = []
    for latex in assumptions:
        phrase += ["and" if phrase else "given", Math(latex)]
    return phrase
