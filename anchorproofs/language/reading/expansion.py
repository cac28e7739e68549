"""From what was written to the core that the engines read. Definitions are written out, and notation is rewritten."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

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
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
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
    Own,
    Pair,
)
from anchorproofs.language.core.tree import number as literal
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, LAWS, POINTS, STRENGTH_OF, STRENGTHS
from anchorproofs.language.core.walks import conjunction, free_names, walk
from anchorproofs.language.core.written import Connective, Definition, Indexed, Shape, Within
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.ambiguity import question_strength, refuse_pi_as_a_law
from anchorproofs.language.reading.definitions import Use, paper_notation
from anchorproofs.language.reading.markov import given_the_state
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.people import may_be_a_strength, of_people
from anchorproofs.language.reading.population_text import FORMS, has_groups, with_strengths
from anchorproofs.language.reading.validation import check_call, require_condition

INFINITY = Name("inf")
_ONE = literal(1)


@dataclass(frozen=True)
class _Scope:
    """The values of parameters and bound variables. Text in place of a value says why it cannot stand here.

    `inside` are the definitions that are being written out, and `at` is where the outermost was used.
    """

    values: Mapping[str, Node | str] = field(default_factory=dict)
    inside: tuple[Definition, ...] = ()
    at: int | None = None
    depth: int = 0

    def in_a_bracket(self) -> "_Scope":
        """A bracket would average over a random argument, and so capture it."""
        why = "stands for a number inside a bracket, and is given a random variable. To pass one, use a capital"
        return self._without({name for name in self.values if name[0].islower()}, is_random, why)

    def under_another_law(self) -> "_Scope":
        return self._without(self.values, uses_population, "would be read under another population than its own")

    def _without(self, names: Collection[str], is_unfit: Callable[[Node], bool], why: str) -> "_Scope":
        unfit = [name for name in names if not isinstance(value := self.values[name], str) and is_unfit(value)]
        return replace(self, values={**self.values, **{name: f"the parameter {name} {why}" for name in unfit}})


class Expander:
    """`variables` are the user's own. `used` gathers those of the `definitions` that were needed.

    If the population `is_grouped`, a strength that is left out is each person's own.
    """

    def __init__(
        self, definitions: Sequence[Definition] = (), variables: Collection[str] = (), is_grouped: bool = False
    ) -> None:
        self.variables, self.is_grouped = variables, is_grouped
        self._suggested = [to_text(one.head).partition("(")[0] for one in definitions]
        self.used: set[Definition] = set()
        # The user's definitions that keep a variable which has another meaning where they are used, with that variable.
        self.shadowed: dict[str, str] = {}
        # The names of people's own strengths, such as lam_U, that were read as the one strength lam.
        self.read_as_lam: set[str] = set()
        self._heads = [{one: Use.of(one.head) for one in group} for group in (definitions, paper_notation())]
        self._names = {head.name for head in self._heads[0].values()}
        pairs = (
            pair for head in self._heads[0].values() for pair in zip(head.subscripts, head.parameters, strict=False)
        )
        self._labels = {subscript for subscript, parameter in pairs if not parameter}
        self._serials, self._steps = count(), 0

    def expand(self, node: Node) -> Node:
        return self._expand(node, _Scope())

    def form(self, node: Node) -> Form:
        """A population as it is written."""
        return self._form(with_strengths(node), _Scope())

    def refuse_circles(self, definition: Definition) -> None:
        """Write out a definition that nothing uses."""
        used = set(self.used)
        self._applied(
            definition, [Name(name or "") for name in Use.of(definition.head).parameters], definition, _Scope()
        )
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
            case Arithmetic("^", (Name("e"), exponent)) if self._is_the_papers("e", scope):
                return Call("exp", (self._expand(exponent, scope),), at=node.at)
            case Logic("and", parts):
                return conjunction([self._expand(part, scope) for part in parts])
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
                raise Misplaced(
                    f"`is {op}` must be a conclusion: it cannot be assumed, denied or joined by `or`", node.at
                )
            case Pair():
                raise Misplaced("a pair a: b belongs in a population", node.at)
        raise UnknownNode(node)

    def _spend(self, steps: int, node: Node, scope: _Scope) -> None:
        self._steps += steps
        if self._steps > limits.EXPANDED or (scope.inside and scope.depth > limits.DEPTH):
            limit = f"{limits.EXPANDED:,} operations, or {limits.DEPTH} deep"
            raise Misplaced(f"once it is written out, this is past the limit of {limit}", node.at)

    def _named(self, node: Name | Call | Indexed, scope: _Scope) -> Node:
        use = Use.of(node)
        if isinstance(node, Name) and (value := scope.values.get(node.name)) is not None:
            if isinstance(value, str):
                raise Misplaced(value, node.at)
            # An argument counts again each time that it is written out.
            self._spend(_size(value), node, replace(scope, depth=scope.depth + _height(value)))
            return value
        if isinstance(node, Call) and node.op == "b" and ("b" in (*self.variables, *scope.values) or self._own("b")):
            raise Ambiguous("b*(...), for your b", "b(...), the drift, with another name for your b", node.at)
        if isinstance(node, Name) and node.name in self.variables:
            return node
        if found := self._personal(node, scope):
            return found
        if use.name not in BUILTINS or (node == Name("b") and self._own("b")):
            subscripts = [self._subscript(one, scope) for one in use.subscripts]
            if definition := self._definition(use, subscripts):
                return self._use(definition, node, subscripts, scope)
        if isinstance(node, Name):
            return self._with_strength(node, scope)
        check_call(node, self._suggested)
        assert isinstance(node, Call)
        return self._call(node, scope)

    def _personal(self, node: Name | Call | Indexed, scope: _Scope) -> Node | None:
        """lam_U and its kin, which are all lam where everyone has one strength, and theta where they do not."""
        name, at = Use.of(node).name or "", node.at
        if (
            name in (*STRENGTH_OF.values(), *EXTREME_STRENGTHS)
            and isinstance(node, Name)
            and self._is_free(node, scope)
        ):
            self.read_as_lam |= set() if self.is_grouped else {name}
            return Own(name, (), at=at) if self.is_grouped else self._expand(Name("lam", at=at), scope)
        if name == "theta_G" and isinstance(node, Name) and self._is_free(node, scope):
            return Own("theta", (literal(0),), at=at) if self.is_grouped else Name("theta", at=at)
        if name != "theta" or not (self.is_grouped or node.children):
            return None
        given = tuple(self._expand(one, scope) for one in node.children)
        if len(given) > 1 or not all(map(may_be_a_strength, given)):
            raise Ambiguous("theta*(...), for a product", "theta(lam1), where everyone has that one strength", at)
        return Own("theta", given, at=at)

    def _is_free(self, node: Name, scope: _Scope) -> bool:
        """Whether the user has given the name no meaning, as a definition of lam_i does to lam_U."""
        names = {head.stem for head in self._heads[0].values() if any(head.parameters[: len(head.subscripts)])}
        return self._is_the_papers(node.name, scope) and Use.of(node).stem not in names

    def _subscript(self, node: Node, scope: _Scope) -> Node:
        """A word that is part of a definition's name, as max is in sigma_max, stands for nothing."""
        return (
            node
            if node in self._labels and getattr(node, "name", "") not in scope.values
            else self._expand(node, scope)
        )

    def _call(self, node: Call, scope: _Scope) -> Node:
        if node.op == "under":
            law = node.args[0]
            is_named = isinstance(law, Name) and law.name not in FORMS
            law = self._expand(law, scope) if is_named else self._form(with_strengths(law), scope)
            outer, self.is_grouped = self.is_grouped, has_groups(law)
            try:
                return node.with_children((law, self._expand(node.args[1], scope.under_another_law())))
            finally:
                self.is_grouped = outer
        places = [place for place, _ in arguments(node)][: len(node.args)]
        operands = [
            self._law(operand, scope.in_a_bracket()) if place.takes == "law" else self._expand(operand, scope)
            for place, operand in zip(places, node.args, strict=True)
        ]
        for place, operand in zip(places, operands, strict=True):
            if place.takes == "law":
                refuse_pi_as_a_law(operand)
        if node.op == "distortion" and operands and is_random(operands[0]):
            cost = Bracket("E", (Call("SC", (self._expand(node.args[0], scope.in_a_bracket()),)),))
            return Arithmetic("/", (cost, Call("SC", (Name("median"),))), at=node.at)
        if node.op in ("stance", "step") and (personal := of_people(node.op, operands, self.is_grouped, node.at)):
            return personal
        return self._with_strength(node.with_children(tuple(operands)), scope)

    def _with_strength(self, node: Node, scope: _Scope) -> Node:
        """A strength that is left out is each person's own, if they have one. Inside a function of lam, it is that."""
        name = node.name if isinstance(node, Name) else node.op if isinstance(node, Call) else ""
        row = BUILTINS.get(name)
        if row and row.optional is STRENGTH and len(node.children) > len(row.arguments):
            question_strength(name, node.children[-1])
        if not (row and row.optional is STRENGTH and len(node.children) == len(row.arguments)):
            return node
        is_own = self.is_grouped and row.reads_population
        if is_own and "lam" in scope.values:
            raise Ambiguous(f"{name} with lam written as its strength", "another parameter, for people's own", node.at)
        if is_own or "lam" in scope.values:
            strength = OWN_STRENGTHS if is_own else self._expand(Name("lam", at=node.at), scope)
            return Call(name, (*node.children, strength), at=node.at)
        return node

    def _own(self, name: str) -> bool:
        return name in self._names

    def _is_the_papers(self, name: str, scope: _Scope) -> bool:
        return name not in (*self.variables, *scope.values) and not self._own(name)

    def _definition(self, use: Use, subscripts: Sequence[Node]) -> Definition | None:
        """The one that fits most closely: O_inf before O_t, even where t stands for inf. The user's come first."""
        for heads in self._heads:
            ranks = {
                one: (head.parameters.count(None), head.name == use.name is not None)
                for one, head in heads.items()
                if head.stem == use.stem and (_fits(head, subscripts) or not (use.subscripts or head.subscripts))
            }
            fitting = sorted(ranks, key=ranks.__getitem__, reverse=True)
            if fitting and (use.stem, *subscripts) == ("O", INFINITY) and heads[fitting[0]].name != "O_inf":
                continue
            if len(fitting) > 1 and ranks[fitting[0]] == ranks[fitting[1]]:
                raise Ambiguous(to_text(fitting[0]), to_text(fitting[1]), subscripts[0].at)
            if fitting:
                return fitting[0]
        return None

    def _use(self, definition: Definition, node: Node, subscripts: list[Node], scope: _Scope) -> Node:
        head, given = Use.of(definition.head), Use.of(node).arguments
        if len(given) != len(head.arguments):
            raise Misplaced(f"wrong number of arguments: write {to_text(definition.head)}", node.at)
        if head.stem == "O" and subscripts and definition not in self._heads[0]:
            for name in {*free_variables(subscripts[0])} & {*STRENGTHS, *POINTS}:
                raise Ambiguous(f"O({name}), at that strength", f"X({name}, U), after so many rounds", node.at)
        names = head.parameters[len(subscripts) :]
        scopes = (scope if (name or "")[0].islower() else scope.in_a_bracket() for name in names)
        return self._applied(definition, [*subscripts, *map(self._expand, given, scopes)], node, scope)

    def _applied(self, definition: Definition, operands: Sequence[Node], node: Node, scope: _Scope) -> Node:
        """The body sees its parameters, and no variable that is bound where it is used."""
        is_own = definition in self._heads[0]
        if any(definition is one for one in scope.inside):
            raise Misplaced(f"{to_text(definition.head)} is defined in terms of itself: recursion is refused", node.at)
        self.used |= {definition} if is_own else set()
        values = {name: value for name, value in scope.values.items() if name == "lam" and not is_own}
        values |= {name: one for name, one in zip(Use.of(definition.head).parameters, operands, strict=True) if name}
        found = self._expand(definition.body, _Scope(values, (*scope.inside, definition), node.at, scope.depth))
        rebound = {name for name, value in scope.values.items() if value != Name(name)} if is_own else set()
        for name in rebound and rebound & {*free_variables(found)} - {*free_variables(*operands)}:
            self.shadowed[to_text(definition.head)] = name
        return found

    def _bracket(self, node: Bracket, scope: _Scope) -> Node:
        operands = tuple(self._expand(arg, scope.in_a_bracket()) for arg in node.args)
        bodies, given = operands[: 1 + (node.op == "Cov")], operands[1 + (node.op == "Cov") :]
        for body in bodies:
            refuse_pi_as_a_law(body)
        if given and not isinstance(given[0], Compare | Logic):
            raise Misplaced(
                "condition on an event, or on a value of the chain, as in E[O_{t+1} | O_t = x]", given[0].at
            )
        if given and _is_a_state(node.args[-1]):
            bodies, given = given_the_state(bodies, given[0]) or (bodies, given)
        if node.op != "Cov":
            return node.with_children((*bodies, *given))
        joint, *means = (Bracket("E", (body, *given), at=node.at) for body in (Arithmetic("*", bodies), *bodies))
        self._spend(2 * _size(joint), node, scope)
        return Arithmetic("-", (joint, Arithmetic("*", tuple(means))), at=node.at)

    def _binder(self, node: Binder, scope: _Scope) -> Node:
        """The variable goes by a name that no text can have, and gets its own back unless that would capture."""
        check_call(node)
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
        links += [Compare("==", (subject, Call("floor", (subject,))))] * (node.op == "N")
        return conjunction(links or [Compare("==", (subject, subject))])

    def _kernel(self, node: Node, scope: _Scope) -> tuple[Node, ...]:
        """For K, K^t or K_{lam1}^t: the number of rounds, and the strength if one is written."""
        base, rounds = node.args if isinstance(node, Arithmetic) and node.op == "^" else (node, _ONE)
        if not isinstance(base, Name | Indexed) or (use := Use.of(base)).stem != "K":
            return ()
        is_kernel = self._is_the_papers(use.name or "K", scope) and not self._definition(use, use.subscripts)
        return (rounds, *use.subscripts[:1]) if is_kernel and use.subscripts[1:] in ((), (Name("G"),)) else ()

    def _law(self, node: Node, scope: _Scope) -> Node:
        """A place that reads only a law also takes G, delta_x, and a law followed by a power of K."""
        if isinstance(node, Arithmetic) and node.op == "*" and (kernel := self._kernel(node.args[1], scope)):
            scope = replace(scope, depth=scope.depth + 1)
            start = self._law(node.args[0], scope.in_a_bracket())
            is_law = builtin_name(start) in ("U", "O", "X") or (isinstance(start, Name) and start.name in LAWS)
            if not (is_law or self._point(node.args[0], scope)):
                raise Misplaced("K acts on a law: write mu K, delta_x K^t or X(t, x)", node.at)
            rounds, *strength = (self._expand(one, scope) for one in kernel)
            return self._with_strength(Call("X", (rounds, start, *strength), at=node.at), scope)
        if node == Name("G"):
            return Name("U", at=node.at)
        return self._expand(self._point(node, scope) or node, scope)

    def _point(self, node: Node, scope: _Scope) -> Node | None:
        """The x of delta_x."""
        if not isinstance(node, Name | Indexed) or (use := Use.of(node)).stem != "delta" or len(use.subscripts) != 1:
            return None
        is_mass = self._is_the_papers(use.name or "", scope) and not self._definition(use, use.subscripts)
        return use.subscripts[0] if is_mass else None

    def _form(self, node: Node, scope: _Scope) -> Form:
        name = node.name if isinstance(node, Name) else node.op if isinstance(node, Call) else ""
        if name not in FORMS:
            raise Misplaced("expected mu, nu or a population such as beta(2, 5)", node.at)

        def entry(one: Node) -> Node:
            if not isinstance(one, Pair):
                return self._expand(one, scope)
            second = self._form(one.args[1], scope) if name == "mix" else self._expand(one.args[1], scope)
            return one.with_children(
                (self._expand(one.args[0], scope), second, *(self._expand(lam, scope) for lam in one.args[2:]))
            )

        return Form(name, tuple(map(entry, node.children)), at=node.at if scope.at is None else scope.at)


