"""The entry points of a JAX module, for `jit`, `vmap` and `grad`.

Such a module carries the NumPy functions with jax.numpy in the place of NumPy, apart from those that are defined here:
these have no branch on a value, and differentiate a root through its polynomial. There is no precise fallback. Where
NumPy would refuse, the result is NaN.
"""

import itertools
import math
import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from types import SimpleNamespace
from typing import Any

import jax
import jax.custom_batching
import jax.numpy as jnp
import numpy

from symlind.numerics.blocks import (
    Blocks,
    Drift,
    Sectors,
    block_entries,
    block_multiplicities,
    frequency_order,
    quadratic_eigenvalues,
    rows_of,
    sector_energies,
)
from symlind.numerics.cancellation import loss
from symlind.numerics.curves_on_numpy import all_positive, by_formula
from symlind.numerics.on_numpy import shaped
from symlind.numerics.problems import Curve, Formula
from symlind.numerics.propagation import from_systems
from symlind.numerics.roots import Determinant, slopes_at

jax.config.update("jax_enable_x64", True)  # type: ignore[no-untyped-call]


NO_VALUE = complex(math.nan, math.nan)


@jax.custom_jvp
def square_root(z: Any) -> Any:
    """Return the principal root, in real arithmetic."""
    x, y = jnp.real(z), jnp.imag(z)
    larger = jnp.sqrt(0.5 * (modulus(z) + abs(x)))
    smaller = 0.5 * abs(y) / (larger + 1e-300)
    return jax.lax.complex(
        jnp.where(x < 0, smaller, larger), jnp.where(x < 0, larger, smaller) * jnp.where(y < 0, -1, 1)
    )


@square_root.defjvp
def square_root_slope(point: Any, change: Any) -> Any:
    """d√z = dz/(2√z)."""
    root = square_root(*point)
    return root, change[0] * (0.5 * reciprocal(root))


def squared(z: Any) -> Any:
    """Return |z|²."""
    return z.real * z.real + z.imag * z.imag


def loss_in(*terms: Any) -> Any:
    """Return the loss in a sum."""
    return loss(sum(map(abs, terms)), sum(terms))


def modulus(z: Any) -> Any:
    """Return |z|, faster than `abs`, which guards against overflow."""
    return jnp.sqrt(squared(z))


def reciprocal(z: Any) -> Any:
    """Return 1/z, and 0 for 0."""
    return z.conjugate() * (1 / jnp.where(z == 0, 1, squared(z)))


@jax.custom_jvp
def inverted(matrix: Any) -> Any:
    """Return M⁻¹, one matrix at a time: on a CPU, JAX 0.10 can wait for ever on two batches of linear solves."""
    one_by_one = jax.custom_batching.sequential_vmap(jnp.linalg.inv)  # type: ignore[no-untyped-call]
    return jnp.vectorize(one_by_one, signature="(k,k)->(k,k)")(matrix)


@inverted.defjvp
def inverse_slope(point: Any, change: Any) -> Any:
    """dM⁻¹ = −M⁻¹ dM M⁻¹."""
    inverse = inverted(*point)
    return inverse, -inverse @ change[0] @ inverse


def root_along(h: Any, square: Any) -> Any:
    """Return the root r of `square` for which h + r does not cancel; 1 if both vanish, and with them the coupling."""
    root = square_root(square + 0j)
    return jnp.where((h == 0) & (square == 0), 1, jnp.where((root * jnp.conj(h)).real < 0, -root, root))


def where(holds: Any, first: Any, second: Any) -> Any:
    """Return the first value where something holds, and the second elsewhere."""
    return jnp.where(holds, first, second)


def in_order(roots: Sequence[Any], key: Callable[[Any], Any] = frequency_order) -> list[Any]:
    """Sort a few roots at each point."""
    roots = list(roots)
    for i, j in itertools.combinations(range(len(roots)), 2):
        swap = key(roots[i]) > key(roots[j])
        roots[i], roots[j] = jnp.where(swap, roots[j], roots[i]), jnp.where(swap, roots[i], roots[j])
    return roots


def doublet(roots: Sequence[Any], r: Any, shift: Any, b: Any, is_hermitian: bool = True) -> tuple[list[Any], Any]:
    """Return two roots in order."""
    return in_order(roots), 0


def stacked(matrix: Any, states: Sequence[int]) -> Any:
    """Return the rows and columns `states` of a sparse matrix, with these two axes last."""
    entries = jnp.broadcast_arrays(*(jnp.asarray(matrix.get((i, j), 0), complex) for i in states for j in states))
    return jnp.stack(entries, -1).reshape(*entries[0].shape, len(states), len(states))


