"""Each side condition of the rules, with a false statement that would be proved without it.

`A |- B` assumes A, and the ranges of the built-in variables. A premise is proved by algebra, unless it starts with
`given`. A case reads `x=0; G=uniform`, and a premise speaks of the case's population if that is named. The false
statement is None where it has no value in the language, or none that the engine finds. Where the engine refuses a
density in an integral, the false statement has that density written out.
"""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from anchorproofs import evaluate
from anchorproofs.claims.audit import SameParticipant
from anchorproofs.errors import Unsupported
from anchorproofs.evaluation.inputs import described
from anchorproofs.language.core.builtins import builtin_name, free_variables
from anchorproofs.language.core.tree import Arithmetic, Bracket, Logic, Name
from anchorproofs.language.core.variables import COUNTS, RANGES
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.rules import axioms, logic
from anchorproofs.proof.rules.assertions import UNIT, Assertion, DoesNotFollow, Setting, in_range
from anchorproofs.proof.rules.averaging import (
    average,
    change_of_variables,
    coupling,
    layers,
    limit,
    overlap,
    worst_start,
)
from anchorproofs.proof.rules.randomness import is_bounded, mean_of
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.goals import goals, proof_from

ANY, OWN = Setting(), ("a", "c", "k", "r", "C")
COIN, SKEWED, FLAT = "atoms(0: 1, 1: 1)", "G=atoms(0: 2, 1: 1)", "G=uniform"
USUAL = {"G": COIN, "mu": COIN, "lam": "1/2", "lam1": 0, "x": "1/2", "y": 0, "z": 1, "t": 0, "n": 0, "c": 0, "r": 0}


def tree(text):
    """A number or a random variable."""
    return parse_expression(f"E[{text}]", extra=OWN).args[0]


def pairs(text):
    return dict(pair.split("=") for pair in text.split("; ") if pair)


def trees(text):
    return {name: tree(value) for name, value in pairs(text).items()}


def stated(text, setting=ANY):
    *assumed, last = parts = [parse_statement(part, extra=OWN) for part in text.split(" |- ")]
    names = [name for name in free_variables(*parts) if name in RANGES and name not in COUNTS]
    return Assertion(setting, (*(one for name in names for one in in_range(Name(name), RANGES[name])), *assumed), last)


def setting_of(case):
    population = pairs(case).get("G", "")
    return Setting(frozenset(["continuous"] * population.startswith("uniform")), population or None)


def proved(text, setting=ANY):
    goal = stated(text.removeprefix("given "), setting)
    if text.startswith("given "):
        return logic.suppose(goal)
    distances = [part for part in walk(goal.conclusion) if builtin_name(part) in ("W1", "TV")]
    return logic.algebra(goal, [axioms.any_coupling(setting, part.op, *part.args) for part in distances])


def value(text, case):
    given = USUAL | pairs(case)
    values = {name: given[name] for name in free_variables(tree(text))}
    return evaluate(text, population=given["G"], values=values, width=1e-3)


def in_the_language(node):
    """The rules may take a condition for its indicator. The language writes E[1*condition] as a chance."""
    match node:
        case Bracket("E", (Arithmetic("*", (weight, Logic() as event)),)) if weight == UNIT:
            return Bracket("P", (event,))
    return map_children(node, in_the_language)


def holds(condition, case):
    return {"0": False, "1": True}[value(f"P[{to_text(in_the_language(condition))}]", case).exact]


def is_assumed(assertion, case):
    return all(holds(one, case) for one in assertion.assumptions)


def is_false(assertion, case):
    return is_assumed(assertion, case) and not holds(assertion.conclusion, case)


def refuses(rule, *arguments, false=None, case=""):
    assert false is None or is_false(stated(false), case)
    with pytest.raises(DoesNotFollow):
        rule(*arguments)


def table(names, rows):
    """Each row starts with the words that name it."""
    return pytest.mark.parametrize(names, [pytest.param(*row, id=words) for words, *row in rows])


# Logic


