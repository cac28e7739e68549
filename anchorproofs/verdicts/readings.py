"""What one case says about one comparison."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property, partial

from flint import fmpq

from anchorproofs.chains.update import RULE, Rule
from anchorproofs.errors import Imprecise, Undefined, UnknownNode, Unsupported
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.together import in_one_piece
from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.tree import Arithmetic, Compare, Logic, Node
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.population_text import is_a_tree
from anchorproofs.numbers.algebraic import are_equal
from anchorproofs.numbers.real import ZERO, Real, holds, to_float

_DIGITS, _FLOOR = fmpq(1, 10**9), fmpq(1, 10**12)
_TIED_DIGITS, _TIED_FLOOR = fmpq(1, 10**3), fmpq(1, 10**5)


class Status(IntEnum):
    """How a case came out, from the worst to the best.

    A case is tight if the enclosures overlap and the sides agree to nine digits, and skipped if a side is undefined.
    """

    VIOLATED = 0
    UNDECIDED = 1
    SKIPPED = 2
    TIGHT = 3
    DECIDED = 4


@dataclass(frozen=True)
class NoValue:
    """The finding where a quantity is undefined, or has no enclosure. `final` means that more effort cannot help."""

    status: Status
    reason: str
    final: bool
    is_doubtful: bool = False


@dataclass(frozen=True, eq=False)
class Reading:
    """The two sides of one comparison in one case."""

    lhs: Real
    relation: str
    rhs: Real
    # The two sides as they were written, unless a Python function gave them, and the rule that they were read under.
    trees: tuple[Node, ...] = ()
    rule: Rule = RULE
    # Sides such as the distortion and pi - 2 can be equal, though no enclosures show it.
    is_refuted_exactly: bool = False
    # The left side less the right, if that is known more closely than the sides show.
    difference: Real | None = None

    @property
    def is_inequality(self) -> bool:
        return self.relation not in ("==", "!=")

    @property
    def is_strict(self) -> bool:
        return self.relation in ("<", ">", "!=")

    @property
    def sides(self) -> tuple[Real, Real]:
        """The side that should be the smaller, and the side that should be the larger."""
        return (self.rhs, self.lhs) if self.relation[0] == ">" else (self.lhs, self.rhs)

    @cached_property
    def gap(self) -> Real:
        """The larger side less the smaller."""
        small, large = self.sides
        if self.difference is not None:
            return self.difference if self.relation[0] == ">" else -self.difference
        return large - small

    @property
    def size(self) -> fmpq:
        return max(self.lhs.magnitude, self.rhs.magnitude)

    @property
    def relative_width(self) -> float:
        return to_float(self.gap.width / self.size) if self.size else 0.0

    @cached_property
    def status(self) -> Status:
        answer = holds(self.relation.replace("<", ">"), self.gap)
        if answer is not None or self.is_refuted_exactly:
            return Status.DECIDED if answer else Status.VIOLATED
        floor = min(_FLOOR, self.size / 1000) if self._has_known_signs else _FLOOR
        agree = self.gap.magnitude <= max(floor, _DIGITS * self.size)
        # Sides that agree are no evidence for a strict relation.
        return Status.TIGHT if agree and not self.is_strict else Status.UNDECIDED

    @property
    def _has_known_signs(self) -> bool:
        """Whether neither side is lost in the noise around 0. Such sides agree only by their digits, however tiny."""
        return {self.lhs.sign(), self.rhs.sign()} <= {-1, 1}

    @property
    def is_below_the_floor(self) -> bool:
        """Whether the case is tight only because both sides are tiny. They are not known to share three digits."""
        return self.status == Status.TIGHT and self.gap.magnitude > _TIED_DIGITS * self.size

    @property
    def is_faint(self) -> bool:
        """Whether a tight case is no evidence by itself. Below the floor, only noise around an exact 0 is any."""
        return self.is_below_the_floor and (self.is_one_sided or ZERO not in self.sides)

    @property
    def is_equality(self) -> bool:
        """Whether the sides are equal, or agree to nine significant digits."""
        return self.gap.magnitude <= _DIGITS * self.size

    @property
    def sides_agree(self) -> bool:
        """Whether the sides are known to agree as in a tie: to three digits, or within 1e-5 if one may be 0."""
        return self.gap.magnitude <= max(_TIED_DIGITS * self.size, 0 if self._has_known_signs else _TIED_FLOOR)

    @property
    def _room(self) -> fmpq:
        """How much of the gap is on the right side of 0. For an identity, that is its shorter side."""
        return min(self.gap.high, -self.gap.low) if self.relation == "==" else self.gap.high

    @property
    def may_be_violated(self) -> bool:
        """Whether an undecided case is worth the highest efforts: a fair share of its gap is on the wrong side."""
        return self.status == Status.UNDECIDED and (self.is_strict or self._room < self.gap.width * fmpq(2, 5))

    @property
    def is_one_sided(self) -> bool:
        """Whether nine tenths of the gap are on the wrong side, as where a tail is bounded by less than its doubt."""
        return self._room * 10 < self.gap.width

    @property
    def is_doubtful(self) -> bool:
        """Whether an undecided case leans to a violation: a strict bound looks attained, or a weak one passed."""
        if self.status != Status.UNDECIDED:
            return False
        if self.is_strict and self.is_equality:
            return True
        # A probability's enclosure is cut off at 1, so it leans the same way whatever the truth is.
        large = self.sides[1]
        if large.high == 1 and 2 * large.width > self.gap.width:
            return False
        return self.is_inequality and self.gap.width * 1000 < self.size and self.is_one_sided

    @property
    def ratio(self) -> float | None:
        """The smaller side over the larger, at the least. If both are negative, their sizes change places."""
        small, large = self.sides
        if self.gap == ZERO:
            return 1.0
        if self.relation == "!=":
            return None
        if small.high < 0 and large.high < 0:
            return float(Real.of(large.high / small.low))
        if large.high <= 0 or small == ZERO:
            return None
        return float(Real.of(max(small.low, fmpq(0)) / large.high))

    @cached_property
    def score(self) -> float:
        """How near a violation is, at the least, for a search to raise: above 0 is one.

        It is the relative gap. Where that stops at 1 in size, because the sides differ in sign or one is 0,
        the gap itself carries on.
        """
        excess = -self.gap.high if self.is_inequality else abs(self.gap).low
        if self.relation == "!=":
            excess = -self.gap.magnitude
        if not self.size:
            return 0.0 if self.is_strict else -1.0
        if self.lhs.low * self.rhs.low <= 0 and self.lhs.high * self.rhs.high <= 0 and excess:
            return float(Real.of(excess + (1 if excess > 0 else -1)))
        return to_float(excess / (self.lhs.magnitude + self.rhs.magnitude))


Finding = Reading | NoValue


def readings_in(findings: Iterable[Finding]) -> list[Reading]:
    return [finding for finding in findings if isinstance(finding, Reading)]


def status_of(findings: Sequence[Finding]) -> Status:
    """The worst status among the findings."""
    return min(finding.status for finding in findings)


def no_value(error: Undefined | Unsupported | Imprecise) -> NoValue:
    status = Status.SKIPPED if isinstance(error, Undefined) else Status.UNDECIDED
    return NoValue(status, str(error), final=not isinstance(error, Imprecise))


def _reading(node: Compare, evaluator: Evaluator) -> Reading:
    left, right = map(evaluator.value, node.args)
    reading = Reading(left, node.op, right, node.args, evaluator.rule)
    if reading.status != Status.UNDECIDED:
        return reading
    if reading.is_strict and left.irrational and right.irrational and are_equal(left.irrational, right.irrational):
        return replace(reading, difference=ZERO)
    if sum(builtin_name(part) == "O" for part in walk(node)) < 2 or is_a_tree(evaluator.case.population):
        return reading
    # Several stationary means are enclosed more closely in one piece than one by one.
    together = partial(in_one_piece, Arithmetic("-", node.args), evaluator)
    return replace(reading, difference=evaluator.engine.narrowed(left - right, together))


def finding_of(node: Node, evaluator: Evaluator) -> Finding:
    """A comparison's finding, or for `and` and `or` that of the operand which settles it, as in the prover."""
    if isinstance(node, Compare):
        try:
            return _reading(node, evaluator)
        except (Undefined, Unsupported, Imprecise) as error:
            return no_value(error)
    if not isinstance(node, Logic) or node.op not in ("and", "or"):
        raise UnknownNode(node)
    findings = [finding_of(arg, evaluator) for arg in node.args]
    findings.sort(key=lambda finding: (finding.status, -finding.score if isinstance(finding, Reading) else 0))
    if node.op == "and":
        return findings[0]
    # An operand that may yet hold counts for more than one that is undefined.
    pending = [finding for finding in findings if finding.status == Status.UNDECIDED]
    return pending[0] if pending and findings[-1].status == Status.SKIPPED else findings[-1]
