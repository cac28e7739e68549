"""The four kinds of result that a file can hold: a counterexample, a proof, a region and an enclosure.

Each is read from the file's JSON, makes a certificate of itself, and tells whether a given certificate is its own.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from anchorproofs import certificates
from anchorproofs.certificates import Certificate, NoCertificate
from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.claims.results import LATEST_FORMAT, PAPERS_CHAIN
from anchorproofs.claims.wording import Wording, wording_of_a_value
from anchorproofs.errors import InputError
from anchorproofs.evaluation.api import read_expression
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.inputs import described, names_file
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.population_text import given_number, parse_population
from anchorproofs.language.reading.variants import variant_of
from anchorproofs.numbers.real import fraction
from anchorproofs.verdicts.conjecture import Conjecture, conjectures

Fields = dict[str, Any]


@dataclass(frozen=True)
class _Read:
    statement: str
    wording: Wording


@dataclass(frozen=True)
class Counterexample(_Read):
    """A case that is said to violate one of the conclusions."""

    conclusions: list[Conjecture]
    case: Case
    claim = "this case violates the statement"

    def certified(self) -> Certificate:
        refusals = [] if self._admitting else ["the case is not one of the statement's"]
        for conjecture in self._admitting:
            try:
                return certificates.refutation(conjecture, self.case)
            except NoCertificate as refusal:
                refusals.append(str(refusal))
        raise NoCertificate("; ".join(dict.fromkeys(refusals)))

    def is_shown_by(self, certificate: Any) -> bool:
        return any(certificates.is_about(certificate, conjecture, self.case) for conjecture in self._admitting)

    @cached_property
    def _admitting(self) -> list[Conjecture]:
        """The conclusions whose domain may have the case. For another, a certificate would put in what is fixed."""
        return [one for one in self.conclusions if one.domain.membership(self.case)[0] is not False]


@dataclass(frozen=True)
class Proof(_Read):
    """Conclusions about one population that are said to be true. Each has a certificate."""

    conclusions: list[Conjecture]
    claim = "the statement is true"

    def certified(self) -> list[Certificate]:
        return [certificates.proof(conjecture) for conjecture in self.conclusions]

    def is_shown_by(self, certificate: Any) -> bool:
        has_one_each = isinstance(certificate, list) and len(certificate) == len(self.conclusions)
        return has_one_each and all(map(certificates.is_about, certificate, self.conclusions))


@dataclass(frozen=True)
class Region(_Read):
    """Intervals of λ, as (low, high, is_true), throughout which a statement is said to be true or false."""

    conjecture: Conjecture
    intervals: list[tuple[Fraction, Fraction, bool]]
    claim = "each decided interval has its verdict"

    def certified(self) -> Certificate:
        return certificates.region(self.conjecture, self.intervals)

    def is_shown_by(self, certificate: Any) -> bool:
        return certificates.is_the_region(certificate, self.conjecture, self.intervals)


@dataclass(frozen=True)
class Value(_Read):
    """An enclosure that is said to hold the value of an expression in one case, and the `exact` value's text if any."""

    expression: Node
    case: Case
    enclosure: Enclosure
    exact: object
    width: float | None
    claim = "the enclosure holds the value"

    def certified(self) -> Certificate:
        return certificates.enclosure(self.expression, self.case, self.width)

    def is_shown_by(self, certificate: Any) -> bool:
        is_its_own = certificates.encloses(certificate, self.expression, self.case)
        return is_its_own and self.follows_from(bounds_of(certificate))

    def follows_from(self, shown: Enclosure) -> bool:
        return shown.low in self.enclosure and shown.high in self.enclosure and self.exact in (None, shown.exact)


SavedResult = Counterexample | Proof | Region | Value


def bounds_of(certificate: Certificate) -> Enclosure:
    """The enclosure in a certificate that the checker has confirmed."""
    return Enclosure(*(Fraction(certificate["bounds"][end]) for end in ("low", "high")))


def read_result(fields: Fields) -> SavedResult:
    """The result in a file's JSON. A field that is missing or of another type raises as it does in Python."""
    version = fields.get("format", PAPERS_CHAIN)
    rule = Rule(fields["people"] if version != PAPERS_CHAIN else fields.get("people", RULE.people))
    if version == PAPERS_CHAIN and rule != RULE:
        raise InputError(f"format {PAPERS_CHAIN} is for two people, and the file names {rule.people}")
    variant = variant_of(fields.get("schedule"), fields.get("rule"), rule.people)
    if variant and version != LATEST_FORMAT:
        raise InputError(f"format {version} has no {variant.option}, and the file names one")
    if version == LATEST_FORMAT and "low" in fields:
        return _value(fields)

    source, assume, values = _source(fields.get("population", "any")), fields.get("assume", ()), fields.get("values")
    whole, conclusions = conjectures(fields["statement"], source, assume, values, rule=rule, variant=variant)
    read = to_text(whole), Wording.of(conclusions)
    if version == LATEST_FORMAT and "intervals" in fields:
        decided = [one for one in fields["intervals"] if one["verdict"] != "undecided"]
        truths = {"proved": True, "refuted": False}
        (conjecture,) = conclusions
        return Region(*read, conjecture, [(*_ends(one), truths[one["verdict"]]) for one in decided])
    if version == LATEST_FORMAT and fields.get("verdict") == "proved":
        return Proof(*read, conclusions)
    stored = fields["counterexample"]
    if stored and fields.get("verdict") in ("proved", "holds"):
        raise InputError(f"the verdict is {fields['verdict']}, and the file has a counterexample")
    population = None if stored["population"] is None else parse_population(stored["population"])
    own = [name for conclusion in conclusions for name in conclusion.domain.variables if name not in VARIABLES]
    return Counterexample(*read, conclusions, Case.of(population, stored["values"], own))


def _value(fields: Fields) -> Value:
    source = fields["population"] and _source(fields["population"])
    chain = {option: fields.get(option) for option in ("people", "schedule", "rule")}
    sequent, case = read_expression(fields["statement"], source, fields["values"], **chain)  # type: ignore[arg-type]
    read = to_text(sequent.written), wording_of_a_value(sequent, case)
    width = None if fields.get("width") is None else float(fields["width"])
    return Value(*read, sequent.tree, case, Enclosure(*_ends(fields)), fields.get("exact"), width)


def _ends(fields: Fields) -> tuple[Fraction, Fraction]:
    low, high = given_number(fields["low"]), given_number(fields["high"])
    if not (low.is_rational and high.is_rational):
        raise InputError("the ends of an interval must be rational")
    return fraction(low.low), fraction(high.high)


def _source(text: str) -> str | Population:
    """Text from a file is parsed, and never taken for the name of another file."""
    source = described(text)
    if isinstance(source, str) and names_file(source):
        raise InputError(f"{text} is no population")
    return source
