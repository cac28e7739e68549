"""The words for each rule of proof, and for each method of the prover. A rule with none here reads "By <its name>"."""

import re
from collections.abc import Sequence

from anchorproofs.claims.proofs.granted import GRANTED
from anchorproofs.claims.proofs.outline import Origin
from anchorproofs.claims.typesetting.prose import listed, literal
from anchorproofs.language.core.builtins import builtin_name, is_random
from anchorproofs.language.core.schedules import has_a_schedule
from anchorproofs.language.core.tree import Node
from anchorproofs.language.core.walks import walk
from anchorproofs.proof.rules.assertions import Assertion

_NUMBERED = re.compile(r"(Theorem|Lemma|Proposition|Corollary|Definition|Claim) (\w+(?:\.\w+)*)(?: \(.*\))?")
CHECKED = (
    "Each step marked † was checked by computer: its expectations were expanded by linearity and independence, "
    "or integrated exactly, and the solver Z3 decided what was left in real arithmetic."
)
# In each, {facts} are the premises, {over} the variables that the step removes, and {at} what it puts in their place.
_RULES = {
    "instance": "As a case of {facts}, we have",
    "average": "Taking expectations in {facts}{at}, we obtain",
    "layers": "Integrating {facts} over {over}, we obtain",
    "limit": r"Letting {over} tend to infinity in {facts}, we obtain",
    "coupling": "Averaging {facts} over an optimal coupling of the two laws, we obtain",
    "overlap": "By {facts}, the laws from all starts lie above one density. Coupling them on its mass, we obtain",
    "Jensen's inequality": "By {facts} the function is convex or concave, so Jensen's inequality gives",
    "Hardy's lemma": "By {facts} the weight is monotone and no partial integral is positive, so Hardy's lemma gives",
    "a change of population": "Applying {facts} to the population whose bliss points are moved as shown, we obtain",
    "the middle two people": "A round is that of its two middle bliss points. Averaging {facts} over these, we obtain",
    "change of variables": "By {facts} and a change of variables in the integral, we obtain",
    "definition of d_mix": "Taking the supremum over the start in {facts}, we obtain",
    "definition of t_mix_tv": "Since {facts} holds for every start, the definition of the mixing time gives",
}
_AXIOMS = {
    "definition of W1": "Since $W_1$ is at most the cost of any coupling,",
    "definition of TV": "By the coupling inequality,",
    "definition of a sum": "Splitting one term off the sum, we have",
    "the update rule": "Writing out one round by the update rule, we have",
    "symmetry": r"Since $G$ is symmetric, the mirror $x \mapsto 1 - x$ leaves the law of the chain unchanged, so that",
    "properties of a median": "Since a median is monotone in its arguments, and moves with them when all move alike,",
    "triangle inequality": "By the triangle inequality,",
    "whole numbers": "Since distinct integers differ by at least $1$,",
}
_SYMBOLS = {"W1": "$W_1$", "TV": "total variation", "d_mix": r"$d_{\mathrm{mix}}$", "t_mix": "the mixing time"}
_SYMBOLS |= {"t_mix_tv": "the mixing time", "theta": r"$\theta$", "lam": r"$\lambda$"}
_SYMBOLS |= {"lam_min": r"$\lambda_{\min}$", "lam_max": r"$\lambda_{\max}$"}
_METHODS = {
    "real arithmetic": "Split {claim} into cases by the order of the quantities that it compares.",
    "exact integration": "Compute each expectation in {claim} exactly, splitting into cases where its form changes.",
    "integration against an unknown G": (
        "Write each expectation in {claim} as an integral against $G$, in cases by the order of the points. "
        "Take the values and the integrals of $G$ as unknowns, subject to what holds for every such population."
    ),
    "the recursion of the moments": (
        "Compute one round exactly. Stationarity then gives linear equations between the moments of the outcome, "
        "and {claim} is a statement about numbers that satisfy them."
    ),
    "an average over pairs of people": (
        "Write each expectation in {claim} as an average over the participants of one round, "
        "and compare what is averaged, case by case."
    ),
}
_DECIDED = "What is left is a statement of real arithmetic, which was verified by computer with the solver Z3."
_ON_BOXES = (
    r"This is a computation in interval arithmetic. The range of $\lambda$ was covered by {boxes}. The mean of "
    r"a function $f$ of the stationary outcome lies between the extremes of $f + (Kh - h)/(1 - \lambda)$, for the "
    r"kernel $K$ of one round and any continuous $h$. For a piecewise linear $h$, these were bounded for all "
    r"$\lambda$ in an interval at once, which verified {claim} there."
)