def lapack_roots(matrix: Any, states: Sequence[int], has_zero: bool = False) -> tuple[list[Any], Any]:
    """Return LAPACK's roots in order, after the Newton step y†(A − z)x, which also carries the first derivative."""
    a = stacked(matrix, states)
    z, right = jnp.linalg.eig(jax.lax.stop_gradient(a))
    step = (inverted(right) @ (first_order(a) @ right - right * z[..., None, :])).diagonal(0, -2, -1)
    is_small = abs(step) < 1e-9 * abs(a).max(axis=(-2, -1))[..., None]
    z = z + jnp.where(is_small, step, jnp.where(jnp.isfinite(step), step - jax.lax.stop_gradient(step), 0))
    return list(jnp.moveaxis(jnp.take_along_axis(z, frequency_order(z).argsort(-1), -1), -1, 0)), 0


@jax.custom_jvp
def first_order(x: Any) -> Any:
    """Return x, with a first derivative but NaN for a second, which the Newton step would get wrong."""
    return x


@first_order.defjvp
def first_order_slope(point: Any, change: Any) -> Any:
    """The factor is 1, and its own derivative is NaN."""
    return point[0], change[0] * (1 + jnp.sqrt(abs(point[0] - jax.lax.stop_gradient(point[0])).sum() * 0))


@partial(jax.custom_jvp, nondiff_argnums=(0,))
def as_roots(formula: Callable[..., Any], z: Any, diagonal: Any, couplings: Any) -> Any:
    """Return z, with the derivatives of the roots of that determinant p."""
    return z


@as_roots.defjvp
def root_slopes(formula: Callable[..., Any], point: Any, change: Any) -> Any:
    """dz = −(∂p/∂θ)/(∂p/∂z) dθ."""
    z = as_roots(formula, *point)
    _, moved = jax.jvp(lambda *entries: [Determinant(formula, *entries)(x) for x in z], point[1:], change[1:])
    return z, [
        -x * jnp.where(slope == 0, jnp.nan, reciprocal(slope)) for x, slope in zip(moved, slopes_at(z), strict=True)
    ]


def polished(
    start: Sequence[Any], determinant: Determinant, matrix: Any, states: Sequence[int], has_zero: bool = False
) -> tuple[list[Any], Any]:
    """Return the roots in order after Weierstrass's steps. Where those do not converge, they start from LAPACK's."""
    entries = [[jnp.asarray(x) * 1.0 for x in side] for side in (determinant.diagonal, determinant.couplings)]
    fixed, matrix = Determinant(determinant.formula, *jax.lax.stop_gradient(entries)), jax.lax.stop_gradient(matrix)

    def step_all(state: Any) -> Any:
        count, z, *_ = state
        steps = [fixed(root) * reciprocal(slope) for root, slope in zip(z, slopes_at(z), strict=True)]
        gap = reduce(jnp.minimum, (squared(x - y) for x, y in itertools.combinations(z, 2)))
        drift = sum(map(squared, steps)) / gap  # A step leaves an error of about drift·√gap.
        keeps_rates = drift * drift * gap < 1e-28 * reduce(jnp.minimum, (root.imag**2 for root in z))
        roots = [root - step for root, step in zip(z, steps, strict=True)]
        return count + 1, roots, drift, (keeps_rates | (drift < 1e-24)).all()

    def restarted(state: Any) -> Any:
        z, is_near = state
        # Entries that depend on the state keep the compiler from moving LAPACK out of the loop.
        found = lapack_roots({place: jnp.where(is_near, 0, x) for place, x in matrix.items()}, states)[0]
        return [jnp.where(is_near, x, y) for x, y in zip(z, found, strict=True)], jnp.ones_like(is_near)

    # A loop runs only if some point needs it, also under vmap.
    state = step_all((0, jax.lax.stop_gradient(list(start))))
    _, z, drift, _ = jax.lax.while_loop(lambda state: (state[0] < 8) & ~state[3], step_all, state)
    z, _ = jax.lax.while_loop(lambda state: ~state[1].all(), restarted, (z, drift < 1e-16))
    return in_order(as_roots(determinant.formula, z, *entries)), 0


def checked(value: Any, kind: type) -> tuple[Any, Any]:
    """Return an argument as an array of doubles, and where it is of its kind: float, complex, or int for a count."""
    array = jnp.asarray(value)
    if kind is complex:
        return array.astype(complex), True
    real = array.real.astype(float)
    return real, (array.imag == 0) & (True if kind is not int else (real >= 0) & (real % 1 == 0))


