"""An undeclared t is the time, and a declared one a constant. What is said where the other may have been meant."""

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symlind.algebra.scalars import Scalar
from symlind.algebra.time import TIME

WRITE_IT_OUT = 'Write the function out, as in Omega cos(omega t), or add a line Omega = "…" under [definitions].'
FROZEN = (
    "t is a constant parameter here, and not time: H and the rates do not change as the state evolves. "
    "For a drive in time, do not declare t."
)
BARE_FACTOR = "t is not declared, so it is the time. If it is a constant, such as a hopping, declare it as a parameter."


def looks_timed(coefficient: Scalar) -> bool:
    """Say whether a parameter t stands where time would, as in cos(ωt) or exp(−iωt), unlike a hopping."""
    functions = (sympy.exp, sympy.Heaviside, TrigonometricFunction, HyperbolicFunction)
    calls = (call for item in coefficient.generators() for call in item.atom.atoms(*functions))
    return any(symbol.name == TIME.name and symbol != TIME for call in calls for symbol in call.free_symbols)


def looks_constant(coefficient: Scalar) -> bool:
    """Say whether the time stands as a bare factor, as a hopping would."""
    return coefficient.degree(TIME) > 0
