"""The side conditions on chains and on the classical inequalities, each with a false statement that it keeps out.

`A |- B` assumes A and the ranges of the built-in variables. A premise is proved by algebra, unless it starts with
`given`. A false statement comes with its population, its number of people, and values.
"""

import inspect
from dataclasses import replace

import pytest

from anchorproofs import evaluate
from anchorproofs.language.core.builtins import free_variables
from anchorproofs.language.core.tree import OWN_STRENGTHS, Name
from anchorproofs.language.core.variables import COUNTS, RANGES
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.proof.rules import axioms, logic
from anchorproofs.proof.rules.assertions import Assertion, DoesNotFollow, Setting, in_range
from anchorproofs.proof.rules.averaging import average, layers
from anchorproofs.proof.rules.inequalities import cauchy_schwarz, hardy, jensen
from anchorproofs.proof.rules.listing import RULES
from anchorproofs.proof.rules.people import first_round, other_bliss_points
from anchorproofs.proof.rules.randomness import is_bounded
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.goals import goals

ONE, FOUR, MIXED, APART = Setting(), Setting(people=4), Setting(strengths="mixed"), Setting(strengths="independent")
COIN, SKEWED, LINKED = "atoms(0: 1, 1: 1)", "atoms(0: 2, 1: 1)", "atoms(0: 1 @ 0, 1: 1 @ 1/2)"
UNLINKED = f"mix(1: {COIN} @ 0, 1: {COIN} @ 1/2)"
WEIGHTED = Setting(population="atoms(0: 1 - z @ 0, 1: z @ 0)", strengths="mixed")


def parsed(text, setting=ONE):
    return parse_statement(text, extra=("c", "r"), is_grouped=setting.has_own_strengths)


def tree(text, setting=ONE):
    return parsed(f"E[{text}] == 0", setting).args[0].args[0]


def stated(text, setting=ONE):
    *assumed, last = parts = [parsed(part, setting) for part in text.split(" |- ")]
    names = [name for name in free_variables(*parts) if name in RANGES and name not in COUNTS]
    return Assertion(setting, (*(one for name in names for one in in_range(Name(name), RANGES[name])), *assumed), last)


def proved(text, setting=ONE):
    goal = stated(text.removeprefix("given "), setting)
    return logic.suppose(goal) if text.startswith("given ") else logic.algebra(goal)


def is_false(statement, population=COIN, people=2, **values):
    return evaluate(f"P[{statement}]", population=population, people=people, values=values, width=1e-3).exact == "0"


def refuses(rule, *arguments):
    with pytest.raises(DoesNotFollow):
        rule(*arguments)


def table(names, rows):
    return pytest.mark.parametrize(names, [pytest.param(*row, id=words) for words, *row in rows])


def test_what_a_record_may_name_keeps_its_name_and_its_arguments():
    def arguments(maker):
        return " ".join(inspect.signature(maker).parameters)

    assert arguments(Setting) == "families population wholes people strengths"
    assert {
        "cauchy_schwarz": "setting total",
        "jensen": "theorem outcome",
        "hardy": "theorem integral x y",
        "first_round": "setting mean",
        "other_bliss_points": "theorem bliss",
    }.items() <= {rule.__name__: arguments(rule) for rule in RULES}.items()


# Settings


@table("statement, narrow, wide, case", [
    ("two people's theta", "b(theta) == 0", ONE, FOUR, (SKEWED, 4)),
    ("two people's round", "E[X(1, 0, 0)] == E[min(U, V)]", ONE, FOUR, (COIN, 4)),
    ("four people's round", "E[X(1, 0, 0)] == 5/16", replace(FOUR, population=COIN), Setting(population=COIN), ()),
    ("independent strengths", "E[U*lam_U] == E[U]*E[lam_U]", APART, MIXED, (LINKED,)),
    ("one joint law", "E[U*lam_U] == 1/4", replace(MIXED, population=LINKED), MIXED, (UNLINKED,)),
])  # fmt: skip
def test_a_theorem_stays_with_its_chains(statement, narrow, wide, case):
    theorem = proved(statement, narrow)
    assert is_false(statement, *case)
    refuses(logic.instance, theorem, {}, wide)
    refuses(logic.algebra, stated(statement, wide), [theorem])
    refuses(logic.algebra, stated(statement, wide))


