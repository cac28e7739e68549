"""One hypothesis of a lemma, in words: about the start or a variable, or as a formula."""

import re

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.spellings import GREEK
from anchorproofs.language.core.tree import Call, Compare, Name
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, RANGES, STRENGTHS, VARIABLES
from anchorproofs.language.core.written import Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import MORE_PEOPLE, Ambiguous, Misplaced
from anchorproofs.language.reading.prose.comparisons import SIGN_WORDS, alternatives, is_called, named
from anchorproofs.language.reading.prose.formulas import Given, Math, squared, variables_in
from anchorproofs.language.reading.prose.population import definition, law_of, of_the_population, population
from anchorproofs.language.reading.prose.words import EVERY, LAW, F, Words

_RELATION = r"\s*(?:[<>]=?|[≤≥]|\\[lg]eq?(?![A-Za-z]))\s*"
_TWO_BETWEEN_BOUNDS = re.compile(rf"([^,()]*{_RELATION})([\w\\]+)\s*,\s*([\w\\]+?)({_RELATION}[^,]*)")
_START = "(?:(?:initial|starting) (?:state|outcome|point)|start)"
_BEFORE_AN_OBJECT = "(?:at|from|than|most|least|by|to|exceeds?|equals)"
_NOUNS = {
    "whole": "integers?|whole numbers?|natural numbers?|times?(?: steps?)?|rounds?|steps?|number of rounds",
    "strength": "(?:anchoring )?(?:strengths?|parameters?)|anchoring (?:weights?|levels?)",
    "law": LAW,
    "start": _START,
    "real": "real numbers?|reals?",
    "number": "numbers?|points?|outcomes?|thresholds?|levels?",
}
_MODEL = (
    r"(?:there (?:are|be) |groups of )?(?:two|four|six|eight|ten|(#\d+)) (?:people|participants|agents|voters)"
    r"(?: (?:are |be )?(?:drawn|sampled|chosen|selected)| meet| deliberate| bargain| take part)?"
    r"(?: (?:in |at )?(?:each|every|per) (?:round|step))?"
    r"|(?:(?:each|every) (?:person|participant|agent|voter) has|people have) (?:their|its|his or her) own "
    r"(?:anchoring )?(?:strength|parameter)s?"
)


def hypothesis(words: Words, opener: str) -> list[Given] | None:
    """What the next hypothesis gives, or None if none comes next. `opener` is let, suppose, if, for or where."""
    start = words.place
    # lemma.py has held these against the options.
    if model := words.take(_MODEL):
        if model[1] and not model[1].isdigit():
            raise InputError(MORE_PEOPLE)
        if re.fullmatch(r"there \S+ \S+ \S+", model[0]):
            raise InputError("this may be the size of the population: for that of a round, add `in each round`")
        return []
    for read in (of_the_population, _of_a_start, _of_variables, _stated):
        if (givens := read(words, opener)) is not None:
            return givens
        words.place = start
    return None


def _of_a_start(words: Words, opener: str) -> list[Given] | None:
    """As in "the chain starts at x", "any initial outcome O_0" and "O_t be the chain started at x"."""
    if start := words.formula("the (?:chain|process) (?:starts|start|is started|be started) (?:at|from)"):
        return start_at(words, start)
    if words.take(f"(?:{EVERY}|an arbitrary|the) {_START}"):
        return start_at(words, words.formula() or words.math("O_0"))
    if not (chain := words.take(f"({F}) (?:be|denote) the (?:anchored |markov )*(?:chain|process)")):
        return None
    if not re.fullmatch(r"(\(|\\\{)?O_\{?t\}?((\)|\\\})(_\{t ?\\geq? ?0\}|_t)?)?", chain[1]):
        raise Misplaced("the chain is called O_t here: write O_t for it", words.at)
    return start_at(words, start) if (start := words.formula("(?:started|starting) (?:at|from)")) else []


def start_at(words: Words, start: Math) -> list[Given] | None:
    """The start that a formula gives: O_0 = x, a point with its range, or a law."""
    if "O_0" in start.names or start.draw:
        return _formula(words, start, "let")
    if start.plain in ("G", *LAWS) or start.plain.startswith(("pi", "delta_")):
        return [Given("draw", start, "O_0")]
    if isinstance(start.tree, Within):
        return definition(words.math(f"O_0 = {to_text(start.tree.args[0])}")) + words.conditions(start)
    return None if start.is_a_comparison else definition(words.math(f"O_0 = {start}"))


