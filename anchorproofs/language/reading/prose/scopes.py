"""Which hypotheses of a lemma cover which of its conclusions.

"Let" and "Suppose" hold to the end. "If", "When" and "For" hold for their sentence. Where a later sentence may or may
not keep such a hypothesis, the lemma is refused.
"""

import re
from itertools import product
from typing import Literal, NamedTuple

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.reading.messages import Ambiguous
from anchorproofs.language.reading.prose.formulas import Given, Math, conditions, names_in, variables_in

# How a sentence follows the last: by "Hence", by "If moreover", after a semicolon, or in any other way.
Link = Literal["deduction", "further", "semicolon", "none"]
ONE_POPULATION = "a lemma has one population here: check this sentence apart"
# A range that only says what kind of number a variable is. Unlike x <= theta, it is not one of several cases.
_A_KIND = re.compile(r"(0 <=? )?\w+( <=? 1| >=? 0| in [([]0, (1|inf)[])]| in [NR])?|[tnk] >= 1")


class Conclusion(NamedTuple):
    text: Math
    givens: list[Given]
    at: int


def replace(new: list[Given], old: list[Given]) -> bool:
    """Whether a new condition is about just the variables of an old one, as x > theta is after x < theta."""
    pairs = ((first.names, second.names) for first, second in product(conditions(new), conditions(old)))
    return any(first & second and not (first ^ second) - {*BUILTINS} for first, second in pairs)


class Scopes:
    """The conclusions that have been `found` so far, and the hypotheses that are `standing` for all later ones."""

    def __init__(self) -> None:
        self.standing: list[Given] = []
        self.found: list[Conclusion] = []
        # For each conclusion since the last item of a list began, the hypotheses of its own sentence.
        self.earlier: list[list[Given]] = []

    def conclude(self, own: Conclusion, local: list[Given], link: Link) -> None:
        """Add a conclusion. It keeps a hypothesis of an earlier one only where that is plainly meant."""
        earlier = [given for givens in self.earlier for given in givens if given not in (*local, *self.standing)]
        kept = [given for given in earlier if given.kind not in ("condition", "population")]
        kept = [given for given in kept if given.name != "O_0" or link != "none"]
        for given in self.that_matter(list(dict.fromkeys(earlier)), own.text):
            if given.kind == "population":
                stated, is_replaced, is_kept = f"G is {given.text}", False, link != "none"
            else:
                stated, is_replaced = given.text, replace(local, [given])
                # A variable of the writer's own has no other range.
                unranged = {*given.text.variables} - {*VARIABLES} - names_in(conditions(local))
                is_needed = given.text.is_a_range and bool(unranged)
                is_kept = is_needed or link == "further" or (link == "deduction" and not is_replaced)
            if is_kept and all(given in givens for givens in self.earlier):
                kept.append(given)
            elif link in ("deduction", "further") or not is_replaced:
                raise Ambiguous(f"`Suppose {stated}` at the start, if it holds here too", "two lemmas, if not", own.at)
        self.earlier.append([*kept, *local])
        self.found.append(own._replace(givens=[*self.standing, *kept, *local, *own.givens]))

    def that_matter(self, givens: list[Given], conclusion: Math) -> list[Given]:
        """Those populations and conditions that may change what a conclusion says."""
        used = {"lam", *conclusion.reached(self.standing)}

        def matters(condition: Math) -> bool:
            return not (condition.is_trivial or (condition.is_a_range and used.isdisjoint(condition.variables)))

        return [g for g in givens if g.kind == "population" or (g.kind == "condition" and matters(g.text))]

    def assumed(self, given: Given, local: list[Given]) -> Given:
        """A hypothesis after "if". There m = 1 is no definition, if m has a meaning already."""
        earlier = (*self.standing, *local)
        known = {old.name for old in earlier if old.kind == "definition"} - {"O_0"}
        known.update(variables_in(conditions(earlier)))
        return Given("condition", given.text) if given.kind == "definition" and given.name in known else given

    def quantify(self, ranges: list[Given], local: list[Given]) -> bool:
        """Whether ranges are over a new variable that an earlier hypothesis speaks of: they may belong to that one."""
        earlier = conditions((*self.standing, *local))
        new = {*variables_in(conditions(ranges))} - names_in(text for text in earlier if text.is_a_range)
        return not new.isdisjoint(names_in(earlier))

    def refuse_if_rebound(self, givens: list[Given], opener: str, at: int, *, trails: bool = False) -> None:
        """Refuse a new "Let", "For" or "If" that may replace one on which the conclusions so far have rested."""
        later = conditions(givens)
        # After a conclusion, "for all lam" may lift a hypothesis. In "for k >= 2" there is no such doubt.
        lifts = trails and opener == "for" and all(text.is_trivial for text in later)
        for old in conditions(g for g in self.standing if lifts or (self.found and g in self.found[-1].givens)):
            overlaps = (new.names >= old.names if opener == "for" else new.names & old.names for new in later)
            if opener == "if":
                is_a_case = old.is_a_range and not _A_KIND.fullmatch(old.plain)
                overlaps = (is_a_case and {*new.variables} == {*old.variables} for new in later if new.is_a_range)
            if not old.is_trivial and any(overlaps):
                raise Ambiguous(f"`Suppose further that`, to keep {old}", "two lemmas, to drop it", at)
