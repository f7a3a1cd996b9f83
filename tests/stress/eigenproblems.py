"""Questions about the Liouvillian itself: eigenvalues, eigenmatrices, exceptional points, the kernel and the gap."""

from contextlib import suppress
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from tests.stress import linear
from tests.stress.brute_force import system_at
from tests.stress.density import Density
from tests.stress.linear import ROUNDING, SLOW, NoAnswer, Undecided, jordan_blocks, vanishes
from tests.stress.routes import TOLERANCE, Question, are_close, at_point, flat, form_routes
from tests.stress.values import COUPLINGS, of_kind

TOP = 2  # Blocks of a boson are asked for up to this many excitations.
ALL_SECTORS = 6  # No finite model here has more excitations.
COUPLING_GRID = [0.0625, 0.125, 0.25, 0.375, 0.5, 1]


def same_roots(found, expected):
    """Compare log Π(z − λ) beside the spectrum. Unlike the roots, it keeps its digits at an exceptional point."""
    found, expected = flat(found), flat(expected)
    if len(found) != len(expected):
        return False
    probes = expected.real.max() + 1 + 1j * np.linspace(expected.imag.min() - 1, expected.imag.max() + 1, 9)
    differences = np.log(probes[:, None] - found).sum(axis=1) - np.log(probes[:, None] - expected).sum(axis=1)
    return bool((np.abs(differences) <= TOLERANCE).all())


def random_block(rng, case):
    """Return small sector numbers. A driven finite model has only the sector 0."""
    if not case.is_finite:
        return rng.choice([(1, 0), (1, 0), (1, 1), (2, 0), (2, 1), (0, 1)])
    system = Density(case, case.general, TOP)
    difference = np.subtract.outer(system.charges, system.charges).ravel()
    rows, columns = system.generator.nonzero()
    has_charge = (difference[rows] == difference[columns]).all() and (rows <= columns).all()
    return rng.choice([(1, 0), (1, 1)]) if has_charge else (0, 0)


def states(ket, bra):
    """Return the text that names a block's states, since the choice among several charges is symlind's."""
    return f"model.sector({ket}).states, model.sector({bra}).states"


def drift_eigenvalues(case):
    values = np.linalg.eigvals(system_at(case, case.point).drift[:-1, :-1])
    if values.real.max() > ROUNDING:
        raise Undecided("the moments do not fix the spectrum of an unstable model")
    return values


def eigenvalues(rng, case):
    ket, bra = random_block(rng, case)
    call, variables = f"model.block({ket}, {bra}).eigenvalues()", {}
    if list(case.modes.values()).count("boson") == 1 and rng.random() < 0.4:
        ket, bra = rng.choice([2, 3, 5]), 0
        call, variables = "model.block(model.n, 0).eigenvalues()", {"n": ket}
    routes = {name: f"{states(ket, bra)}, {route}" for name, route in form_routes(rng, case, **variables).items()}

    def agrees(found, system):
        kets, bras, values = found
        return same_roots(values, np.linalg.eigvals(system.block(kets, bras)))

    return Question(case, call, routes, lambda: Density(case, case.point, max(ket, bra)), agrees)


def quadratic_eigenvalues(rng, case):
    """Block (1, 0) holds half of the drift's eigenvalues, and block (0, 1) the others."""
    routes = {}
    for name, route in form_routes(rng, case).items():
        routes[name] = f"[{route} for result in result]"
    call = "model.block(1, 0).eigenvalues(), model.block(0, 1).eigenvalues()"
    return Question(case, call, routes, lambda: drift_eigenvalues(case), same_roots)


def spectrum(rng, case):
    case = at_point(case)
    call = f"model.spectrum({ALL_SECTORS if case.is_finite else TOP})"
    route = "[[item.value] * item.multiplicity for item in result]"
    if case.by_moments:
        route = "[[item.value] * item.multiplicity for item in result if item.ket + item.bra <= 2]"

    def expected():
        if case.by_moments:
            return [sum(pair) for pair in combinations_with_replacement([0, *drift_eigenvalues(case)], 2)]
        return linear.eigenvalues(Density(case, case.point, TOP).generator)

    return Question(case, call, {"numbers": route}, expected, same_roots)


def gap(rng, case):
    case = at_point(case)

    def slowest(matrix):
        rates = -linear.eigenvalues(matrix).real
        if rates.min() < -SLOW:
            raise NoAnswer("a mode grows")
        if rates.max() < ROUNDING:
            raise NoAnswer("nothing decays")
        return rates[rates > ROUNDING].min()

    def expected():
        system = system_at(case, case.point, TOP)
        matrix = sparse.csr_array(system.drift) if case.by_moments else system.generator
        shaken = matrix.copy()
        shaken.data *= 1 + 1e-14 * np.random.default_rng(0).normal(size=shaken.nnz)
        if abs(slowest(matrix) - slowest(shaken)) > ROUNDING:
            raise Undecided("the slowest rate is sensitive to rounding")
        return slowest(matrix)

    return Question(case, f"model.gap({TOP})", {"numbers": "result"}, expected)