def arguments_of(kinds: Sequence[type], values: Sequence[Any]) -> tuple[list[Any], Any]:
    """Return the arguments, and where all of them are valid."""
    pairs = list(map(checked, values, kinds))
    return [array for array, _ in pairs], reduce(operator.and_, (holds for _, holds in pairs), True)


def holding(conditions: Callable[..., Any] | None, *point: Any) -> Any:
    """Return where all the conditions hold."""
    return reduce(operator.and_, (conditions(jnp, *point) if conditions else {}).values(), True)


def as_vector(values: Sequence[Any], point: Sequence[Any], holds: Any) -> Any:
    """Return the values along a last axis, with NaN wherever they do not hold."""
    shape = jnp.broadcast_shapes(*map(jnp.shape, point))
    columns = [jnp.broadcast_to(jnp.where(holds, value, NO_VALUE), shape) for value in values]
    return jnp.stack(columns, -1) if columns else jnp.zeros((*shape, 0), complex)


def roots_of(function: Callable[..., Any], *point: Any) -> tuple[Any, list[Any]]:
    """Return a matrix's reference frequency, and its roots counted from that."""
    reference, matrix, parts, _ = function(jnp, *point)
    found = []
    for states, offset, formula in parts:
        found += [root + offset for root in (formula()[0] if formula else [matrix.get(2 * states, 0)])]
    return reference, found


def rows_at(function: Callable[..., Any], *point: Any) -> tuple[Any, list[list[Any]]]:
    """Return a matrix's reference frequency, and its rows counted from that."""
    reference, matrix, parts, _ = function(jnp, *point)
    return reference, rows_of(matrix, parts)


def sectors_of(model: Blocks, n: Any) -> list[Sectors]:
    """Return the formulas that the sector numbers need. A traced number is taken to lie in a sector of full size."""
    if isinstance(n, jax.core.Tracer):
        size = len(model.sectors[-1].multiplicities)
        return [family for family in model.sectors if len(family.multiplicities) == size]
    found = [family for family in model.sectors if numpy.any(family.covers(numpy.asarray(n)))]
    if len({len(family.multiplicities) for family in found}) != 1:
        raise ValueError("the sector numbers are 0, 1, 2, …, and must lie in sectors of one size that this module has")
    return found


def over_sectors(assemble: Callable[..., Any], model: Blocks, numbers: Any, values: Any) -> Any:
    """Return a block's eigenvalues or matrix, or a sector's energies, at each point."""
    solve, rank = (rows_at, 2) if assemble is block_entries else (roots_of, 1)
    point, is_valid = arguments_of([*[int] * len(numbers), *model.parameters.values()], [*numbers, *values])
    counts, parameters, result = point[: len(numbers)], point[len(numbers) :], jnp.asarray(NO_VALUE)
    for sides in itertools.product(*(sectors_of(model, n) for n in numbers)):
        own, holds = [], is_valid
        for side, n in zip(sides, counts, strict=True):
            own.append(jnp.where(side.covers(n), n, side.first))
            holds = holds & side.covers(n) & holding(side.conditions, n, *parameters)
        result = jnp.where(
            holds[..., None], as_vector(assemble(solve, model, sides, *own, *parameters), point, True), result
        )
    if assemble is sector_energies:
        return jnp.sort(result.real)
    size = math.prod(len(side.multiplicities) for side in sides)
    if model.dephased and len(sides) == 2:  # needs _blocks_of
        size = len(block_multiplicities(model, *sides))
    return jnp.reshape(result, jnp.shape(result)[:-1] + (size,) * rank)


def multiplicities_at(model: Blocks, n: Any, m: Any) -> Any:
    """Return how often each eigenvalue of block (n, m) occurs, for plain numbers n and m."""
    return block_multiplicities(model, sectors_of(model, n)[0], sectors_of(model, m)[0])


def quadratic_at(drift: Drift, n: Any, m: Any, values: Sequence[Any]) -> Any:
    """Return a quadratic model's eigenvalues. With several modes, n and m fix the size and must be plain numbers."""
    point, holds = arguments_of([int, int, *drift.parameters.values()], [n, m, *values])
    found = quadratic_eigenvalues(roots_of, in_order, drift, *((n, m) if drift.modes > 1 else point[:2]), *point[2:])
    return as_vector(found, point, holds & holding(drift.conditions, *point[2:]))


def principal_root(x: Any) -> Any:
    """Return √x, real for a real x."""
    return square_root(x) if jnp.iscomplexobj(x) else jnp.sqrt(x)


