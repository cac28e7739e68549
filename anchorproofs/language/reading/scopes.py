"""Which hypotheses of a lemma cover which of its conclusions.

"Let" and "Suppose" hold to the end. "If", "When" and "For" hold for their sentence. Where a later sentence may or may
not keep such a hypothesis, the lemma is refused.
"""

from collections.abc import Sequence
from itertools import product
from typing import Literal, NamedTuple

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Compare, Name, Node
from anchorproofs.language.core.variables import POINTS, RANGES, VARIABLES
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.core.written import Within
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.notation import bounds
from anchorproofs.language.reading.phrases import Given, Phrases

# How a sentence follows the last: by "Hence", by "If moreover", after a semicolon, or in any other way.
Link = Literal["deduction", "further", "semicolon", "none"]

ONE_POPULATION = "a lemma has one population here: check this sentence apart"
FOR_ALL_IN_A_HYPOTHESIS = (
    "a hypothesis cannot say 'for all': it is assumed of one case at a time. Give a family or a population for which "
    "it is so, with --population. If the `for` covers the whole lemma, put it first"
)
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Conclusion(NamedTuple):
    text: str
    givens: list[Given]
    at: int


def conditions(givens: Sequence[Given]) -> list[str]:
    return [given.text for given in givens if given.kind == "condition"]


def is_trivial(words: Phrases, condition: str) -> bool:
    """Whether a condition only names a variable of the language, or gives it the range that it has anyway."""
    tree = words.tree(condition)
    return tree is not None and all(map(_is_implied, conjuncts(tree)))


def _is_implied(link: Node) -> bool:
    match link:
        case Name(name):
            return name in VARIABLES
        case Within("N", (Name(name),)):
            return name in RANGES and RANGES[name].is_whole
        case Within(brackets, (Name(name) as subject, *ends)) if brackets not in ("{}", "R") and name in RANGES:
            return "inf" not in map(to_text, ends) and all(map(_is_implied, bounds(brackets, subject, ends)))
        case Compare(op, (limit, Name(name))) if op in _MIRRORED and constant_value(limit) is not None:
            return _is_implied(Compare(_MIRRORED[op], (Name(name), limit)))
        case Compare(op, (Name(name), limit)) if name in RANGES:
            return any(op in (own, f"{own}=") and constant_value(limit) == end for own, end in RANGES[name].limits)
    return False