@table("premise, values, false, case", [
    ("only a variable", "b(theta) == 0", "theta=0", "b(0) == 0", ""),
    ("no random number", "Var[c] == 0", "c=U", "Var[U] == 0", ""),
    ("no decimal for a count", "t^2 >= t", "t=0.5", "0.5^2 >= 0.5", ""),
    ("no quotient for a count", "t^2 >= t", "t=n/2", "(n/2)^2 >= n/2", "n=1"),
    ("no real variable for a count", "t^2 >= t", "t=1*x", "x^2 >= x", ""),
    ("no other function for a count", "t^2 >= t", "t=abs(x)", "x^2 >= x", ""),
    ("a law lies in [0, 1]", "given E[mu] <= 1", "mu=3*U", "E[3*U] <= 1", ""),
    ("a law and a draw", "E[mu*U] == E[mu]*E[U]", "mu=U", "E[U*U] == E[U]^2", ""),
    ("a law and a condition", "P[U > 0] > 0 |- E[mu | U > 0] == E[mu]", "mu=U", "E[U | U > 0] == E[U]", ""),
    ("a law and a chain", "E[mu*X(1, x)] == E[mu]*E[X(1, x)]", "mu=X(1, x)", "Var[X(1, x)] == 0", ""),
    ("a law and one that stays", "E[mu*nu] == E[mu]*E[nu]", "nu=mu", "E[mu*mu] == E[mu]^2", ""),
    ("two laws", "E[mu*nu] == E[mu]*E[nu]", "mu=U; nu=U", "E[U*U] == E[U]^2", ""),
])  # fmt: skip
def test_an_instance_refuses(premise, values, false, case):
    refuses(logic.instance, proved(premise), trees(values), ANY, false=false, case=case)


@table("premise, setting, case", [
    ("a family", "theta == 1/2", Setting(frozenset(["symmetric"])), SKEWED),
    ("one population", "theta == 1/2", Setting(population=COIN), SKEWED),
    ("a whole number", "k^2 >= k", Setting(wholes=frozenset(["k"])), "k=1/2"),
])  # fmt: skip
def test_a_theorem_stays_in_its_setting(premise, setting, case):
    theorem = proved(premise, setting)
    refuses(logic.instance, theorem, {}, ANY, false=premise, case=case)
    refuses(logic.algebra, stated(premise), [theorem])


def test_algebra_keeps_the_assumptions_of_a_fact():
    refuses(logic.algebra, stated("x <= 0"), [proved("x <= 0 |- x <= 0")], false="x <= 0")


@table("false, case", [
    ("a symbol has its arguments", "G(x) == G(z)", ""),
    ("not every symbol is at most 1", "SC(c) <= 1", "c=2"),
    ("a real number may be a fraction", "c^2 >= c", "c=1/2"),
    ("an operand that is not read may hold", "x^(1/13) >= 0 or x > 2 |- x > 2", ""),
    ("a bound variable is no argument", "r == 0 |- integral(G(r), r, 0, 1) == G(0)", FLAT),
    ("a bound variable is no blank", "integral(x/(1 + _0^2), _0, 0, 1) > 0", "x=0"),
    ("an atom", "P[U == x] == 0", "x=0"),
])  # fmt: skip
@pytest.mark.parametrize("integrates", [True, False])
def test_algebra_refuses(false, case, integrates):
    refuses(logic.algebra, stated(false), [], integrates, false=false, case=case)


def test_a_premise_is_a_theorem():
    false = stated("1 <= 0")
    lookalike = SimpleNamespace(assertion=false, hypotheses=frozenset(), held=set())
    refuses(logic.algebra, false, [lookalike], false="1 <= 0")
    refuses(logic.instance, lookalike, {}, ANY)
    refuses(logic.discharge, logic.suppose(false), lookalike)


def test_an_induction_needs_its_start():
    goal = stated("t >= 1")
    refuses(logic.induction, goal, "t", proved("1 >= 1"), proved("t + 1 >= 1"), false="t >= 1")


def test_an_induction_needs_its_step():
    goal = stated("t <= 0")
    refuses(logic.induction, goal, "t", proved("0 <= 0"), logic.suppose(goal, "t"), false="t <= 0", case="t=1")


def test_an_induction_runs_over_a_whole_number():
    """With both checks gone, c >= 0 would follow from 0 >= 0 and its own step."""
    refuses(logic.suppose, stated("c >= 0"), "c", false="c >= 0", case="c=-1")
    refuses(logic.induction, stated("c >= 0"), "c", proved("0 >= 0"), proved("given c + 1 >= 0"))


def test_a_step_at_one_value_makes_no_induction():
    step = logic.algebra(stated("t + 1 != 1"), [logic.suppose(stated("t == 1"), "t")])
    refuses(logic.induction, stated("t != 1"), "t", proved("0 != 1"), step, false="t == 1 |- t != 1", case="t=1")


