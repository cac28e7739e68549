"""What a lemma says of its population in words, as a family, a form or a condition."""

import re
from fractions import Fraction
from functools import reduce

from anchorproofs.language.core.limits import constant_value
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Call, Name, Node, number
from anchorproofs.language.core.walks import free_names
from anchorproofs.language.core.written import Indexed, Within, use_of
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.messages import Ambiguous, Misplaced
from anchorproofs.language.reading.population_text import FORMS
from anchorproofs.language.reading.prose.comparisons import is_called
from anchorproofs.language.reading.prose.formulas import Given, Math, squared
from anchorproofs.language.reading.prose.words import EVERY, LAW, F, Words

_CALLED_G = "the population is called G here: write G for it"
_ON_A_PART = "no family has this quality on a part of [0, 1]. For a support, say `supported on`"
_MOMENTS = {"mean": "E[U]", "variance": "Var[U]", "median": "median", "fixed point": "theta"}
_FAMILIES = {
    "symmetric": "symmetric",
    "cent(e)?red": "centered",
    "discrete|finitely supported|(has|with) finite support|purely atomic": "discrete",
    "(absolutely )?continuous|atomless|nonatomic|has no atoms|with no atoms|without atoms": "continuous",
    "unimodal": "unimodal",
    "logconcave": "log_concave",
}


def of_the_population(words: Words, opener: str) -> list[Given] | None:
    """As in "G is uniform", "G be any distribution on [0, 1]" and "every symmetric population"."""
    subject = words.take(f"(?:the (?:population|{LAW})(?: ({F}))?|({F}))(?: is| be|(?= has| have| admits))")
    if subject and (subject[1] or subject[2] or words.math("G")).plain != "G":
        if subject[0].startswith("the population") or words.sees("(?:[a-z]+ ){1,2}populations?(?! median| mean)"):
            raise Misplaced(_CALLED_G, words.at)
        return None
    if subject and (point := words.formula("continuous at")):
        return words.conditions(f"P[U == {point}] == 0")
    # In "every law mu with a continuous cdf", the words are about mu.
    if not subject and words.is_after(f"{F} with") and words.formulas(words.since(0))[-1].plain != "G":
        return None
    if not (subject or (opener != "if" and words.take(f"{EVERY}|an?|the")) or opener == "for"):
        return None
    givens: list[Given] = []
    first, is_named, is_of_every = words.place, bool(subject), words.is_after(EVERY)
    while True:
        start = words.place
        words.take(f"(?:, )?(?:and(?: is)?|which is|that is|that(?= has))|,|{EVERY}|an?|the")
        words.take("an?(?= arbitrary)|the(?= uniform)")
        if noun := words.take(f"(?:populations?(?: distributions?)?|{LAW}|cases?)( {F})?"):
            is_plural, name = bool(re.search("s( #|$)", noun[0])), noun[1]
            if is_plural and " and " in f" {words.since(first)}".removesuffix(f"and {noun[0]} "):
                raise Ambiguous("the words with no `and`, for populations that are both", "two lemmas", words.at)
            if (is_plural or is_of_every) and any(given.text == "uniform" for given in givens):
                raise Ambiguous("`the uniform population`, on [0, 1]", "`G is uniform on [a, b]`, for each", words.at)
            if name and name.plain != "G":
                if name.is_a_comparison or "population" not in noun[0]:
                    return None
                raise Misplaced(_CALLED_G, words.at)
            is_named = True
            if " and " in f" {words.since(start)}" and start > first:
                break
        elif (symbol := words.sees(F)) and symbol[0].plain == "G" and not is_named:
            is_named = bool(words.take(F))
        elif (quality := _quality(words)) is not None:
            givens += quality
        else:
            break
    words.place = start
    # "Symmetric on [0, 1/2]" is about 1/4.
    texts = [given.text for given in givens]
    if {"uniform", "symmetric", "centered"} & {*texts} and any(text.startswith("P[U in") for text in texts):
        raise Misplaced(_ON_A_PART, words.at)
    is_read = is_named and (words.place > first or words.sees("such that"))
    return (givens or population(words, "any")) if is_read else None


