"""The text of a tree and of its points, and what may be said on one."""

import pytest

from anchorproofs import InputError, derive, evaluate
from anchorproofs.evaluation.case import Case
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.verdicts.conjecture import conjectures
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.goals import goals

TRIPOD = "tree(a-c: 1, b-c: 1, d-c: 1; a: 4, b: 1, d: 1)"
ODD_NAMES = "tree(b-e: 1/2, x-U: 2, e-for: 1, 1e-3: 1, 3-U: 1, sup-3: 1, sup-for: 1, lam_1-x: 7; 1e: 1, U: 2, for: 3)"


def conjecture(statement, population=TRIPOD, **values):
    source = parse_population(population) if population in (TRIPOD, ODD_NAMES) else population
    return conjectures(statement, source, values=values)[1][0]


@pytest.mark.parametrize("text", [TRIPOD, ODD_NAMES, "tree(0-1: 1; 0: 1/1009, 1: 1008/1009)"])
def test_a_tree_prints_as_it_is_read(text):
    assert str(parse_population(text)) == text
    node = parse_expression(f"under({text}, E[dist(O, U)]/diameter) + m where m = under({text}, variance)")
    assert parse_expression(to_text(node)) == node == parse_expression(to_latex(node))


def test_the_points_of_a_case_print_as_they_are_read():
    tree = parse_population(TRIPOD)
    case = Case.of(tree, {"x": "a", "y": " c - b : 0.25", "z": "theta", "u": "median"})
    assert case.values == {"x": "a", "y": "c-b: 1/4", "z": "a-c: 2/5", "u": "a"}
    assert Case.of(tree, case.values).points == case.points and not case.numbers


def test_lengths_and_masses_may_be_variables():
    values = {"w": 3, "p": "1/4", "x": "a-b: 2"}
    assert evaluate("SC(x)", population="tree(a-b: w; a: p, b: 1 - p)", values=values).exact == "5/4"
    with pytest.raises(InputError, match="off its edge"):
        evaluate("SC(x)", population="tree(a-b: w; a: p, b: 1 - p)", values=values | {"w": 1})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("tree(a-b: 1, b-c: 1, c-a: 1; a: 1)", "cycle.*shortest paths are not unique"),
        ("tree(a-b: 1, c-d: 1; a: 1)", "not connected"),
        ("tree(a-b: 1, b-a: 2; a: 1)", "repeated"),
        ("tree(a-a: 1; a: 1)", "loop"),
        ("tree(a-b: 0; a: 1)", "must be positive"),
        ("tree(a-b: sqrt(2); a: 1)", "must be rational"),
        ("tree(a-b: 1e200; a: 1)", "limit of 512 bits"),
        ("tree(sup-b: 1; b: -1)", "0 or more"),
        ("tree(a-b: 1; a: 0)", "every mass is 0"),
        ("tree(a-b: 1; c: 1)", "no vertex"),
        ("tree(a-b: 1; a: 1, a: 2)", "given twice"),
        ("tree(a-b: 1)", "no masses"),
        ("tree(a-b: 1, a: 1)", "a semicolon"),
        ("tree(a-b, b-c)", "a semicolon"),
        ("tree(a: 1)", "a semicolon"),
        ("tree(" * 10_000, "nesting"),
        ("tree(a-b: 1; a: 1; b: 1)", "a semicolon"),
        ("tree(a-theta: 1; a: 1)", "another name"),
        ("tree(a-b: x; a: 1)", "x is a point"),
        ("tree(a-b: 1; a: 1 @ 1/2)", "own strengths"),
        (f"mix(1: {TRIPOD})", "cannot be a part"),
        (f"tree({', '.join(f'0-{k}: 1' for k in range(1, 33))}; 0: 1)", "limit of 32 vertices"),
    ],
    ids=lambda text: text[:40],
)
def test_a_malformed_tree_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        evaluate("diameter", population=text)


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("q", "no vertex q"),
        ("a-b: 1", "no edge"),
        ("a-c: 2", "off its edge"),
        ("a-c: -1", "0 or more"),
        ("1/2", "write"),
    ],
)
def test_a_point_off_the_tree_is_refused(value, words):
    with pytest.raises(InputError, match=words):
        evaluate("SC(x)", population=TRIPOD, values={"x": value})


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("E[O] <= 1", "O is a point"),
        ("x <= y", "x is a point"),
        ("SC(x) <= 1 for x in [0, 1]", "x is a point"),
        ("SC(x) is convex in x", "x is a point"),
        ("E[abs(O - theta)] <= 1", "O is a point"),
        ("SC(1/2) <= 1", "is no point"),
        ("SC(med(x, y, 0)) <= 1", "is no point"),
        ("SC(min(x, y)) <= 1", "is no point"),
        ("under(uniform, SC(x)) <= 1", "under another population"),
        (f"under({TRIPOD}, SC(x)) <= 1", "no point of this tree"),
        ("SC(x) <= diameter for diameter > 1", "implies"),
        ("integral(P[dist(U, V) > r], r, 0, 1) <= 1", "integral"),
        ("under(mix(1: U, 1: uniform), theta) <= 1", "U is a point of the tree, and no law"),
        ("E[dist(mu, U)] <= 1", "mu is a law"),
        ("E[SC(X(2, x, schedule(1/2)))] <= 1", "a schedule has not been carried over"),
        ("E[SC(O(rule(U)))] <= 1", "a rule has not been carried over"),
        *(
            (f"{call} <= 1", f"{call.partition('(')[0]} has not been carried over")
            for call in ("G(x)", "b(x)", "W1(O, U)", "TV(O, U)", "quantile(O, 1/2)", "d_mix(t)", "t_mix(eps)")
        ),
    ],
)
def test_what_has_no_meaning_on_a_tree_is_refused_at_its_place(statement, words):
    with pytest.raises(InputError, match=words):
        conjecture(statement)