def test_an_inner_induction_does_not_free_the_variable_of_an_outer_one():
    outer, inner = stated("n == 0"), stated("n + t == 0")

    def proof():
        start = logic.algebra(inner.at(trees("t=0")), [logic.suppose(outer, "n")])
        step = logic.algebra(inner.at(trees("t=t + 1")), [logic.instance(logic.suppose(inner, "t"), trees("n=1"), ANY)])
        absurd = logic.instance(logic.induction(inner, "t", start, step), trees("t=1"), ANY)
        return logic.induction(outer, "n", proved("0 == 0"), logic.algebra(stated("n + 1 == 0"), [absurd]))

    refuses(proof, false="n == 0", case="n=1")


def test_the_hypothesis_of_an_induction_is_not_generalised():
    goal = stated("(1/2)^n >= 1")
    granted = logic.suppose(goal, "n")
    refuses(logic.instance, granted, trees("n=n + 1"), ANY, false="(1/2)^n >= 1", case="n=1")
    refuses(logic.discharge, logic.instance(logic.suppose(goal), trees("n=n + 1"), ANY), granted)
    refuses(limit, granted, tree("1/2"), "n")


def test_a_hypothesis_stays_until_it_is_proved():
    false = proved("given 1 <= 0")
    start, step = (logic.algebra(stated(text), [false]) for text in ("0 <= 0", "t + 1 <= 0"))
    theorems = [
        logic.discharge(false, false),
        logic.discharge(false, proved("0 <= 1")),
        logic.instance(false, {}, ANY),
        average(false, trees("x=U")),
        logic.induction(stated("t <= 0"), "t", proved("0 <= 0"), step),
        logic.induction(stated("t >= 0"), "t", logic.algebra(stated("0 >= 0"), [start]), proved("t + 1 >= 0")),
    ]
    assert [one.hypotheses for one in theorems] == [false.hypotheses] * len(theorems)


# Means, integrals and limits


@table("premise, outcomes, false, case", [
    ("an inequality", "P[x <= 1/2] != 1/2", "x=U", "P[U <= 1/2] != 1/2", ""),
    ("bounded", "given 1/x >= 0", "x=U", None, ""),
    ("all points", "x <= 0 |- x <= 0", "x=U", "E[U] <= 0", ""),
    ("a real variable", "t^2 >= t", "t=U", "E[U^2] >= E[U]", FLAT),
    ("within [0, 1]", "x <= 1", "x=3*U", "E[3*U] <= 1", ""),
    ("independent of U", "E[x*U] == x*E[U]", "x=U", "E[U*U] == E[U]^2", ""),
    ("independent of O", "E[x*O] == x*E[O]", "x=X(1, O)", "E[X(1, O)*O] == E[O]^2", ""),
    ("fresh participants", "E[x*X(1, y)] == x*E[X(1, y)]", "x=X(1, y)", "Var[X(1, y)] == 0", ""),
    ("chains of one length", "E[y*X(1, x)] == E[y*step(x, U, V)]", "x=X(0, z); y=X(1, z)", "Var[X(1, z)] == 0", ""),
    ("no product", "E[x*U]*E[x*V] == x^2*E[U]^2", "x=mu", "E[mu*U]^2 == E[mu^2]*E[U]^2", ""),
    ("no power", "E[x*U]^2 == x^2*E[U]^2", "x=mu", "E[mu*U]^2 == E[mu^2]*E[U]^2", ""),
    ("no function of a mean", "abs(E[x - U]) == abs(x - E[U])", "x=V", "abs(E[V - U]) == E[abs(V - E[U])]", ""),
    ("no variance", "Var[x + U] == Var[U]", "x=V", "Var[V + U] == Var[U]", ""),
    ("no inner bracket", "E[U*E[x*U]^2] == x^2*E[U]^3", "x=V", "E[U*E[V*U]^2] == E[V^2]*E[U]^3", ""),
    ("no limit of an integral", "integral(1, r, 0, x) == x", "x=U", "integral(1, r, 0, x) == E[U]", "x=0"),
])  # fmt: skip
def test_an_average_refuses(premise, outcomes, false, case):
    refuses(average, proved(premise), trees(outcomes), false=false, case=case)


@table("number, false", [
    ("a denominator", "1/E[1 + x]", "1/E[1 + V] == E[1/(1 + V)]"),
    ("a condition", "E[x | U <= x]", "E[V | U <= V] == E[V]"),
])  # fmt: skip
def test_a_mean_does_not_pass_through(number, false):
    refuses(mean_of, tree(number), trees("x=V"), false=false)


def test_an_integral_does_not_capture_what_is_averaged():
    theorem = average(proved("integral(x*r, r, 0, 1) == x/2"), trees("x=r"))
    assert is_false(stated("integral(r*r, r, 0, 1) == r/2"), "r=1")
    assert holds(theorem.assertion.conclusion, "r=1")


