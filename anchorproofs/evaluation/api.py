"""`evaluate`: one quantity, to the width that is asked for."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce

from anchorproofs.bounds.effort import METER, MINUTE, Effort, checked_effort
from anchorproofs.chains.populations import Population
from anchorproofs.chains.trees import Point, Tree
from anchorproofs.chains.update import Rule
from anchorproofs.errors import Imprecise, InputError, OverBudget, Unsupported
from anchorproofs.evaluation.case import Case, Given
from anchorproofs.evaluation.enclosure import Enclosure
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.evaluation.inputs import PopulationLike, family_or_population, only_population, with_variables
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import Node, TreeForm
from anchorproofs.language.core.variables import COUNT_RANGE
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.declarations import Declared, Definitions, as_texts
from anchorproofs.language.reading.parser import Lemma, Sequent
from anchorproofs.language.reading.population_text import has_groups, is_a_tree
from anchorproofs.language.reading.variants import variant_of
from anchorproofs.manuscripts.preamble import PreambleLike, written_out
from anchorproofs.numbers.real import Real, rational, scientific, to_float

DEFAULT_WIDTH, DEFAULT_WORK = 1e-10, 16_000
MOST_WORK, _LITTLE_WORK = 400_000, 1_000
_FINEST = 1e-30


class WidthWarning(UserWarning):
    """The width that was asked for was not reached. The enclosure that is returned still holds."""


def evaluate(
    expression: str,
    *,
    population: PopulationLike | None = None,
    values: Mapping[str, Given] | None = None,
    width: float | Fraction | None = None,
    effort: float = 1,
    define: Definitions = (),
    people: int = 2,
    preamble: PreambleLike | None = None,
    schedule: str | None = None,
    rule: str | None = None,
) -> Enclosure:
    """An enclosure of one quantity.

    With a `width`, the engine works until it is reached, or warns with `WidthWarning` and returns its best.
    Without one it stops at a moderate width. It does about a minute of counted work at the most, which `effort`
    multiplies. `define` holds definitions, as `where` does. `people` is how many take part in a round: an
    even number up to 10. `schedule` is a strength that changes with t, and `rule` the next outcome from x.
    `preamble` is a LaTeX file whose macros the texts use. Bad input raises `InputError`.

    >>> evaluate("E[(O - theta)^2]", population="atoms(0: 1, 1: 1)", values={"lam": "1/2"}).exact
    '1/12'
    """
    sequent, case = read_expression(expression, population, values, define, people, preamble, schedule, rule)
    return enclosure_of(sequent.tree, case, width, effort)


def enclosure_of(tree: Node, case: Case, width: float | Fraction | None, effort: float) -> Enclosure:
    """What `evaluate` returns for an expression that has been read."""
    if width is not None and not (isinstance(width, int | float | Fraction) and 0 < width < float("inf")):
        raise InputError(f"width must be a positive number, not {width!r}")
    budget = MINUTE * checked_effort(effort)
    if width is None:
        return Enclosure(enclose(tree, case, DEFAULT_WIDTH, DEFAULT_WORK, budget))
    result = Enclosure(enclose(tree, case, max(to_float(width), 1e-300), MOST_WORK, budget))
    if result.width > width:
        asked, reached = scientific(width, 6), scientific(result.width, 2)
        message = f"the width {asked} was not reached: the best enclosure has width {reached}"
        warnings.warn(message, WidthWarning, stacklevel=3)
    return result


def point_of(tree: Node, case: Case) -> Point | None:
    """The value of an expression that has been read, if that is a point of a tree."""
    if case.fault or not isinstance(case.population, Tree):
        return None
    from anchorproofs.evaluation.on_a_tree import OnATree
    from anchorproofs.language.reading.points import is_a_point

    numbers = Evaluator(case, Effort(DEFAULT_WIDTH, DEFAULT_WORK), Rule(case.people))
    try:
        with METER.limited(MINUTE):
            return OnATree(case.population, case, numbers).point(tree) if is_a_point(tree) else None
    except Imprecise as error:
        raise Unsupported(f"this point cannot be placed: {error}") from None


def read_expression(
    expression: str,
    population: PopulationLike | None = None,
    values: Mapping[str, Given] | None = None,
    define: Definitions = (),
    people: int = 2,
    preamble: PreambleLike | None = None,
    schedule: str | None = None,
    rule: str | None = None,
    may_be_a_point: bool = False,
) -> tuple[Sequent, Case]:
    """The expression and its case, whose values are within the ranges that any `for` gives."""
    expression, define = written_out(expression, preamble), written_out(as_texts(define), preamble)
    source = None if population is None else family_or_population(population, for_one_case=True)
    variant = variant_of(schedule, rule, people, partial(written_out, preamble=preamble))
    lemma = Lemma(
        expression,
        define=define,
        population=with_variables(source),
        given=values or (),
        is_grouped=has_groups(source),
        variant=variant,
        is_on_a_tree=is_a_tree(source),
    )
    sequent, fixed = (
        lemma.expression(may_be_a_point),
        replace(fixed_values(lemma.declared, values, lemma.form or source), people=Rule(people).people),
    )
    if missing := [name for name in free_variables(*filter(None, [lemma.form])) if name not in fixed.numbers]:
        raise InputError(f"{missing[0]} has no value: give it one, as in --set {missing[0]}=1/2")
    case = replace(fixed, form=lemma.form) if lemma.form else replace(fixed, population=only_population(source))
    for condition in sequent.assumptions:
        is_read = set(free_variables(condition)) <= case.values.keys()
        if is_read and enclose(condition, case, DEFAULT_WIDTH, DEFAULT_WORK).low != 1:
            raise InputError(f"the values are not known to be in their ranges: {to_text(condition)} is required")
    return sequent, case


def fixed_values(
    declared: Declared, values: Mapping[str, Given] | None, source: str | Population | Node | None
) -> Case:
    case = Case.of(None, values, declared.own, is_a_tree(source))
    for name, point in case.points.items():
        if fault := _fault_of(point, source):
            raise InputError(f"in the value of {name}: {fault}")
    for name in declared.wholes:
        if name in case.landmarks or (name in case.numbers and not COUNT_RANGE.holds(case.numbers[name])):
            raise InputError(f"{name} = {case.values[name]} is out of range: {name} must be {COUNT_RANGE.words}")
    return case


def _fault_of(point: Point, source: str | Population | Node | None) -> str | None:
    """Why the point is not on these trees. Where lengths vary, only its names are checked."""
    if isinstance(source, TreeForm):
        shape = Tree(tuple((*ends, point.offset) for ends in source.edges), ())
        return shape.fault_of(point)
    return source.fault_of(point) if isinstance(source, Tree) else "in a family, a point can only be theta or median"


def enclose(tree: Node, case: Case, width: float, work: int, budget: float = MINUTE) -> Real:
    """An enclosure of about this width. If the budget does not allow one, a rough one from what is left of it."""
    enclosures, refusals = [], METER.refusals
    with METER.limited(budget):
        for share, goal, size in ((0.85, width, work), (1, math.inf, _LITTLE_WORK)):
            try:
                with METER.limited(METER.left * share):
                    enclosures.append(_narrowest(tree, case, goal, size))
            except (OverBudget, Unsupported):
                if METER.refusals == refusals:
                    raise
            if METER.refusals == refusals:
                break
    if not enclosures:
        raise Unsupported("this quantity takes more work to enclose than the budget allows: raise --effort")
    return reduce(Real.meet, enclosures)


def _narrowest(tree: Node, case: Case, width: float, work: int) -> Real:
    """Evaluate with a smaller and smaller tolerance for each part, for as long as that narrows the whole."""
    best: Real | None = None
    reason = ""
    tolerance = min(max(width * 0.9, _FINEST), 1e-3)
    for _ in range(5):
        try:
            value = Enclosure(Evaluator(case, Effort(tolerance, work), Rule(case.people)).value(tree)).real
        except Imprecise as error:
            if best is None and isinstance(error, OverBudget):
                raise
            reason = str(error)
            if tolerance <= 1e-18 or best is not None:
                break
            tolerance *= 1e-5
            continue
        stalled = best is not None and 5 * value.width > 4 * best.width
        best = value if best is None else best.meet(value)
        if width == math.inf or best.width <= rational(width) or stalled or tolerance <= _FINEST:
            break
        tolerance = max(tolerance * max(width / to_float(best.width) / 3, 1e-6), _FINEST)
    if best is None:
        raise Unsupported(f"this quantity cannot be enclosed: {reason}")
    return best