@pytest.mark.parametrize("quantity", ["E[O]", "distortion", "d_mix(1)", "t_mix(1/9)", "t_mix_tv(1/9)", "theta"])
@pytest.mark.parametrize("setting", [ONE, MIXED])
def test_whatever_reads_the_chain_keeps_its_number_of_people(quantity, setting):
    refuses(logic.instance, proved(f"given {quantity} == 1", setting), {}, replace(setting, people=4))


def test_what_reads_no_chain_serves_any_number_of_people():
    assert logic.instance(proved("b(x) == E[step(x, U, V, 0)] - x"), {}, replace(MIXED, people=6))


def test_a_theorem_of_one_strength_does_not_take_peoples_own_for_it():
    assert is_false("distortion <= 1.21", "atoms(0: 3 @ 0.75, 1: 1 @ 0)")
    refuses(logic.instance, proved("given distortion <= 1.21"), {"lam": OWN_STRENGTHS}, MIXED)


def test_only_a_setting_with_own_strengths_speaks_of_them():
    refuses(Assertion, ONE, (), parsed("lam_min >= 0", MIXED))


def test_a_variable_of_the_population_does_not_vary():
    theorem = proved("E[U] == z", WEIGHTED)
    assert is_false("E[U] == 0", "atoms(0: 1 @ 0, 1: 1 @ 0)")
    refuses(logic.instance, theorem, {"z": tree("0")}, WEIGHTED)
    refuses(average, theorem, {"z": tree("0")})
    refuses(layers, logic.algebra(stated("z > 0 and z < 1 |- E[U] == z", WEIGHTED)), "z", tree("0"), tree("1"))


def test_a_group_whose_weight_may_be_0_does_not_set_the_least_strength():
    setting = replace(MIXED, population="atoms(0: z @ 0, 1: 1 @ 1/2)")
    assert is_false("lam_min == 0", setting.population, z="0")
    refuses(logic.algebra, stated("lam_min == 0", setting))
    assert proved("z > 0 |- lam_min == 0", setting)


def test_a_theorem_about_one_law_of_bliss_points_serves_only_people_who_have_that_law():
    theorem, skewed = proved("E[U] == 1/2", Setting(population="atoms(0: 1/2, 1: 1/2)")), "atoms(0: 2 @ 0, 1: 1 @ 1/2)"
    assert logic.instance(theorem, {}, replace(MIXED, population=LINKED)) and is_false("E[U] == 1/2", skewed)
    refuses(logic.instance, theorem, {}, replace(MIXED, population=skewed))


@pytest.mark.parametrize(("premise", "laws"), [("U", {"mu": "lam_U"}), ("nu", {"mu": "lam_U", "nu": "U"})])
def test_a_strength_is_no_law_that_is_independent_of_its_person(premise, laws):
    theorem = proved(f"E[mu*{premise}] == E[mu]*E[{premise}]")
    assert is_false("E[lam_U*U] == E[lam_U]*E[U]", LINKED)
    refuses(logic.instance, theorem, {name: tree(law, MIXED) for name, law in laws.items()}, MIXED)


def test_a_goal_has_the_chains_of_its_conjecture():
    def setting(population, **values):
        return goals(conjectures("E[O] <= z", population, values=values)[1][0])[0].setting

    assert [setting(name) for name in ("any", "mixed", "independent")] == [ONE, MIXED, APART]
    assert setting("atoms(0: 1 - z @ 0, 1: z @ 0)") == WEIGHTED
    assert setting("atoms(0: 1 - z @ 0, 1: z @ 0)", z=1).parameters == frozenset()


# The normal form, and algebra


