"""The doors to the reader: from a text to a condition, to a number, or to a whole lemma in the core.

A text passes through syntax.py, expansion.py and validation.py. A lemma also has ranges, assumptions, definitions and a
population, and is read as conclusions under hypotheses.
"""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from anchorproofs.errors import AssumptionWarning, InputError, Unsupported
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.schedules import is_schedule
from anchorproofs.language.core.spellings import ALIASES
from anchorproofs.language.core.tree import Form, Logic, Name, Node, Round
from anchorproofs.language.core.variables import COUNTS, LAWS, UNKNOWN_CONSTANT
from anchorproofs.language.core.walks import conjunction, conjuncts, map_children
from anchorproofs.language.core.written import Connective, Definition, Shape, apart, joined
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Declared, Definitions, checked, declared, shared, vocabulary
from anchorproofs.language.reading.expansion import Expander
from anchorproofs.language.reading.messages import OTHER_MODELS, Misplaced, pointing
from anchorproofs.language.reading.notation import AtPoints, compared_at_points, refuse_if_vacuous
from anchorproofs.language.reading.rules import refuse_misleading_names
from anchorproofs.language.reading.schedules import check_chains
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.language.reading.validation import validate, validate_form, validate_round
from anchorproofs.language.reading.variants import Variant

# A conclusion, after the implications that lead to it.
_Branch = tuple[tuple[Connective, ...], Node]


def parse_statement(
    text: str, *, extra: Collection[str] = (), is_grouped: bool = False, is_on_a_tree: bool = False
) -> Node:
    """A condition, such as `distortion <= 1.3`. `extra` are further names that it may use.

    If the population `is_grouped`, its people have their own strengths.
    """
    return _parsed(text, True, extra, is_grouped, is_on_a_tree)


def parse_expression(
    text: str, *, extra: Collection[str] = (), is_grouped: bool = False, is_on_a_tree: bool = False
) -> Node:
    """A number, such as `E[(O - theta)^2]`."""
    return _parsed(text, False, extra, is_grouped, is_on_a_tree)


def _parsed(text: str, condition: bool, extra: Collection[str], is_grouped: bool, is_on_a_tree: bool) -> Node:
    with pointing(text):
        body, ranges, definitions = apart(parse_tree(text, known=vocabulary((), extra, is_grouped)))
        if ranges:
            raise Misplaced("a range cannot stand here", ranges[0].at)
        node = Expander(tuple(checked(definitions)), extra, is_grouped, is_on_a_tree=is_on_a_tree).expand(body)
        validate(node, condition=condition, extra=extra)
    return node


@dataclass(frozen=True)
class Sequent:
    """A conclusion in the core, for every case that meets the `assumptions`, and the same as it was `written`.

    The assumptions come from `for`, from `assume`, and last from `implies`: those are the `hypotheses`.
    `read_as_lam` are its names of people's own strengths, such as lam_U, that were read as the one strength lam.
    If it was read under a `variant`, that is the `default` round of its chains.
    """

    written: Node
    tree: Node
    assumptions: tuple[Node, ...]
    hypotheses: tuple[Node, ...]
    declared: Declared
    assumed: tuple[Node, ...]
    read_as_lam: tuple[str, ...] = ()
    variant: Variant | None = None
    default: Round | None = None

    @property
    def as_read(self) -> Node:
        """The conclusion under its hypotheses, in the core. The default round goes without saying."""
        whole = Connective("implies", (conjunction(self.hypotheses), self.tree)) if self.hypotheses else self.tree
        return without_the_default(whole, self.default)

    @property
    def rewritten(self) -> str | None:
        """The text of `as_read`, or None if that is just what was written."""
        text = to_text(self.as_read)
        return None if text == to_text(apart(self.written)[0]) else text


def without_the_default(node: Node, default: Round | None) -> Node:
    """A core tree for printing, with this round left out wherever it stands."""
    if default is None:
        return node
    kept = node.with_children(node.children[:-1]) if node.children[-1:] == (default,) else node
    return map_children(kept, lambda child: without_the_default(child, default))


