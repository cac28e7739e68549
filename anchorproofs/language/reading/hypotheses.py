"""One hypothesis of a lemma, in words: about the model or a variable, or as a formula."""

import re

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.spellings import GREEK
from anchorproofs.language.core.tree import Call, Compare, Name
from anchorproofs.language.core.variables import COUNTS, LAWS, POINTS, RANGES, STRENGTHS, VARIABLES
from anchorproofs.language.core.written import Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.phrases import SIGN_WORDS, F, Given, Phrases, drawn, listed, ranged
from anchorproofs.language.reading.population_words import EVERY, LAW, law_of, of_the_population, one_form, squared
from anchorproofs.language.reading.scopes import is_trivial

_RELATION = r"\s*(?:[<>]=?|[≤≥]|\\[lg]eq?(?![A-Za-z]))\s*"
_TWO_BETWEEN_BOUNDS = re.compile(rf"([^,()]*{_RELATION})([\w\\]+)\s*,\s*([\w\\]+?)({_RELATION}[^,]*)")
_NUMBERS = "(?:real numbers?|reals?|numbers?|points?|outcomes?|thresholds?|levels?)"
_WHOLE_NUMBERS = "(?:integers?|whole numbers?|natural numbers?|times?(?: steps?)?|rounds?|steps?|number of rounds)"
_STRENGTHS = "(?:(?:anchoring )?(?:strengths?|parameters?)|anchoring (?:weights?|levels?))"
_START = "(?:(?:initial|starting) (?:state|outcome|point)|start)"
_MODEL = (
    r"(?:there (?:are|be) |groups of )?(?:two|four|six|eight|ten|#\d+) (?:people|participants|agents|voters)"
    r"(?: (?:are |be )?(?:drawn|sampled|chosen|selected)| meet| deliberate| bargain| take part)?"
    r"(?: (?:in |at )?(?:each|every|per) (?:round|step))?"
    r"|(?:(?:each|every) (?:person|participant|agent|voter) has|people have) (?:their|its|his or her) own "
    r"(?:anchoring )?(?:strength|parameter)s?"
)


def hypothesis(words: Phrases, opener: str) -> list[Given] | None:
    """What the next hypothesis gives, or None if none comes next. `opener` is let, suppose, if, for or where."""
    start = words.place
    # prose.py has held these against the options.
    if words.take(_MODEL):
        return []
    for read in (of_the_population, _of_a_start, _of_variables, _stated):
        if (givens := read(words, opener)) is not None:
            return givens
        words.place = start
    return None


def _of_a_start(words: Phrases, opener: str) -> list[Given] | None:
    """As in "the chain starts at x" and "any initial outcome O_0"."""
    found = words.take(f"(?:the (?:chain|process) (?:starts|start|is started|be started) (?:at|from)) ({F})")
    every = None if found else words.take(f"(?:{EVERY}|an arbitrary|the) {_START}(?: ({F}))?")
    if not (found or every) and (
        named := words.take(f"({F}) (?:be|denote) the (?:anchored |markov )*(?:chain|process)")
    ):
        if not re.fullmatch(r"(\(|\\\{)?O_\{?t\}?((\)|\\\})(_\{t ?\\geq? ?0\}|_t)?)?", words.formula(named[1])):
            raise Misplaced("the chain is called O_t here: write O_t for it", words.at)
        found = words.take(f"(?:started|starting) (?:at|from) ({F})")
        return start_at(words, words.formula(found[1])) if found else []
    if not (found or every):
        return None
    text = words.formula((found or every or [""])[1]) or "O_0"
    return start_at(words, text)


def start_at(words: Phrases, text: str) -> list[Given] | None:
    """The start that a formula gives: O_0 = x, a point with its range, or a law."""
    if "O_0" in words.names(text) or drawn(text):
        return _formula(words, text, "let")
    tree = words.tree(text)
    if words.plain(text) in ("G", *LAWS) or words.plain(text).startswith(("pi", "delta_")):
        return [Given("draw", text, "O_0")]
    if isinstance(tree, Within):
        return [Given("definition", f"O_0 = {to_text(tree.args[0])}", "O_0"), Given("condition", text)]
    return None if words.is_a_comparison(text) else [Given("definition", f"O_0 = {text}", "O_0")]


