"""What a lemma says of its population in words, as a family, a form or a condition."""

import re

from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.core.written import Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Misplaced
from anchorproofs.language.reading.phrases import F, Given, Phrases, listed, ranged
from anchorproofs.language.reading.population_text import FORMS

ANY_POPULATION = Given("population", "any")
EVERY = "(?:all|every|each|any)"
LAW = "(?:(?:population|probability|cumulative) )?(?:distribution(?: function)?|law|measure|cdf)s?"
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
    first, is_named = words.place, bool(subject)
    while True:
        start = words.place
        words.take(f"(?:, )?(?:and(?: is)?|which is|that is|that(?= has))|,|{EVERY}|an?|the")
        words.take("an?(?= arbitrary)|the(?= uniform)")
        if noun := words.take(f"populations?(?: distributions?)?|{LAW}|case"):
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
        elif (quality := _quality(words)) is not None:
            givens += quality
        else:
            words.place = start
            break
    is_read = is_named and (words.place > first or words.sees("such that"))
    return (givens or [ANY_POPULATION]) if is_read else None


def _quality(words: Phrases) -> list[Given] | None:
    """What the next words say of the population."""
    at = words.at
    if words.take("arbitrary|fixed"):
        return []
    if words.take(f"uniform(?:ly distributed)?(?: population| {LAW})?(?= (?:on|over) {F})") or words.take("uniform"):
        interval = words.take(f"(?:on|over) ({F})")
        return [Given("population", law_of(words, f"uniform {words.formula(interval[1]) if interval else ''}", at))]
    if support := words.take(f"(?:supported )?(?:on|over) ({F})"):
        return _supported(words, words.formula(support[1]), at)
    if density := words.take(
        "(?:(?:has|have|admits|with|having) (?:an? )?)?(symmetric |unimodal |logconcave )?density"
    ):
        if (name := words.sees(F)) and words.plain(words.formula(name[0])) in ("g", "g(x)"):
            words.take(F)
        bound = words.take(f"(?:that is )?(?:bounded (?:above )?by|at most) ({F})")
        family = f"bounded({words.plain(words.formula(bound[1]))})" if bound else "continuous"
        shape = [Given("population", density[1].strip().replace("logc", "log_c"))] if density[1] else []
        return [Given("population", family), *shape]
    if moment := words.take(
        f"(?:has|have|with|and) (mean|variance|median) ({F})|(?<=and )(mean|variance|median) ({F})"
    ):
        meaning = {"mean": "E[U]", "variance": "Var[U]", "median": "median"}[moment[1] or moment[3]]
        value = words.formula(moment[2] or moment[4])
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
    if uniform := re.fullmatch(r"(?:[Uu]nif(?:orm)?|U(?=\s*[([]))\s*(?:\(?[([](.*?)[])]\)?)?", text):
        text = f"uniform({uniform[1]})" if uniform[1] else "uniform"
    elif coin := re.fullmatch(r"Ber(?:n|noulli)?\s*\((.*)\)", text):
        text = f"atoms(0: 1 - ({coin[1]}), 1: {coin[1]})"
    tree = words.tree(text)
    if tree and (atoms := _atoms(tree)):
        return f"atoms({', '.join(atoms)})"
    if tree and (tree == Name("uniform") or (isinstance(tree, Call) and tree.op in FORMS)):
        return to_text(tree)
    if at is not None:
        raise Misplaced("this names no population: write one such as Beta(2, 5), or give it with --population", at)
    return ""


def _atoms(node: Node) -> list[str]:
    r"""Each position: weight of a law such as p\delta_0 + (1 - p)\delta_1, or none if the node is no such law."""
    if isinstance(node, Arithmetic) and node.op == "+":
        left, right = map(_atoms, node.args)
        return left + right if left and right else []
    *weight, mass = node.args if isinstance(node, Arithmetic) and node.op == "*" else (node,)
    use = use_of(mass) if isinstance(mass, Name | Indexed) else None
    if use and use.stem == "delta" and len(use.subscripts) == 1:
        return [f"{to_text(use.subscripts[0])}: {to_text(weight[0]) if weight else 1}"]
    return []


def squared(node: Node | None) -> str | None:
    """The sigma of sigma^2, unless the language has that name."""
    match node:
        case Arithmetic("^", (Name(name), exponent)) if constant_value(exponent) == 2:
            return None if name in (*VARIABLES, *BUILTINS) else name
    return None
