"""The grammar of a lemma's sentences: where its hypotheses end and its conclusions begin."""

import re

from anchorproofs.language.core.variables import COUNTS, POINTS, VARIABLES
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.prose.comparisons import alternatives, is_called
from anchorproofs.language.reading.prose.formulas import Given, Math, conditions, names_in, variables_in
from anchorproofs.language.reading.prose.hypotheses import hypothesis, start_at
from anchorproofs.language.reading.prose.scopes import ONE_POPULATION, Conclusion, Link, Scopes, replace
from anchorproofs.language.reading.prose.words import AFTER_A_LIST, EVERY, ITEM, LAW, F, Words

_FOR_ALL_IN_A_HYPOTHESIS = (
    "a hypothesis cannot say 'for all': it is assumed of one case at a time. Give a family or a population for which "
    "it is so, with --population. If the `for` covers the whole lemma, put it first"
)
_ASSUMED_OR_CLAIMED = ("`Suppose`, if this is a hypothesis too", "`Moreover`, if it is a conclusion")
_DEDUCTION = "consequently|hence|therefore|thus|so|in particular|as a consequence|as a result|it follows that"
_ADDITION = "moreover|furthermore|further|in addition|additionally|also"
_TURN = "finally|similarly|likewise|conversely|now"
# The words that open a list of hypotheses, by their kind.
_OPENERS = {
    "let": "let|fix|define|set|put|write|consider|take",
    "suppose": "suppose|assume|we assume",
    "if": "if|when|whenever|provided|assuming|as long as",
    "for": "for|given|with|under|in(?= the [a-z]+ case)",
}
_OPENER = "|".join(_OPENERS.values())
_THEN = (
    "then|we (?:always )?(?:have|get|obtain)(?: that)?|it holds(?: that)?|it follows that|one has|there holds"
    "|the following(?: bounds?| inequalit(?:y|ies)| identity| statements?)? (?:holds?|(?:is|are) true)"
)
_AFTERWARDS = "for|if(?! and only)|when|whenever|provided|as long as"
# After a range in a list that leads: any further ranges, and then a comma with the conclusion after it.
_BEFORE_A_CONCLUSION = (
    f"(?:(?:and|with) [^.;,]+ )?(?:, and [^.;,]+ )?[,:] (?!and |where |(?:{_AFTERWARDS}) (?![^.;]*,))[^.; ]+"
)


