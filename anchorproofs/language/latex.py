"""A tree as LaTeX, in the paper's notation. It needs amsmath and amssymb."""

from anchorproofs.language.builtins import FUNCTIONS
from anchorproofs.language.printer import ATOM, POWER, PRODUCT, SIGN, SUM, chained, decimal, level
from anchorproofs.language.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, Node, Number

_NAMES = {
    "lam": r"\lambda",
    "lam1": r"\lambda_1",
    "lam2": r"\lambda_2",
    "eps": r"\varepsilon",
    "theta": r"\theta",
    "pi": r"\pi",
    "mu": r"\mu",
    "nu": r"\nu",
    "median": "m_G",
    "b": "b_G",
    "W1": "W_1",
    "d_mix": r"d_{\mathrm{mix}}",
    "t_mix": r"t_{\mathrm{mix}}",
    "t_mix_tv": r"t_{\mathrm{mix}}^{\mathrm{TV}}",
    **{name: "\\" + name for name in ("min", "max", "log", "exp")},
}
_RELATIONS = {"<": "<", "<=": r"\le", "==": "=", "!=": r"\ne", ">=": r"\ge", ">": ">"}
_BRACKETS = {"E": r"\mathbb{E}", "Var": r"\mathrm{Var}", "P": r"\Pr"}
_FENCES = {
    "abs": (r"\left|", r"\right|"),
    "ceil": (r"\left\lceil ", r"\right\rceil "),
    "floor": (r"\left\lfloor ", r"\right\rfloor "),
    "sqrt": (r"\sqrt{", "}"),
}


def to_latex(node: Node) -> str:
    if isinstance(node, Number):
        return decimal(node.value)
    if isinstance(node, Name):
        return _name(node.name)
    if isinstance(node, Arithmetic):
        return _arithmetic(node)
    if isinstance(node, Call):
        return _call(node)
    if isinstance(node, Compare):
        return to_latex(node.args[0]) + _link(node)
    if isinstance(node, Logic):
        if links := chained(node):
            return to_latex(links[0].args[0]) + "".join(map(_link, links))
        return rf"\ \text{{{node.op}}}\ ".join(_within(arg, level(node) + 1) for arg in node.args)
    if isinstance(node, Bracket):
        return _BRACKETS[node.op] + r"\left[" + r" \mid ".join(map(to_latex, node.args)) + r"\right]"
    assert isinstance(node, Binder)
    body, variable = _within(node.args[0], PRODUCT), _name(node.variable)
    lower, upper = map(to_latex, node.args[1:])
    if node.op == "sum":
        return rf"\sum_{{{variable}={lower}}}^{{{upper}}} {body}"
    return rf"\int_{{{lower}}}^{{{upper}}} {body}\,d{variable}"


def _name(name: str) -> str:
    if name in _NAMES:
        return _NAMES[name]
    return name if len(name) == 1 and name != "_" else r"\mathrm{" + name.replace("_", r"\_") + "}"


def _link(node: Compare) -> str:
    return f" {_RELATIONS[node.op]} {to_latex(node.args[1])}"


def _fenced(text: str) -> str:
    return rf"\left({text}\right)" if "\\frac" in text or "\\left" in text else f"({text})"


def _ends_open(node: Node) -> bool:
    """Whether what is printed next would seem to belong to a sum's body."""
    if isinstance(node, Arithmetic):
        return node.op in ("*", "neg") and _ends_open(node.args[-1])
    return isinstance(node, Binder) and node.op == "sum"


def _within(node: Node, least: int) -> str:
    is_fraction = isinstance(node, Arithmetic) and node.op == "/"
    binds = POWER if is_fraction or isinstance(node, Binder) else level(node)
    return to_latex(node) if binds >= least else _fenced(to_latex(node))


def _arithmetic(node: Arithmetic) -> str:
    if node.op == "neg":
        return "-" + _within(node.args[0], POWER)
    left, right = node.args
    if node.op == "/":
        return rf"\frac{{{to_latex(left)}}}{{{to_latex(right)}}}"
    if node.op == "^":
        return f"{{{_within(left, ATOM)}}}^{{{to_latex(right)}}}"
    if node.op == "*":
        first = _fenced(to_latex(left)) if _ends_open(left) else _within(left, PRODUCT)
        second = _within(right, POWER)
        return first + (r" \cdot " if second.lstrip("{")[0].isdigit() or second[:5] == r"\frac" else r"\,") + second
    return f"{_within(left, SUM)} {node.op} {_within(right, POWER if level(right) == SIGN else PRODUCT)}"


def _call(node: Call) -> str:
    args = [to_latex(arg) for arg in node.args]
    if node.op in _FENCES:
        return args[0].join(_FENCES[node.op])
    signature = FUNCTIONS[node.op]
    if node.op == "O":
        return f"O_{{{args[0]}}}"
    if node.op == "X":
        return f"X_{{{args[0]}}}" + _fenced("; ".join(args[1:]))
    if signature.anchored and len(args) > signature.count > 0:
        return _name(node.op) + _fenced(f"{', '.join(args[:-1])}; {args[-1]}")
    return _name(node.op) + _fenced(", ".join(args))