@table("premise, name, low, false", [
    ("bounded", "given r > 0 and r < 1 |- 1/r >= 1", "r", "0", None),
    ("limits free of the variable", "r > r |- 1 <= 0", "r", "r", "integral(1, r, r, 1) <= 0"),
    ("all values", "r <= 0 |- r <= 0", "r", "0", "integral(r, r, 0, 1) <= 0"),
    ("an exception that moves", "r != r |- 1 <= 0", "r", "0", "integral(1, r, 0, 1) <= 0"),
    ("a whole range of exceptions", "max(r, 1) != 1 |- r >= 1", "r", "0", "integral(r, r, 0, 1) >= 1"),
    ("no count", "t^2 >= t", "t", "0", "integral(t^2, t, 0, 1) >= integral(t, t, 0, 1)"),
])  # fmt: skip
def test_layers_refuse(premise, name, low, false):
    refuses(layers, proved(premise), name, tree(low), tree("1"), false=false)


@table("premise, rate, count, false", [
    ("a count", "given (1/2)^pi >= 1/16", "1/2", "pi", "0 >= 1/16"),
    ("no assumption on it", "n <= 0 |- (1/2)^n >= 1", "1/2", "n", "n <= 0 |- 0 >= 1"),
    ("only in the power", "(1/2)^n >= 1 - n", "1/2", "n", "0 >= 1 - n"),
    ("a fixed rate", "given (n/(n + 1))^n >= 1/3", "n/(n + 1)", "n", "0 >= 1/3"),
    ("no jump", "P[(1/2)^n > 0] == 1", "1/2", "n", "P[0 > 0] == 1"),
    ("no exponent", "0^((1/2)^n) == 0", "1/2", "n", "0^0 == 0"),
    ("no denominator", "1/(1/2)^n >= 1", "1/2", "n", None),
])  # fmt: skip
def test_a_limit_refuses(premise, rate, count, false):
    refuses(limit, proved(premise), tree(rate), count, false=false)


def test_a_strict_inequality_becomes_weak():
    empty = layers(proved("0 < 1"), "r", tree("0"), tree("0"))
    for theorem in (empty, limit(proved("(1/2)^n > 0"), tree("1/2"), "n")):
        assert holds(theorem.assertion.conclusion, "")


NO_ATOM, ONE_ROUND = "c != 2 |- P[U == c] == 0", "density(X(1, x), r)"
WHOLE_MASS = "P[X(1, x) != x] == 1"


@table("premise, integrand, false, case", [
    ("the atoms are known", "c > 1 |- P[X(1, x) == c] == 0", ONE_ROUND, WHOLE_MASS, FLAT),
    ("no chance", "c != 2 |- P[X(1, x) == c] == P[X(1, x) == c]", ONE_ROUND, WHOLE_MASS, FLAT),
    ("the atom is named", "c - x != 0 |- P[X(1, x) == c] == 0", ONE_ROUND, WHOLE_MASS, FLAT),
    ("the atom is fixed", "c != c |- P[X(1, x) == c] == 0", ONE_ROUND, WHOLE_MASS, FLAT),
    ("the law is fixed", "given c != 1/2 |- P[X(1, 1 - c) == c] == 0", "density(X(1, 1 - c), r)",
     "P[X(1, 1 - c) != 1 - c] == 1", f"{FLAT}; c=1/4"),
    ("all other points", "c > 1 and c != 2 |- P[X(1, x) == c] == 0", ONE_ROUND, WHOLE_MASS, FLAT),
    ("a continuous population", "c != 0 |- P[U == c] == 0", "density(U, r)", None, "G=atoms(0: 1)"),
    ("a draw or one round", "given c != 2 |- P[O == c] == 0", "density(O, r)", None, FLAT),
    ("its own density", NO_ATOM, ONE_ROUND, WHOLE_MASS, FLAT),
    ("a factor", NO_ATOM, "density(U, r) + r", "integral(density(U, r) + r, r, 0, 1) == E[1 + U]", "G=uniform(0, 1/2)"),
    ("a single factor", NO_ATOM, "density(U, r)^2", "integral(4, r, 0, 1/2) == 1", "G=uniform(0, 1/2)"),
    ("along a line", NO_ATOM, "density(U, r^2)", "integral(4, r, 0, 1/2) == 1", "G=uniform(0, 1/4)"),
    ("a law that stays still", "given c != r |- P[X(1, r, 0) == c] == 0", "density(X(1, r, 0), r/2)",
     "integral(r, r, 0, 1) == 2*P[0 < X(1, r, 0) <= 1/2]", FLAT),
    ("a bounded weight", NO_ATOM, "density(U, r)/r", None, FLAT),
    ("a weight in no bracket", NO_ATOM, "density(U, r)*E[r*U]", "integral(E[r*U], r, 0, 1) == E[U*U]", FLAT),
])  # fmt: skip
def test_a_change_of_variables_refuses(premise, integrand, false, case):
    integral = tree(f"integral({integrand}, r, 0, 1)")
    refuses(change_of_variables, proved(premise, setting_of(case)), integral, false=false, case=case)