class Scopes:
    """The conclusions that have been `found` so far, and the hypotheses that are `standing` for all later ones."""

    def __init__(self, words: Phrases) -> None:
        self._words = words
        self.standing: list[Given] = []
        self.found: list[Conclusion] = []
        # For each conclusion since the last item of a list began, the hypotheses of its own sentence.
        self.earlier: list[list[Given]] = []

    def conclude(self, at: int, text: str, local: list[Given], assumed: list[Given], link: Link) -> None:
        """Add a conclusion. It keeps a hypothesis of an earlier one only where that is plainly meant."""
        words = self._words
        restated = {name for condition in conditions(local) for name in words.names(condition)}
        earlier = [given for givens in self.earlier for given in givens if given not in (*local, *self.standing)]
        kept = [given for given in earlier if given.kind not in ("condition", "population")]
        kept = [given for given in kept if given.name != "O_0" or link != "none"]
        for given in self.that_matter(list(dict.fromkeys(earlier)), text):
            if given.kind == "population":
                stated, is_replaced, is_kept = f"G is {given.text}", False, link != "none"
            else:
                stated, is_replaced = given.text, self.replace(local, [given])
                # A variable of the writer's own has no other range.
                is_needed = words.is_a_range(stated) and bool(words.variables(stated) - {*VARIABLES} - restated)
                is_kept = is_needed or link == "further" or (link == "deduction" and not is_replaced)
            if is_kept and all(given in givens for givens in self.earlier):
                kept.append(given)
            elif link in ("deduction", "further") or not is_replaced:
                raise Ambiguous(f"`Suppose {stated}` at the start, if it holds here too", "two lemmas, if not", at)
        self.earlier.append([*kept, *local])
        self.found.append(Conclusion(text, [*self.standing, *kept, *local, *assumed], at))

    def replace(self, new: list[Given], old: list[Given]) -> bool:
        """Whether a new condition is about just the variables of an old one, as x > theta is after x < theta."""
        pairs = product(*(map(self._words.names, conditions(givens)) for givens in (new, old)))
        return any(first & second and not (first ^ second) - {*BUILTINS} for first, second in pairs)

    def so_far(self) -> list[Given]:
        """The hypotheses that stand, and those of every conclusion so far."""
        return [*self.standing, *(given for conclusion in self.found for given in conclusion.givens)]

    def that_matter(self, givens: list[Given], conclusion: str, *, or_a_start: bool = False) -> list[Given]:
        """Those populations and conditions that may change what a conclusion says."""
        words = self._words
        used = {"lam", *words.reached(conclusion, self.standing)}

        def matters(condition: str) -> bool:
            is_about_others = words.is_a_range(condition) and used.isdisjoint(words.variables(condition))
            return not (is_about_others or is_trivial(words, condition))

        found = [g for g in givens if g.kind == "population" or (g.kind == "condition" and matters(g.text))]
        return found + [g for g in givens if or_a_start and g.name == "O_0" and used & {"O_0", "O_t", "Q_t"}]

    def define(self, givens: list[Given]) -> None:
        """Let a `where` hold for the conclusions of this sentence that are done already, and for all later ones."""
        self.standing += givens
        for conclusion in self.found:
            if "." not in self._words.between(conclusion.at):
                conclusion.givens.extend(givens)

    def assumed(self, given: Given, local: list[Given]) -> Given:
        """A hypothesis after "if". There m = 1 is no definition, if m has a meaning already."""
        earlier = (*self.standing, *local)
        known = {name for text in conditions(earlier) for name in self._words.variables(text)}
        known |= {old.name for old in earlier if old.kind == "definition"} - {"O_0"}
        return Given("condition", given.text) if given.kind == "definition" and given.name in known else given

    def refuse_if_quantified(self, local: list[Given], ranges: list[Given], at: int) -> None:
        """Refuse a `for` over a new variable that an earlier hypothesis speaks of: it may belong to that hypothesis."""
        words = self._words
        earlier = filter(words.is_a_range, conditions((*self.standing, *local)))
        new = {name for text in conditions(ranges) for name in words.variables(text)}
        new -= {name for text in earlier for name in words.names(text)}
        if any(new & words.names(text) for text in conditions((*self.standing, *local)) if not words.is_a_range(text)):
            raise Misplaced(FOR_ALL_IN_A_HYPOTHESIS, at)

    def refuse_if_one_sided(
        self, text: str, assumed: list[Given], local: list[Given], after: list[Given], at: int
    ) -> None:
        """Refuse "A iff B(x) for all x", where the `for` belongs to the one side that has x."""
        only_assumed = {name for side in conditions(assumed) for name in self._words.names(side)}
        only_assumed -= self._words.reached(text, [*self.standing, *local])
        if any(self._words.variables(condition) & only_assumed for condition in conditions(after)):
            raise Misplaced(FOR_ALL_IN_A_HYPOTHESIS, at)

    def refuse_if_of_every_point(self, local: list[Given], givens: list[Given], at: int) -> None:
        """Refuse "a population such that G(x) <= x", unless x came before it."""
        earlier = {name for given in (*self.standing, *local) for name in self._words.names(given.text)}
        for text in conditions(givens):
            if not self._words.is_a_range(text) and self._words.names(text) & {*POINTS, "t", "n"} - earlier:
                raise Misplaced(FOR_ALL_IN_A_HYPOTHESIS, at)

    def refuse_if_rebound(self, givens: list[Given], is_a_range: bool, trails: bool = False) -> None:
        """Refuse a new "Let" or "For" that may replace one on which the conclusions so far have rested."""
        words = self._words
        # After a conclusion, "for all lam" may lift a hypothesis. In "for k >= 2" there is no such doubt.
        lifts = trails and all(is_trivial(words, text) for text in conditions(givens))
        rested_on = [given for given in self.standing if lifts or (self.found and given in self.found[-1].givens)]
        for old in conditions(rested_on):
            names, later = words.names(old), map(words.names, conditions(givens))
            if not is_trivial(words, old) and any(new >= names if is_a_range else new & names for new in later):
                raise Ambiguous(f"`Suppose further that`, to keep {old}", "two lemmas, to drop it", words.at)