class Sentences:
    def __init__(self, words: Words) -> None:
        self._words, self._scopes = words, Scopes()
        # The hypotheses before a list, which cover each of its items.
        self._before_the_list: list[Given] = []
        # The hypotheses that stood when the list began. Those of one item end with it.
        self._standing: list[Given] | None = None

    def conclusions(self) -> list[Conclusion]:
        words, found, has_concluded = self._words, self._scopes.found, False
        while words.ahead:
            count = len(found)
            self._sentence(has_concluded)
            has_concluded = len(found) > count
            if words.ahead and not (words.take("[.;](?: [.;])*|,(?= $)") or words.sees(f"(?:, )?(?:and )?{ITEM}")):
                raise words.unread()
        if not has_concluded:
            raise words.unread()
        return found

    def _sentence(self, follows_a_conclusion: bool) -> None:
        words, scopes, local = self._words, self._scopes, list[Given]()
        link: Link = "semicolon" if words.is_after(";") else "none"
        if words.take(f"(?:, )?(?:and )?{ITEM}"):
            if self._standing is not None and not follows_a_conclusion:
                raise Misplaced("each item needs a conclusion, and can hold no list: check it apart", words.at)
            self._standing = list(scopes.standing) if self._standing is None else self._standing
            local, scopes.standing = self._before_the_list, list(self._standing)
            scopes.earlier = scopes.earlier if words.sees(_DEDUCTION) else []
        elif words.take(AFTER_A_LIST):
            scopes.standing, self._standing, self._before_the_list = self._standing or [], None, []
        elif follows_a_conclusion and words.sees("then"):
            raise Ambiguous("`Suppose` before the last sentence, if it is a hypothesis", "`Moreover`", words.at)
        words.take("and(?<=; and)")
        adds_a_conclusion = f"(?:{_DEDUCTION}|{_ADDITION})(?! (?:, )?(?:{_OPENERS['let']}|{_OPENERS['suppose']}) )"
        if scopes.standing and not follows_a_conclusion and words.sees(adds_a_conclusion):
            raise Ambiguous("`then` before the last formula, if it is a conclusion", "`Then` here", words.at)
        if words.take(f"(?:{_DEDUCTION})(?: ,)?"):
            link = "deduction"
        elif words.take(f"(?:{_ADDITION})(?: ,)?") and words.sees(f"{_OPENERS['let']}|{_OPENERS['suppose']}"):
            link = "further"
        if words.sees("conversely") and (kept := [c for c in conditions(scopes.standing) if not c.is_trivial]):
            raise Ambiguous("`Moreover`, to keep " + kept[0], "two lemmas, to drop it", words.at)
        words.take(f"(?:{_TURN})(?: ,)?")
        self._clause(local, link)

    def _clause(self, local: list[Given], link: Link) -> None:
        """Read hypotheses and then conclusions, to the end of the sentence."""
        words, scopes, opener = self._words, self._scopes, ""
        while True:
            while words.take(f"(?:, |: )?(?:{_THEN})(?: [,:])?") or self._takes_stationarity():
                pass
            if start := words.formula("(?:when )?(?:starting|started) (?:at|from)"):
                opener, givens = "if", start_at(words, start)
                if givens is None:
                    raise Misplaced("a start is a point or a law, as in `starting from O_0 = 1`", words.at)
            elif words.sees(_OPENER):
                opener = next(kind for kind, pattern in _OPENERS.items() if words.take(pattern))
                link = "further" if words.take(f"(?:, )?(?:{_ADDITION})(?: ,)?") else link
                words.take("that")
                givens = self._hypotheses(opener, local)
            else:
                break
            if link != "further":
                scopes.refuse_if_rebound(givens, opener, words.at)
            local = [*local, *givens]
            if opener in ("let", "suppose"):
                scopes.standing, local = [*scopes.standing, *local], []
            if words.take("(?:, )?where"):
                scopes.standing += self._hypotheses("where", local)
            if opener in ("if", "suppose") and words.sees("(?:, )?and for"):
                raise Misplaced(_FOR_ALL_IN_A_HYPOTHESIS, words.at)
            if words.sees(f"(?:, )?and (?:when|whenever|if|for(?! {EVERY}))"):
                raise Ambiguous("A and B, for one case that is both", "two lemmas, for two cases", words.at)
            words.take(f"(?:, )?and(?= (?:{_OPENER}) )|[,:]")
        is_marked = words.is_after(f"(?:{_THEN})(?: [,:])?")
        is_complete = opener in ("let", "suppose") and not is_marked
        if words.sees(f"(?:[.] )?{ITEM}") and not is_complete:
            self._before_the_list = local
        elif not (is_complete and (not words.ahead or words.sees("[.;]"))):
            self._conclusions(local, link, is_marked or not local)

    def _takes_stationarity(self) -> bool:
        """Take "at stationarity" if it says nothing, as it does of O. Of O_t it would say that the start is O."""
        words, phrase = self._words, f"(?:(?:at|in) stationarity|under the stationary {LAW}(?: ({F}))?)(?: ,)?"
        if not (found := words.sees(phrase)) or (found[1] and not is_called("pi_lam", found[1])):
            return False
        names = {name for text in words.formulas(words.ahead) for name in text.reached(self._scopes.standing)}
        return names.isdisjoint({"O_0", "O_t", "Q_t", "X"}) and bool(words.take(phrase))

    def _hypotheses(self, opener: str, local: list[Given], *, trails: bool = False) -> list[Given]:
        """A list of hypotheses, which follows the `local` ones. One that `trails` stands after its conclusion."""
        words, givens, has_commas = self._words, list[Given](), False
        separators = f"(?:, and|and|,)(?! (?:{_OPENER}|{_THEN}|and|where|{ITEM}|[.;]) | $)(?: that)?"
        while True:
            givens += self._hypothesis(opener, local, givens)
            if opener != "for" and not trails and words.sees("for|on|everywhere"):
                raise Misplaced(_FOR_ALL_IN_A_HYPOTHESIS, words.at)
            if trails and (addition := words.sees(f", with ({F})")) and not addition[1].is_a_range:
                raise Ambiguous(*_ASSUMED_OR_CLAIMED, words.at)
            if words.take("(?:, )?(?:with|such that|satisfying|that satisfy|that satisfies)"):
                opener = "suppose" if opener == "let" else opener
                continue
            start, separator = words.place, words.take(separators)
            goes_on = separator and self._is_a_hypothesis(separator[0], opener, trails, has_commas)
            words.place = start
            if not (goes_on and words.take(separators)):
                return givens
            has_commas |= words.is_after(",")

    def _hypothesis(self, opener: str, local: list[Given], listed: list[Given]) -> list[Given]:
        words, scopes, earlier = self._words, self._scopes, [*local, *listed]
        at, is_of_the_population = words.at, words.is_after(f"(?:{F} be|population(?: {F})?) such that")
        follows_and, is_of_all = words.is_after("and"), words.sees(EVERY)
        givens = hypothesis(words, opener)
        if givens is None:
            is_quantified = opener != "for" and words.sees(f"(?:, )?for {EVERY}")
            raise Misplaced(_FOR_ALL_IN_A_HYPOTHESIS, at) if is_quantified else words.unread()
        # "A population such that G(x) <= x" is about every x, unless x came before it.
        points = names_in(text for text in conditions(givens) if not text.is_a_range) & {*POINTS, *COUNTS}
        is_of_every_point = is_of_the_population and points - names_in(g.text for g in (*scopes.standing, *earlier))
        if is_of_every_point or (opener == "for" and scopes.quantify(givens, local)):
            raise Misplaced(_FOR_ALL_IN_A_HYPOTHESIS, at)
        if opener == "for" and follows_and and replace([g for g in givens if not g.text.is_trivial], listed):
            raise Ambiguous("`with`, for one case that is both", "`or`, for two cases", at)
        defined = {given.name for given in (*scopes.standing, *earlier) if given.kind == "definition"}
        if is_of_all and (again := defined.intersection(variables_in(conditions(givens)))):
            raise Misplaced(f"{min(again)} has been defined: for a variable take another letter", at)
        if opener == "where" and any({*VARIABLES}.isdisjoint(t.variables or t.names) for t in conditions(givens)):
            raise Ambiguous("`for all`, if it is every such value", "C, which `sharpen` finds, for some constant", at)
        if givens and givens[0][:2] == ("population", "any"):
            so_far = (*scopes.standing, *(given for conclusion in scopes.found for given in conclusion.givens))
            if any(given.kind == "population" for given in so_far):
                raise Misplaced(ONE_POPULATION, at)
            return []
        own_range = f"(?:, )?for (?:all |every |each )?({F})"
        if givens and givens[-1].kind == "definition" and (found := words.sees(own_range)):
            # The range of a definition's own parameter says nothing more.
            head = words.math(re.split(r":?=|\\coloneq", givens[-1].text)[0])
            if found[1].names <= head.names - {givens[-1].name}:
                words.take(own_range)
        return givens if opener in ("let", "where") else [scopes.assumed(given, earlier) for given in givens]

    def _is_a_hypothesis(self, separator: str, opener: str, trails: bool, has_commas: bool) -> bool:
        """Whether what follows the comma or the `and` just taken is a hypothesis, and no conclusion."""
        words, start = self._words, self._words.place
        (formula,) = words.sees(F) or [words.math("")]
        is_before_then = words.sees(f"(?:(?!(?:{_AFTERWARDS}) )[^.; ]+ |for )*?(?:{_THEN})")
        phrase = words.since(start) if hypothesis(words, opener) is not None else ""
        is_described = phrase.count(" ") > 1 and not re.search("most|least|creas|conv|conc|than|exact", phrase)
        is_a_range = is_described or bool(formula.draw or formula.is_a_range)
        if not trails:
            is_listed = is_before_then or (is_a_range and words.sees(_BEFORE_A_CONCLUSION))
            return opener not in ("if", "for") or separator != "," or bool(is_listed)
        if separator != "," and words.sees(f"(?:, )?(?:{_AFTERWARDS})"):
            return False
        if opener == "where" and "==" in formula.plain:
            return True
        may_be_a_sentence = separator.startswith(", and") and not has_commas
        if may_be_a_sentence == is_a_range:
            raise Ambiguous("A for B and C, if this C is a condition", "C as a sentence of its own", words.at)
        return not may_be_a_sentence

    def _conclusions(self, local: list[Given], link: Link, is_marked: bool) -> None:
        """Read conclusions to the end of the sentence. Unless their start `is_marked`, no comma may part them."""
        words, has_comma = self._words, False
        # Those that have had no hypothesis after them so far.
        waiting: list[Conclusion] = []
        while True:
            waiting += self._assertions()
            after = self._afterwards()
            self._refuse_if_of_a_part(after, waiting, local, has_comma)
            separator = words.take(f"(?:(?:, )?(?:and|while|whereas|but)(?: also)?|,(?! $))(?! (?:and )?{ITEM})")
            is_a_deduction = separator and words.take(f"(?:{_DEDUCTION})(?: ,)?")
            is_new = separator and (is_a_deduction or words.sees(_OPENER))
            if after or is_new or not separator:
                while waiting:
                    self._scopes.conclude(waiting.pop(0), [*local, *after], link)
            if not separator:
                return
            if separator[0] == "," and not (is_marked or after or is_a_deduction):
                raise Ambiguous("`then` before this, after a condition", "`and`, for two conclusions", words.at)
            if is_new:
                return self._clause([], "deduction" if is_a_deduction else "none")
            has_comma = bool(waiting) and (has_comma or separator[0].startswith(","))

    def _refuse_if_of_a_part(
        self, after: list[Given], waiting: list[Conclusion], local: list[Given], has_comma: bool
    ) -> None:
        """Refuse hypotheses that come `after` conclusions, and may be about only a part of them."""
        scopes, first = self._scopes, waiting[0].text
        # In "A iff B(x) for all x", the `for` belongs to B.
        for text, assumed, at in waiting:
            only_assumed = names_in(conditions(assumed)) - text.reached([*scopes.standing, *local])
            if only_assumed.intersection(variables_in(conditions(after))):
                raise Misplaced(_FOR_ALL_IN_A_HYPOTHESIS, at)
        # In "If x < y then A and B if x > y", the last hypothesis is B's alone.
        if has_comma or (waiting[0].at != waiting[-1].at and replace(after, local)):
            starts = [g for g in after if g.name == "O_0" and first.reached(scopes.standing) & {"O_0", "O_t", "Q_t"}]
            for given in scopes.that_matter(after, first) + starts:
                raise Ambiguous(f"A and B, both for {given.text}", "A alone, and then a sentence for B", self._words.at)

    def _afterwards(self) -> list[Given]:
        """The hypotheses that follow a conclusion. What a `where` defines holds for its sentence, and beyond."""
        words, scopes, after = self._words, self._scopes, list[Given]()
        while found := words.take(f"(?:, )?(?:holds )?({_AFTERWARDS}|where|with)(?: that)?"):
            opener = "for" if found[1] == "for" else "where" if found[1] in ("where", "with") else "if"
            if opener == "for" and words.sees("an?(?! uniform)"):
                raise Ambiguous("`for every`, if it is all of them", "--population, to name the one", words.at)
            givens = self._hypotheses(opener, after, trails=True)
            if opener != "where":
                scopes.refuse_if_rebound(givens, opener, words.at, trails=True)
            elif not all(text.is_a_range for text in conditions(givens)):
                raise Ambiguous(*_ASSUMED_OR_CLAIMED, words.at)
            after += [given for given in givens if opener != "where" or given.kind == "condition"]
            done = (each.givens for each in scopes.found if not words.has_passed_a_stop(each.at))
            for covered in (scopes.standing, *done):
                covered.extend(given for given in givens if given not in after)
        return after

    def _assertions(self) -> list[Conclusion]:
        """One assertion, or the one or two that `implies` and its kin make of a pair, each with what it assumes."""
        words = self._words
        at, follows_and, first = words.at, words.is_after("(?<!, )and"), self._alternatives()
        both_ways = "iff|if and only if|exactly when|precisely when"
        arrow = words.take(f"(?:holds )?(?:, )?(?:({both_ways})|only if|only when|implies(?: that)?)")
        if not arrow:
            return [Conclusion(first, [], at)]
        second = self._alternatives()
        if follows_and or words.sees(f"and(?! (?:{_OPENER}) )"):
            raise Ambiguous("(A implies B) and C, as two sentences", r"A implies (B and C), with \land", words.at)
        forward = Conclusion(second, words.conditions(first), at)
        return [forward, Conclusion(first, words.conditions(second), at)] if arrow[1] else [forward]

    def _alternatives(self) -> Math:
        if text := alternatives(self._words):
            return text
        raise self._words.unread()
