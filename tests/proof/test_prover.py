import os
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from anchorproofs.claims.audit import MeanForMedian, OneUnanchored, SameParticipant, SwappedWeights
from anchorproofs.errors import InputError
from anchorproofs.evaluation.api import evaluate
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.language.reading.population_text import parse_number
from anchorproofs.proof import prover
from anchorproofs.proof.prover import prove

WORST, HALVES = "atoms(0: sqrt(2)/2, 1: 1 - sqrt(2)/2)", "atoms(0: 1/2, 1: 1/2)"
NOW, NEXT = "E[(X(t, x) - 1/2)^2]", "E[(X(t + 1, x) - 1/2)^2]"
GAP = "step(y, U, V) - step(x, U, V)"
UPDATE = "step(x, u, v) == (1 - lam)*med(u, v, x) + lam*x"
SECOND_MOMENT = "E[(X(1, x) - 1/2)^2] == (1 - lam)^2/48 + (1 + lam^2)/2*(x - 1/2)^2 - (1 - lam)*(3 + lam)/3*(x - 1/2)^4"

# Each row: a true statement, a part of it, what makes it false there, the population and the assumptions.
ON_ONE_POPULATION = [
    (UPDATE, "lam*x", "lam*x*1.000001", "any"),
    (
        "step(y, u, v) - step(x, u, v) == (1 - lam)*max(0, min(y, max(u, v)) - max(x, min(u, v))) + lam*(y - x)",
        "max(0,",
        "max(-1,",
        "any",
        "x <= y",
    ),
    (
        "(|u - x| - |u - z|)*(|v - x| - |v - z|) <= (|u - x| - |u - med(u, v, x)|)*(|v - x| - |v - med(u, v, x)|)",
        "<=",
        "<",
        "any",
        "|u - z| <= |u - x|",
        "|v - z| <= |v - x|",
    ),
    ("(1 - x)/(x^2 + (1 - x)^2) <= (1 + sqrt(2))/2", "<=", "<", "any"),
    ("(1 - x)/(x^2 + (1 - x)^2) <= 1.207106782", "782", "781", "any"),
    ("distortion == (1 + sqrt(2))/2", "sqrt(2)", "1.414213562373", WORST),
    ("E[X(t, x)] == 1/2 + (x - 1/2)*((1 + lam)/2)^t", "^t", "^(t + 1)", HALVES),
    ("E[(O - theta)^2] == (1 - lam)/(1 + lam)*Var[U]", "(1 + lam)", "(1 + lam^2)", "atoms(1/4: 1, 2/3: 1)"),
    (f"E[SC(X(t, x))]/SC(1/2) == 1 + 4*{NOW}", "4*", "4.000001*", "uniform"),
    (SECOND_MOMENT, "48", "48.00001", "uniform"),
    (f"{NEXT} <= (1 - lam)^2/48 + (1 + lam^2)/2*{NOW}", "48", "48.00001", "uniform"),
    (f"{NEXT} >= (1 - lam)^2/48 + (7*lam^2 + 2*lam + 3)/12*{NOW}", "/12", "/11.9999", "uniform"),
    ("(1 - lam)/(9 + 7*lam) <= distortion - 1", "9 + 7*lam", "3 + lam", "uniform"),
    ("distortion - 1 <= (1 - lam)/(6*(1 + lam))", "6*", "10*", "uniform"),
    ("(1 - lam)/(4*(9 + 7*lam)) <= E[(O - 1/2)^2] <= (1 - lam)/(24*(1 + lam))", "24", "40", "uniform"),
    ("E[O] == 1/2", "1/2", "0.500001", "uniform"),
    ("distortion(0) == pi - 2", "pi", "3.14159265358979", "uniform"),
    ("P[max(U, V) < x or min(U, V) > y] >= (1 - (y - x))^2/2", "/2", "/1.9999", "uniform", "x <= y"),
    (f"E[{GAP} | x <= min(U, V) and max(U, V) <= y] == (1 + 2*lam)/3*(y - x)", "2*", "", "uniform", "x <= y"),
    (f"E[{GAP} | x <= U <= y and (V < x or V > y)] == (1 + lam)/2*(y - x)", "/2", "/3", "uniform", "x <= y"),
    ("E[|X(1, y) - X(1, x)|] <= (1 + lam)/2*|y - x|", "/2", "/2.0001", "uniform"),
    ("P[X(1, x) <= z] == ((z - lam*x)/(1 - lam))^2", "^2", "^3", "uniform", "lam*x <= z < x"),
    ("P[X(1, x) <= z] == 1 - (1 - min(1, (z - lam*x)/(1 - lam)))^2", "<= z", "< z", "uniform", "x <= z"),
    ("P[X(1, x) == x] == 2*x*(1 - x)", "2*", "", "uniform"),
    ("density(X(1, x), z) == 2*(z - lam*x)/(1 - lam)^2", "^2", "", "uniform", "lam*x < z < x"),
    (
        "density(X(1, x), z) >= 2*min(z - lam, 1 - lam - z)/(1 - lam)^2",
        "2*",
        "2.0001*",
        "uniform",
        "lam < 1/2",
        "lam <= z <= 1 - lam",
    ),
    (
        "integral(2*min(r - lam, 1 - lam - r)/(1 - lam)^2, r, lam, 1 - lam) == (1 - 2*lam)^2/(2*(1 - lam)^2)",
        "min",
        "max",
        "any",
        "lam < 1/2",
    ),
    ("x*(1 - y) + x*y*(x + y)/(2*z) - 2*x^2 >= 0", "2*x^2", "2.001*x^2", "any", "x <= y", "z <= 1 - y"),
    ("u*lam <= lam^(t + 1)", "t + 1", "t + 2", "any", "u <= lam^t"),
    ("x^t >= 0", ">=", ">", "any"),
    ("lam^(t - 1) <= 1", "<=", "<", "any", "t >= 1"),
    ("log(1/(1 - x)) >= x", ">=", ">", "any"),
    ("x^y <= 1", "<=", "<", "any"),
    ("sum(i*x, i, 1, 4) == 10*x", "4)", "5)", "any"),
    ("x*y*z*u*v*lam*lam1*lam2 <= x + y", "x + y", "x*y*0.999", "any"),
]
ON_A_FAMILY = [
    ("b(x) == integral((1 - G(r))^2, r, x, 1) - integral(G(r)^2, r, 0, x)", "G(r)^2", "G(r)", "any"),
    ("b(y) - b(x) <= -(y - x)/2", "/2", "/1.999", "any", "x <= y"),
    ("SC(median) <= SC(x)", "median", "theta", "any"),
    ("P[X(1, x) <= z] == G((z - lam*x)/(1 - lam))^2", "<=", "<", "any", "z < x"),
    ("E[|X(1, y) - X(1, x)|] <= (1 + lam)/2*|y - x|", "/2", "/2.001", "any"),
    ("E[(X(1, x) - 1/2)^2] <= (1 - lam)^2*Var[U]/2 + (1 + lam^2)/2*(x - 1/2)^2", "U]/2", "U]/3", "centered"),
    ("2*(x - theta)^2 + 4*(x - theta)*b(x) <= 0", "4*", "3.99*", "any"),
    (
        "2*E[(med(x, U, V) - theta)^2] - (x - theta)^2 <= 2*E[(med(theta, U, V) - theta)^2]",
        "] - (",
        "] + (",
        "any",
    ),
]


