"""Which standard lemmas bear on a goal, and what they say of its chain.

A lemma is only supposed until a proof needs it. The search then follows its steps.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from math import comb

from anchorproofs.language.core.builtins import builtin_name
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import OWN_STRENGTHS, Arithmetic, Bracket, Node, Own
from anchorproofs.language.core.walks import walk
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.proof.rules.assertions import Assertion, Setting, reads_own
from anchorproofs.search.tactics.instances import Pool
from anchorproofs.search.tactics.lemma_texts import Lemma
from anchorproofs.search.tactics.matching import assertion_from, outcomes


def offered(lemmas: Sequence[Lemma], pool: Pool) -> Iterator[tuple[int, Assertion]]:
    """The statements of the lemmas that are about the pool, each with its place among the lemmas."""
    spoken = _spoken_of(pool)
    for place, lemma in enumerate(lemmas):
        if spoken.issuperset(lemma.about.split()) and (setting := setting_for(lemma, pool.goal)):
            yield place, read(lemma.statement, setting)


def _spoken_of(pool: Pool) -> set[str]:
    """The pool's words, with "theta", "median" and "Var" if the goal has them.

    "product" says that a mean is of a product, and "joint" that this has two outcomes.
    """
    parts = (part for tree in pool.goal.trees for part in walk(tree))
    named = {part.op if isinstance(part, Own) else builtin_name(part) for part in parts}
    spoken = {*pool.words, *{"theta", "median", "Var"}.intersection(named)}
    for mean in pool.members:
        if isinstance(mean, Bracket) and isinstance(mean.args[0], Arithmetic):
            spoken |= {"product", "joint"} if len(outcomes([mean])) > 1 else {"product"}
    return spoken


def setting_for(lemma: Lemma, goal: Assertion) -> Setting | None:
    """The widest setting in which the lemma is about the goal's chain, or None if it is not for that chain."""
    people, is_own = goal.setting.people, any(map(reads_own, goal.trees))
    kinds = {
        "any": people == 2 or not is_own,
        "paper": people == 2 and not is_own,
        "one": not is_own,
        "two": people == 2,
        "own": people == 2 and is_own,
        "many": people > 2 and not is_own,
        "others": (people > 2) != is_own,
        "symmetric": "symmetric" in goal.setting.families and not is_own,
    }
    families = frozenset({"symmetric"} & {lemma.chains})
    return Setting(families, people=people, strengths="mixed" if is_own else "one") if kinds[lemma.chains] else None


def terms_of(goal: Assertion) -> dict[str, Node]:
    """The terms of `_terms` for the goal's chain, as trees."""
    is_own = any(map(reads_own, goal.trees))
    return _trees(goal.setting.people, is_own)


def rate_of(outcome: Node, setting: Setting) -> Node:
    """The rate at which the chain of this stationary outcome contracts W1."""
    lam = outcome.children[0]
    return substitute(_trees(setting.people, lam == OWN_STRENGTHS)["rate"], {"lam": lam})


@cache
def _trees(people: int, is_own: bool) -> dict[str, Node]:
    return {name: parse_expression(_terms(people, is_own)[name], is_grouped=is_own) for name in ("rate", "least")}


def _terms(people: int, is_own: bool) -> dict[str, str]:
    """The numbers in which chains differ.

    A round contracts W1 at the `rate`, and keeps at least the share `least` of a gap. A step's mean square is at most
    `square`. `most` is the mean of the greater strength of two people. `staying` is the chance that half the people
    are on each side of r, and `passing` that most are at or below z.
    """
    if is_own:
        most = "E[max(lam_U, lam_V)]"
        return {"rate": f"((1 + {most})/2)", "least": "lam_min", "most": most, "square": "E[(1 - max(lam_U, lam_V))^2]"}
    ways, k = comb(people, people // 2), people // 2
    rate = "((1 + lam)/2)" if people == 2 else f"(lam + (1 - lam)*{ways}/{4**k})"
    staying = f"{ways}*(G(r)*(1 - G(r)))^{k}"
    passing = " + ".join(f"{comb(people, j)}*G(z)^{j}*(1 - G(z))^{people - j}" for j in range(k + 1, people + 1))
    terms = {"staying": staying, "staying_at_z": staying.replace("G(r)", "G(z)"), "passing": passing}
    return {"rate": rate, "least": "lam", "most": "lam", "square": "(1 - lam)^2", **terms}


@cache
def read(text: str, setting: Setting) -> Assertion:
    """What a lemma or one of its steps asserts of the setting's chains."""
    return assertion_from(text.format(**_terms(setting.people, setting.has_own_strengths)), setting)
