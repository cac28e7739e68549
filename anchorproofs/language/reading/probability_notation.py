r"""The shorthands of probability, rewritten on the pieces of a formula.

They are indicators, sets of numbers such as \mathbb{R}_+, the measure of a set, and the subscript of \Exp_{U \sim G}.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import dropwhile, pairwise

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import ALIASES, INDICATOR, KEYWORDS, SOFT_ALIASES
from anchorproofs.language.core.variables import STRENGTHS, VARIABLES
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.scanner import OUTSIDE, Formula, Piece, is_word, pieces_at
from anchorproofs.language.reading.tokens import name_pattern
from anchorproofs.numbers.real import SIGNS

# The place after the pieces that a shorthand takes up, and the pieces that it stands for.
_Rewritten = tuple[int, list[Piece]] | None

_BUILT_IN = {*BUILTINS, *VARIABLES, *ALIASES, *SOFT_ALIASES, *KEYWORDS, "TV"}
_OPENERS = ("(", "[", r"\{")
# N_1 is the whole numbers from 1.
_SETS = {
    r"R_(\+|>=0)": "[ 0 , inf )",
    r"R_(\+\+|>0)": "( 0 , inf )",
    r"N_(>=)?0|Z_(>=0|\+)": "N",
    r"[NZ](_>0|_>=1|⁺)|N_\+": "N_1",
}
_AVERAGE = re.compile(r"(E|P|Var|Cov)_(.+)")
_BRACKET = re.compile(r"(E|P|Var|Cov)(_.+)?|W1|TV|quantile|density")
_RANDOM = {
    r"U|Utilde.*|lam_U": "U",
    r"V|Vtilde.*|lam_V": "V",
    r"O|[OQ]_inf|pi_.*": "O",
    r"[OQ]_.*": "O_0",
    "mu": "mu",
    "nu": "nu",
}


def without_shorthands(pieces: Sequence[Piece], words: Collection[str]) -> list[Piece]:
    """The pieces with each shorthand written out. One of the `words`, which may be the writer's own, is none."""
    formula, place = Formula(pieces), 0
    while place < len(formula.pieces):
        first = formula.pieces[place]
        rewritten = None
        if first.text == "in":
            rewritten = _set_of_numbers(formula, place)
        elif first.text in (INDICATOR, "1", "I", "I_{") and not _is_own(formula, first.text, words):
            rewritten = _indicator(formula, place)
        elif first.text in ("G", "mu", "nu") or (first.text.startswith("pi_") and not _is_own(formula, "pi_", ())):
            rewritten = _measure(formula, place)
        elif _AVERAGE.fullmatch(first.text):
            rewritten = _average(formula, place, words)
        if rewritten:
            end, (head, *rest) = rewritten
            formula = Formula([*formula.pieces[:place], head._replace(gap=first.gap), *rest, *formula.pieces[end:]])
        place += 1
    return list(formula.pieces)


def _is_own(formula: Formula, name: str, words: Collection[str]) -> bool:
    """Whether the writer may have given a meaning to this name, or to its stem with any subscript."""
    stem = name_pattern(name)
    if not stem[0].isascii() or stem[0].isdigit():
        return False
    lists = (place for place, piece in enumerate(formula.pieces) if piece.text in ("where", "for"))
    later = range(next(lists, len(formula.pieces)), len(formula.pieces))
    heads = [formula.text(place) for place in later if formula.text(place - 1) in ("where", "for", ",")]
    return stem in map(name_pattern, (*words, *heads))


def _name_end(formula: Formula, place: int) -> int:
    """The place after a name and its subscript."""
    return formula.closing.get(place + 1, place) + 1 if formula.text(place).endswith("_{") else place + 1


def _spelled(pieces: Sequence[Piece]) -> str:
    return re.sub("[{}]", "", "".join(piece.text for piece in pieces))


