"""How wide a formula is in print, and where its lines may break. TeX breaks no display, and a browser no formula."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

# In ems. A line of LaTeX's `article` has about 33 at each size of type, and must also hold an indent and a number.
LINE, _INDENT, _NARROW_LINE = 29, 2, 16
_TOKEN = re.compile(r"\\(?:left|right|[bB]igg?[lr])(?![a-z])|\\[A-Za-z]+|\\?.", re.DOTALL)
_RELATIONS = ("=", "<", ">", r"\le", r"\ge", r"\ne", r"\Rightarrow", r"\in", r"\notin", r"\mid", r"\sim")
_FONTS = (r"\mathrm", r"\mathsf", r"\mathbb", r"\mathbf", r"\mathcal", r"\operatorname", r"\text", r"\widetilde")
_OPENING, _CLOSING = (
    ("(", "[", r"\{", r"\lvert", r"\lceil", r"\lfloor"),
    (")", "]", r"\}", r"\rvert", r"\rceil", r"\rfloor"),
)
_WIDTHS = {
    **dict.fromkeys(_RELATIONS, 1.35),
    **dict.fromkeys(("+", "-", r"\otimes", r"\Pr", r"\int", r"\ldots", r"\sqrt"), 1.25),
    **dict.fromkeys((r"\min", r"\max", r"\log", r"\exp", r"\sum", r"\Rightarrow"), 2.0),
    **dict.fromkeys((*_OPENING, *_CLOSING, *",;:|.ijlt", r"\ ", r"\left", r"\right"), 0.42),
    **dict.fromkeys((*_FONTS, " ", r"\allowbreak"), 0.0),
    **dict.fromkeys("0123456789", 0.5),
    **dict.fromkeys((*"mwMWN", r"\infty"), 1.05),
    **{
        r"\operatorname": 0.35,
        r"\,": 0.17,
        r"\cdot": 0.75,
        r"\bigl": 0.2,
        r"\bigr": 0.2,
        r"\biggl": 0.4,
        r"\biggr": 0.4,
    },
}
# What it costs to break before each of these, and after a comma. Each open bracket, and each line, costs more.
_COSTS = {**dict.fromkeys(_RELATIONS, 0), r"\text": 0, "+": 3, "-": 3, r"\cdot": 13, r"\,": 13, r"\allowbreak": 20}
_INNER_RELATION, _COMMA, _BRACKET, _A_LINE, _LAST_RESORT = 1, 4, 5, 6, 500


@lru_cache(maxsize=4_096)
def width(latex: str) -> float:
    """The width of a formula in ems, by an estimate that errs toward too much."""
    return _group(iter(_TOKEN.findall(latex)))


def _group(tokens: Iterator[str]) -> float:
    """The width of the tokens up to the closing brace. A subscript and a superscript stand one above the other."""
    total = scripts = 0.0
    while (token := next(tokens, "}")) != "}":
        if token in ("^", "_"):
            scripts = max(scripts, 0.05 + 0.8 * _item(next(tokens, " "), tokens))
        else:
            total, scripts = total + scripts + _item(token, tokens), 0.0
    return total + scripts


def _item(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token in (r"\frac", r"\tfrac", r"\binom"):
        return (1.6 if token == r"\binom" else 0.3) + max(_item(next(tokens, " "), tokens) for _ in range(2))
    return _WIDTHS.get(token, 0.8 if token.lstrip("\\")[:1].isupper() else 0.56)


class _Piece(NamedTuple):
    latex: str
    cost: float


def _pieces(latex: str) -> list[_Piece]:
    """The formula, cut wherever no group is open, with the cost of a break before each piece."""
    cuts, groups, brackets = {0: 0.0}, 0, 0
    for found in _TOKEN.finditer(latex):
        token, start = found[0], found.start()
        groups += (token in ("{", r"\left")) - (token in ("}", r"\right"))
        if groups:
            continue
        brackets = max(brackets + (token in _OPENING) - (token in _CLOSING), 0)
        is_sign = token in "+-" and latex[start + 1 : start + 2] != " "
        if token in _RELATIONS and brackets:
            # A line that started with this relation would seem to go on with the outer one.
            cuts[found.end()] = _INNER_RELATION + _BRACKET * brackets
        elif token in _COSTS and not is_sign and not latex.startswith(r"\,\mathrm{d}", start):
            cuts.setdefault(start, _COSTS[token] + _BRACKET * brackets)
        elif token in (",", ";"):
            cuts[found.end()] = _COMMA + _BRACKET * brackets
        elif token in _OPENING + _CLOSING and not latex.startswith(("^", "_", " ", r"\,", ",", "."), found.end()):
            cuts[found.end()] = _LAST_RESORT
    starts = [start for start in cuts if start < len(latex)]
    return [_Piece(latex[start:end], cuts[start]) for start, end in zip(starts, [*starts[1:], None], strict=False)]


def widest_piece(latex: str) -> float:
    """The width of the widest part that no line can break."""
    return max(width(piece.latex) for piece in _pieces(latex))


def pieces(latex: str) -> list[str]:
    """The formula in pieces that are short enough for a narrow screen. Each is LaTeX by itself."""
    return _broken(latex, _NARROW_LINE) if width(latex) > _NARROW_LINE else [latex]


def lines(latex: str) -> list[str]:
    """The formula in lines that fit a page. A product that goes on in the next line shows its dot there."""
    if width(latex) <= LINE + _INDENT:
        return [latex]
    return [re.sub(r"^\\,", r"\\cdot ", line) for line in _broken(latex, LINE)]


def _broken(latex: str, most: float) -> list[str]:
    """The formula in lines of at most so many ems, broken at its weakest joints."""
    parts = _pieces(latex)
    widths = [width(part.latex) for part in parts]
    # For each number of pieces, the least cost of setting them, and the piece that then starts the last line.
    best = [(0.0, 0)]
    for end in range(1, len(parts) + 1):
        options, length = list[tuple[float, int]](), 0.0
        for start in reversed(range(end)):
            length += widths[start]
            if length > most and options:
                break
            options.append((best[start][0] + parts[start].cost + _A_LINE + 3 * (1 - length / most) ** 2, start))
        best.append(min(options))
    found, end = [], len(parts)
    while end:
        start = best[end][1]
        found.append("".join(part.latex for part in parts[start:end]))
        end = start
    return [line.replace(r"\allowbreak", " ") for line in reversed(found)]
