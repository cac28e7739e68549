"""What a lemma says of its population in words, as a family, a form or a condition."""

import re
from fractions import Fraction
from functools import reduce

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node, number
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.core.written import Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.phrases import F, Given, Phrases, listed, ranged
from anchorproofs.language.reading.population_text import FORMS

ANY_POPULATION = Given("population", "any")
EVERY = "(?:all|every|each|any)"
LAW = "(?:(?:population|probability|cumulative) )?(?:distribution(?: function)?|law|measure|cdf)s?"
_MOMENTS = {"mean": "E[U]", "variance": "Var[U]", "median": "median", "fixed point": "theta"}
_FAMILIES = {
    "symmetric": "symmetric",
    "cent(e)?red": "centered",
    "discrete|finitely supported|(has|with) finite support|purely atomic": "discrete",
    "(absolutely )?continuous|atomless|nonatomic|has no atoms|with no atoms|without atoms": "continuous",
    "unimodal": "unimodal",
    "logconcave": "log_concave",
}


def of_the_population(words: Phrases, opener: str) -> list[Given] | None:
    """As in "G is uniform", "G be any distribution on [0, 1]" and "every symmetric population"."""
    subject = words.take(f"(?:the (?:population|{LAW})(?: ({F}))?|({F}))(?: is| be|(?= has| have| admits))")
    if subject and words.plain(words.formula(subject[1] or subject[2]) or "G") != "G":
        if subject[0].startswith("the population") or words.sees("(?:[a-z]+ ){1,2}populations?"):
            raise Misplaced("the population is called G here: write G for it", words.at)
        return None
    if subject and (point := words.take(f"continuous at ({F})")):
        return [Given("condition", f"P[U == {words.formula(point[1])}] == 0")]
    if not (subject or (opener != "if" and words.take(f"{EVERY}|an?|the")) or opener == "for"):
        return None
    givens: list[Given] = []
    first, is_named, is_of_every = words.place, bool(subject), words.is_after(EVERY)
    while True:
        start = words.place
        words.take(f"(?:, )?(?:and(?: is)?|which is|that is|that(?= has))|,|{EVERY}|an?|the")
        words.take("an?(?= arbitrary)|the(?= uniform)")
        if noun := words.take(f"populations?(?: distributions?)?|{LAW}|cases?"):
            said = f" {words.since(first)}"
            if noun[0].endswith("s ") and " and " in said.removesuffix(f"and {noun[0]}"):
                raise Ambiguous("the words with no `and`, for populations that are both", "two lemmas", words.at)
            if Given("population", "uniform") in givens and (noun[0].endswith("s ") or is_of_every):
                raise Ambiguous("`the uniform population`, on [0, 1]", "`G is uniform on [a, b]`, for each", words.at)
            is_named, named = True, words.sees(F)
            if named and words.plain(words.formula(named[0])) == "G":
                words.take(F)
            elif named and not words.is_a_comparison(words.formula(named[0])) and "population" in noun[0]:
                raise Misplaced("the population is called G here: write G for it", words.at)
            elif named:
                return None
            if " and " in f" {words.since(start)}" and start > first:
                words.place = start
                break
        elif (named := words.sees(F)) and words.plain(words.formula(named[0])) == "G" and not is_named:
            is_named = bool(words.take(F))
        elif (quality := _quality(words, givens)) is not None:
            givens += quality
        else:
            words.place = start
            break
    is_read = is_named and (words.place > first or words.sees("such that"))
    return (givens or [ANY_POPULATION]) if is_read else None


def _quality(words: Phrases, earlier: list[Given]) -> list[Given] | None:
    """What the next words say of the population, after what the `earlier` ones have."""
    at, follows_a_noun = words.at, words.is_after(f"populations?|{LAW}|(?:populations?|{LAW}) {F}")
    if words.take("arbitrary|fixed"):
        return []
    if words.take(f"uniform(?:ly distributed)?(?: population| {LAW})?(?= (?:on|over) {F})") or words.take("uniform"):
        interval = words.take(f"(?:on|over) ({F})")
        return [Given("population", law_of(words, f"uniform {words.formula(interval[1]) if interval else ''}", at))]
    if support := words.take(f"(supported )?(?:on|over) ({F})"):
        lives_on = _supported(words, words.formula(support[2]), at)
        # "Symmetric on [0, 1/2]" is about 1/4, and "no atoms on [0, 1/2]" says nothing of the support.
        is_moved = any(given.text in ("uniform", "symmetric", "centered") for given in earlier)
        if lives_on and (is_moved or not (support[1] or follows_a_noun)):
            raise Misplaced("no family has this quality on a part of [0, 1]. For a support, say `supported on`", at)
        return lives_on
    if density := words.take(
        "(?:(?:has|have|admits|with|having) (?:an? )?)?(symmetric |unimodal |logconcave )?density"
    ):
        if (name := words.sees(F)) and words.plain(words.formula(name[0])) in ("g", "g(x)"):
            words.take(F)
        bound = words.take(f"(?:that is )?(?:bounded (?:above )?by|at most) ({F})")
        family = f"bounded({words.plain(words.formula(bound[1]))})" if bound else "continuous"
        shape = [Given("population", density[1].strip().replace("logc", "log_c"))] if density[1] else []
        return [Given("population", family), *shape]
    if moment := words.take(f"(?:(?:has|have|with|and) |(?<=and ))({'|'.join(_MOMENTS)}) ({F})"):
        meaning, value = _MOMENTS[moment[1]], words.formula(moment[2])
        if words.is_called(meaning, value):
            return []
        if root := squared(words.tree(value)):
            return [Given("definition", f"{root} = sqrt({meaning})", root)]
        if isinstance(words.tree(value), Name):
            return [Given("definition", f"{value} = {meaning}", words.plain(value))]
        return None if words.is_a_comparison(value) else [Given("condition", f"{meaning} == {value}")]
    for pattern, family in _FAMILIES.items():
        if words.take(pattern):
            centre = words.take(f"(?:about|around) ({F})") if family == "symmetric" else None
            if centre and words.plain(words.formula(centre[1])) not in ("1/2", "0.5"):
                raise Misplaced("the only family of symmetric populations is about 1/2", at)
            return [Given("population", family)]
    if beta := words.take(
        f"beta(?! {F} (?!is|be))(?: distributed| {LAW})?(?: with parameters ({F})(?: (?:and|,) ({F}))?)?"
    ):
        texts = [text for word in beta.groups() if word for text in listed(words.formula(word))] or ["a_1", "a_2"]
        shapes = [(ranged(words.tree(text)) or [text])[0] for text in texts]
        ranges = [Given("condition", text) for text in texts if words.is_a_comparison(text)]
        return one_form(words, law_of(words, f"beta({', '.join(shapes)})", at)) + ranges
    law = words.take(f"(beta )?({F})")
    form = law_of(words, f"{law[1] or ''}{words.formula(law[2])}") if law else ""
    return one_form(words, form) if form else None


