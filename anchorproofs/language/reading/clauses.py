"""The grammar of a lemma's sentences: where its hypotheses end and its conclusions begin."""

import re

from anchorproofs.language.reading.hypotheses import hypothesis, start_at
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.passages import AFTER_A_LIST, ITEM
from anchorproofs.language.reading.phrases import F, Given, Phrases, drawn
from anchorproofs.language.reading.population_words import ANY_POPULATION, EVERY, LAW
from anchorproofs.language.reading.scopes import (
    FOR_ALL_IN_A_HYPOTHESIS,
    ONE_POPULATION,
    Conclusion,
    Link,
    Scopes,
    conditions,
    is_trivial,
)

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


class Clauses:
    def __init__(self, words: Phrases) -> None:
        self._words, self._scopes = words, Scopes(words)
        # The hypotheses before a list, which cover each of its items.
        self._before_the_list: list[Given] = []
        # The hypotheses that stood when the list began. Those of one item end with it.
        self._standing: list[Given] | None = None

    def conclusions(self) -> list[Conclusion]:
        words, found, has_concluded = self._words, self._scopes.found, False
        while not words.is_at_the_end:
            count = len(found)
            self._sentence(has_concluded)
            has_concluded = len(found) > count
            if not (
                words.take("[.;](?: [.;])*|,(?= $)") or words.sees(f"(?:, )?(?:and )?{ITEM}") or words.is_at_the_end
            ):
                raise words.unread()
        if not has_concluded:
            raise words.unread()
        return found

    def _sentence(self, follows_a_conclusion: bool) -> None:
        words, scopes, local = self._words, self._scopes, list[Given]()
        link: Link = "semicolon" if words.is_after(";") else "none"
        if words.take(f"(?:, )?(?:and )?{ITEM}"):
            self._standing = list(scopes.standing) if self._standing is None else self._standing
            local, scopes.standing = self._before_the_list, list(self._standing)
            scopes.earlier = scopes.earlier if words.sees(_DEDUCTION) else []
        elif words.take(AFTER_A_LIST):
            scopes.standing, self._standing, self._before_the_list = self._standing or [], None, []
        elif follows_a_conclusion and words.sees("then"):
            raise Ambiguous("`Suppose` before the last sentence, if it is a hypothesis", "`Moreover`", words.at)
        words.take("and(?<=; and)")
        if words.take(f"(?:{_DEDUCTION})(?: ,)?"):
            link = "deduction"
        elif words.take(f"(?:{_ADDITION})(?: ,)?") and words.sees(f"{_OPENERS['let']}|{_OPENERS['suppose']}"):
            link = "further"
        if words.sees("conversely") and (kept := [c for c in conditions(scopes.standing) if not is_trivial(words, c)]):
            raise Ambiguous("`Moreover`, to keep " + kept[0], "two lemmas, to drop it", words.at)
        words.take(f"(?:{_TURN})(?: ,)?")
        self._clause(local, link)

    def _clause(self, local: list[Given], link: Link) -> None:
        """Read hypotheses and then conclusions, to the end of the sentence."""
        words, scopes, opener = self._words, self._scopes, ""
        while True:
            while words.take(f"(?:, |: )?(?:{_THEN})(?: [,:])?") or self._takes_stationarity():
                pass
            if start := words.take(f"(?:when )?(?:starting|started) (?:at|from) ({F})"):
                opener, givens = "if", start_at(words, words.formula(start[1]))
                if givens is None:
                    raise Misplaced("a start is a point or a law, as in `starting from O_0 = 1`", words.at)
            elif words.sees(_OPENER):
                opener = next(kind for kind, pattern in _OPENERS.items() if words.take(pattern))
                link = "further" if words.take(f"(?:, )?(?:{_ADDITION})(?: ,)?") else link
                words.take("that")
                givens = self._hypotheses(opener, local)
            else:
                break
            if opener != "if" and link != "further":
                scopes.refuse_if_rebound(givens, is_a_range=opener == "for")
            local = [*local, *givens]
            if opener in ("let", "suppose"):
                scopes.standing, local = [*scopes.standing, *local], []
            if words.take("(?:, )?where"):
                scopes.standing += self._hypotheses("where", local)
            if opener in ("if", "suppose") and words.sees("(?:, )?and for"):
                raise Misplaced(FOR_ALL_IN_A_HYPOTHESIS, words.at)
            if words.sees(f"(?:, )?and (?:when|whenever|if|for(?! {EVERY}))"):
                raise Ambiguous("A and B, for one case that is both", "two lemmas, for two cases", words.at)
            words.take(f"(?:, )?and(?= (?:{_OPENER}) )|[,:]")
        is_marked = words.is_after(f"(?:{_THEN})(?: [,:])?")
        is_complete = opener in ("let", "suppose") and not is_marked
        if words.sees(f"(?:[.] )?{ITEM}") and not is_complete:
            self._before_the_list = local
        elif not (is_complete and (words.is_at_the_end or words.sees("[.;]"))):
            self._conclusions(local, link, is_marked or not local)

    def _takes_stationarity(self) -> bool:
        """Take "at stationarity" if it says nothing, as it does of O. Of O_t it would say that the start is O."""
        words = self._words
        start, found = words.place, words.take(f"(?:at|in) stationarity|under the stationary {LAW}(?: ({F}))?")
        if not found:
            return False
        names = {name for text in words.ahead() for name in words.reached(text, self._scopes.standing)}
        if names & {"O_0", "O_t", "Q_t", "X"} or (found[1] and not words.is_called("pi_lam", words.formula(found[1]))):
            words.place = start
            return False
        words.take(",")
        return True

    def _hypotheses(self, opener: str, local: list[Given], *, trails: bool = False) -> list[Given]:
        """A list of hypotheses, which follows the `local` ones. One that `trails` stands after its conclusion."""
        words, givens, has_commas = self._words, list[Given](), False
        while True:
            givens += self._hypothesis(opener, local, givens)
            if opener != "for" and not trails and words.sees("for|on|everywhere"):
                raise Misplaced(FOR_ALL_IN_A_HYPOTHESIS, words.at)
            if trails and words.sees(f", with {F}") and not words.is_a_range(words.ahead()[0]):
                raise Ambiguous("`and`, if this is a hypothesis too", "`Moreover`, if it is a conclusion", words.at)
            if words.take("(?:, )?(?:with|such that|satisfying|that satisfy|that satisfies)"):
                opener = "suppose" if opener == "let" and not words.is_after("with") else opener
                continue
            start = words.place
            separator = words.take(f"(?:, and|and|,)(?! (?:{_OPENER}|{_THEN}|and|where|{ITEM}|[.;]) | $)(?: that)?")
            goes_on = separator and self._is_a_hypothesis(separator[0].strip(), opener, trails, has_commas)
            words.place = separator.end() if separator and goes_on else start
            if not goes_on:
                return givens
            has_commas |= words.is_after(",")

    def _hypothesis(self, opener: str, local: list[Given], listed: list[Given]) -> list[Given]:
        words, scopes = self._words, self._scopes
        at, is_of_the_population = words.at, words.is_after(f"{F} be such that|population(?: {F})? such that")
        givens = hypothesis(words, opener)
        if givens is None:
            is_quantified = opener != "for" and words.sees("(?:, )?for (?:all|every|each|any)")
            raise Misplaced(FOR_ALL_IN_A_HYPOTHESIS, at) if is_quantified else words.unread()
        if opener == "for":
            scopes.refuse_if_quantified(local, givens, at)
        if is_of_the_population:
            scopes.refuse_if_of_every_point([*local, *listed], givens, at)
        if opener == "where" and any(map(words.may_be_of_a_constant, conditions(givens))):
            raise Ambiguous("`for all`, if it is every such value", "C, which `sharpen` finds, for some constant", at)
        if ANY_POPULATION in givens and any(given.kind == "population" for given in scopes.so_far()):
            raise Misplaced(ONE_POPULATION, at)
        own_range = words.sees(f"(?:, )?for (?:all |every |each )?({F})")
        if own_range and givens and givens[-1].kind == "definition":
            # The range of a definition's own parameter says nothing more.
            head = re.split(r":?=|\\coloneq", givens[-1].text)[0]
            if words.names(words.formula(own_range[1])) <= words.names(head) - {givens[-1].name}:
                words.place = own_range.end()
        givens = [given for given in givens if given != ANY_POPULATION]
        return givens if opener in ("let", "where") else [scopes.assumed(g, [*local, *listed]) for g in givens]

    def _is_a_hypothesis(self, separator: str, opener: str, trails: bool, has_commas: bool) -> bool:
        """Whether what follows the comma or the `and` just taken is a hypothesis, and no conclusion."""
        words, start = self._words, self._words.place
        formula = words.formula(found[0]) if (found := words.sees(F)) else ""
        is_before_then = words.sees(f"(?:(?!(?:{_AFTERWARDS}) )[^.; ]+ |for )*?(?:{_THEN})")
        is_read, phrase = hypothesis(words, opener) is not None, words.since(start)
        is_described = (
            is_read and phrase.count(" ") > 1 and not re.search("most|least|creas|conv|conc|than|exact", phrase)
        )
        is_a_range = is_described or bool(formula and (drawn(formula) or words.is_a_range(formula)))
        if not trails:
            is_listed = is_before_then or (is_a_range and words.sees(_BEFORE_A_CONCLUSION))
            return opener not in ("if", "for") or separator != "," or bool(is_listed)
        if separator != "," and words.sees(f"(?:, )?(?:{_AFTERWARDS})"):
            return False
        if opener == "where" and "==" in words.plain(formula):
            return True
        may_be_a_sentence = separator.startswith(", and") and not has_commas
        if may_be_a_sentence == is_a_range and not (opener == "if" and separator == "and"):
            raise Ambiguous("A for B and C, if this C is a condition", "C as a sentence of its own", words.at)
        return not may_be_a_sentence

    def _conclusions(self, local: list[Given], link: Link, is_marked: bool) -> None:
        """Read conclusions to the end of the sentence. Unless their start `is_marked`, no comma may part them."""
        words, scopes = self._words, self._scopes
        # Those that have had no hypothesis after them so far, each with its offset and with what it assumes.
        waiting: list[tuple[int, str, list[Given]]] = []
        has_comma = False
        while True:
            at = words.at
            waiting += [(at, text, assumed) for text, assumed in self._assertions()]
            after = self._afterwards()
            for _, text, assumed in waiting:
                scopes.refuse_if_one_sided(text, assumed, local, after, at)
            # In "If x < y then A and B if x > y", the last hypothesis is B's alone.
            is_parted = has_comma or (len({at for at, _, _ in waiting}) > 1 and scopes.replace(after, local))
            if is_parted and (doubtful := scopes.that_matter(after, waiting[0][1], or_a_start=True)):
                raise Ambiguous(f"A and B, both for {doubtful[0].text}", "A alone, and then a sentence for B", words.at)
            separator = words.take(f"(?:(?:, )?(?:and|while|whereas|but)(?: also)?|,(?! $))(?! (?:and )?{ITEM})")
            is_a_deduction = separator and words.take(f"(?:{_DEDUCTION})(?: ,)?")
            is_new = separator and (is_a_deduction or words.sees(_OPENER))
            if after or is_new or not separator:
                for at, text, assumed in waiting:
                    scopes.conclude(at, text, [*local, *after], assumed, link)
                waiting = []
            if not separator:
                return
            if separator[0] == ", " and not (is_marked or after or is_a_deduction):
                raise Ambiguous("`then` before this, after a condition", "`and`, for two conclusions", words.at)
            if is_new:
                return self._clause([], "deduction" if is_a_deduction else "none")
            has_comma = bool(waiting) and (has_comma or separator[0].startswith(","))

    def _afterwards(self) -> list[Given]:
        """The hypotheses that follow a conclusion. What a `where` defines holds beyond it."""
        after: list[Given] = []
        while found := self._words.take(f"(?:, )?(?:holds )?({_AFTERWARDS}|where|with)(?: that)?"):
            opener = "for" if found[1] == "for" else "where" if found[1] in ("where", "with") else "if"
            givens = self._hypotheses(opener, after, trails=True)
            if opener == "for":
                self._scopes.refuse_if_rebound(givens, is_a_range=True, trails=True)
            after += [given for given in givens if opener != "where" or given.kind == "condition"]
            self._scopes.define([given for given in givens if given not in after])
        return after

    def _assertions(self) -> list[tuple[str, list[Given]]]:
        """One assertion, or the one or two that `implies` and its kin make of a pair, each with what it assumes."""
        words = self._words
        follows_and, first = words.is_after("(?<!, )and"), self._alternatives()
        both_ways = "iff|if and only if|exactly when|precisely when"
        arrow = words.take(f"(?:holds )?(?:, )?(?:({both_ways})|only if|only when|implies(?: that)?)")
        if not arrow:
            return [(first, [])]
        second = self._alternatives()
        if follows_and or words.sees(f"and(?! (?:{_OPENER}) )"):
            raise Ambiguous("(A implies B) and C, as two sentences", r"A implies (B and C), with \land", words.at)
        forward = (second, [Given("condition", first)])
        return [forward, (first, [Given("condition", second)])] if arrow[1] else [forward]

    def _alternatives(self) -> str:
        if text := self._words.alternatives():
            return text
        raise self._words.unread()