def _of_variables(words: Words, opener: str) -> list[Given] | None:
    """As in "all integers k >= 1", "U and V be independent draws from G" and "m be the mean"."""
    at, subjects = words.at, words.take(f"(?:{F} (?:, and |, |and ))*{F} (be|is|are|denotes?)")
    texts = [each for text in words.formulas(subjects[0] if subjects else "") for each in text.listed]
    # In "lam < 1/2 and m be the mean", the first formula is a hypothesis by itself.
    is_mixed = len({bool(text.draw) or not text.is_a_comparison for text in texts}) > 1
    if len(texts) > 1 and (is_mixed or subjects[1] in ("is", "denotes")):
        return None
    if subjects and (described := _described(words, texts)) is not None:
        return described
    start = words.place
    words.take(f"{EVERY}(?: two| pair of)?" + "|an?(?: pair of)?|two" * bool(subjects or opener == "let"))
    quality = f"(?:arbitrary|fixed|deterministic|{'|'.join(SIGN_WORDS)})"
    qualities = "".join(words.take(f"{quality}(?: {quality})*")).split()
    kind = next((kind for kind, nouns in _NOUNS.items() if words.sees(nouns)), "")
    noun = words.take(_NOUNS[kind])[0] if kind else ""
    if not subjects and (found := words.formula()):
        texts = found.listed
    if not texts or not (kind or (qualities and opener != "if")):
        words.place = start
        return _stated(words, opener) if not subjects and words.take(EVERY) else None
    if kind == "start":
        return start_at(words, texts[0]) if len(texts) == 1 else None
    if kind == "law":
        if not subjects and len(texts) == 1 and noun.endswith("s") and (second := words.formula("and")):
            texts.append(second)
        is_whole = not (support := words.formula("on")) or words.math(f"x in {support}").is_trivial
        if not (is_whole and all(text.plain in LAWS for text in texts)):
            raise Misplaced("the only laws that a statement ranges over are G, mu and nu, on [0, 1]", at)
        return []
    givens, names = [given for text in texts for given in _formula(words, text, opener)], variables_in(texts)
    signs = [SIGN_WORDS[word] for word in qualities if word in SIGN_WORDS]
    limits = [*signs, f"in {interval}"] if (interval := words.formula("in|of")) else signs
    givens += words.conditions(*(f"{name} {limit}" for limit in limits for name in names))
    if not names or (kind == "strength" and not {*names} <= {*STRENGTHS}):
        return givens if any(given.name == "O_0" for given in givens) else None
    if kind == "strength" and "lam" not in names and not noun.endswith("s"):
        raise Misplaced(f"the chain has the strength lam: for another write O({names[0]}) or pi_{{{names[0]}}}", at)
    for other in (name for text in texts for name in text.variables[1:] if not noun.endswith("s")):
        if signs or (kind == "whole" and other not in COUNTS):
            raise Ambiguous(f"a plural, if the words describe {other} too", "`with` before the comparison", at)
    if not subjects and (signs or (kind == "whole" and noun.endswith("s"))):
        _refuse_a_second_name(words, names, may_be_greek=bool(signs))
    stated = ", ".join(given.text.plain for given in givens)
    for name in names:
        if why := _why_not_of_the_kind(name, kind, noun, stated):
            raise Misplaced(why, at)
    if kind == "whole":
        return givens + words.conditions(*(f"{name} in N" for name in names if name not in COUNTS))
    is_any_real = kind == "real" and not limits and all(text.is_a_name for text in texts)
    return words.conditions(*(f"{name} in R" for name in names)) if is_any_real else givens


