"""The laws in a text: mu K^t, delta_x, the population under `under`, and the law of a draw."""

from dataclasses import replace

from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.schedules import is_schedule
from anchorproofs.language.core.tree import Arithmetic, Call, Draw, Form, Name, Node, Number, Pair, TreeForm, number
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.written import Indexed, use_of
from anchorproofs.language.reading.declarations import definition_of
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.population_text import FORMS, check_entries, form_name, has_groups, with_strengths
from anchorproofs.language.reading.schedules import NO_KERNEL
from anchorproofs.language.reading.scopes import Scope
from anchorproofs.language.reading.strengths import StrengthReading


class LawReading(StrengthReading):
    """The part of the expansion that writes laws and populations."""

    def _kernel(self, node: Node, scope: Scope) -> tuple[Node, ...]:
        """The number of rounds of K, K^t or K_{lam1}^t, and the strength if one is written. Any other node has none."""
        base, rounds = node.args if isinstance(node, Arithmetic) and node.op == "^" else (node, number(1))
        if not isinstance(base, Name | Indexed) or use_of(base).stem != "K":
            return ()
        use = use_of(base)
        is_kernel = self._is_free(use.name or "K", scope) and not definition_of(use, use.subscripts, self._definitions)
        return (rounds, *use.subscripts[:1]) if is_kernel and use.subscripts[1:] in ((), (Name("G"),)) else ()

    def _law(self, node: Node, scope: Scope) -> Node:
        """A law in the core: a random variable, a population, G, delta_x, or a law followed by a power of K."""
        is_product = isinstance(node, Arithmetic) and node.op == "*"
        kernel = self._kernel(node.children[1], scope) if is_product else ()
        if kernel:
            scope = replace(scope, depth=scope.depth + 1)
            start = self._law(node.children[0], scope.in_a_bracket())
            is_law = builtin_name(start) in ("U", "O", "X", "under") or (isinstance(start, Name) and start.name in LAWS)
            if not (is_law or self._point(node.children[0], scope)):
                raise Misplaced("K acts on a law: write mu K, delta_x K^t or X(t, x)", node.at)
            rounds, *strength = (self._expand(part, scope) for part in kernel)
            if any(map(is_schedule, strength or filter(None, [self._default]))):
                raise Misplaced(NO_KERNEL, node.at)
            return self._with_strength(Call("X", (rounds, start, *strength), at=node.at), scope)
        if node == Name("G"):
            return Name("U", at=node.at)
        if (name := form_name(node)) and name in FORMS and self._is_free(name, scope):
            law: Node = self._form(with_strengths(node), scope)
        else:
            law = self._expand(self._point(node, scope) or node, scope)
        return Call("under", (law, Name("U")), at=node.at) if type(law) is Form else law

    def _point(self, node: Node, scope: Scope) -> Node | None:
        """The x of delta_x."""
        if not isinstance(node, Name | Indexed) or use_of(node).stem != "delta" or len(use_of(node).subscripts) != 1:
            return None
        use = use_of(node)
        is_mass = self._is_free(use.name or "", scope) and not definition_of(use, use.subscripts, self._definitions)
        return use.subscripts[0] if is_mass else None

    def _under(self, node: Call, scope: Scope) -> Node:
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

    def _population(self, node: Node, scope: Scope) -> Node:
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

    def _form(self, node: Node, scope: Scope) -> Form:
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

    def _draw(self, node: Call, scope: Scope) -> Draw:
        """A draw. Until `rule_of` numbers it, one with no number is named by the place where it is written."""
        law, *numbered = node.args
        if scope.inside and any(scope.inside[-1].use.parameters):
            one, each = "a name such as D, with `where D = draw(...)`, for one draw", "draw(...) at each use, for many"
            raise Ambiguous(one, each, node.at)
        if form_name(law) not in FORMS or not all(isinstance(k, Number) and k.value % 1 == 0 for k in numbered):
            raise Misplaced("a draw takes one law: write draw(uniform) or draw(atoms(0: 1, 1: 1))", law.at)
        return Draw("draw" if numbered else f"#{id(law)}", (self._form(law, scope), *numbered), at=node.at)