def _set_of_numbers(formula: Formula, place: int) -> _Rewritten:
    end, at = _name_end(formula, place + 1), formula.pieces[place].at
    end += formula.text(end) == "⁺"
    spelled = _spelled(formula.pieces[place + 1 : end])
    if spelled == "R⁺":
        raise Ambiguous(r"\mathbb{R}_{>0}, for the positive numbers", r"\mathbb{R}_{\ge 0}, with 0", at)
    plain = next((plain for pattern, plain in _SETS.items() if re.fullmatch(pattern, spelled)), None)
    if plain == "N_1" and formula.text(place - 2) == "," and formula.text(place - 4) in ("for", "all", ","):
        raise Misplaced("give each of these names its own range", at)
    return (end, pieces_at(at, f"in {plain}")) if plain else None


def _states_a_condition(formula: Formula, bracket: int) -> bool:
    return any(formula.text(place) in (*SIGNS, "in", "and", "or") for place in formula.within[bracket])


def _indicator(formula: Formula, place: int) -> _Rewritten:
    r"""1\{A\}, 1[A], 1_{A} and 1_{\{A\}} as indicator(A), and 1_{[a, b]}(U) as indicator(U in [a, b])."""
    text, at, _ = formula.pieces[place]
    has_subscript = text == "I_{" or formula.text(place + 1) == "_"
    start = place + 1 + (formula.text(place + 1) == "_")
    outer, end = start, formula.closing.get(start, start) + 1
    # The condition of `x <= 1 (t >= 1)` is a remark on the statement.
    if (
        text != INDICATOR
        and not has_subscript
        and (formula.text(start) not in ("[", r"\{") or formula.pieces[start].gap)
    ):
        return None
    if formula.text(start) == "{" and formula.closing.get(start + 1) == end - 2:
        start += 1
    inside = formula.pieces[start + 1 : formula.closing[start]] if start in formula.closing else []
    if has_subscript and outer not in formula.closing:
        inside = formula.pieces[start:end]
    is_named = text == INDICATOR and len(inside) == 1 and is_word(inside[0].text)
    is_a_set = has_subscript and formula.text(start) in _OPENERS and formula.text(end) == "(" and end in formula.closing
    if inside and _states_a_condition(formula, start):
        condition = list(inside)
    elif inside and is_a_set and text[0] != "I":
        members, subject = formula.pieces[start : formula.closing[start] + 1], end
        end = formula.closing[subject] + 1
        condition = [*formula.pieces[subject:end], Piece("in", at), *members]
    elif is_named:
        condition = list(inside)
    elif text == INDICATOR:
        raise Misplaced(r"an indicator needs its event, as in \mathbf{1}\{U \le x\}. For the number, write 1", at)
    else:
        return None
    return end, [*pieces_at(at, "indicator ("), *condition, Piece(")", at)]


def _measure(formula: Formula, place: int) -> _Rewritten:
    r"""\pi_\lambda([a, b]) as P[pi_lam in [a, b]]."""
    text, at, _ = formula.pieces[place]
    name_end = start = _name_end(formula, place)
    if formula.text(start) not in _OPENERS or start not in formula.closing:
        return None
    end = formula.closing[start] + 1
    if formula.text(start) == "(" and formula.closing.get(start + 1) == end - 2:
        start += 1
    is_one_point = formula.text(start) == r"\{" and start > name_end and text != "G"
    if not (len(formula.commas(start)) == 1 or is_one_point) or (text == "G" and start == name_end):
        return None
    draw = pieces_at(at, "U") if text == "G" else formula.pieces[place:name_end]
    members = formula.pieces[start : formula.closing[start] + 1]
    places = range(start, formula.closing[start])
    for reach in (places, *_definitions(formula, places).values()):
        if any(source_of(formula.text(place)) for place in _outside_means(formula, reach)):
            raise Misplaced("the mass of a set that is itself random is not read: write one bracket", at)
    return end, [*pieces_at(at, "P ["), *draw, Piece("in", at), *members, Piece("]", at)]