def bounds(brackets: str, subject: Node, ends: Sequence[Node]) -> Iterator[Node]:
    """The comparisons that put the subject in an interval, or in N if it is whole."""
    low, high = ends or (literal(0) if brackets == "N" else Arithmetic("neg", (INFINITY,)), INFINITY)
    if low != Arithmetic("neg", (INFINITY,)):
        yield Compare("<" if brackets[0] == "(" else "<=", (low, subject), at=subject.at)
    if high != INFINITY:
        yield Compare("<" if brackets[-1] == ")" else "<=", (subject, high), at=subject.at)


def _fits(head: Use, subscripts: Sequence[Node]) -> bool:
    if not 0 < len(subscripts) == len(head.subscripts):
        return False
    return all(
        name or fixed == one for name, fixed, one in zip(head.parameters, head.subscripts, subscripts, strict=False)
    )


def _is_a_state(condition: Node) -> bool:
    """Whether it is written as O_t = x."""
    sides = condition.args if isinstance(condition, Compare) and condition.op == "==" else ()
    return any(isinstance(side, Name | Indexed) and Use.of(side).stem == "O" and side != Name("O") for side in sides)


def _size(node: Node) -> int:
    return sum(1 for _ in walk(node))


def _height(node: Node) -> int:
    return 1 + max(map(_height, node.children), default=0)