def test_a_change_of_variables_refuses_a_sum():
    total = "sum(density(U, r), r, 0, 1)"
    refuses(change_of_variables, proved(NO_ATOM, setting_of(FLAT)), tree(total), false=f"{total} == 1", case=FLAT)


# Distances


@table("premise, first, second, false", [
    ("an upper bound", "x - y >= 0 + (-1)*abs(x - y)", "1", "0", "1 - 0 <= -W1(1, 0)"),
    ("the cost of W1", "x - (0 - y) <= 0 + 1*abs(x + y)", "U", "U", "2*E[U] <= W1(U, U)"),
    ("the cost of TV", "x - y <= 1 + (-1)*P[x == y]", "1", "0", "1 - 0 <= 1 - TV(1, 0)"),
    ("a difference", "P[x <= 0]*P[y > 0] <= 0 + 1*P[x != y]", "U", "U", "P[U <= 0]*P[U > 0] <= TV(U, U)"),
    ("two points", "0 - 0 <= 0 + (-1)*abs(x - x)", "0", "1", "0 <= -W1(0, 1)"),
    ("a fixed constant", "x - 0 <= x + 0*abs(x - y)", "1", "1", "1 <= x"),
    ("a fixed factor", "-x - (-y) <= 0 + P[x < y]*abs(x - y)", "0", "1", "1 <= P[x < y]*W1(0, 1)"),
    ("each side its own point", "(x - y) - 0 <= 0 + 1*abs(x - y)", "1", "1", "1 - y <= W1(1, 1)"),
    ("bounded", "given 0 - 1/y <= 0 + 0*abs(x - y)", "U", "U", None),
    ("value by value", "W1(Var[x], 0) <= 0 + 0*abs(x - y)", "U", "U", "W1(Var[U], 0) <= 0"),
    ("independent", "W1(x - U, y - U) <= 0 + 1*abs(x - y)", "U", "V", "E[abs(V - U)] <= W1(U, V)"),
    ("all points", "x <= y |- x - y <= 0 + 0*abs(x - y)", "1", "0", "1 - 0 <= 0"),
])  # fmt: skip
def test_a_coupling_refuses(premise, first, second, false):
    refuses(coupling, proved(premise), tree(first), tree(second), false=false)


def test_the_constant_to_sharpen_is_not_taken_for_a_fixed_number():
    """C is a variable like any other: a coupling replaces it, and refuses a bound that depends on it."""
    assert is_false(stated("1 - c <= W1(1, 1)"), "")
    theorem = coupling(proved("x - C <= 0 + 1*abs(x - C)"), tree("1"), tree("1"))
    assert "C" not in theorem.assertion.variables and holds(theorem.assertion.conclusion, "")
    refuses(coupling, proved("x - 0 <= C + 1*abs(x - C)"), tree("1"), tree("1"), false="1 <= c + W1(1, 1)")


BETWEEN, ALL_MASS, MERGED = "P[y < X(0, x) <= z]", "integral(1, r, y, z)", "TV(X(0, x), X(0, y)) <= 0"


@table("premise, false, case", [
    ("an integral over the interval", f"{BETWEEN} >= integral(1, r, 0, 0)", MERGED, ""),
    ("the chance of the interval", f"P[-1 < X(0, x) <= 1] >= {ALL_MASS}", MERGED, ""),
    ("a chain", f"y <= z |- P[y < stance(U, x, 0) <= z] >= {ALL_MASS}", None, FLAT),
    ("two comparisons", "y <= z |- P[x <= y] >= integral(0, r, y, z)", None, ""),
    ("a start that is a variable", f"y <= z |- P[y < X(0, U) <= z] >= {ALL_MASS}", "TV(U, y) <= 0", FLAT),
    ("a start that is no end", f"y <= z |- P[y < X(0, z) <= z] >= {ALL_MASS}", "TV(z, y) <= 0", ""),
    ("one bound for all", f"y <= z |- {BETWEEN} >= integral(P[y < x <= z], r, y, z)", MERGED, ""),
    ("bounded", f"given y <= z |- {BETWEEN} >= integral(-1/r, r, y, z)", None, ""),
    ("all intervals", f"y < x <= z |- {BETWEEN} >= {ALL_MASS}", MERGED, ""),
])  # fmt: skip
def test_an_overlap_refuses(premise, false, case):
    refuses(overlap, proved(premise, setting_of(case)), false=false, case=case)