@table("false, setting, case", [
    ("a step is no round of four", "E[step(0, U, V, 0)^2] == E[X(1, 0, 0)^2]", FOUR, (COIN, 4)),
    ("a strength goes with its person", "E[U*lam_U] == E[U]*E[lam_U]", MIXED, (LINKED,)),
    ("another person has another", "E[max(U, lam_V)] == E[max(U, lam_U)]", MIXED, (LINKED,)),
    ("the second is renamed whole", "E[max(V, lam_V)] == E[max(U, lam_V)]", MIXED, (LINKED,)),
    ("a strength is seen outside the step", "E[step(0, U, V, 0)*lam_U] == E[X(1, 0, 0)]*E[lam_U]", MIXED, (LINKED,)),
    ("one strength twice", "E[lam_U^2] == E[lam_U]^2", APART, (UNLINKED,)),
    ("two independent strengths", "E[max(lam_U, lam_V)] == E[max(lam_U, lam_U)]", APART, (UNLINKED,)),
    ("own strengths are not one", "E[X(1, O(0))^2] == E[O(0)^2]", MIXED, (UNLINKED,)),
    ("own theta is another", "theta == 1/2", replace(MIXED, families=frozenset(["symmetric"])), (LINKED,)),
    ("the least strength is no bound above", "E[lam_U] <= lam_min", MIXED, (LINKED,)),
    ("a mean is not one pair", "P[lam_U > 0] <= 0 or P[lam_U > 0] >= 1", MIXED, (LINKED,)),
])  # fmt: skip
@pytest.mark.parametrize("integrates", [True, False])
def test_algebra_refuses(false, setting, case, integrates):
    assert is_false(false, *case)
    refuses(logic.algebra, stated(false, setting), [], integrates)


@pytest.mark.parametrize("statement", ["1/lam_min > 0", "1/lam_min <= 0 |- lam_min > 0"])
def test_what_is_undefined_is_not_skipped_pair_by_pair(statement):
    """Inside the rules 1/0 is 0, so both are false where the least strength is 0."""
    refuses(logic.algebra, stated(statement, MIXED))


def test_a_mean_that_may_be_infinite_is_not_read_pair_by_pair():
    """For the uniform population, Markov's inequality at z = 1/(2 + |mean|) would put the mean above itself."""
    mean, flat = "E[(1 + lam_U)/(U + indicator(U == 0))^2]", replace(MIXED, population="mix(1: uniform @ 1/2)")
    markov = f"{mean}*z^2 >= E[(1 + lam_U)*indicator(0 < U <= z)]"
    absurd = logic.instance(proved(f"given {markov}", MIXED), {"z": tree(f"1/(2 + abs({mean}))", MIXED)}, flat)
    assert is_false("E[U] >= 2", flat.population) and logic.algebra(stated("E[U] >= 2", flat), [absurd])
    refuses(logic.algebra, stated(markov, MIXED))


@table("premise, outcome, setting, false, population", [
    ("a bliss point is not below 1", "x < 1 |- P[x >= 1] == 0", "U", MIXED, "P[U >= 1] == 0", LINKED),
    ("nor within the strengths", "x <= lam_max |- x <= lam_max", "U", MIXED, "E[U] <= lam_max", "atoms(1: 1 @ 0)"),
    ("a person is one draw", "E[x*lam_U] == x*E[lam_U]", "U", MIXED, "E[U*lam_U] == E[U]*E[lam_U]", LINKED),
    ("a strength is one draw", "E[x*lam_U] == x*E[lam_U]", "lam_U", APART, "E[lam_U^2] == E[lam_U]^2", UNLINKED),
])  # fmt: skip
def test_an_average_refuses(premise, outcome, setting, false, population):
    assert is_false(false, population)
    refuses(average, proved(premise, setting), {"x": tree(outcome, setting)})


@pytest.mark.parametrize("number", ["med(0, 1/x, 2/x)", "med(0, 1/x, 1/x, 1/x, 1)"])
def test_a_median_is_bounded_only_between_two_that_are(number):
    assert evaluate(number, values={"x": "1/1000"}).low > 10
    assert is_bounded(tree("med(0, 1/x, 1)"), frozenset("x")) and not is_bounded(tree(number), frozenset("x"))


def test_the_definition_of_theta_is_about_peoples_own():
    assert stated("E[X(1, theta)] == theta", MIXED).conclusion == axioms.definitions(MIXED)[-1].assertion.conclusion
    assert not is_false("E[X(1, theta)] == theta", LINKED) and is_false("E[X(1, theta(0))] == theta(0)", LINKED)


