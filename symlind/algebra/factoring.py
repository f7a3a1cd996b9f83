"""Factoring that remembers, since the search for a short formula meets one polynomial times many monomials."""

from dataclasses import dataclass, field
from functools import lru_cache

import flint

from symlind.algebra.rings import Polynomial, Ring


@dataclass(frozen=True)
class PolynomialKey:
    """Lets a polynomial key a cache. Within one ring its text identifies it."""

    text: str
    polynomial: Polynomial = field(compare=False)

    @staticmethod
    def of(polynomial: Polynomial) -> "PolynomialKey":
        """Return the key of a polynomial."""
        return PolynomialKey(str(polynomial), polynomial)


def factorisation(ring: Ring, polynomial: Polynomial) -> tuple[flint.fmpq, list[tuple[Polynomial, int]]]:
    """Return a number and the irreducible factors with their powers, as `polynomial.factor()` does."""
    monomial, rest = _without_monomial(polynomial)
    number = polynomial.leading_coefficient()
    factors = [(ring.variables[index], int(power)) for index, power in enumerate(monomial.degrees()) if power]
    for factor, power in _factors(ring, rest):
        number /= factor.leading_coefficient() ** power
        factors.append((factor, power))
    return number, factors


def factored_size(ring: Ring, polynomial: Polynomial) -> int:
    """Count the distinct factors' terms once, and the variables in those terms twice."""
    if len(polynomial) == 1:
        return _size_of_monomial(polynomial)
    monomial, rest = _without_monomial(polynomial)
    return _size_of_monomial(monomial) + _size_of_factors(ring, rest)


def _without_monomial(polynomial: Polynomial) -> tuple[Polynomial, PolynomialKey]:
    """Return the monomial that divides every term, and the rest with a leading coefficient of 1."""
    monomial = polynomial.term_content()
    return monomial, PolynomialKey.of(polynomial / (monomial * polynomial.leading_coefficient()))


@lru_cache(maxsize=1 << 14)
def _factors(ring: Ring, key: PolynomialKey) -> list[tuple[Polynomial, int]]:
    """The ring is an argument for the sake of the cache, so that the factors belong to it."""
    return key.polynomial.factor()[1]


def _size_of_monomial(monomial: Polynomial) -> int:
    """Each variable is a factor of its own: one term that holds one variable."""
    return 3 * sum(map(bool, monomial.degrees()))


@lru_cache(maxsize=1 << 14)
def _size_of_factors(ring: Ring, key: PolynomialKey) -> int:
    return sum(1 + 2 * sum(map(bool, powers)) for factor, _ in _factors(ring, key) for powers in factor.monoms())
