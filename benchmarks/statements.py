"""Generate a statement, and hold every part of the package that reads it against the others.

A refusal is acceptable. A crash is not, and nor are two answers that cannot both be right.
"""

import json
import random
import traceback
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import product

import numpy as np
import sympy
from brute_force import BruteForce, OutOfReach
from false_lemmas import follows
from grammar import Generator, rewritten
from other_chains import SCHEDULES, TARGETS

from anchorproofs.bounds.effort import METER, Effort
from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.claims.examination import examine
from anchorproofs.claims.plan import Plan
from anchorproofs.claims.sharpen import Sharpener
from anchorproofs.errors import Imprecise, InputError, Undefined
from anchorproofs.estimates.float_model import FloatModel, Unmodelled
from anchorproofs.evaluation.case import Case
from anchorproofs.evaluation.evaluator import Evaluator
from anchorproofs.language.core import variables
from anchorproofs.language.core.builtins import builtin_name, free_variables, rounds_in
from anchorproofs.language.core.tree import Compare, Logic, Name, number
from anchorproofs.language.core.variables import COUNTS, GROUPED, LAWS, POINTS, STRENGTHS
from anchorproofs.language.core.walks import walk
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.parser import Lemma, parse_statement
from anchorproofs.language.reading.population_text import parse_population
from anchorproofs.language.reading.variants import Variant
from anchorproofs.numbers.real import Real, fraction, holds
from anchorproofs.proof import child
from anchorproofs.proof.prover import Proof, prove
from anchorproofs.proof.reduction.problems import Problem, require_polynomial
from anchorproofs.search.worst.layouts import Cube, layouts
from anchorproofs.search.worst.objective import Estimator, nearness
from anchorproofs.search.worst.worst_case import search
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain
from anchorproofs.verdicts.evidence import Evidence
from anchorproofs.verdicts.families import belongs
from anchorproofs.verdicts.readings import Status, status_of

FAMILIES = (*(name for name in variables.FAMILIES if name not in GROUPED), "bounded(2)")
RULES_WORK, ATTACK_WORK, VALUE_WORK = 100_000, 1_000, 5_000
NEAR_ONE, TINY = "1 - 1/10^17", "1/10^400"
LONG = "1/7^6000"
# The share of the statements that hold very large and very small numbers.
EXTREME_SHARE = 0.1
# The first two values of each variable are the ends of its range.
VALUES = {
    **dict.fromkeys(STRENGTHS, ("0", "99/100", "0", "1/2", "1/2", "1/3", "1/2", "3/4")),
    **dict.fromkeys(POINTS, ("0", "1", "0", "1", "1/2", "1/2", "1/3", "1/4", "3/4", "7/10")),
    **dict.fromkeys(COUNTS, ("0", "2", "1", "1", "2", "3")),
    "eps": ("1/1000", "999/1000", "1/2", "1/3"),
    **dict.fromkeys(LAWS, ("atoms(0: 1)", "atoms(1: 1)", "atoms(0: 1, 1/3: 2)", "atoms(1/2: 1, 1: 1)", "uniform")),
}
EXTREME = {
    **dict.fromkeys(STRENGTHS, (NEAR_ONE, TINY, f"1 - {TINY}", LONG, f"1 - {LONG}", "sqrt(2)/2")),
    **dict.fromkeys(POINTS, (NEAR_ONE, TINY, LONG, "sqrt(2)/2")),
    "eps": (NEAR_ONE, "1/10^30", TINY, LONG),
}
POPULATIONS = [
    *("atoms(0: 2, 1: 1)", "atoms(0: 1, 1: 1)", "atoms(1/4: 1, 1/2: 2, 1: 1)", "atoms(1/2: 1)", "atoms(1: 1)") * 3,
    *("uniform", "uniform", "beta(2, 1)", "histogram(1, 0, 1)", "histogram(1, 3)", "uniform(1/4, 3/4)") * 2,
    *("mix(1: atoms(0: 1, 1/2: 1), 1: uniform)", "mix(1: atoms(1: 1), 1: uniform(0, 1/2))"),
    *("atoms(0: sqrt(2), 1: 1)", "beta(0.5, 0.7)", f"atoms(0: 1, {TINY}: 1, 1: {TINY})"),
    *(f"atoms({LONG}: 1, 1: 10^5000)", f"mix(1: uniform(0, {TINY}), 1: uniform)"),
]
GROUPED_POPULATIONS = [
    *("atoms(0: 3 @ 3/4, 1: 1 @ 0)", "atoms(0: 1 @ 0, 0: 1 @ 1/2, 1: 2 @ 1/3)", "atoms(0: 2 @ 1/2, 1: 1 @ 1/2)") * 3,
    *("atoms(1/4: 1 @ 9/10, 1/2: 2 @ 0, 1: 1 @ 1/2)", "mix(1: atoms(0: 1, 1: 1) @ 0, 2: atoms(0: 1, 1: 1) @ 1/2)") * 3,
    *("mix(1: uniform @ 0, 1: uniform @ 1/2)", "mix(1: uniform(0, 1/2) @ 3/4, 2: beta(2, 1) @ 1/4)") * 2,
    *("atoms(1/2: 1 @ 0, 1/2: 1 @ 1/2)", "mix(1: atoms(1: 1) @ 0, 1: uniform @ 99/100)"),
    *("mix(1: beta(0.5, 0.7) @ 1/2, sqrt(2): uniform @ 0)", f"atoms(0: 1 @ {NEAR_ONE}, 1: {TINY} @ {TINY})"),
]
# With very little work the engine cannot enumerate, and must take other routes.
LITTLE, ENOUGH = Effort(1e-2, 12), Effort(1e-4, 400)
BRIEFLY = {"work": 400_000, "seconds": 5}


