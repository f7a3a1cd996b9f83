"""N emitters in a cavity, as symlind reads them and as QuTiP's matrices for a few."""

import numpy as np
import qutip

from symlind import Model
from tests.reference import Reference, embed

VALUES = {"N": 1000, "c": 0.3, "q": 0.1, "g": 0.4, "kappa": 0.7, "gamma": 0.2, "phi": 0.15, "x": 0.12, "G": 0.05}
CAVITY = {"a": "boson", "s[1..N]": "qubit"}
H = "c a† a + sum(q s[k]_+ s[k]_- + g (a† s[k]_- + h.c.), k=1..N)"
LOSS = "kappa D[a] + gamma sum(D[s[k]_-], k=1..N)"
DEPHASING = " + phi sum(D[s[k]_+ s[k]_-], k=1..N)"
EXCHANGE = " + x sum(s[j]_+ s[k]_-, j=1..N, k=1..N, j != k) + x sum(s[j]_z s[k]_z, j=1..N, k=1..N, j < k)"
COLLECTIVE = " + G D[sum(s[k]_-, k=1..N)]"

MODELS = {
    "plain": Model(H, LOSS, modes=CAVITY, parameters=VALUES),
    "dephased": Model(H, LOSS + DEPHASING, modes=CAVITY, parameters=VALUES),
    "interacting": Model(H + EXCHANGE, LOSS + DEPHASING + COLLECTIVE, modes=CAVITY, parameters=VALUES),
}


def explicit(name, count, fock=3):
    """Return the reference, a, and each qubit's σ₋."""
    p = VALUES
    a, *lower = embed(qutip.destroy(fock), *[qutip.destroy(2)] * count)
    total, excited = sum(lower), [s.dag() * s for s in lower]
    hamiltonian = p["c"] * a.dag() * a + p["q"] * sum(excited) + p["g"] * (a.dag() * total + total.dag() * a)
    jumps = [(p["kappa"], a), *((p["gamma"], s) for s in lower)]
    if name != "plain":
        jumps += [(p["phi"], n) for n in excited]
    if name == "interacting":
        jumps.append((p["G"], total))
        for j, k in zip(*np.triu_indices(count, 1), strict=True):
            hopping = lower[j].dag() * lower[k]
            hamiltonian += p["x"] * (hopping + hopping.dag() + (2 * excited[j] - 1) * (2 * excited[k] - 1))
    return Reference(hamiltonian, jumps, a.dag() * a + sum(excited)), a, lower
