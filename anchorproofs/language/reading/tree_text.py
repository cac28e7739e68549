"""The text of a tree. The name of a vertex means nothing else, so it is kept from the grammar, which reads the rest."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

from anchorproofs.chains.trees import USAGE, VERTEX, check_shape
from anchorproofs.errors import InputError
from anchorproofs.language.core import limits
from anchorproofs.language.core.tree import Call, Node, Pair, TreeForm
from anchorproofs.language.core.walks import map_children
from anchorproofs.language.core.written import Definition, Scoped
from anchorproofs.language.reading.messages import OnATree

_OPENING = re.compile(r"(?<![A-Za-z_])tree\}?\s*(\\left)?\(")
# LaTeX has a label as \text{a-c}, and an underscore as \_.
_EDGE, _VERTEX = (
    re.compile(rf"\s*(?:\\text\{{)?({label})\}}?\s*(?=:)".replace("_", r"_\\"))
    for label in (rf"{VERTEX}\s*-\s*{VERTEX}", VERTEX)
)


def read_with_trees(text: str, parse: Callable[[str], Node]) -> Node:
    """What `parse` makes of the text, with a `TreeForm` for each tree in it. Every offset is kept."""
    masked, forms = list(text), {}
    for opening in _OPENING.finditer(text):
        entries = list(_entries(text, opening.end()))
        # With no edge and no semicolon, it may be a function of the user's own.
        if not any(mark == ";" or _EDGE.match(text, start, end) for mark, start, end in entries):
            continue
        edges: list[tuple[str, str]] = []
        inhabited: list[str] = []
        for mark, start, end in entries:
            is_a_mass = mark == ";" or bool(inhabited)
            label = (_VERTEX if is_a_mass else _EDGE).match(text, start, end)
            if "@" in text[start:end]:
                raise OnATree("people's own strengths have not been carried over to trees", text.index("@", start))
            if not label or re.search(r"\\(?!_)", label[1]) or (mark == ";" and inhabited):
                raise OnATree(f"{USAGE}. A vertex is named by letters and digits", start)
            first, _, second = "".join(label[1].replace(r"\_", "_").split()).partition("-")
            if is_a_mass:
                inhabited.append(first)
            else:
                edges.append((first, second))
            masked[start - 1 : label.end()] = mark.replace(";", ",") + "0".rjust(label.end() - start)
        try:
            check_shape(edges, inhabited)
        except InputError as error:
            raise OnATree(str(error), opening.start()) from None
        if not inhabited:
            raise OnATree(f"this tree has no masses: {USAGE}", opening.start())
        forms[opening.end()] = TreeForm("tree", (), tuple(edges), tuple(inhabited))
    return _restored(parse("".join(masked)), forms)


def _entries(text: str, start: int) -> Iterator[tuple[str, int, int]]:
    """The entries of the list that opens before `start`, each as the sign before it and its two offsets."""
    depth = 0
    for sign in re.compile(r"\\.|[(){}\[\],;]|\Z").finditer(text, start):
        depth += (sign[0] in ("(", "[", "{")) - (sign[0] in (")", "]", "}"))
        if depth < 0 or not sign[0] or (not depth and sign[0] in (",", ";")):
            yield text[start - 1], start, sign.start()
            start = sign.end()
        if not 0 <= depth <= limits.NESTING:
            return


def _restored(node: Node, forms: dict[int, TreeForm]) -> Node:
    """The node with the names of the vertices put back. `forms` has them by the offset at which each list starts."""
    if isinstance(node, Definition):
        return replace(node, body=_restored(node.body, forms))
    if isinstance(node, Scoped):
        body, *rest = (_restored(child, forms) for child in node.children)
        definitions = tuple(part for part in rest if isinstance(part, Definition))
        return Scoped(body, tuple(rest[: len(node.conditions)]), definitions)
    node = map_children(node, lambda child: _restored(child, forms))
    is_listed = isinstance(node, Call) and all(isinstance(entry, Pair) for entry in node.args)
    for start, form in forms.items() if is_listed else ():
        if node.at < start <= node.children[0].at:
            return replace(form, args=tuple(entry.children[1] for entry in node.children), at=node.at)
    return node