def _average(formula: Formula, place: int, words: Collection[str]) -> _Rewritten:
    r"""\Exp_{u \sim G}[f(u)] as E[f(U)]. A bracket averages over all that is random, so the subscript must too."""
    text, at, _ = formula.pieces[place]
    (bracket, _, word), start = text.partition("_"), _name_end(formula, place)
    below = list(formula.pieces[place + 2 : start - 1]) if word == "{" else [Piece(word, at)]
    spelled = _spelled(below)
    if "∼" not in spelled:
        is_known = re.fullmatch(r"G|pi(_lam(,G)?)?|[UVO](,[UVO])*", spelled)
        if not is_known or _is_own(formula, text, words):
            return None
        if spelled == "G":
            return start, pieces_at(at, bracket)
        names = "O" if spelled.startswith("pi") else spelled
        draws = {name: pieces_at(at, name) for name in names.split(",")}
    else:
        draws = _draws(below)
    end = _body_end(formula, start, at)
    _refuse_if_partial(formula, range(start, end), draws)
    _refuse_if_left_behind(formula, range(start, end), draws, words)
    body = [
        part._replace(gap=piece.gap) if part is draws.get(piece.text, [None])[0] else part
        for piece in formula.pieces[start:end]
        for part in draws.get(piece.text, [piece])
    ]
    return end, [Piece(bracket, at), *body]


def _draws(subscript: Sequence[Piece]) -> dict[str, list[Piece]]:
    r"""The language's own draw for each name of a subscript such as u, v \sim G, X \sim \mu."""
    formula, at = Formula([Piece("(", 0), *subscript, Piece(")", 0)]), subscript[0].at
    laws: dict[str, Sequence[Piece]] = {}
    waiting: list[str] = []
    cuts = [0, *formula.commas(0), len(subscript) + 1]
    for first, last in pairwise(cuts):
        item = formula.pieces[first + 1 : last]
        if item and item[0].text in STRENGTHS:
            raise Misplaced("a strength cannot be drawn: for people's own, give --population mixed", at)
        if not item or not is_word(item[0].text) or _spelled(item[1:2]) not in ("", "∼") or len(item) == 2:
            raise Misplaced(r"write this subscript as in \Exp_{U \sim G} or \Exp_{U, V \sim G}", at)
        waiting.append(item[0].text)
        if item[1:]:
            laws, waiting = laws | dict.fromkeys(waiting, item[2:]), []
    people = [name for name in ("U", "V") if name not in laws and not (name == "U" and "O_0" in laws)]
    draws = {}
    for name, law in laws.items():
        spelled = _spelled(law)
        if spelled == "G" and (name in ("U", "V", "O_0") or people):
            draws[name] = pieces_at(at, name if name in ("U", "V", "O_0") else people.pop(0))
        elif re.fullmatch(r"mu|nu|pi|pi_(lam[12]?|[0-9./]+)(,G)?", spelled) and name != "O_0":
            # Without its parentheses, an O before a bracket would take that for its strength.
            draws[name] = pieces_at(at, "O" if name == "O" else "( O )") if spelled == "pi" else list(law)
        else:
            ways = r"two from G, and one each from \mu, \nu and \pi_\lambda. For a start, write X(t, mu)"
            raise Misplaced(f"{name} cannot be drawn so. A bracket has these draws: {ways}", law[0].at)
    sources = [source_of(_spelled(draw).strip("()")) for draw in draws.values()]
    if waiting or len(set(sources)) < len(sources) or {"U", "O_0"} <= set(sources):
        raise Misplaced("each name here needs a law, and only U and V can be two draws from one law", at)
    return draws


def _body_end(formula: Formula, start: int, at: int) -> int:
    """The place after the brackets or the bars that open at `start`."""
    start += formula.text(start) == "abs"
    if start in formula.closing:
        return formula.closing[start] + 1
    bars = [place for place in formula.later(start) if formula.text(place) == "|"] if formula.text(start) == "|" else []
    if not bars or formula.text(bars[0] - 1) in "+-*/|":
        raise Misplaced("put what is averaged in square brackets", at)
    return bars[0] + 1