def without_the_rules(method: str | None, claim: str) -> str:
    """The proof of a claim that the prover settled alone, or that boxes of λ did, by this method."""
    if boxes := re.fullmatch(r"certificates for (\d+) box(es)? of λ", method or ""):
        return _ON_BOXES.format(boxes=f"{boxes[1]} interval{'s' * bool(boxes[2])}", claim=claim)
    known = next((words for name, words in _METHODS.items() if (method or "").startswith(name)), None)
    if known:
        return f"{known.replace('{claim}', claim)} {_DECIDED}"
    return f"A computer verified {claim}{f', by {literal(method)}' if method else ''}."


def citing(name: str) -> str:
    """The words that bring in a fact from elsewhere."""
    if name.startswith(GRANTED):
        return "It is granted, without proof, that"
    place, result = (
        ("the proof of ", name.removeprefix("the proof of ")) if name.startswith("the proof of ") else ("", name)
    )
    if numbered := _NUMBERED.fullmatch(result):
        return f"By {place}{numbered[1]}\N{NO-BREAK SPACE}{literal(numbered[2])},"
    return f"By {place}the result “{literal(result)}”,"


def reason(step: Origin, facts: Sequence[str] = (), over: str = "", at: str = "") -> str:
    """The words that lead up to a step from the `facts`, for which `over` and `at` are as in the table of rules."""
    rule, given = step.rule, listed(facts)
    if rule == "algebra" and not facts:
        return f"By {listed([*_properties(step), 'a direct computation†'])},"
    if rule == "algebra":
        lead = f"Combining {given}" if facts[1:] else f"From {given},"
        return f"{lead} by {listed([*_properties(step), 'algebra†'])}, we obtain"
    if facts and rule in _RULES:
        where = "" if not at else f" and at {at}" if " at " in given else f" at {at}"
        return _RULES[rule].format(facts=given, over=over or "its variable", at=where)
    if not facts and rule in _AXIOMS:
        return _AXIOMS[rule]
    name = "".join(_SYMBOLS.get(word) or literal(word) for word in re.split(r"(\W+)", rule))
    name = f"the {name}" if rule.startswith("definition") else name
    return f"From {given}, by {name}, we obtain" if facts else f"By {name},"


def _properties(step: Origin) -> list[str]:
    """The properties of the chain that a step by algebra uses unasked: those that remove or make a round."""
    before = {part for premise in step.premises for part in _rounds(premise.special)}
    used = set()
    for part in before.symmetric_difference(_rounds(step.assertion)):
        start = part.children[builtin_name(part) == "X"]
        if builtin_name(start) == "O" and start.children[-1:] == part.children[-1:]:
            used.add("stationarity")
        if builtin_name(part) == "X" and builtin_name(start) in ("X", "step"):
            used.add("the Markov property of the scheduled chain" if has_a_schedule(start) else "the Markov property")
    return sorted(used)


def _rounds(assertion: Assertion) -> set[Node]:
    """The chains and the rounds in the conclusion whose start is random."""
    rounds = (part for part in walk(assertion.conclusion) if builtin_name(part) in ("X", "step"))
    return {part for part in rounds if is_random(part.children[builtin_name(part) == "X"])}
