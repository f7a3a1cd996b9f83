"""Time evolution and an emission spectrum of the Jaynes-Cummings model, in the frame that rotates with the cavity."""

import importlib.util
import itertools
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import qutip

import symlind
from benchmarks.measure import Row, seconds

POINT = {"omega_c": 0.0, "omega_q": 0.3, "g": 1.0, "gamma": 0.2, "gamma_prime": 0.1}
REVIVAL = {"omega_c": 0.0, "omega_q": 0.0, "g": 1.0, "gamma": 0.002, "gamma_prime": 0.001}
ACCURACY = 1e-9
"""The largest difference that is allowed, as a fraction of the curve's largest value."""
METHODS = ("adams", "dop853", "vern9")

Options = dict[str, Any]


def _system(point: dict[str, float], fock: int) -> tuple[Any, Any, Any]:
    """Return QuTiP's Liouvillian, a and σ₋."""
    a, lower = qutip.tensor(qutip.destroy(fock), qutip.qeye(2)), qutip.tensor(qutip.qeye(fock), qutip.destroy(2))
    hamiltonian = point["omega_c"] * a.dag() * a + point["omega_q"] * lower.dag() * lower
    hamiltonian += point["g"] * (a.dag() * lower + lower.dag() * a)
    jumps = [point["gamma"] ** 0.5 * a, point["gamma_prime"] ** 0.5 * lower]
    return qutip.liouvillian(hamiltonian, jumps).to("csr"), a, lower


def _agree(ours: Any, theirs: Any) -> bool:
    return bool(np.abs(ours - theirs).max() <= ACCURACY * np.abs(ours).max())


def _fastest(peer: Callable[[Options], Any], ours: Any, repeats: int) -> tuple[str, float]:
    """Return QuTiP's fastest integrator and its time, each at the first tolerance from 1e-7 down that agrees."""
    times = {}
    for method in METHODS:
        for digits in range(7, 14):
            options = {"method": method, "rtol": 10.0**-digits, "atol": 10.0 ** -(digits + 2), "nsteps": 10**6}
            if _agree(ours, peer(options)):
                times[f"{method}, rtol 1e-{digits}"] = seconds(partial(peer, options), repeats)
                break
    if not times:
        raise AssertionError(f"QuTiP and symlind differ by more than {ACCURACY:g} at every tolerance")
    return min(times.items(), key=lambda item: item[1])


def _generated(curve: symlind.Curve, name: str) -> Any:
    """Write the curve's NumPy module, and return its function."""
    with tempfile.TemporaryDirectory() as folder:
        path = curve.write(folder)[0]
        spec = importlib.util.spec_from_file_location(path.stem, path)
        assert spec is not None
        assert spec.loader is not None
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    return getattr(module, name)


def _points(point: dict[str, float]) -> Iterator[dict[str, float]]:
    """Give each run its own coupling, so that it can reuse nothing of the run before."""
    return (point | {"g": point["g"] + 1e-6 * k} for k in itertools.count(1))


def _five_photons(model: symlind.Model) -> Iterator[Row]:
    times, evolve = np.linspace(0, 50, 1000), _generated(model.evolve("a† a", "a=5"), "evolve")
    liouvillian, a, _ = _system(POINT, 6)
    start, photons, points = qutip.fock_dm([6, 2], [5, 0]), a.dag() * a, _points(POINT)

    def peer(options: Options) -> Any:
        return qutip.mesolve(liouvillian, start, times, e_ops=[photons], options=options).expect[0]

    setting, theirs = _fastest(peer, evolve(times, **POINT), 5)
    ours = seconds(lambda: evolve(times, **next(points)), 20, 5)
    yield Row("generated ⟨a†a⟩(t) from five photons, 1,000 times", f"`mesolve` ({setting})", ours, theirs, 10)


def _quadrature(end: float, count: int) -> tuple[Any, Any]:
    """Return Gauss-Legendre nodes and weights, after a node of no weight at 0, where QuTiP starts."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.append(0, end * (nodes + 1) / 2), np.append(0, end * weights / 2)


def _emission(model: symlind.Model) -> Iterator[Row]:
    frequencies, emission = np.linspace(-3, 3, 1000), _generated(model.emission("a", "sigma=e"), "emission")
    liouvillian, a, _ = _system(POINT, 2)
    start, points = qutip.fock_dm([2, 2], [0, 1]), _points(POINT)
    # These grids are about the shortest and coarsest that reach the accuracy.
    (times, time_weights), (delays, delay_weights) = _quadrature(155, 96), _quadrature(310, 350)

    def by_correlation(options: Options) -> Any:
        values = qutip.correlation_2op_2t(liouvillian, start, times, delays, [], a.dag(), a, options=options)
        return (np.exp(-1j * np.outer(frequencies, delays)) @ (time_weights @ values * delay_weights)).real / np.pi

    def by_resolvent() -> Any:
        """Subtracting |vacuum⟩ Tr moves the eigenvalue 0 away, and changes nothing for a matrix without trace."""
        vacuum, first, trace, reading = (
            x.full().ravel("F") for x in (qutip.fock_dm([2, 2], [0, 0]), start, qutip.qeye([2, 2]), a.conj())
        )
        matrix = liouvillian.full() - np.outer(vacuum, trace)
        source = qutip.spre(a).full() @ np.linalg.solve(matrix, vacuum - first)
        shifted = 1j * frequencies[:, None, None] * np.eye(len(matrix)) - matrix
        return (np.linalg.solve(shifted, source[None, :, None])[..., 0] @ reading).real / np.pi

    values, work = emission(frequencies, **POINT), "generated emission spectrum, 1,000 frequencies"
    if not _agree(values, by_resolvent()):
        raise AssertionError("the emission spectrum differs from the resolvent's")
    setting, theirs = _fastest(by_correlation, values, 1)
    ours = seconds(lambda: emission(frequencies, **next(points)), 20, 5)
    yield Row(work, f"`correlation_2op_2t` ({setting}), integrated", ours, theirs, 100)
    yield Row(work, "linear solves with QuTiP's Liouvillian", ours, seconds(by_resolvent, 10), None)


def _revival(model: symlind.Model) -> Iterator[Row]:
    times, fock, points = np.linspace(0, 50, 1000), 64, _points(REVIVAL)
    liouvillian, _, lower = _system(REVIVAL, fock)
    start = qutip.tensor(qutip.coherent(fock, 5, method="analytic"), qutip.basis(2, 1)).proj()

    def whole(point: dict[str, float]) -> Any:
        return model.with_values(point).evolve("sigma_+ sigma_-", "a=coherent(5), sigma=e")(times)

    def peer(options: Options) -> Any:
        return qutip.mesolve(liouvillian, start, times, e_ops=[lower.dag() * lower], options=options).expect[0]

    setting, theirs = _fastest(peer, whole(REVIVAL), 1)
    ours = seconds(lambda: whole(next(points)), 3)
    yield Row("collapse and revival, building the curve included", f"`mesolve` ({setting})", ours, theirs, 1)


def rows() -> Iterator[Row]:
    """Yield the rows for a Fock state, a spectrum and a coherent state. Building QuTiP's operators is not counted."""
    model = symlind.load("jaynes_cummings")
    yield from _five_photons(model)
    yield from _emission(model)
    yield from _revival(model)
