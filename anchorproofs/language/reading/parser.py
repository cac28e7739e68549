"""From a text with no `for` to its tree in the core. lemmas.py reads whole statements, with all that goes with them."""

from collections.abc import Collection

from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.written import apart
from anchorproofs.language.reading.definitions import checked, vocabulary
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.messages import Misplaced, pointing
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.validation import validate


def parse_statement(text: str, *, extra: Collection[str] = (), is_grouped: bool = False) -> Node:
    """A condition, such as `distortion <= 1.3`. `extra` are further names that it may use.

    If the population `is_grouped`, its people have their own strengths.
    """
    return _parsed(text, True, extra, is_grouped)


def parse_expression(text: str, *, extra: Collection[str] = (), is_grouped: bool = False) -> Node:
    """A number, such as `E[(O - theta)^2]`."""
    return _parsed(text, False, extra, is_grouped)


def _parsed(text: str, condition: bool, extra: Collection[str], is_grouped: bool) -> Node:
    with pointing(text):
        body, ranges, definitions = apart(parse_tree(text, known=vocabulary((), extra, is_grouped)))
        if ranges:
            raise Misplaced("a range cannot stand here", ranges[0].at)
        node = Expander(list(checked(definitions)), extra, is_grouped).expand(body)
        validate(node, condition=condition, extra=extra)
    return node
