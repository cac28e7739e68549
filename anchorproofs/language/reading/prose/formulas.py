"""One formula of a lemma, read by itself only to tell what kind it is and which names it uses."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Literal, NamedTuple, Self

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.spellings import GREEK
from anchorproofs.language.core.tree import Arithmetic, Bracket, Call, Compare, Name, Node
from anchorproofs.language.core.variables import RANGES, VARIABLES
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.language.core.written import Connective, Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.notation import bounds
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.tokens import Vocabulary

NAME = r"(?:\\[A-Za-z]+|[^\W\d_][^\W_]*)(?:_(?:\{[^{}]*\}|\\?\w+))?'?"
_LIST = re.compile(rf"((?:{NAME}\s*,(?:\s|\\[, ])*)+)({NAME})(.*)", re.DOTALL)
_DRAWN = re.compile(r"\\(?:stackrel|overset)\s*\{.*?\}\s*\{?\\sim\}?|\\sim(?:_\{.*?\}+)?(?![A-Za-z])|∼|(?<=\s)~")
_WORDS = {*BUILTINS, *VARIABLES, *GREEK.values(), "inf", "indicator", "binom"}
# With no argument b is a number, as in a < b.
_TAKEN = {*BUILTINS} - {"b"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


class Reader:
    """What makes the formulas of one lemma. A `mark` on each side has one read by the same rules as in its text."""

    def __init__(self, mark: str, known: Vocabulary) -> None:
        self.mark, self.known, self._made = mark, known, dict[str, Math]()

    def __call__(self, text: str) -> "Math":
        return self._made.setdefault(text, Math(text, self))


class Math(str):
    """The text of a formula."""

    reader: Reader

    def __new__(cls, text: str, reader: Reader) -> Self:
        self = super().__new__(cls, text)
        self.reader = reader
        return self

    @cached_property
    def tree(self) -> Node | None:
        """The formula's tree, or None if it cannot be read alone: the whole statement will say why."""
        mark, text = self.reader.mark, re.sub(r"^beta\(", "Beta(", self)
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return parse_tree(f"{mark}{text}{mark}", known=self.reader.known) if text else None
        return None

    @cached_property
    def plain(self) -> str:
        return to_text(self.tree) if self.tree else ""

    @cached_property
    def names(self) -> set[str]:
        return _names(walk(self.tree)) if self.tree else set(re.findall("[A-Za-z]+", self))

    @cached_property
    def variables(self) -> list[str]:
        """The names that stand alone on one side of a comparison, other than the language's quantities."""
        sides = (link.args[:1] if isinstance(link, Within) else link.children or [link] for link in self._links)
        names = (side.name for both in sides for side in both if isinstance(side, Name) and side.name not in _TAKEN)
        return list(dict.fromkeys(name for name in names if not name.startswith("O_") and name != "e"))

    @property
    def _links(self) -> list[Node]:
        """The parts between each `and`, without any `not`."""
        links = conjuncts(self.tree) if self.tree else []
        return [link.args[0] if isinstance(link, Connective) and link.op == "not" else link for link in links]

    @property
    def is_a_name(self) -> bool:
        return isinstance(self.tree, Name)

    @property
    def is_a_comparison(self) -> bool:
        """Whether the formula is a condition. One that cannot be read alone is taken for one."""
        return (
            all(isinstance(link, Compare | Within | Connective) for link in conjuncts(self.tree)) if self.tree else True
        )

    @property
    def is_a_range(self) -> bool:
        """Whether the formula only names or limits variables, and reads of the chain at most theta and the median."""
        return all(each.tree and all(map(_limits_a_variable, each._links)) for each in self.listed)

    @property
    def is_trivial(self) -> bool:
        """Whether the formula only names a variable of the language, or gives it the range that it has anyway."""
        return self.tree is not None and all(map(_is_implied, conjuncts(self.tree)))

    @property
    def listed(self) -> list["Math"]:
        r"""One formula for each name of a list such as x, y \in [0, 1]. Any other formula stands alone."""
        if not (found := _LIST.fullmatch(self)):
            return [self]
        names = (name.removeprefix("\\ ") for name in (*re.findall(NAME, found[1]), found[2]))
        return [self.reader(f"{name} {found[3]}".strip()) for name in names]

    @property
    def draw(self) -> "Draw | None":
        sign = _DRAWN.search(self)
        if not sign or not re.fullmatch(NAME, name := self[: sign.start()].strip()):
            return None
        return Draw(self.reader(name), self.reader(self[sign.end() :].strip()), "iid" in sign[0].replace(".", ""))

    def reached(self, givens: Iterable["Given"]) -> set[str]:
        """The names that the formula uses, itself or through the definitions among these."""
        return _through(self.names, givens, walk)

    def averaged(self, givens: Iterable["Given"]) -> Iterator[set[str]]:
        """For each of the formula's brackets, the names that it reaches outside any inner one."""
        for bracket in (node for node in walk(self.tree) if isinstance(node, Bracket)) if self.tree else ():
            nodes = (node for operand in bracket.args for node in _outside_brackets(operand))
            yield _through(_names(nodes), givens, _outside_brackets)