def _why_not_of_the_kind(name: str, kind: str, noun: str, stated: str) -> str | None:
    """Why a name cannot be the kind of number that its noun says, given the conditions that are `stated`."""
    if "outcome" in noun and name[0].isupper():
        return f"for any random outcome write {name} ~ mu, and for any point take a small letter"
    if kind in ("real", "number") and name in COUNTS:
        return f"{name} is a whole number here: for a real one take another letter"
    if kind == "real" and name in POINTS and not re.search(r" in [([]|[<>][^,]*[<>]", stated):
        return f"{name} is a point of [0, 1] here: for any real number take another letter"
    if kind != "whole" or name in COUNTS:
        return None
    if name in VARIABLES:
        return f"{name} is a real number here: for a whole one take t, n or k"
    has_a_least = re.search(rf"\b{name} (>=? |in [(\[{{])[0-9tn]|(^|, )[0-9]+ <=? (\w+ <=? )*{name}\b", stated)
    return (
        f"a whole number starts from 0 here: give {name} a least value"
        if "integer" in noun and not has_a_least
        else None
    )


def _refuse_a_second_name(words: Words, names: list[str], may_be_greek: bool) -> None:
    """Refuse "positive a and c" and "integers j and k", where the word may describe the second name too."""
    later = words.sees(f"(?:and|,(?= {F} (?:,|and))) ({F})")
    others = {*later[1].variables} - {*names} if later and later[1].is_a_range else set()
    for name in sorted(others if may_be_greek else others - {*VARIABLES, *GREEK.values()}):
        if not (name in VARIABLES and later[1].is_a_comparison):
            both = f"{names[0]}, {name} in one formula, if the word describes both"
            raise Ambiguous(both, f"`and every {name}`, if it does not", words.at)


def _refuse_a_shared_range(words: Words, name: str) -> None:
    """Refuse a name that stands alone and may share what is said of another: "x and y <= 1/2", "at x and y"."""
    if words.sees(f"(?:(?:, and|and|,) {F} )+(?:be|are)") or words.is_after(f"{_BEFORE_AN_OBJECT} {F} (?:and|,) {F}"):
        raise Ambiguous(f"the words again, if they are about {name} too", f"`Fix {name}` as a sentence", words.at)
    for other in words.sees(f"(?:and|,) ({F})(?= ,| and| [.]| then| we| be)")[1:]:
        if other.is_a_range and other.is_a_comparison and name not in other.names and not other.is_trivial:
            second = other.variables[0]
            if RANGES.get(name) == RANGES.get(second) or (name not in VARIABLES and " in " in other.plain):
                raise Ambiguous(f"{name}, {second} in one formula, for one range", f"{second} first", words.at)


def _described(words: Words, texts: list[Math]) -> list[Given] | None:
    """What follows "be", if it says how these are drawn, or what the one of them stands for."""
    start, is_independent = words.place, bool(words.take("(?:two )?(?:independent|iid)(?: and)?"))
    how = "(?:an? |two )?(?:draws?|samples?|drawn|sampled|distributed|bliss points? drawn)"
    source = words.take(f"{how}( independently| iid)? (?:from|according to)|(?:with|has) (?:law|distribution)")
    if source and (law := words.formula()) and not any(text.draw for text in texts):
        is_independent |= bool(source[1] or words.take("independently"))
        return [Given("draw", law, text) for text in texts] + _independent(words, texts) * is_independent
    if is_independent and not source:
        other = words.formula("of")
        words.take("draws|samples|random variables")
        stated = [given for text in texts if text.draw for given in _formula(words, text, "let")]
        return stated + _independent(words, texts + other.listed * bool(other)) if other or texts[1:] else None
    words.place, text = start, texts[0]
    if words.sees("(?:a|any) (?:population )?median"):
        raise Misplaced("a population may have many medians: write `the median`, which is their midpoint", words.at)
    meaning = "" if texts[1:] else "O" if words.take("an? stationary outcome") else named(words)
    if meaning and is_called(meaning, text):
        return []
    if meaning == "O" and not text.draw:
        return [Given("draw", words.math("pi_lam"), text)]
    if meaning == "O" and text.draw and text.draw.law.plain.startswith("pi"):
        return _formula(words, text, "let")
    if meaning == "lam" and text.variables == ["lam"]:
        return _formula(words, text, "let")
    if meaning not in ("", "pi_lam", "SC", "b", "K", "lam", "t_mix") and (text.is_a_name or squared(text.tree)):
        return _formula(words, words.math(f"{text} = {meaning}"), "let")
    words.place = start
    return None


def _independent(words: Words, texts: list[Math]) -> list[Given]:
    """That the random variables which these formulas name, or draw, are independent."""
    return [Given("independence", words.math(",".join((text.draw or [text])[0].plain for text in texts)))]