def one_form(words: Phrases, form: str) -> list[Given]:
    """That the population has this form. The parameters of a Beta are positive."""
    tree = words.tree(form)
    shapes = tree.args if isinstance(tree, Call) and tree.op == "beta" else ()
    names = dict.fromkeys(shape.name for shape in shapes if isinstance(shape, Name))
    return [Given("population", form), *(Given("condition", f"{name} > 0") for name in names)]


def _supported(words: Phrases, members: str, at: int) -> list[Given]:
    """That the population lives on this set."""
    tree = words.tree(f"x in {members}")
    ends = tree.args[1:] if isinstance(tree, Within) else ()
    if not ends or any("inf" in to_text(end) or not 0 <= (constant_value(end) or 0) <= 1 for end in ends):
        raise Misplaced("there is no option for a population outside [0, 1]: rescale it", at)
    return [] if words.plain(f"x in {members}") == "x in [0, 1]" else [Given("condition", f"P[U in {members}] == 1")]


def law_of(words: Phrases, text: str, at: int | None = None) -> str:
    """The population that a formula names, in the language. If it names none, that is refused `at`, or else empty."""
    text = re.sub(r"\\(?:math\w+|operatorname|text\w*)\s*\{(\w+)\}|\\left|\\right", r"\1", text).strip()
    if points := re.fullmatch(r"(?:[Uu]nif(?:orm)?|U)\s*\(?\\\{(.*)\\\}\)?", text):
        text = f"atoms({points[1].replace(',', ': 1,')}: 1)"
    elif uniform := re.fullmatch(r"(?:[Uu]nif(?:orm)?|U(?=\s*[([]))\s*(?:\(?[([](.*?)[])]\)?)?", text):
        text = f"uniform({uniform[1]})" if uniform[1] else "uniform"
    elif coin := re.fullmatch(r"Ber(?:n|noulli)?\s*\((.*)\)", text):
        text = f"atoms(0: 1 - ({coin[1]}), 1: {coin[1]})"
    tree = words.tree(text)
    if tree and (atoms := _atoms(tree)):
        weights = reduce(lambda left, right: Arithmetic("+", (left, right)), (weight for _, weight in atoms))
        # A form's weights would be normalised. Unrelated values for the variables show whether the sum is always 1.
        values: dict[str, Node] = {name: number(Fraction(1, 97**k)) for k, name in enumerate(free_names(weights), 1)}
        if constant_value(substitute(weights, values)) not in (1, None):
            raise Misplaced("these weights must add up to 1: write them as in p and 1 - p", at or 0)
        return f"atoms({', '.join(f'{to_text(position)}: {to_text(weight)}' for position, weight in atoms)})"
    if tree and (tree == Name("uniform") or (isinstance(tree, Call) and tree.op in FORMS)):
        return to_text(tree)
    if at is not None:
        raise Misplaced("this names no population: write one such as Beta(2, 5), or give it with --population", at)
    return ""


def _atoms(node: Node) -> list[tuple[Node, Node]]:
    r"""Each position and weight of a law such as p\delta_0 + (1 - p)\delta_1, or none if the node is no such law."""
    if isinstance(node, Arithmetic) and node.op == "+":
        left, right = map(_atoms, node.args)
        return left + right if left and right else []
    *weight, mass = node.args if isinstance(node, Arithmetic) and node.op == "*" else (node,)
    use = use_of(mass) if isinstance(mass, Name | Indexed) else None
    if use and use.stem == "delta" and len(use.subscripts) == 1:
        return [(use.subscripts[0], weight[0] if weight else number(1))]
    return []


def squared(node: Node | None) -> str | None:
    """The sigma of sigma^2, unless the language has that name."""
    match node:
        case Arithmetic("^", (Name(name), exponent)) if constant_value(exponent) == 2:
            return None if name in (*VARIABLES, *BUILTINS) else name
    return None
