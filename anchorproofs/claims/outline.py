"""A proof as a reader sees it: each step, its rule, and what it follows from."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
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
    """A step of an outline. It `follows` from earlier steps, numbered from 1, and `cites` theorems by name."""

    statement: str
    rule: str
    follows: tuple[int, ...] = ()
    cites: tuple[str, ...] = ()

    @property
    def reason(self) -> str:
        sources = [*map(str, self.follows), *self.cites]
        return f"{self.rule}, from {'; '.join(sources)}" if sources else self.rule

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"follows": list(self.follows), "cites": list(self.cites)}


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
        if step not in steps:
            steps.append(step)
        return steps.index(step) + 1

    for theorem in theorems:
        place(theorem)
    return tuple(steps)


def _rule(theorem: Theorem) -> str:
    """The name of the theorem's rule, with those that it sets up for the normal form to apply unasked."""
    if theorem.rule not in ("average", "coupling"):
        return theorem.rule
    rules, parts = [theorem.rule], list(walk(theorem.assertion.conclusion))
    starts = {source(arg) for part in parts if builtin_name(part) in ("X", "step") for arg in part.children[:2]}
    if "O" in starts:
        rules.append("stationarity")
    if "X" in starts or any(builtin_name(p) == "X" and builtin_name(p.children[1]) == "step" for p in parts):
        rules.append("the Markov property")
    return " and ".join(rules)


def _text(assertion: Assertion) -> str:
    """The assertion as text, without the assumptions that go without saying."""
    implied = {need for tree in assertion.trees for need in needs(tree)}
    implied |= {limit for name, allowed in RANGES.items() for limit in in_range(Name(name), allowed)}
    assumed = [_plain(tree) for tree in assertion.assumptions if tree not in implied and not _is_of_numbers(tree)]
    # With the smaller side first, two limits on one variable read as a chain.
    assumed = list(map(smaller_first, assumed))
    conclusion = _plain(assertion.conclusion)
    return to_text(Connective("implies", (conjunction(assumed), conclusion)) if assumed else conclusion)


def _is_of_numbers(node: Node) -> bool:
    return all(isinstance(part, Number | Arithmetic | Compare) for part in walk(node))


def _plain(node: Node) -> Node:
    """The tree with `lam` left unwritten, and with the signs and the units that a person would write."""
    node = map_children(node, _plain)
    if isinstance(node, Call) and BUILTINS[node.op].optional is STRENGTH and node.args[-1:] == (Name("lam"),):
        return node.with_children(node.args[:-1]) if len(node.args) > 1 else Name(node.op)
    match node:
        case Compare(_, (Arithmetic("-", sides), right)) if right == NOUGHT:
            return node.with_children(sides)
        case Arithmetic("-", (left, Compare() as event)) if left == UNIT:
            return negated(event)
        case Arithmetic("*", (left, right)) if left == right:
            return Arithmetic("^", (left, number(2)))
        case Arithmetic("*", (left, right)) if left == UNIT:
            return right
        case Arithmetic("*", (Arithmetic("neg", (size,)), right)):
            return Arithmetic("neg", (_plain(Arithmetic("*", (size, right))),))
        case Arithmetic("+" | "-" as op, (left, Arithmetic("neg", (size,)))):
            return Arithmetic("-" if op == "+" else "+", (left, size))
        case Arithmetic("+", (left, right)) if NOUGHT in (left, right):
            return left if right == NOUGHT else right
        # a + (b - c) is written a + b - c, and likewise for sums and products.
        case Arithmetic(op, (left, Arithmetic(inner, (middle, right)))) if op + inner in ("++", "+-", "**"):
            return Arithmetic(inner, (_plain(Arithmetic(op, (left, middle))), right))
    return node
