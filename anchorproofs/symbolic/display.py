"""Terms as SymPy expressions, in the shortest of a few arrangements. No text is ever parsed here."""

import builtins
from functools import cache
from keyword import iskeyword
from math import prod
from typing import Any

import sympy
from flint import fmpq_poly
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from anchorproofs.errors import Unsupported
from anchorproofs.language.core.tree import Name
from anchorproofs.language.core.variables import VARIABLES
from anchorproofs.language.printing.latex import to_latex
from anchorproofs.proof.reduction.paths import Explorer, Symbol
from anchorproofs.proof.reduction.satisfiability import Literal
from anchorproofs.proof.reduction.terms import HALF, ONE, ZERO, Term, factored, polynomial, rational_polynomial, shifted
from anchorproofs.symbolic.merging import LEVEL, POINT, Formula, Piece, gathered
from anchorproofs.symbolic.moment_bounds import CURRENT

Expression = Any
_R, _G = sympy.Symbol("r"), sympy.Function("G")
_POINTS = ("z", "y", "x", "v", "u")
_SMALL = 14
_SYMPYS_OWN = {*sympy.__all__, *vars(builtins)}
_LEFT_LIMIT = "SymPy cannot compare or nest a left limit of G, of which the family continuous has none"
_FUNCTIONS = {
    "G": _G,
    "g": sympy.Function("g"),
    "G_left": lambda point: sympy.Limit(_G(_R), _R, point, "-"),
    "level": lambda: _G(_R),
    "point": lambda: _R,
    "variance": lambda: sympy.Function("Var")(sympy.Symbol("U")),
    "median": lambda: sympy.Symbol("median"),
    "pi": lambda: sympy.pi,
    "power": sympy.Pow,
    **{name: getattr(sympy, name) for name in ("log", "exp", "atan", "floor")},
}


class _Latex(LatexPrinter):  # type: ignore[misc]
    def _print_Limit(self, limit: Expression) -> str:
        return rf"G\left({{{self._within(limit.args[2])}}}^-\right)"

    def _print_Pow(self, power: Expression) -> str:
        if isinstance(power.base, sympy.Limit) and power.exp.is_positive:
            return f"{self._print(power.base)}^{{{self._print(power.exp)}}}"
        return str(super()._print_Pow(power))

    def _within(self, point: Expression) -> str:
        return str(self._print(point) if point.is_Atom else rf"\left({self._print(point)}\right)")


class _Text(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Expression) -> str:
        # SymPy would read a variable called I, gamma or N as an object of its own.
        name = str(symbol.name)
        return f"Symbol({name!r})" if name in _SYMPYS_OWN or iskeyword(name) else name


def text(expression: Expression) -> str:
    """Text that `sympify` reads back as the expression."""
    return str(_Text().doprint(expression))


def latex(expression: Expression) -> str:
    names = {sympy.Symbol(name): to_latex(Name(name)) for name in (*VARIABLES, "median")}
    return str(_Latex({"symbol_names": names}).doprint(expression))