class Disagreement(Exception):
    pass


@cache
def members_of(family):
    texts = dict.fromkeys([*POPULATIONS, *GROUPED_POPULATIONS])
    return [one for one in map(parse_population, texts) if belongs(one, family)]


def families_like(population):
    """Those for which a statement about this population has a meaning."""
    return GROUPED if isinstance(population, Grouped) else FAMILIES


def answer(function, *args):
    """A value, "undefined", or None for a refusal."""
    try:
        return function(*args)
    except Undefined:
        return "undefined"
    except (InputError, Imprecise):
        return None


def evaluated(tree, case, effort=ENOUGH):
    with METER.limited(VALUE_WORK):
        found = answer(Evaluator(case, effort).value, tree)
    # A name means something within one evaluation only.
    return Real(found.low, found.high, found.irrational) if isinstance(found, Real) else found


def agree(first, second, routes):
    """Whether both are values. Two values must overlap."""
    if not (isinstance(first, Real) and isinstance(second, Real)):
        return False
    if holds("==", first - second) is False:
        raise Disagreement(f"{routes}: {first!r} against {second!r}")
    return True


def by_brute_force(tree, case):
    laws = {"U": case.population, "V": case.population, **case.laws}
    values = [*case.numbers.values(), *(weight for law in laws.values() for _, weight in law.parts.atoms)]
    if not (all(law.is_discrete for law in laws.values()) and all(value.is_rational for value in values)):
        return None
    listed = {name: [(fraction(x), fraction(w.low)) for x, w in law.parts.atoms] for name, law in laws.items()}
    groups = case.population.groups if isinstance(case.population, Grouped) else ()
    if people := [(x, w * one.weight, one.lam) for one in groups for x, w in one.bliss.parts.atoms]:
        listed["U"] = listed["V"] = [(fraction(x), fraction(w.low)) for x, w, _ in people]
    numbers = {name: fraction(v.low) for name, v in case.numbers.items()}
    try:
        return Real.of(BruteForce(listed, [fraction(lam) for _, _, lam in people]).value(tree, numbers))
    except ArithmeticError:
        return "undefined"
    except OutOfReach:
        return None


