"""A statement in sentences: its population, its chain, its variables, its hypotheses and its conclusions."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from anchorproofs.chains.populations import Population
from anchorproofs.claims.phrasing.folding import names_taken
from anchorproofs.claims.phrasing.implications import as_written, built_in_limits, points_of_a_shape
from anchorproofs.claims.phrasing.ranges import is_surely_defined, ranges_of
from anchorproofs.claims.phrasing.simplifying import simplified
from anchorproofs.claims.proofs.outline import ProofStep
from anchorproofs.claims.typesetting.chains import ON_A_TREE, rule_in_words, schedule_in_words
from anchorproofs.claims.typesetting.notation import Notation
from anchorproofs.claims.typesetting.prose import Paragraph, display, listed, literal, paragraph
from anchorproofs.claims.witnesses import with_powers
from anchorproofs.claims.wording import Wording
from anchorproofs.evaluation.case import LANDMARKS
from anchorproofs.evaluation.inputs import FromFile
from anchorproofs.language.core.builtins import builtin_name, free_variables, rounds_in, speaks_of_a_tree
from anchorproofs.language.core.rounds import is_a_rule
from anchorproofs.language.core.tree import Logic, Name, Node, Own
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, RANGES, TREES, WITH_ATOMS
from anchorproofs.language.core.walks import conjuncts, free_names, walk
from anchorproofs.language.core.written import Shape, Within, apart
from anchorproofs.language.printing.text import chained
from anchorproofs.language.reading.parser import Sequent
from anchorproofs.language.reading.population_text import greatest_density, has_groups, population_tree
from anchorproofs.proof.rules.assertions import Setting
from anchorproofs.verdicts.domain import Domain

_ANY = "any population distribution on $[0, 1]$"
_OWN = (
    r"Let each participant have a bliss point $U \sim G$ in $[0, 1]$ and an anchoring strength $\lambda_U \in [0, 1)$"
)
_FAMILIES = {
    "any": f"Let $G$ be {_ANY}",
    "discrete": f"Let $G$ be {_ANY} with finitely many atoms and no other mass",
    "continuous": f"Let $G$ be {_ANY} with a density",
    "symmetric": rf"Let $G$ be {_ANY} that is symmetric about $\tfrac{{1}}{{2}}$",
    "centered": rf"Let $G$ be {_ANY} with a density that is symmetric about $\tfrac{{1}}{{2}}$",
    "unimodal": f"Let $G$ be {_ANY} with a unimodal density",
    "log_concave": f"Let $G$ be {_ANY} with a log-concave density",
    "trees": "Let $G$ be any population at the vertices of a finite tree, whose edges have lengths",
    "mixed": f"{_OWN} of their own, with any joint law in which the strengths are bounded away from $1$",
    "independent": f"{_OWN} of their own, which is independent of $U$ and bounded away from $1$",
}
_OF_THE_CHAIN = ("O", "X", "theta", "distortion", "d_mix", "t_mix", "t_mix_tv")
_NUMERALS = {2: "two", 4: "four", 6: "six", 8: "eight", 10: "ten"}
# A data file with more values than this is named, and not listed.
_MOST_VALUES = 12


def value_of(text: str, notation: Notation, is_a_law: bool = False) -> str:
    """A formula for a number or a population that the package has printed."""
    tree = population_tree(with_powers(text))
    return notation.population(tree, is_normalised=True) if is_a_law else notation.show(simplified(tree))


def letter(place: int) -> str:
    """The label of the conclusion at this place, from 0."""
    return chr(ord("a") + place % 26) * (1 + place // 26)


def values_of(values: dict[str, str], notation: Notation) -> list[str]:
    def shown(name: str, text: str) -> str:
        is_a_place = notation.is_on_a_tree and name in POINTS and text not in LANDMARKS
        return notation.point(text) if is_a_place else value_of(text, notation, name in LAWS)

    return [f"${notation.name(name)} = {shown(name, text)}$" for name, text in values.items()]


def population_of(population: Population | Node, notation: Notation) -> str:
    """A phrase such as "G = Beta(2, 5)", which can follow "let" or "take"."""
    subject = r"(U, \lambda_U) \sim" if has_groups(population) else "G ="
    if isinstance(population, Node):
        return f"${subject} {notation.population(population)}$"
    if isinstance(population, FromFile) and len(population.parts.atoms) > _MOST_VALUES:
        options = "".join(f", {name} “{literal(str(value))}”" for name, value in population.options.items())
        rows = f"the {population.used:,} rows used from the file “{literal(population.path)}”{options}"
        return rf"${subject} \widehat{{P}}$ (the empirical law of {rows})"
    return f"${subject} {value_of(population.text, notation, is_a_law=True)}$"


def gathered(ranges: Iterable[tuple[str, str]]) -> list[str]:
    """Formulas such as "x, y in [0, 1]", from the symbol of each variable and what follows it."""
    return [f"${', '.join(name for name, _ in run)} {rest}$" for rest, run in groupby(ranges, key=lambda pair: pair[1])]


class Statement:
    """The statement of a result, with the notation in which all of the passage is printed, and its `outline` too."""

    def __init__(self, text: str, wording: Wording, domain: Domain, outline: Sequence[ProofStep] = ()) -> None:
        self.text, self.wording, self.domain, self.sequents = text, wording, domain, wording.sequents
        written = [*(sequent.written for sequent in self.sequents), *wording.assume]
        self.definitions = list(dict.fromkeys(known for tree in written for known in apart(tree)[2]))
        names = [
            name for known in self.definitions for name in (*names_taken(known.use), *known.use.parameters) if name
        ]
        origins = [step.origin for step in outline if step.origin]
        names += [name for origin in origins for name in origin.phrasing.folder.names | origin.assertion.variables]
        default = self.sequents[0].default if self.sequents else None
        self.notation = Notation([*names, *wording.ranges], domain.is_grouped, default, domain.is_on_a_tree)
        self._trees = [tree for sequent in self.sequents for tree in (sequent.tree, *sequent.assumptions)]

    def paragraphs(self, opening: str = "") -> list[Paragraph]:
        """The statement, after an `opening` sentence. Conclusions under different hypotheses are numbered."""
        # A population with variables comes after them.
        first = (self._variables, self._population) if self.domain.form else (self._population, self._variables)
        setting = [opening, *(part() for part in (*first, self._chain, self._definitions, self._assumed))]
        if not self.sequents:
            return [paragraph(*setting, literal(self.text))]
        if len(self.sequents) == 1:
            claim = self._claim(self.sequents[0], "Then" if any(setting[1:]) else "We have")
            return [paragraph(*setting, claim, self.notation.glossary.news())]
        items = [f"({letter(place)}) {self._claim(sequent, 'We have')}" for place, sequent in enumerate(self.sequents)]
        items[-1] += f" {self.notation.glossary.news()}"
        return [paragraph(*setting, "Then each of the following holds."), *map(paragraph, items)]

    @property
    def has_hypotheses(self) -> bool:
        """Whether anything is assumed beyond the ranges of the variables."""
        is_conditional = any(as_written(sequent)[0] for sequent in self.sequents)
        return is_conditional or bool(self.wording.conditions or self.wording.assume)

    def _population(self) -> str:
        source = self.domain.source
        if self.wording.population is None:
            return ""
        if not isinstance(source, str):
            own = "each participant have a bliss point $U$ and an anchoring strength of their own, with "
            return f"Let {own if has_groups(source) else ''}{population_of(source, self.notation)}."
        if (most := greatest_density(source)) is not None:
            return f"Let $G$ be {_ANY} with a density of at most ${value_of(str(most), self.notation)}$."
        family = _FAMILIES.get(source) or f"Let $G$ be any population of the family “{literal(source)}”"
        has_distortion = any(builtin_name(part) == "distortion" for tree in self._trees for part in walk(tree))
        return (
            f"{family}{', where $G$ is not a point mass' if has_distortion and source in (*WITH_ATOMS, TREES) else ''}."
        )

    def _chain(self) -> str:
        parts = [part for tree in self._trees for part in walk(tree)]
        people, default = self.wording.people, self.notation.default
        if default and is_a_rule(default):
            return rule_in_words(default, self.notation)
        is_plain = people == 2 and not (default or self.domain.is_on_a_tree or speaks_of_a_tree(*self._trees))
        if is_plain and not any(isinstance(part, Own) or builtin_name(part) in _OF_THE_CHAIN for part in parts):
            return "Everyone has the same anchoring strength." if self.wording.read_as_lam else ""
        count = _NUMERALS.get(people, str(people))
        rule = ", whose new outcome is the median of their anchored stances and the old outcome" if people != 2 else ""
        same = ", all of one anchoring strength" if self.wording.read_as_lam and not self.domain.is_grouped else ""
        consider = "Where no other chain is named, consider" if rounds_in(*self._trees) - {default} else "Consider"
        opening = f"{consider} the anchored chain with {count} participants in each round{same}{rule}."
        on_a_tree = ON_A_TREE if self.domain.is_on_a_tree or speaks_of_a_tree(*self._trees) else ""
        return f"{opening} {on_a_tree} {schedule_in_words(default, self.notation) if default else ''}".strip()

    def _variables(self) -> str:
        notation, fixed = self.notation, self.domain.fixed.values
        added = {name for sequent in self.sequents for name in points_of_a_shape(sequent, self.domain.is_grouped)[1:]}
        added -= {name for sequent in self.sequents for name in free_names(sequent.written)}
        names = [name for name in self.wording.ranges if name not in {*fixed, *added}]
        items = values_of({name: fixed[name] for name in self.wording.ranges if name in fixed}, notation)
        places = [name for name in names if name in POINTS and self.domain.is_on_a_tree]
        reals = [name for name in names if name not in (*LAWS, *places)]
        items += gathered((notation.name(name), rest) for name in reals for rest in self._ranges(name))
        sentences = [f"Let {listed(items)}."] if items else []
        if places:
            points = listed(f"${notation.name(name)}$" for name in places)
            sentences.append(f"Let {points} be any {'points' if places[1:] else 'point'} of the tree.")
        if laws := [f"${notation.name(name)}$" for name in names if name in LAWS]:
            sentences.append(f"Let {listed(laws)} be any {'laws' if laws[1:] else 'law'} on $[0, 1]$.")
        return " ".join(sentences)

    def _ranges(self, name: str) -> Iterator[str]:
        """What follows the variable in each of its ranges: those after `for`, and its own unless they are inside it."""
        stated = [item for item in self._written_ranges if isinstance(item, Within) and item.args[0] == Name(name)]
        if name in COUNTS and not any(item.op == "N" for item in stated):
            yield rf"\in {self.notation.set_of_numbers('N')}"
        yield from (self.notation.show(item).removeprefix(f"{self.notation.name(name)} ") for item in stated)
        if name in RANGES and name not in COUNTS:
            if not stated or self.wording.ranges[name].endswith(f" and in {RANGES[name].interval}"):
                yield rf"\in {RANGES[name].interval}"
        elif not stated and name not in COUNTS:
            yield r"\in \mathbb{R}"

    @property
    def _written_ranges(self) -> tuple[Node, ...]:
        return self.sequents[0].declared.written if self.sequents else ()

    def _definitions(self) -> str:
        formulas = [f"${self.notation.show(known)}$" for known in self.definitions]
        return f"Write {listed(formulas)}." if formulas else ""

    def _assumed(self) -> str:
        free = {Name(name) for name in self.wording.ranges if name not in self.domain.fixed.values}
        written = [item for item in self._written_ranges if not isinstance(item, Name)]
        conditions = [item for item in written if not (isinstance(item, Within) and item.args[0] in free)]
        conditions += [apart(tree)[0] for tree in self.wording.assume]
        return f"Assume that {self._conditions(conditions)}." if conditions else ""

    def _conditions(self, conditions: Iterable[Node]) -> str:
        parts = [part for condition in conditions for part in _clauses(condition)]
        return listed(f"${self.notation.within(part, 2) if parts[1:] else self.notation.show(part)}$" for part in parts)

    def _claim(self, sequent: Sequent, lead: str) -> str:
        """The sequent as a sentence. It starts with the `lead`, unless it has hypotheses."""
        hypotheses, conclusion = as_written(sequent)
        lead = f"If {self._conditions(hypotheses)}, then" if hypotheses else lead
        if isinstance(conclusion, Shape):
            value, variable = map(self.notation.show, conclusion.args)
            shape = f"weakly {conclusion.op}" if conclusion.op in ("increasing", "decreasing") else conclusion.op
            among = ", among the values that meet the hypotheses" if self.has_hypotheses else ""
            claim = f"{'that ' if lead == 'We have' else ''}${value}$ is {shape} in ${variable}${among}"
        else:
            claim = listed(display(self.notation.show(part)) for part in _clauses(conclusion))
        wholes = frozenset([*COUNTS, *sequent.declared.wholes])
        limits = [*built_in_limits(free_variables(sequent.tree), wholes), *sequent.assumptions]
        is_defined = is_surely_defined(sequent.tree, ranges_of(limits), Setting(wholes=wholes)) and not self.domain.form
        return f"{lead} {claim}." if is_defined else f"{lead} {claim}, whenever every term is defined."


def _clauses(condition: Node) -> list[Node]:
    """The conditions that `and` joins. A chain of comparisons is one."""
    return [condition] if isinstance(condition, Logic) and chained(condition) else conjuncts(condition)
