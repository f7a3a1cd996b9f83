"""Models as text for the generator, and apart from that as mpmath matrices that share no code with symlind."""

from collections.abc import Callable
from typing import NamedTuple

import mpmath
from mpmath import sqrt

COMMON = {"omega_c": 1, "omega_q": 1, "g": 1, "gamma": 1, "gamma_prime": 1}
CAVITY = "omega_c a† a + omega_q sigma_z / 2"
LOSSES = "gamma D[a] + gamma_prime D[sigma_-]"
MODES = {"a": "boson", "sigma": "qubit"}


def chain(n, size, omega_c, omega_q, g, gamma, gamma_prime, photons=1, kerr=0):
    """H̃ for a spin with `size` states, each step of which absorbs `photons` photons."""
    count = min(size, n // photons + 1)
    matrix = mpmath.zeros(count)
    for s in range(count):
        k, lowering = n - photons * s, s * (size - s)
        matrix[s, s] = omega_c * k + kerr * k * (k - 1) + omega_q * s - 0.5j * (gamma * k + gamma_prime * lowering)
        if s:
            element = sqrt(lowering * mpmath.rf(k + 1, photons))
            matrix[s, s - 1], matrix[s - 1, s] = g * element, mpmath.conj(g) * element
    return matrix


def two_atoms(n, omega_c, omega_q, g, gamma, gamma_prime, omega_r, h):
    states = [(s, t) for s in (0, 1) for t in (0, 1) if s + t <= n]
    matrix = mpmath.zeros(len(states))
    for row, (s, t) in enumerate(states):
        k = n - s - t
        matrix[row, row] = omega_c * k + omega_q * s + omega_r * t - 0.5j * (gamma * k + gamma_prime * s)
        for lower, coupling in (((s - 1, t), g), ((s, t - 1), h)):
            if lower in states:
                matrix[row, states.index(lower)] = matrix[states.index(lower), row] = coupling * sqrt(k + 1)
    return matrix


class Case(NamedTuple):
    """`damped(n, **values)` is H̃. A model without `text` is bundled."""

    damped: Callable
    first: int
    text: dict | None = None


def spin(size, **fixed):
    return lambda n, **values: chain(n, size, **values, **fixed)


def written(hamiltonian, modes=MODES, **more):
    return {"hamiltonian": hamiltonian, "dissipator": LOSSES, "modes": modes, "parameters": COMMON | more}


DEPHASED = written(f"{CAVITY} + g (sigma_+ a + h.c.)", gamma_phi=1) | {"dissipator": f"{LOSSES} + gamma_phi D[sigma_z]"}
CASES = {
    "jaynes_cummings": Case(spin(2), 1),
    "dicke_spin_1": Case(spin(3), 2),
    "dicke_spin_3_2": Case(spin(4), 3),
    "kerr": Case(spin(2), 1, written(f"{CAVITY} + kerr a† a† a a + g (sigma_+ a + h.c.)", kerr=1)),
    "complex_coupling": Case(
        spin(2), 1, written(f"{CAVITY} + (g sigma_+ a + h.c.)", g={"value": 1, "assume": "complex"})
    ),
    "three_photon": Case(spin(2, photons=3), 3, written(f"{CAVITY} + g (sigma_+ a^3 + h.c.)")),
    "two_atoms": Case(
        two_atoms,
        2,
        written(
            f"{CAVITY} + omega_r tau_z / 2 + g (sigma_+ a + h.c.) + h (tau_+ a + h.c.)",
            MODES | {"tau": "qubit"},
            omega_r=1,
            h=1,
        ),
    ),
    "dephased": Case(spin(2), 1, DEPHASED),
}


def ordered_roots(matrix):
    roots = mpmath.eig(matrix, right=False) if matrix.rows > 1 else [matrix[0, 0]]
    return sorted(roots, key=lambda z: z.real + mpmath.pi / 4096 * z.imag)


def exact_eigenvalues(case, n, m, values, digits=110):
    """The eigenvalues of block (n, m) in the documented order, for a sector that is one part."""
    with mpmath.workdps(digits):
        values = {key: mpmath.mpmathify(x) for key, x in values.items()}
        dephasing = values.pop("gamma_phi", None)
        ket, bra = (case.damped(k, **values) for k in (n, m))
        if dephasing is None:
            kets = ordered_roots(ket)
            bras = kets if n == m else ordered_roots(bra)
            return [-1j * (x - mpmath.conj(y)) for x in kets for y in bras]
        pairs = [(s, t) for s in range(ket.rows) for t in range(bra.rows)]
        block = mpmath.matrix(
            [[ket[s, u] * (t == v) - (s == u) * mpmath.conj(bra[t, v]) for u, v in pairs] for s, t in pairs]
        )
        for k, (s, t) in enumerate(pairs):
            block[k, k] -= 2j * dephasing * (s != t)
        return [-1j * z for z in ordered_roots(block)]