def ask(statement, population="any", *assumptions, **options):
    trees = [parse_statement(assumption) for assumption in assumptions]
    return prove(parse_statement(statement), population=population, assumptions=trees, **options)


def is_true(condition, population, values):
    population = None if population == "any" else population
    found = evaluate(f"P[{condition}]", population=population, values=values)
    assert found.low == found.high
    return found.low == 1


@pytest.mark.exhaustive
@pytest.mark.parametrize("row", ON_ONE_POPULATION + ON_A_FAMILY, ids=lambda row: row[0][:50])
def test_a_true_statement_is_proved_and_its_false_neighbour_is_not(row):
    statement, part, change, population, *assumptions = row
    assert part in statement
    assert ask(statement, population, *assumptions).status == "proved"
    neighbour = statement.replace(part, change, 1)
    proof = ask(neighbour, population, *assumptions)
    assert proof.status == ("unknown" if row in ON_A_FAMILY else "refuted")
    if proof.status == "refuted":
        assert all(is_true(assumption, population, proof.values) for assumption in assumptions)
        assert not is_true(neighbour, population, proof.values)


@pytest.mark.parametrize(
    ("statement", "narrow", "wide"),
    [
        ("P[X(1, x) == x] == 2*G(x)*(1 - G(x))", "continuous", "any"),
        ("theta == 1/2", "symmetric", "continuous"),
        ("G(1/2) == 1/2", "centered", "symmetric"),
        ("G(x) + G(1 - x) == 1", "centered", "symmetric"),
        ("P[U < V] == 1/2", "continuous", "discrete"),
        ("P[max(U, V) > min(U, V)] == 1", "continuous", "any"),
        ("E[G(U)] == 1/2", "continuous", "any"),
        ("G(0) == 0", "continuous", "any"),
    ],
)
def test_what_holds_in_a_narrow_family_is_not_proved_for_a_wider_one(statement, narrow, wide):
    assert ask(statement, narrow).status == "proved"
    assert ask(statement, wide).status == "unknown"


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("family", "member"),
    [
        ("any", "mix(1: atoms(0: 1, 1/4: 2, 1: 1), 1: beta(2, 1))"),
        ("discrete", "atoms(1/2: 1)"),
        ("continuous", "histogram(0, 3, 0, 1)"),
        ("symmetric", "atoms(0: 1, 1/4: 1, 1/2: 3, 3/4: 1, 1: 1)"),
        ("centered", "histogram(1, 0, 0, 1)"),
    ],
)
def test_the_facts_about_an_unknown_population_exclude_no_real_one(family, member):
    quantities = ["G(x)", "P[U < y]", "b(x)", "SC(y)", "E[(med(x, U, V) - y)^2]", "E[|U - V|]", "median"]
    draw = random.Random(member)
    for _ in range(3):
        values = {name: Fraction(draw.randint(0, 4), 4) for name in "xy"}
        found = {q: evaluate(q, population=member, values=values).exact for q in draw.sample(quantities, 4)}
        denial = " or ".join(f"{q} != {value}" for q, value in found.items() if "sqrt" not in value)
        proof = ask(denial, family, *(f"{name} == {value}" for name, value in values.items()))
        assert proof.method == "neither a proof nor an exact counterexample was found"