def _of_variables(words: Phrases, opener: str) -> list[Given] | None:
    """As in "all integers k >= 1", "U and V be independent draws from G" and "m be the mean"."""
    at, subjects = words.at, words.take(f"((?:{F} (?:, and |, |and ))*{F}) (?:be|is|are|denotes?)")
    texts = [each for word in re.findall(F, subjects[1] if subjects else "") for each in listed(words.formula(word))]
    if subjects and subjects[0].endswith(("is ", "denotes ")) and len(texts) > 1:
        return None
    # In "lam < 1/2 and m be the mean", the first formula is a hypothesis by itself.
    if len(texts) > 1 and len({bool(drawn(text)) or not words.is_a_comparison(text) for text in texts}) > 1:
        return None
    if subjects and (described := _described(words, texts)) is not None:
        return described
    start = words.place
    words.take(f"{EVERY}(?: two| pair of)?" + "|an?(?: pair of)?|two" * bool(subjects or opener == "let"))
    quality = f"(?:arbitrary|fixed|deterministic|{'|'.join(SIGN_WORDS)})"
    qualities = words.take(f"{quality}(?: {quality})*")
    noun = words.take(f"({_WHOLE_NUMBERS})|({_STRENGTHS})|({LAW})|({_START})|({_NUMBERS}|real)")
    if not subjects and (found := words.take(F)):
        texts = listed(words.formula(found[0]))
    if not texts or words.place == start or not (qualities or noun) or (qualities and not noun and opener == "if"):
        words.place = start
        return _stated(words, opener) if not subjects and words.take(EVERY) else None
    if noun and noun[3]:
        more = words.take(f"and ({F})") if not subjects and len(texts) == 1 and noun[3].endswith("s") else None
        names = [words.plain(text) for text in (*texts, *([words.formula(more[1])] if more else []))]
        support = words.take(f"on ({F})")
        is_whole = not support or words.plain(f"x in {words.formula(support[1])}") == "x in [0, 1]"
        if not (is_whole and {*names} <= {*LAWS}):
            raise Misplaced("the only laws that a statement ranges over are G, mu and nu, on [0, 1]", at)
        return []
    if noun and noun[4]:
        return start_at(words, texts[0]) if len(texts) == 1 else None
    givens = [given for text in texts for given in _formula(words, text, opener)]
    names = [name for text in texts for name in ranged(words.tree(text))]
    signs = [SIGN_WORDS[word] for word in (qualities[0].split() if qualities else ()) if word in SIGN_WORDS]
    givens += [Given("condition", f"{name} {sign}") for name in names for sign in signs]
    if interval := words.take(f"(?:in|of) ({F})"):
        givens += [Given("condition", f"{name} in {words.formula(interval[1])}") for name in names]
    if not names or (noun and noun[2] and not {*names} <= {*STRENGTHS}):
        return givens if any(given.name == "O_0" for given in givens) else None
    if not subjects and (signs or (noun and noun[1] and noun[1].endswith("s"))):
        _refuse_a_second_name(words, names, may_be_greek=bool(signs))
    if noun and noun[1]:
        return givens + _whole(words, names, givens, may_be_negative="integer" in noun[1])
    if noun and noun[5] and (whole := [name for name in names if name in COUNTS]):
        raise Misplaced(f"{whole[0]} is a whole number here: for a real one take another letter", at)
    if noun and noun[5] and "real" in noun[5] and {*names} & {*POINTS} and not _has_two_ends(words, givens):
        raise Misplaced(f"{names[0]} is a point of [0, 1] here: for any real number take another letter", at)
    is_real = noun and noun[5] and noun[5].startswith("real") and len(givens) == len(names) and not signs
    is_real = is_real and all(isinstance(words.tree(text), Name) for text in texts)
    return [Given("condition", f"{name} in R") for name in names] if is_real else givens


def _has_two_ends(words: Phrases, givens: list[Given]) -> bool:
    """Whether these conditions have an interval or a chain of comparisons."""
    return any(re.search(r" in [([]|[<>].*[<>]", words.plain(given.text)) for given in givens)


