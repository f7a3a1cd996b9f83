"""Models written out by hand as `Tables`, and a reference that shares no code with the kernels."""

import itertools

import mpmath
import numpy as np
from scipy.optimize import linear_sum_assignment

from symlind.numeric.kernels.tables import Rule, Sectors, Tables

CAVITY = ("omega_c", "omega_q", "g", "gamma", "gamma_prime")


def whole(formula, size):
    return Rule(formula, (tuple(range(size)),) if size else ())


def family(first, step, formula, size, multiplicities=None, spins=()):
    """Return sectors with H̃ = formula(…) and H = formula(…, loss=0)."""
    hamiltonian = whole(lambda *arguments: formula(*arguments, loss=0), size)
    return Sectors(first, step, hamiltonian, whole(formula, size), multiplicities or (1,) * size, spins)


def spin_cavity(backend, twice_j):
    """H = ω_c a†a + ω_q J_z + g(J₊a + h.c.) with γ D[a] + γ′ D[J₋]; state k is |n − k⟩|M = k − J⟩."""

    def sectors(size):
        def formula(one, n, omega_c, omega_q, g, gamma, gamma_prime, loss=1):
            detuning = omega_q - omega_c
            entries = {(0, 0): (0, -gamma * n / 2 if loss else 0)}
            for k in range(1, size):
                step = k * (twice_j - k + 1)
                entries[k, k] = (k * detuning, -(gamma * (n - k) + step * gamma_prime) / 2 if loss else 0)
                entries[k - 1, k] = entries[k, k - 1] = (g * backend.sqrt(step * (n - (k - 1))), 0)
            return [n * omega_c - twice_j * omega_q / 2], entries

        return family(size - 1, int(size > twice_j), formula, size)

    return Tables(CAVITY, frozenset(), tuple(sectors(size) for size in range(1, twice_j + 2)), {})


def dephased(backend):
    """Jaynes-Cummings with (γφ/2) D[σ_z], whose general block is no Kronecker sum."""

    def sector(one, n, omega_c, omega_q, g, gamma, gamma_prime, gamma_phi, loss=1):
        return plain.formula(one, n, omega_c, omega_q, g, loss * gamma, loss * gamma_prime)

    def block(one, n, m, omega_c, omega_q, g, gamma, gamma_prime, gamma_phi):
        entries = {}
        ket, bra = g * backend.sqrt(n), g * backend.sqrt(m)
        for s, t in itertools.product((0, 1), repeat=2):
            rate = (gamma * (n + m - (s + t)) + (s + t) * gamma_prime) / 2 + abs(s - t) * gamma_phi
            entries[2 * s + t, 2 * s + t] = ((s - t) * (omega_q - omega_c), -rate)
            entries[2 * s + t, 2 * (1 - s) + t] = (ket, 0)
            entries[2 * s + t, 2 * s + 1 - t] = (-bra, 0)
        return [(n - m) * omega_c], entries

    plain = spin_cavity(backend, 1).sectors[1].damped
    return Tables((*CAVITY, "gamma_phi"), frozenset(), (family(1, 1, sector, 2),), {(0, 0): whole(block, 4)})


def two_atoms(backend):
    """Two equal atoms, each with its own decay, in the states |gg⟩, |eg⟩, |ge⟩, |ee⟩."""

    def sectors(size):
        def formula(one, n, omega_c, omega_q, g, gamma, gamma_prime, loss=1):
            entries = {
                (state, state): (k * (omega_q - omega_c), -loss * (gamma * (n - k) + k * gamma_prime) / 2)
                for state, k in enumerate((0, 1, 1, 2)[:size])
            }
            for low, high in [(0, 1), (0, 2), (1, 3), (2, 3)][: 2 * size - 4]:
                entries[low, high] = entries[high, low] = (g * backend.sqrt(n - int(low > 0)), 0)
            return [n * omega_c], entries

        return family(size - 2, size - 3, formula, size)

    return Tables(CAVITY, frozenset(), (sectors(3), sectors(4)), {})


def complex_coupling(backend):
    """Spin 1 in a cavity with a complex g."""

    def formula(one, n, omega_c, omega_q, g_re, g_im, gamma, gamma_prime, loss=1):
        carriers, entries = plain.formula(one, n, omega_c, omega_q, one, loss * gamma, loss * gamma_prime)
        for k in (1, 2):
            step = entries[k, k - 1][0]
            entries[k, k - 1], entries[k - 1, k] = (g_re * step, g_im * step), (g_re * step, -g_im * step)
        return carriers, entries

    plain = spin_cavity(backend, 2).sectors[2].damped
    return Tables(CAVITY, frozenset({"g"}), (family(2, 1, formula, 3),), {})


def third_harmonic(backend):
    """Three photons for one atomic excitation, so that the detuning ω_q − 3ω_c cancels in floating point."""

    def formula(one, n, omega_c, omega_q, g, gamma, gamma_prime, loss=1):
        coupling = (g * backend.sqrt(n * (n - 1) * (n - 2)), 0)
        return [n * omega_c], {
            (0, 0): (0, -loss * gamma * n / 2),
            (1, 1): (omega_q - 3 * omega_c, -loss * (gamma * (n - 3) + gamma_prime) / 2),
            (0, 1): coupling,
            (1, 0): coupling,
        }

    return Tables(CAVITY, frozenset(), (family(3, 1, formula, 2),), {})


def constant_rule(rows):
    """Return the rule for a matrix of (real, imaginary) pairs of integers or fractions."""

    def formula(one):
        return [0], {
            (i, j): tuple(one * x.numerator / x.denominator for x in entry)
            for i, row in enumerate(rows)
            for j, entry in enumerate(row)
            if any(entry)
        }

    return whole(formula, len(rows))


def reference_matrix(rule, *arguments):
    """Return the matrix of a rule that was built with `mpmath` itself for a back end."""
    carriers, entries = rule.formula(mpmath.mpf(1), *map(mpmath.mpf, arguments))
    matrix = mpmath.zeros(sum(map(len, rule.parts)))
    for place, (re, im) in entries.items():
        matrix[place] = mpmath.mpc(re, im)
    for carrier, part in zip(carriers, rule.parts, strict=True):
        for k in part:
            matrix[k, k] += carrier
    return matrix


def reference_roots(matrix):
    roots = [matrix[0, 0]] if matrix.rows == 1 else mpmath.eig(matrix, right=False)
    return sorted(roots, key=lambda root: root.real + mpmath.pi / 4096 * root.imag)


def reference_eigenvalues(model, n, m, values, digits=90):
    """Return the eigenvalues of a block in the documented order, from mpmath's own `eig`."""
    tables = model(mpmath)
    i, j = (max(k for k, sectors in enumerate(tables.sectors) if sectors.first <= x) for x in (n, m))
    arguments = []
    for name, value in zip(tables.parameters, values, strict=True):
        arguments += [value.real, value.imag] if name in tables.complex_parameters else [value]
    with mpmath.workdps(digits):
        if (i, j) in tables.blocks:
            return [-1j * root for root in reference_roots(reference_matrix(tables.blocks[i, j], n, m, *arguments))]
        kets = reference_roots(reference_matrix(tables.sectors[i].damped, n, *arguments))
        bras = kets if n == m else reference_roots(reference_matrix(tables.sectors[j].damped, m, *arguments))
        return [-1j * (s - mpmath.conj(t)) for s in kets for t in bras]


def multiset_distance(first, second):
    distance = abs(np.subtract.outer(np.array(first, complex), np.array(second, complex)))
    assert distance.shape[0] == distance.shape[1]
    return distance[linear_sum_assignment(distance)].max()
