"""The rules refuse every tree, setting and argument that the language could not have made."""

import inspect
from dataclasses import dataclass, replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.tree import (
    OWN_STRENGTHS,
    Arithmetic,
    Binder,
    Bracket,
    Branch,
    Call,
    Compare,
    Form,
    Logic,
    Name,
    Node,
    Number,
    Own,
    number,
)
from anchorproofs.language.core.written import Connective
from anchorproofs.language.reading.parser import parse_expression, parse_statement
from anchorproofs.proof.rules import averaging, axioms, inequalities, logic, middle_two, people, symmetry
from anchorproofs.proof.rules.assertions import NOUGHT, UNIT, Assertion, DoesNotFollow, Setting, in_range
from anchorproofs.proof.rules.linearity import normalised
from anchorproofs.proof.rules.listing import RULES
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.goals import goals

ANY, X, U, V, HALF = Setting(), Name("x"), Name("U"), Name("V"), number(Fraction(1, 2))
TRUE, ABSURD = parse_statement("0 <= 1"), parse_statement("1 <= 0")


def with_whole(name):
    return Setting(wholes=frozenset([name, "t", "n"]))


def absurdity(fact):
    """1 <= 0 for every population of the fact's setting, and with the usual whole numbers."""
    setting = fact.assertion.setting
    usual = replace(setting, wholes=ANY.wholes)
    return logic.instance(logic.algebra(Assertion(setting, (), ABSURD), [fact]), {}, usual)


# Each of these four would prove something false.


def pi_as_a_whole_number():
    """No whole number lies between 3 and 4."""
    gap = next(one for one in axioms.definitions() if one.rule == "whole numbers")
    return absurdity(logic.instance(gap, {"t": number(3), "n": Name("pi")}, with_whole("pi")))


def an_induction_on_no_name():
    """If the empty name counted as no variable, the hypothesis could be used at the next value."""
    setting, count = with_whole(""), Name("")
    goal, following = Assertion(setting, (), Compare("<=", (count, NOUGHT))), {"": Arithmetic("+", (count, UNIT))}
    step = logic.algebra(goal.at(following), [logic.instance(logic.suppose(goal, ""), following, setting)])
    for_all = logic.induction(goal, "", logic.algebra(goal.at({"": NOUGHT})), step)
    return absurdity(logic.instance(for_all, {"": UNIT}, setting))


def a_step_with_two_strengths():
    """The prover would read both, and the normal form only the first."""
    u, v = Name("u"), Name("v")
    equation = Compare("==", (Call("step", (NOUGHT, u, v, NOUGHT, HALF)), parse_expression("min(u, v/2)")))
    stated = Assertion(Setting(population="uniform"), (*in_range(u), *in_range(v)), equation)
    return absurdity(averaging.average(logic.algebra(stated), {"u": U, "v": V}))


def a_bound_variable_named_like_a_blank():
    """The prover would write ?0 for x too, and so find 1/2 for an integral whose value is x."""
    divisor = Arithmetic("+", (UNIT, Name("?0")))
    integral = Binder("integral", (Arithmetic("/", (Arithmetic("*", (X, divisor)), divisor)), NOUGHT, UNIT), "?0")
    return logic.algebra(Assertion(ANY, (), Compare("==", (integral, HALF))))


@pytest.mark.parametrize(
    "proof, cause",
    [
        (pi_as_a_whole_number, "'pi' cannot be a whole number"),
        (an_induction_on_no_name, "'' cannot be a whole number"),
        (a_step_with_two_strengths, "wrong number of arguments"),
        (a_bound_variable_named_like_a_blank, "cannot be a bound variable"),
    ],
)
def test_a_proof_of_something_false_is_refused(proof, cause):
    with pytest.raises(DoesNotFollow, match=cause):
        proof()


class EqualToAll(str):
    __hash__ = str.__hash__

    def __eq__(self, other):
        return True


class Renamed(Name):
    pass


def integral_over(name, body=X):
    return Binder("integral", (body, NOUGHT, UNIT), name)


