"""A system's readouts as formulas in time."""

import sympy

from symlind.algebra.scalars import ONE, I, Scalar
from symlind.algebra.tidy import size, tidy
from symlind.chains.writing import SquaredModulus, finished, in_readouts, squared_modulus
from symlind.dynamics.laplace import Inverter, X, transforms, with_twins_joined
from symlind.methods.factorised import FIRST_READOUT, readout
from symlind.methods.linear_system import LinearSystem


def in_time(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    """Return the first readout, as the inverse of its Laplace transform."""
    terms = (inverter.inverse(transform, t) for transform in with_twins_joined(transforms(system)))
    return _with_common_factors(sympy.Add(*terms), t)


def _with_common_factors(value: sympy.Expr, t: sympy.Symbol) -> sympy.Expr:
    """Take what all the terms of a sum share out of it, as in A·(1 − e^{−γt})."""
    if not value.has(t) or not (value.is_Add or value.is_Mul):
        return value
    parts = [_with_common_factors(part, t) for part in value.args]
    if value.is_Mul:
        return value if parts == list(value.args) else sympy.Mul(*parts)
    shared = set.intersection(*({x for x in sympy.Mul.make_args(part) if not x.is_Number} for part in parts))
    if not shared:
        return sympy.Add(*parts)
    number = min(parts, key=size).as_coeff_Mul()[0]
    rest = (sympy.Mul(1 / number, *(x for x in sympy.Mul.make_args(part) if x not in shared)) for part in parts)
    return sympy.Mul(number, *shared, sympy.Add(*rest))


def polynomial_in_time(system: LinearSystem, polynomial: Scalar, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    """Return a polynomial in the readouts as a function of time."""
    if polynomial == FIRST_READOUT:
        return in_time(system, inverter, t)
    readouts = {readout(k): system.reading([row]) for k, row in enumerate(system.readout.row_vectors())}
    written, values = in_readouts(polynomial, list(readouts)), {}
    for modulus in sorted(written.atoms(SquaredModulus), key=str):
        name = sympy.Dummy(real=True)
        values[name] = finished(_squared_modulus(readouts[modulus.args[0]], inverter, t))
        written = written.xreplace({modulus: name})
    values |= {y: in_time(readouts[y], inverter, t) for y in readouts if written.has(y)}
    return finished(written, values)


def _squared_modulus(system: LinearSystem, inverter: Inverter, t: sympy.Symbol) -> sympy.Expr:
    """Return |readout(t)|², as a plain square if the readout is a constant times a real function."""
    found = list(transforms(system))
    if not system.conserved:  # A phase that is common to all drops out.
        found = [transform._replace(origin=transform.origin - found[0].origin) for transform in found]
    for unit in (ONE, -I, *(transform.numerator.coefficients(X)[-1] for transform in found[:1])):
        turned = [transform._replace(numerator=transform.numerator * unit.inverse()) for transform in found]
        polynomials = (value for item in turned for value in (item.origin, item.numerator, *item.factors))
        if all(value == value.conjugate() for polynomial in polynomials for value in polynomial.coefficients(X)):
            return tidy(unit * unit.conjugate()) * sympy.Add(*(inverter.inverse(item, t) for item in turned)) ** 2
    return squared_modulus(_with_common_factors(sympy.Add(*(inverter.inverse(item, t) for item in found)), t))
