"""From what was written to the core that the engines read. Definitions are written out, and notation is rewritten."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core.builtins import BUILTINS, arguments, free_variables, is_random
from anchorproofs.language.core.rewriting import negated, substitute, unused
from anchorproofs.language.core.rounds import ARGUMENT
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Form,
    Logic,
    Name,
    Node,
    Number,
    OnTree,
    Pair,
    Round,
    TreeForm,
    number,
)
from anchorproofs.language.core.variables import OF_A_TREE, POINTS, STRENGTHS
from anchorproofs.language.core.walks import conjunction, free_names, walk
from anchorproofs.language.core.written import Connective, Definition, Indexed, Shape, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.ambiguity import refuse_pi_as_a_law
from anchorproofs.language.reading.declarations import definition_of
from anchorproofs.language.reading.laws import LawReading
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.notation import (
    binomial,
    bounds,
    given_the_state,
    indicated,
    indicator,
    with_own_strengths,
)
from anchorproofs.language.reading.population_text import FORMS, form_name, with_strengths
from anchorproofs.language.reading.scopes import Scope
from anchorproofs.language.reading.validation import check_call, require_condition


class Expander(LawReading):
    """The writer of core trees. Strengths and laws are read in strengths.py and laws.py."""

    def expand(self, node: Node, may_be_a_point: bool = False) -> Node:
        core = self._expand(node, Scope())
        if not self._has_met_a_tree:
            return core
        from anchorproofs.language.reading.points import with_points_checked

        return with_points_checked(core, self._is_on_a_tree, may_be_a_point)

    def form(self, node: Node) -> Form:
        """A population as it is written."""
        return self._form(with_strengths(node), Scope())

    def round(self, kind: str, formula: Node) -> Round:
        """A schedule or a rule that is given apart from the statement."""
        return self._round(Call(kind, (formula,)), Scope())

    def refuse_circles(self, definition: Definition) -> None:
        """Refuse a definition that nothing uses, if it cannot be written out."""
        used = set(self.used)
        self._applied(definition, [Name(name or "") for name in definition.use.parameters], definition, Scope())
        self.used = used

    def _expand(self, node: Node, scope: Scope) -> Node:
        node = node if scope.at is None else replace(node, at=scope.at)
        scope = replace(scope, depth=scope.depth + 1)
        self._spend(1, node, scope)
        match node:
            case Number():
                return node
            case Name() | Call() | Indexed():
                return self._named(node, scope)
            case Arithmetic("*", (_, right)) if self._kernel(right, scope):
                return self._law(node, scope)
            case Arithmetic("^", (Name("e"), exponent)) if self._is_free("e", scope):
                return Call("exp", (self._expand(exponent, scope),), at=node.at)
            case Logic("and", parts):
                return conjunction([self._expand(part, scope) for part in parts])
            case Arithmetic("*", factors):
                left, right = (self._expand(factor, scope) for factor in factors)
                return node.with_children(
                    (left, right) if left == number(1) else (indicated(left) or left, indicated(right) or right)
                )
            case Arithmetic() | Compare() | Logic():
                return node.with_children(tuple(self._expand(arg, scope) for arg in node.args))
            case Bracket():
                return self._bracket(node, scope)
            case Binder():
                return self._binder(node, scope)
            case Connective(op, operands):
                conditions = [require_condition(self._expand(operand, scope)) for operand in operands]
                first = negated(conditions[0])
                return first if op == "not" else Logic("or", (first, conditions[1]), at=node.at)
            case Within():
                return self._within(node, scope)
            case Shape(op):
                message = f"`is {op}` must be a conclusion: it cannot be assumed, denied or joined by `or`"
                raise Misplaced(message, node.at)
            case TreeForm():
                raise Misplaced("a tree is a population: give it with --population, or to `under`", node.at)
            case Pair():
                raise Misplaced("a pair a: b belongs in a population", node.at)
        raise UnknownNode(node)

    def _named(self, node: Name | Call | Indexed, scope: Scope) -> Node:
        """What a name stands for: a parameter, a variable, a strength, a definition or a built-in, in that order."""
        use = use_of(node)
        if isinstance(node, Name) and node.name in scope.values:
            value = scope.values[node.name]
            if isinstance(value, str):
                raise Misplaced(value, node.at)
            # An argument counts again each time that it is written out.
            self._spend(_size(value), node, replace(scope, depth=scope.depth + _height(value)))
            return value
        if isinstance(node, Call) and node.op == "b" and not self._is_free("b", scope):
            raise Ambiguous("b*(...), for your b", "b(...), the drift, with another name for your b", node.at)
        if isinstance(node, Name) and scope.slot and node.name == scope.slot[0]:
            return replace(scope.slot[1], at=node.at)
        if isinstance(node, Name) and node.name in self._variables:
            return node
        if scope.has_people and (person := self._person(node)):
            return person
        if personal := self._personal(node, scope):
            return personal
        if use.name not in BUILTINS or (node == Name("b") and "b" in self._defined):
            subscripts = [self._subscript(subscript, scope) for subscript in use.subscripts]
            if definition := definition_of(use, subscripts, self._definitions):
                return self._use(definition, node, subscripts, scope)
        if isinstance(node, Name) and node.name in OF_A_TREE and self._is_on_a_tree:
            return OnTree(node.name, (), at=node.at)
        if isinstance(node, Name):
            return self._with_strength(node, scope)
        if isinstance(node, Call) and node.op in ARGUMENT and len(node.args) in (1, 2):
            return self._round(node, scope)
        if isinstance(node, Call) and node.op == "draw" and scope.is_in_a_rule and len(node.args) in (1, 2):
            return self._draw(node, scope)
        if isinstance(node, Call) and node.op in ("indicator", "binom", "dist"):
            return self._shorthand(node, scope)
        check_call(node, self._suggested)
        assert isinstance(node, Call)
        return self._under(node, scope) if node.op == "under" else self._call(node, scope)

    def _shorthand(self, node: Call, scope: Scope) -> Node:
        """A function that is no built-in, since the core can say it. So its name stays free for the user."""
        operands = [self._expand(arg, scope) for arg in node.args]
        if node.op == "indicator":
            return indicator(require_condition(conjunction(operands)), node.at)
        if len(operands) != 2:
            usage = "dist(A, B)" if node.op == "dist" else "binom(n, k)"
            raise Misplaced(f"wrong number of arguments: write {usage}", node.at)
        if node.op == "dist":
            gap = Arithmetic("-", tuple(operands), at=node.at)
            return OnTree("dist", gap.args, at=node.at) if self._is_on_a_tree else Call("abs", (gap,), at=node.at)
        written_out = binomial(operands[0], operands[1], node.at)
        self._spend(_size(written_out), node, scope)
        return written_out

    def _subscript(self, node: Node, scope: Scope) -> Node:
        """A subscript in the core. A label, as max is in sigma_max, stands for nothing and is kept."""
        is_label = node in self._labels and to_text(node) not in scope.values
        return node if is_label else self._expand(node, scope)

    def _call(self, node: Call, scope: Scope) -> Node:
        are_laws = [place.takes == "law" for place, _ in arguments(node)]
        operands = tuple(
            self._law(arg, scope.for_a_law()) if is_law else self._expand(arg, scope)
            for arg, is_law in zip(node.args, are_laws, strict=False)
        )
        for law in compress(operands, are_laws):
            refuse_pi_as_a_law(law)
        if node.op == "distortion" and operands and is_random(operands[0]):
            cost = Bracket("E", (Call("SC", (self._expand(node.args[0], scope.in_a_bracket()),)),))
            return Arithmetic("/", (cost, Call("SC", (Name("median"),))), at=node.at)
        call = replace(node, args=operands)
        written_out = with_own_strengths(call, self._is_grouped) if call.op in ("stance", "step") else None
        return written_out or self._with_strength(call, scope)

    def _use(self, definition: Definition, node: Node, subscripts: list[Node], scope: Scope) -> Node:
        """One use of a definition, written out."""
        head, given = definition.use, use_of(node).arguments
        if len(given) != len(head.arguments):
            raise Misplaced(f"wrong number of arguments: write {to_text(definition.head)}", node.at)
        if head.stem == "O" and subscripts and definition not in self._definitions:
            for name in free_variables(subscripts[0]):
                if name in (*STRENGTHS, *POINTS):
                    raise Ambiguous(f"O({name}), at that strength", f"X({name}, U), after so many rounds", node.at)
        # A parameter with a capital takes a random variable.
        scopes = (scope if to_text(parameter)[0].islower() else scope.in_a_bracket() for parameter in head.arguments)
        return self._applied(definition, [*subscripts, *map(self._expand, given, scopes)], node, scope)

    def _applied(self, definition: Definition, operands: Sequence[Node], node: Node, scope: Scope) -> Node:
        """The body of a definition in the core. It sees its parameters, and no variable bound where it is used."""
        if any(definition is outer for outer in scope.inside):
            raise Misplaced(f"{to_text(definition.head)} is defined in terms of itself: recursion is refused", node.at)
        is_own = definition in self._definitions
        # The paper's notation follows a parameter named lam, as the built-ins do.
        values = {"lam": scope.values["lam"]} if "lam" in scope.values and not is_own else {}
        values |= {name: operand for name, operand in zip(definition.use.parameters, operands, strict=True) if name}
        bound = {name for name, value in values.items() if is_own and value != Name(name)}
        inside = replace(
            scope, values=values, inside=(*scope.inside, definition), at=node.at, bound=scope.bound | bound
        )
        form = form_name(definition.body)
        is_a_population = isinstance(definition.body, TreeForm) or (form in FORMS and self._is_free(form, inside))
        read = self._population if is_a_population else self._expand
        body = read(with_strengths(definition.body) if is_a_population else definition.body, inside)
        if is_own:
            self.used.add(definition)
            for name, value in scope.values.items():
                if value != Name(name) and name in free_variables(body) and name not in free_variables(*operands):
                    self.shadowed[to_text(definition.head)] = name
        return body

    def _bracket(self, node: Bracket, scope: Scope) -> Node:
        operands = tuple(self._expand(arg, scope.for_a_law()) for arg in node.args)
        split = 2 if node.op == "Cov" else 1
        bodies, given = operands[:split], operands[split:]
        for body in bodies:
            refuse_pi_as_a_law(body)
        if given and not isinstance(given[0], Compare | Logic):
            message = "condition on an event, or on a value of the chain, as in E[O_{t+1} | O_t = x]"
            raise Misplaced(message, given[0].at)
        restarted = given_the_state(bodies, given[0]) if given and _is_a_state(node.args[-1]) else None
        if restarted:
            bodies, given = restarted, ()
        if node.op == "E" and (event := indicated(bodies[0])):
            return Bracket("P", (event, *given), at=node.at)
        if node.op != "Cov":
            return node.with_children((*bodies, *given))
        joint, *means = (Bracket("E", (body, *given), at=node.at) for body in (Arithmetic("*", bodies), *bodies))
        self._spend(2 * _size(joint), node, scope)
        return Arithmetic("-", (joint, Arithmetic("*", tuple(means))), at=node.at)

    def _binder(self, node: Binder, scope: Scope) -> Node:
        check_call(node)
        # The variable goes by a name that no text can have, and gets its own back unless that would capture.
        held = f"{node.variable}#{next(self._serials)}"
        values, bound = {**scope.values, node.variable: Name(held)}, scope.bound | {node.variable}
        body = self._expand(node.args[0], replace(scope, values=values, bound=bound))
        name = unused(node.variable, free_names(body)) if node.variable in free_names(body) else node.variable
        ends = (self._expand(end, scope) for end in node.args[1:])
        return replace(node, args=(substitute(body, {held: Name(name, at=node.at)}), *ends), variable=name)

    def _within(self, node: Within, scope: Scope) -> Node:
        subject, *ends = (self._expand(arg, scope) for arg in node.args)
        self._spend(2 * _size(subject), node, scope)
        if node.op == "{}":
            equalities = tuple(Compare("==", (subject, member), at=node.at) for member in ends)
            self._spend(len(ends) * _size(subject), node, scope)
            return Logic("or", equalities, at=node.at) if ends[1:] else equalities[0]
        links = list(bounds(node.op, subject, ends))
        if node.op == "N":
            links.append(Compare("==", (subject, Call("floor", (subject,)))))
        return conjunction(links or [Compare("==", (subject, subject))])


def _is_a_state(condition: Node) -> bool:
    """Whether a condition is written as O_t = x."""
    sides = condition.args if isinstance(condition, Compare) and condition.op == "==" else ()
    return any(isinstance(side, Name | Indexed) and use_of(side).stem == "O" and side != Name("O") for side in sides)


def _size(node: Node) -> int:
    return sum(1 for _ in walk(node))


def _height(node: Node) -> int:
    return 1 + max(map(_height, node.children), default=0)
