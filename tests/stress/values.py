"""Values of the parameters: general ones, and the special ones that people really choose."""

import re
from dataclasses import replace

from tests.stress.cases import FUNCTIONS

FREQUENCIES = ("omega", "Delta")
COUPLINGS = ("g", "Omega", "F", "epsilon", "chi")
RATES = ("kappa", "gamma")
PHASES = ("phi", "theta")
SPECIAL = {
    FREQUENCIES: [0, 0, 1, 1, -1, 0.5, 2],
    COUPLINGS: [0, 0.25, 0.25, 0.5, 0.5, 1, 1, 2],
    RATES: [0, 0, 0.5, 1, 1, 1, 2],
    PHASES: [0, "pi/2", "pi", "pi"],
    ("n",): [0, 0.1, 0.25],
    ("T",): [0, 0.4, 0.5, 1],
}


def of_kind(stems, names):
    """Return the parameters whose names, up to the underscore, are among the stems."""
    return [name for name in names if name.split("_")[0] in stems]


def parameter_names(case):
    terms = case.hamiltonian + [term for jump in case.jumps for term in jump.terms]
    texts = [term.coefficient for term in terms] + [jump.rate for jump in case.jumps]
    return sorted(set(re.findall(r"[A-Za-z]\w*", " ".join(texts))) - set(FUNCTIONS))


def general_values(rng, names):
    """Return unequal values. Occupations, squeezing and pumps are small, so that most models are stable."""
    values = dict(zip(names, (count / 100 for count in rng.sample(range(41, 170, 2), len(names))), strict=True))
    for name in {"n_th", "epsilon", "gamma_up"} & values.keys():
        values[name] = round(values[name] / 10, 3)
    return values


def special_values(rng, names):
    values = general_values(rng, names)
    for stems, choices in SPECIAL.items():
        common = rng.choice(choices)
        are_equal = rng.random() < (0.55 if stems == FREQUENCIES else 0.25)
        for name in of_kind(stems, names):
            if are_equal:
                values[name] = common
            elif rng.random() < 0.85:
                values[name] = rng.choice(choices)
    if rng.random() < 0.3 and of_kind(RATES, names):
        values |= exceptional_coupling(rng, values)
    return values


def exceptional_coupling(rng, values):
    """Two resonant amplitudes are defective at g = |κ − γ|/4, and a driven qubit at Ω = γ/8 for H = Ω σ_x."""
    rates = [values[name] for name in of_kind(RATES, values)]
    difference = abs(rates.pop(rng.randrange(len(rates))) - rng.choice(rates or [0]))
    resonance = dict.fromkeys(of_kind(FREQUENCIES, values), 0)
    couplings = dict.fromkeys(of_kind(("g", "epsilon"), values), round(difference / 4, 8))
    drives = dict.fromkeys(of_kind(("Omega",), values), round(difference / 8, 8))
    return resonance | couplings | drives


def with_values(rng, case):
    """Make special values the defaults, or the point at which a result from general defaults is evaluated."""
    names = parameter_names(case)
    general, special = general_values(rng, names), special_values(rng, names)
    defaults, point = rng.choices([(special, special), (general, special), (general, general)], [9, 9, 2])[0]
    return replace(case, defaults=defaults, point=point, general=general)