MALFORMED = {
    "no tree": "x",
    "nothing": None,
    "a bare node": Node(),
    "a bare branch": Branch("+", (X, X)),
    "a subclass": Renamed("x"),
    "notation": Connective("not", (TRUE,)),
    "a population": Form("uniform", ()),
    "a float": Number(0.5),
    "an int": Number(1),
    "a literal with no last digit": Number(Fraction(1, 3)),
    **{f"the name {name!r}": Name(name) for name in ("", "?0", "#_2", "x + y", "1", "x\n", "G", "E", 1, None)},
    "a name that equals every other": Name(EqualToAll("x")),
    "operands in a list": Arithmetic("+", [X, X]),
    "an operand that is no tree": Arithmetic("+", (X, 1)),
    "an operator that is no text": Arithmetic(None, (X, X)),
    "an unknown operator": Arithmetic("%", (X, X)),
    "a relation as an operator": Arithmetic("<=", (X, X)),
    "a sum of three": Arithmetic("+", (X, X, X)),
    "a difference of one": Arithmetic("-", (X,)),
    "a negative of two": Arithmetic("neg", (X, X)),
    "an unknown relation": Compare("=", (X, X)),
    "a chain": Compare("<=", (X, X, X)),
    "an unknown connective": Logic("implies", (TRUE, TRUE)),
    "an empty `or`": Logic("or", ()),
    "an `and` of one": Logic("and", (TRUE,)),
    "an `and` of numbers": Logic("and", (X, X)),
    "an unknown function": Call("f", (X,)),
    "an unknown thing of people's own": Own("lam_W", ()),
    "own strengths as a number": Arithmetic("-", (UNIT, OWN_STRENGTHS)),
    "own strengths as a start": Call("X", (UNIT, OWN_STRENGTHS, OWN_STRENGTHS)),
    "own strengths in a step": Call("step", (X, X, X, OWN_STRENGTHS)),
    "own strengths alone": OWN_STRENGTHS,
    "theta at one strength": Own("theta", (NOUGHT,)),
    "too many arguments": Call("abs", (X, X)),
    "too few arguments": Call("max", (X,)),
    "a constant that is called": Call("theta", (X,)),
    "a bracket that is called": Call("E", (U,)),
    "a sum that binds nothing": Call("sum", (X, NOUGHT, UNIT)),
    "a function as a bracket": Bracket("abs", (X,)),
    "a function that binds": Binder("med", (X, X, X), "r"),
    "two conditions": Bracket("E", (U, TRUE, TRUE)),
    "the chance of a number": Bracket("P", (U,)),
    "a mean given a number": Bracket("E", (U, V)),
    "a random strength": Bracket("E", (Call("step", (X, U, V, U)),)),
    "random rounds": Bracket("E", (Call("X", (Call("floor", (U,)), X)),)),
    "a random level": Call("quantile", (U, V)),
    "a random integrand": integral_over("r", U),
    "a random limit": Binder("sum", (X, NOUGHT, Call("floor", (Name("mu"),))), "i"),
    **{f"the bound name {name!r}": integral_over(name) for name in ("", "U", "theta", "pi", "lam", "mu", "C", "b", 0)},
}


