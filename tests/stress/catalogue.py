"""Which families there are, how often each is drawn, and what it may be asked. A new capability joins here."""

import random

from tests.stress import cumulants, drives, eigenproblems, expansions, families, measurements
from tests.stress.values import with_values

VALUES = (measurements.evolve, measurements.steady, measurements.steady_from_start)
SPECTRA = (
    measurements.correlation,
    measurements.steady_correlation,
    measurements.emission,
    measurements.steady_emission,
    measurements.transmission,
    measurements.lines,
)
BLOCKS = (eigenproblems.eigenvalues, eigenproblems.spectrum, eigenproblems.exceptional_points)
STATES = (eigenproblems.eigenmatrices, eigenproblems.eigenmatrix, eigenproblems.steady_states)
CURVES = VALUES + VALUES + SPECTRA
EVERYTHING = (*CURVES, *BLOCKS, *STATES, eigenproblems.gap, measurements.steady_state)
PUMPED = (*EVERYTHING, *[measurements.g2, measurements.counting] * 2)
QUADRATIC = (
    *CURVES,
    eigenproblems.quadratic_eigenvalues,
    eigenproblems.spectrum,
    eigenproblems.exceptional_points,
    eigenproblems.gap,
    measurements.covariance,
)

CLOSURES = (cumulants.mean_field, cumulants.dropped_cumulants)
CUMULANTS = {
    cumulants.nonlinear_modes: (2, CLOSURES),
    cumulants.qubit_chain: (1, CLOSURES),
    cumulants.alike_atoms: (2, CLOSURES),
    cumulants.gaussian_bosons: (1, (cumulants.gaussian_evolve, cumulants.gaussian_steady)),
    cumulants.small_laser: (1, (cumulants.steady_formula, cumulants.steady_solutions)),
    cumulants.driven_nonlinearity: (1, (cumulants.steady_formula, cumulants.steady_solutions)),
}

SERIES = (
    expansions.series_steady,
    expansions.series_evolve,
    expansions.series_correlation,
    expansions.series_g2,
    expansions.series_g2_delayed,
    expansions.series_emission,
    expansions.series_counting,
)
EXPANSIONS = {
    expansions.weak_kerr_cavity: (1, SERIES),
    expansions.weak_cavity_with_qubit: (2, SERIES),
    expansions.weak_atom: (1, SERIES),
    expansions.weak_alike_atoms: (1, SERIES),
    expansions.dispersive: (2, (expansions.effective_levels,)),
    expansions.lossy_dispersive: (1, (expansions.effective_losses,)),
    expansions.bad_cavity: (1, (expansions.elimination,)),
    expansions.raman_atom: (1, (expansions.elimination,)),
}

FAMILIES = {
    families.cavity_with_qubits: (5, EVERYTHING),
    families.cavity_with_spin: (1, EVERYTHING),
    families.cavity_with_atom: (1, EVERYTHING),
    families.kerr_cavity: (2, EVERYTHING),
    families.two_cavities: (2, EVERYTHING),
    families.gain_only: (1, BLOCKS),
    families.driven_spin: (4, PUMPED),
    families.large_ensemble: (1, (*CURVES, eigenproblems.spectrum, eigenproblems.gap)),
    families.two_qubits: (3, PUMPED),
    families.driven_atom: (1, PUMPED),
    families.fermion_chain: (3, PUMPED),
    families.quadratic_bosons: (6, QUADRATIC),
    families.dephased_bosons: (1, CURVES),
    families.warm_nonlinear_cavity: (1, VALUES),
    families.alike_emitters: (3, CURVES),
    families.alike_and_driven: (1, CURVES),
    drives.driven_qubit: (2, (drives.evolve_in_time,)),
    drives.two_tones: (1, (drives.evolve_in_time,)),
    drives.switched_coupling: (1, (drives.evolve_in_time,)),
    drives.cavity_under_a_cosine: (1, (drives.evolve_in_time,)),
    **CUMULANTS,
    **EXPANSIONS,
}
QUESTIONS_PER_MODEL = 2


def questions_of(seed, among=FAMILIES):
    """Return the questions that are put to one random model, by kind."""
    rng = random.Random(seed)
    family = rng.choices(list(among), [weight for weight, _ in among.values()])[0]
    case = with_values(rng, family(rng))
    questions = {}
    while len(questions) < min(QUESTIONS_PER_MODEL, len(among[family][1])):
        kind = rng.choice(among[family][1])
        questions[kind.__name__] = kind(rng, case)
    return questions
