"""Which chain a text means: one strength, people's own strengths, a schedule or a rule."""

import re
from collections.abc import Sequence
from dataclasses import replace

from anchorproofs.language.core import limits
from anchorproofs.language.core.builtins import BUILTINS, STRENGTH, free_variables
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.rounds import ARGUMENT, is_a_rule
from anchorproofs.language.core.tree import OWN_STRENGTHS, Call, FixedPoint, Name, Node, Own, Round, Slot, number
from anchorproofs.language.core.variables import EXTREME_STRENGTHS, LAWS, STRENGTH_OF, STRENGTHS, VARIABLES
from anchorproofs.language.core.written import Indexed, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.ambiguity import question_strength
from anchorproofs.language.reading.declarations import definition_of
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.rules import rule_of
from anchorproofs.language.reading.scopes import Reading, Scope
from anchorproofs.language.reading.validation import check_literal

_PERSON = re.compile("U|V|U_?[1-9][0-9]*")


class StrengthReading(Reading):
    """The part of the expansion that writes what stands in the place of a strength."""

    def _round(self, node: Call, scope: Scope) -> Round:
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

    def _personal(self, node: Name | Call | Indexed, scope: Scope) -> Node | None:
        """lam_U and its kin, which are all lam where everyone has one strength, and theta where they do not."""
        use, at = use_of(node), node.at
        has_a_rule = self._default is not None and is_a_rule(self._default)
        if use.name == "theta" and (self._is_grouped or has_a_rule or use.arguments):
            given = tuple(self._expand(argument, scope) for argument in use.arguments)
            if len(given) == 1 and isinstance(given[0], Round):
                return FixedPoint("theta", given, at=at) if given[0].op == "rule" else Name("theta", at=at)
            if len(given) > 1 or not all(map(_may_be_a_strength, given)):
                raise Ambiguous("theta*(...), for a product", "theta(lam1), where everyone has that one strength", at)
            if has_a_rule:
                return FixedPoint("theta", (self._default_for("theta", given, scope, at),), at=at)
            return Own("theta", given, at=at)
        if not isinstance(node, Name) or node.name not in (*STRENGTH_OF.values(), *EXTREME_STRENGTHS, "theta_G"):
            return None
        # A definition of lam_i gives lam_U a meaning too.
        is_in_a_sequence = any(head.stem == use.stem and any(head.subscript_parameters) for head in self._heads)
        if is_in_a_sequence or not self._is_free(node.name, scope):
            return None
        if node.name == "theta_G":
            return Own("theta", (number(0),), at=at) if self._is_grouped else self._expand(Name("theta", at=at), scope)
        if self._is_grouped:
            return Own(node.name, (), at=at)
        if scope.slot:
            raise Misplaced(f"there is no {node.name} here. In a rule, a random strength is a draw(...)", at)
        self.read_as_lam.add(node.name)
        return self._expand(Name("lam", at=at), scope)

    def _with_strength(self, node: Name | Call, scope: Scope) -> Node:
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
            if default and is_a_rule(default):
                return node.with_children((*operands, self._default_for(name, [strength], scope, node.at)))
            return node
        if default:
            return Call(name, (*node.children, self._default_for(name, (), scope, node.at)), at=node.at)
        is_own = self._is_grouped and row.reads_population
        if is_own and "lam" in scope.values:
            raise Ambiguous(f"{name} with lam written as its strength", "another parameter, for people's own", node.at)
        if is_own or "lam" in scope.values:
            strength = OWN_STRENGTHS if is_own else self._expand(Name("lam", at=node.at), scope)
            return Call(name, (*node.children, strength), at=node.at)
        return node

    def _default_for(self, name: str, given: Sequence[Node], scope: Scope, at: int) -> Node:
        """The default round for a built-in. Its lam is the strength that is `given`, or else a parameter named lam."""
        assert self._default
        variables, kind = free_variables(self._default), self._default.op
        for variable in (variable for variable in variables if variable in scope.bound and variable != "lam"):
            inner = f"{kind}(...) written out in {name}, to give the {kind} this {variable}"
            raise Ambiguous(inner, f"another name for this {variable}, to leave the {kind} the statement's", at)
        if given and "lam" not in variables:
            raise Misplaced(f"this rule has no lam, so {name} takes no strength", given[0].at)
        if not given and "lam" not in scope.values:
            return self._default
        strength = given[0] if given else self._expand(Name("lam"), scope)
        check_literal(STRENGTH, strength)
        return substitute(self._default, {"lam": strength})


def _may_be_a_strength(node: Node) -> bool:
    """Whether theta(node) plainly gives theta a strength, as theta(1 - x) does not."""
    if isinstance(node, Name):
        return node.name in STRENGTHS or node.name not in (*VARIABLES, *BUILTINS)
    return node.op in EXTREME_STRENGTHS if isinstance(node, Own) else limits.constant_value(node) is not None
