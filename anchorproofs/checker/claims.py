"""What a certificate claims, how the claim is decided, and the words in which it is confirmed."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any

from .intervals import NOUGHT, ONE, RELATIONS, UNITY, ZERO, Interval, length
from .limits import METER, NoMethod, NotConfirmed, Unreadable
from .populations import FAMILIES, Population
from .quantities import Evaluator
from .trees import (
    OPERATIONS,
    Tree,
    is_condition,
    operation,
    quoted,
    read_name,
    read_rational,
    read_tree,
    subtrees,
    text,
)
from .witnesses import Witnesses

VERSION = "1"
_FIELDS = ("version", "claim", "people", "family", "population", "values", "laws", "assumptions", "statement")
# Each kind of claim, with its further fields.
_CLAIMS = {
    "refutation": ("witnesses",),
    "proof": ("witnesses",),
    "enclosure": ("witnesses", "bounds"),
    "proof for a range": ("boxes",),
    "region": ("boxes",),
}
_RANGES: dict[str, tuple[str, Callable[[Interval], bool]]] = {
    **dict.fromkeys(("lam", "lam1", "lam2"), ("in [0, 1)", lambda v: v.low >= 0 and v.high < 1)),
    **dict.fromkeys(("x", "y", "z", "u", "v"), ("in [0, 1]", lambda v: v.low >= 0 and v.high <= 1)),
    **dict.fromkeys(("t", "n"), ("whole, from 0", lambda v: v.is_exact and v.low >= 0 and v.low.denominator == 1)),
    "eps": ("in (0, 1)", lambda v: v.low > 0 and v.high < 1),
}


def fields(data: object, names: tuple[str, ...]) -> dict[str, Any]:
    """A JSON object that has just these fields."""
    if not isinstance(data, dict):
        raise Unreadable(f"expected a JSON object with the fields {', '.join(names)}")
    if unknown := data.keys() - set(names):
        raise Unreadable(f"the checker does not know the field {quoted(min(unknown))}")
    if missing := set(names) - data.keys():
        raise Unreadable(f"{min(missing)} is missing")
    return data


def _of_type(kind: type, data: dict[str, Any], name: str) -> Any:
    if not isinstance(data[name], kind):
        raise Unreadable(f"the field {name} is of the wrong type")
    return data[name]


class Claim:
    """A certificate without its witnesses."""

    def __init__(self, data: object) -> None:
        if not isinstance(data, dict) or data.get("version") != VERSION:
            raise Unreadable(f"this checker reads certificates of version {VERSION}")
        if data.get("claim") not in tuple(_CLAIMS):
            raise Unreadable(f"the claim must be one of: {', '.join(_CLAIMS)}")
        self.kind, self.data = data["claim"], fields(data, _FIELDS + _CLAIMS[data["claim"]])
        if data["people"] not in ("2", "4", "6", "8", "10"):
            raise Unreadable("the people of a round must be an even number from 2 to 10")
        self.people = int(data["people"])
        self.family = data["family"] if data["family"] in (None, *FAMILIES) else read_rational(data["family"])
        self.population = None if data["population"] is None else read_tree(data["population"])
        self.values = {read_name(name): read_tree(tree) for name, tree in _of_type(dict, data, "values").items()}
        self.laws = {name: read_tree(tree) for name, tree in _of_type(dict, data, "laws").items()}
        self.assumptions = [read_tree(tree) for tree in _of_type(list, data, "assumptions")]
        self.statement = read_tree(data["statement"])
        if not all(map(is_condition, self.assumptions + [self.statement] * (self.kind != "enclosure"))):
            raise Unreadable("a statement and its assumptions must be conditions")
        if self.laws.keys() - {"mu", "nu"} or ("boxes" in data and "lam" in self.values):
            raise Unreadable("only mu and nu have laws, and a lam that ranges over boxes has no value")
        if self.family is not None and self.kind != "refutation":
            raise Unreadable("only a refutation speaks of a family")

    def case(self, witnesses: Witnesses, box: Interval | None = None) -> Evaluator:
        """The case, once its variables are known to be in their ranges and its population in the family."""
        numbers = {name: Interval.of(tree) for name, tree in self.values.items() if isinstance(tree, Fraction)}
        plain = Evaluator(None, self.people, numbers, {}, witnesses)
        population = None if self.population is None else Population(self.population, plain.exact)
        laws = {name: Population(tree, plain.exact) for name, tree in self.laws.items()}
        if any(law.groups for law in laws.values()):
            raise NotConfirmed("mu and nu have no strengths")
        # A variable may stand at a point of the population, such as theta.
        placed = Evaluator(population, self.people, numbers, laws, witnesses)
        values = {name: placed.value(tree) for name, tree in self.values.items()}
        for name, (words, is_inside) in _RANGES.items():
            if name in values and not is_inside(values[name]):
                raise NotConfirmed(f"{name} must be {words}")
        if self.family is not None and not placed.population.is_in(self.family):
            raise NoMethod("the population is not shown to be in the family")
        return Evaluator(population, self.people, values | ({"lam": box} if box else {}), laws, witnesses, box)

    def in_one_case(self, witnesses: Witnesses) -> list[str]:
        """Confirm a claim about one case, and return the enclosures that settle it."""
        case = self.case(witnesses)
        for assumption in self.assumptions:
            if not truth(case, assumption, []):
                raise NotConfirmed(f"the case does not meet the assumption {text(assumption)[:200]}")
        if self.kind == "enclosure":
            found, (low, high) = case.value(self.statement), self.bounds
            if not low <= found.low <= found.high <= high:
                raise NotConfirmed(f"the witnesses show only that the value {_shown(found)}")
            return []
        sides: list[str] = []
        if truth(case, self.statement, sides) != (self.kind == "proof"):
            raise Opposite(f"the statement is {'false' if self.kind == 'proof' else 'true'} in this case")
        return sides

    @property
    def bounds(self) -> tuple[Fraction, Fraction]:
        ends = fields(self.data["bounds"], ("low", "high"))
        return read_rational(ends["low"]), read_rational(ends["high"])

    def range_of_lam(self) -> tuple[Interval, list[Tree]]:
        """An interval that holds each lam which the assumptions allow, and the assumptions that are no bound on lam."""
        low, high, others = ZERO, ONE, []
        for tree in self.assumptions:
            match tree:
                case ("<" | "<=", "lam", Fraction() as end) | (">" | ">=", Fraction() as end, "lam"):
                    high = min(high, end)
                case (">" | ">=", "lam", Fraction() as end) | ("<" | "<=", Fraction() as end, "lam"):
                    low = max(low, end)
                case _:
                    others.append(tree)
        return Interval(low, high), others

    def in_a_box(self, witnesses: Witnesses, box: Interval, is_true: bool) -> None:
        """Confirm that the statement is true, or false, at each lam below 1 in the box that meets the assumptions."""
        case, (allowed, others) = self.case(witnesses, box), self.range_of_lam()
        if is_true and any(_truth_if_known(case, assumption) is False for assumption in others):
            return
        # Where an assumption fails, nothing is claimed. So that can make a box true, and never false.
        is_allowed = allowed.low <= box.low and box.high <= allowed.high
        if not is_true and not (is_allowed and all(truth(case, assumption, []) for assumption in others)):
            raise NotConfirmed(f"an assumption fails for lam in [{box.low}, {box.high}]")
        if truth(case, self.statement, []) != is_true:
            raise Opposite(f"the statement is {'false' if is_true else 'true'} for lam in [{box.low}, {box.high}]")

    def in_boxes(self) -> list[tuple[Fraction, Fraction, bool]]:
        """Confirm each box, and return them with the neighbours that agree joined."""
        runs: list[tuple[Fraction, Fraction, bool]] = []
        for entry in _of_type(list, self.data, "boxes"):
            METER.count(100)
            data = fields(entry, ("low", "high", "is_true", "witnesses"))
            low, high, is_true = (
                read_rational(data["low"]),
                read_rational(data["high"]),
                _of_type(bool, data, "is_true"),
            )
            if not (runs[-1][1] if runs else 0) <= low <= high <= 1 or low == 1:
                raise NotConfirmed("the boxes must lie in [0, 1] in rising order, and start below 1")
            witnesses = Witnesses(data["witnesses"])
            self.in_a_box(witnesses, Interval(low, high), is_true)
            _check_all_used(witnesses)
            runs.append((runs.pop()[0] if runs and runs[-1][1:] == (low, is_true) else low, high, is_true))
        if not runs:
            raise NotConfirmed("there are no boxes")
        return runs

    def confirmed(self) -> str:
        """What was confirmed, as mathematics. All of it is printed from the trees that were checked."""
        rows = [("statement", text(self.statement))]
        if "boxes" not in self.data:
            witnesses = Witnesses(self.data["witnesses"])
            found = [("found", side) for side in self.in_one_case(witnesses)]
            _check_all_used(witnesses)
            heading = f"the statement is {'true' if self.kind == 'proof' else 'false'} in this case"
            if self.kind == "enclosure":
                low, high = self.bounds
                heading = "the enclosure holds in this case"
                rows = [("enclosure", f"{text(('<=', low, self.statement))} <= {high}")]
                found = [("found", f"the value {_shown(Interval(low, high))}")]
            heading += ", which meets the assumptions" * bool(self.assumptions)
        else:
            runs, (allowed, _) = self.in_boxes(), self.range_of_lam()
            heading = "the statement is as follows, at each lam that meets the assumptions"
            if self.kind == "proof for a range":
                if not any(is_true and low <= allowed.low <= allowed.high <= high for low, high, is_true in runs):
                    raise NotConfirmed("the boxes in which the statement is true do not cover the range of lam")
                heading = "the statement is true for every lam in [0, 1)" + " that meets the assumptions" * bool(
                    self.assumptions
                )
            found = [(str(is_true).lower(), f"for lam in [{a}, {b}{')' if b == 1 else ']'}") for a, b, is_true in runs]
        rows += [*self._setting(), *found, *(("where", meaning) for meaning in self._notation())]
        return "\n".join([f"confirmed: {heading}", *(f"  {label:11} {words}" for label, words in rows)])

    def _setting(self) -> list[tuple[str, str]]:
        rows = [("assuming", text(assumption)) for assumption in self.assumptions]
        if self.population is not None:
            rows.append(("population", text(self.population)))
            if self.family is not None:
                rows.append(("in family", self.family if isinstance(self.family, str) else f"bounded({self.family})"))
        if given := self.values | self.laws:
            rows.append(("values", ", ".join(f"{name} = {text(tree)}" for name, tree in given.items())))
        stances = f"the stances (1 - s)*u + s*x of {self.people} people, with bliss points u and strengths s"
        return [*rows, ("a round", f"takes x to the median of x and {stances}")]

    def _notation(self) -> list[str]:
        trees = (self.statement, self.population, *self.assumptions, *self.values.values(), *self.laws.values())
        used = {operation(part) for tree in trees for part in subtrees(tree)}
        return [meaning for name, (_, meaning) in OPERATIONS.items() if meaning and name in used]


class Opposite(NotConfirmed):
    """The witnesses show the opposite of what is claimed."""


def truth(case: Evaluator, condition: Tree, sides: list[str]) -> bool:
    """Whether a condition holds. Any one operand may settle `and` or `or`. What settles it is added to `sides`."""
    name, *operands = condition
    if name in RELATIONS:
        found = [f"{text(tree)} {_shown(case.value(tree))}" for tree in operands if not isinstance(tree, Fraction)]
        if case.value(condition) not in (NOUGHT, UNITY):
            raise NotConfirmed(f"the enclosures do not settle a comparison: {'; '.join(found)[:600]}")
        sides += found
        return case.value(condition) == UNITY
    doubts = []
    for operand in operands:
        try:
            if truth(case, operand, sides) == (name == "or"):
                return bool(name == "or")
        except NotConfirmed as doubt:
            doubts.append(doubt)
    if doubts:
        raise min(doubts, key=lambda doubt: isinstance(doubt, NoMethod))
    return bool(name == "and")


def _truth_if_known(case: Evaluator, condition: Tree) -> bool | None:
    try:
        return truth(case, condition, [])
    except NotConfirmed:
        return None


def _check_all_used(witnesses: Witnesses) -> None:
    if witnesses.unused:
        raise NotConfirmed(f"the witness {quoted(min(witnesses.unused))} is for nothing in the claim")


def _shown(value: Interval) -> str:
    """A short value as it is, and any other between two decimals that are rounded outward."""
    if value.is_exact and length(value.low) < 100:
        return f"is {value.low}"
    ends = zip((value.low, value.high), (ROUND_FLOOR, ROUND_CEILING), strict=True)
    low, high = (Context(12, mode).divide(Decimal(x.numerator), Decimal(x.denominator)) for x, mode in ends)
    return f"is in [{low}, {high}]"