@pytest.mark.parametrize("people", [4, 6])
def test_the_properties_of_a_median_hold_and_are_sharp(people):
    rows = [one for one in axioms.definitions(replace(MIXED, people=people)) if one.rule == "properties of a median"]
    population, case = "atoms(0: 1 @ 1/4, 1/2: 1 @ 3/4, 1: 1 @ 1/4)", {"x": "1/8", "y": "3/4"}
    for text in (to_text(one.assertion.conclusion) for one in rows):
        values = {name: value for name, value in case.items() if name in text}
        assert not is_false(text, population, people, **values)
        assert is_false(text.replace("lam_min", "(lam_min + 1/100)"), population, people, **values)
    assert len(rows) == 2


# Who is drawn


@table("mean, setting, false, case", [
    ("two people", "E[X(1, 0, 0)]", FOUR, "E[X(1, 0, 0)] == E[step(0, U, V, 0)]", (COIN, 4)),
    ("one round", "E[X(2, 0)]", MIXED, "E[X(2, 0)] == E[step(0, U, V)]", (LINKED,)),
    ("no round before", "E[X(1, X(1, 0))]", MIXED, "E[X(1, X(1, 0))] == E[step(step(0, U, V), U, V)]", (LINKED,)),
    ("no other U", "E[U*X(1, 0)]", MIXED, "E[U*X(1, 0)] == E[U*step(0, U, V)]", (LINKED,)),
    ("no other strength", "E[lam_V*X(1, 0)]", MIXED, "E[lam_V*X(1, 0)] == E[lam_V*step(0, U, V)]", (LINKED,)),
])  # fmt: skip
def test_a_first_round_refuses(mean, setting, false, case):
    assert is_false(false, *case)
    refuses(first_round, setting, tree(mean, setting))


@table("premise, setting, bliss, false, population", [
    ("every family", "E[U] == 1/2", Setting(frozenset(["symmetric"])), "U/2", "E[U/2] == 1/2", COIN),
    ("every population", "E[U] == 1/2", Setting(population=COIN), "U/2", "E[U/2] == 1/2", COIN),
    ("any strengths", "E[U*lam_U] == E[U]*E[lam_U]", APART, "lam_U", "E[lam_U^2] == E[lam_U]^2", UNLINKED),
    ("no G", "G(1/2) == P[U <= 1/2]", ONE, "U/2", "G(1/2) == P[U/2 <= 1/2]", COIN),
    ("no chain", "E[X(1, 0, 0)] == E[min(U, V)]", ONE, "U/2", "E[X(1, 0, 0)] == E[min(U/2, V/2)]", COIN),
    ("no theta", "given theta <= quantile(U, 1)", MIXED, "0*U", "theta <= 0", LINKED),
    ("one person", "E[U*V] == E[U]^2", ONE, "U*V", "E[U*V*V*V] == E[U*V]^2", COIN),
    ("no draw that both share", "E[U*V] == E[U]^2", ONE, "O(0)", "E[O(0)^2] == E[O(0)]^2", COIN),
])  # fmt: skip
def test_a_change_of_population_refuses(premise, setting, bliss, false, population):
    assert is_false(false, population)
    refuses(other_bliss_points, proved(premise, setting), tree(bliss, setting))


def test_new_bliss_points_are_assumed_to_be_in_range():
    moved = other_bliss_points(proved("E[U] <= 1"), tree("3*U")).assertion
    assert is_false("E[3*U] <= 1") and is_false("P[3*U >= 0 and 3*U <= 1] == 1")
    assert moved == stated("P[3*U >= 0 and 3*U <= 1] == 1 |- E[3*U] <= 1")


# The classical inequalities


@table("total, false", [
    ("a product", "E[U + V]", "E[U + V]^2 <= E[U^2]*E[V^2]"),
    ("a mean", "Var[U*(U + 9)]", None),
    ("bounded factors, as a mean that does not exist is 0", "E[(1/U)*U]", None),
    ("bounded integrands", "integral((1/r)*r, r, 0, 1)", None),
])  # fmt: skip
def test_cauchy_schwarz_refuses(total, false):
    assert false is None or is_false(false)
    refuses(cauchy_schwarz, ONE, tree(total))