def derived(tree, population, fixed, case):
    """`derive` with some values fixed, and its formula at the others, to 30 digits."""
    if case.laws and set(free_variables(tree)) & set(LAWS):
        return None
    if isinstance(population, Population) and answer(lambda: require_polynomial(population) or True) is None:
        return None
    problem = Problem(tree, population, (), {name: case.numbers[name] for name in fixed})
    arguments = ("anchorproofs.symbolic.closed_forms", "closed_form", problem, False, None)
    try:
        form = child.call(*arguments, **BRIEFLY).sympy
    except child.Stopped:
        return None
    if isinstance(population, str):
        return None
    # SymPy tries to factor a number before it takes its root, which a long one does not allow.
    if any(not value.is_rational or value.low.height_bits() > 2_000 for value in case.numbers.values()):
        return None
    try:
        point = form.subs({sympy.Symbol(name): sympy.Rational(str(value)) for name, value in case.numbers.items()})
    except TypeError:  # SymPy's answer to a division by zero in the condition of a piece
        point = sympy.nan
    value = sympy.N(point, 40, maxn=2000)
    if not value.is_finite or not value.is_real:
        return f"the formula {form} is {value} here"
    if abs(value) > 1e300 or 0 < abs(value) < 1e-300:
        return None
    return Real.of(Fraction(str(value))).widened(1e-25 * (1 + abs(float(value))))


def hold_a_value(tree, case, rng):
    """The names of the comparisons that could be made."""
    value = evaluated(tree, case)
    with METER.limited(VALUE_WORK):
        answer(Estimator(case).value, tree)
    rough = evaluated(tree, case, LITTLE)
    if "undefined" in (value, rough) and (isinstance(value, Real) or isinstance(rough, Real)):
        raise Disagreement(f"two efforts: {value} against {rough}")
    yield from ["two efforts agree"] * agree(value, rough, "two efforts")
    listed = by_brute_force(tree, case)
    if listed == "undefined" and isinstance(value, Real):
        raise Disagreement(f"brute force finds no value, and eval {value}")
    yield from ["brute force agrees"] * agree(value, listed, "brute force")
    other = rewritten(tree, rng)
    if other != tree:
        yield from ["a rewriting agrees"] * agree(value, evaluated(other, case), to_text(other))

    fixed = [name for name in free_variables(tree) if name in case.numbers and rng.random() < 0.5]
    family = rng.choice([name for name in families_like(case.population) if case.population in members_of(name)])
    population = rng.choice([case.population, case.population, family])
    form = answer(derived, tree, population, fixed, case)
    if not isinstance(value, Real):
        return
    if isinstance(form, str):
        raise Disagreement(f"derive with {fixed} fixed: {form}, and eval {value}")
    yield from ["derive agrees"] * agree(value, form, f"derive with {fixed} fixed")
    # The prover may not rule out the value that this case has.
    ends = [number(fraction(end)) for end in (value.low, value.high)]
    denial = Logic("or", (Compare("<", (tree, ends[0])), Compare(">", (tree, ends[1]))))
    proof = prove(denial, population=population, values={k: case.numbers[k] for k in fixed}, **BRIEFLY)
    if proof.status == "proved":
        raise Disagreement(f"for {population} with {fixed} fixed, the prover rules out the value {value}")


def hold_a_statement(statement, case, rng):
    source = rng.choice([case.population, rng.choice(families_like(case.population))])
    conjecture = Conjecture(statement, Domain(source))
    proof = prove(statement, population=source, **BRIEFLY)
    if proof.status == "refuted":
        witness = Case.of(case.population, proof.values)
        if status_of(conjecture.read(witness, ENOUGH)) == Status.DECIDED:
            raise Disagreement(f"refuted for {source} at {proof.values}, where it holds")
        yield "a refutation stands"
    if proof.status == "proved":
        names = conjecture.domain.free
        members = members_of(source) if conjecture.domain.family else [source]
        corners = list(product(members, *(VALUES[name][:2] for name in names)))
        for population, *values in rng.sample(corners, min(len(corners), 24)):
            corner = Case.of(
                population if isinstance(population, Population) else None, dict(zip(names, values, strict=True))
            )
            if answer(lambda at=corner: status_of(conjecture.read(at, ENOUGH))) == Status.VIOLATED:
                raise Disagreement(f"proved for {source}, and false at {corner}")
        yield "a proof survives its corners"
    # Even what the prover refutes goes to the rules.
    by_rules = follows(conjecture, work=RULES_WORK) if proof.status != "proved" else False
    if by_rules and proof.status == "refuted":
        raise Disagreement(f"for {source} the rules prove it, and the prover refutes it at {proof.values}")
    if by_rules or proof.status == "proved":
        evidence = Evidence(conjecture, 20, Proof("unknown", "the search is not told"))
        with METER.limited(ATTACK_WORK):
            answer(lambda: search(evidence, str(rng.random()), ATTACK_WORK / 10, tightness=False))
        if evidence.violations:
            raise Disagreement(f"proved for {source}, and false at {evidence.violations[0].case}")
        yield f"a proof by the {'rules' if by_rules else 'prover'} survives the search"
    else:
        yield "the rules find no proof"


