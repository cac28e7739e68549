"""Another population: which one `under` describes, and how numbers and lowered trees pass to its engine.

A name such as theta means another number under each population. So whatever passes is renamed for where it came from.
"""

from collections.abc import Callable
from dataclasses import replace

from anchorproofs.chains.populations import Grouped, Population
from anchorproofs.chains.trees import Tree
from anchorproofs.errors import InputError, Undefined, Unsupported
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.lowered import Foreign, Known, Mapped, digest, sources
from anchorproofs.language.core.builtins import BUILTINS
from anchorproofs.language.core.tree import Call, Form, Name, Node, Pair
from anchorproofs.language.core.walks import map_children, walk
from anchorproofs.language.printing.text import to_text
from anchorproofs.language.reading.population_text import population_at
from anchorproofs.numbers.real import Real


def population_of(law: Node, number: Callable[[Node], Real], named: Callable[[str], Population]) -> Population:
    """The population that the first argument of `under` is, given the value of each `number` and each `named` law."""
    values: dict[str, Real | Population] = {}

    def valued(node: Node, is_a_law: bool) -> Node:
        """The form with a name for each of its numbers."""
        if isinstance(node, Form):
            return map_children(node, lambda entry: valued(entry, node.op == "mix"))
        if isinstance(node, Pair):
            return node.with_children(tuple(valued(arg, is_a_law and k == 1) for k, arg in enumerate(node.args)))
        name = to_text(node)
        values[name] = value = named(name) if is_a_law else number(node)
        if isinstance(value, Real) and value.exact is None:
            raise Unsupported(f"the numbers in a population must be exact, and {name} is only enclosed")
        return Name(name)

    form = valued(law, is_a_law=True)
    try:
        return population_at(form, values)
    except InputError as error:
        raise Undefined(f"these values describe no population: {error}") from None


def people_of(population: Population | None) -> str:
    """A key for a population. It is the same for a mixture whose other weights are 0, which then cancels exactly."""
    if population is None or isinstance(population, Grouped | Tree):
        return str(population)
    parts = population.parts
    weights = [weight for _, weight in parts.atoms] + [weight for _, _, weight in (*parts.blocks, *parts.betas)]
    return str(parts if all(weight.exact is not None for weight in weights) else population)


def carried(value: Real, origin: Engine, destination: Engine) -> Real:
    """A number of one engine, under names that mean the same number in the other."""
    if value.form is None or origin.population is destination.population:
        return value
    form = {name and renamed(name, origin): term for name, term in value.form.items()}
    return Real(value.low, value.high, value.irrational, form)


def renamed(name: str, origin: Engine) -> str:
    return digest(f"{name} under {origin.population}")


def taken_inside(trees: tuple[Node, ...], engine: Engine) -> tuple[tuple[Node, ...], Engine] | None:
    """The trees as another engine reads them, and that engine, if they read nothing but its population."""
    drawn = [source for tree in trees for source in sources(tree).values()]
    foreign = [source for source in drawn if isinstance(source, Foreign)]
    if not foreign or len(foreign) < len(drawn) or any(len(sources(tree)) > 1 for tree in trees):
        return None
    inner = foreign[0].engine
    calls = (part for tree in trees for part in walk(tree) if isinstance(part, Call))
    if any(BUILTINS[call.op].reads_population for call in calls) or any(one.engine is not inner for one in foreign):
        return None

    def moved(node: Node) -> Node:
        if isinstance(node, Foreign):
            return node.tree
        if isinstance(node, Known):
            return Known(carried(node.value, engine, inner))
        return map_children(replace(node, op=renamed(node.op, engine)) if isinstance(node, Mapped) else node, moved)

    return tuple(map(moved, trees)), inner
