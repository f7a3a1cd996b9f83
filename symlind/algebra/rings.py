"""Polynomial rings over the rationals whose variables stand for SymPy atoms.

A variable is free (a parameter, exp(iφ), cos θ) or is the square root of a polynomial in others (i, √2, √n,
sin θ). Reducing by those relations leaves one normal form, which is what makes a zero test exact
as long as the free variables are independent.
"""

from dataclasses import dataclass
from functools import cache, cached_property, cmp_to_key, lru_cache
from itertools import count

import flint
import sympy

Polynomial = flint.fmpq_mpoly
_serial = count()


@dataclass(frozen=True, eq=False)
class Generator:
    """One variable. `square` is the ring and the polynomial that its square reduces to, if it has one."""

    atom: sympy.Expr
    name: str
    order: tuple[int, str]
    square: "tuple[Ring, Polynomial] | None"


_Monomial = tuple[tuple[Generator, int], ...]
_generators: dict[sympy.Expr, Generator] = {}


def generator(atom: sympy.Expr, square: "tuple[Ring, Polynomial] | None" = None) -> Generator:
    """Return the variable that stands for `atom`."""
    if atom not in _generators:
        # A root sorts before all that its square contains, so that it leads its relation in lexical order.
        depth = 0 if square is None else 1 + max((-item.order[0] for item in square[0].generators), default=0)
        order = (-depth, f"{atom} {sympy.srepr(atom)}")
        _generators[atom] = Generator(atom, f"x{next(_serial)}", order, square)
    return _generators[atom]


class Ring:
    """The polynomials in some generators. Make one with `ring_of`, so that equal rings are identical."""

    def __init__(self, generators: frozenset[Generator]) -> None:
        self.generators = tuple(sorted(generators, key=lambda item: item.order))
        self.context = flint.fmpq_mpoly_ctx.get(tuple(item.name for item in self.generators), "lex")
        self.position = {item.atom: index for index, item in enumerate(self.generators)}
        self.one = self.context.constant(1)
        self.relations = [
            (index, self.context.gen(index) ** 2 - item.square[1].project_to_context(self.context))
            for index, item in enumerate(self.generators)
            if item.square is not None
        ]
        self.may_hide_zeros = _may_be_related([item.atom for item in self.generators if item.square is None])

    @cached_property
    def variables(self) -> tuple[Polynomial, ...]:
        """Each generator as a polynomial. Most of the rings that a long sum passes through never need them."""
        return tuple(self.context.gens())

    def lift(self, polynomial: Polynomial) -> Polynomial:
        """Return a polynomial of a smaller ring as one of this ring."""
        if polynomial.context() is self.context:
            return polynomial
        if polynomial.is_constant():
            return self.context.constant(0 if polynomial.is_zero() else polynomial.leading_coefficient())
        return polynomial.project_to_context(self.context)

    def reduce(self, polynomial: Polynomial, kept: sympy.Expr | None = None) -> Polynomial:
        """Return the normal form, in which no root occurs squared; `kept` is a root to leave as it is."""
        if self.relations:
            degrees = polynomial.degrees()
            for index, relation in self.relations:
                if degrees[index] > 1 and self.generators[index].atom is not kept:
                    polynomial %= relation
                    degrees = polynomial.degrees()
        return polynomial

    def expression(self, polynomial: Polynomial) -> sympy.Expr:
        """Return the polynomial as an expanded SymPy expression."""
        terms, is_plain = [], True
        for powers, coefficient in polynomial.terms():
            monomial = tuple((item, int(k)) for item, k in zip(self.generators, powers, strict=True) if k)
            terms.append(_term(int(coefficient.p), int(coefficient.q), monomial))
            is_plain = is_plain and _is_plain(monomial)
        return _unevaluated(sympy.Add, terms) if is_plain else sympy.Add(*terms)


def _is_plain(monomial: _Monomial) -> bool:
    """Say whether there are only symbols and at most one i. Such factors cannot combine, nor can such terms."""
    return all(item.atom.is_Symbol or (item.atom is sympy.I and power == 1) for item, power in monomial)


def _unevaluated(operation: type[sympy.Expr], parts: list[sympy.Expr]) -> sympy.Expr:
    """Return the sum or the product of parts that cannot combine. SymPy's slow evaluation would only sort them."""
    if len(parts) == 1:
        return parts[0]
    numbers = [part for part in parts if part.is_Rational and part is not operation.identity]
    others = sorted((part for part in parts if not part.is_Rational), key=cmp_to_key(sympy.Basic.compare))
    return operation(*numbers, *others, evaluate=False)


@lru_cache(maxsize=1 << 14)
def _term(numerator: int, denominator: int, monomial: _Monomial) -> sympy.Expr:
    """Return a fraction times powers of generators. The same few terms recur in all of a model's formulas."""
    factors = [sympy.Rational(numerator, denominator)]
    factors += [item.atom if power == 1 else item.atom**power for item, power in monomial]
    return _unevaluated(sympy.Mul, factors) if _is_plain(monomial) else sympy.Mul(*factors)


def _may_be_related(atoms: list[sympy.Expr]) -> bool:
    """Say whether variables without relations could obey an identity all the same; `vanishing` then tests for it."""
    functions = [atom for atom in atoms if not (atom.is_Symbol or atom is sympy.pi or atom.func is sympy.conjugate)]
    if any(atom.is_Pow or (atom.is_number and atom.has(sympy.pi)) for atom in functions):
        return True
    inside = [symbol for atom in functions for symbol in atom.free_symbols or [None]]
    return len(set(inside)) < len(inside)


@cache
def _ring(generators: frozenset[Generator]) -> Ring:
    return Ring(generators)


def ring_of(*generators: Generator) -> Ring:
    """Return the ring of the generators and of all that their relations contain."""
    needed = set(generators)
    for item in generators:
        if item.square is not None:
            needed.update(item.square[0].generators)
    return _ring(frozenset(needed))


@cache
def union(first: Ring, second: Ring) -> Ring:
    """Return the smallest ring that contains both."""
    return _ring(frozenset(first.generators + second.generators))


RATIONALS = ring_of()