@table("premise, false", [
    ("an upper bound", "given W1(X(0, x), O) >= 0", "d_mix(0) <= 0"),
    ("the stationary law", "W1(X(0, x), 1/2) <= 1/2", "d_mix(0) <= 1/2"),
    ("its own strength", "given W1(X(1, x, 0), O(1/2)) <= 1", None),
    ("one bound for all", "W1(X(0, x), O) <= E[abs(x - O)]", "d_mix(0) <= E[abs(x - O)]"),
    ("all starts", "x == 0 |- W1(X(0, x, 0), O(0)) <= 1/5", "d_mix(0, 0) <= 1/5"),
    ("a start that is a variable", "W1(X(0, theta), O) <= E[abs(theta - O)]", "d_mix(0) <= E[abs(theta - O)]"),
    ("whole rounds", "given W1(X(c, x), O) <= 1", None),
])  # fmt: skip
def test_the_worst_start_refuses(premise, false):
    refuses(worst_start, proved(premise, setting_of(SKEWED)), false=false, case=SKEWED)


# Axioms


def test_only_a_distance_between_bounded_variables_has_the_axioms_of_one():
    refuses(axioms.any_coupling, ANY, "min", tree("1"), tree("1"), false="min(1, 1) <= P[1 != 1]")
    refuses(axioms.triangle, ANY, "min", *[tree("-1")] * 3, false="-1 <= -1 + -1")
    refuses(axioms.any_coupling, ANY, "W1", tree("1/U"), tree("0"))
    refuses(axioms.triangle, ANY, "W1", tree("0"), tree("1/U"), tree("1"))


@table("total, false", [
    ("an integral", "integral(r, r, 0, 1)", "integral(r, r, 0, 1) == 0 + integral(r + 1, r, 0, 0)"),
    ("a fractional start", "sum(r, r, c, 1)", None),
    ("a fractional end", "sum(r, r, 0, c)", None),
])  # fmt: skip
def test_an_end_term_refuses(total, false):
    refuses(lambda: axioms.end_term(ANY, tree(total), first=True), false=false)


@pytest.mark.parametrize("case", ["z=0; c=1/5", "z=1/2; x=0; c=1; n=1", f"{SKEWED}; t=2; c=1/2; x=1"])
def test_the_definitions_hold_where_there_are_atoms(case):
    case += "; nu=atoms(1/4: 1, 1: 2)"
    assert [one.rule for one in axioms.definitions() if is_false(one.assertion, case)] == []


# What a rule adds to the assumptions


def substituted(integral, premise=NO_ATOM):
    return change_of_variables(proved(premise, setting_of(FLAT)), tree(integral))


@table("theorem, case", [
    ("a count is not negative", lambda: logic.instance(proved("t >= 0"), trees("t=n - 1"), ANY), ""),
    ("a law lies in [0, 1]", lambda: logic.instance(proved("given E[mu] <= 1"), trees("mu=c"), ANY), "c=2"),
    ("an outcome lies in [0, 1]", lambda: average(proved("x <= 1"), trees("x=c")), "c=2"),
    ("other assumptions stay", lambda: average(proved("c <= 0 |- c*x <= 0"), trees("x=U")), "c=2"),
    ("layers run upwards", lambda: layers(proved("0 <= 1"), "r", tree("c"), tree("0")), "c=1"),
    ("a rate is below 1", lambda: limit(proved("c >= 1 |- c^n >= 1"), tree("c"), "n"), "c=1"),
    ("a rate is not negative", lambda: limit(proved("given c == -1 |- c^n*c^n >= 1"), tree("c"), "n"), "c=-1"),
    ("a first point", lambda: coupling(proved("x - 0 <= 1 + 0*abs(x - y)"), tree("c"), tree("0")), "c=2"),
    ("a second point", lambda: coupling(proved("0 - y <= 0 + 0*abs(x - y)"), tree("0"), tree("c")), "c=-1"),
    ("rounds are not negative", lambda: worst_start(proved("given TV(X(t - 1, x), O) <= 1")), FLAT),
    ("a slope is positive", lambda: substituted("integral(density(U, 1 - r), r, 0, 1)"), FLAT),
    ("a substitution runs upwards", lambda: substituted("integral(density(U, r), r, 1, 0)"), FLAT),
    ("a sum is not empty", lambda: axioms.end_term(ANY, tree("sum(1, r, 1, t)"), first=False), ""),
])  # fmt: skip
def test_a_rule_assumes_what_its_conclusion_needs(theorem, case):
    assertion = theorem().assertion
    assert not holds(assertion.conclusion, case)
    assert not is_assumed(assertion, case)


