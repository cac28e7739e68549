"""Limits on input. They stand well above real use, and what passes one is refused at once."""

from fractions import Fraction

from anchorproofs.errors import InputError
from anchorproofs.language.core.tree import Arithmetic, Node, Number

STATEMENT_LENGTH = 5_000
POPULATION_LENGTH = 5_000_000
NESTING = 50
DEPTH = 120
# The operations in a statement once its definitions are written out.
EXPANDED = 20_000
DIGITS = 1_000
EXPONENT = 10_000
DEGREE = 200
# Of a polynomial that products and powers of powers build.
POLYNOMIAL_DEGREE = 800
# Of the polynomial in `CRootOf`.
ROOT_DEGREE = 1_000
BITS = 200_000
# A whole number may be written out up to that size, so that every exact value reads back from its text.
WHOLE_DIGITS = 60_206
ROUNDS = 100_000
TERMS = 10_000
# Of one rule, once it is written out.
RULE_OPERATIONS = 400
RULE_PEOPLE = 10
RULE_DRAWS = 4


def constant_value(node: Node) -> Fraction | None:
    """The value of a tree of literals, or None for any other tree. A huge power is refused."""
    if isinstance(node, Number):
        return node.value
    if not isinstance(node, Arithmetic):
        return None
    values = [constant_value(arg) for arg in node.args]
    left, right = values[0], values[-1]
    if node.op == "^" and right is not None and abs(right) > EXPONENT:
        raise InputError(f"this exponent is past the limit of {EXPONENT:,}")
    if left is None or right is None:
        return None
    if node.op == "^":
        if right.denominator != 1 or (left == 0 and right < 0):
            return None
        if max(left.numerator.bit_length(), left.denominator.bit_length()) * abs(right) > BITS:
            raise InputError(f"this power is past the limit of {BITS:,} bits")
        return left**right.numerator
    if node.op == "/":
        return left / right if right else None
    return {"neg": -left, "+": left + right, "-": left - right, "*": left * right}.get(node.op)
