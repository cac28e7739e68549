"""From the conclusions of a lemma, each with its hypotheses, to one statement of the language."""

import re
from itertools import combinations, groupby

from anchorproofs.language.core.spellings import ALIASES, COMMANDS
from anchorproofs.language.core.tree import Name
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, VARIABLES
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.core.written import Within
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, warn
from anchorproofs.language.reading.probability_notation import source_of
from anchorproofs.language.reading.prose.formulas import Given, Math, conditions, names_in, variables_in
from anchorproofs.language.reading.prose.population import law_of
from anchorproofs.language.reading.prose.scopes import ONE_POPULATION, Conclusion
from anchorproofs.language.reading.prose.words import Words

# A lemma may give these a meaning of its own. They then go by another letter.
_TAKEN = ("X", "O", "C", "eps", *COUNTS, *POINTS, *LAWS)
# The draw behind each random name, unless the lemma gives it another.
_USUAL = {"U": "U", "V": "V", "O": "O", "O_0": "U", "mu": "mu", "nu": "nu"}
_A_POINT = "a point"
_UNUSED = "{} is introduced, and never used: if it changes the model, it is not read"


def _random_name(name: str) -> str:
    return source_of(name) or name


class Statement:
    """The `text` of a lemma in the language, and each family or form that it says the population is."""

    def __init__(self, words: Words, conclusions: list[Conclusion]) -> None:
        self._words, self._conclusions, self._at = words, conclusions, conclusions[0].at
        self._givens = list(dict.fromkeys(given for conclusion in conclusions for given in conclusion.givens))
        self._texts = [*(each.text for each in conclusions), *self._of("condition"), *self._of("definition")]
        self._used = names_in(self._texts)
        self._renamed: dict[str, str] = {}
        # A law that U and V are both drawn from is the population.
        laws = [[law_of(g.text) for g in self._givens if g.kind == "draw" and g.name == u] for u in "UV"]
        self.populations = (*self._of("population"), *(words.math(law) for law in laws[0] if law and law in laws[1]))
        self._refuse_leaks()
        self._refuse_if_unused()
        self.text = self._written(self._definitions())

    def _of(self, kind: str) -> list[Math]:
        return [given.text for given in self._givens if given.kind == kind and given.text]

    def _name(self, given: Given) -> str:
        return self._words.math(given.name).plain

    def _written(self, definitions: list[str]) -> str:
        defined = {name for given in self._givens for name in (given.name, self._name(given))}
        assumed = [text for text in self._of("condition") if not text.is_trivial]
        ranges = [text for text in assumed if text.is_a_range and text.variables and self._is_listed(text, defined)]
        self._refuse_if_of_every_point(assumed)

        def hypotheses(conclusion: Conclusion) -> str:
            own = (text for text in conditions(conclusion.givens) if text in assumed and text not in ranges)
            return " and ".join(f"({self._shown(text)})" for text in dict.fromkeys(own))

        parts = []
        for premise, group in groupby(self._conclusions, hypotheses):
            texts = " and ".join(f"({self._shown(conclusion.text)})" for conclusion in group)
            parts.append(f"({premise} implies {texts})" if premise else texts)
        # A name that stands alone in the list would take the range of the next one.
        alone, limited = [text for text in ranges if text.is_a_name], [text for text in ranges if not text.is_a_name]
        needed = names_in(
            (*(each.text for each in self._conclusions), *self._of("definition"), *self.populations, *alone)
        )
        needed -= {*variables_in(limited), *defined, *VARIABLES}
        listed = [*map(self._shown, limited), *(f"{name} in R" for name in variables_in(assumed) if name in needed)]
        tails = {" for ": listed, " where ": list(map(self._shown, definitions))}
        return " and ".join(parts) + "".join(word + ", ".join(items) for word, items in tails.items() if items)

    def _is_listed(self, text: Math, defined: set[str]) -> bool:
        """Whether a range goes after `for`. One that says what kind of number a variable is always does."""
        if defined.intersection(text.variables):
            return False
        is_a_kind = any(isinstance(link, Within) and link.op in "NR" for link in conjuncts(text.tree or Name("")))
        is_shared = all(text in conditions(conclusion.givens) for conclusion in self._conclusions)
        if is_a_kind and not is_shared and not isinstance(text.tree, Within):
            raise Misplaced("give the kind of this number for the whole lemma, with `Let`", self._at)
        return is_a_kind or is_shared or text.is_a_name

    def _refuse_if_of_every_point(self, assumed: list[Math]) -> None:
        """Refuse a hypothesis about a point that nothing introduces, which is most likely meant of every point."""
        read = {name for conclusion in self._conclusions for name in conclusion.text.reached(self._givens)}
        free = {*POINTS, *COUNTS} - names_in(t for t in self._of("condition") if t.is_a_range) - {*self._renamed}
        for text in (text for text in assumed if text.tree):
            # A bound on the density is seldom meant of one point.
            for name in sorted(text.names & (free if "g" in text.names else free - read)):
                first = f"--population, with a family in which {text} holds for all {name}"
                raise Ambiguous(first, f"`Let {name} in ...` before it, for one {name}", self._at)
        if {given.text.plain for given in self._givens if "eps" in given.text.variables} - {"eps"} == {"eps > 0"}:
            warn("eps is read as a number in (0, 1). For every positive number, take another letter")

    def _refuse_if_unused(self) -> None:
        """Refuse a time, a point or a law that is named in vain, as in "for every t, the distortion is at most 2"."""
        texts = (text for whole in self._words.formulas(self._words.since(0)) for text in whole.listed)
        named = {name for text in texts for name in (text.variables if text.tree else text.names & {*LAWS})}
        others = (given.text for given in self._givens if given.kind != "condition" or not given.text.is_a_range)
        used = names_in((*(each.text for each in self._conclusions), *others))
        for name in sorted({*COUNTS, *POINTS, *LAWS} & named - used):
            raise Misplaced(_UNUSED.format(name), self._at)

    def _refuse_leaks(self) -> None:
        """Refuse what the language can say only of a whole statement, if it is said of a part."""
        for conclusion in self._conclusions:
            if len({given for given in conclusion.givens if given.name == "O_0" and given.text}) > 1:
                raise Misplaced("a lemma has one start here: check each apart", conclusion.at)
        for given, conclusion in ((g, c) for g in self._givens for c in self._conclusions if g not in c.givens):
            if given.kind == "population":
                raise Misplaced(ONE_POPULATION, conclusion.at)
            texts, name = (conclusion.text, *conditions(conclusion.givens)), _random_name(self._name(given))
            used = {_random_name(each) for text in texts for each in text.reached(self._givens)}
            if name in used and not (given.kind == "draw" and self._draw(given) == _USUAL.get(name)):
                raise Misplaced(f"{given.name} has another meaning in this sentence: check it apart", conclusion.at)

    def _definitions(self) -> list[str]:
        """The definitions, with one for each random variable that the lemma names."""
        texts, draws = [], dict(_USUAL)
        for given in (given for given in self._givens if given.kind in ("definition", "draw")):
            name, random_name = self._name(given), _random_name(self._name(given))
            if given.kind == "definition":
                value = given.text or f"O_0 = {self._unused(''.join(POINTS))}"
                draws |= {name: _A_POINT} if name == "O_0" else {}
            elif self._draw(given) == draws.get(random_name) and name in ("U", "V", "O", "O_inf", "O_0"):
                continue
            else:
                draws[random_name] = self._new_draw(given, list(draws.values()))
                value = f"{given.name} = {draws[random_name]}"
            if name in _TAKEN:
                self._renamed[name] = self._unused("WYZABDH" if name[0].isupper() else "mcsqwah")
            if random_name in map(_random_name, names_in(text for text in self._texts if text != value)):
                texts.append(value)
            elif name != "O_0" and (given.kind == "definition" or draws[random_name] not in _USUAL):
                raise Misplaced(_UNUSED.format(name), self._at)
        return texts + self._with_independent_draws(draws)

    def _draw(self, given: Given) -> str:
        """The language's own draw from the law that a hypothesis names."""
        law, form = given.text.plain, law_of(given.text)
        if law == "G" or (form and form in self.populations):
            return "V" if self._name(given) == "V" else "U"
        if law in ("pi", "pi_lam", "pi_{lam, G}"):
            return "O"
        if law.startswith("delta_") and form.count(":") == 1:
            return form.removeprefix("atoms(").partition(":")[0]
        if law in LAWS or law.startswith("pi_"):
            return law
        ways = "G, mu, nu or pi_lam. For one population say `G is ...`, and for one law give --set mu=..."
        raise Misplaced(f"{given.name} can be drawn only from {ways}", self._at)

    def _new_draw(self, given: Given, taken: list[str]) -> str:
        """The draw for a name that does not have it already. Of U and V, it is one that the lemma leaves free."""
        name, draw = self._name(given), self._draw(given)
        if not name or "," in name:
            raise Misplaced(f"{given.name} cannot be a name: take a letter, such as Y", self._at)
        if name in ("U", "V") or (name.startswith("O_") and name not in ("O_0", "O_inf")):
            why = "U and V are draws from G, and the law of O_t follows from that of O_0"
            raise Misplaced(f"{given.name} cannot be given this law: {why}", self._at)
        if _random_name(name) == "O" and (others := self._used & {"O", "O_inf", "Q_inf"} - {name}):
            raise Misplaced(f"{min(others)} would not follow the law of {name}", self._at)
        return "V" if draw == "U" and name != "O_0" and "V" not in self._used and taken.count("V") == 1 else draw

    def _with_independent_draws(self, draws: dict[str, str]) -> list[str]:
        """Refuse a bracket whose random variables have no joint law here. Return any definition that gives them one."""
        stated = {"O_0", *(_random_name(self._name(given)) for given in self._givens if given.kind == "draw")}
        groups, start = [list(map(_random_name, names.split(","))) for names in self._of("independence")], []
        if any(len({*group} & draws.keys()) < len(group) for group in groups):
            raise Misplaced(
                "only draws can be called independent. For strengths, give --population independent", self._at
            )
        # The stationary outcomes at two strengths are one and the same where those are equal.
        draws = {name: "O" if draw.startswith("pi_") else draw for name, draw in draws.items()}
        points = {"O_0", "Q_0"} if draws["O_0"] == _A_POINT else set()
        is_v_free = "V" not in self._used and list(draws.values()).count("V") == 1
        for names in (names for text in self._texts for names in text.averaged(self._givens)):
            for pair in combinations(sorted({*map(_random_name, names - points)} & draws.keys()), 2):
                is_one_draw, is_said = draws[pair[0]] == draws[pair[1]], any({*pair} <= {*group} for group in groups)
                if pair == ("O_0", "U") and is_one_draw and is_said and is_v_free:
                    start = ["O_0 = V"]
                elif is_one_draw or not (is_said or {*pair} <= {"U", "V", "O", *LAWS} or stated.isdisjoint(pair)):
                    limit = "only two can be drawn from G, and one from any other law"
                    hint = limit if is_said else "say that they are independent"
                    raise Misplaced(f"{' and '.join(pair)} have no joint law here: {hint}", self._at)
        return start

    def _unused(self, letters: str) -> str:
        written = re.sub(r"\\[A-Za-z]+|[A-Za-z]{4,}", "", " ".join(self._texts))
        for letter in letters:
            if letter not in (*written, *self._renamed.values(), *self._words.defined):
                return letter
        raise Misplaced(f"this lemma needs one of the letters {', '.join(letters)}, and uses them all", 0)

    def _shown(self, text: str) -> str:
        """A formula as it stands in the statement, with the lemma's own names for what the language's would hide."""
        mark = self._words.math.mark

        def renamed(found: re.Match[str]) -> str:
            word = found[0]
            name = ALIASES.get(COMMANDS.get(word, word), COMMANDS.get(word, word))
            if name in self._renamed:
                return f" {self._renamed[name]}" if not text[: found.start()].endswith("_") else self._renamed[name]
            is_a_product = re.fullmatch("[dtnuvxyzUVXYOCG]+", word) and mark
            return "".join(self._renamed.get(letter, letter) for letter in word) if is_a_product else word

        return mark + re.sub(r"(?:\\[A-Za-z]++|[A-Za-z]++|[μνεϵ])(?!_)", renamed, text) + mark
