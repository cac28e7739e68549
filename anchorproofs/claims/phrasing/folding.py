"""From the core back to what was written: the user's definitions are folded, and bound variables get plain names."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count

from anchorproofs.claims.phrasing.simplifying import simplified
from anchorproofs.errors import InputError
from anchorproofs.language.core.builtins import BUILTINS, STRENGTH, free_variables, is_random
from anchorproofs.language.core.rewriting import negated, substitute
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Compare,
    Logic,
    Name,
    Node,
    Own,
    number,
)
from anchorproofs.language.core.walks import free_names, walk
from anchorproofs.language.core.written import Definition, Indexed, Use, apart
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.parser import Sequent
from anchorproofs.language.reading.population_text import has_groups
from anchorproofs.proof.rules.randomness import is_pointwise

Values = dict[str, Node]
_LAM = Name("lam")


def _matched(pattern: Node, node: Node, blanks: Collection[str], values: Values) -> Values | None:
    """The `values` and more, with which in its `blanks` the pattern is the node but for the order of two operands."""
    if isinstance(pattern, Name) and pattern.name in blanks:
        return values | {pattern.name: node} if values.get(pattern.name, node) == node else None
    if not (isinstance(pattern, Branch) and isinstance(node, Branch) and type(pattern) is type(node)):
        return values if pattern == node else None
    if pattern.op != node.op or len(pattern.args) != len(node.args):
        return None
    parts, orders = pattern.args, [node.args]
    if isinstance(pattern, Binder) and isinstance(node, Binder):
        # Both get a name that nothing else has, and which no value may then hold.
        held = Name(f"#{sum(isinstance(part, Binder) for part in walk(pattern))}")
        parts = (substitute(parts[0], {pattern.variable: held}), *parts[1:])
        orders = [(substitute(node.args[0], {node.variable: held}), *node.args[1:])]
    elif node.op in ("+", "*", "min", "max") and len(parts) == 2:
        orders.append(node.args[::-1])
    elif node.op == "abs" and isinstance(node.args[0], Arithmetic) and node.args[0].op == "-":
        orders.append((Arithmetic("-", node.args[0].args[::-1]),))
    for operands in orders:
        found: Values | None = values
        for part, operand in zip(parts, operands, strict=True):
            found = None if found is None else _matched(part, operand, blanks, found)
        if found is not None and not any(name[0] == "#" for value in found.values() for name in free_names(value)):
            return found
    return None


def spare_name(letters: str, taken: Collection[str]) -> str:
    """The first of the letters that is not taken, or else the first with a subscript."""
    return next(name for name in chain(letters, (f"{letters[0]}_{k}" for k in count(1))) if name not in taken)


def names_taken(use: Use) -> list[str]:
    """The names that a definition takes. A sequence takes its letter, with every subscript."""
    return [name for name in (use.name, use.stem if any(use.subscript_parameters) else None) if name]


def expander_of(sequent: Sequent, is_grouped: bool, more: Iterable[str] = ()) -> Expander:
    """What wrote the sequent out in the core. It also knows `more` variables."""
    return Expander(apart(sequent.written)[2], (*sequent.declared.own, *more), is_grouped, sequent.default)


@dataclass(frozen=True)
class Abbreviation:
    """A definition in the core, with ?0, ?1, ... for its parameters. It `reads` these variables besides."""

    use: Use
    pattern: Node
    reads: frozenset[str]

    @cached_property
    def name(self) -> str:
        is_sequence = any(self.use.subscript_parameters)
        return f"{self.use.stem}_" if is_sequence else self.use.name or f"{self.use.stem}_{self.use.subscripts}"

    @cached_property
    def blanks(self) -> dict[str, str]:
        """The parameter for which each blank stands."""
        return {f"?{place}": name for place, name in enumerate(self.use.parameters) if name}

    def values_in(self, node: Node) -> Values | None:
        """The arguments at which the node is this definition."""
        blanks = self.blanks
        for pattern, subject in ((self.pattern, node), (simplified(self.pattern), simplified(node))):
            values = _matched(pattern, subject, blanks, {}) if pattern.children else None
            if values is not None and len(values) == len(blanks):
                # A small letter inside a bracket stands for a number, and not for what the bracket averages.
                drawn = [blank for blank, name in blanks.items() if name[0].islower() and is_random(values[blank])]
                if is_pointwise(pattern, drawn):
                    return values
        return None


def _applied(use: Use, values: Mapping[str, Node]) -> Node:
    """A use of the definition, with these values in its blanks."""
    operands = tuple(values.get(f"?{place}", label) for place, label in enumerate((*use.subscripts, *use.arguments)))
    if use.name is None or any(use.subscript_parameters):
        return Indexed(use.stem, operands, len(use.subscripts))
    return Call(use.name, operands[len(use.subscripts) :]) if use.arguments else Name(use.name)


class Folder:
    """The writer of core trees for a reader of these sequents, with the variables that are `fixed` at their values.

    Where two sequents give one name two meanings, or where it is among the `variables`, the later gets a prime.
    """

    def __init__(
        self, sequents: Iterable[Sequent], fixed: Values, is_grouped: bool, variables: Collection[str] = ()
    ) -> None:
        self.fixed, self.is_grouped, self.abbreviations = fixed, is_grouped, list[Abbreviation]()
        seen, sequents = set(), list(sequents)
        # The schedule or the rule of the first sequent goes without saying.
        self.default = substitute(sequents[0].default, fixed) if sequents and sequents[0].default else None
        # Most steps of a written proof have the same definitions.
        distinct = {(apart(sequent.written)[2], sequent.declared.own): sequent for sequent in sequents}
        for place, sequent in enumerate(distinct.values()):
            for found in self._abbreviations_of(sequent):
                if found in seen:
                    continue
                seen.add(found)
                while found.name in {known.name for known in self.abbreviations} or (place and found.name in variables):
                    primed = replace(found.use, name=found.use.name and f"{found.use.name}'", stem=f"{found.use.stem}'")
                    found = replace(found, use=primed)
                self.abbreviations.append(found)
        self.names = {name for known in self.abbreviations for name in names_taken(known.use)}

    def _abbreviations_of(self, sequent: Sequent) -> Iterator[Abbreviation]:
        for definition in apart(sequent.written)[2]:
            use = definition.use
            blanks = {f"?{place}": Name(f"?{place}") for place, name in enumerate(use.parameters) if name}
            with suppress(InputError):
                core = expander_of(sequent, self.is_grouped, blanks).expand(_applied(use, blanks))
                reads = frozenset(free_variables(core)).difference(blanks)
                yield Abbreviation(use, substitute(core, {"lam": _LAM} | self.fixed), reads)

    def written(self, node: Node, variables: Collection[str], used: list[Abbreviation]) -> Node:
        """The tree of a step that has these variables. The definitions that it comes to use are added to `used`."""
        bound = frozenset(name for name in variables if name in self.fixed)
        writer = _Writer(self, self.is_grouped, frozenset(variables), used)
        return simplified(writer.write(substitute(node, {"lam": _LAM}), bound, isinstance(node, Compare | Logic)))

    def definition(self, known: Abbreviation, used: list[Abbreviation]) -> Definition:
        """The definition in terms of the others, which are added to `used`."""
        values: Values = {blank: Name(name) for blank, name in known.blanks.items()}
        body, parameters = substitute(known.pattern, values), frozenset(known.blanks.values())
        writer = _Writer(self, self.is_grouped, parameters | known.reads.difference(self.fixed), used, defining=known)
        return Definition(_applied(known.use, values), simplified(writer.write(body, parameters, _is_condition(body))))


@dataclass(frozen=True)
class _Writer:
    folder: Folder
    is_grouped: bool
    variables: frozenset[str]
    used: list[Abbreviation]
    defining: Abbreviation | None = None

    def write(self, node: Node, bound: frozenset[str], is_condition: bool = False) -> Node:
        """The node, in a place that takes a condition or a number. The `bound` names have their own meaning here."""
        if _is_condition(node) and not is_condition:
            return Call("indicator", (self.write(node, bound, True),))
        if folded := self._folded(node, bound):
            return folded
        match node:
            case Arithmetic("-", (one, Compare() as event)) if one == number(1):
                return self.write(negated(event), bound)
            case Arithmetic("*", (Arithmetic("/", (one, bottom)), top)) if one == number(1) and self.folder.default:
                return self.write(Arithmetic("/", (top, bottom)), bound)
            case Bracket("E" | "P", (body,)) if _is_sure(body):
                return self.write(body, bound)
            case Bracket("E" | "P", (event,)) if _is_condition(event):
                return Bracket("P", (self.write(event, bound, True),))
            case Bracket("E", (body,)) if pulled := _outside_the_mean(body):
                return self.write(pulled, bound)
            case Binder():
                return self._binder(node, bound)
            case Call("under", (law, body)):
                inside = replace(self, is_grouped=has_groups(law))
                return node.with_children((self.write(law, bound), inside.write(body, bound)))
            case Name("theta") if self.is_grouped:
                return Call("theta", (number(0),))
            case Own(name, ()) if node != OWN_STRENGTHS:
                return Name(name)
            case Call(name, (*operands, strength)) if self._goes_unwritten(name, strength):
                return Call(name, tuple(self.write(operand, bound) for operand in operands)) if operands else Name(name)

        def takes_a_condition(place: int) -> bool:
            return isinstance(node, Logic) or (isinstance(node, Bracket) and (place > 0 or node.op == "P"))

        parts = (self.write(child, bound, takes_a_condition(place)) for place, child in enumerate(node.children))
        return node.with_children(tuple(parts))

    def _folded(self, node: Node, bound: frozenset[str]) -> Node | None:
        for known in self.folder.abbreviations if node.children else ():
            if known is self.defining or known.name in bound | self.variables or not known.reads.isdisjoint(bound):
                continue
            if self.defining and _size(known.pattern) >= _size(self.defining.pattern):
                continue
            if (values := known.values_in(node)) is not None and all(_size(v) < _size(node) for v in values.values()):
                self.used.append(known)
                return _applied(known.use, {blank: self.write(value, bound) for blank, value in values.items()})
        return None

    def _binder(self, node: Binder, bound: frozenset[str]) -> Node:
        (body, *ends), name = node.args, node.variable
        taken = bound | self.variables | self.folder.names | free_names(node)
        if not name.isalpha() or name in taken:
            name = spare_name("ijkl" if node.op == "sum" else "rswpq", taken)
            body = substitute(body, {node.variable: Name(name)})
        return Binder(node.op, (self.write(body, bound | {name}), *(self.write(end, bound) for end in ends)), name)

    def _goes_unwritten(self, name: str, strength: Node) -> bool:
        """Whether a built-in's last operand is the strength that it would have anyway."""
        row = BUILTINS[name]
        if row.optional is not STRENGTH:
            return False
        if self.folder.default:
            return row.reads_population and strength == self.folder.default
        if self.is_grouped and row.reads_population:
            return strength == OWN_STRENGTHS
        return strength == (_LAM if "lam" in self.variables else self.folder.fixed.get("lam", _LAM))


def _outside_the_mean(body: Node) -> Node | None:
    """The mean of a sum in which another mean stands, as a sum of means. Equal ones can then cancel."""
    if isinstance(body, Arithmetic) and body.op in ("+", "-", "neg") and any(map(_has_a_mean_as_a_term, body.args)):
        return body.with_children(tuple(Bracket("E", (term,)) if is_random(term) else term for term in body.args))
    return None


def _has_a_mean_as_a_term(node: Node) -> bool:
    is_sum = isinstance(node, Arithmetic) and node.op in ("+", "-", "neg")
    return any(map(_has_a_mean_as_a_term, node.children)) if is_sum else isinstance(node, Bracket)


def _is_sure(node: Node) -> bool:
    """Whether the tree is not random. In a definition, a parameter with a capital is a random variable."""
    return not is_random(node) and not any(name[0].isupper() for name in free_names(node))


def _is_condition(node: Node) -> bool:
    return isinstance(node, Compare | Logic)


def _size(node: Node) -> int:
    return sum(1 for _ in walk(node))
