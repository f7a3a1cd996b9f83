"""Every bundled model, stated a second time with QuTiP's matrices. Each back end goes through this table."""

from functools import cache
from types import SimpleNamespace

import qutip

import symlind
from tests.reference import Reference, embed, with_strings

CUTOFF = 11


def _cavity(photons=1, reflected=False, gain=False, extra=None):
    def build(p):
        a, s = embed(qutip.destroy(CUTOFF), qutip.sigmam())
        z, s = 2 * s.dag() * s - 1, s.dag() if reflected else s
        coupling = (p.g_prime if reflected else p.g) * s.dag() * a**photons
        h = p.omega_c * a.dag() * a + (-1 if reflected else 1) * p.omega_q * z / 2 + coupling + coupling.dag()
        jumps = [(p.gamma, a.dag() if gain else a), (p.gamma_prime, s.dag() if gain else s)]
        terms, more = extra(p, a, s, z) if extra else (0, [])
        return Reference(h + terms, jumps + more, a.dag() * a + photons * s.dag() * s)

    return build


def _quadratic(p, a, s, z):
    n, x = a.dag() * a, s.dag() * a + s * a.dag()
    terms = [n * z / 2, n * n, n * x + x * n, (z * x + x * z) / 2, x * x]
    return sum(getattr(p, f"chi_{k}") * term for k, term in enumerate(terms, 1)), []


def dicke(p, a, lower):
    z = (lower.dag() * lower - lower * lower.dag()) / 2
    h = p.omega_c * a.dag() * a + p.omega_q * z + p.g * (lower.dag() * a + lower * a.dag())
    if hasattr(p, "g_prime"):
        h += p.g_prime * (p.j**2 - z * z)
    return Reference(h, [(p.gamma, a), (p.gamma_prime, lower)], a.dag() * a + z)


def _spin(j=None):
    return lambda p: dicke(p, *embed(qutip.destroy(CUTOFF if j else 5), qutip.jmat(j or p.j, "-")))


def separate_qubits(count, cutoff=CUTOFF):
    def build(p):
        a, *qubits = embed(qutip.destroy(cutoff), *[qutip.sigmam()] * count)
        return dicke(p, a, sum(qubits))

    return build


def _bose_fermi(p):
    a1, a2, *sites = embed(*[qutip.destroy(4)] * 2, *[qutip.destroy(2)] * 2)
    f1, f2 = with_strings(*sites)
    bosons, fermions = a1.dag() * a1 + a2.dag() * a2, f1.dag() * f1 + f2.dag() * f2
    hops = p.g * (f1.dag() * a1 + f2.dag() * a2) + p.h * f1.dag() * f2
    jumps = [(p.gamma, a1), (p.gamma, a2), (p.gamma_prime, f1), (p.gamma_prime, f2)]
    return Reference(p.omega_b * bosons + p.omega_f * fermions + hops + hops.dag(), jumps, bosons + fermions)


def _three_levels(p):
    a, ge = embed(qutip.destroy(CUTOFF), qutip.projection(3, 0, 1))
    ef = embed(qutip.destroy(CUTOFF), qutip.projection(3, 1, 2))[1]
    hops, e, f = (p.g_1 * ge.dag() + p.g_2 * ef.dag()) * a, ge.dag() * ge, ef.dag() * ef
    h = p.omega_c * a.dag() * a + p.omega_e * e + p.omega_f * f + hops + hops.dag()
    return Reference(h, [(p.gamma, a), (p.gamma_e, ge), (p.gamma_f, ef)], a.dag() * a + e + 2 * f)


def isotropic(p, cutoff=4):
    *modes, s = embed(*[qutip.destroy(cutoff)] * 3, qutip.sigmam())
    number, hop = sum(a.dag() * a for a in modes), p.g * s.dag() * sum(modes)
    h = p.omega_c * number + p.omega_q * (s.dag() * s - 0.5) + hop + hop.dag()
    jumps = [*((p.gamma, a) for a in modes), (p.Gamma, sum(modes)), (p.gamma_prime, s)]
    return Reference(h, jumps, number + s.dag() * s)


# The builder, and the highest sector that the model's modules cover and the cutoff leaves whole.
SOLVED = {
    "anti_jaynes_cummings": (_cavity(reflected=True), 3),
    "anti_jaynes_cummings_gain": (_cavity(reflected=True, gain=True), 3),
    "bose_fermi": (_bose_fermi, 2),
    "dicke_coupled_qubits": (_spin(), 3),
    "dicke_spin_1": (_spin(1), 4),
    "dicke_spin_3_2": (_spin(1.5), 5),
    "dicke_spin_j": (_spin(), 3),
    "dicke_three_qubits": (separate_qubits(3), 4),
    "dicke_two_qubits": (separate_qubits(2), 3),
    "isotropic_oscillator": (isotropic, 2),
    "jaynes_cummings": (_cavity(), 3),
    "jaynes_cummings_dephasing": (_cavity(extra=lambda p, a, s, z: (0, [(p.gamma_phi, z)])), 3),
    "jaynes_cummings_gain": (_cavity(gain=True), 3),
    "jaynes_cummings_quadratic": (_cavity(extra=_quadratic), 3),
    "jaynes_cummings_two_photon_loss": (_cavity(extra=lambda p, a, s, z: (0, [(p.gamma_2, a * a)])), 3),
    "three_level_atom": (_three_levels, 4),
    "three_photon_jaynes_cummings": (_cavity(photons=3), 5),
    "two_photon_jaynes_cummings": (_cavity(photons=2), 4),
}

model_of = cache(symlind.load)


def floats(model):
    return SimpleNamespace(**{name: float(value) for name, value in model.values.items()})


@cache
def reference_of(name):
    return SOLVED[name][0](floats(model_of(name)))


def blocks_of(name):
    top = SOLVED[name][1]
    return sorted({(0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (top, 0), (top, top - 1), (top, top)})


def repeated(values, counts):
    return [value for value, count in zip(values, counts, strict=True) for _ in range(count)]


OTHER_MODELS = ("tavis_cummings", "laser", "open_dicke", "optomechanics")
"""The bundled models that have no finite list of blocks, and are tested elsewhere."""
