"""A whole statement, with its assumptions, definitions and population, read as conclusions under hypotheses."""

import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from anchorproofs.errors import AssumptionWarning
from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Form, Logic, Name, Node
from anchorproofs.language.core.variables import COUNTS, LAWS, UNKNOWN_CONSTANT
from anchorproofs.language.core.walks import conjunction, conjuncts
from anchorproofs.language.core.written import Connective, Definition, Shape, apart, joined
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declaring import Declared, declared
from anchorproofs.language.reading.definitions import Definitions, Use, checked, shared, vocabulary
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.messages import Misplaced, pointing
from anchorproofs.language.reading.shapes import compared_at_points, refuse_if_vacuous
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.validation import validate, validate_form

# A conclusion, after the implications that lead to it.
_Branch = tuple[tuple[Connective, ...], Node]
_OWN_STRENGTHS = (
    'For their own strengths, take --population mixed or a population such as "atoms(0: 1 @ 0, 1: 1 @ 0.5)"'
)


@dataclass(frozen=True)
class Sequent:
    """A conclusion in the core, for every case that meets the `assumptions`, and the same as it was `written`.

    The assumptions come from `for`, from `assume`, and last from `implies`: those are the `hypotheses`.
    `read_as_lam` are its names of people's own strengths, such as lam_U, that were read as the one strength lam.
    """

    written: Node
    tree: Node
    assumptions: tuple[Node, ...]
    hypotheses: tuple[Node, ...]
    declared: Declared
    assumed: tuple[Node, ...]
    read_as_lam: tuple[str, ...] = ()

    @property
    def as_read(self) -> Node:
        """In the core, with nothing left to expand."""
        return Connective("implies", (conjunction(self.hypotheses), self.tree)) if self.hypotheses else self.tree

    @property
    def rewritten(self) -> str | None:
        """That text, unless it is just what was written."""
        return text if (text := to_text(self.as_read)) != to_text(apart(self.written)[0]) else None