def principal_power(x: Any, y: Any) -> Any:
    """Return xʸ, with the upper side of the negative axis."""
    x = jnp.asarray(x, complex)
    return jnp.exp(y * (jnp.log(abs(x)) + 1j * principal_angle(x.imag, x.real)))


def principal_angle(y: Any, x: Any) -> Any:
    """Return the angle of (x, y), which is +π on the negative axis."""
    angle = jnp.arctan2(y, x)
    return jnp.where((y == 0) & (angle < 0), angle + 2 * math.pi, angle)


PRINCIPAL = SimpleNamespace(**{**vars(jnp), "sqrt": principal_root, "power": principal_power, "atan2": principal_angle})


def formula_at(formula: Formula, values: Sequence[Any], *guards: Any) -> Any:
    """Return a closed form's values as it is printed. A guard is NaN where a steady value in it does not hold."""
    point, holds = arguments_of([*formula.arguments.values()], values)
    holds = reduce(operator.and_, map(jnp.isfinite, guards), holds & holding(formula.conditions, *point))
    return shaped(formula, as_vector(formula.values(PRINCIPAL, *point)[0], point, holds))


def require_decay(rates: Formula, values: Sequence[Any]) -> Any:
    """Return NaN where a steady formula's transients do not surely decay, and 0 elsewhere."""
    point, _ = arguments_of([*rates.arguments.values()], values)
    return jnp.where(all_positive(rates.values, None, jax.lax.stop_gradient(point)), 0, jnp.nan)


def exponential(matrix: Any) -> Any:
    """Return e^M by Taylor's series and squaring. JAX's own `expm` makes the linear solves that `inverted` avoids."""
    halvings = jnp.maximum(jnp.ceil(jnp.log2(4 * abs(constant(matrix)).sum(axis=0).max())), 0)
    small, one = matrix * 0.5**halvings, jnp.eye(len(matrix), dtype=complex)
    series = jax.lax.fori_loop(0, 12, lambda k, x: one + small @ x / (12 - k), one)
    power = jax.lax.fori_loop(0, 36, lambda k, x: jax.lax.cond(k < halvings, lambda: x @ x, lambda: x), series)
    return jnp.where(halvings <= 36, power, NO_VALUE)


def propagate(matrix: Any, start: Any, times: Any) -> Any:
    """Return x(t) = e^{Mt}·start, one row for each time."""
    return jax.vmap(lambda t: exponential(matrix * t) @ start)(times)


def constant(matrix: Any) -> Any:
    """Return a matrix of which no derivative is wanted."""
    return jax.lax.stop_gradient(matrix)


def responses(matrix: Any, start: Any, readout: Any, frequencies: Any) -> tuple[Any, Any, Any]:
    """Return (iω − M)⁻¹·start for each frequency. Its error counts only in that NaN passes on."""
    states = inverted(1j * frequencies[:, None, None] * jnp.eye(len(matrix)) - matrix) @ start
    return states, readout[None], 0 * abs(states)


def curve_at(formula: Formula, curve: Curve, values: Sequence[Any]) -> Any:
    """Return a curve: from its formula if that serves at all the points, and otherwise from its linear systems."""
    point, holds = arguments_of([*formula.arguments.values()], values)

    def at_point(*point: Any) -> Any:
        found, errors = from_systems(curve, point[: curve.axes], point[curve.axes :])
        return jnp.where(jnp.isfinite(errors[0]), found[0], NO_VALUE)

    def solved() -> Any:
        return (
            jnp.vectorize(at_point, signature=",".join(["()"] * len(point)) + "->(k)")(*point) if point else at_point()
        )

    def printed() -> Any:
        # Under vmap both branches run, and a NaN of the one that is not taken must not reach a gradient.
        guarded = [jnp.where(serves, x, jax.lax.stop_gradient(x)) for x in point]
        return as_vector(formula.values(PRINCIPAL, *guarded)[0], point, True)

    if formula.values is None:
        result = solved()
    else:
        nothing = jnp.zeros((*jnp.broadcast_shapes(*map(jnp.shape, point)), 1))
        serves = by_formula(formula, curve, jax.lax.stop_gradient(point), nothing, nothing[..., 0])[1].all()
        result = jax.lax.cond(serves, printed, solved)
    holds = holds & holding(formula.conditions, *point)
    return shaped(formula, jnp.where(jnp.expand_dims(holds, -1), result, NO_VALUE))


def gathered_sum(targets: Any, values: Any, count: int) -> Any:
    """Return for each target the sum of its values."""
    return jnp.zeros((count, *values.shape[1:]), complex).at[targets].add(values)