class Lemma:
    """A statement or a number as it was written, with what it `assume`s and what is `define`d apart from it.

    `population` is the text of one with variables, if there is one, and `form` is then its tree. `given` are the names
    that have values. If the population `is_grouped`, its people have their own strengths. A `variant` is the
    schedule or the rule of every chain that names no other. If it `is_on_a_tree`, the population is one.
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
        variant: Variant | None = None,
        is_on_a_tree: bool = False,
    ) -> None:
        if variant and is_on_a_tree:
            raise Unsupported(f"a {variant.option} has not been carried over to trees")
        has_a_rule = variant is not None and variant.option == "rule"
        values = given.items() if isinstance(given, Mapping) and has_a_rule else ()
        for name in (name for name, value in values if ALIASES.get(str(value).strip(), str(value).strip()) == "theta"):
            raise Unsupported(f"under a rule, no variable can be set to theta: write theta in the place of {name}")
        self._is_on_a_tree = is_on_a_tree
        if variant and is_grouped:
            raise InputError(f"a {variant.option} cannot be combined with people's own strengths: take them out")
        self.text, self._is_grouped, self._variant = text, is_grouped, variant
        self._has_many_thetas = is_grouped or has_a_rule
        self._given = [ALIASES.get(name, name) for name in given]
        common = shared(define, self._has_many_thetas)
        with pointing(text):
            known = vocabulary(common, self._given, self._has_many_thetas)
            self._body, ranges, self._own = apart(parse_tree(text, known=known))
            # A definition in the statement comes before a shared one of the same name.
            hidden = {definition.use.name for definition in self._own} - {None}
            visible = [definition for definition in common if definition.use.name not in hidden]
            self._definitions = (*checked(self._own), *visible)
        self._defined = [definition.use.name or "" for definition in self._definitions]

        # Whether a name is a variable depends on all the texts, so they are parsed before any is expanded.
        texts = [assume] if isinstance(assume, str) else list(assume)
        trees = self._parsed([*texts, population] if population else texts, ranges)
        formulas = self._parsed([variant.text] if variant else [], ranges)
        with pointing(text):
            rest = (self._body, *self._definitions, *trees.values(), *formulas.values())
            self.declared = declared(ranges, rest, self._defined, self._given)
            self._extra = (*self.declared.own, UNKNOWN_CONSTANT) if has_constant else self.declared.own
            if is_on_a_tree:
                from anchorproofs.language.reading.points import check_variables

                check_variables(self.declared, self._given, trees.get(population or ""))
        default, needed = self._round(variant, formulas[variant.text]) if variant else (None, set())
        self._default: Round | None = default
        with pointing(text):
            self._expander = Expander(self._definitions, self._extra, is_grouped, self._default, is_on_a_tree)
            self._expander.used |= needed
            conditions = [self._valid(tree, True) for tree in self.declared.conditions(self._expander.expand)]
        self.form = self._form(population, trees.pop(population)) if population else None

        assumptions = [pair for source, tree in trees.items() for pair in self._assumptions(source, tree)]
        self._assumed = tuple(written for written, _ in assumptions)
        self._conditions = (*conditions, *(part for _, tree in assumptions for part in conjuncts(tree)))
        self._always_used = set(self._expander.used)

    def expression(self, may_be_a_point: bool = False) -> Sequent:
        """The text as one number, or perhaps as a point of a tree."""
        with pointing(self.text):
            tree = self._valid(self._expander.expand(self._body, may_be_a_point), False)
            check_chains(tree, self._conditions, self._given, self._default)
        self._warn(stacklevel=5)
        return Sequent(
            self._whole(),
            tree,
            self._conditions,
            (),
            self.declared,
            self._assumed,
            self._read_as_lam,
            self._variant,
            self._default,
        )

    def sequents(self, *, singly: bool) -> tuple[Node, list[Sequent]]:
        """The whole as it was read, and its conclusions. Unless `singly`, those under one hypothesis stay together."""

        def key(branch: _Branch) -> object:
            leading, conclusion = branch
            # A new object equals no other key.
            return object() if singly or isinstance(conclusion, Shape) else _hypotheses(leading)

        sequents, used = [], set()
        with pointing(self.text):
            for _, group in groupby(_branches(self._body), key):
                leadings, conclusions = zip(*group, strict=True)
                self._expander.used = set(self._always_used)
                sequents.append(self._sequent(leadings[0], conjunction(conclusions)))
                used |= self._expander.used
        self._expander.used = used
        self._warn(stacklevel=6)
        return self._whole(), sequents if len(sequents) > 1 else [replace(sequents[0], written=self._whole())]

    def _parsed(self, texts: Sequence[str], ranges: Sequence[Node]) -> dict[str, Node]:
        """The tree of each text that goes with the statement, which has these ranges."""
        subjects = [subject.name for item in ranges for subject in item.children[:1] if isinstance(subject, Name)]
        known, trees = vocabulary(self._definitions, [*self._given, *subjects], self._has_many_thetas), {}
        for text in texts:
            with pointing(text):
                trees[text] = parse_tree(text, known=known)
        return trees

    def _round(self, variant: Variant, tree: Node) -> tuple[Round, set[Definition]]:
        """The schedule or the rule in the core, and the definitions that it needs."""
        body, ranges, own = apart(tree)
        with pointing(variant.text, spared=OTHER_MODELS.values()):
            if ranges:
                raise Misplaced(f"a {variant.option} cannot have a `for`: give ranges in the statement", ranges[0].at)
            # What its own `where` defines comes before any name of the statement.
            hidden = {definition.use.name for definition in own} - {None}
            visible = [definition for definition in self._definitions if definition.use.name not in hidden]
            expander = Expander((*checked(own), *visible), [name for name in self.declared.own if name not in hidden])
            default = expander.round(variant.option, body)
            validate_round(default, self.declared.own)
            if default.op == "rule":
                refuse_misleading_names(default)
        return default, expander.used

    def _form(self, text: str, tree: Node) -> Form:
        with pointing(text):
            form = self._expander.form(tree)
            validate_form(form, self.declared.own)
        return form

    def _assumptions(self, text: str, tree: Node) -> Iterator[tuple[Node, Node]]:
        """The assumptions of one text, each as it was written and in the core."""
        body, ranges, own = apart(tree)
        with pointing(text):
            if ranges:
                raise Misplaced("an assumption cannot have a `for`: give ranges in the statement", ranges[0].at)
            expander = Expander(
                (*checked(own), *self._definitions),
                self.declared.own,
                self._is_grouped,
                self._default,
                self._is_on_a_tree,
            )
            for part in [body] if own else conjuncts(body):
                assumption = expander.expand(part)
                validate(assumption, condition=True, extra=self.declared.own)
                yield joined(part, (), own), assumption
        self._expander.used |= expander.used
        self._expander.read_as_lam |= expander.read_as_lam

    def _sequent(self, leading: Sequence[Connective], conclusion: Node) -> Sequent:
        hypotheses = tuple(part for premise in _hypotheses(leading) for part in conjuncts(self._core(premise, True)))
        variables = self.declared
        if isinstance(conclusion, Shape):
            points = self._at_points(conclusion, (*self._conditions, *hypotheses))
            tree, hypotheses = points.tree, hypotheses + points.hypotheses
            variables = replace(variables, wholes=variables.wholes + points.wholes)
        else:
            tree = self._core(conclusion, True)
        for implication in reversed(leading):
            conclusion = implication.with_children((implication.args[0], conclusion))
        written, assumptions = self._with_tails(conclusion, self._expander.used), (*self._conditions, *hypotheses)
        check_chains(tree, assumptions, self._given, self._default)
        return Sequent(
            written,
            tree,
            assumptions,
            hypotheses,
            variables,
            self._assumed,
            self._read_as_lam,
            self._variant,
            self._default,
        )

    def _at_points(self, shape: Shape, assumed: Sequence[Node]) -> AtPoints:
        value, variable = (self._core(operand, False) for operand in shape.args)
        name = to_text(shape.args[1])
        if free_variables(variable) != (name,) or name in (*LAWS, *self._given):
            raise Misplaced(f"{name} must be a variable that is left free", shape.args[1].at)
        shape = replace(shape, args=(value, Name(name)))
        refuse_if_vacuous(shape, assumed, self.form, self._given)
        taken = {*self._given, *self.declared.own, *self._defined}
        if self._default and is_schedule(self._default):
            taken.add("lam")
        taken.update(free_variables(value, *assumed, *filter(None, [self.form])))
        return compared_at_points(shape, name in (*COUNTS, *self.declared.wholes), assumed, self.form, taken)

    def _core(self, written: Node, is_condition: bool) -> Node:
        return self._valid(self._expander.expand(written), is_condition)

    def _valid(self, tree: Node, is_condition: bool) -> Node:
        heads = [to_text(definition.head) for definition in self._definitions]
        validate(tree, condition=is_condition, extra=self._extra, defined=heads)
        return tree

    def _whole(self) -> Node:
        return self._with_tails(self._body, {*self._own, *self._expander.used})

    def _with_tails(self, body: Node, needed: Collection[Definition]) -> Node:
        """The body with its ranges and the `needed` definitions, shared ones too, so that it can stand alone."""
        definitions = tuple(definition for definition in self._definitions if definition in needed)
        return joined(body, self.declared.written, definitions)

    @property
    def _read_as_lam(self) -> tuple[str, ...]:
        return tuple(sorted(self._expander.read_as_lam))

    def _warn(self, stacklevel: int) -> None:
        unused = [definition for definition in self._own if definition not in self._expander.used]
        with pointing(self.text):
            for definition in unused:
                self._expander.refuse_circles(definition)
        notes = [f"{to_text(definition.head)} is defined, and never used" for definition in unused]
        notes += [
            f"{head} reads the statement's own {name}, not the {name} of the sum, integral or function around it. "
            f"For that one, give it {name} as a parameter"
            for head, name in self._expander.shadowed.items()
        ]
        if self._read_as_lam:
            ways = 'take --population mixed or a population such as "atoms(0: 1 @ 0, 1: 1 @ 0.5)"'
            notes.append(f"{one_strength_note(self._read_as_lam)}. For their own strengths, {ways}")
        for note in notes:
            warnings.warn(note, AssumptionWarning, stacklevel=stacklevel)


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