class Lemma:
    """`population` is the text of one with variables, if there is one. `given` are the names that have values.

    If the population `is_grouped`, its people have their own strengths.
    """

    def __init__(
        self,
        text: str,
        *,
        assume: str | Iterable[str] = (),
        define: Definitions = (),
        population: str | None = None,
        given: Collection[str] = (),
        has_constant: bool = False,
        is_grouped: bool = False,
    ) -> None:
        self.text, pool, self._given = text, shared(define, is_grouped), [ALIASES.get(name, name) for name in given]
        self._extra = (UNKNOWN_CONSTANT,) * has_constant
        with pointing(text):
            self._body, ranges, own = apart(parse_tree(text, known=vocabulary(pool, self._given, is_grouped)))
            self._own_definitions = own
            # A definition in the statement comes before a shared one of the same name.
            names = {Use.of(one.head).name for one in own} - {None}
            self._definitions = (*checked(own), *(one for one in pool if Use.of(one.head).name not in names))
        subjects = [to_text(one.children[0]) for one in ranges if one.children and isinstance(one.children[0], Name)]
        known = vocabulary(self._definitions, [*self._given, *subjects], is_grouped)
        others = {}
        for one in (*([assume] if isinstance(assume, str) else assume), *filter(None, [population])):
            with pointing(one):
                others[one] = parse_tree(one, limits.STATEMENT_LENGTH, known)
        with pointing(text):
            rest = (self._body, *self._definitions, *others.values())
            defined = [Use.of(one.head).name or "" for one in self._definitions]
            self.declared = declared(ranges, rest, defined, self._given)
            self._expander = Expander(self._definitions, (*self.declared.own, *self._extra), is_grouped)
            self._ranges = tuple(self._valid(one, True) for one in self.declared.conditions(self._expander))
        self.form = self._form(population, others.pop(population)) if population else None
        pairs = [pair for one, tree in others.items() for pair in self._assumptions(one, tree)]
        self._assumed = tuple(written for written, _ in pairs)
        self._ranges += tuple(part for _, tree in pairs for part in conjuncts(tree))
        self._always_used = set(self._expander.used)

    def expression(self) -> Sequent:
        """The text as one number."""
        with pointing(self.text):
            tree = self._valid(self._expander.expand(self._body), False)
        self._warn()
        return Sequent(self._whole(), tree, self._ranges, (), self.declared, self._assumed, self._read_as_lam)

    def sequents(self, *, singly: bool) -> tuple[Node, list[Sequent]]:
        """The whole as it was read, and its conclusions. Unless `singly`, those under one hypothesis stay together."""
        branches, found, used = list(_branches(self._body)), [], set()

        def key(place: int) -> object:
            return place if singly or isinstance(branches[place][1], Shape) else _hypotheses(branches[place][0])

        with pointing(self.text):
            for _, places in groupby(range(len(branches)), key):
                group = [branches[place] for place in places]
                self._expander.used = set(self._always_used)
                found.append(self._sequent(group[0][0], conjunction([conclusion for _, conclusion in group])))
                used |= self._expander.used
        self._expander.used = used
        self._warn()
        return self._whole(), found if len(found) > 1 else [replace(found[0], written=self._whole())]

    @property
    def _read_as_lam(self) -> tuple[str, ...]:
        return tuple(sorted(self._expander.read_as_lam))

    def _warn(self) -> None:
        unused = [one for one in self._own_definitions if one not in self._expander.used]
        with pointing(self.text):
            for definition in unused:
                self._expander.refuse_circles(definition)
        notes = [f"{to_text(one.head)} is defined, and never used" for one in unused] + [
            f"{head} reads the statement's own {name}, not the {name} of the sum, integral or function around it. "
            f"For that one, give it {name} as a parameter"
            for head, name in self._expander.shadowed.items()
        ]
        if self._read_as_lam:
            notes.append(f"{one_strength_note(self._read_as_lam)}. {_OWN_STRENGTHS}")
        for note in notes:
            warnings.warn(note, AssumptionWarning, stacklevel=5)

    def _whole(self) -> Node:
        return self._with_tails(self._body, {*self._own_definitions, *self._expander.used})

    def _with_tails(self, body: Node, needed: Collection[Definition]) -> Node:
        """Shared definitions are written into the statement, so that it can stand alone."""
        return joined(body, self.declared.written, tuple(one for one in self._definitions if one in needed))

    def _sequent(self, leading: Sequence[Connective], conclusion: Node) -> Sequent:
        expand, named, written = self._expander.expand, self.declared, conclusion
        hypotheses = [part for one in _hypotheses(leading) for part in conjuncts(self._valid(expand(one), True))]
        if isinstance(conclusion, Shape):
            value, variable = (self._valid(expand(one), False) for one in conclusion.args)
            name, assumed = to_text(conclusion.args[1]), (*self._ranges, *hypotheses)
            if free_variables(variable) != (name,) or name in (*LAWS, *self._given):
                raise Misplaced(f"{name} must be a variable that is left free", conclusion.args[1].at)
            refuse_if_vacuous(conclusion, value, assumed, self.form, self._given)
            taken = {*free_variables(value, *assumed, *filter(None, [self.form])), *self._given, *named.own}
            taken |= {Use.of(one.head).name or "" for one in self._definitions}
            is_whole = name in (*COUNTS, *named.wholes)
            points = compared_at_points(conclusion.op, value, name, is_whole, assumed, self.form, taken)
            tree, hypotheses = points.tree, [*hypotheses, *points.hypotheses]
            named = replace(named, wholes=(*named.wholes, *points.wholes))
        else:
            tree = self._valid(expand(conclusion), True)
        for implication in reversed(leading):
            written = implication.with_children((implication.args[0], written))
        written = self._with_tails(written, self._expander.used)
        assumptions = (*self._ranges, *hypotheses)
        return Sequent(written, tree, assumptions, tuple(hypotheses), named, self._assumed, self._read_as_lam)

    def _valid(self, tree: Node, condition: bool) -> Node:
        defined = [to_text(one.head) for one in self._definitions]
        validate(tree, condition=condition, extra=(*self.declared.own, *self._extra), defined=defined)
        return tree

    def _form(self, text: str, tree: Node) -> Form:
        with pointing(text):
            form = self._expander.form(tree)
            validate_form(form, self.declared.own)
        return form

    def _assumptions(self, text: str, tree: Node) -> Iterator[tuple[Node, Node]]:
        """Each as it was written, and in the core."""
        body, ranges, own = apart(tree)
        with pointing(text):
            if ranges:
                raise Misplaced("an assumption cannot have a `for`: give ranges in the statement", ranges[0].at)
            expander = Expander((*checked(own), *self._definitions), self.declared.own, self._expander.is_grouped)
            for part in [body] if own else conjuncts(body):
                found = expander.expand(part)
                validate(found, condition=True, extra=self.declared.own)
                yield joined(part, (), own), found
        self._expander.used |= expander.used
        self._expander.read_as_lam |= expander.read_as_lam


def one_strength_note(names: Sequence[str]) -> str:
    return f"{' and '.join(names)} {'are' if names[1:] else 'is'} read as lam, since there is one λ for everyone here"


def _branches(node: Node, leading: tuple[Connective, ...] = ()) -> Iterator[_Branch]:
    if isinstance(node, Logic) and node.op == "and":
        yield from (branch for part in node.args for branch in _branches(part, leading))
    elif isinstance(node, Connective) and node.op != "not":
        yield from _branches(node.args[1], (*leading, node))
    else:
        yield leading, node


def _hypotheses(leading: Sequence[Connective]) -> list[Node]:
    return [implication.args[0] for implication in leading]
