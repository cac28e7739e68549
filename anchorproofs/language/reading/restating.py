"""From the conclusions of a lemma, each with its hypotheses, to one statement of the language."""

import re
from collections.abc import Iterator
from itertools import combinations, groupby

from anchorproofs.language.core.spellings import ALIASES, COMMANDS
from anchorproofs.language.core.tree import Bracket, Name
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.core.written import Within
from anchorproofs.language.reading.messages import Ambiguous, Misplaced, warn
from anchorproofs.language.reading.phrases import Given, Phrases
from anchorproofs.language.reading.population_words import law_of
from anchorproofs.language.reading.scopes import ONE_POPULATION, Conclusion, is_trivial

# A lemma may give these a meaning of its own. They then go by another letter.
_TAKEN = ("X", "O", "C", "eps", *COUNTS, *POINTS, *LAWS)
_A_POINT = "a point"
_UNUSED = "{} is introduced, and never used: if it changes the model, it is not read"


def _random_name(name: str) -> str:
    """The name by which a lemma gives a law to the draw behind this name, as O_0 is behind every O_t."""
    if name in ("O_inf", "Q_inf"):
        return "O"
    return "O_0" if name.startswith(("O_", "Q_")) else name[0] if name.startswith(("Utilde", "Vtilde")) else name


