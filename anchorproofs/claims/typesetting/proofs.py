"""An outline as a proof in sentences: each step is displayed and numbered, after its reason and its hypotheses."""

from collections.abc import Sequence

from anchorproofs.claims.phrasing.folding import Abbreviation, Values
from anchorproofs.claims.proofs.outline import Origin, Premise, ProofStep
from anchorproofs.claims.typesetting import prose, reasons
from anchorproofs.claims.typesetting.hypotheses import general_variables, hypotheses, varied_by_the_rule
from anchorproofs.claims.typesetting.lines import width
from anchorproofs.claims.typesetting.prose import Paragraph, listed, reference
from anchorproofs.claims.typesetting.statements import Statement, letter
from anchorproofs.language.core.builtins import free_variables, in_order
from anchorproofs.language.core.tree import Name
from anchorproofs.language.core.variables import LAWS
from anchorproofs.proof.rules.assertions import Assertion

# A new line of argument starts a paragraph, if the last has about this many characters.
_A_PARAGRAPH = 400


def proof_of(outline: Sequence[ProofStep], statement: Statement) -> list[Paragraph]:
    """The proof of each of the statement's conclusions in turn. The prover took a step with no origin alone."""
    proof, start, conclusions = _Proof(statement), 0, 0
    for end, step in enumerate(outline, 1):
        following = outline[end].origin if end < len(outline) else None
        if step.origin and following and following.phrasing is step.origin.phrasing:
            continue
        claim = "the claim" if proof.is_one_claim else f"claim ({letter(conclusions)})"
        if step.origin:
            proof.write([step.origin for step in outline[start:end] if step.origin], claim)
        else:
            proof.paragraphs.append([reasons.without_the_rules(step.method, claim)])
        start, conclusions = end, conclusions + 1
    paragraphs = [sentences for sentences in proof.paragraphs if any(sentences)]
    paragraphs[0][:0] = [proof.fixing, statement.notation.glossary.news("Throughout,")]
    if any("†" in sentence for sentences in paragraphs for sentence in sentences):
        paragraphs.append([reasons.CHECKED])
    return [prose.paragraph(*sentences) for sentences in paragraphs]


