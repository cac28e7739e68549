"""A statement and its case in the checker's JSON, which is a certificate without its witnesses."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from anchorproofs.chains.populations import Atoms, Beta, Grouped, Histogram, Mixture, Population, Uniform
from anchorproofs.chains.update import Rule
from anchorproofs.checker.claims import VERSION
from anchorproofs.checker.limits import DEGREE
from anchorproofs.checker.trees import OPERATIONS
from anchorproofs.evaluation.case import Case
from anchorproofs.language.core.builtins import (
    arguments,
    builtin_name,
    free_variables,
    is_random,
    speaks_of_a_tree,
    uses_population,
)
from anchorproofs.language.core.tree import (
    Arithmetic,
    Binder,
    Bracket,
    Call,
    Compare,
    Form,
    Logic,
    Name,
    Node,
    Number,
    Own,
)
from anchorproofs.language.core.variables import LAWS
from anchorproofs.language.core.walks import conjuncts
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.population_text import greatest_density, is_a_tree, with_strengths
from anchorproofs.language.reading.syntax import parse_tree
from anchorproofs.numbers.real import Real
from anchorproofs.verdicts.conjecture import Conjecture
from anchorproofs.verdicts.domain import Domain

Certificate = dict[str, Any]
# A tree in JSON: a rational or a name as a string, or a list of an operation and its operands.
Json = Any
_WITNESSES = ("witnesses", "boxes", "bounds")


class NoCertificate(Exception):
    """No certificate could be made. The message gives the reason in words."""


def claim_about(conjecture: Conjecture, case: Case | None, kind: str) -> Certificate:
    """The claim that the case refutes the conjecture. With no case, it is about what the conjecture fixes."""
    domain = conjecture.domain
    if not isinstance(conjecture.statement, Node):
        raise NoCertificate("the claim is a Python function, and the checker reads only statements")
    if not domain.rule.is_median:
        raise NoCertificate("the checker knows only the median rule")
    if case is None:
        if domain.family or set(domain.free) - {"lam"}:
            raise NoCertificate("the checker confirms a proof only for one population, with no free variable but lam")
        case = domain.fixed
        if domain.has_population and not domain.form:
            assert isinstance(domain.source, Population)
            case = Case(domain.source, case.numbers, case.laws, case.landmarks, people=case.people)
    elif missing := [name for name in domain.free if name not in case.values]:
        raise NoCertificate(f"the case gives no value for {missing[0]}")
    else:
        case = _completed(case, domain)
    claim = _claim(kind, conjecture.statement, case, domain.variables, domain.form, domain.rule)
    claim["family"] = domain.family and str(greatest_density(domain.family) or domain.family)
    claim["assumptions"] = [_tree(clause) for assumption in domain.assumptions for clause in conjuncts(assumption)]
    claim["assumptions"] += [["==", ["floor", name], name] for name in domain.wholes if name in domain.variables]
    return claim


def _completed(case: Case, domain: Domain) -> Case:
    """The case as a saved file gives it: a point that was drawn at a rational landmark is that number."""
    whole = domain.completed(case)
    is_another = case.population and whole.population and str(case.population) != str(whole.population)
    if is_another or any(case.values.get(name, value) != value for name, value in whole.values.items()):
        raise NoCertificate("the case differs from the population or the values that the statement fixes")
    drawn = {name: x for name, x in whole.numbers.items() if name in domain.free and x.is_rational}
    return replace(whole, landmarks={name: at for name, at in whole.landmarks.items() if name not in drawn})


def claim_of_a_value(tree: Node, case: Case) -> Certificate:
    names = free_variables(tree, *filter(None, [case.form]))
    if not uses_population(tree) and not case.landmarks:
        case = Case(None, case.numbers, case.laws, people=case.people)
    return _claim("enclosure", tree, case, names, case.form, Rule(case.people))


def is_about(certificate: object, conjecture: Conjecture, case: Case | None = None) -> bool:
    """Whether a certificate claims that this case refutes the conjecture, or with no case, that it is true."""
    kind = "refutation" if case else "proof for a range" if conjecture.domain.free else "proof"
    return _makes_the_claim(certificate, lambda: claim_about(conjecture, case, kind))


def is_the_region(
    certificate: Certificate, conjecture: Conjecture, intervals: list[tuple[Fraction, Fraction, bool]]
) -> bool:
    """Whether a confirmed certificate shows the conjecture to be true, or false, in each (low, high, is_true)."""
    if not _makes_the_claim(certificate, lambda: claim_about(conjecture, None, "region")):
        return False
    boxes = [(Fraction(box["low"]), Fraction(box["high"]), box["is_true"]) for box in certificate["boxes"]]

    def is_covered(low: Fraction, high: Fraction, is_true: bool) -> bool:
        shared = [min(high, end) - max(low, start) for start, end, truth in boxes if truth == is_true]
        return sum(length for length in shared if length > 0) == high - low and any(length >= 0 for length in shared)

    return all(is_covered(*interval) for interval in intervals)


def encloses(certificate: object, tree: Node, case: Case) -> bool:
    """Whether a certificate claims an enclosure of this very expression, in this case."""
    return _makes_the_claim(certificate, lambda: claim_of_a_value(tree, case))


def _makes_the_claim(certificate: object, claim: Callable[[], Certificate]) -> bool:
    """Whether the certificate, less its witnesses, is this claim. It is not if the claim cannot be written."""
    fields = certificate if isinstance(certificate, dict) else {}
    try:
        return {name: value for name, value in fields.items() if name not in _WITNESSES} == claim()
    except NoCertificate:
        return False


def _claim(kind: str, tree: Node, case: Case, names: tuple[str, ...], form: Form | None, rule: Rule) -> Certificate:
    if speaks_of_a_tree(tree) or (case.population and is_a_tree(case.population)):
        raise NoCertificate("the checker takes only populations on [0, 1], and no tree")
    statement = _tree(tree)
    population = _form(form) if form else case.population and _population(case.population)
    landmarks = {"theta": ["theta", ["own"]] if _has_groups(population) else ["theta"], "median": ["median"]}
    landmarks["E[U]"] = ["E", ["U"]]
    values = {name: landmarks[case.landmarks[name]] for name in names if name in case.landmarks}
    values |= {name: _value(case.numbers[name]) for name in names if name in case.numbers and name not in values}
    laws = {name: _population(case.laws[name]) for name in names if name in case.laws}
    setting = {"people": str(rule.people), "family": None, "population": population, "values": values, "laws": laws}
    return {"version": VERSION, "claim": kind, "statement": statement, "assumptions": [], **setting}


def _has_groups(law: Json) -> bool:
    return isinstance(law, list) and (law[0] == "@" or any(map(_has_groups, law[1:])))


def _tree(node: Node) -> Json:
    match node:
        case Number(value):
            return str(value)
        case Arithmetic("/", (Number(top), Number(bottom))) if bottom:
            return str(top / bottom)
        case Name(name) if not builtin_name(node):
            return [name] if name in LAWS else name
        case Own("strengths"):
            return ["own"]
        case Own("theta", ()):
            return ["theta", ["own"]]
        case Call("under") if is_random(node):
            raise NoCertificate("the checker takes `under` around a number, and not around a random variable")
        case Form():
            return _form(node)
        case Arithmetic(name, operands) | Compare(name, operands) | Logic(name, operands) | Own(name, operands):
            return [name, *map(_tree, operands)]
        case Name(name) | Call(name) | Bracket(name) if name in OPERATIONS:
            return [name, *(_tree(operand) for _, operand in arguments(node))]
    named = isinstance(node, Call | Binder) or getattr(node, "op", "") in ("schedule", "rule")
    raise NoCertificate(f"the checker does not take {vars(node)['op'] + '(...)' if named else to_text(node)}")


def _form(node: Node) -> Json:
    """A population that is written with variables, or inside `under`."""
    if not isinstance(node, Form) or node.op not in OPERATIONS:
        raise NoCertificate(f"the checker does not take the population {to_text(node)}")
    entries = [entry.children for entry in with_strengths(node).children]
    if node.op not in ("atoms", "mix"):
        return [node.op, *(map(_tree, node.args) if node.args else ("0", "1"))]
    if node.op == "atoms" and len(entries[0]) == 2:
        return ["atoms", *(_tree(number) for entry in entries for number in entry)]
    mixture: Json = ["mix"]
    for first, second, *strength in entries:
        weight, law = (second, ["atoms", _tree(first), "1"]) if node.op == "atoms" else (first, _form(second))
        mixture += [_tree(weight), ["@", law, _tree(strength[0])] if strength else law]
    return mixture


def _population(population: Population) -> Json:
    match population:
        case Atoms(points):
            return ["atoms", *(number for x, weight in points for number in (str(x), _weight(weight)))]
        case Uniform(low, high):
            return ["uniform", str(low), str(high)]
        case Histogram(heights):
            return ["histogram", *map(_weight, heights)]
        case Beta(a, b) if a.is_whole and b.is_whole and a.low + b.low <= DEGREE // 2:
            return ["beta", str(a), str(b)]
        case Beta():
            raise NoCertificate(
                f"the checker takes a Beta only with whole parameters that add up to at most {DEGREE // 2}"
            )
        case Mixture(components):
            return ["mix", *(item for law, weight in components for item in (_weight(weight), _population(law)))]
        case Grouped(groups):
            parts = ((_weight(group.weight), ["@", _population(group.bliss), str(group.lam)]) for group in groups)
            return ["mix", *(item for part in parts for item in part)]
    raise NoCertificate("the checker takes only populations on [0, 1]")


def _weight(weight: Real) -> str:
    if not weight.is_rational:
        raise NoCertificate(f"the checker takes only rational weights, and not {weight}")
    return str(weight.low)


def _value(value: Real) -> Json:
    if value.is_rational:
        return str(value.low)
    if value.exact is None or "CRootOf" in str(value):
        raise NoCertificate(
            f"the checker takes only values that are made of rationals and square roots, and not {value}"
        )
    return _tree(parse_tree(str(value)))
