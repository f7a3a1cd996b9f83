"""How many eigenvalues of one matrix recur in another, from their characteristic polynomials modulo a large prime."""

import random
from collections.abc import Sequence
from functools import reduce
from itertools import islice
from typing import Any

import flint
import sympy

from symlind.algebra.matrices import Matrix
from symlind.algebra.rings import RATIONALS, Generator, Polynomial, Ring, union

_PRIMES_TO_TRY = 4096


def _image(ring: Ring, polynomial: Polynomial, images: dict[Generator, Any], prime: int) -> Any:
    result = flint.nmod(0, prime)
    for powers, number in polynomial.terms():
        term = flint.nmod(number.p, prime) / flint.nmod(number.q, prime)
        for item, k in zip(ring.generators, powers, strict=True):
            term *= images[item] ** int(k) if k else 1
        result += term
    return result


def _images(generators: Sequence[Generator], prime: int) -> dict[Generator, Any] | None:
    """Return residues that obey the relations of the roots, if there are any. Free variables get random ones."""
    images, draw = dict[Generator, Any](), random.Random(0)
    for item in reversed(generators):
        if item.square is None:
            images[item] = flint.nmod(draw.randrange(prime), prime)
        elif (square := _image(*item.square, images, prime)) ** (prime // 2) == 1:
            images[item] = square.sqrt()
        else:
            return None
    return images


def recurring(first: Matrix, second: Matrix) -> int | None:
    """Return how many eigenvalues of `second`, with multiplicity, are eigenvalues of `first`; None if unknown.

    An identity that the coefficients' ring does not know can make the count too low.
    """
    ring = reduce(union, {x.ring for matrix in (first, second) for x in matrix.entries.values()}, RATIONALS)
    primes = (k for k in range(2**62 + 1, 2**63, 4) if sympy.isprime(k))
    for prime in islice(primes, _PRIMES_TO_TRY):
        if (images := _images(ring.generators, prime)) is not None:
            break
    else:
        return None

    def characteristic(matrix: Matrix) -> Any:
        residues = flint.nmod_mat(matrix.rows, matrix.rows, prime)
        for position, x in matrix.entries.items():
            residues[position] = _image(x.ring, x.numerator, images, prime) / _image(
                x.ring, x.denominator, images, prime
            )
        return residues.charpoly()

    shared, rest = characteristic(first), characteristic(second)
    while (shared := shared.gcd(rest)).degree() > 0:
        rest //= shared
    return second.rows - int(rest.degree())