@pytest.mark.parametrize(
    "row",
    [
        ("x > 2", "any", "x < y", "y < x"),
        ("x > 2", "any", "lam >= 1"),
        ("t > 2", "any", "2 < t < 3"),
        ("x > 2", "any", "t^2 == 7"),
        ("G(x) <= 2", "any", "x < y", "G(x) > G(y)"),
        ("G(x) <= 2", "any", "Var[U] > 1/4"),
        ("x <= 1", "uniform", "distortion(0) > 1.15"),
        ("x <= 1", "uniform", "E[X(t, x)^2] > E[X(t, x)]"),
        ("1/(x - x) == 0", "any"),
        ("E[U | U > 1] == 7", "uniform"),
        ("distortion == 1", "atoms(1/2: 1)"),
        ("density(U, 1/2) == 1", "histogram(1, 3)"),
    ],
)
def test_nothing_is_proved_where_no_case_exists(row):
    assert ask(*row).status == "unknown"


@pytest.mark.parametrize(
    "statement",
    ["((1 + lam)/2)^ceil(log(1/eps)/log(2/(1 + lam))) <= eps", "exp(-x*ceil(log(1/eps)/x)) <= eps"],
)
def test_rounding_up_the_time_reaches_the_distance_and_rounding_down_does_not(statement):
    assert ask(statement).status == "proved"
    assert ask(statement.replace("ceil", "floor")).status != "proved"
    assert ask(statement.replace("<=", "<")).status != "proved"


def test_an_undefined_case_is_neither_a_counterexample_nor_a_way_out():
    assert ask("x/x == 1").status == "proved"
    assert ask("sqrt(x - 1/2) < 1").status == "proved"
    assert ask("x > 0 and 1/x >= 1").status == "unknown"
    assert ask("P[x > 0 and 1/x >= 1] == 1").values == {"x": "0"}
    assert ask("y/x == 0").values["x"] != "0"