# The normal form


@table("false, case", [
    ("one draw twice", "E[U*U] == E[U]^2", ""),
    ("only an indicator is its own square", "E[U*U] == E[U]", FLAT),
    ("a factor links two others", "E[U*V*max(U, V)] == E[U]*E[V*max(U, V)]", FLAT),
    ("chains share participants", "E[X(1, x)*X(1, y)] == E[X(1, x)]*E[X(1, y)]", ""),
    ("a chain and its start", "E[U*X(1, U)] == E[U]*E[X(1, U)]", ""),
    ("two strengths", "E[O*O(lam1)] == E[O]*E[O(lam1)]", "lam1=1/2"),
    ("V is not U", "E[abs(U - V)] == E[abs(U - U)]", ""),
    ("an inner bracket has its own V", "E[max(V, E[abs(U - V)])] == E[max(U, E[abs(U - U)])]", ""),
    ("rounds add at one strength", "E[X(1, X(1, x, lam1))^2] == E[X(2, x, lam1)^2]", ""),
    ("a round has two participants", "E[step(x, U, U)^2] == E[X(1, x)^2]", ""),
    ("a step is not the round of another chain", "E[step(x, U, V)*max(step(x, U, V), X(1, x))] == "
     "E[X(1, x)*max(X(1, x), X(1, x))]", ""),
    ("U is seen outside the step", "E[step(x, U, V)*U] == E[X(1, x)]*E[U]", ""),
    ("U is the start of the step", "E[step(U, U, V)] == E[X(1, U)]", SKEWED),
    ("only O is stationary", "E[X(1, U)] == E[U]", SKEWED),
    ("stationary at one strength", "E[X(1, O(0))^2] == E[O(0)^2]", ""),
    ("O is seen outside the chain", "E[O*X(1, O)] == E[O^2]", ""),
    ("the round is seen outside the chain", "E[X(1, O)*X(1, x)] == E[O]*E[X(1, x)]", ""),
    ("an atom at the point", "P[U < y] == P[U <= y]", ""),
    ("a sign turns a comparison", "P[-U <= -y] == P[U <= y]", ""),
    ("a sign leaves an absolute value", "E[abs(-U)] == -E[abs(U)]", ""),
    ("the order of arguments", "E[stance(U, y, 1/4)] == E[stance(y, U, 1/4)]", ""),
    ("a root is no product", "E[U^(1/2)] == 1", ""),
    ("a condition", "P[U > 0] > 0 |- E[U | U > 0] == E[U]", ""),
    ("a sum is no integral", "sum(1, r, 0, t) == t", ""),
    ("a sum has a symbolic end", "sum(1, r, 0, t) == 1", "t=1"),
    ("two bound variables", "sum(sum(r*a, a, 0, t), r, 0, t) == sum(sum(a*a, a, 0, t), r, 0, t)", "t=1"),
])  # fmt: skip
def test_the_normal_form_keeps_apart(false, case):
    refuses(logic.algebra, stated(false), [], False, false=false, case=case)


@table("equation, by_hand", [
    # The outer round is the second, so it is independent of X(1, y).
    ("a start holds a round", "E[X(1, 0*X(1, x) + y)*X(1, y)] == E[X(1, y)^2]", "E[X(1, y)]^2 == E[X(1, y)^2]"),
    ("two variables of integration", "integral(integral(r*a, a, 0, 1), r, 0, 1) == integral(a*a, a, 0, 1)",
     "integral(r/2, r, 0, 1) == integral(a*a, a, 0, 1)"),
])  # fmt: skip
def test_the_normal_form_keeps_apart_what_the_engine_needs_help_with(equation, by_hand):
    """`by_hand` is the same equation, with the part that the engine refuses worked out."""
    refuses(logic.algebra, stated(equation), [], False, false=by_hand)


