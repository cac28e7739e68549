"""A proof as a reader sees it: each step, its rule, and what it follows from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from anchorproofs.language.core.builtins import BUILTINS, STRENGTH, builtin_name
from anchorproofs.language.core.rewriting import negated
from anchorproofs.language.core.tree import Arithmetic, Call, Compare, Name, Node, Number, number
from anchorproofs.language.core.variables import RANGES
from anchorproofs.language.core.walks import conjunction, map_children, walk
from anchorproofs.language.core.written import Connective
from anchorproofs.language.printing.text import to_text
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, in_range, needs
from anchorproofs.proof.rules.logic import Theorem
from anchorproofs.proof.rules.randomness import source
from anchorproofs.search.tactics.matching import smaller_first


@dataclass(frozen=True)
class ProofStep:
    """`follows` are the numbers of earlier steps, from 1. `cites` are the names of theorems."""

    statement: str
    rule: str
    follows: tuple[int, ...] = ()
    cites: tuple[str, ...] = ()

    @property
    def reason(self) -> str:
        sources = [*map(str, self.follows), *self.cites]
        return self.rule + ", from " * bool(sources) + "; ".join(sources)

    def to_json(self) -> dict[str, Any]:
        return {
            "statement": self.statement,
            "rule": self.rule,
            "follows": list(self.follows),
            "cites": list(self.cites),
        }


def outline(theorems: Sequence[Theorem], cited: Mapping[Theorem, str]) -> tuple[ProofStep, ...]:
    steps: list[ProofStep] = []
    seen: dict[Theorem, int | str] = dict(cited)
    proofs: dict[Assertion, Theorem] = {}

    def place(theorem: Theorem) -> int | str:
        """The number of the step that gives the theorem, or the name under which it is cited."""
        if theorem not in seen:
            seen[theorem] = placed(theorem)
        return seen[theorem]

    def placed(theorem: Theorem) -> int | str:
        if theorem.rule == "discharge":
            proofs[theorem.premises[1].assertion] = theorem.premises[1]
        if theorem.rule in ("discharge", "instance"):
            return place(theorem.premises[0])
        if theorem.rule == "hypothesis":
            return "the induction hypothesis" if theorem.held else place(proofs[theorem.assertion])
        before = list(dict.fromkeys(map(place, theorem.premises)))
        numbers, names = sorted(n for n in before if isinstance(n, int)), [n for n in before if isinstance(n, str)]
        step = ProofStep(_text(theorem.assertion), _rule(theorem), tuple(numbers), tuple(names))
        if len(before) == len(numbers) == 1 and steps[numbers[0] - 1].statement == step.statement:
            return numbers[0]
        steps.extend([step] * (step not in steps))
        return steps.index(step) + 1

    for theorem in theorems:
        place(theorem)
    return tuple(steps)


def _rule(theorem: Theorem) -> str:
    """The normal form applies two rules unasked. They are named at the step that sets them up."""
    parts = list(walk(theorem.assertion.conclusion))
    starts = {source(one) for p in parts if builtin_name(p) in ("X", "step") for one in p.children[:2]}
    goes_on = "X" in starts or any(builtin_name(p) == "X" and builtin_name(p.children[1]) == "step" for p in parts)
    if theorem.rule in ("average", "coupling"):
        return theorem.rule + " and stationarity" * ("O" in starts) + " and the Markov property" * goes_on
    return theorem.rule


def _text(assertion: Assertion) -> str:
    """Without the assumptions that go without saying."""
    implied = {one for tree in assertion.trees for one in needs(tree)}
    implied |= {limit for name, allowed in RANGES.items() for limit in in_range(Name(name), allowed)}
    assumed = [_plain(one) for one in assertion.assumptions if one not in implied and not _is_of_numbers(one)]
    # With the smaller side first, two limits on one variable read as a chain.
    assumed = list(map(smaller_first, assumed))
    conclusion = _plain(assertion.conclusion)
    return to_text(Connective("implies", (conjunction(assumed), conclusion)) if assumed else conclusion)


def _is_of_numbers(node: Node) -> bool:
    return all(isinstance(part, Number | Arithmetic | Compare) for part in walk(node))


def _plain(node: Node) -> Node:
    """With `lam` left unwritten, and with the signs and the units that a person would write."""
    node = map_children(node, _plain)
    if isinstance(node, Call) and BUILTINS[node.op].optional is STRENGTH and node.args[-1:] == (Name("lam"),):
        return node.with_children(node.args[:-1]) if len(node.args) > 1 else Name(node.op)
    match node:
        case Compare(_, (Arithmetic("-", sides), right)) if right == NOUGHT:
            return node.with_children(sides)
        case Arithmetic("-", (left, Compare() as event)) if left == UNIT:
            return negated(event)
    if not isinstance(node, Arithmetic) or node.op == "neg":
        return node
    left, right = node.args
    if node.op == "*" and left in (right, UNIT):
        return Arithmetic("^", (left, number(2))) if left == right else right
    if node.op == "*" and (size := _without_minus(left)):
        return Arithmetic("neg", (_plain(Arithmetic("*", (size, right))),))
    if node.op in ("+", "-") and (size := _without_minus(right)):
        return Arithmetic("-" if node.op == "+" else "+", (left, size))
    if node.op == "+" and NOUGHT in node.args:
        return left if right == NOUGHT else right
    if node.op in ("+", "*") and isinstance(right, Arithmetic) and right.op in {"+": "+-", "*": "*"}[node.op]:
        return Arithmetic(right.op, (_plain(Arithmetic(node.op, (left, right.args[0]))), right.args[1]))
    return node


def _without_minus(node: Node) -> Node | None:
    return node.args[0] if isinstance(node, Arithmetic) and node.op == "neg" else None