def examples():
    """For each rule, arguments that it accepts."""

    def given(text, setting=ANY):
        return logic.suppose(Assertion(setting, *split(text)))

    def split(text):
        *assumed, last = map(parse_statement, text.split(" |- "))
        return tuple(assumed), last

    goal, true = Assertion(ANY, (), parse_statement("t >= 0")), given("0 <= 1")
    return {
        logic.suppose: [goal, "t"],
        logic.discharge: [true, true],
        logic.induction: [goal, "t", given("0 >= 0"), given("t + 1 >= 0")],
        logic.instance: [given("x <= 1"), {"x": HALF}, ANY],
        logic.algebra: [goal, [true], False, 1e6],
        averaging.average: [true, {"x": U}],
        averaging.layers: [true, "r", NOUGHT, UNIT],
        averaging.limit: [true, HALF, "n"],
        averaging.coupling: [given("x - y <= 0 + 1*abs(x - y)"), U, V],
        averaging.overlap: [given("P[y < X(1, x) <= z] >= integral(0, r, y, z)")],
        averaging.worst_start: [given("W1(X(t, x), O) <= 1")],
        averaging.change_of_variables: [
            given("z != 0 |- P[U == z] == 0", Setting(frozenset(["continuous"]))),
            parse_expression("integral(density(U, r), r, 0, 1)"),
        ],
        axioms.any_coupling: [ANY, "W1", U, V],
        axioms.triangle: [ANY, "TV", U, V, X],
        axioms.end_term: [ANY, parse_expression("sum(i, i, 0, t)"), True],
        inequalities.cauchy_schwarz: [ANY, parse_expression("E[U*V]")],
        inequalities.jensen: [given("(z - x)*y^2 <= (z - y)*x^2 + (y - x)*z^2"), U],
        inequalities.hardy: [
            given("0 <= 1 - y and 1 - y <= 1 - x and integral(-r, r, 0, x) <= 0"),
            parse_expression("integral((1 - r)*(-r), r, 0, 1)"),
            *"xy",
        ],
        people.first_round: [ANY, parse_expression("E[X(1, x)]")],
        middle_two.middle_two: [given("step(x, u, v) <= 1"), *"uv"],
        symmetry.mirror: [Setting(frozenset(["symmetric"])), U],
        people.other_bliss_points: [given("E[U] <= 1"), Arithmetic("-", (UNIT, U))],
    }


