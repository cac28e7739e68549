"""A statement as it was read, with the range of each variable. Every answer shows it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from anchorproofs.chains.populations import Population
from anchorproofs.chains.update import RULE, Rule
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import Name, Node
from anchorproofs.language.core.variables import POINTS
from anchorproofs.language.core.written import Within
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Declared
from anchorproofs.language.reading.parser import Sequent
from anchorproofs.language.reading.population_text import has_groups, is_a_tree
from anchorproofs.language.reading.variants import Variant, chain_options

if TYPE_CHECKING:
    from anchorproofs.verdicts.conjecture import Conjecture

Row = tuple[str, str | None]

_FAMILIES = {
    "any": "every population",
    "trees": "every tree",
    "mixed": "every population whose people have their own strengths",
    "independent": "every population whose strengths are independent of its bliss points",
}


@dataclass(frozen=True)
class Wording:
    """How a statement was read, and the cases that it is about.

    `read_as` is the statement with its notation written out, if that differs. `assume` is as it was given.
    `read_as_lam` are the names of people's own strengths, such as lam_U, that were read as the one strength lam.
    """

    read_as: str | None
    ranges: dict[str, str]
    conditions: tuple[str, ...]
    assume: tuple[Node, ...]
    population: str | None
    read_as_lam: tuple[str, ...] = ()
    people: int = RULE.people
    sequents: tuple[Sequent, ...] = field(default=(), repr=False)

    @staticmethod
    def of(conjectures: Sequence["Conjecture"]) -> "Wording":
        domains = [conjecture.domain for conjecture in conjectures]
        names = {name: None for domain in domains for name in domain.variables}
        source = next((domain.source for domain in domains if domain.has_population), None)
        sequents = [conjecture.wording for conjecture in conjectures if conjecture.wording]
        return wording(sequents, names, domains[0].fixed.values, source, domains[0].rule.people, domains[0].assumptions)

    @property
    def variant(self) -> Variant | None:
        return self.sequents[0].variant if self.sequents else None

    @property
    def chain_options(self) -> dict[str, object]:
        return chain_options(Rule(self.people), self.variant)

    @property
    def rows(self) -> list[Row]:
        return [("read as", self.read_as), ("for", self.scope)]

    @property
    def scope(self) -> str:
        """The cases that the statement is about, in words."""
        ranges = [f"{name} {'' if text[0] == '=' else 'in '}{text}" for name, text in self.ranges.items()]
        given = [*self.conditions, *map(to_text, self.assume)]
        chain = f"{self.people} people in each round" if self.people != RULE.people else None
        parts = [self.population, chain, str(self.variant or ""), ", ".join(ranges)]
        if given:
            parts.append("given " + " and ".join(given))
        return "; ".join(filter(None, parts))

    def to_json(self) -> dict[str, Any]:
        return {
            "read_as": self.read_as,
            "ranges": self.ranges,
            "read_as_lam": list(self.read_as_lam),
            "people": self.people,
            "schedule": None,
            "rule": None,
        } | self.chain_options


def wording(
    sequents: Sequence[Sequent],
    names: Iterable[str],
    fixed: Mapping[str, object],
    source: object,
    people: int,
    assumed: Sequence[Node] = (),
) -> Wording:
    """The wording of these sequents, whose variables have these `names`. `assumed` serves a Python function."""
    written = sequents[0].declared.written if sequents else ()
    declared = Declared(wholes=tuple(name for sequent in sequents for name in sequent.declared.wholes), written=written)
    ranges = {name: f"= {_short(str(fixed[name]))}" if name in fixed else declared.range_of(name) for name in names}
    if isinstance(source, str | Population | Node) and is_a_tree(source):
        ranges |= {name: "the tree" for name in ranges if name in POINTS and name not in fixed}
    read = [to_text(sequent.as_read) for sequent in sequents]
    read_as = " and ".join(f"({text})" if len(read) > 1 else text for text in read)
    read_as_lam, population = (
        tuple(sorted({name for sequent in sequents for name in sequent.read_as_lam})),
        _population(source),
    )
    # Where people do have their own strengths, such a name can only have stood inside `under`.
    if read_as_lam and not (isinstance(source, str | Population | Node) and has_groups(source)):
        population = f"{population}, with one λ for everyone" if population else "one λ for everyone"
    return Wording(
        read_as if any(sequent.rewritten for sequent in sequents) else None,
        ranges,
        tuple(to_text(condition) for condition in written if not isinstance(condition, Name | Within)),
        sequents[0].assumed if sequents else tuple(assumed),
        population,
        read_as_lam,
        people,
        tuple(sequents),
    )


def wording_of_a_value(sequent: Sequent, case: Case) -> Wording:
    """The wording of an expression in one case."""
    return wording([sequent], free_variables(sequent.tree), case.values, case.population, case.people)


def _population(source: object) -> str | None:
    if isinstance(source, str):
        return _FAMILIES.get(source, f"every {source} population")
    return None if source is None else f"the population {_short(source_text(source))}"


def json_of(value: Any) -> Any:
    """The JSON of a value that may be None."""
    return None if value is None else value.to_json()


def table(rows: Iterable[Row]) -> str:
    """Labelled rows for a terminal. A row with no text is left out."""
    return "\n".join(f"  {label:<11}" + text.replace("\n", "\n" + " " * 13) for label, text in rows if text)


def source_text(source: object) -> str:
    return to_text(source) if isinstance(source, Node) else str(source)


def _short(text: str) -> str:
    return text if len(text) < 80 else text[:70] + "..."