def _stated(words: Words, opener: str) -> list[Given] | None:
    """A formula, several with `or` between them, or a comparison in words."""
    at, is_introduced = words.at, words.is_after(f"let|fix|{EVERY}")
    if within := words.take(f"{F}(?: and {F}(?= be| are| lie))? (?:(?:be|is|are|lies?) )?in {F}"):
        *subjects, members = words.formulas(within[0])
        texts = [each for text in subjects for each in text.listed]
        stated = [text for text in texts if text.tree and text.is_a_comparison]
        names = [name for text in texts for name in (text.variables if text in stated else [text])]
        stated += [words.math(f"{name} in {members}") for name in names]
        return [given for text in stated for given in _formula(words, text, opener)] if names else None
    verbs = "is|be|equals|exceeds|satisfies|never|does|or"
    if not (alone := words.take(f"({F})(?! (?:{verbs}) )(?: holds)?( iid| independently)?")):
        return _formula(words, text, opener) if (text := alternatives(words)) else None
    texts, first = alone[1].listed, alone[1].listed[0].tree
    if (
        is_introduced
        and isinstance(first, Within)
        and (name := to_text(first.args[0])) in ("theta", "median", "e", "pi")
    ):
        raise Ambiguous("another letter, for a variable", f"`Suppose`, for a condition on the built-in {name}", at)
    if texts[-1].is_a_name and texts[-1].plain not in ("G", *LAWS):
        _refuse_a_shared_range(words, texts[-1].plain)
    if bounded := _TWO_BETWEEN_BOUNDS.fullmatch(texts[0]):
        if all(re.fullmatch("0 <= [xyzuv] <= 1", words.math(bounded.expand(rf"\1\{k}\4")).plain) for k in (2, 3)):
            return []
        raise Ambiguous("a < p < b and a < q < b, for both bounds on each", "a < p and q < b, for one on each", at)
    is_independent = bool(alone[2]) or any(text.draw and text.draw.is_independent for text in texts)
    givens = [given for text in texts for given in _formula(words, text, opener)]
    return givens + _independent(words, texts) * is_independent


def _formula(words: Words, text: Math, opener: str) -> list[Given]:
    """What one formula gives as a hypothesis."""
    if text.draw and text.draw.name.plain != "G":
        return [Given("draw", text.draw.law, text.draw.name)]
    if law := text.draw or re.fullmatch(r"G\s*(?::?=|\\coloneqq)(.*)", text, re.DOTALL):
        return population(words, law_of(words.math(str(law[1])), words.at))
    any_law = r"(\\mu|\\nu|G)\s*\\in\s*(\\mathcal\s*\{?P\}?|\\Delta)\(\[0, ?1\]\)"
    if text.plain in ("G", *LAWS) or re.fullmatch(any_law, text):
        return []
    if text.plain in ("O_0", "O_0 in [0, 1]"):
        return [Given("definition", words.math(""), "O_0")]
    is_an_equation = isinstance(text.tree, Compare) and text.tree.op == "=="
    return definition(text) if is_an_equation and _defines(words, text, opener) else words.conditions(text)


def _defines(words: Words, equation: Math, opener: str) -> bool:
    """Whether an equation defines its left side, and is no condition on it."""
    assert equation.tree
    head, value = equation.tree.children
    if not isinstance(head, Name | Call | Indexed):
        return bool(squared(head)) and opener in ("let", "where")
    use = use_of(head)
    if any(time in COUNTS and time not in words.math(to_text(value)).names for time in use.subscript_parameters):
        raise Misplaced("to start from a state, condition on it, as in E[O_{t+1} | O_t = x]", words.at)
    is_defining = opener in ("let", "where") or bool(re.search(r":=|\\coloneq|\\triangleq|≔", equation))
    if use.name in VARIABLES and use.name not in LAWS:
        is_a_value = constant_value(value) is not None or to_text(value) in ("theta", "median")
        return is_defining and use.name not in STRENGTHS and not is_a_value
    is_known = use.name in BUILTINS or use.stem in ("O", "Q", "F", "k", "g", "Pi", "lam", *words.defined)
    return is_defining or use.name == "O_0" or not is_known