def _refuse_a_second_name(words: Phrases, names: list[str], may_be_greek: bool) -> None:
    """Refuse "positive a and c" and "integers j and k", where the word may describe the second name too."""
    later = words.sees(f"and ({F})|, ({F})(?= ,| and)")
    text = words.formula(later[1] or later[2]) if later else ""
    others = set(ranged(words.tree(text))) - {*names} if later and words.is_a_range(text) else set()
    for name in sorted(others if may_be_greek else others - {*VARIABLES, *GREEK.values()}):
        if not (name in VARIABLES and words.is_a_comparison(text)):
            both = f"{names[0]}, {name} in one formula, if the word describes both"
            raise Ambiguous(both, f"`and every {name}`, if it does not", words.at)


def _whole(words: Phrases, names: list[str], givens: list[Given], may_be_negative: bool) -> list[Given]:
    """That these names are whole numbers."""
    own = [name for name in names if name not in COUNTS]
    if real := [name for name in own if name in VARIABLES]:
        raise Misplaced(f"{real[0]} is a real number here: for a whole one take t, n or k", words.at)
    stated = ", ".join(words.plain(given.text) for given in givens)
    for name in own if may_be_negative else ():
        if not re.search(rf"\b{name} (>=? |in [(\[{{])[0-9tn]|(^|, )[0-9]+ <=? (\w+ <=? )*{name}\b", stated):
            raise Misplaced(f"a whole number starts from 0 here: give {name} a least value", words.at)
    return [Given("condition", f"{name} in N") for name in own]


def _described(words: Phrases, texts: list[str]) -> list[Given] | None:
    """What follows "be", if it says how these are drawn, or what the one of them stands for."""
    start, is_independent = words.place, bool(words.take("(?:two )?(?:independent|iid)(?: and)?"))
    draws = [drawn(text) for text in texts]
    how = "(?:an? |two )?(?:draws?|samples?|drawn|sampled|distributed|bliss points? drawn)"
    source = words.take(f"{how}( independently| iid)? (?:from|according to)|(?:with|has) (?:law|distribution)")
    if source and (law := words.take(F)) and not any(draws):
        is_independent |= bool(source[1] or words.take("independently"))
        return [Given("draw", words.formula(law[0]), text) for text in texts] + _independent(
            words, texts
        ) * is_independent
    if is_independent and not source:
        other = words.take(f"of ({F})")
        words.take("draws|samples|random variables")
        others = listed(words.formula(other[1])) if other else []
        stated = [given for text in texts if drawn(text) for given in _formula(words, text, "let")]
        return stated + _independent(words, [*texts, *others]) if other or len(texts) > 1 else None
    words.place = start
    meaning = "O" if words.take("an? stationary outcome") else words.named()
    if meaning and len(texts) == 1:
        if words.is_called(meaning, texts[0]):
            return []
        if draws[0] and meaning == "O" and words.plain(draws[0][1]).startswith("pi"):
            return _formula(words, texts[0], "let")
        if meaning == "O" and not draws[0]:
            return [Given("draw", "pi_lam", texts[0])]
        is_a_name = isinstance(words.tree(texts[0]), Name) or squared(words.tree(texts[0]))
        if meaning not in ("pi_lam", "SC", "b", "K", "lam", "t_mix") and is_a_name:
            return _formula(words, f"{texts[0]} = {meaning}", "let")
        if meaning == "lam" and ranged(words.tree(texts[0])) == ["lam"]:
            return _formula(words, texts[0], "let")
    words.place = start
    return None


def _independent(words: Phrases, texts: list[str]) -> list[Given]:
    """That the random variables which these formulas name, or draw, are independent."""
    return [Given("independence", ",".join(words.plain((drawn(text) or [text])[0]) for text in texts))]