def _quality(words: Words) -> list[Given] | None:
    """What the next words say of the population."""
    at, follows_a_noun = words.at, words.is_after(f"(?:populations?|{LAW})(?: {F})?")
    if words.take("arbitrary|fixed"):
        return []
    if words.take(f"uniform(?:ly distributed)?(?: population| {LAW})?(?= (?:on|over) {F})") or words.take("uniform"):
        return population(words, law_of(words.math(f"uniform {words.formula('on|over')}"), at))
    if support := words.take(f"(supported )?(?:on|over) ({F})"):
        within = words.math(f"x in {support[2]}")
        ends = within.tree.args[1:] if isinstance(within.tree, Within) else ()
        if not ends or any("inf" in to_text(end) or not 0 <= (constant_value(end) or 0) <= 1 for end in ends):
            raise Misplaced("there is no option for a population outside [0, 1]: rescale it", at)
        if within.is_trivial:
            return []
        # "No atoms on [0, 1/2]" says nothing of the support.
        if not (support[1] or follows_a_noun):
            raise Misplaced(_ON_A_PART, at)
        return words.conditions(f"P[U in {support[2]}] == 1")
    if shape := words.take("(?:(?:has|have|admits|with|having) (?:an? )?)?(symmetric |unimodal |logconcave )?density"):
        if (name := words.sees(F)) and name[0].plain in ("g", "g(x)"):
            words.take(F)
        bound = words.formula("(?:that is )?(?:bounded (?:above )?by|at most)")
        family = population(words, f"bounded({bound.plain})" if bound else "continuous")
        return family + (population(words, _FAMILIES[shape[1]]) if shape[1] else [])
    if moment := words.take(f"(?:(?:has|have|with|and) |(?<=and ))({'|'.join(_MOMENTS)}) ({F})"):
        meaning, value = _MOMENTS[moment[1]], moment[2]
        if is_called(meaning, value):
            return []
        if value.is_a_name or squared(value.tree):
            return definition(words.math(f"{value} = {meaning}"))
        return None if value.is_a_comparison else words.conditions(f"{meaning} == {value}")
    for pattern, family_name in _FAMILIES.items():
        if words.take(pattern):
            centre = words.formula("about|around") if family_name == "symmetric" else None
            if centre and centre.plain not in ("1/2", "0.5"):
                raise Misplaced("the only family of symmetric populations is about 1/2", at)
            return population(words, family_name)
    parameters = f"(?: with parameters ({F})(?: (?:and|,) ({F}))?)?"
    if beta := words.take(f"beta(?! {F} (?!is|be))(?: distributed| {LAW})?{parameters}"):
        texts = [text for group in beta[1:] if group for text in group.listed]
        shapes = ", ".join((text.variables or [text])[0] for text in texts) or "a_1, a_2"
        ranges = words.conditions(*(text for text in texts if text.is_a_comparison))
        return population(words, law_of(words.math(f"beta({shapes})"), at)) + ranges
    law = words.take(f"(beta )?({F})")
    return population(words, form) if law and (form := law_of(words.math(" ".join(law[1:])))) else None


def population(words: Words, text: str) -> list[Given]:
    """That the population is in this family, or has this form. The parameters of a Beta are positive."""
    form = words.math(text)
    shapes = form.tree.args if isinstance(form.tree, Call) and form.tree.op == "beta" else ()
    names = dict.fromkeys(shape.name for shape in shapes if isinstance(shape, Name))
    return [Given("population", form), *words.conditions(*(f"{name} > 0" for name in names))]


def definition(equation: Math) -> list[Given]:
    """What an equation defines. One of sigma^2 defines sigma."""
    assert equation.tree
    head, value = equation.tree.children
    if root := squared(head):
        return [Given("definition", equation.reader(f"{root} = sqrt({to_text(value)})"), root)]
    use = use_of(head)
    return [Given("definition", equation, use.name or f"{use.stem}_t")]


def law_of(formula: Math, at: int | None = None) -> str:
    """The population that a formula names, in the language. If it names none, that is refused `at`, or else empty."""
    text = re.sub(r"\\(?:math\w+|operatorname|text\w*)\s*\{(\w+)\}|\\left|\\right", r"\1", formula).strip()
    if points := re.fullmatch(r"(?:[Uu]nif(?:orm)?|U)\s*\(?\\\{(.*)\\\}\)?", text):
        text = f"atoms({points[1].replace(',', ': 1,')}: 1)"
    elif uniform := re.fullmatch(r"(?:[Uu]nif(?:orm)?|U(?=\s*[([]))\s*(?:\(?[([](.*?)[])]\)?)?", text):
        text = f"uniform({uniform[1]})" if uniform[1] else "uniform"
    elif coin := re.fullmatch(r"Ber(?:n|noulli)?\s*\((.*)\)", text):
        text = f"atoms(0: 1 - ({coin[1]}), 1: {coin[1]})"
    tree = formula.reader(text).tree
    if tree and (atoms := _atoms(tree)):
        total = reduce(lambda left, right: Arithmetic("+", (left, right)), (weight for _, weight in atoms))
        # A form's weights would be normalised. Unrelated values for the variables show whether the sum is always 1.
        values = {name: number(Fraction(1, 97**k)) for k, name in enumerate(sorted(free_names(total)), 1)}
        if constant_value(substitute(total, values)) not in (1, None):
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
    weight, mass = node.args if isinstance(node, Arithmetic) and node.op == "*" else (number(1), node)
    use = use_of(mass) if isinstance(mass, Name | Indexed) else None
    return [(use.subscripts[0], weight)] if use and use.stem == "delta" and len(use.subscripts) == 1 else []
