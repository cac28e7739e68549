"""A statement about one population in which only λ is free, judged on one box of λ at a time.

The search chooses the boxes and proposes a broken line for each mean, and is trusted with neither.
"""

from collections.abc import Sequence
from dataclasses import InitVar, dataclass

from flint import fmpq

from anchorproofs.bounds.boxes import Box
from anchorproofs.bounds.effort import Effort
from anchorproofs.errors import InputError, Unsupported
from anchorproofs.evaluation.boxes import LAM, BoxEvaluator, Lines, Shared
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Compare, Node, Round
from anchorproofs.language.core.walks import conjuncts, walk
from anchorproofs.numbers.real import Real, all_hold, rational
from anchorproofs.proof.prover import Proof
from anchorproofs.verdicts.conjecture import Conjecture

BY_BOXES = "certificates for boxes of λ"
# What does not depend on λ is read once, at this effort.
_EFFORT = Effort(1e-7, 6_000)
_REVERSED = str.maketrans("<>", "><")
_SEAL = object()


@dataclass(frozen=True)
class JudgedBox:
    """A box on which a conjecture has this `truth` at every λ of its range."""

    conjecture: Conjecture
    box: Box
    truth: bool
    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only verdicts/boxes.py can judge a box")


class OverLam:
    """A conjecture as a question about λ. One that boxes do not take is refused.

    Its `range` is cut out by the assumptions that compare λ with a rational, and lacks the `excluded` points.
    Where one of the `other_assumptions` fails, the conjecture is true.
    """

    def __init__(self, conjecture: Conjecture) -> None:
        if reason := _why_not(conjecture):
            raise Unsupported(f"boxes of λ do not take {reason}")
        assert isinstance(conjecture.statement, Node)
        self.conjecture, self.statement, domain = conjecture, conjecture.statement, conjecture.domain
        lows, highs, self.excluded = [fmpq(0)], [fmpq(1)], {fmpq(1)}
        self.other_assumptions: list[Node] = []
        for assumption in (part for tree in domain.assumptions for part in conjuncts(tree)):
            if limit := _limit_on_lam(assumption):
                relation, value = limit
                lows += [value] * (relation[0] != "<")
                highs += [value] * (relation[0] != ">")
                self.excluded |= {value} if relation in ("<", ">") else set()
            else:
                self.other_assumptions.append(assumption)
        low, high = max(lows), min(highs)
        if low > high or (low == high and low in self.excluded):
            raise InputError("no λ in [0, 1) meets the assumptions")
        self.range = Box(low, high)

        case = self.case_at(low)
        if case.fault:
            raise InputError(case.fault)
        numbers = {name: value for name, value in case.numbers.items() if name != "lam"}
        self.shared = Shared(domain.evaluator(Case(case.population, numbers, case.laws, case.landmarks), _EFFORT))
        if case.population:
            known = self.shared.evaluator.engine.chain(low).functionals
            if not (known.is_exact and known.coarse_cdf.is_rational):
                raise Unsupported(
                    "boxes of λ do not take an irrational weight, or a Beta whose parameters are not whole or add up "
                    f"to more than {known.exact_degree}"
                )

    def case_at(self, lam: fmpq) -> Case:
        return self.conjecture.domain.completed(Case(None, {"lam": Real.of(lam)}))

    def truth(self, evaluator: BoxEvaluator) -> bool | None:
        """Whether the assumptions imply the statement, if the answer is the same throughout the evaluator's box."""
        concluded = evaluator.truth(self.statement)
        if concluded:
            return True
        assumed = all_hold(map(evaluator.truth, self.other_assumptions))
        return True if assumed is False else concluded if assumed else None

    def judge(self, box: Box, lines: Lines) -> JudgedBox | None:
        """The box with its truth, if these broken lines settle it."""
        if box.low < self.range.low or box.high > self.range.high:
            raise AssertionError(f"{box} is outside the range of {self.conjecture.text}")
        truth = self.truth(BoxEvaluator(self.shared, box, lines))
        return None if truth is None else JudgedBox(self.conjecture, box, truth, _SEAL)

    def split(self, boxes: Sequence[JudgedBox]) -> list[tuple[Box, bool | None]]:
        """The range in order, as the longest stretches on which these boxes show one truth, or show nothing."""
        stretches: list[tuple[Box, bool | None]] = []
        reached = self.range.low
        for judged in sorted(boxes, key=lambda judged: judged.box):
            box = judged.box
            if judged.conjecture is not self.conjecture or box.low < reached:
                raise AssertionError(f"the boxes that were offered overlap, or are not those of {self.conjecture.text}")
            if box.low > reached:
                stretches.append((Box(reached, box.low), None))
            elif stretches:
                last, truth = stretches.pop()
                if truth != judged.truth:
                    raise AssertionError(f"{self.conjecture.text} is both true and false at λ = {reached}")
                box = Box(last.low, box.high)
            stretches.append((box, judged.truth))
            reached = box.high
        if reached < self.range.high or not stretches:
            stretches.append((Box(reached, self.range.high), None))
        return stretches


def proof_from_boxes(conjecture: Conjecture, boxes: Sequence[JudgedBox]) -> Proof:
    """`proved`, if the conjecture is true on boxes that cover its range. Anything else is a crash."""
    question = OverLam(conjecture)
    if question.split(boxes) != [(question.range, True)]:
        raise AssertionError(f"the boxes that were offered do not prove {conjecture.text}")
    return Proof("proved", by_so_many(boxes), may_be_vacuous=True)


def by_so_many(boxes: Sequence[JudgedBox]) -> str:
    """The name of the method, with the number of boxes."""
    return BY_BOXES.replace("boxes", f"{len(boxes)} box{'es' * (len(boxes) > 1)}")


def _why_not(conjecture: Conjecture) -> str | None:
    """What the conjecture has that boxes do not take. Its population and its quantities are looked at later."""
    domain = conjecture.domain
    if not isinstance(conjecture.statement, Node):
        return "a Python function"
    if domain.is_on_a_tree:
        return "a tree, where a step stops at a branch point"
    if domain.family:
        return 'a family of populations: give one, as in --population "beta(2, 5)"'
    trees = (conjecture.statement, *domain.assumptions)
    if not domain.rule.is_median or any(isinstance(node, Round) for tree in trees for node in walk(tree)):
        return "a schedule, or a rule of your own"
    if domain.is_grouped:
        return "people with strengths of their own"
    if others := [name for name in domain.free if name != "lam"]:
        return f"the free variable {others[0]}: give it a value with --set"
    if not domain.free:
        return "a statement in which lam is not free: `check` decides that one case"
    if domain.form and "lam" in free_variables(domain.form):
        return "a population that depends on lam"
    return None


def _limit_on_lam(assumption: Node) -> tuple[str, fmpq] | None:
    """The relation and the rational, if the assumption is such as lam <= 1/2, whichever way it is written."""
    if isinstance(assumption, Compare) and assumption.op != "!=":
        left, right = assumption.args
        for side, relation, other in ((left, assumption.op, right), (right, assumption.op.translate(_REVERSED), left)):
            if side == LAM and (value := constant_value(other)) is not None:
                return relation, rational(value)
    return None
