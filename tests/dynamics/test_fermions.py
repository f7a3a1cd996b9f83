"""Fermions between leads, against the equations for one particle and against a bath that is written out."""

import numpy as np
import pytest
import qutip
from scipy.linalg import expm, solve_continuous_lyapunov

from symlind import Model, UnsolvableError, reduced
from tests.dynamics.setting import formula_at
from tests.reference import embed, with_strings

FREQUENCIES = np.linspace(-2, 2, 5)


def chain(count):
    hops = " + ".join(f"c{k}† c{k + 1}" for k in range(1, count))
    model = Model(
        f"e c1† c1 - J ({hops} + h.c.)",
        f"u D[c1†] + y D[c1] + y D[c{count}]",
        modes={f"c{k + 1}": "fermion" for k in range(count)},
        parameters={"e": 0.3, "J": 0.7, "u": 0.9, "y": 0.4},
    )
    first, last = (np.diag(np.arange(count) == k).astype(float) for k in (0, count - 1))
    hopping = np.eye(count, k=1) + np.eye(count, k=-1)
    drift = -1j * (0.3 * first - 0.7 * hopping) - (1.3 * first + 0.4 * last) / 2
    return model, drift, solve_continuous_lyapunov(drift, -0.9 * first)  # ⟨cⱼ† cᵢ⟩ at [i, j]


@pytest.mark.parametrize("count", [2, 3, 8])
def test_transport_along_a_chain(count):
    model, _, filling = chain(count)
    assert model.steady("c2† c1").evaluate() == pytest.approx([filling[0, 1]], abs=1e-12)
    assert model.evolve("c1† c1", "").method == "closed set of operators"


@pytest.mark.parametrize("count", [2, 3, 8])
def test_the_lines_of_a_chain_are_those_of_one_particle(count):
    model, drift, filling = chain(count)
    green = [np.linalg.inv(-1j * omega * np.eye(count) - drift) for omega in FREQUENCIES]
    assert model.emission("c1")(FREQUENCIES) == pytest.approx(
        [(g @ filling)[0, 0].real / np.pi for g in green], abs=1e-12
    )
    assert model.transmission("c1")(FREQUENCIES) == pytest.approx([abs(0.65 * g[0, 0]) ** 2 for g in green], abs=1e-12)
    assert model.correlation("c2", "c1†")(0.8) == pytest.approx(
        (expm(0.8 * drift) @ (np.eye(count) - filling))[1, 0], abs=1e-12
    )


def test_the_lead_of_an_uncoupled_level_does_not_show():
    modes, values = {"c": "fermion", "d": "fermion"}, {"y": 0.1, "u": 1}
    both = Model("c† c + 2 d† d", "y D[c] + y D[c†] + u D[d] + u D[d†]", modes=modes, parameters=values)
    alone = Model("c† c", "y D[c] + y D[c†]", modes={"c": "fermion"}, parameters=values)
    assert reduced(both.emission("c").formula.value / alone.emission("c").formula.value) == 1
    with pytest.raises(UnsolvableError, match="even in the fermions and an odd one"):
        both.emission("c + d† d")


def test_interacting_levels_against_collisions_with_a_fermionic_bath():
    """Each step couples c and d to a filled and an empty bath fermion, which are then traced out.

    The bath comes first in the Jordan-Wigner order, so c carries the parity of every bath fermion used so far. A
    trace between two such operators is therefore weighted with that parity, relative to the one that the bath had.
    """
    model = Model("c† c + 2 c† c d† d + (c† d + h.c.)/2", "D[c†] + D[d]", modes={"c": "fermion", "d": "fermion"})
    full, empty, c, d = with_strings(*embed(*[qutip.destroy(2)] * 4))
    hamiltonian = c.dag() * c + 2 * c.dag() * c * d.dag() * d + (c.dag() * d + d.dag() * c) / 2
    exchange, step = c.dag() * full + d.dag() * empty, 1e-6
    unitary = (-1j * (hamiltonian * step + (exchange + exchange.dag()) * step**0.5)).expm().full().reshape(4, 4, 4, 4)
    outcomes = [np.kron(unitary[out, :, 2], unitary[out, :, 2].conj()) for out in range(4)]
    strings = c.full().reshape(4, 4, 4, 4)[:, 0, :, 2].diagonal().real
    plain, weighted = sum(outcomes), sum(x * sign * strings[2] for x, sign in zip(outcomes, strings, strict=True))
    lowering = c.full()[:4, :4]
    start = (np.linalg.matrix_power(plain, 10**6) @ np.eye(16)[0]).reshape(4, 4)
    later = (np.linalg.matrix_power(weighted, 700_000) @ (lowering @ start).ravel()).reshape(4, 4)
    curve = model.correlation("c†", "c", "")
    assert curve.method == "finite model"
    assert curve(1, 0.7) == pytest.approx(np.trace(lowering.T @ later), abs=1e-5)


def test_a_fermion_that_stands_for_a_qubit_gets_no_sign():
    def emitted(kind):
        model = Model("a† f + h.c.", "D[a] + D[f]/3", modes={"a": "boson", "f": kind})
        return formula_at(model.emission("f", "a=1, f=1"), FREQUENCIES)

    assert emitted("fermion") == pytest.approx(emitted("qubit"), abs=1e-14)