def chord(function, assumed="x <= y and y <= z"):
    f = function.format
    return f"{assumed} |- (z - x)*({f('y')}) <= (z - y)*({f('x')}) + (y - x)*({f('z')})"


def test_jensens_inequality_is_about_the_function_of_the_premise():
    assert jensen(proved(chord("{}^2")), tree("O")).assertion.conclusion == stated("E[O]^2 <= E[O^2]").conclusion


@table("premise, outcome, false", [
    ("one function", "x <= y and y <= z |- (z - x)*(-1) <= (z - y)*(-x^2) + (y - x)*(-z^2)", "U", "-E[U]^2 <= E[-U^2]"),
    ("all points", chord("-{}^2", "x == z and y == z"), "U", "-E[U]^2 <= E[-U^2]"),
    ("three points", "(x - x)*(-x^2) <= (x - x)*(-x^2) + (x - x)*(-x^2)", "U", "-E[U]^2 <= E[-U^2]"),
    ("a function of one point", chord("-P[{} == y]"), "U", None),
    ("bounded parts", "given " + chord("E[U/{}]"), "V", None),
    ("an outcome whose rounds are known", chord("{}^2"), "X(1, 1 - X(1, 0))", None),
    ("an independent outcome", chord("E[-{}*U]"), "U", "E[-E[U]*U] <= E[-U*U]"),
])  # fmt: skip
def test_jensens_inequality_refuses(premise, outcome, false):
    assert false is None or is_false(false)
    refuses(jensen, proved(premise), tree(outcome))


def test_jensens_inequality_assumes_that_the_outcome_is_in_range():
    assert is_false("E[-3*U]^3 <= E[(-3*U)^3]")
    assumed = jensen(proved(chord("{}^3")), tree("-3*U")).assertion.assumptions
    assert assumed == (parsed("P[-3*U >= 0 and -3*U <= 1] == 1"),)


RISING, PARTS = "r - 1/2", "integral(r - 1/2, r, 0, x) <= 0"


def test_hardys_lemma_weighs_what_comes_first():
    premise, integral = (
        proved(f"x <= y |- 0 <= 1 - y and 1 - y <= 1 - x and {PARTS}"),
        f"integral((1 - r)*({RISING}), r, 0, 1)",
    )
    assert hardy(premise, tree(integral), "x", "y").assertion == stated(f"{integral} <= 0")


@table("premise, integral, points", [
    ("a weight that falls", f"x <= y |- 0 <= x and x <= y and {PARTS}", f"r*({RISING}), r, 0, 1", "xy"),
    ("a weight that rises", "x <= y |- 0 <= 1 - y and 1 - y <= 1 - x and integral(1/2 - r, r, x, 1) <= 0",
     "(1 - r)*(1/2 - r), r, 0, 1", "xy"),
    ("not below 0", "x <= y |- -1 <= -1 and integral(-1, r, 0, x) <= 0", "(-1)*(-1), r, 0, 1", "xy"),
    ("all points", f"x == y |- 0 <= y and y <= x and {PARTS}", f"r*({RISING}), r, 0, 1", "xy"),
    ("two points", f"0 <= x and x <= x and {PARTS}", f"r*({RISING}), r, 0, 1", "xx"),
    ("new points", "0 <= 1 and 1 <= 1 and integral(r - x, r, 0, x) <= 0", "1*(r - x), r, 0, 1", "xy"),
    ("the whole range", f"0 <= 1 and 1 <= 1 and {PARTS}", f"1*({RISING}), r, 0, 2", "xy"),
])  # fmt: skip
def test_hardys_lemma_refuses(premise, integral, points):
    assert is_false(f"integral({integral}) + 0*x <= 0", x=0)
    refuses(hardy, proved(premise), tree(f"integral({integral})"), *points)


def test_hardys_lemma_needs_parts_that_exist():
    """Every part from x to 1 is 0, but only by the rules' convention on an integral that does not exist."""
    premise = proved("given x <= y |- 0 <= 1 and 1 <= 1 and integral(1/(1 - r), r, x, 1) <= 0")
    refuses(hardy, premise, tree("integral(1*(1/(1 - r)), r, 0, 1)"), "x", "y")
