"""One comparison or shape in words, as in "the distortion is at most 2", as a text of the language."""

import re

from anchorproofs.language.core.tree import Call, Name
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.prose.formulas import Math
from anchorproofs.language.reading.prose.words import F, Words

# What the language has a name for. The words may go on with "of G".
_NAMED = {
    "(deliberative )?fixed point": "theta",
    "(population )?median": "median",
    "population mean|mean(?= of )": "E[U]",
    "population variance|variance(?= of )": "Var[U]",
    "(stationary )?distortion": "distortion",
    "stationary mean": "E[O]",
    "stationary variance": "Var[O]",
    "stationary outcome": "O",
    "stationary (distribution|law|measure)": "pi_lam",
    "social cost( function)?": "SC",
    "drift( function)?": "b",
    "(transition )?kernel": "K",
    "anchoring (strength|parameter)": "lam",
    "mixing time": "t_mix",
}
_SPELLINGS = {"O": ("O_inf",), "pi_lam": ("pi_{lam, G}", "pi"), "SC": ("SC(x)",), "b": ("b(x)",)}
_RELATIONS = {
    "(is|be) (at most|bounded (from )?above by|(less|smaller) than or equal to)|never exceeds|does not exceed": "<=",
    "(is|be) (at least|bounded (from )?below by|(greater|larger) than or equal to)": ">=",
    "(is|be) (strictly )?(less|smaller) than": "<",
    "(is|be) (strictly )?(greater|larger) than|exceeds": ">",
    "(is|be)( exactly| equal to| given by)?|equals": "==",
    "(is|lies) in|belongs to": "in",
    "satisfies": "",
}
SIGN_WORDS = {"positive": "> 0", "negative": "< 0", "nonnegative": ">= 0", "nonpositive": "<= 0", "zero": "== 0"}
_SHAPE = "(strictly |weakly |monotonically |monotone )?((?:non)?(?:in|de)creasing|convex|concave)"


def alternatives(words: Words) -> Math:
    """One comparison, or several with `or` between them. It is empty if none comes next."""
    follows_and = words.is_after("and")
    words.take("either")
    options = [_comparison(words)]
    while options[-1] and words.take("(?:, )?or"):
        options.append(_comparison(words))
    if not options[-1] or len(options) == 1:
        return words.math(options[-1])
    if follows_and or words.sees("(?:, )?and"):
        raise Ambiguous("(A or B) and C", "A or (B and C)", words.at)
    return words.math(" or ".join(f"({option})" for option in options))


def named(words: Words) -> str:
    """What the words that come next are called in the language, if they name something."""
    for name, meaning in _NAMED.items():
        if words.take(f"(?:the )?(?:{name})"):
            of = f"of (?:the population )?({F})"
            if (owner := words.sees(of)) and owner[1].plain == "G":
                words.take(of)
            words.take("of the population" if "stationary" not in name else "of the (?:anchored |markov )?chain")
            return "" if words.sees("of") else meaning
    return ""


def is_called(meaning: str, symbol: Math) -> bool:
    """Whether a formula is the language's own symbol for this."""
    if meaning == "O" and symbol.draw:
        return is_called("O", symbol.draw.name) and is_called("pi_lam", symbol.draw.law)
    return symbol.plain in (meaning, *_SPELLINGS.get(meaning, ()))


def _comparison(words: Words) -> str:
    start, subject = words.place, _subject(words)
    if subject and (text := _shape(words, subject) or _related(words, subject)):
        return text
    if subject and subject.is_a_comparison:
        words.take("holds")
        return subject
    if not (subject and words.sees("is|are|has|be")):
        words.place = start
    return ""


def _subject(words: Words) -> Math:
    """A formula, or the name of a quantity in words."""
    if found := words.formula() or words.formula("the(?: function| map| mapping| quantity| sequence| ratio)?"):
        return found
    meaning = named(words)
    symbol = words.formula() if meaning else None
    if not symbol:
        return words.math(meaning)
    return words.math("" if not is_called(meaning, symbol) else "O" if symbol.draw else symbol)


def _related(words: Words, subject: Math) -> str:
    if subject.is_a_comparison and subject.tree:
        return ""
    if sign := words.take(f"(?:is|be) (?:strictly (?=pos|neg))?({'|'.join(SIGN_WORDS)})"):
        return f"{subject} {SIGN_WORDS[sign[1]]}"
    start = words.place
    for verb, relation in _RELATIONS.items():
        if right := words.formula(f"(?:{verb})(?: :)?"):
            if not right.is_a_comparison or (right.tree is None and relation):
                return f"{subject} {relation} {right}" if relation else ""
            # In "the fixed point is theta = 1/2", the formula says it all.
            left = words.math(to_text(conjuncts(right.tree)[0].children[0]) if right.tree else "")
            has_a_name = any(subject == meaning or is_called(meaning, subject) for meaning in _NAMED.values())
            if (relation == "==" and is_called(subject.plain, left)) or (not relation and has_a_name):
                return right
            words.place = start
    return ""


def _shape(words: Words, subject: Math) -> str:
    at, shape = words.at, words.take(f"is (?:an? )?{_SHAPE}(?: function)?")
    if not shape:
        return ""
    mapped, _, value = map(words.math, re.sub(r"\\mapsto|↦", "↦", subject).rpartition("↦"))
    variable = words.formula("in|of|as a function of|with respect to") or mapped
    if not variable and value.plain in ("SC", "b", "G"):
        value = words.math(f"{value}(x)")
    if not variable and isinstance(value.tree, Call) and [type(arg) for arg in value.tree.args] == [Name]:
        variable = words.math(to_text(value.tree.args[0]))
    if not variable.is_a_name or mapped.plain not in ("", variable.plain) or (mapped and not mapped.tree):
        raise Misplaced("name the one variable of this shape, as in `is increasing in lam`", at)
    text = f"{value} is {shape[1]} {shape[2]} in {variable}"
    within = words.math(f"{variable} in {interval}" if (interval := words.formula("on|over")) else "")
    return f"{within} implies {text}" if within and not within.is_trivial else text
