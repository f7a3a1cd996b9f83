"""Models in time that several tests share, and QuTiP's solution of one in the frame in which it is written."""

import numpy as np
import qutip

from symlind import Model, reduced

TIGHT = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**6, "method": "dop853"}
QUBIT, CAVITY = {"s": "qubit"}, {"a": "boson"}
ATOM = {"omega_0": 10, "Omega": 1, "omega": 9.5, "gamma": 0.3}
COSINE = Model("omega_0 s_z/2 + Omega cos(omega t) s_x", "gamma D[s_-]", modes=QUBIT, parameters=ATOM)
CIRCULAR = Model("omega_0 s_z/2 + (Omega/2) (s_+ exp(-i omega t) + h.c.)", "gamma D[s_-]", modes=QUBIT, parameters=ATOM)
RAMSEY = Model(
    "Delta s_+ s_- + (Omega/2) s_x (step(T - t) + step(t - T - tau) - step(t - 2 T - tau))",
    "gamma D[s_-] + phi D[s_+ s_-]",
    modes=QUBIT,
    parameters={"Delta": -30, "Omega": 500, "T": "pi/1000", "tau": 0.05, "gamma": 1, "phi": 0.2},
)


def circular_in_qutip():
    """Return H(t) and the collapse operators of CIRCULAR."""
    drive = qutip.QobjEvo([[qutip.sigmap() / 2, lambda t: np.exp(-9.5j * t)]])
    return 5 * qutip.sigmaz() + drive + drive.dag(), [0.3**0.5 * qutip.sigmam()]


def is_same(first, second):
    return reduced(first - second) == 0
