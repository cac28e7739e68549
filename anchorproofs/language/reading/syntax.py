"""From text to the tree of what was written, by the grammar alone: nothing that a user writes is executed."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken

from anchorproofs.errors import InputError, UnknownNode
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, written_as
from anchorproofs.language.core.spellings import AFTER_FOR, ALIASES, KEYWORDS, SOFT_ALIASES
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Number, Pair
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.walks import conjunction, conjuncts
from anchorproofs.language.core.written import Connective, Definition, Indexed, Shape, Within, joined
from anchorproofs.language.printing.text import chained, to_text
from anchorproofs.language.reading.ambiguity import Phrase, refuse_if_ambiguous, refuse_if_an_integer_part
from anchorproofs.language.reading.gaps import without_punctuation
from anchorproofs.language.reading.latex_reader import LatexReader
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.scanner import is_latex, is_word
from anchorproofs.language.reading.tokens import Disambiguator, Vocabulary

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", "⁻")
_MOST_DOUBTFUL_BARS = 12
# These rules of the grammar are brackets, and no operations.
_GROUPS = ("group", "square", "curly", "braced")
# These give lists: any with commas, the one after a later `for`, and the one after `where`.
_LISTS = ("items", "conditions", "definitions")
_CLOSERS = {"_CLOSE": ")", "_CLOSE_SQUARE": "]", "CLOSE_END": "]", "_CLOSE_BAR": "|", "_CLOSE_BRACE": "}"}
_CLOSERS |= {"_CLOSE_CURLY": r"\}"}
_INTERVAL_HINT = "write an interval such as (0, 1], or N or R"


def parse_tree(text: str, longest: int = limits.STATEMENT_LENGTH, known: Vocabulary = Vocabulary()) -> Node:  # noqa: B008
    """The tree of a text, with its names not yet checked. Call it under `pointing`."""
    if not isinstance(text, str):
        raise InputError(f"expected text, not {text!r}")
    if len(text) > longest:
        raise InputError(f"the text has {len(text):,} characters, past the limit of {longest:,}")
    if not text.strip():
        raise InputError("the text is empty")
    if "tree" in text:
        from anchorproofs.language.reading.tree_text import read_with_trees

        return read_with_trees(text, partial(_read, known=known))
    return _read(text, known)


def _read(text: str, known: Vocabulary) -> Node:
    names = {name.removesuffix("_") for name in known.functions | known.others}
    known = replace(known, has_many_thetas=known.has_many_thetas or "@" in text)
    words = {*BUILTINS, *VARIABLES, *ALIASES, *SOFT_ALIASES, *KEYWORDS, *AFTER_FOR, *names, "mix", "TV"}
    formula = without_punctuation(LatexReader(text, words, known.has_many_thetas).formula())
    source = Disambiguator(formula, known, text)
    tokens = list(source.tokens())
    # In a text with no LaTeX and no notation, a bar closes whenever it can.
    is_strict = is_latex(text) or not {"_FOR", "_WHERE", "IMPLIES", "IF", "NOT", "_IN"}.isdisjoint(source.kinds)
    bars = source.doubtful_bars if is_strict else []
    if len(bars) > _MOST_DOUBTFUL_BARS:
        raise Misplaced("too many bars could open or close: write abs(...)", formula.pieces[bars[0]].at)
    # The trees that the grammar accepts, each with the bar that was taken to open.
    readings: list[tuple[Node, int | None]] = []
    for bar in [None, *bars] if bars else []:
        with suppress(Misplaced):
            readings.append((_statement(source.tokens(bar) if bar else tokens, text), bar))
    if len(readings) > 1:
        (first, _), (second, bar) = readings[:2]
        raise Ambiguous(first, second, formula.pieces[bar or 0].at)
    return readings[0][0] if readings else _statement(tokens, text)


@cache
def _grammar() -> Lark:
    return Lark(Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8"), parser="lalr", lexer="basic")


def _parse(tokens: Iterable[Token], end: int) -> Any:
    parser = _grammar().parse_interactive("")
    try:
        for token in tokens:
            parser.feed_token(token)
        return parser.feed_token(Token("$END", "", end))
    except UnexpectedToken as error:
        raise _unexpected(error.token, parser.accepts()) from None  # type: ignore[no-untyped-call]


def _unexpected(token: Token, accepted: set[str]) -> Misplaced:
    missing = [closer for kind, closer in _CLOSERS.items() if kind in accepted]
    if token.type == "IF":
        hint = "write `if A then B` or `B for A`, and put an `if` in parentheses after `and`"
    elif "OPEN_END" in accepted:
        hint = _INTERVAL_HINT
    elif "NUMBER" in accepted:
        hint = "a number or a name should come here"
    elif token.type == "NUMBER":
        hint = "put an operator before it"
    elif missing:
        hint = f"close with {missing[0]!r}"
    elif "_THEN" in accepted:
        hint = "write `if A then B`"
    elif token.type == "_COMMA":
        hint = "join two statements with `and`, or put `for` before a range"
    else:
        hint = "nothing opens it" if token.type in _CLOSERS else "remove it"
    opening = "the text ends too early" if token.type == "$END" else f"unexpected {token.value!r}"
    return Misplaced(f"{opening}: {hint}", token.start_pos or 0)


def _literal(text: str, at: int) -> Number:
    digits, _, exponent = text.lower().partition("e")
    most = limits.WHOLE_DIGITS if text.isdecimal() else limits.DIGITS
    if len(text) > most or len(digits) + abs(int(exponent or 0)) > most:
        raise Misplaced(f"this number is past the limit of {most:,} digits", at)
    # Decimal has no limit on digits, as Fraction has.
    return Number(Fraction(Decimal(text)), at=at)


def _statement(tokens: Iterable[Token], text: str) -> Node:
    """The tree of a whole text: its body, with the ranges after `for` and the definitions after `where`."""
    trees, by_tex = _parse(tokens, len(text.rstrip())).children, is_latex(text)
    sections = [(str(tree.data), _listed(tree, 0, by_tex)) for tree in trees]
    bodies = [phrases[0] for rule, phrases in sections if rule not in _LISTS]
    lists = [(rule, [phrase.node for phrase in phrases]) for rule, phrases in sections if rule in _LISTS]
    if by_tex and trees[0].data not in _LISTS:
        refuse_if_an_integer_part(bodies[0])
    if bodies:
        return _with_lists(bodies[0].node, lists)
    # After a leading `for` with no colon, the body is the last item.
    *ranges, body = lists[0][1]
    if not ranges:
        raise Misplaced("write `for x in [0, 1], ...` with the statement after a comma or a colon", body.at)
    return _with_lists(body, [("items", ranges), *lists[1:]])


def _listed(tree: Any, depth: int, by_tex: bool) -> list[Phrase]:
    """The phrases of a list, or the one phrase of any other tree."""
    if tree.data in _LISTS:
        branches = [child for child in tree.children if isinstance(child, Tree)]
        return [phrase for branch in branches for phrase in _listed(branch, depth, by_tex)]
    return [_phrase(tree, depth, by_tex)]


def _phrase(tree: Tree[Token], depth: int, by_tex: bool) -> Phrase:
    rule = str(tree.data)
    words = [child for child in tree.children if isinstance(child, Token)]
    branches = [child for child in tree.children if isinstance(child, Tree)]
    if depth > limits.DEPTH:
        raise Misplaced(f"operations are stacked past the limit of {limits.DEPTH}", _offset(words))
    if _is_written_with_implies(tree) and _is_written_with_implies(branches[1]):
        raise Ambiguous("A implies (B implies C)", "(A implies B) and (B implies C)", _offset(words))
    lists = [_listed(branch, depth if rule in _GROUPS else depth + 1, by_tex) for branch in branches]
    node = _node(rule, words, [tuple(operand.node for operand in operands) for operands in lists])
    phrase = Phrase(rule, node, tuple(operand for operands in lists for operand in operands))
    refuse_if_ambiguous(phrase, by_tex)
    if rule != "compare" and any(branch.data == "cases" for branch in branches):
        raise Misplaced("cases must be the whole last side of a comparison", node.at)
    return phrase


def _offset(words: list[Token]) -> int:
    return (words[0].start_pos or 0) if words else 0


def _is_written_with_implies(tree: Tree[Token]) -> bool:
    return tree.data == "implication" and isinstance(tree.children[1], Token)


def _node(rule: str, words: list[Token], lists: list[tuple[Node, ...]]) -> Node:
    """The node of one rule of the grammar. Each of `lists` is one operand, or several with commas between them."""
    nodes = tuple(node for operands in lists for node in operands)
    word, at = words[0].value if words else "", _offset(words)
    match rule:
        case "number":
            return _literal(word, at)
        case "name":
            return Name(word, at=at)
        case _ if rule in (*_GROUPS, "keep"):
            return nodes[0]
        case "negate":
            return Arithmetic("neg", nodes, at=at)
        case "juxtapose":
            return Arithmetic("*", nodes, at=nodes[1].at)
        case "binary" | "fraction":
            return Arithmetic(word if rule == "binary" else "/", nodes, at=at)
        case "superscript":
            power: Node = _literal(word.translate(_SUPERSCRIPTS), at)
            return Arithmetic("^", (nodes[0], Arithmetic("neg", (power,), at=at) if word[0] == "⁻" else power), at=at)
        case "absolute":
            return Call("abs", nodes, at=at)
        case "norm":
            if not (isinstance(nodes[0], Arithmetic) and nodes[0].op == "-"):
                raise Misplaced("the norm takes the difference of two laws: write TV(A, B)", at)
            return Call("TV", nodes[0].args, at=at)
        case "bracket" | "round_bracket":
            operands = [conjunction(lists[0])] if word == "P" else lists[0]
            if len(operands) != (2 if word == "Cov" else 1):
                usage = "Cov[A, B]" if word == "Cov" else f"{word}[A] or {word}[A | B]"
                raise Misplaced(f"wrong number of arguments: write {usage}", at)
            return Bracket(word, (*operands, *map(conjunction, lists[1:])), at=at)
        case "applied" | "call":
            return _call(word, nodes, at)
        case "sum":
            match nodes:
                case Compare("==", (Name(index), low)), high, term:
                    return Binder("sum", (term, low, high), index, at=at)
            raise Misplaced(r"write \sum_{i=a}^{b}", at)
        case "indexed":
            is_chain = word == "X" and len(lists) == 2
            return Call(word, nodes, at=at) if is_chain else Indexed(word, nodes, len(lists[0]), at=at)
        case "pair":
            return Pair(":", nodes, at=nodes[0].at)
        case "one_group":
            return Call("mix", (Pair(":", (Number(Fraction(1)), *nodes), at=nodes[0].at),), at=nodes[0].at)
        case "cases":
            for first, second in (pair for conditions in lists for pair in pairwise(conditions)):
                if first.children[:1] == second.children[:1]:
                    both, either = (f"{to_text(first)} {join} {to_text(second)}" for join in ("and", "or"))
                    raise Ambiguous(both, either, second.at)
            return Call("cases", tuple(map(conjunction, lists)), at=at)
        case "compare":
            links = [Compare(op.value, nodes[i : i + 2], at=op.start_pos or 0) for i, op in enumerate(words)]
            return conjunction([*links[:-1], *_by_cases(links[-1])])
        case "all_of":
            return conjunction(nodes)
        case "any_of":
            return Logic("or", nodes, at=nodes[0].at)
        case "denied" | "implication":
            return Connective(word, nodes, at=at)
        case "shape":
            return Shape(word, nodes, at=at)
        case "interval" | "finite_set" | "member" if word == "not":
            return Connective(word, (_node(rule, words[1:], lists),), at=at)
        case "interval":
            return Within(word + words[1].value, nodes, at=at)
        case "finite_set":
            return Within("{}", nodes, at=at)
        case "positive_part":
            return Call("max", (nodes[0], Number(Fraction(0))), at=at)
        case "member" if word == "N_1":
            return conjunction([Within("N", nodes, at=at), Compare(">=", (*nodes, Number(Fraction(1))), at=at)])
        case "member":
            if word not in ("N", "R"):
                raise Misplaced(_INTERVAL_HINT, at)
            return Within(word, nodes, at=at)
    raise UnknownNode(rule)


def _call(name: str, args: tuple[Node, ...], at: int) -> Node:
    if name in written_as(Bracket):
        return Bracket(name, args, at=at)
    if name in written_as(Binder):
        if len(args) != 4 or not isinstance(args[1], Name):
            raise Misplaced(f"write {name}(expression, variable, from, to)", at)
        return Binder(name, (args[0], *args[2:]), args[1].name, at=at)
    stem, _, time = name.partition("_")
    if stem == "X" and (time.isdigit() or is_word(time)):
        return Call("X", (_literal(time, at) if time.isdigit() else Name(time, at=at), *args), at=at)
    return Call(name, args, at=at)


def _by_cases(link: Compare) -> list[Node]:
    """A comparison with cases, as one implication for each."""
    left, right = link.args
    if not (isinstance(right, Call) and right.op == "cases" and right.args and len(right.args) % 2 == 0):
        return [link]
    values, conditions = right.args[::2], list(right.args[1::2])
    if len(conditions) > 1 and conditions[-1] in (Name("otherwise"), Name("else")):
        earlier = Logic("or", tuple(conditions[:-1])) if len(conditions) > 2 else conditions[0]
        conditions[-1] = Connective("not", (earlier,), at=conditions[-1].at)
    pairs = zip(conditions, values, strict=True)
    return [Connective("implies", (when, link.with_children((left, value))), at=when.at) for when, value in pairs]


def _with_lists(body: Node, lists: Sequence[tuple[str, Sequence[Node]]]) -> Node:
    """The body with the ranges and the definitions that these lists give. A list after `where` may give both."""
    later = [items for rule, items in lists if rule == "conditions"]
    if len(later) > 1:
        raise Misplaced("one `for` covers the whole statement: for separate cases write `A implies B`", later[1][0].at)
    ranges, definitions = [], []
    for rule, items in lists:
        _refuse_shared_bounds(items)
        for item in _one_by_one(items):
            match item:
                case Compare("==", (Name() | Call() | Indexed() as head, value)) if rule == "definitions":
                    definitions.append(Definition(head, value, at=head.at))
                case _ if _may_be_a_range(item):
                    ranges.append(item)
                case _:
                    a_definition = "a definition of a new name, such as m = E[U]"
                    wanted = a_definition if rule == "definitions" else "a range such as d in (0, 1]"
                    raise Misplaced(f"expected {wanted}. To assume another thing, write `A implies B`", item.at)
    return joined(body, tuple(ranges), tuple(definitions))


def _refuse_shared_bounds(items: Sequence[Node]) -> None:
    """Refuse `0 < p, q < 1`, which may give both bounds to each, or one."""
    for first, second in pairwise(items):
        if isinstance(first, Compare) and isinstance(second, Compare) and first.op[0] == second.op[0] in "<>":
            low, p, q, high = sides = (*first.args, *second.args)
            if [isinstance(side, Name) for side in sides] == [False, True, True, False] and p != q:
                both = (f"{to_text(low)} {first.op} {to_text(name)} {second.op} {to_text(high)}" for name in (p, q))
                raise Ambiguous(", ".join(both), f"{to_text(first)} and {to_text(second)}", second.at)


def _one_by_one(items: Sequence[Node]) -> Iterator[Node]:
    """The items with `and` taken apart, and with a range for each name of `x, y in [0, 1]`. A chain stays whole."""
    # The names that have had no range so far. Those that get none stand alone.
    waiting: list[Name] = []
    for item in items:
        for part in [item] if isinstance(item, Logic) and chained(item) else conjuncts(item):
            if isinstance(part, Name):
                waiting.append(part)
            elif isinstance(within := _undenied(part), Within):
                ranges = (within.with_children((name, *within.args[1:])) for name in (*waiting, within.args[0]))
                yield from (each if within is part else part.with_children((each,)) for each in ranges)
                waiting = []
            elif waiting:
                names, hint = ", ".join(map(to_text, waiting)), "or list it before `in`, as in `p, q in [0, 1]`"
                raise Misplaced(f"give {names} a condition of its own, {hint}", waiting[0].at)
            else:
                yield part
    yield from waiting


def _undenied(node: Node) -> Node:
    """The `x in S` of `x not in S`. Any other node stays."""
    is_denied = isinstance(node, Connective) and node.op == "not" and isinstance(node.args[0], Within)
    return node.children[0] if is_denied else node


def _may_be_a_range(node: Node) -> bool:
    """Whether an item may limit a variable. Anything else after `for ... and` might be a second statement."""
    node = _undenied(node)
    if isinstance(node, Logic | Compare):
        return any(isinstance(side, Name) for link in conjuncts(node) for side in link.children)
    return isinstance(node, Name) or (isinstance(node, Within) and isinstance(node.args[0], Name))