def _stated(words: Phrases, opener: str) -> list[Given] | None:
    """A formula, several with `or` between them, or a comparison in words."""
    if within := words.take(f"({F}(?: and {F}(?= be| are| lie))?) (?:(?:be|is|are|lies?) )?in ({F})"):
        texts = [text for word in re.findall(F, within[1]) for text in listed(words.formula(word))]
        stated = [text for text in texts if words.tree(text) and words.is_a_comparison(text)]
        names = [name for text in texts for name in (ranged(words.tree(text)) if text in stated else [text])]
        inside = [f"{name} in {words.formula(within[2])}" for name in names]
        return [given for text in (*stated, *inside) for given in _formula(words, text, opener)] if names else None
    at, is_introduced = words.at, words.is_after(f"let|fix|{EVERY}")
    if alone := words.take(
        f"({F})(?! (?:is|be|equals|exceeds|satisfies|never|does|or) )(?: holds)?( iid| independently)?"
    ):
        texts = listed(words.formula(alone[1]))
        first = words.tree(texts[0])
        if is_introduced and isinstance(first, Within) and to_text(first.args[0]) in ("theta", "median", "e", "pi"):
            name = to_text(first.args[0])
            raise Ambiguous("another letter, for a variable", f"`Suppose`, for a condition on the built-in {name}", at)
        _refuse_a_shared_range(words, texts[-1])
        if bounded := _TWO_BETWEEN_BOUNDS.fullmatch(texts[0]):
            if re.fullmatch(
                r"0 <= [xyzuv] <= 1" * 2, "".join(words.plain(bounded.expand(rf"\1\{k}\4")) for k in (2, 3))
            ):
                return []
            raise Ambiguous("a < p < b and a < q < b, for both bounds on each", "a < p and q < b, for one on each", at)
        is_independent = bool(alone[2]) or any(draw and draw[2] for draw in map(drawn, texts))
        givens = [given for text in texts for given in _formula(words, text, opener)]
        return givens + _independent(words, texts) * is_independent
    text = words.alternatives()
    return _formula(words, text, opener) if text else None


def _refuse_a_shared_range(words: Phrases, text: str) -> None:
    """Refuse "x and y <= 1/2", where x stands alone and the range of y may be its range too."""
    later, name = words.sees(f"(?:and|,) ({F})(?= ,| and| [.]| then| we| be)"), words.plain(text)
    other = words.formula(later[1]) if later and isinstance(words.tree(text), Name) else ""
    if other and words.is_a_range(other) and name not in words.names(other) and not is_trivial(words, other):
        second = ranged(words.tree(other))[0]
        is_alike = RANGES.get(name) == RANGES.get(second) or (name not in VARIABLES and " in " in words.plain(other))
        if words.is_a_comparison(other) and is_alike and name not in ("G", *LAWS):
            raise Ambiguous(f"{name}, {second} in one formula, for one range", f"{second} first, for its own", words.at)


def _formula(words: Phrases, text: str, opener: str) -> list[Given]:
    """What one formula gives as a hypothesis."""
    if draw := drawn(text):
        name, law, _ = draw
        if words.plain(name) == "G":
            return one_form(words, law_of(words, law, words.at))
        return [Given("draw", law, name)]
    if population := re.fullmatch(r"G\s*(?::?=|\\coloneqq)(.*)", text, re.DOTALL):
        return one_form(words, law_of(words, population[1], words.at))
    tree, plain = words.tree(text), words.plain(text)
    if plain in ("G", *LAWS) or re.fullmatch(
        r"(\\mu|\\nu|G)\s*\\in\s*(\\mathcal\s*\{?P\}?|\\Delta)\(\[0, ?1\]\)", text
    ):
        return []
    if plain in ("O_0", "O_0 in [0, 1]"):
        return [Given("definition", "", "O_0")]
    head = tree.args[0] if isinstance(tree, Compare) and tree.op == "==" else None
    if tree and (root := squared(head)) and opener in ("let", "where"):
        return [Given("definition", f"{root} = sqrt({to_text(tree.children[1])})", root)]
    if isinstance(head, Name | Call | Indexed) and tree:
        use, value = use_of(head), tree.children[1]
        if any(time in COUNTS and time not in words.names(to_text(value)) for time in use.subscript_parameters):
            raise Misplaced("to start from a state, condition on it, as in E[O_{t+1} | O_t = x]", words.at)
        is_defining = opener in ("let", "where") or bool(re.search(r":=|\\coloneq|\\triangleq|≔", text))
        if use.name in VARIABLES and use.name not in LAWS:
            is_new = is_defining and use.name not in STRENGTHS and constant_value(value) is None
            is_new = is_new and to_text(value) not in ("theta", "median")
        else:
            is_known = (
                use.name in BUILTINS or use.stem in ("O", "Q", "F", "k", "g", "Pi", "lam") or words.is_defined(use.stem)
            )
            is_new = is_defining or use.name == "O_0" or not is_known
        if is_new:
            return [Given("definition", text, use.name or f"{use.stem}_t")]
    return [Given("condition", text)]