def test_a_division_that_fails_with_probability_zero_skips_no_case():
    assert ask("E[X(t, x)/X(t, x)] == 2", "uniform").status != "proved"
    assert ask("E[U/U] == 2", "any").status == "unknown"


def test_given_values_are_fixed_and_come_back_in_the_counterexample():
    root = {"x": parse_number("sqrt(2)/2")}
    assert ask("x^2 == 1/2", values=root).status == "proved"
    proof = ask("x^2 + y != 1", values=root)
    assert (proof.status, proof.values) == ("refuted", {"x": "sqrt(2)/2", "y": "1/2"})


@pytest.mark.parametrize("rule", [MeanForMedian(), SwappedWeights(), OneUnanchored()])
def test_a_wrong_round_refutes_the_simplified_update(rule):
    assert ask(UPDATE, rule=rule).status == "refuted"


@pytest.mark.parametrize("rule", [MeanForMedian(), SwappedWeights(), SameParticipant()])
def test_a_wrong_model_refutes_the_second_moment_and_the_distortions(rule):
    assert ask(SECOND_MOMENT, "uniform", rule=rule).status == "refuted"
    assert ask("distortion(0) == pi - 2", "uniform", rule=rule).status != "proved"
    assert ask("E[X(t, x)] == 1/2 + (x - 1/2)*((1 + lam)/2)^t", HALVES, rule=rule).status == "refuted"


def test_facts_about_laws_on_the_unit_interval_are_not_lent_to_a_rule_that_leaves_it(wrong_rules):
    assert ask("E[X(t, x)^2] <= 1", "uniform").status == "proved"
    assert ask("E[X(t, x)^2] <= 1", "uniform", rule=wrong_rules.Overshooting()).status == "unknown"


@pytest.mark.parametrize(
    "row",
    [
        ("W1(X(t, x), O) <= 1", "uniform"),
        ("t_mix(eps) >= 0", "any"),
        ("distortion <= 2", "any"),
        ("E[X(t, x)] <= 1", "symmetric"),
        ("E[X(1, mu)] <= 1", "uniform"),
        ("E[U] <= 1", "beta(0.5, 0.7)"),
    ],
)
def test_what_plainly_does_not_reduce_starts_nothing(monkeypatch, row):
    monkeypatch.delattr(prover.child, "call")
    assert ask(*row).status == "unknown"


def test_a_huge_polynomial_is_refused():
    assert "past the limit" in ask("(x + y + z + u + v + lam)^200 >= 0").method


def test_bad_input_is_an_error():
    with pytest.raises(InputError, match="unknown population"):
        ask("E[U] <= 1", "unifrom")


def test_a_system_that_old_releases_of_z3_call_unsatisfiable_is_refuted():
    statement = "24*z - 24*x + 24*lam1 - 24*lam + 18*(24*lam2)/(24*lam2 + 8) - 24*lam2 != 6"
    equations = ["24*z*(24*x + 8) == 18*24*x", "24*lam1*(24*lam + 8) == 18*24*lam"]
    proof = ask(statement, "any", *equations, "x > 0", "lam2 > 0", "24*lam <= 6", "24*lam2 <= 6 + 24*z")
    assert proof.status == "refuted"
    assert not is_true(statement, "any", proof.values)


@pytest.mark.exhaustive
def test_answers_do_not_depend_on_the_hash_seed_and_the_caller_loads_no_solver():
    script = f"""
import sys
from anchorproofs.language.reading.parser import parse_statement
from anchorproofs.symbolic.derivation import derive
from anchorproofs.proof.prover import prove
for text in ({UPDATE!r}, "x*y + z*u < v + lam + 1/3", "{NEXT} <= {NOW}"):
    print(prove(parse_statement(text), population="uniform"))
print(derive("P[stance(U, x) <= z]"))
print(sorted({{"sympy", "z3"}} & set(sys.modules)))
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": seed}, text=True)
        for seed in ("1", "2")
    )
    assert first == second
    assert (first.count("'proved'"), first.count("'refuted'")) == (1, 2)
    assert first.endswith("[]\n")
