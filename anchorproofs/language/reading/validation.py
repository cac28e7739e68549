"""What the grammar leaves open: known names, numbers of arguments, and where a random variable may stand."""

from collections.abc import Collection
from fractions import Fraction

from anchorproofs.errors import InputError
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import (
    BUILTINS,
    INDEX,
    START,
    STRENGTH,
    TIME,
    Argument,
    arguments,
    builtin_name,
    is_random,
    uses_population,
    written_as,
)
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Draw,
    FixedPoint,
    Form,
    Logic,
    Name,
    Node,
    Own,
    Pair,
    Round,
)
from anchorproofs.language.core.variables import LAWS, STRENGTHS, UNKNOWN_CONSTANT, VARIABLES
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.core.written import Indexed
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.marginals import refuse_joint_laws
from anchorproofs.language.reading.messages import Misplaced, suggestion
from anchorproofs.language.reading.population_text import check_entries, population_at
from anchorproofs.language.reading.rules import check_rule
from anchorproofs.language.reading.schedules import check_schedule
from anchorproofs.language.reading.tokens import name_pattern
from anchorproofs.numbers.real import Real

# What to write for names of the paper that cannot be read as they stand. `X_` is X with any subscript.
_INSTEAD = {
    "X_": "a chain needs its start: write X(t, x), or O_t to start from U, or O(lam1) at stationarity",
    "Y_": "a chain needs its start: write X(t, y). Chains in one bracket are coupled",
    "E_": "name the start in the chain, as in E[X(t, x)], and another population with under(mu, E[U])",
    "theta_": "for another population's theta write under(mu, theta)",
    "Utilde": "a stance needs the outcome that anchors it: write Utilde_x, or stance(U, x)",
    "Vtilde": "a stance needs the outcome that anchors it: write Vtilde_x, or stance(V, x)",
    "K": "K acts on a law: write mu K or delta_x K^t",
    "delta_": "delta_x is a law: it stands before K, or as an argument of W1 or TV",
    "inf": "inf can only end a range, as in `for d in (0, inf)`",
    "ell": "unknown name ell. For the size of a group, write a number and give --people, as in --people 4. "
    "For a variable, write `for ell in N`",
    "contraction": "only `derive` knows contraction, as the whole expression and with --rule",
    "draw": "a draw stands only in a rule, and takes one law: write draw(uniform) or draw(atoms(0: 1, 1: 1))",
    "rule": "write rule(formula), as in O(rule((x + U)/2)), or give --rule",
    "schedule": "write schedule(formula), as in X(t, x, schedule(t/(t + 2))), or give --schedule",
    "Cov": "write Cov[A, B]",
}
_NEVER_BOUND = {*BUILTINS, *LAWS, *STRENGTHS, UNKNOWN_CONSTANT}.difference(written_as(Binder), ["under"])


def validate(node: Node, *, condition: bool, extra: Collection[str] = (), defined: Collection[str] = ()) -> None:
    """Raise `Misplaced` at the first fault of a condition or a number, which may also use the `extra` names.

    The `defined` names have been written out, and are only suggested.
    """
    _Validator(extra, defined).visit(node, condition, may_be_random=False)


def validate_form(node: Form, extra: Collection[str]) -> None:
    _Validator(extra, ()).visit_population(node)


def validate_round(node: Round, extra: Collection[str]) -> None:
    _Validator(extra, ()).visit_round(node)


def require_condition(node: Node) -> Node:
    for part in node.args if isinstance(node, Logic) else ():
        require_condition(part)
    if not isinstance(node, Compare | Logic):
        raise Misplaced("expected a comparison: add <=, == or >= and another side", node.at)
    return node