class Draw(NamedTuple):
    r"""The parts of U \sim G."""

    name: Math
    law: Math
    is_independent: bool


class Given(NamedTuple):
    """What a hypothesis gives. A variable that is only named is a `condition` too.

    The `text` of a `draw` is the law of `name`, and that of a `population` is a family or a form. That of an
    `independence` is its names, with commas between them.
    """

    kind: Literal["condition", "definition", "draw", "population", "independence"]
    text: Math
    name: str = ""


def conditions(givens: Iterable[Given]) -> list[Math]:
    return [given.text for given in givens if given.kind == "condition"]


def names_in(formulas: Iterable[Math]) -> set[str]:
    return {name for formula in formulas for name in formula.names}


def variables_in(formulas: Iterable[Math]) -> list[str]:
    return list(dict.fromkeys(name for formula in formulas for name in formula.variables))


def squared(node: Node | None) -> str | None:
    """The sigma of sigma^2, unless the language has that name."""
    match node:
        case Arithmetic("^", (Name(name), exponent)) if constant_value(exponent) == 2:
            return None if name in (*VARIABLES, *BUILTINS) else name
    return None


def _through(names: set[str], givens: Iterable[Given], nodes: Callable[[Node], Iterator[Node]]) -> set[str]:
    trees = {given.name: given.text.tree for given in givens if given.kind == "definition"}
    while used := [name for name in trees if name in names or f"{name.partition('_')[0]}_t" in names]:
        bodies = [tree.children[-1] for tree in map(trees.pop, used) if tree]
        names = names | _names(node for body in bodies for node in nodes(body))
    return names


def _names(nodes: Iterable[Node]) -> set[str]:
    """The names in these nodes and their subscripts. Z_1 or Z_{t+1} counts as Z_t too, but not O_0 or O_inf."""
    uses = [use_of(node) for node in nodes if isinstance(node, Name | Call | Indexed)]
    names = {use.name for use in uses if use.name}
    names |= {f"{use.stem}_t" for use in uses if use.subscripts and use.name not in ("O_0", "O_inf", "Q_inf")}
    # A word may yet prove to be a product of letters, which another formula introduces.
    names |= {letter for name in names if name.isalpha() and name not in _WORDS for letter in name}
    return names | {below.name for use in uses for below in use.subscripts if isinstance(below, Name)}


def _outside_brackets(node: Node) -> Iterator[Node]:
    if not isinstance(node, Bracket):
        yield node
        yield from (part for child in node.children for part in _outside_brackets(child))


def _limits_a_variable(link: Node) -> bool:
    sides = [link] if isinstance(link, Name) else link.children if isinstance(link, Compare | Within) else []
    has_a_variable = any(isinstance(side, Name) and side.name not in _TAKEN for side in sides)
    parts = (part for part in walk(link) if isinstance(part, Bracket | Call | Indexed) or part == Name("distortion"))
    return has_a_variable and all(isinstance(part, Call) and part.op in ("min", "max", "sqrt") for part in parts)


def _is_implied(link: Node) -> bool:
    match link:
        case Name(name):
            return name in VARIABLES
        case Within("N", (Name(name),)):
            return name in RANGES and RANGES[name].is_whole
        case Within(brackets, (Name(name) as subject, *ends)) if brackets not in ("{}", "R") and name in RANGES:
            return "inf" not in map(to_text, ends) and all(map(_is_implied, bounds(brackets, subject, ends)))
        case Compare(op, (limit, Name(name))) if op in _MIRRORED and constant_value(limit) is not None:
            return _is_implied(Compare(_MIRRORED[op], (Name(name), limit)))
        case Compare(op, (Name(name), limit)) if name in RANGES:
            return any(op in (own, f"{own}=") and constant_value(limit) == end for own, end in RANGES[name].limits)
    return False
