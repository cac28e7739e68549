"""The names of the language, and what each one takes."""

from dataclasses import dataclass

from anchorproofs.language.tree import Binder, Bracket, Call, Name, Node, free_names, walk

STRENGTHS = ("lam", "lam1", "lam2")
POINTS = ("x", "y", "z", "u", "v")
COUNTS = ("t", "n")
LAWS = ("mu", "nu")
VARIABLES = (*STRENGTHS, *POINTS, *COUNTS, "eps", *LAWS)
RANDOM = ("U", "V", "O", *LAWS)
CONSTANTS = ("pi", "theta", "median", "distortion")
UNKNOWN_CONSTANT = "C"
BRACKETS = ("E", "Var", "P")
BINDERS = ("integral", "sum")
FAMILIES = ("any", "discrete", "continuous", "symmetric", "centered")
FORMS = ("uniform", "beta", "atoms", "histogram", "mix")


@dataclass(frozen=True)
class Signature:
    """How a function is called.

    An `anchored` function takes an anchoring strength as one more argument, and `lam` without it. The
    first `laws` arguments are random variables, of which only the law is read.
    """

    usage: str
    count: int
    anchored: bool = False
    variadic: bool = False
    laws: int = 0
    uses_population: bool = True


def _plain(usage: str, count: int, variadic: bool = False) -> Signature:
    return Signature(usage, count, variadic=variadic, uses_population=False)


FUNCTIONS = {
    "G": Signature("G(x)", 1),
    "b": Signature("b(x)", 1),
    "SC": Signature("SC(x)", 1),
    "O": Signature("O or O(lam1)", 0, anchored=True),
    "X": Signature("X(t, x)", 2, anchored=True),
    "distortion": Signature("distortion or distortion(lam1)", 0, anchored=True),
    "stance": Signature("stance(u, x)", 2, anchored=True, uses_population=False),
    "step": Signature("step(x, u, v)", 3, anchored=True, uses_population=False),
    "quantile": Signature("quantile(O, 1/2)", 2, laws=1, uses_population=False),
    "density": Signature("density(U, z)", 2, laws=1, uses_population=False),
    "W1": Signature("W1(X(t, x), O)", 2, laws=2, uses_population=False),
    "TV": Signature("TV(X(t, x), O)", 2, laws=2, uses_population=False),
    "d_mix": Signature("d_mix(t)", 1, anchored=True),
    "t_mix": Signature("t_mix(eps)", 1, anchored=True),
    "t_mix_tv": Signature("t_mix_tv(eps)", 1, anchored=True),
    "med": _plain("med(x, y, z)", 3),
    "min": _plain("min(x, y)", 2, variadic=True),
    "max": _plain("max(x, y)", 2, variadic=True),
    **{name: _plain(f"{name}(x)", 1) for name in ("abs", "sqrt", "log", "exp", "ceil", "floor")},
}

ALIASES = {
    **{
        stem + index: "lam" + digit
        for stem in ("lam", "lambda", "λ")
        for digit, subscript in (("", ""), ("1", "₁"), ("2", "₂"))
        for index in ((digit, "_" + digit, subscript) if digit else ("",))
    },
    **dict.fromkeys(("ε", "ϵ", "epsilon"), "eps"),
    "θ": "theta",
    "π": "pi",
    "μ": "mu",
    "µ": "mu",
    "ν": "nu",
    "√": "sqrt",
    "ln": "log",
    "Pr": "P",
    "𝔼": "E",
    "ℙ": "P",
    "W₁": "W1",
    "Beta": "beta",
    "Uniform": "uniform",
}


def strength(node: Name | Call) -> Node:
    """The anchoring strength of `O`, `distortion` or a call of an anchored function."""
    if isinstance(node, Call) and len(node.args) > FUNCTIONS[node.op].count:
        return node.args[-1]
    return Name("lam")


def _head(node: Node) -> str | None:
    return node.name if isinstance(node, Name) else node.op if isinstance(node, Call) else None


def free_variables(*nodes: Node) -> tuple[str, ...]:
    """The variables that the trees range over, with the `lam` that `O` or `X(t, x)` leaves unwritten."""
    names: set[str] = set()
    for node in nodes:
        names |= free_names(node)
        for part in walk(node):
            signature = FUNCTIONS.get(_head(part) or "")
            if signature and signature.anchored and len(part.children) == signature.count:
                names.add("lam")
    return tuple(name for name in VARIABLES if name in names)


def uses_population(*nodes: Node) -> bool:
    heads = {_head(part) for node in nodes for part in walk(node)}
    reading = {name for name, signature in FUNCTIONS.items() if signature.uses_population}
    return bool(heads & (reading | {"U", "V", "theta", "median"}))


def is_random(node: Node) -> bool:
    """Whether the node is a random variable, as `U + 1` is and `E[U]` is not."""
    if isinstance(node, Name):
        return node.name in RANDOM
    if isinstance(node, Bracket | Binder):
        return False
    if isinstance(node, Call):
        signature = FUNCTIONS[node.op]
        return node.op in ("O", "X") or any(is_random(arg) for arg in node.args[signature.laws :])
    return any(is_random(child) for child in node.children)