class _Proof:
    """The writer of a proof. A fact that is cited, or that a definition gives, is displayed as a step uses it."""

    def __init__(self, statement: Statement) -> None:
        self.statement, self.notation = statement, statement.notation
        # Conclusions that were proved apart have hypotheses of their own, which no step may then leave unsaid.
        self.is_one_claim = len(statement.sequents) == 1
        self.paragraphs: list[list[str]] = []
        self.count, self.last_lead, self.fixed = 0, "", set[str]()
        # The definitions of written steps that the reader has met.
        self.met: dict[str, Abbreviation] = {}

    @property
    def fixing(self) -> str:
        """The sentence that fixes the statement's population and variables."""
        symbols = ["G"] if self.count and self.statement.domain.family else []
        names = listed(f"${symbol}$" for symbol in (*symbols, *map(self.notation.name, in_order(self.fixed))))
        under = ", under its hypotheses" if self.is_one_claim and self.statement.has_hypotheses else ""
        return f"Fix {names} as in the statement{under}." if names else ""

    def write(self, steps: Sequence[Origin], claim: str) -> None:
        """Add the proof of one conclusion."""
        self.steps, self.phrasing, self.general = steps, steps[0].phrasing, general_variables(steps)
        # The number of the display of each step, of each fact as it is used, and of what each induction claims.
        self.numbers: dict[object, int] = {}
        self.supposed: set[Assertion] = set()
        self.fixed |= self.phrasing.parameters
        self.paragraphs.append([])
        for place, step in enumerate(steps):
            if not _is_given(step):
                self._step(place, step)
        goals = sorted({self.numbers[place] for place, step in enumerate(steps) if step.is_goal})
        self._say(
            f"This is {claim}." if goals == [self.count] else f"By {listed(map(reference, goals))}, {claim} holds."
        )

    def _say(self, *sentences: str) -> None:
        self.paragraphs[-1] += sentences

    def _step(self, place: int, step: Origin) -> None:
        leads = [self._lead_to(place, fact) for fact in step.premises]
        if all(leads) and sum(map(len, self.paragraphs[-1])) > _A_PARAGRAPH:
            self.paragraphs.append([])
        self._open_inductions(place, step)
        if step.induction and step.assertion in self.supposed:
            self.numbers[place] = self.numbers[step.assertion]
            self._say(f"This completes the induction, and proves {reference(self.numbers[place])}.")
            self.paragraphs.append([])
            return
        general = self.general[place] - dict(step.supposed).keys()
        if len(leads) == 1 and leads[0].startswith("By ") and step.rule in ("algebra", "instance"):
            # A step that only repeats a fact is displayed once.
            fact, said = map(self.phrasing.implication, (step.premises[0].special, step.assertion))
            if fact.has_the_conclusion_of(said):
                lead = leads[0] if fact.gives(said) else f"{leads[0].removesuffix(',')} and algebra†,"
                return self._state(place, lead, step.assertion, general)
        sources = sorted(dict.fromkeys(self._source(place, fact, general) for fact in step.premises))
        facts = [
            name if not at else f"{name} (at {at})" if sources[1:] else f"{name} at {at}" for _, name, at in sources
        ]
        names = self.phrasing.names(step.premises[0].special) if step.premises else {}
        over = listed(
            f"${self.notation.name(names[name])}$" for name in in_order(names.keys() - step.assertion.variables)
        )
        at = self._at({name: value for name, value in step.outcomes.items() if name in names}, names, step)
        self._state(place, reasons.reason(step, facts, over, at), step.assertion, general)

    def _lead_to(self, place: int, fact: Premise) -> str:
        """The words that bring in a premise from outside the proof, or none if it has been shown in it."""
        if fact.back and _is_given(self.steps[place - fact.back]):
            return reasons.reason(self.steps[place - fact.back])
        return reasons.citing(fact.name) if fact.name and not fact.is_supposed else ""

    def _source(self, place: int, fact: Premise, general: set[str]) -> tuple[int, str, str]:
        """The number of the premise's display, a reference to it, and the values at which it is used."""
        step = self.steps[place]
        if lead := self._lead_to(place, fact):
            names = general | varied_by_the_rule(step, fact) | (fact.special.variables - self.phrasing.parameters)
            names -= {*dict(step.supposed), *step.assertion.variables - fact.special.variables}
            key = (fact.special, frozenset(names))
            if key not in self.numbers:
                self._state(key, lead, fact.special, names)
            return self.numbers[key], reference(self.numbers[key]), ""
        number = self.numbers[place - fact.back] if fact.back else self.numbers.get(fact.general, 0)
        is_named = fact.is_supposed and not (number and step.supposed[1:])
        earlier = self.steps[place - fact.back].assertion if fact.back else fact.general
        at = self._at(
            fact.values if earlier.variables == fact.general.variables else {}, self.phrasing.names(earlier), step
        )
        return number, "the induction hypothesis" if is_named else reference(number), at

    def _open_inductions(self, place: int, step: Origin) -> None:
        """Announce each induction that starts here, at its base or at the first use of its hypothesis."""
        following = next((later for later in self.steps[place + 1 :] if not _is_given(later)), step)
        for end in reversed(range(place + 1, len(self.steps))):
            if not (count := self.steps[end].induction):
                continue
            claim, base, variable = self.steps[end].assertion, self.steps[end].premises[0], self.notation.name(count)
            is_base = base.back == end - place and (count, claim) in following.supposed
            is_step = (count, claim) in step.supposed and claim not in self.supposed
            if (is_base or is_step) and claim not in self.numbers:
                general = self.general[end] - dict(self.steps[end].supposed).keys() | {count}
                self.paragraphs.append([])
                self._state(claim, f"We show by induction on ${variable}$ that", claim, general)
                self._say(f"{prose.emphasis('Base case,')} ${variable} = 0$.")
                if not is_base:
                    self._say(f"This is {self._source(end, base, general)[1]}.")
            if is_step:
                self.supposed.add(claim)
                supposed = f"Suppose that {reference(self.numbers[claim])} holds at ${variable}$."
                self._say(prose.emphasis("Inductive step."), supposed)

    def _at(self, values: Values, names: dict[str, str], step: Origin) -> str:
        """The values of the variables with these `names` as an equation, if it is short and in the step's terms."""
        used, pairs = list[Abbreviation](), []
        for name in in_order(values):
            value = self.phrasing.written(values[name], step.assertion, used)
            if value != Name(names[name]):
                shown = self.notation.law(value) if name in LAWS else self.notation.show(value)
                pairs.append((self.notation.name(names[name]), shown))
        sides = (self.notation.fenced(", ".join(side)) if pairs[1:] else side[0] for side in zip(*pairs, strict=True))
        equation, known = " = ".join(sides), step.assertion.variables | self.phrasing.parameters
        if width(equation) > prose.WIDEST_IN_A_LINE or not known.issuperset(free_variables(*values.values())):
            return "suitable values"
        self._define(used)
        return equation and f"${equation}$"

    def _state(self, key: object, lead: str, assertion: Assertion, general: set[str]) -> None:
        """Display the assertion after the words that `lead` to it, for all values of the `general` variables."""
        used: list[Abbreviation] = []
        conclusion = self.phrasing.written(assertion.conclusion, assertion, used)
        goals = self.phrasing.goals if self.is_one_claim else ()
        given = hypotheses(assertion, conclusion, general, goals, self.phrasing, used, self.notation)
        self._define(used)
        self.count += 1
        self.numbers[key] = self.count
        lead, self.last_lead = "Likewise," if lead == self.last_lead and "†" not in lead else lead, lead
        lead = f"{lead.removesuffix(',')}, {given}," if given else lead
        self._say(f"{lead} {prose.display(self.notation.show(conclusion), self.count)}.")

    def _define(self, used: Sequence[Abbreviation]) -> None:
        """Introduce each definition that is new to the reader, after those that it needs."""
        stated = {known.use.name or known.use.stem for known in self.statement.definitions}

        def formulas(needed: Sequence[Abbreviation]) -> list[str]:
            found = []
            for known in needed:
                if (known.use.name or known.use.stem) not in stated and self.met.get(known.name) != known:
                    self.met[known.name], inner = known, list[Abbreviation]()
                    definition = self.phrasing.folder.definition(known, inner)
                    found += [*formulas(inner), f"${self.notation.show(definition)}$"]
            return found

        if new := formulas(used):
            self._say(f"Write {listed(new)}.")


def _is_given(step: Origin) -> bool:
    """Whether the step is what a definition gives, and so is shown only where it is used."""
    return not (step.premises or step.is_goal or step.rule == "algebra")
