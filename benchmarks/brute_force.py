"""The value of a tree for populations of a few atoms, by listing every outcome in Python's fractions.

It shares the tree with the package, and nothing else.
"""

import math
import operator
from fractions import Fraction
from itertools import chain, pairwise, product, repeat

from anchorproofs.language.core.tree import OWN_STRENGTHS, Arithmetic, Binder, Logic, Name, Number, Own, Round, Slot

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "neg": operator.neg}
OPERATORS |= {"<": operator.lt, "<=": operator.le, "==": operator.eq, "!=": operator.ne, ">=": operator.ge}
OPERATORS |= {">": operator.gt, "min": min, "max": max, "abs": abs, "floor": math.floor, "ceil": math.ceil}
OPERATORS |= {"med": lambda *points: sorted(points)[len(points) // 2]}


class OutOfReach(Exception):
    """The value is irrational, needs the stationary law, or has too many outcomes."""


class Unlisted(Exception):
    """The tree reads a draw that has no value yet. The arguments are its name, and its law unless that is known."""


class BruteForce:
    """`laws` maps U, V, mu and nu to (position, weight) pairs. An undefined value raises an ArithmeticError.

    If people have their own strengths, `strengths` has one for each of the population's pairs.
    """

    def __init__(self, laws, strengths=()):
        self.laws, self.strengths = laws, strengths

    def value(self, node, known):
        if isinstance(node, Number):
            return node.value
        if isinstance(node, Name):
            return self.name(node.name, known)
        if isinstance(node, Own):
            return self.own(node.op, known)
        if isinstance(node, Slot):
            return self.slot(node, known)
        if isinstance(node, Logic):
            return Fraction((all if node.op == "and" else any)(self.value(arg, known) for arg in node.args))
        if isinstance(node, Binder):
            return self.sum(node, known)
        if node.op in ("E", "P", "Var", "quantile", "density", "W1", "TV"):
            return self.of_laws(node, known)
        if node.op == "under":
            return self.under(*node.args, known)
        if node.op == "theta":
            raise OutOfReach
        if node.op == "X":
            return self.chain(node, known)[0]
        if any(isinstance(arg, Round) for arg in node.args):
            raise OutOfReach
        args = [self.value(arg, known) for arg in node.args]
        if node.op in OPERATORS:
            return Fraction(OPERATORS[node.op](*args))
        if isinstance(node, Arithmetic) and args[1].denominator == 1 and abs(args[1]) < 20:
            return args[0] ** int(args[1])
        return self.of_population(node.op, args, known)

    def own(self, name, known):
        if name in ("lam_min", "lam_max"):
            return OPERATORS[name[4:]](self.strengths)
        if name not in ("lam_U", "lam_V"):
            raise OutOfReach
        self.name(name[-1], known)
        return known[f"strength {name[-1]}"]

    def everyones(self, given, known):
        """The strength of a chain, or None if each person uses their own."""
        return None if OWN_STRENGTHS in given else strength([self.value(arg, known) for arg in given], known)

    def atoms(self, law, known):
        if isinstance(law, Name):
            return self.laws[law.name]
        if law.op not in ("atoms", "mix") or any(len(pair.args) > 2 for pair in law.args):
            raise OutOfReach
        if law.op == "atoms":
            pairs = [[self.value(side, known) for side in pair.args] for pair in law.args]
        else:
            parts = [(self.value(pair.args[0], known), self.atoms(pair.args[1], known)) for pair in law.args]
            pairs = [(x, share * weight) for share, atoms in parts for x, weight in atoms]
        require(all(0 <= x <= 1 and weight >= 0 for x, weight in pairs) and any(weight for _, weight in pairs))
        return [(x, weight / sum(w for _, w in pairs)) for x, weight in pairs if weight]

    def under(self, law, body, known):
        """A number. If the body turns out to be random, it is one more draw, with the law that it has there."""
        atoms, draw = self.atoms(law, known), f"under {law} {body}"
        inner = BruteForce(self.laws | {"U": atoms, "V": atoms})
        try:
            return known[draw] if draw in known else inner.value(body, self.without_draws(known))
        except Unlisted:
            raise Unlisted(draw, inner.law(body, known)) from None

    def without_draws(self, known):
        return {name: value for name, value in known.items() if name not in self.laws and " " not in name}

    def name(self, name, known):
        if name in known:
            return known[name]
        if name in self.laws:
            raise Unlisted(name)
        if name != "median":
            raise OutOfReach
        lowest = min(x for x, _ in self.laws["U"] if 2 * cdf(self.laws["U"], x) >= 1)
        return (lowest + min(x for x, _ in self.laws["U"] if 2 * cdf(self.laws["U"], x) > 1)) / 2

    def of_population(self, name, args, known):
        atoms, x = self.laws["U"], args[0]
        match name:
            case "G":
                return cdf(atoms, x)
            case "SC":
                return sum(p * abs(u - x) for u, p in atoms)
            case "b":
                return sum(p * q * sorted((u, v, x))[1] for (u, p), (v, q) in product(atoms, atoms)) - x
            case "stance":
                return x + strength(args[2:], known) * (args[1] - x)
            case "step":
                return step(*args[:3], *[strength(args[3:], known)] * 2)
        raise OutOfReach

    def sum(self, node, known):
        if node.op != "sum":
            raise OutOfReach
        first, last = (self.value(end, known) for end in node.args[1:])
        require(first.denominator == last.denominator == 1)
        indices = range(int(first), int(last) + 1)
        return Fraction(sum(self.value(node.args[0], known | {node.variable: Fraction(i)}) for i in indices))

    def chain(self, node, known):
        """The outcome, and the rounds that it has run. A chain that starts from another goes on with later rounds."""
        time, start, *rest = node.args
        if rest and isinstance(rest[0], Round):
            return self.other_chain(*node.args, known), None
        rounds, lam = self.value(time, known), self.everyones(rest, known)
        require(rounds.denominator == 1 and rounds >= 0)
        if "Round" in repr(start):
            raise OutOfReach
        if getattr(start, "op", "") == "X" and self.everyones(start.args[2:], known) == lam:
            x, done = self.chain(start, known)
        elif "'X'" in repr(start):
            raise OutOfReach
        else:
            x, done = self.value(start, known), 0
        require(0 <= x <= 1)
        for index in range(done, done + int(rounds)):
            pair = (f"first {index}", f"second {index}")
            for draw in pair:
                if draw not in known:
                    raise Unlisted(draw)
            strengths = [known[f"strength {draw}"] if lam is None else lam for draw in pair]
            x = step(x, *(known[draw] for draw in pair), *strengths)
        return x, done + int(rounds)

    def other_chain(self, time, start, kind, known):
        """The outcome under a schedule or a rule."""
        if "'X'" in repr(start):
            raise OutOfReach
        rounds, x = self.value(time, known), self.value(start, known)
        require(rounds.denominator == 1 and rounds >= 0 and 0 <= x <= 1)
        for index in range(int(rounds)):
            inside = known | {"the t": Fraction(index), "the x": x}
            value = self.value(kind.args[0], inside)
            if kind.op == "schedule":
                value = step(x, *(self.slot(Slot(name, ()), inside) for name in "UV"), *[strength([value], known)] * 2)
            x = value
        return x

    def slot(self, node, known):
        if f"the {node.op}" in known:
            return known[f"the {node.op}"]
        draw = f"{({'U': 'first', 'V': 'second'}).get(node.op, node.op)} {known['the t']}"
        if draw not in known:
            raise Unlisted(draw, self.atoms(node.args[0], known) if node.args else None)
        return known[draw]

    def law(self, node, known, given=None):
        """(value, probability) pairs. The draws of an enclosing bracket are forgotten, so each bracket has its own."""
        found, pending = [], [(self.without_draws(known), Fraction(1))]
        for _ in range(5_000):
            if not pending:
                total = sum(chance for _, chance in found)
                require(total > 0)
                return [(value, chance / total) for value, chance in found]
            state, chance = pending.pop()
            try:
                if given is None or self.value(given, state):
                    found.append((self.value(node, state), chance))
            except Unlisted as missing:
                draw, atoms = (*missing.args, None)[:2]
                people = zip(
                    atoms or self.laws.get(draw, self.laws["U"]), chain(self.strengths, repeat(None)), strict=False
                )
                pending += [(state | {draw: x, f"strength {draw}": lam}, chance * p) for (x, p), lam in people]
        raise OutOfReach

    def of_laws(self, node, known):
        first = self.law(node.args[0], known, *node.args[1:] * (node.op in ("E", "P", "Var")))
        if node.op in ("E", "P", "Var"):
            mean = sum(value * chance for value, chance in first)
            return sum((value - mean) ** 2 * chance for value, chance in first) if node.op == "Var" else mean
        if node.op in ("quantile", "density"):
            level = self.value(node.args[1], known)
            require(node.op == "density" or 0 <= level <= 1)
            return Fraction(0) if node.op == "density" else min(z for z, _ in first if cdf(first, z) >= level)
        second = self.law(node.args[1], known)
        points = sorted({z for z, _ in first + second})
        gaps = [cdf(first, z) - cdf(second, z) for z in points]
        if node.op == "W1":
            return Fraction(sum(abs(gap) * (b - a) for gap, (a, b) in zip(gaps, pairwise(points), strict=False)))
        return sum(abs(after - before) for before, after in pairwise([0, *gaps])) / 2


def require(condition):
    if not condition:
        raise ArithmeticError


def cdf(law, z):
    return Fraction(sum(chance for value, chance in law if value <= z))


def strength(given, known):
    lam = given[0] if given else known["lam"]
    require(0 <= lam < 1)
    return lam


def step(x, u, v, lam_u, lam_v):
    return sorted((x, (1 - lam_u) * u + lam_u * x, (1 - lam_v) * v + lam_v * x))[1]
