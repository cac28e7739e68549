"""The definitions that a text may use: its own, shared ones, and the paper's notation."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache

from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Call, Name, Node, Number
from anchorproofs.language.core.variables import LAWS, UNKNOWN_CONSTANT, VARIABLES
from anchorproofs.language.core.written import Definition, Indexed, apart
from anchorproofs.language.reading.messages import Misplaced, pointing
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.tokens import Vocabulary

Definitions = str | Iterable[str] | Mapping[str, str]

# A user's variable or definition of the same name comes first. expansion.py reads the kernel K and the law delta_x.
_PAPER = """
    O_0 = U, O_t = X(t, O_0), O_inf = O, Q_t = abs(O_t - 1/2), pi_{lam, G} = O(lam), pi_lam = O(lam),
    Utilde_x = stance(U, x), Vtilde_x = stance(V, x), F_x(z) = P[Utilde_x <= z], k_x(z) = density(X(1, x), z),
    g(z) = density(U, z), Pi_G(z) = P[O(0) <= z], log_c(r) = log(r)/log(c), e = exp(1)
"""
_RESERVED = (*VARIABLES, UNKNOWN_CONSTANT, "Cov", "inf")


@dataclass(frozen=True)
class Use:
    """A name as it is used, or defined: `F_x(z)` has the name F_x, the stem F, the subscript x and the argument z."""

    name: str | None
    stem: str
    subscripts: tuple[Node, ...]
    arguments: tuple[Node, ...]

    @staticmethod
    def of(node: Node) -> "Use":
        if isinstance(node, Indexed):
            return Use(None, node.op, node.args[: node.count], node.args[node.count :])
        assert isinstance(node, Name | Call)
        name = node.name if isinstance(node, Name) else node.op
        stem, _, below = name.partition("_")
        if not (stem and below):
            return Use(name, name, (), node.children)
        index = Number(Fraction(below)) if below.isdecimal() else Name(ALIASES.get(below, below), at=node.at)
        return Use(name, stem, (index,), node.children)

    @property
    def parameters(self) -> list[str | None]:
        """Of a definition: a name for each subscript and argument, or None for a subscript that is part of the name."""
        below = [one.name if isinstance(one, Name) else "" for one in self.subscripts]
        varying = [name if name in VARIABLES or (len(name) == 1 and name.islower()) else None for name in below]
        return [*varying, *(one.name if isinstance(one, Name) else None for one in self.arguments)]


def is_built_in(name: str) -> bool:
    return name in BUILTINS or name in _RESERVED


@cache
def paper_notation() -> tuple[Definition, ...]:
    return apart(parse_tree(f"0 where {_PAPER}"))[2]


def vocabulary(
    definitions: Iterable[Definition], variables: Iterable[str] = (), is_grouped: bool = False
) -> Vocabulary:
    """What the parser must know of these names, and of the paper's."""
    found = Vocabulary(others=frozenset({"K", "K_", "delta_"}), is_grouped=is_grouped)
    for group in (paper_notation(), definitions):
        uses = [Use.of(one.head) for one in group]
        names = [(name, use) for use in uses for name in (use.name, use.stem + "_" * bool(use.subscripts)) if name]
        functions, others = (frozenset(name for name, use in names if bool(use.arguments) == kind) for kind in (1, 0))
        found |= Vocabulary(functions, others)
    return found | Vocabulary(others=frozenset(variables))


def checked(definitions: Iterable[Definition]) -> Iterator[Definition]:
    """Each has a name that is free, and parameters that are distinct names."""
    seen = set()
    for definition in definitions:
        use, at = Use.of(definition.head), definition.at
        named = [name for name in use.parameters if name]
        if use.name in LAWS:
            raise Misplaced(f"{use.name} is a law: give it one with --set, and define another name", at)
        if not all(isinstance(one, Name | Number) for one in use.subscripts):
            raise Misplaced("a subscript here is one name or number: recursion is refused", at)
        if use.stem == "O" and use.parameters[:1] == [None] and use.name not in ("O_0", "O_inf"):
            raise Misplaced("of the chain, define its start O_0, or every O_t at once", at)
        if use.name in VARIABLES:
            raise Misplaced(f"{use.name} is a variable: fix it with `for {use.name} = ...` or with --set", at)
        if is_built_in(use.name or "") and (use.name != "b" or use.arguments):
            raise Misplaced(f"{use.name} has a meaning already: define another name", at)
        if None in use.parameters[len(use.subscripts) :] or len(set(named)) < len(named):
            raise Misplaced("the parameters of a function are distinct names, as in f(r, s) = r*s", at)
        if taken := [name for name in named if is_built_in(name) and name not in (*VARIABLES, "b")]:
            raise Misplaced(f"{taken[0]} has a meaning already: take another parameter, such as r or A", at)
        if (key := use.name or (use.stem, use.subscripts)) in seen:
            raise Misplaced(f"{use.name or use.stem} is defined twice", at)
        seen.add(key)
        yield definition


def as_texts(define: Definitions) -> tuple[str, ...]:
    if isinstance(define, Mapping):
        define = [f"{head} = {body}" for head, body in define.items()]
    texts = list(define) if isinstance(define, Iterable) and not isinstance(define, str) else [define]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f'define takes text such as "m = E[U]", a list of such texts, or a mapping, not {define!r}')
    return tuple(texts)


def shared(define: Definitions, is_grouped: bool = False) -> tuple[Definition, ...]:
    """The definitions of `define=` and --define."""
    return _read(texts, is_grouped) if (texts := as_texts(define)) else ()


@lru_cache(maxsize=64)
def _read(texts: tuple[str, ...], is_grouped: bool) -> tuple[Definition, ...]:
    """Every part and step of a claim has its definitions, so they are read once."""
    text = "0 where " + ", ".join(texts)
    with pointing(text, hidden=len("0 where ")):
        _, conditions, definitions = apart(parse_tree(text, known=vocabulary((), (), is_grouped)))
        if conditions:
            raise Misplaced(
                "expected a definition such as m = E[U]: a range belongs in the statement", conditions[0].at
            )
        return tuple(checked(definitions))
