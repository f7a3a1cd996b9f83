"""Matrices and small models sent through the generator, and references that share no code with it."""

from functools import cache

import mpmath
import numpy as np
import sympy
from scipy.optimize import linear_sum_assignment

from symlind import Model
from symlind.algebra.matrices import Matrix
from symlind.algebra.scalars import scalar
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.root_source import matrix_source
from symlind.export.derived import derive
from symlind.formulas.python_module import Source, run
from tests.numerics.mp_models import CASES, COMMON, LOSSES, Case, exact_eigenvalues, ordered_roots, spin, written

NAMES = ("omega_c", "omega_q", "g", "gamma", "gamma_prime", "gamma_phi")


def equal_atoms(n, omega_c, omega_q, g, gamma, gamma_prime):
    states = [(s, t) for s in (0, 1) for t in (0, 1) if s + t <= n]
    matrix = mpmath.zeros(len(states))
    for row, (s, t) in enumerate(states):
        k = n - s - t
        matrix[row, row] = omega_c * k + omega_q * (s + t) - 0.5j * (gamma * k + gamma_prime * (s + t))
        for lower in {(s - 1, t), (s, t - 1)}.intersection(states):
            matrix[row, states.index(lower)] = matrix[states.index(lower), row] = g * mpmath.sqrt(k + 1)
    return matrix


def spin_case(twice_j, coupling=1):
    text = written(
        "omega_c a† a + omega_q sigma_z + (g sigma_+ a + h.c.)",
        {"a": "boson", "sigma": f"spin {twice_j}/2"},
        g=coupling,
    )
    return Case(spin(twice_j + 1), twice_j, text)


MODELS = {
    "jc": CASES["jaynes_cummings"]._replace(text=written("omega_c a† a + omega_q sigma_z / 2 + g (sigma_+ a + h.c.)")),
    "spin_1": spin_case(2),
    "spin_3/2": spin_case(3),
    "spin_2": spin_case(4),
    "dephased": CASES["dephased"],
    "two_atoms": Case(
        equal_atoms,
        2,
        {
            "hamiltonian": "omega_c a† a + omega_q (sigma_z + tau_z)/2 + g ((sigma_+ + tau_+) a + h.c.)",
            "dissipator": f"{LOSSES} + gamma_prime D[tau_-]",
            "modes": {"a": "boson", "sigma": "qubit", "tau": "qubit"},
            "parameters": COMMON,
        },
    ),
    "complex_coupling": spin_case(2, {"value": 1, "assume": "complex"}),
    "third_harmonic": CASES["three_photon"],
}
LONG_CHAINS = {"spin_3": spin_case(6), "spin_5": spin_case(10)}


def module_of(model, backend="numpy"):
    """Run a model's functions, without deriving the closed forms for their docstrings."""
    derived = derive(BlockSpectrum(model._equation))
    vars(derived)["_docstrings"] = {}
    return run(derived.own_functions(backend), backend)


@cache
def named_module(name, backend="numpy"):
    return module_of(Model(**(MODELS | LONG_CHAINS)[name].text), backend)


def eigenvalues(name, n, m, values, backend="numpy"):
    return named_module(name, backend).eigenvalues(n, m, **dict(zip(NAMES, values, strict=False)))


def reference_eigenvalues(name, n, m, values, digits=90):
    return exact_eigenvalues((MODELS | LONG_CHAINS)[name], n, m, dict(zip(NAMES, values, strict=False)), digits)


def generated_roots(matrix, symbols=(), backend="numpy"):
    """Return the function that gives the ordered roots of a SymPy matrix, as a generated module finds them."""
    model = Model("0", modes={"s": "qubit"}, parameters={symbol.name: "real" for symbol in symbols})
    exact = Matrix.of(*matrix.shape, ((place, scalar(entry)) for place, entry in matrix.todok().items()))
    function = matrix_source("_matrix", "A.", exact, model._equation, [], backend)
    used = "_USED = _roots_of, " + ("_over_points" if backend == "numpy" else "_settled, _scales_of")
    module = run(Source(private=tuple(function), tables=(used,)), backend)

    def roots(*point):
        reference, found = module._roots_of(module._matrix, *point)
        return [reference + root for root in found]

    if backend == "mpmath":
        return lambda: module._settled(mpmath, roots, module._scales_of(mpmath, module._matrix, ()), matrix.rows)

    @np.errstate(all="ignore")
    def at_points(*point):
        return module._over_points(roots, [np.asarray(x, float)[()] for x in point], matrix.rows).T

    return at_points


def exact_matrix(rows):
    """Return a SymPy matrix of (real, imaginary) pairs of integers, fractions or floats, taken exactly."""
    return sympy.Matrix([[sympy.Rational(re) + sympy.I * sympy.Rational(im) for re, im in row] for row in rows])


def reference_roots(matrix, digits=90):
    with mpmath.workdps(digits):
        return ordered_roots(
            mpmath.matrix([[mpmath.mpc(*sympy.N(x, digits).as_real_imag()) for x in row] for row in matrix.tolist()])
        )


def multiset_distance(first, second):
    distance = abs(np.subtract.outer(np.array(first, complex), np.array(second, complex)))
    assert distance.shape[0] == distance.shape[1]
    return distance[linear_sum_assignment(distance)].max()