@table("equation", [
    ("a mean that may not exist", "E[1/U + 1] == E[1/U] + 1"),
    ("an integral that does not exist", "integral(1/r + 1, r, 0, 1) == integral(1/r, r, 0, 1) + 1"),
    ("a law with a start that holds a round", "W1(X(1, 0*X(1, x) + y) - X(1, y), 0) == W1(0, 0)"),
    ("negative rounds", "E[X(t - 1, X(1, x))] == E[X(t, x)]"),
    ("fractional rounds", "E[X(c, X(c, x))] == E[X(2*c, x)]"),
    ("a negative index", "sum(E[X(k, X(1, x))], k, -1, t) == sum(E[X(k + 1, x)], k, -1, t)"),
    ("t in an integral", "integral(E[X(t, X(t, x))], t, 0, 1) == integral(E[X(2*t, x)], t, 0, 1)"),
    ("a fractional end of a sum", "sum(1, r, 0, 1/2) == 1"),
])  # fmt: skip
def test_the_normal_form_leaves_alone_what_the_engine_gives_no_value(equation):
    refuses(logic.algebra, stated(equation), [], False)


@pytest.mark.parametrize(
    "number",
    [
        *("1/x", "x^(-1)", "log(x)", "abs(1/x)", "(1/x)^2", "(1/x)/2", "E[U/x]", "t_mix(x)", "density(U, x)"),
        *("sum(1, r, 1, ceil(1/sqrt(x)))", "sum(1/x, r, 1, 2)", "integral(1, r, 0, 1/x)", "integral(1/r, r, x, 1)"),
    ],
)
def test_what_grows_without_bound_is_not_called_bounded(number):
    case = "x=1/100000" + "; G=beta(1/2, 1)" * ("density" in number)
    assert abs(value(number, case)).low > 10
    assert not is_bounded(tree(number), frozenset(["x"]))


def test_a_conditional_mean_is_not_called_bounded():
    assert not is_bounded(tree("E[U | U <= x]"), frozenset(["x"]))


# Assertions and goals


def test_a_random_variable_stands_in_a_bracket():
    condition = parse_expression("P[U <= 1]").args[0]
    refuses(Assertion, ANY, (), condition)
    refuses(Assertion, ANY, (condition,), parse_statement("0 <= 1"))


def test_the_rules_speak_of_one_population():
    false = "theta == 0 |- under(uniform, theta) == under(uniform, 0)"
    assert not any(value(f"P[{text}]", "G=atoms(0: 1)").high for text in ("theta != 0", false.split(" |- ")[1]))
    with pytest.raises(Unsupported):
        stated(false)


def conjecture(text, *population):
    return conjectures(text, *population)[1][0]


@table("false", [
    ("or", "(x > 0 and 1/x > 0) or x > 2"),
    ("a guard in a bracket", "P[x > 0 and U <= 1/x] > 0"),
    ("an empty sum", "sum(1/x, r, 1, 0) + x > 0"),
    ("an empty integral", "integral(1/x, r, 0, x) > 0"),
])  # fmt: skip
def test_a_goal_does_not_assume_that_an_unread_part_is_defined(false):
    (goal,) = goals(conjecture(false))
    assert is_false(goal, "x=0")


@pytest.mark.parametrize("population", ["any", "discrete", "symmetric", COIN])
def test_a_goal_allows_atoms_where_the_conjecture_does(population):
    (goal,) = goals(conjecture("P[U == x] == 0", described(population)))
    refuses(logic.algebra, goal, false="P[U == x] == 0", case="x=0")


def test_a_goal_does_not_take_weights_that_are_only_close_for_symmetric():
    """With six square roots, the weights of the two atoms are only enclosed."""
    population = "atoms(0: 1, 1: 1 + 1/10^20)"
    for first, second in ((11, 13), (5, 7), (2, 3)):
        population = f"mix(sqrt({first}): {population}, sqrt({second}): uniform)"
    assert evaluate("E[U] - 1/2", population=population, width=1e-30).low > 0
    (goal,) = goals(conjecture("E[U] == 1/2", described(population)))
    refuses(logic.algebra, goal)


def test_there_are_no_goals_under_another_update_rule():
    usual = conjecture("E[U*V] == E[U]^2")
    assert goals(usual) and not goals(replace(usual, scope=replace(usual.scope, rule=SameParticipant())))


def test_only_the_goals_without_hypotheses_make_a_proof():
    false = conjecture("x <= 1 and x <= 0")
    first, second = goals(false)
    for theorems in ([], [logic.algebra(first)], [logic.algebra(first), logic.suppose(second)]):
        with pytest.raises(AssertionError):
            proof_from(false, theorems)