class Restating:
    def __init__(self, words: Phrases, conclusions: list[Conclusion]) -> None:
        self._words, self._conclusions = words, conclusions
        self._givens = list(dict.fromkeys(given for conclusion in conclusions for given in conclusion.givens))
        self._texts = [
            *(conclusion.text for conclusion in conclusions),
            *self._of("condition"),
            *self._of("definition"),
        ]
        self._used = {name for text in self._texts for name in words.names(text)}
        self._renamed: dict[str, str] = {}

    def _of(self, kind: str) -> list[str]:
        return [given.text for given in self._givens if given.kind == kind and given.text]

    def populations(self) -> tuple[str, ...]:
        """What is said of the population. A law that U and V are both drawn from is the population."""
        laws = [[law_of(self._words, g.text) for g in self._givens if g.kind == "draw" and g.name == u] for u in "UV"]
        return (*self._of("population"), *(law for law in laws[0] if law and law in laws[1]))

    def statement(self) -> str:
        self._refuse_leaks()
        definitions = self._definitions()
        defined = {given.name or "" for given in self._givens} | {
            self._words.plain(g.name) for g in self._givens if g.name
        }
        conditions = [g for g in self._givens if g.kind == "condition" and not is_trivial(self._words, g.text)]
        ranges = [g for g in conditions if self._is_listed(g, defined)]
        self._question(conditions)

        def hypotheses(conclusion: Conclusion) -> str:
            own = dict.fromkeys(given for given in conclusion.givens if given in conditions and given not in ranges)
            return " and ".join(f"({self._shown(given.text)})" for given in own)

        parts = []
        for assumed, group in groupby(self._conclusions, hypotheses):
            texts = " and ".join(f"({self._shown(conclusion.text)})" for conclusion in group)
            parts.append(f"({assumed} implies {texts})" if assumed else texts)
        words = self._words
        # A name that stands alone would take the range of the next one.
        alone = [given for given in ranges if isinstance(words.tree(given.text), Name)]
        listed = [self._shown(given.text) for given in ranges if given not in alone]
        declared = {name for given in ranges if given not in alone for name in words.variables(given.text)}
        read = [*(c.text for c in self._conclusions), *self._of("definition"), *self.populations()]
        needed = {name for text in (*read, *(given.text for given in alone)) for name in words.names(text)}
        own = dict.fromkeys(name for given in conditions for name in sorted(words.variables(given.text)))
        if "n" in own and all(words.names(given.text) == {"n"} for given in conditions) and "n" not in needed:
            raise Misplaced(_UNUSED.format("n"), self._conclusions[0].at)
        listed += [f"{name} in R" for name in own if name in needed - declared - defined - {*VARIABLES}]
        tails = {" for ": listed, " where ": list(map(self._shown, definitions))}
        return " and ".join(parts) + "".join(word + ", ".join(items) for word, items in tails.items() if items)

    def _is_listed(self, given: Given, defined: set[str]) -> bool:
        """Whether a condition goes after `for`. One that says what kind of number a variable is always does."""
        words, tree = self._words, self._words.tree(given.text)
        if not words.is_a_range(given.text) or words.variables(given.text) & defined or not words.variables(given.text):
            return False
        is_a_kind = any(isinstance(link, Within) and link.op in "NR" for link in conjuncts(tree or Name("")))
        is_shared = all(given in conclusion.givens for conclusion in self._conclusions)
        if is_a_kind and not is_shared and not isinstance(tree, Within):
            raise Misplaced("give the kind of this number for the whole lemma, with `Let`", self._conclusions[0].at)
        return is_a_kind or is_shared or isinstance(tree, Name)

    def _question(self, conditions: list[Given]) -> None:
        """Refuse a hypothesis about a point that nothing introduces, which is most likely meant of every point."""
        words = self._words
        read = {name for conclusion in self._conclusions for name in words.reached(conclusion.text, self._givens)}
        ranged = {
            name
            for g in self._givens
            if g.kind == "condition" and words.is_a_range(g.text)
            for name in words.names(g.text)
        }
        for given in conditions:
            names = words.names(given.text) if words.tree(given.text) else set()
            # A bound on the density is seldom meant of one point.
            for name in sorted(
                names & {*POINTS, "t", "n"} - ranged - {*self._renamed} - (set() if "g" in names else read)
            ):
                first = f"--population, with a family in which {given.text} holds for all {name}"
                raise Ambiguous(first, f"`Let {name} in ...` before it, for one {name}", self._conclusions[0].at)
        if [words.plain(given.text) for given in self._givens if "eps" in words.variables(given.text)] == ["eps > 0"]:
            warn("eps is read as a number in (0, 1). For every positive number, take another letter")

    def _refuse_leaks(self) -> None:
        """Refuse what the language can say only of a whole statement, if it is said of a part."""
        words = self._words
        for conclusion in self._conclusions:
            if len({given for given in conclusion.givens if given.name == "O_0" and given.text}) > 1:
                raise Misplaced("a lemma has one start here: check each apart", conclusion.at)
        for given, conclusion in ((g, c) for g in self._givens for c in self._conclusions if g not in c.givens):
            if given.kind == "population":
                raise Misplaced(ONE_POPULATION, conclusion.at)
            texts = (conclusion.text, *(other.text for other in conclusion.givens if other.kind == "condition"))
            used = {_random_name(name) for text in texts for name in words.reached(text, self._givens)}
            is_usual = given.kind == "draw" and self._draw(given) == _random_name(words.plain(given.name)).replace(
                "O_0", "U"
            )
            if given.name and not is_usual and _random_name(words.plain(given.name)) in used:
                raise Misplaced(f"{given.name} has another meaning in this sentence: check it apart", conclusion.at)

    def _definitions(self) -> list[str]:
        """The definitions, with one for each random variable that the lemma names."""
        words, texts, draws = self._words, [], {"U": "U", "V": "V", "O": "O", "O_0": "U", "mu": "mu", "nu": "nu"}
        for given in self._givens:
            name = words.plain(given.name) if given.name else ""
            if given.kind == "definition":
                value = given.text or f"O_0 = {self._unused(''.join(POINTS))}"
                if name == "O_0":
                    draws[name] = _A_POINT
            elif given.kind == "draw":
                usual, draw = draws.get(_random_name(name)), self._draw(given)
                if draw == usual and name in ("U", "V", "O", "O_inf", "O_0"):
                    continue
                if not name:
                    raise Misplaced(f"{given.name} cannot be a name: take a letter, such as Y", self._conclusions[0].at)
                if name in ("U", "V") or (name.startswith("O_") and name not in ("O_0", "O_inf")):
                    why = "U and V are draws from G, and the law of O_t follows from that of O_0"
                    raise Misplaced(f"{given.name} cannot be given this law: {why}", self._conclusions[0].at)
                if _random_name(name) == "O" and (other := self._used & {"O", "O_inf", "Q_inf"} - {name}):
                    raise Misplaced(f"{min(other)} would not follow the law of {name}", self._conclusions[0].at)
                if draw == "U" and name != "O_0":
                    draw = next(
                        (u for u in "VU" if u not in self._used and (u == "U" or list(draws.values()).count(u) == 1)),
                        "U",
                    )
                value, draws[_random_name(name)] = f"{given.name} = {draw}", draw
            else:
                continue
            if name in _TAKEN:
                self._renamed[name] = self._unused("WYZABDH" if name[0].isupper() else "mcsqwah")
            if _random_name(name) in {
                _random_name(used) for text in self._texts if text != value for used in words.reached(text, [])
            }:
                texts.append(value)
            elif name != "O_0" and (
                given.kind == "definition" or draws[_random_name(name)] not in ("U", "V", "O", *LAWS)
            ):
                raise Misplaced(_UNUSED.format(name), self._conclusions[0].at)
        return texts + self._with_independent_draws(draws)

    def _draw(self, given: Given) -> str:
        """The language's own draw from the law that a hypothesis names."""
        words = self._words
        law, form = words.plain(given.text), law_of(words, given.text)
        if law == "G" or (form and form in self.populations()):
            return "V" if words.plain(given.name) == "V" else "U"
        if law in ("pi", "pi_lam", "pi_{lam, G}"):
            return "O"
        if law.startswith("delta_") and form.count(":") == 1:
            return form.removeprefix("atoms(").partition(":")[0]
        if law in LAWS or law.startswith("pi_"):
            return law
        ways = "G, mu, nu or pi_lam. For one population say `G is ...`, and for one law give --set mu=..."
        raise Misplaced(f"{given.name} can be drawn only from {ways}", self._conclusions[0].at)

    def _with_independent_draws(self, draws: dict[str, str]) -> list[str]:
        """Refuse a bracket whose random variables have no joint law here. Return any definition that gives them one."""
        stated = {_random_name(self._words.plain(given.name)) for given in self._givens if given.kind == "draw"}
        groups, start = [set(map(_random_name, names.split(","))) for names in self._of("independence")], []
        for listed in self._of("independence"):
            group = [_random_name(name) for name in listed.split(",")]
            if len({*group} & draws.keys()) < len(group):
                why = "only draws can be called independent. For strengths, give --population independent"
                raise Misplaced(why, self._conclusions[0].at)
        # The stationary outcomes at two strengths are one and the same where those are equal.
        draws = {name: "O" if draw.startswith("pi_") else draw for name, draw in draws.items()}
        for names in self._brackets(starts_at_a_point=draws["O_0"] == _A_POINT):
            for pair in combinations(sorted(names & draws.keys()), 2):
                is_one_draw = draws[pair[0]] == draws[pair[1]]
                is_independent = any(group.issuperset(pair) for group in groups)
                if (
                    pair == ("O_0", "U")
                    and is_one_draw
                    and is_independent
                    and "V" not in (*self._used, *[draws[n] for n in draws if n != "V"])
                ):
                    start = ["O_0 = V"]
                elif is_one_draw or not (
                    is_independent or {*pair} <= {"U", "V", "O", *LAWS} or not {*pair} & (stated | {"O_0"})
                ):
                    hint = (
                        "only two can be drawn from G, and one from any other law"
                        if is_independent
                        else "say that they are independent"
                    )
                    raise Misplaced(f"{' and '.join(pair)} have no joint law here: {hint}", self._conclusions[0].at)
        return start

    def _brackets(self, starts_at_a_point: bool) -> Iterator[set[str]]:
        """The random names that each bracket of the lemma averages over."""
        for tree in filter(None, map(self._words.tree, self._texts)):
            for bracket in (node for node in walk(tree) if isinstance(node, Bracket)):
                names = self._words.averaged(bracket, self._givens)
                yield set(map(_random_name, names - {"O_0", "Q_0"} if starts_at_a_point else names))

    def _unused(self, letters: str) -> str:
        written = re.sub(r"\\[A-Za-z]+|[A-Za-z]{4,}", "", " ".join(self._texts))
        taken = {*written, *self._renamed.values()}
        free = next((letter for letter in letters if letter not in taken and not self._words.is_defined(letter)), None)
        if free is None:
            raise Misplaced(f"this lemma needs one of the letters {', '.join(letters)}, and uses them all", 0)
        return free

    def _shown(self, text: str) -> str:
        """A formula as it stands in the statement, with the lemma's own names for what the language's would hide."""

        def renamed(found: re.Match[str]) -> str:
            word = found[0]
            name = ALIASES.get(COMMANDS.get(word, word), COMMANDS.get(word, word))
            if name in self._renamed:
                return f" {self._renamed[name]}" if not text[: found.start()].endswith("_") else self._renamed[name]
            is_a_product = re.fullmatch("[duvxyzUVXYOCG]+", word) and self._words.mark
            return "".join(self._renamed.get(letter, letter) for letter in word) if is_a_product else word

        text = re.sub(r"(?:\\[A-Za-z]++|[A-Za-z]++|[μνεϵ])(?!_)", renamed, text) if self._renamed else text
        return f"{self._words.mark}{text}{self._words.mark}"
