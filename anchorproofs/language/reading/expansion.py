"""From what was written to the core that the engines read. Definitions are written out, and notation is rewritten."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, count

from anchorproofs.errors import UnknownNode
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import (
    BUILTINS,
    STRENGTH,
    arguments,
    builtin_name,
    free_variables,
    is_random,
    uses_population,
)
from anchorproofs.language.core.rewriting import negated, substitute, unused
from anchorproofs.language.core.rounds import ARGUMENT, OUTCOME
from anchorproofs.language.core.schedules import is_schedule
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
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
    Number,
    OnTree,
    Own,
    Pair,
    Round,
    Slot,
    TreeForm,
    number,
)
from anchorproofs.language.core.variables import (
    EXTREME_STRENGTHS,
    LAWS,
    OF_A_TREE,
    POINTS,
    STRENGTH_OF,
    STRENGTHS,
    VARIABLES,
)
from anchorproofs.language.core.walks import conjunction, free_names, walk
from anchorproofs.language.core.written import Connective, Definition, Indexed, Shape, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.ambiguity import question_strength, refuse_pi_as_a_law
from anchorproofs.language.reading.declarations import definition_of
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.notation import (
    binomial,
    bounds,
    given_the_state,
    indicated,
    indicator,
    with_own_strengths,
)
from anchorproofs.language.reading.population_text import FORMS, check_entries, form_name, has_groups, with_strengths
from anchorproofs.language.reading.rules import rule_of
from anchorproofs.language.reading.schedules import NO_KERNEL
from anchorproofs.language.reading.validation import check_call, check_literal, require_condition

_PERSON = re.compile("U|V|U_?[1-9][0-9]*")


@dataclass(frozen=True)
class _Scope:
    """The values of parameters and bound variables. Text in place of a value says why it cannot stand here.

    `inside` are the definitions that are being written out, and `at` is where the outermost was used.
    In a schedule or a rule, `slot` is the name of its time or its outcome, with that slot. In a rule that `has_people`,
    U, V, U1 and so on are slots too. Definitions that are used there read the same slots.
    """

    values: Mapping[str, Node | str] = field(default_factory=dict)
    inside: tuple[Definition, ...] = ()
    at: int | None = None
    depth: int = 0
    slot: tuple[str, Slot] | None = None
    has_people: bool = False

    @property
    def is_in_a_rule(self) -> bool:
        return self.slot is not None and self.slot[1] == OUTCOME

    def in_a_bracket(self) -> "_Scope":
        """The scope with no random value for a small letter: a bracket would average over it, and so capture it."""
        why = "stands for a number inside a bracket, and is given a random variable. To pass one, use a capital"
        return self._without({name for name in self.values if name[0].islower()}, is_random, why)

    def for_a_law(self) -> "_Scope":
        """The scope of what is read only for its law. There U is a draw from the population, even in a rule."""
        return replace(self.in_a_bracket(), has_people=False)

    def under_another_law(self) -> "_Scope":
        return self._without(self.values, uses_population, "would be read under another population than its own")

    def _without(self, names: Collection[str], is_unfit: Callable[[Node], bool], why: str) -> "_Scope":
        values = dict(self.values)
        for name in names:
            value = values[name]
            if isinstance(value, Node) and is_unfit(value):
                values[name] = f"the parameter {name} {why}"
        return replace(self, values=values)


class Expander:
    """The writer of core trees, given the user's own `definitions` and `variables`.

    If the population `is_grouped`, a strength that is left out is each person's own. With a `default` round, it is
    that schedule or that rule. If it `is_on_a_tree`, points are told from numbers.
    """

    def __init__(
        self,
        definitions: Sequence[Definition] = (),
        variables: Collection[str] = (),
        is_grouped: bool = False,
        default: Round | None = None,
        is_on_a_tree: bool = False,
    ) -> None:
        self._is_on_a_tree = self._has_met_a_tree = is_on_a_tree
        self._default = default
        self._definitions, self._variables, self._is_grouped = definitions, variables, is_grouped
        # Those of the user's definitions that were needed.
        self.used: set[Definition] = set()
        # The user's definitions that keep a variable which has another meaning where they are used, with that variable.
        self.shadowed: dict[str, str] = {}
        # The names of people's own strengths, such as lam_U, that were read as the one strength lam.
        self.read_as_lam: set[str] = set()
        self._heads = [definition.use for definition in definitions]
        self._defined = {head.name for head in self._heads}
        self._suggested = [to_text(definition.head).partition("(")[0] for definition in definitions]
        below = (pair for head in self._heads for pair in zip(head.subscripts, head.subscript_parameters, strict=True))
        self._labels = {subscript for subscript, parameter in below if not parameter}
        self._serials, self._steps = count(), 0

    def expand(self, node: Node, may_be_a_point: bool = False) -> Node:
        core = self._expand(node, _Scope())
        if not self._has_met_a_tree:
            return core
        from anchorproofs.language.reading.points import with_points_checked

        return with_points_checked(core, self._is_on_a_tree, may_be_a_point)

    def form(self, node: Node) -> Form:
        """A population as it is written."""
        return self._form(with_strengths(node), _Scope())

    def round(self, kind: str, formula: Node) -> Round:
        """A schedule or a rule that is given apart from the statement."""
        return self._round(Call(kind, (formula,)), _Scope())

    def refuse_circles(self, definition: Definition) -> None:
        """Refuse a definition that nothing uses, if it cannot be written out."""
        used = set(self.used)
        self._applied(definition, [Name(name or "") for name in definition.use.parameters], definition, _Scope())
        self.used = used

    def _expand(self, node: Node, scope: _Scope) -> Node:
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

    def _spend(self, steps: int, node: Node, scope: _Scope) -> None:
        self._steps += steps
        if self._steps > limits.EXPANDED or (scope.inside and scope.depth > limits.DEPTH):
            limit = f"{limits.EXPANDED:,} operations, or {limits.DEPTH} deep"
            raise Misplaced(f"once it is written out, this is past the limit of {limit}", node.at)

    def _is_free(self, name: str, scope: _Scope) -> bool:
        """Whether the user has given the name no meaning."""
        return not (name in self._variables or name in scope.values or name in self._defined)

    def _named(self, node: Name | Call | Indexed, scope: _Scope) -> Node:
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

    def _round(self, node: Call, scope: _Scope) -> Round:
        """A schedule or a rule. A second argument is another name for its t or its x."""
        formula, *renamed = node.args
        if scope.slot or self._is_grouped:
            where = "inside a schedule or a rule" if scope.slot else "where people have their own strengths"
            raise Misplaced(f"a {node.op} cannot stand {where}", node.at)
        name = to_text(renamed[0]) if renamed else ARGUMENT[node.op].op
        if renamed and (not isinstance(renamed[0], Name) or name in (*BUILTINS, *STRENGTHS, *LAWS)):
            raise Misplaced(f"wrong number of arguments: write {node.op}(formula)", renamed[0].at)
        values = {other: value for other, value in scope.values.items() if other != name}
        inside = replace(scope, values=values, slot=(name, ARGUMENT[node.op]), has_people=node.op == "rule")
        core = self._expand(formula, inside)
        return rule_of(core, node.at) if node.op == "rule" else Round(node.op, (core,), at=node.at)

    def _person(self, node: Name | Call | Indexed) -> Slot | None:
        """The person of a rule that a name stands for, unless the user has defined it. U_1 is U1."""
        use = use_of(node)
        name = use.name or "".join((use.stem, *map(to_text, use.subscripts)))
        if use.arguments or not _PERSON.fullmatch(name) or definition_of(use, use.subscripts, self._definitions):
            return None
        return Slot(name.replace("_", ""), (), at=node.at)

    def _draw(self, node: Call, scope: _Scope) -> Draw:
        """A draw, named by its number if it has one, and otherwise by the place where it is written."""
        law, *numbered = node.args
        if scope.inside and any(scope.inside[-1].use.parameters):
            one, each = "a name such as D, with `where D = draw(...)`, for one draw", "draw(...) at each use, for many"
            raise Ambiguous(one, each, node.at)
        if form_name(law) not in FORMS or (numbered and not isinstance(numbered[0], Number)):
            raise Misplaced("a draw takes one law: write draw(uniform) or draw(atoms(0: 1, 1: 1))", law.at)
        return Draw(to_text(numbered[0]) if numbered else f"#{id(law)}", (self._form(law, scope),), at=node.at)

    def _shorthand(self, node: Call, scope: _Scope) -> Node:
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

    def _personal(self, node: Name | Call | Indexed, scope: _Scope) -> Node | None:
        """lam_U and its kin, which are all lam where everyone has one strength, and theta where they do not."""
        use, at = use_of(node), node.at
        if use.name == "theta" and not use.arguments and self._default and self._default.op == "rule":
            return FixedPoint("theta", (self._default_in(scope),), at=at)
        if use.name == "theta" and (self._is_grouped or use.arguments):
            given = tuple(self._expand(argument, scope) for argument in use.arguments)
            if len(given) == 1 and isinstance(given[0], Round):
                return FixedPoint("theta", given, at=at) if given[0].op == "rule" else Name("theta", at=at)
            if len(given) > 1 or not all(map(_may_be_a_strength, given)):
                raise Ambiguous("theta*(...), for a product", "theta(lam1), where everyone has that one strength", at)
            return Own("theta", given, at=at)
        if not isinstance(node, Name) or node.name not in (*STRENGTH_OF.values(), *EXTREME_STRENGTHS, "theta_G"):
            return None
        # A definition of lam_i gives lam_U a meaning too.
        is_in_a_sequence = any(head.stem == use.stem and any(head.subscript_parameters) for head in self._heads)
        if is_in_a_sequence or not self._is_free(node.name, scope):
            return None
        if node.name == "theta_G":
            return Own("theta", (number(0),), at=at) if self._is_grouped else Name("theta", at=at)
        if self._is_grouped:
            return Own(node.name, (), at=at)
        if scope.slot:
            raise Misplaced(f"there is no {node.name} here. In a rule, a random strength is a draw(...)", at)
        self.read_as_lam.add(node.name)
        return self._expand(Name("lam", at=at), scope)

    def _subscript(self, node: Node, scope: _Scope) -> Node:
        """A subscript in the core. A label, as max is in sigma_max, stands for nothing and is kept."""
        is_label = node in self._labels and to_text(node) not in scope.values
        return node if is_label else self._expand(node, scope)

    def _under(self, node: Call, scope: _Scope) -> Node:
        law, body = node.args
        law = self._population(with_strengths(law), scope)
        if self._default and has_groups(law):
            raise Misplaced(f"a {self._default.op} cannot be combined with people's own strengths", law.at)
        outer = self._is_grouped, self._is_on_a_tree
        self._is_grouped, self._is_on_a_tree = has_groups(law), isinstance(law, TreeForm)
        self._has_met_a_tree |= self._is_on_a_tree
        try:
            return node.with_children((law, self._expand(body, scope.under_another_law())))
        finally:
            self._is_grouped, self._is_on_a_tree = outer

    def _call(self, node: Call, scope: _Scope) -> Node:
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

    def _with_strength(self, node: Name | Call, scope: _Scope) -> Node:
        """The node with the strength that it leaves out, where that is each person's own or a parameter named lam."""
        name = node.name if isinstance(node, Name) else node.op
        row = BUILTINS.get(name)
        if not row or row.optional is not STRENGTH or len(node.children) < len(row.arguments):
            return node
        default = self._default if row.reads_population else None
        if len(node.children) > len(row.arguments):
            *operands, strength = node.children
            if isinstance(strength, Round):
                return node
            question_strength(name, strength)
            if default and default.op == "rule":
                if "lam" not in free_variables(default):
                    raise Misplaced(f"this rule has no lam, so {name} takes no strength", strength.at)
                return node.with_children((*operands, _at_strength(default, strength)))
            return node
        if default:
            return Call(name, (*node.children, self._default_in(scope)), at=node.at)
        is_own = self._is_grouped and row.reads_population
        if is_own and "lam" in scope.values:
            raise Ambiguous(f"{name} with lam written as its strength", "another parameter, for people's own", node.at)
        if is_own or "lam" in scope.values:
            strength = OWN_STRENGTHS if is_own else self._expand(Name("lam", at=node.at), scope)
            return Call(name, (*node.children, strength), at=node.at)
        return node

    def _default_in(self, scope: _Scope) -> Node:
        """The default round, which follows a parameter named lam as the built-ins do."""
        assert self._default
        return _at_strength(self._default, self._expand(Name("lam"), scope)) if "lam" in scope.values else self._default

    def _use(self, definition: Definition, node: Node, subscripts: list[Node], scope: _Scope) -> Node:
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

    def _applied(self, definition: Definition, operands: Sequence[Node], node: Node, scope: _Scope) -> Node:
        """The body of a definition in the core. It sees its parameters, and no variable bound where it is used."""
        if any(definition is outer for outer in scope.inside):
            raise Misplaced(f"{to_text(definition.head)} is defined in terms of itself: recursion is refused", node.at)
        is_own = definition in self._definitions
        # The paper's notation follows a parameter named lam, as the built-ins do.
        values = {"lam": scope.values["lam"]} if "lam" in scope.values and not is_own else {}
        values |= {name: operand for name, operand in zip(definition.use.parameters, operands, strict=True) if name}
        inside = replace(scope, values=values, inside=(*scope.inside, definition), at=node.at)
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

    def _bracket(self, node: Bracket, scope: _Scope) -> Node:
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

    def _binder(self, node: Binder, scope: _Scope) -> Node:
        check_call(node)
        # The variable goes by a name that no text can have, and gets its own back unless that would capture.
        held = f"{node.variable}#{next(self._serials)}"
        body = self._expand(node.args[0], replace(scope, values={**scope.values, node.variable: Name(held)}))
        name = unused(node.variable, free_names(body)) if node.variable in free_names(body) else node.variable
        ends = (self._expand(end, scope) for end in node.args[1:])
        return replace(node, args=(substitute(body, {held: Name(name, at=node.at)}), *ends), variable=name)

    def _within(self, node: Within, scope: _Scope) -> Node:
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

    def _kernel(self, node: Node, scope: _Scope) -> tuple[Node, ...]:
        """The number of rounds of K, K^t or K_{lam1}^t, and the strength if one is written. Any other node has none."""
        base, rounds = node.args if isinstance(node, Arithmetic) and node.op == "^" else (node, number(1))
        if not isinstance(base, Name | Indexed) or use_of(base).stem != "K":
            return ()
        use = use_of(base)
        is_kernel = self._is_free(use.name or "K", scope) and not definition_of(use, use.subscripts, self._definitions)
        return (rounds, *use.subscripts[:1]) if is_kernel and use.subscripts[1:] in ((), (Name("G"),)) else ()

    def _law(self, node: Node, scope: _Scope) -> Node:
        """A law in the core. Besides a random variable it may be G, delta_x, or a law followed by a power of K."""
        is_product = isinstance(node, Arithmetic) and node.op == "*"
        kernel = self._kernel(node.children[1], scope) if is_product else ()
        if kernel:
            scope = replace(scope, depth=scope.depth + 1)
            start = self._law(node.children[0], scope.in_a_bracket())
            is_law = builtin_name(start) in ("U", "O", "X") or (isinstance(start, Name) and start.name in LAWS)
            if not (is_law or self._point(node.children[0], scope)):
                raise Misplaced("K acts on a law: write mu K, delta_x K^t or X(t, x)", node.at)
            rounds, *strength = (self._expand(part, scope) for part in kernel)
            if any(map(is_schedule, strength or filter(None, [self._default]))):
                raise Misplaced(NO_KERNEL, node.at)
            return self._with_strength(Call("X", (rounds, start, *strength), at=node.at), scope)
        if node == Name("G"):
            return Name("U", at=node.at)
        return self._expand(self._point(node, scope) or node, scope)

    def _point(self, node: Node, scope: _Scope) -> Node | None:
        """The x of delta_x."""
        if not isinstance(node, Name | Indexed) or use_of(node).stem != "delta" or len(use_of(node).subscripts) != 1:
            return None
        use = use_of(node)
        is_mass = self._is_free(use.name or "", scope) and not definition_of(use, use.subscripts, self._definitions)
        return use.subscripts[0] if is_mass else None

    def _population(self, node: Node, scope: _Scope) -> Node:
        """A population under `under`, or a part of a mixture: a form, a law, delta_x, or G for the one in force."""
        if form_name(node) in FORMS or isinstance(node, TreeForm):
            return self._form(node, scope)
        if point := self._point(node, scope):
            return Form("atoms", (Pair(":", (self._expand(point, scope), number(1))),), at=node.at)
        if isinstance(node, Call) and node.op not in self._defined:
            check_entries(node)
        law = Name("U", at=node.at) if node == Name("G") else self._expand(node, scope)
        if law == Name("U") and self._is_grouped:
            raise Misplaced("G has the bliss points without people's own strengths: write the groups out", node.at)
        return law

    def _form(self, node: Node, scope: _Scope) -> Form:
        name = form_name(node)
        if isinstance(node, TreeForm):
            return replace(node, args=tuple(self._expand(arg, scope) for arg in node.args), at=scope.at or node.at)
        if name not in FORMS:
            raise Misplaced("expected mu, nu or a population such as beta(2, 5)", node.at)

        def expanded(entry: Node) -> Node:
            if not isinstance(entry, Pair):
                return self._expand(entry, scope)
            first, second, *strength = entry.args
            is_named = form_name(second) not in FORMS
            second = self._population(second, scope) if name == "mix" else self._expand(second, scope)
            if name == "mix" and is_named and isinstance(second, Form) and has_groups(second):
                raise Misplaced("a part of a mixture that has strengths must be written out there", entry.at)
            return entry.with_children((expanded(first), second, *map(expanded, strength)))

        return Form(name, tuple(map(expanded, node.children)), at=node.at if scope.at is None else scope.at)


def _at_strength(default: Round, strength: Node) -> Node:
    """The round with this strength for its lam."""
    check_literal(STRENGTH, strength)
    return substitute(default, {"lam": strength})


def _may_be_a_strength(node: Node) -> bool:
    """Whether theta(node) plainly gives theta a strength, as theta(1 - x) does not."""
    if isinstance(node, Name):
        return node.name in STRENGTHS or node.name not in (*VARIABLES, *BUILTINS)
    return node.op in EXTREME_STRENGTHS if isinstance(node, Own) else limits.constant_value(node) is not None


def _is_a_state(condition: Node) -> bool:
    """Whether a condition is written as O_t = x."""
    sides = condition.args if isinstance(condition, Compare) and condition.op == "==" else ()
    return any(isinstance(side, Name | Indexed) and use_of(side).stem == "O" and side != Name("O") for side in sides)


def _size(node: Node) -> int:
    return sum(1 for _ in walk(node))


def _height(node: Node) -> int:
    return 1 + max(map(_height, node.children), default=0)
