"""What stands before a step of a proof: the variables that it ranges over, and its real hypotheses."""

from collections.abc import Sequence

from anchorproofs.claims.phrasing.folding import Abbreviation
from anchorproofs.claims.phrasing.implications import Phrasing, built_in_limits
from anchorproofs.claims.phrasing.ranges import Interval, is_evident, ranges_of
from anchorproofs.claims.proofs.outline import Origin, Premise
from anchorproofs.claims.typesetting.notation import Notation
from anchorproofs.claims.typesetting.prose import listed, literal
from anchorproofs.claims.typesetting.statements import gathered
from anchorproofs.language.core.builtins import free_variables, in_order, uses_population
from anchorproofs.language.core.tree import Compare, Node, number
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import conjunction, free_names
from anchorproofs.proof.rules.assertions import Assertion
from anchorproofs.search.tactics.matching import smaller_first
from anchorproofs.verdicts.domain import POPULATION

# The rules that read their premise at the present value of each variable that they do not remove.
_KEEP_THE_REST = {"layers", "limit", "coupling", "change of variables", "definition of d_mix", "definition of t_mix_tv"}
_KEEP_THE_REST |= {"Jensen's inequality", "Hardy's lemma", "the middle two people"}


def general_variables(steps: Sequence[Origin]) -> list[set[str]]:
    """For each step, the variables for all whose values it must be stated, since a later step needs another value."""
    general = [{*step.assertion.variables - step.phrasing.parameters} for step in steps]
    # What an induction supposes at other values, it must also prove there.
    supposed: set[str] = set()
    for _ in range(2):
        for place, step in reversed(list(enumerate(steps))):
            general[place] |= supposed if step.induction else set()
            for fact in step.premises:
                needed = general[place] | fact.values.keys() | varied_by_the_rule(step, fact)
                if fact.back:
                    general[place - fact.back] |= needed
                elif fact.is_supposed:
                    supposed |= needed & fact.general.variables
    return general


def varied_by_the_rule(step: Origin, fact: Premise) -> set[str]:
    """The variables of a premise that the step's rule reads at other values. An unknown rule may read all so."""
    if step.rule in ("algebra", "instance", "average") or step.induction:
        return {*step.outcomes, *filter(None, [step.induction])}
    if step.rule in _KEEP_THE_REST:
        return {*fact.special.variables - step.assertion.variables}
    return {*fact.special.variables, *([POPULATION] if step.rule == "a change of population" else [])}


def hypotheses(
    assertion: Assertion,
    conclusion: Node,
    general: set[str],
    goals: Sequence[Assertion],
    phrasing: Phrasing,
    used: list[Abbreviation],
    notation: Notation,
) -> str:
    """The ranges of the `general` variables, and each assumption that is not one of all the `goals`.

    The `conclusion` is as it will be shown, with the definitions that are `used`. Those of the assumptions are added.
    """
    standing = [
        tree
        for goal in goals[:1]
        for tree in goal.assumptions
        if all(tree in other.assumptions for other in goals)
        and general.isdisjoint([*free_variables(tree), *([POPULATION] if uses_population(tree) else [])])
    ]
    limits, names = phrasing.limits(assertion), phrasing.names(assertion)
    ranges = ranges_of([*limits, *standing])
    conditions = [
        tree for tree in phrasing.conditions(assertion) if tree not in standing and not is_evident(tree, ranges)
    ]
    known = ranges_of([*standing, *built_in_limits(assertion.variables - general, assertion.setting.wholes)])
    narrower = (tree for tree in dict.fromkeys(limits) if general.isdisjoint(free_variables(tree)))
    conditions += [tree for tree in narrower if not is_evident(tree, known)]
    written = _chains([phrasing.written(smaller_first(tree), assertion, used) for tree in conditions])
    given = listed(f"${notation.within(tree, 2) if written[1:] else notation.show(tree)}$" for tree in written)

    seen = {name for tree in (conclusion, *written) for name in free_names(tree)}
    seen |= {"lam", *(name for definition in used for name in definition.reads)}
    old = {names[name]: name for name in general & assertion.variables if names[name] in seen}
    reals = [name for name in in_order(old) if name not in LAWS]
    wholes = assertion.setting.wholes
    items = gathered(
        (notation.name(name), _range(ranges.get(old[name], Interval()), old[name] in wholes, notation))
        for name in reals
    )
    if laws := [notation.name(name) for name in LAWS if name in old]:
        items.append(f"{'all laws' if laws[1:] else 'every law'} ${', '.join(laws)}$ on $[0, 1]$")
    if POPULATION in general and uses_population(*assertion.trees):
        kinds = ", ".join(sorted(assertion.setting.families - {"any"}))
        items.append(f"every {literal(kinds) + ' ' if kinds else ''}population in the place of $G$")
    if not items:
        return given and f"whenever {given}"
    quantifier = "" if not reals else "all " if reals[1:] else "every "
    return f"for {quantifier}{listed(items)}{given and f' with {given}'}"


def _range(interval: Interval, is_whole: bool, notation: Notation) -> str:
    """What follows a variable to say that it lies in the interval."""
    low, high = ("" if isinstance(end.value, float) else notation.show(number(end.value)) for end in interval)
    brackets = "[("[interval.low.is_open] + "])"[interval.high.is_open]
    between = notation.enclosed(brackets, ", ".join([low or r"-\infty", high or r"\infty"]))
    if is_whole:
        return rf"\in {notation.set_of_numbers('N')}" + rf" \cap {between}" * (between != r"[0, \infty)")
    if low and not high:
        return f"> {low}" if interval.low.is_open else rf"\ge {low}"
    return rf"\in {between}" if high else r"\in \mathbb{R}"


def _chains(conditions: list[Node]) -> list[Node]:
    """The conditions, with each run such as a <= b, b < c joined into one chain."""
    runs: list[list[Node]] = []
    for condition in conditions:
        are_links = runs and all(isinstance(tree, Compare) and tree.op[0] == "<" for tree in (runs[-1][-1], condition))
        if are_links and runs[-1][-1].children[1] == condition.children[0]:
            runs[-1].append(condition)
        else:
            runs.append([condition])
    return list(map(conjunction, runs))
