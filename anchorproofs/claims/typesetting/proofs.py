"""An outline as a proof in sentences: each step is displayed and numbered, after its reason and its hypotheses."""

import re
from collections.abc import Sequence

from anchorproofs.claims.typesetting.folding import Abbreviation, Values
from anchorproofs.claims.typesetting.hypotheses import Definitions, hypotheses, standing_hypotheses
from anchorproofs.claims.typesetting.lines import width
from anchorproofs.claims.typesetting.prose import (
    WIDEST_IN_A_LINE,
    Paragraph,
    display,
    emphasis,
    listed,
    literal,
    paragraph,
    reference,
)
from anchorproofs.claims.typesetting.reasons import (
    CHECKED,
    changes_the_population,
    keeps_its_variables,
    properties,
    reason,
    without_the_rules,
)
from anchorproofs.claims.typesetting.statements import Statement
from anchorproofs.claims.typesetting.steps import Origin, Phrasing, Premise, ProofStep
from anchorproofs.language.core.builtins import free_variables, in_order
from anchorproofs.language.core.tree import Name
from anchorproofs.language.core.variables import LAWS
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.verdicts.domain import POPULATION

_NUMBERED = re.compile(
    r"(Theorem|Lemma|Proposition|Corollary|Definition|Remark|Claim|Fact) (\w+(?:\.\w+)*)(?: \(.*\))?"
)
GRANTED, _ITS_PROOF = "granted: ", "the proof of "
# A new line of argument starts a paragraph, if the last has about this many characters.
_A_PARAGRAPH = 400


def proof_of(outline: Sequence[ProofStep], statement: Statement) -> list[Paragraph]:
    if len(outline) == 1 and not outline[0].origin:
        return [paragraph(without_the_rules(outline[0].method, "the claim"))]
    return _Proof(outline, statement).written()


def _general_variables(origins: dict[int, Origin]) -> dict[int, set[str]]:
    """For each step, the variables for all whose values it must be stated, since a later step needs another value."""
    general = {place: {*origin.assertion.variables - origin.phrasing.parameters} for place, origin in origins.items()}
    in_a_hypothesis: set[str] = set()
    while True:
        before = len(in_a_hypothesis)
        for place, origin in reversed(origins.items()):
            for premise in origin.premises:
                needed = general[place] | premise.values.keys() | _varied_by_the_rule(origin, premise, in_a_hypothesis)
                if premise.back:
                    general[place - premise.back] |= needed
                elif premise.induction:
                    in_a_hypothesis |= needed & premise.general.variables
            if origin.rule.startswith("induction"):
                general[place] |= in_a_hypothesis
        if len(in_a_hypothesis) == before:
            return general


def _varied_by_the_rule(origin: Origin, premise: Premise, in_a_hypothesis: set[str]) -> set[str]:
    names = {*premise.special.variables}
    if origin.rule in ("algebra", "instance"):
        return set()
    if origin.rule.startswith("induction"):
        return {origin.rule.rpartition(" ")[2], *in_a_hypothesis}
    if origin.rule == "average":
        return {*origin.outcomes}
    if changes_the_population(origin.rule):
        return {POPULATION, *names}
    return names - origin.assertion.variables if keeps_its_variables(origin.rule) else names