def source_of(name: str) -> str | None:
    """The name by which a law is given to the draw behind a random name, as O_0 is behind every O_t."""
    return next((source for pattern, source in _RANDOM.items() if re.fullmatch(pattern, name)), None)


def _outside_means(formula: Formula, places: range) -> Iterator[int]:
    """Those places that no bracket among them averages over."""
    end = places.start
    for place in places:
        if place >= end and _BRACKET.fullmatch(formula.text(place)):
            end = _body_end(formula, _name_end(formula, place), formula.pieces[place].at)
        elif place >= end:
            yield place


def _definitions(formula: Formula, places: range) -> dict[int, range]:
    """The definitions after `where` that these places use, even through others: the place of each, and its body."""
    tail = formula.within[OUTSIDE]
    tail = list(dropwhile(lambda place: formula.text(place) != "where", tail))
    cuts = [place for place in tail if formula.text(place) in ("where", "for", ",", "and")]
    unused = {}
    for first, last in pairwise([*cuts, len(formula.pieces)]):
        if sign := next((place for place in tail if first < place < last and formula.text(place) == "=="), None):
            unused[first + 1] = range(sign + 1, last)
    used, stems = dict[int, range](), {name_pattern(formula.text(place)) for place in places}
    while heads := [head for head in unused if name_pattern(formula.text(head)) in stems]:
        used |= {head: unused.pop(head) for head in heads}
        stems = {name_pattern(formula.text(place)) for head in heads for place in used[head]}
    return used


def _refuse_if_left_behind(
    formula: Formula, body: range, draws: dict[str, list[Piece]], words: Collection[str]
) -> None:
    """Refuse a mean that uses a definition which its subscript should reach. Only the body's own names are replaced."""
    own = {"O": ("O", "pi_lam", "pi_lam,G")}
    replaced = {name for name, draw in draws.items() if _spelled(draw) not in own.get(name, [name])}
    why = "does not follow the draw of this subscript: write it out, or give it a parameter"
    for place in body if replaced else ():
        if formula.text(place) in words and formula.text(place) not in (*_BUILT_IN, *draws):
            raise Misplaced(f"{formula.text(place)} is defined apart, and {why}", formula.pieces[place].at)
    for head, places in _definitions(formula, body).items():
        parameters = set(map(formula.text, range(head + 1, places.start)))
        outside = {formula.text(place) for place in _outside_means(formula, places)} - parameters
        names = set(map(formula.text, places)) - parameters - {"U", "V", "O"} | outside
        sources = set(filter(None, map(source_of, outside)))
        is_the_start = formula.text(head) == "O_0" and "O_0" in draws
        if is_the_start or replaced & (names | sources) or not sources <= draws.keys():
            raise Misplaced(f"{formula.text(head)} {why}", formula.pieces[head].at)


def _refuse_if_partial(formula: Formula, body: range, draws: dict[str, list[Piece]]) -> None:
    """Refuse a mean that leaves a random variable alone, or that holds one still for a bracket inside it."""
    why = "a bracket averages over every random variable in it"
    inner: set[int] = set()
    for place in body:
        text, at, _ = formula.pieces[place]
        name = text if text in draws else source_of(text)
        is_renamed = name in draws and _spelled(draws[name]) != name
        if _BRACKET.fullmatch(text) and place not in inner:
            places = range(place, _body_end(formula, _name_end(formula, place), at))
            inner.update(places)
            names = {text if text in draws else source_of(text) for text in map(formula.text, places)} - {None}
            if any(names != {name} or name not in ("U", "V", "O", "O_0") for name in draws if name in names):
                raise Misplaced(f"{why}, so it cannot hold a draw of the outer mean still. Write one bracket", at)
        elif text.partition("_")[2] in draws or (is_renamed and text != name and name != "O_0"):
            raise Misplaced(f"{text} cannot follow the draw of this subscript: write it out", at)
        elif name and name not in draws and place not in inner:
            raise Misplaced(f"{why}, and its subscript leaves out {text}: name that too, or drop the subscript", at)