@pytest.mark.parametrize("option", [{"schedule": "1/2"}, {"rule": "U"}])
def test_another_round_is_refused_on_a_tree(option):
    with pytest.raises(InputError, match="not been carried over to trees"):
        evaluate("diameter", population=TRIPOD, **option)


@pytest.mark.parametrize(
    ("expression", "population"), [("SC(x)", TRIPOD), ("distortion", "trees"), (f"under({TRIPOD}, distortion)", None)]
)
def test_derive_is_refused_on_a_tree(expression, population):
    with pytest.raises(InputError, match="derive has not been carried over to trees"):
        derive(expression, population=population)


def test_on_the_line_dist_is_the_absolute_difference():
    assert parse_expression("E[dist(O, x)]") == parse_expression("E[abs(O - x)]")
    assert conjecture("dist(x, z) <= dist(x, y) + dist(y, z)", "any").prove().status == "proved"


@pytest.mark.parametrize("name", ["dist", "tree", "diameter", "variance"])
def test_a_name_of_the_users_own_comes_first(name):
    assert evaluate(f"{name}(1, 2) where {name}(r, s) = r + 3*s", population=TRIPOD).exact == "7"
    assert evaluate(f"{name} + 1", population=TRIPOD, values={name: 5}).exact == "6"


@pytest.mark.parametrize(
    ("statement", "population"),
    [
        ("dist(x, y) <= 1", TRIPOD),
        ("SC(x) <= 1", "trees"),
        ("SC(x) <= 1", "tree(a-b: 2 + lam; a: 1)"),
        (f"under({TRIPOD}, SC(theta)) <= 1", "any"),
        (f"under({TRIPOD}, SC(theta)) > 1 implies lam <= 1", "any"),
    ],
)
def test_neither_the_prover_nor_the_rules_see_a_tree(statement, population):
    stated = conjecture(statement, population)
    assert stated.is_about_a_tree and stated.prove().status == "unknown" and not goals(stated)


def test_a_case_belongs_to_a_domain_only_on_its_own_tree():
    tripod, other = parse_population(TRIPOD), parse_population("tree(a-c: 1; a: 1)")
    fixed, family = (conjecture("SC(x) <= 1", source).domain for source in (TRIPOD, "trees"))
    assert fixed.membership(Case.of(tripod, {"x": "a"}))[0] and family.membership(Case.of(other, {"x": "a"}))[0]
    assert not fixed.membership(Case.of(other, {"x": "a"}))[0]
    assert not family.membership(Case.of(other, {"x": "b"}))[0]
    assert not family.membership(Case.of(parse_population("uniform"), {"x": 1}))[0]
    assert not belongs(tripod, "any") and not belongs(parse_population("uniform"), "trees")
