"""The quantities that are made of means: the three brackets, and the distortion."""

from anchorproofs.chains.chain import Anchoring
from anchorproofs.errors import Imprecise, Undefined
from anchorproofs.evaluation.covariance import by_its_covariance
from anchorproofs.evaluation.engine import Engine
from anchorproofs.evaluation.expectations import mean
from anchorproofs.evaluation.lowered import Known, Restricted, Source, Stationary, digest, key, squared_distance
from anchorproofs.language.core.tree import Arithmetic, Bracket, Call, Node
from anchorproofs.numbers.real import ONE, ZERO, Real, maximum, median


def bracket(engine: Engine, name: str, body: Node, *given: Node) -> Real:
    """`E`, `P` or `Var` of a lowered tree, `given` a condition if there is one."""

    def average(tree: Node) -> Real:
        if not given:
            return by_its_covariance(tree, engine) or mean(tree, engine)
        chance = mean(given[0], engine)
        if chance.sign() == 0:
            raise Undefined("a condition has probability 0")
        return mean(Restricted("given", (given[0], tree)), engine) / chance

    result = average(body)
    if name == "Var":
        # Centring first keeps the errors of the two moments from dwarfing a small variance.
        centre = result if result.exact is not None else Real.of(result.middle)
        result = maximum(average(squared_distance(body, centre)) - (result - centre) ** 2, ZERO)
    elif (name == "P" or isinstance(body, Source)) and (result.low < 0 or result.high > 1):
        result = median(ZERO, result, ONE)
    return result.named(digest(key(Bracket(name, (body, *given)))))


def distortion(engine: Engine, lam: Anchoring) -> Real:
    outcome, engine = Stationary(lam), engine.for_distortion
    least = engine.functionals.least_cost
    if least.exact is not None:
        return mean(Arithmetic("/", (Call("SC", (outcome,)), Known(least))), engine)
    if least.sign() != 1:
        raise Imprecise("the least social cost may be zero")
    # Dividing the function by an enclosure would blur it most where it is largest, far from the mass.
    scale = Real.of(least.middle)
    scaled = mean(Arithmetic("/", (Call("SC", (outcome,)), Known(scale))), engine)
    return (scaled * (scale / least)).named(f"distortion {outcome.key}")
