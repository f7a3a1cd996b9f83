"""Models and QuTiP runs that the tests of the dynamics share."""

import numpy as np
import qutip

from symlind import Model

CAVITY = {"a": "boson", "s": "qubit"}
P = {"omega": 5, "delta": 0.3, "g": 1, "kappa": 0.4, "gamma": 0.1}
JC = Model(
    "omega a† a + (omega + delta) s_+ s_- + g (a† s + h.c.)", "kappa D[a] + gamma D[s]", modes=CAVITY, parameters=P
)
RESONANT = JC.where(delta=0)
TIGHT = {"atol": 1e-13, "rtol": 1e-12, "nsteps": 10**6, "method": "vern9"}


def solved_by_qutip(exported, state, observable, times):
    run = qutip.mesolve(
        exported.hamiltonian, state, times, exported.collapse_operators, e_ops=[observable], options=TIGHT
    )
    return np.asarray(run.expect[0])


def formula_at(curve, points, **values):
    return np.array([curve.formula.evaluate(**{curve.variables[0].name: x}, **values)[0] for x in points])