def steady_states(rng, case):
    """The eigenvalue 0 of a Liouvillian is never defective, so the kernel's dimension is its multiplicity."""
    case = at_point(case)

    def expected():
        systems = [Density(case, case.point, top) for top in (3, 5)]
        small, large = (sum(map(vanishes, linear.eigenvalues(system.generator))) for system in systems)
        return small if small == large else np.inf

    routes = {"numbers": "float(result.dimension)"}
    return Question(case, "model.steady_states()", routes, expected, lambda found, expected: found == expected)


def is_eigenmatrix(system, sectors, value, right, left):
    """Say whether LR = λR, L†Λ = λ*Λ and Tr Λ†R = 1, for pieces by block."""
    vectors = np.zeros((2, system.size**2), complex)
    for vector, pieces in zip(vectors, (right, left), strict=True):
        for (ket, bra), piece in pieces.items():
            vector[system.indices(sectors[ket], sectors[bra])] = flat(piece)
    if not are_close(np.vdot(vectors[1], vectors[0]), 1):
        return False
    right, left = (vector / np.linalg.norm(vector) for vector in vectors)
    is_right = are_close(system.generator @ right, value * right)
    return is_right and are_close(left.conj() @ system.generator, value * left.conj())


def reached_sectors():
    """Return the text that names the states of all sectors that an eigenmatrix may reach."""
    blocks = "[block for item in result for block in (*item.right, *item.left)]"
    return f"{{number: model.sector(number).states for block in {blocks} for number in block}}"


def eigenmatrices(rng, case):
    case = at_point(case)
    ket, bra = random_block(rng, case)
    call = f"model.block({ket}, {bra}).eigenmatrices({'' if case.is_finite else TOP})"

    def agrees(found, system):
        sectors, items = found
        if not same_roots([item.value for item in items], np.linalg.eigvals(system.block(sectors[ket], sectors[bra]))):
            return False
        return all(is_eigenmatrix(system, sectors, item.value, item.right, item.left) for item in items)

    routes = {"numbers": f"{reached_sectors()}, result"}
    return Question(case, call, routes, lambda: Density(case, case.point, TOP), agrees, is_law=True)


def eigenmatrix(rng, case):
    ket, bra = random_block(rng, case)
    call = f"model.block({ket}, {bra}).eigenmatrix(0, {'' if case.is_finite else TOP})"
    names = "[name.name.split('_') for name, _ in result.equations[1:]]"
    sectors = f"{{int(k): model.sector(int(k)).states for name in {names} for k in name[1:]}}"
    routes = form_routes(rng, case)
    routes = {name: f"{sectors}, {names}, {routes[name]}" for name in ("formula", "evaluate")}

    def agrees(found, system):
        sectors, names, (value, *matrices) = found
        pieces = {"R": {}, "Lambda": {}}
        for (side, row, column), matrix in zip(names, matrices, strict=True):
            pieces[side][int(row), int(column)] = matrix
        return is_eigenmatrix(system, sectors, flat(value)[0], pieces["R"], pieces["Lambda"])

    return Question(case, call, routes, lambda: Density(case, case.point, TOP), agrees, is_law=True)


def exceptional_points(rng, case):
    """Each listed point must have its Jordan blocks, and no defective point of a grid may be missing."""
    case = at_point(case)
    name = rng.choice(of_kind(COUPLINGS, case.point) or list(case.point))
    ket, bra = (1, 0) if case.by_moments else random_block(rng, case)
    call = f"model.block({ket}, {bra}).exceptional_points({name!r})"
    route = f"result.values, result.jordan_blocks, {'' if case.by_moments else states(ket, bra)}"

    def agrees(found, _):
        values, listed, *basis = found

        def sizes(value):
            system = system_at(case, case.point | {name: value}, TOP)
            return jordan_blocks(system.drift[:-1, :-1] if case.by_moments else system.block(*basis))

        for value, blocks in zip(values, listed, strict=True):
            blocks = sorted(blocks, reverse=True)
            with_conjugates = sorted(2 * blocks, reverse=True)  # The drift may hold the blocks (1, 0) and (0, 1).
            if sizes(value) != blocks and not (case.by_moments and sizes(value) == with_conjugates):
                return False
        if sizes(case.general[name])[0] > 1:
            raise Undecided("the block is defective at every value")
        for value in COUPLING_GRID:
            with suppress(Undecided):
                if sizes(value)[0] > 1 and not np.isclose(values, value).any():
                    return False
        return True

    return Question(case, call, {"numbers": route}, lambda: None, agrees, is_law=True)
