"""The matrices and states of single modes, with the lowest state first."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import factorial

ENSEMBLES = {"ensemble 2": ("1", "0"), "ensemble 3": ("3/2", "1/2", "1/2")}
EQUATOR = {"+": 1, "-": -1, "+y": 1j, "-y": -1j}


class Mode(NamedTuple):
    """The names of the states, the number of quanta in each, and the operators by the text that names them."""

    labels: list
    quanta: np.ndarray
    operators: dict


def mode(name, kind, cutoff):
    if kind in ("boson", "fermion"):
        quanta = np.arange(cutoff if kind == "boson" else 2)
        lowering = np.diag(np.sqrt(quanta[1:]), 1)
        return Mode([str(count) for count in quanta], quanta, {name: lowering, f"{name}†": lowering.T})
    if kind.startswith("levels"):
        labels = kind.split()[1:]
        kets = dict(zip(labels, np.eye(len(labels)), strict=True))
        transitions = {f"{name}[{to},{of}]": np.outer(kets[to], kets[of]) for to in labels for of in labels}
        return Mode(labels, np.arange(len(labels)), transitions)
    if kind == "qubit":
        return angular_momentum(name, ["1/2"], scale=2)._replace(labels=["g", "e"])
    if kind in ENSEMBLES:
        return angular_momentum(name, ENSEMBLES[kind])
    return angular_momentum(name, [kind.removeprefix("spin ")])


def angular_momentum(name, spins, scale=1):
    """Return a direct sum of spins, with ⟨M − 1|J₋|M⟩ = √(J(J + 1) − M(M − 1)). Pauli matrices have the scale 2."""
    labels, blocks, heights = [], [], []
    for spin in map(Fraction, spins):
        projections = [step - spin for step in range(int(2 * spin) + 1)]
        labels += [f"{spin};{m}" if len(spins) > 1 else str(m) for m in projections]
        heights += map(float, projections)
        blocks.append(np.diag([float(spin * (spin + 1) - m * (m - 1)) ** 0.5 for m in projections[1:]], 1))
    lowering = block_diag(*blocks)
    components = {
        "-": lowering,
        "+": lowering.T,
        "x": scale * (lowering.T + lowering) / 2,
        "y": scale * (lowering.T - lowering) / 2j,
        "z": scale * np.diag(heights),
    }
    quanta = np.rint(np.array(heights) - heights[0]).astype(int)
    return Mode(labels, quanta, {f"{name}_{axis}": matrix for axis, matrix in components.items()})


def ket(text, local):
    """Return the amplitudes of a state such as "2", "e", "+y" or "coherent(0.5)"."""
    if text in EQUATOR:
        return np.array([EQUATOR[text], 1]) / np.sqrt(2)
    if text.startswith("coherent"):
        amplitude = complex(argument(text))
        return np.exp(-(abs(amplitude) ** 2) / 2) * amplitude**local.quanta / np.sqrt(factorial(local.quanta))
    index = int(text) if text.isdigit() else local.labels.index(text)
    return np.eye(len(local.labels))[index]


def ket_bra(left, right, local):
    """Return |left⟩⟨right|, or the density matrix of a thermal state."""
    if left.startswith("thermal"):
        mean = float(argument(left))
        return np.diag((mean / (1 + mean)) ** local.quanta / (1 + mean))
    return np.outer(ket(left, local), ket(right, local).conj())


def argument(text):
    return text[text.index("(") + 1 : -1]
