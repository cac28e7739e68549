"""Random trees from the whole grammar, and other ways to write the same quantity.

The built-ins come from the package's table, so a new row is generated with no change here.
"""

from fractions import Fraction

from anchorproofs.language.core.builtins import (
    BUILTINS,
    CHANCE,
    DISTANCE,
    INDEX,
    POPULATION,
    START,
    STRENGTH,
    TIME,
    arguments,
    builtin_name,
    is_random,
)
from anchorproofs.language.core.rewriting import substitute
from anchorproofs.language.core.tree import Arithmetic, Binder, Bracket, Call, Compare, Logic, Name, number
from anchorproofs.language.core.walks import map_children
from anchorproofs.language.reading.parser import parse_expression
from anchorproofs.language.reading.syntax import parse_tree

RELATIONS = ("<", "<=", "==", "!=", ">=", ">")
CONSTANTS = [Fraction(text) for text in "0 0 1 1 1/2 1/2 1/3 1/4 3/4 2 -1 3/2 -1/2".split()]  # noqa: SIM905
# Past the range of floats at each end, at its very edge, and past Python's 4,300 digits.
MAGNITUDES = ("10^400", "1/10^400", "10^308", "1/10^320", "10^5000", "1/10^5000", "1/7^3000", "exp(800)", "exp(-800)")
# Arguments and exponents that take a result there.
MAGNITUDES += ("800", "-800", "10^20", "2^(1000*t)")
# Bound names shadow free variables and each other.
BOUND = ("r", "r", "x", "t", "eps")
# What each place is usually given. Now and then it gets any expression at all.
USUAL = {
    STRENGTH: ("lam", "lam1", "0", "0", "1/2", "lam/2", "1 - lam", "x"),
    TIME: ("0", "1", "1", "1", "1", "2", "t", "t + 1", "t - 1"),
    CHANCE: ("0", "1", "1/2", "1/3", "x", "eps", "2*x"),
    DISTANCE: ("eps", "1/10", "1", "2", "x"),
    INDEX: ("0", "1", "2", "t", "-1"),
}
POPULATIONS = (
    "mu",
    "mu",
    "nu",
    "uniform",
    "atoms(0: x, 1: 1 - x)",
    "atoms(x: 1, y: 2)",
    "uniform(x, 1)",
    "histogram(y, 1)",
)
MIXTURES = ("mix(1 - eps: G, eps: delta_1)", "mix(x: mu, 1 - x: nu)", "mix(y - x: G, 1: mu)", "G")
# Those that both engines can do come more often.
SHARES = {
    "E": 10,
    "P": 8,
    "Var": 2,
    "integral": 5,
    "density": 3,
    "quantile": 2,
    "G": 2,
    "X": 8,
    "U": 10,
    "O": 4,
    "V": 4,
}