class Display:
    """The terms of one problem as SymPy expressions. `theta` is the name to print for θ.

    Use it under SymPy's `distribute(False)`, which keeps (1 + lam)/2 as it is written.
    """

    def __init__(self, explorer: Explorer, theta: str) -> None:
        self.explorer, self._theta = explorer, theta
        self._arranged = cache(self._arrange)

    def cases(self, cases: list[Piece]) -> Expression:
        pieces = [(self._with_integrals(formula), sympy.And(*map(self._condition, when))) for when, formula in cases]
        return pieces[0][0] if len(pieces) == 1 else sympy.Piecewise(*pieces)

    def term(self, term: Term) -> Expression:
        return self._arranged(self._reduced(term))

    def _with_integrals(self, formula: Formula) -> Expression:
        """The formula with one integral for each stretch, and with constant factors outside it."""
        rest, stretches = gathered(formula.path, formula.value)
        parts = [self.term(rest)]
        for stretch in stretches:
            point, level = self.explorer.term(POINT), self.explorer.term(LEVEL)
            moving = [(p, k) for p, k in _turned(stretch.integrand) if p.has(point) or p.has(level)]
            body = sympy.Mul(*(self._sum(p) ** k for p, k in moving))
            outside = stretch.integrand / prod((p**k for p, k in moving), start=ONE)
            limits = (_R, self.term(stretch.low), self.term(stretch.high))
            parts.append(self.term(outside) * sympy.Integral(body, limits))
        return sympy.Add(*parts)

    def _condition(self, literal: Literal) -> Expression:
        """The literal, solved for a variable where that needs no division by a symbol."""
        term = prod(literal.factors, start=ONE)
        if self.term(term).has(sympy.Limit):
            raise Unsupported(_LEFT_LIMIT)
        for inner, symbol in self._by_rank(term):
            coefficients = term.coefficients(inner)
            slope = coefficients[1].rational
            if symbol.kind != "root" and len(coefficients) == 2 and slope is not None:
                relation = literal.relation if slope > 0 else literal.mirrored().relation
                return sympy.Rel(self.term(inner), self.term(-coefficients[0] / slope), relation)
        return sympy.Rel(self.term(term), 0, literal.relation)

    def _by_rank(self, term: Term) -> list[tuple[Term, Symbol]]:
        """The symbols, from the best to collect in to the worst."""

        def rank(entry: tuple[Term, Symbol]) -> int:
            kind, tag = entry[1].kind, entry[1].tag
            if kind == "power" or entry[1] == CURRENT:
                return -2
            if kind != "variable":
                return 9 if kind in ("root", "pi") else -1
            return _POINTS.index(str(tag[0])) if tag[0] in _POINTS else 8

        return sorted(self.explorer.inside(term), key=rank)

    def _arrange(self, term: Term) -> Expression:
        """The shorter of the term as a product and as a sum. With a power c^t or the moment m, it is a sum in that."""
        if (value := term.rational) is not None:
            return sympy.Rational(int(value.p), int(value.q))
        factors, options = _turned(term), []
        main, symbol = self._by_rank(term)[0]
        collects = not term.denominator.has(main)
        if collects and (symbol.kind == "power" or symbol == CURRENT):
            return self._collected(term, main, symbol)
        scale = term / prod((p**k for p, k in factors), start=ONE)
        # A bare minus sign may be taken into any factor that has an odd power.
        flippable = [i for i, (_, k) in enumerate(factors) if k % 2 and scale == -ONE]
        for flipped in (None, *flippable):
            parts = [self._sum(-p if i == flipped else p) ** k for i, (p, k) in enumerate(factors)]
            options.append(sympy.Mul(self._arranged(scale if flipped is None else -scale), *parts))
        if collects and (len(term.symbols) > 1 or (len(factors) == 1 and not term.is_linear)):
            options.append(self._sum(term))
        return min(options, key=_length)

    def _sum(self, term: Term) -> Expression:
        """The term collected in its main symbol, or in whichever serves best if the term is small."""
        ranked = [(inner, symbol) for inner, symbol in self._by_rank(term) if not term.denominator.has(inner)]
        if len(term.monomials()) > _SMALL or len(ranked) > 3:
            return self._collected(term, *ranked[0])
        return min((self._collected(term, inner, symbol) for inner, symbol in ranked), key=_length)

    def _collected(self, term: Term, main: Term, symbol: Symbol) -> Expression:
        """The term in powers of one symbol, or of its distance from 1/2 or from 1 if that takes fewer monomials."""
        coefficients, atom = term.coefficients(main), self._symbol(symbol)
        bases = [(ZERO, atom)]
        if symbol.kind in ("G", "level") or (symbol.kind == "variable" and symbol.tag[0] in _POINTS):
            bases += [(HALF, atom - sympy.S.Half), (ONE, 1 - atom)]
        elif symbol.kind == "variable" and symbol != CURRENT and len(term.symbols) > 1:
            bases.append((ONE, 1 - atom))
        sums, plain_size = [], sum(len(c.top) for c in coefficients)
        for centre, base in bases:
            row = shifted(coefficients, centre)
            if centre == ONE:
                row = [-c if k % 2 else c for k, c in enumerate(row)]
            if centre == ZERO or sum(len(c.top) for c in row) < plain_size:
                sums.append(sympy.Add(*(self._arranged(c) * base**k for k, c in enumerate(row))))
        return min(sums, key=_length)

    def _reduced(self, term: Term) -> Term:
        """The term with each algebraic number below the degree of its equation, and out of plain denominators."""
        for inner, symbol in self.explorer.inside(term, "root"):
            minimal = rational_polynomial(symbol.args[2:])
            if minimal is None:
                continue
            for factor, power in factored(term.denominator)[1]:
                if (divisor := rational_polynomial(factor.coefficients(inner))) is not None:
                    common, inverse, _ = divisor.xgcd(minimal)
                    unit = factor * polynomial([Term.of(c / common[0]) for c in inverse.coeffs()], inner)
                    term *= unit**power
                    term = _remainder(term, inner, minimal)
            term = _remainder(term, inner, minimal)
        return term

    def _symbol(self, symbol: Symbol) -> Expression:
        args = [self.term(arg) for arg in symbol.args]
        match symbol.kind:
            case "variable" | "count":
                return sympy.Symbol(symbol.tag[0])
            case "theta":
                return sympy.Symbol(self._theta)
            case "radical":
                return sympy.root(args[0], symbol.tag[0])
            case "area":
                return sympy.Integral(_R ** symbol.tag[0] * _G(_R) ** symbol.tag[1], (_R, 0, args[0]))
            case "root":
                return _root(*args)
            case "G_left" if args[0].has(_R):
                raise Unsupported(_LEFT_LIMIT)
        if symbol.kind not in _FUNCTIONS:
            raise Unsupported(f"a {symbol.kind} has no closed form")
        return _FUNCTIONS[symbol.kind](*args)


def _root(low: Expression, high: Expression, *coefficients: Expression) -> Expression:
    """The one root of a polynomial in [low, high]."""
    if all(c.is_Rational for c in (low, high, *coefficients)):
        # It is found by counting the roots below it, since SymPy may fail to compare it with an end that is close.
        poly = sympy.Poly(coefficients[::-1], _R).sqf_part()
        up_to_low = poly.count_roots(sup=low)
        return poly.real_roots()[up_to_low - 1 if poly.eval(low) == 0 else up_to_low]
    raise Unsupported("a root of a polynomial with irrational or symbolic coefficients is needed")


def _remainder(term: Term, root: Term, minimal: fmpq_poly) -> Term:
    modulus = polynomial([Term.of(c) for c in minimal.coeffs()], root).top
    return Term(term.top % modulus, term.bottom % modulus)


def _turned(term: Term) -> list[tuple[Term, int]]:
    """The factors, each with its lowest monomial positive: 1 - lam and z - lam*x."""

    def leans_negative(factor: Term) -> bool:
        return min(reversed(factor.monomials()), key=lambda monomial: sum(k for _, k in monomial[1]))[0] < 0

    return [(-p if leans_negative(p) else p, k) for p, k in factored(term)[1]]


def _length(expression: Expression) -> int:
    """About how long the expression prints. Printing each option would be far slower."""
    if expression.is_Rational:
        return 1 if expression == -1 else len(str(expression))
    return 1 + sum(_length(arg) + (3 if expression.is_Add else 1) for arg in expression.args)