class _Proof:
    """The writer of one proof. A fact that is cited, or that a definition gives, is displayed as a step uses it."""

    def __init__(self, outline: Sequence[ProofStep], statement: Statement) -> None:
        self.outline, self.statement, self.notation = outline, statement, statement.notation
        self.origins = {place: step.origin for place, step in enumerate(outline) if step.origin}
        self.general = _general_variables(self.origins)
        self.used = {
            place - fact.back for place, origin in self.origins.items() for fact in origin.premises if fact.back
        }
        # Conclusions that were proved apart have hypotheses of their own, which no step may then leave unsaid.
        self.is_one_claim = len(statement.sequents) == 1
        self.paragraphs: list[list[str]] = [[]]
        self.count, self.last_lead = 0, ""
        # The number of the display of each step, of each fact as it is used, and of what each induction claims.
        self.numbers: dict[object, int] = {}
        self.supposed: set[Assertion] = set()
        self.definitions = Definitions(statement)

    def written(self) -> list[Paragraph]:
        for place, step in enumerate(self.outline):
            if not step.origin:
                self.paragraphs.append([without_the_rules(step.method, self._claim_at(place))])
                self.paragraphs.append([])
            elif not self._is_given(place):
                self._step(place, step.origin)
                self._conclude(place, step.origin.phrasing)
        if any("†" in sentence for sentences in self.paragraphs for sentence in sentences):
            self.paragraphs.append([CHECKED])
        self.paragraphs[0][:0] = [self._fixing(), self.notation.glossary.news("Throughout,")]
        return [paragraph(*sentences) for sentences in self.paragraphs if any(sentences)]

    def _say(self, *sentences: str) -> None:
        self.paragraphs[-1] += sentences

    def _conclude(self, place: int, phrasing: Phrasing) -> None:
        """Say which steps are the claim, if its proof ends at this place."""
        steps = {at: origin for at, origin in self.origins.items() if origin.phrasing is phrasing}
        if place == max(steps):
            goals = sorted({self.numbers[at] for at, origin in steps.items() if origin.is_goal})
            claim = "the claim" if self.is_one_claim else self._claim_at(place)
            together = (
                f"Together, {listed(map(reference, goals))} are" if goals[1:] else f"Statement {reference(goals[0])} is"
            )
            self._say(f"{'This is' if goals == [self.count] else together} {claim}.")
            self.paragraphs.append([])

    def _fixing(self) -> str:
        """The sentence that fixes the statement's variables, but for those over which every step ranges."""
        fixed = {
            name for place, origin in self.origins.items() for name in origin.assertion.variables - self.general[place]
        }
        fixed |= {name for origin in self.origins.values() if origin.is_goal for name in origin.phrasing.parameters}
        symbols = ["G"] * bool(self.statement.wording.population and self.statement.domain.family)
        symbols += map(self.notation.name, in_order(fixed))
        is_assumed = self.is_one_claim and self.statement.has_hypotheses
        names = listed(f"${symbol}$" for symbol in symbols)
        return names and f"Fix {names} as in the statement{', under its hypotheses' * is_assumed}."

    def _claim_at(self, place: int) -> str:
        """The name of the conclusion to whose proof the step at this place belongs."""
        phrasings = {origin.phrasing for earlier, origin in self.origins.items() if earlier < place}
        phrasings -= {self.origins[place].phrasing} if place in self.origins else set()
        alone = sum(not step.origin for step in self.outline[:place])
        return f"claim ({self.statement.letter(len(phrasings) + alone)})"

    def _is_given(self, place: int) -> bool:
        """Whether the step is what a definition gives, and so is shown only where it is used."""
        origin = self.origins[place]
        return not (origin.premises or origin.is_goal or origin.rule == "algebra")

    def _step(self, place: int, origin: Origin) -> None:
        starts_afresh = all(self._lead_to(place, fact) for fact in origin.premises)
        if starts_afresh and sum(map(len, self.paragraphs[-1])) > _A_PARAGRAPH:
            self.paragraphs.append([])
        self._open_inductions(place, origin)
        if origin.rule.startswith("induction") and origin.assertion in self.supposed:
            self.numbers[place] = self.numbers[origin.assertion]
            self._say(f"This completes the induction, and proves {reference(self.numbers[place])}.")
            self.paragraphs.append([])
            return
        held = {count for count, _ in origin.supposed}
        general = self.general[place] - held
        if origin.is_goal and place not in self.used:
            general -= origin.phrasing.parameters
        if lead := self._as_cited(place, origin):
            self._state(place, lead, origin.assertion, general, origin.phrasing)
            return
        sources = sorted(dict.fromkeys(self._source(place, origin, fact, general, held) for fact in origin.premises))
        words = [
            f"{name} (at {at})" if at and sources[1:] else f"{name} at {at}" if at else name for _, name, at in sources
        ]
        self._state(place, self._reason(origin, words), origin.assertion, general, origin.phrasing)

    def _as_cited(self, place: int, origin: Origin) -> str:
        """The words that lead to a step which only repeats a fact from outside the proof, or none for another step."""
        if origin.rule not in ("algebra", "instance") or len(origin.premises) != 1:
            return ""
        lead = self._lead_to(place, origin.premises[0])
        fact, step = map(origin.phrasing.implication, (origin.premises[0].special, origin.assertion))
        if not (lead and fact.has_the_conclusion_of(step)):
            return ""
        return lead if fact.gives(step) else f"{lead.removesuffix(',')} and algebra†," if lead.startswith("By ") else ""

    def _lead_to(self, place: int, fact: Premise) -> str:
        """The words that bring in a premise from outside the proof, or none if it has been shown in it."""
        if fact.back and self._is_given(place - fact.back):
            return reason(self.origins[place - fact.back].rule, [], "", "", [], self.notation)
        return _citing(fact.name) if fact.name and not fact.induction else ""

    def _source(
        self, place: int, origin: Origin, fact: Premise, general: set[str], held: set[str]
    ) -> tuple[int, str, str]:
        """The number of the premise's display, a reference to it, and the values at which it is used."""
        if lead := self._lead_to(place, fact):
            names = (
                general
                | _varied_by_the_rule(origin, fact, set())
                | (fact.special.variables - origin.phrasing.parameters)
            )
            names = (names - held) & {POPULATION, *fact.special.variables}
            key = (fact.special, frozenset(names))
            if key not in self.numbers:
                self._state(key, lead, fact.special, names, origin.phrasing)
            return self.numbers[key], reference(self.numbers[key]), ""
        number = self.numbers[place - fact.back] if fact.back else self.numbers.get(fact.general, 0)
        is_named = fact.induction and not (number and origin.supposed[1:])
        words = "the induction hypothesis" if is_named else reference(number)
        earlier = self.origins[place - fact.back].assertion if fact.back else fact.general
        values = fact.values if earlier.variables == fact.general.variables else {}
        return number, words, self._at(values, origin.phrasing.names(earlier), origin)

    def _open_inductions(self, place: int, origin: Origin) -> None:
        """Announce each induction that starts here, at its base or at the first use of its hypothesis."""
        later = next(
            (step for after, step in self.origins.items() if after > place and not self._is_given(after)), origin
        )
        for end, induction in reversed(self.origins.items()):
            if not induction.rule.startswith("induction") or end <= place:
                continue
            count, claim = induction.rule.rpartition(" ")[2], induction.assertion
            base = next((fact for fact in induction.premises if count not in fact.special.variables), None)
            is_base = base is not None and base.back == end - place and (count, claim) in later.supposed
            is_step = (count, claim) in origin.supposed and claim not in self.supposed
            variable = self.notation.name(count)
            if (is_base or is_step) and claim not in self.numbers:
                self.paragraphs.append([])
                lead = f"We show by induction on ${variable}$ that"
                self._state(
                    claim,
                    lead,
                    claim,
                    self.general[end] - dict(induction.supposed).keys() | {count},
                    induction.phrasing,
                )
                self._say(f"{emphasis('Base case,')} ${variable} = 0$.")
                if base and not is_base:
                    self._say(f"This is {self._source(end, induction, base, self.general[end], set())[1]}.")
            if is_step:
                self.supposed.add(claim)
                self._say(
                    emphasis("Inductive step."), f"Suppose that {reference(self.numbers[claim])} holds at ${variable}$."
                )

    def _reason(self, origin: Origin, sources: Sequence[str]) -> str:
        names = origin.phrasing.names(origin.premises[0].special) if origin.premises else {}
        over = listed(
            f"${self.notation.name(names[name])}$" for name in in_order(names.keys() - origin.assertion.variables)
        )
        at = self._at({name: value for name, value in origin.outcomes.items() if name in names}, names, origin)
        return reason(origin.rule, sources, over, at, properties(origin), self.notation)

    def _at(self, values: Values, names: dict[str, str], origin: Origin) -> str:
        """The values of the variables with these `names` as an equation, if it is short and in the step's terms."""
        known, used, pairs = origin.assertion.variables | origin.phrasing.parameters, list[Abbreviation](), []
        if not known.issuperset(free_variables(*values.values())):
            return "suitable values"
        for name in in_order(values):
            value = origin.phrasing.written(values[name], origin.assertion, used)
            if value != Name(names[name]):
                shown = self.notation.law(value) if name in LAWS else self.notation.show(value)
                pairs.append((self.notation.name(names[name]), shown))
        sides = [self.notation.fenced(", ".join(side)) if pairs[1:] else side[0] for side in zip(*pairs, strict=True)]
        if width(" = ".join(sides)) > WIDEST_IN_A_LINE:
            return "suitable values"
        self._say(self.definitions.introduce(used, origin.phrasing))
        return f"${' = '.join(sides)}$" if sides else ""

    def _state(self, key: object, lead: str, assertion: Assertion, general: set[str], phrasing: Phrasing) -> None:
        """Display the assertion after the words that `lead` to it, for all values of the `general` variables."""
        used: list[Abbreviation] = []
        conclusion = phrasing.written(assertion.conclusion, assertion, used)
        standing = standing_hypotheses(phrasing.goals if self.is_one_claim else (), general)
        given = hypotheses(assertion, conclusion, general, standing, phrasing, used, self.notation)
        self._say(self.definitions.introduce(used, phrasing))
        self.count += 1
        self.numbers[key] = self.count
        is_repeated = lead == self.last_lead and lead.startswith(("By", "Since", "Splitting")) and "†" not in lead
        lead, self.last_lead = "Likewise," if is_repeated else lead, lead
        lead = f"{lead.removesuffix(',')}, {given}," if given else lead
        self._say(f"{lead} {display(self.notation.show(conclusion), self.count)}.")


def _citing(name: str) -> str:
    """The words that bring in a fact from elsewhere."""
    if name.startswith(GRANTED):
        return "It is granted, without proof, that"
    result = name.removeprefix(_ITS_PROOF)
    numbered = _NUMBERED.fullmatch(result)
    shown = literal("\N{NO-BREAK SPACE}".join(numbered.groups())) if numbered else f"the result “{literal(result)}”"
    return f"By {_ITS_PROOF * (result != name)}{shown},"