class Generator:
    """If the population `is_grouped`, the trees also speak of people's own strengths.

    If the generator `is_extreme`, they also hold very large and very small numbers. If it
    `has_two_populations`, they often hold `under`, and it takes mixtures of laws.
    """

    def __init__(self, rng, is_grouped=False, is_extreme=False, has_two_populations=False):
        self.rng, self.is_grouped, self.is_extreme = rng, is_grouped, is_extreme
        self.has_two_populations = has_two_populations

    def statement(self, depth, random=False, bound=()):
        if self.rng.random() < 0.2 and depth:
            operands = (self.comparison(depth - 1, random, bound) for _ in range(2))
            return Logic(self.rng.choice(["and", "or"]), tuple(operands))
        return self.comparison(depth, random, bound)

    def comparison(self, depth, random, bound):
        sides = [self.expression(depth, random, bound), self.expression(self.rng.randint(0, depth) // 2, random, bound)]
        return Compare(self.rng.choice(RELATIONS), tuple(sides[:: self.rng.choice([1, -1])]))

    def expression(self, depth, random=False, bound=()):
        rng = self.rng
        if self.is_extreme and rng.random() < 0.2:
            operands = (parse_expression(rng.choice(MAGNITUDES)), self.expression(depth, random, bound))
            return Arithmetic(rng.choice("***+"), operands)
        if self.has_two_populations and rng.random() < (0.4 if random else 0.1):
            law = self.operand(POPULATION, depth, random, bound)
            return Call("under", (law, self.expression(depth, random, bound)))
        if depth <= 0 or rng.random() < 0.08:
            return self.leaf(random, bound)
        if rng.random() < 0.3:
            op = rng.choice(["+", "-", "-", "*", "*", "/", "^", "neg"])
            left, right = (self.expression(d, random, bound) for d in (depth - 1, rng.randint(0, depth - 1)))
            if op == "^" and rng.random() < 0.7:
                right = parse_expression(rng.choice(["2", "2", "3", "0", "-1", "1/2", "t"]))
            return Arithmetic(op, (left,) if op == "neg" else (left, right))
        names = [name for name, row in BUILTINS.items() if random or not row.is_random]
        shares = [1 if random and BUILTINS[name].kind in (Bracket, Binder) else SHARES.get(name, 1) for name in names]
        return self.builtin(rng.choices(names, shares)[0], depth, random, bound)

    def leaf(self, random, bound):
        rng = self.rng
        if bound and rng.random() < 0.5:
            return Name(rng.choice(bound))
        if self.is_grouped and rng.random() < 0.2:
            return Name(rng.choice(["lam_min", "lam_max", "theta_G", *["lam_U", "lam_U", "lam_V"] * 2 * random]))
        if random and rng.random() < 0.65:
            name = rng.choice(["U", "U", "U", "U", "V", "V", "O", "X", "X", "X", "mu", "nu"])
            return self.builtin(name, 1, True, bound) if name in BUILTINS else Name(name)
        if rng.random() < 0.4:
            return number(rng.choice(CONSTANTS))
        return Name(rng.choice(["x", "x", "x", "y", "y", "lam", "lam", "t", "eps", "theta", "median"]))

    def builtin(self, name, depth, random, bound):
        row, rng = BUILTINS[name], self.rng
        places = [*row.arguments, *[row.optional] * (row.optional is not None and rng.random() < 0.3)]
        places += places[:1] * (row.is_variadic and rng.random() < 0.2)
        if not places:
            return Name(name)
        variable = rng.choice(BOUND)
        inner = (*bound, variable) if row.kind is Binder else bound
        args = [self.operand(places[0], depth - 1, random, inner)]
        args += [
            self.operand(place, rng.randint(0, depth - 1) * (rng.random() < 0.5), random, bound) for place in places[1:]
        ]
        return Binder(name, tuple(args), variable) if row.kind is Binder else row.kind(name, tuple(args))

    def operand(self, place, depth, random, bound):
        rng = self.rng
        if place in USUAL and rng.random() < 0.9:
            return parse_expression(rng.choice(USUAL[place]))
        if place.takes == "population":
            law = rng.choice(POPULATIONS + MIXTURES * 2 * self.has_two_populations)
            return parse_expression(f"under({law}, 0)").args[0]
        if place.takes == "event":
            return self.statement(depth, True, bound)
        if place is START and rng.random() < 0.5:
            return parse_expression(rng.choice(["x", "x", "y", "0", "1", "1/2"]))
        if place.takes == "law" and rng.random() < 0.3:
            return self.leaf(True, bound)
        return self.expression(depth, place.takes == "law" or (random and place.takes == "value"), bound)


# The same quantity by another route. In a pattern, x, y and z stand for the operands, and lam for the strength.
POINTWISE = {
    "abs": "max(x, -x)",
    "min": "x + y - max(x, y)",
    "max": "(x + y + abs(x - y))/2",
    "med": "x + y + z - max(x, y, z) - min(x, y, z)",
    "ceil": "-floor(-x)",
    "sqrt": "x^(1/2)",
    "stance": "x + lam*(y - x)",
    "step": "(1 - lam)*med(x, y, z) + lam*x",
}
OF_NUMBERS = {
    "G": "P[U <= x]",
    "b": "E[med(x, U, V)] - x",
    "SC": "E[abs(x - U)]",
    "distortion": "E[abs(O - U)]/SC(median)",
    "d_mix": "max(E[X(x, 1)] - E[O], E[O] - E[X(x, 0)])",
    "median": "(quantile(U, 1/2) + 1 - quantile(1 - U, 1/2))/2",
    "theta": "theta + b(theta)",
}
OF_LAWS = {"Var": "E[x*x] - E[x]^2", "TV": "TV(y, x)", "W1": "W1(y, x)", "E": "1 - E[1 - x]"}
OF_OUTCOMES = {
    "E": "integral(P[x > fresh], fresh, 0, 1)",
    "W1": "integral(abs(P[x <= fresh] - P[y <= fresh]), fresh, 0, 1)",
    "TV": "TV(1 - x, 1 - y)",
    "density": "density(1 - x, 1 - y)",
    "quantile": "2*quantile(x/2, y)",
}


def rewritten(node, rng):
    """A tree with the same value wherever both have one."""
    node = map_children(node, lambda child: rewritten(child, rng))
    name = builtin_name(node)
    if isinstance(node, Compare) and rng.random() < 0.3:
        return Compare(node.op, (Arithmetic("-", node.args), number(0)))
    if name is None or rng.random() < 0.3:
        return node
    if isinstance(node, Binder):
        fresh = f"k{rng.randrange(10**9)}"
        return Binder(name, (substitute(node.args[0], {node.variable: Name(fresh)}), *node.args[1:]), fresh)
    operands = [operand for place, operand in arguments(node) if place is not STRENGTH]
    strength = [operand for place, operand in arguments(node) if place is STRENGTH]
    if len(operands) > len(BUILTINS[name].arguments):
        return node
    patterns = POINTWISE | OF_LAWS | ({} if is_random(node) else OF_NUMBERS)
    laws = [operand for place, operand in arguments(node) if place.takes == "law"]
    if all(builtin_name(law) in ("U", "V", "O", "X") or law in (Name("mu"), Name("nu")) for law in laws):
        patterns |= OF_OUTCOMES
    if name == "P":
        return Bracket("P", (node.args[0], Compare(">=", (Name("U"), number(0)))))
    if name not in patterns:
        return node
    pattern = parse_tree(patterns[name].replace("fresh", f"k{rng.randrange(10**9)}"))
    return substitute(pattern, dict(zip("xyz", operands, strict=False)) | dict(zip(["lam"], strength, strict=False)))
