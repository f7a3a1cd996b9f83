"""No model depends on time. What is said to somebody who writes one as if it did."""

import sympy
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from symlind.algebra.scalars import Scalar

TIME = "t"
NO_TIME = (
    "H and the rates cannot depend on time. Write a drive in its rotating frame, where Ω cos(ωt) σ_x becomes "
    "Ω σ_x/2 in the rotating-wave approximation, and ω_q becomes the detuning ω_q − ω."
)
FROZEN = (
    "t is a constant parameter here, and not time: H and the rates do not change as the state evolves. "
    "Write a drive in its rotating frame."
)


def looks_timed(coefficient: Scalar) -> bool:
    """Say whether a parameter t stands where time would, as in cos(ωt) or exp(−iωt), unlike a hopping."""
    functions = (sympy.exp, TrigonometricFunction, HyperbolicFunction)
    calls = (call for item in coefficient.generators() for call in item.atom.atoms(*functions))
    return any(symbol.name == TIME for call in calls for symbol in call.free_symbols)