class _Validator:
    def __init__(self, extra: Collection[str], defined: Collection[str]) -> None:
        # The names that may stand alone.
        self._known = {*VARIABLES, *(name for name, row in BUILTINS.items() if row.stands_alone), *extra}
        self._defined = defined

    def visit(self, node: Node, is_condition: bool, may_be_random: bool) -> None:
        if isinstance(node, Round):
            raise Misplaced(f"a {node.op} is no number: give it to a chain, as in X(t, x, {node.op}(...))", node.at)
        if isinstance(node, Form):
            raise Misplaced("a population is no number: give it to `under`, as in under(beta(2, 5), theta)", node.at)
        if isinstance(node, Name):
            self._check_name(node)
        elif isinstance(node, Call | Bracket | Binder):
            check_call(node)
        name = builtin_name(node)
        is_a_source = BUILTINS[name].is_random if name else isinstance(node, Name | Own) and is_random(node)
        if is_a_source and not may_be_random:
            source = name or to_text(node)
            raise Misplaced(f"{source} is a random variable: put it inside E[...], Var[...] or P[...]", node.at)
        if name:
            self._visit_arguments(node, may_be_random)
        elif isinstance(node, FixedPoint):
            self.visit_round(node.args[0])
        elif isinstance(node, Draw):
            self.visit_population(node.law)
        else:
            for child in node.children:
                is_a_factor = isinstance(node, Arithmetic) and node.op == "*"
                is_an_indicator = is_a_factor and isinstance(child, Compare | Logic) and is_random(child)
                self.visit(child, isinstance(node, Logic) or is_an_indicator, may_be_random)
                if isinstance(node, Own):
                    check_literal(STRENGTH, child)
        if isinstance(node, Arithmetic) and node.op == "^":
            _check_power(node)
        if is_condition:
            require_condition(node)
        elif isinstance(node, Compare | Logic):
            raise Misplaced("expected a number, not a comparison: P[...] gives its probability", node.at)

    def _visit_arguments(self, node: Node, may_be_random: bool) -> None:
        for index, (place, operand) in enumerate(arguments(node)):
            if place.takes == "population":
                self.visit_population(operand, takes_laws=True)
                continue
            if place is STRENGTH and isinstance(operand, Round) and BUILTINS[builtin_name(node) or ""].reads_population:
                self.visit_round(operand)
                continue
            inner = self
            if isinstance(node, Binder) and index == 0:
                inner = _Validator({*self._known, node.variable}, self._defined)
            takes_random = place.takes in ("law", "event") or (may_be_random and place.takes == "value")
            inner.visit(operand, place.takes == "event", takes_random)
            check_literal(place, operand)
        refuse_joint_laws(node)

    def visit_round(self, node: Node) -> None:
        assert isinstance(node, Round)
        if node.op == "rule":
            check_rule(node)
        else:
            check_schedule(node)
        self.visit(node.args[0], is_condition=False, may_be_random=False)

    def visit_population(self, node: Node, takes_laws: bool = False) -> None:
        if isinstance(node, Name) and node.name in (*LAWS, "U"):
            if not takes_laws:
                raise Misplaced("mu, nu and G can be mixed only in the first argument of `under`", node.at)
            return
        if not isinstance(node, Form):
            raise Misplaced("expected mu, nu or a population such as beta(2, 5)", node.at)
        check_entries(node)
        if not free_names(node):
            population_at(node, {})
        sides = (side for entry in node.args for side in enumerate(entry.args if isinstance(entry, Pair) else [entry]))
        for index, side in sides:
            if node.op == "mix" and index == 1:
                self.visit_population(side, takes_laws)
                continue
            self.visit(side, is_condition=False, may_be_random=False)
            if uses_population(side):
                raise Misplaced("a population cannot refer to itself", side.at)

    def _check_name(self, node: Name) -> None:
        name = node.name
        if name in self._known:
            return
        if name in written_as(Bracket):
            raise Misplaced(f"{name} takes square brackets: write {name}[...]", node.at)
        if name in BUILTINS:
            raise Misplaced(f"{name} is a function: write {BUILTINS[name].usage}", node.at)
        if name == UNKNOWN_CONSTANT:
            raise Misplaced("C is the constant that `sharpen` finds: here, write a number", node.at)
        if instead := _INSTEAD.get(name_pattern(name)):
            raise Misplaced(instead, node.at)
        near = suggestion(name, (*self._known, *self._defined))
        if len(name) > 1 and self._known.issuperset(name):
            near = f"; for a product write {'*'.join(name)}."
        ways = f"Declare it with `for {name} in (0, 1]` after the statement, or define it with `where {name} = ...`"
        raise Misplaced(f"unknown name {name}{near or '.'} {ways}", node.at)


def check_call(node: Call | Bracket | Binder | Indexed, defined: Collection[str] = ()) -> None:
    """Refuse a call of what is no built-in, or one with the wrong number of arguments."""
    if isinstance(node, Indexed):
        unknown = f"unknown name {node.op} with a subscript: define it, as in `where {node.op}_t = ...`"
        raise Misplaced(_INSTEAD.get(f"{node.op}_", unknown), node.at)
    if node.op not in BUILTINS or BUILTINS[node.op].kind is not type(node):
        near = suggestion(node.op, (*written_as(Call), *written_as(Binder), *written_as(Bracket), "Cov", *defined))
        ways = f"Define it with `where {node.op}(r) = ...`, or for a product write {node.op}*(...)"
        unknown = f"unknown function {node.op}{near or '.'} {ways}"
        raise Misplaced(_INSTEAD.get(name_pattern(node.op), unknown), node.at)
    row = BUILTINS[node.op]
    spare = len(node.args) - len(row.arguments)
    if row.takes_pairs and (spare < 0 or spare % 2):
        count = f"an odd number of arguments from {len(row.arguments)}, not {len(node.args)}"
        raise Misplaced(f"{node.op} takes {count}: write {row.usage}", node.at)
    if spare < 0 or (spare > (1 if row.optional else 0) and not (row.is_variadic or row.takes_pairs)):
        raise Misplaced(f"wrong number of arguments: write {row.usage}", node.at)
    if isinstance(node, Binder) and node.variable in _NEVER_BOUND:
        raise Misplaced(f"{node.variable} has a meaning already: take another variable, such as r", node.at)


def check_literal(place: Argument, operand: Node) -> None:
    """Refuse at once a number as written that describes no chain, or that is past a limit."""
    value = _constant(operand)
    if value is None:
        return
    if place in (STRENGTH, TIME, START) and place.range and not place.range.holds(Real.of(value)):
        raise Misplaced(place.requirement, operand.at)
    if place is TIME and value > limits.ROUNDS:
        raise Misplaced(f"the number of rounds is past the limit of {limits.ROUNDS:,}", operand.at)
    if place is INDEX and abs(value) > limits.TERMS:
        raise Misplaced(f"this sum is past the limit of {limits.TERMS:,} terms", operand.at)


def _check_power(node: Arithmetic) -> None:
    _constant(node)
    if is_random(node.args[0]) and abs(_constant(node.args[1]) or Fraction(0)) > limits.DEGREE:
        raise Misplaced(f"this power of a random variable is past the limit of {limits.DEGREE}", node.at)


def _constant(node: Node) -> Fraction | None:
    try:
        return limits.constant_value(node)
    except InputError as error:
        raise Misplaced(str(error), node.at) from None
