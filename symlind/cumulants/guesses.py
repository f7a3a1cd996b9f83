"""Random product states, from which Newton's method looks for solutions where elimination is too much work."""

from collections.abc import Callable, Iterator

import numpy as np

from symlind.algebra.modes import Atom, Ensemble, Letter, Mode, Qubit, Spin
from symlind.algebra.scalars import scalar
from symlind.cumulants.equations import MomentEquations
from symlind.cumulants.flow import Array


def _random_mode(equations: MomentEquations, mode: Mode, draw: np.random.Generator) -> Callable[[Letter], complex]:
    """Return the mean of each letter in a random state of one mode."""
    if isinstance(mode, (Atom, Qubit)):
        wave = draw.normal(size=mode.size) + 1j * draw.normal(size=mode.size)
        return lambda letter: complex(wave[letter.up].conjugate() * wave[letter.down] / np.vdot(wave, wave))
    radius, z = 10 ** draw.uniform(-1, 3), 0.0
    if isinstance(mode, (Spin, Ensemble)):
        j = (
            mode.count / 2
            if isinstance(mode, Ensemble)
            else float(scalar(mode.j).substitute(equations.equation.values).expression())
        )
        z = j * draw.uniform(-1, 1)
        radius = np.sqrt(j**2 - z**2)
    amplitude = radius * np.exp(2j * np.pi * draw.random())
    return lambda letter: complex(amplitude.conjugate() ** letter.up * z**letter.z * amplitude**letter.down)


def guesses(equations: MomentEquations) -> Iterator[Array]:
    """Yield the unknowns in random states, the same each time; fewer for a large system."""
    draw = np.random.default_rng(0)
    for _ in range(40 if len(equations.unknowns) < 50 else 4):
        states = {mode: _random_mode(equations, mode, draw) for mode in equations.equation.modes}
        means = {k: np.prod([states[m.representative](x) for m, x in equations.word(k)]) for k in equations.changes}
        yield np.array([means[k].imag if is_imaginary else means[k].real for k, is_imaginary in equations.unknowns])