def hold_the_float_model(statement, case, rng):
    """The search's model gives one score for each point of a cube, or says that it cannot."""
    domain = Conjecture(statement, Domain(rng.choice([case.population, *families_like(case.population)]))).domain
    cube = Cube(domain, rng.choice(layouts(domain.family)))
    points = np.random.default_rng(rng.getrandbits(32)).random((cube.dimension, 5))
    with suppress(Unmodelled), np.errstate(all="ignore"):
        scores = nearness(statement, FloatModel(cube.batch(points), 4, smooth=rng.random() < 0.5))
        if scores.shape != (5,):
            raise Disagreement(f"the float model gives scores of the shape {scores.shape}")
        cube.case(points[:, 0])
        yield "the float model runs"


def hold_a_command(statement, side, case):
    """The whole of `check` and of `sharpen`, briefly. A proof that one of its cases contradicts is a crash."""
    plan, domain, bound = (
        Plan(cases=3, budget=10, effort=0.1),
        Domain(case.population),
        Compare("<=", (side, Name("C"))),
    )
    results = {
        "check ends in a verdict": answer(lambda: examine(Conjecture(statement, domain), plan).result),
        "sharpen ends in a constant": answer(lambda: Sharpener(Conjecture(bound, domain), plan).run()),
    }
    for outcome, result in results.items():
        if not isinstance(result, str | None) and json.dumps(result.to_json(), allow_nan=False) and str(result):
            yield outcome


def on_the_chain(text, chain, rng):
    """The statement's tree with a schedule or a rule in each of its chains."""
    formula = rng.choice(list(SCHEDULES)) if chain == "schedule" else f"lam*x + (1 - lam)*({rng.choice(list(TARGETS))})"
    _, (sequent, *_) = Lemma(text, variant=Variant(chain, formula)).sequents(singly=False)
    return sequent.tree


def is_about(statement, chain):
    if chain == "under":
        return any(builtin_name(node) == "under" for node in walk(statement))
    return chain == "paper" or bool(rounds_in(statement))


def run(seed, is_grouped=False, chain="paper"):
    """The comparisons that one statement passed, and the description of a fault."""
    rng, read = random.Random(seed), partial(parse_statement, is_grouped=is_grouped)
    is_extreme = rng.random() < EXTREME_SHARE
    while True:
        generator = Generator(rng, is_grouped, is_extreme, has_two_populations=chain == "under")
        with suppress(InputError):
            text = to_text(generator.statement(rng.choice([1, 2, 2, 3, 3, 4])))
            statement = on_the_chain(text, chain, rng) if chain in ("schedule", "rule") else read(text)
            if is_about(statement, chain):
                break
    values = {name: rng.choice(options) for name, options in VALUES.items()}
    if rng.random() < (0.3 if is_extreme else 0.1):
        name = rng.choice(["lam", "lam", "x", "eps"])
        values[name] = rng.choice(EXTREME[name])
    used = {name: values[name] for name in free_variables(statement, Name("lam"))}
    case, passed = Case.of(parse_population(rng.choice(GROUPED_POPULATIONS if is_grouped else POPULATIONS)), used), []
    try:
        if read(to_text(statement)) != statement or read(to_latex(statement)) != statement:
            raise Disagreement("it does not print as it was read")
        comparisons = statement.args if isinstance(statement, Logic) else [statement]
        side = max((side for comparison in comparisons for side in comparison.args), key=lambda one: len(to_text(one)))
        passed += hold_a_value(side, case, rng)
        passed += hold_a_statement(statement, case, rng)
        passed += hold_a_command(statement, side, case) if rng.random() < (0.1 if is_extreme else 0.015) else ()
        passed += hold_the_float_model(statement, case, rng)
    except Disagreement as error:
        return [*passed, "DISAGREEMENT"], f"{seed}\n{to_text(statement)}\n{case}\n{error}"
    except Exception:
        return [*passed, "CRASH"], f"{seed}\n{to_text(statement)}\n{case}\n{traceback.format_exc()}"
    return passed or ["nothing to compare"], ""