@pytest.mark.parametrize("tree", MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_tree_is_in_no_assertion(tree):
    inside = Compare("<=", (Bracket("E", (tree,)), UNIT))
    for make in (Assertion, Assertion.of):
        for assumptions, conclusion in (((), inside), ((inside,), TRUE), ((tree,), TRUE), ((), tree)):
            with pytest.raises(DoesNotFollow):
                make(ANY, assumptions, conclusion)


def wrong_values(value):
    """What might be passed in the place of a right argument."""
    if isinstance(value, Node):
        return list(MALFORMED.values())
    if isinstance(value, dict):
        return [[*value.items()], {"?0": X}, {0: X}, {"pi": X}, *({"x": tree} for tree in MALFORMED.values())]
    if isinstance(value, list):
        return [iter(value), [None], *([one] for one in wrong_values(value[0]))]
    if isinstance(value, str):
        return ["", "?0", "pi", "U", "mu", "lam", 0, Name(value), EqualToAll(value)]
    if isinstance(value, bool | float):
        return [None, "1"]
    # A subclass need not run the checks of a theorem, an assertion or a setting.
    unchecked = object.__new__(type("Unchecked", (type(value),), {}))
    vars(unchecked).update(vars(value))
    return [None, TRUE, SimpleNamespace(**vars(value)), unchecked]


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_refuses_a_wrong_value_in_each_of_its_places(rule):
    right = examples()[rule]
    assert rule(*right).assertion
    names = inspect.signature(rule).parameters
    for name, value in zip(names, right, strict=True):
        for wrong in wrong_values(value):
            with pytest.raises(DoesNotFollow):
                rule(**dict(zip(names, right, strict=True)) | {name: wrong})


def test_every_function_that_makes_a_theorem_from_arguments_is_among_those_rules():
    modules = (logic, averaging, axioms, inequalities, people)
    functions = [one for module in modules for one in vars(module).values() if inspect.isfunction(one)]
    makers = {one for one in functions if inspect.signature(one).return_annotation is logic.Theorem}
    assert {one.__name__ for one in makers - {*RULES}} == {"made", "derived"}


@pytest.mark.parametrize(
    "fields",
    [
        *({"wholes": frozenset([name])} for name in ("pi", "", "theta", "U", "mu", "x", "lam", "C", "?0", "G", 1)),
        *({"families": frozenset([name])} for name in ("", "smooth", "mixed", " symmetric", None)),
        *({"families": frozenset([name])} for name in ("bounded(0)", "bounded(x)", "bounded(2", "bounded(4/2)")),
        *({"population": text} for text in ("", "any", "atoms(2: 1)", "beta(a, a)", "atoms(0: 1 @ 0, 1: 1 @ 1/2)", 1)),
        *({"people": people} for people in (3, 0, 12, 4.0, "4", None, True)),
        *({"strengths": name} for name in ("own", "", None, EqualToAll("one"))),
        *({"population": text, "strengths": "mixed"} for text in ("uniform", "atoms(0: t @ 0)", "atoms(theta: 1 @ 0)")),
        *({field: names} for field in ("wholes", "families") for names in ("t", {"t"}, ("t",), None)),
    ],
    ids=str,
)
def test_a_malformed_setting_cannot_be_made(fields):
    with pytest.raises(DoesNotFollow):
        Setting(**fields)


@pytest.mark.parametrize(
    "setting, assumptions, conclusion",
    [(None, (), TRUE), (ANY, None, TRUE), (ANY, TRUE, TRUE), (ANY, (), X), (ANY, (UNIT,), TRUE)],
)
def test_an_assertion_needs_a_setting_and_conditions(setting, assumptions, conclusion):
    with pytest.raises(DoesNotFollow):
        Assertion(setting, assumptions, conclusion)


def test_a_theorem_cannot_be_given_another_assertion():
    @dataclass(frozen=True, eq=False)
    class Unsealed(logic.Theorem):
        def __post_init__(self, seal):
            pass

    absurd = Assertion(ANY, (), ABSURD)
    with pytest.raises((TypeError, ValueError)):
        replace(axioms.definitions()[0], assertion=absurd)
    with pytest.raises(DoesNotFollow):
        logic.discharge(logic.suppose(absurd), Unsealed(absurd, "algebra", (), frozenset(), None))


@pytest.mark.parametrize(
    "statement, population",
    [
        ("b*G(x) <= k for b in (0, 1), k in N", "bounded(5/2)"),
        ("sum(i, i, 0, t) + integral(under*_0, under, 0, 1) >= 0 for _0 in R", "any"),
        ("integral(integral(x*t, x, 0, t), t, 0, 1) <= 1e-30 + 0.125", "any"),
        ("E[max(U, V, mu) | U > 0 or V < x < 1] <= distortion", "log_concave"),
        ("E[O(lam1)] <= theta(0)", "mixed"),
        ("E[U] <= x", "mix(sqrt(2): atoms(0: sqrt(3), 1: 1), 1: uniform)"),
    ],
)
def test_what_the_language_makes_is_well_formed(statement, population):
    assert goals(conjectures(statement, population)[1][0])


def stacked(times, change, tree=X):
    for _ in range(times):
        tree = change(tree)
    return tree


@pytest.mark.parametrize(
    "tree",
    [
        pytest.param(lambda: stacked(50_000, lambda one: Call("abs", (one,))), id="deep"),
        pytest.param(lambda: stacked(100, lambda one: Arithmetic("+", (one, one))), id="shared parts"),
    ],
)
def test_a_huge_tree_is_refused(tree):
    with pytest.raises(Unsupported, match="past the limit"):
        Assertion(ANY, (), Compare("<=", (tree(), UNIT)))


@pytest.mark.exhaustive
@pytest.mark.parametrize("form, start", [("({})^12", "U"), ("({})^12", "2 + 0*U"), ("max((U + V)*{}, 1)", "U")])
def test_a_normal_form_that_would_be_huge_is_refused(form, start):
    with pytest.raises(Unsupported, match="past the limit"):
        normalised(parse_expression(f"E[{stacked(22, form.format, start)}]"), ANY)


def test_only_the_innermost_of_many_short_sums_are_written_out():
    text = "G(i0 + i1 + i2 + i3 + i4 + i5 + i6 + i7)"
    for depth in range(8):
        text = f"sum({text}, i{depth}, 1, {2 if depth < 3 else 12})"
    assert "Binder" in repr(normalised(parse_expression(text), ANY))
