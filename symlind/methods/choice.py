"""The one place where a method is chosen, and where the models that no exact method covers are refused."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import inf
from typing import Protocol, TypeVar

import sympy

from symlind.algebra.ladders import lowering
from symlind.algebra.modes import Spin
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.approximations.frames import why_no_frame
from symlind.approximations.orders import small_parameters, zeroth_order
from symlind.approximations.rotating_waves import rotating_waves
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.sweep import Sweep
from symlind.errors import DependsOnTheStart, NeedsMembers, SymlindError, UnsolvableError
from symlind.methods.alike_amplitudes import amplitudes, from_alike_amplitudes
from symlind.methods.alike_moments import AlikeMoments
from symlind.methods.amplitudes import from_amplitudes, into_the_lowest, wave_functions
from symlind.methods.closed_moments import ClosedMoments, OpenSet, SetTooLarge
from symlind.methods.excitation_blocks import ExcitationBlocks
from symlind.methods.factorised import Factorised
from symlind.methods.harmonic_moments import HarmonicMoments
from symlind.methods.linear_system import LinearSystem
from symlind.methods.method import BlockMethod, Method, Outgrown
from symlind.methods.quadratic_bosons import QuadraticBosons, is_quadratic
from symlind.methods.series import Expansion, Series
from symlind.methods.start import InitialState
from symlind.methods.wick import by_wick
from symlind.model.equation import MasterEquation
from symlind.model.grids import Axis
from symlind.model.observables import first_observables
from symlind.model.random_points import reference_point
from symlind.sectors.charges import WAYS_OUT, WITHOUT_BLOCKS, ChargeSearch

_MOST_TRIED = 16
_ALLOWED_SIZES = (16, 64, 256, 1024, inf)


class _Sized(Protocol):
    @property
    def size(self) -> int: ...


Built = TypeVar("Built", bound=_Sized)


def only_gains(solver: BlockSpectrum) -> bool:
    """Say whether a triangular model's jumps lead up a chain without end."""
    return not solver.obstruction and solver.structure.direction > 0 and bool(solver.structure.unbounded_modes)


def _has_blocks_without_fast_terms(equation: MasterEquation) -> bool:
    try:
        slow = rotating_waves(equation.stated or equation.as_read)
    except SymlindError:
        return False
    return len(slow.dropped or ()) > len(equation.dropped or ()) and not BlockSpectrum(slow).obstruction


def _is_triangular_without(equation: MasterEquation, symbol: sympy.Symbol) -> bool:
    try:
        zeroth = zeroth_order(equation, small_parameters(equation, symbol))
        search = ChargeSearch(zeroth)
        return search.direction(search.excitation_number()) < 0
    except SymlindError:
        return False


def _approximations(equation: MasterEquation) -> str:
    """Return the flags that would answer a question whose moments do not close."""
    candidates = equation.parameters if len(equation.parameters) <= _MOST_TRIED else ()
    small = [str(symbol) for symbol in candidates if _is_triangular_without(equation, symbol)]
    ways = [f"--series {small[0]} gives the power series in {small[0]}"] if small else []
    if not any(mode.anticommutes for mode in equation.modes):
        ways.append("--cumulants K closes the equations approximately")
    return f" {', and '.join(ways)}." if ways else ""


def _open_set_error(solver: BlockSpectrum, observable: Operator, error: OpenSet) -> UnsolvableError:
    """Return the refusal for a model that is neither triangular, with jumps that lower, nor closed."""
    if solver.equation.is_timed and not solver.equation.is_pulsed:
        return UnsolvableError(f"{why_no_frame(solver.equation)}\nThe equations of {observable} do not close: {error}.")
    if family := solver.equation.family:
        return NeedsMembers(
            f"for {family.count} members, the equations of motion of {observable} do not close: {error}."
            + _approximations(solver.equation)
        )
    if isinstance(error, SetTooLarge):
        return SetTooLarge(f"the equations of motion of {observable} are too many to follow: {error}. {WAYS_OUT}")
    reason = solver.obstruction or "the jumps only add excitations, so every state spreads up a chain without end."
    closing = f"The equations of motion of {observable} form a set that does not close: {error}."
    unbounded = [mode for mode in solver.equation.modes if mode.size is None]
    spins = sorted({str(j) for mode in unbounded if isinstance(mode, Spin) for j in mode.j.free_symbols})
    verdict = "There is no exact solution here."
    if all(isinstance(mode, Spin) for mode in unbounded) and spins:
        verdict = f"With a number for the spin, as in --where {spins[0]}=5, the model is finite and can be solved."
    if _has_blocks_without_fast_terms(solver.equation):
        verdict += " With --rwa, which leaves out its fast terms, the model has finite blocks."
    return UnsolvableError(f"{reason}\n{closing} {verdict}{_approximations(solver.equation)} {WAYS_OUT}")


def _methods(solver: BlockSpectrum) -> list[Method]:
    """Return the methods that may serve for a model's dynamics. Of two systems of one size, the earlier one wins."""
    if solver.expansion is not None:
        return [Series(solver, solver.expansion)]
    if solver.equation.is_pulsed:
        raise UnsolvableError(f"{why_no_frame(solver.equation)} --cutoff K gives numbers from QuTiP.")
    if solver.equation.is_timed:
        return [HarmonicMoments(solver)]
    if family := solver.equation.family:
        return [AlikeMoments(solver, family)]
    moments = QuadraticBosons(solver) if is_quadratic(solver.equation) else ClosedMoments(solver)
    if solver.obstruction or only_gains(solver):
        return [moments]
    blocks = ExcitationBlocks(solver)
    return [blocks, moments] if moments.is_finite else [moments, blocks]


def _race(methods: Sequence[Method], build: Callable[[Method], Built]) -> tuple[Built, Method]:
    """Build with all the methods under a rising limit, so that a small system never waits for a large one."""
    running, refusals = list(methods), list[SymlindError]()
    for allowed in _ALLOWED_SIZES:
        finished: list[tuple[Built, Method]] = []
        for method in list(running):
            method.most = min([allowed if len(running) > 1 else inf, *(2 * built.size + 1 for built, _ in finished)])
            try:
                finished.append((build(method), method))
            except Outgrown:
                continue
            except SymlindError as refusal:
                running.remove(method)
                refusals.append(refusal)
            finally:
                method.most = inf
        if finished:
            return min(finished, key=lambda pair: pair[0].size)
    raise min(refusals, key=lambda refusal: isinstance(refusal, OpenSet))


def smallest_system(
    solver: BlockSpectrum, observable: Operator, start: InitialState | None, build: Callable[[Method], Built]
) -> tuple[Built, Method]:
    """Return what `build` makes with the method that gives the fewest components, and that method.

    A method that would have to cut the start comes in only where no other one serves. None stands for every start.
    """
    methods = _methods(solver)
    exact = [method for method in methods if method.is_exact_from(start)]
    try:
        return _race(exact, build)
    except OpenSet as error:
        if len(exact) == len(methods):
            raise _open_set_error(solver, observable, error) from None
    return _race([method for method in methods if method not in exact], build)


def factorised(solver: BlockSpectrum, observable: Operator, start: InitialState) -> tuple[Factorised, Method] | None:
    """Return ⟨O⟩ as a polynomial in amplitudes or cumulants, with the method of which that is a reduction."""
    if solver.equation.is_timed or solver.expansion is not None:
        return None
    if family := solver.equation.family:
        found = from_alike_amplitudes(alike := AlikeMoments(solver, family), start, observable)
        return None if found is None else (found, alike)
    if not solver.obstruction and (found := from_amplitudes(solver, start, observable)):
        return found, ExcitationBlocks(solver)
    if is_quadratic(solver.equation) and (found := by_wick(method := QuadraticBosons(solver), start, observable)):
        return found, method
    return None


def emitted_amplitudes(
    solver: BlockSpectrum, start: InitialState, operator: Operator
) -> list[tuple[Scalar, LinearSystem]]:
    """Return each part of a start with one excitation as a system that reads ⟨0|A|ψ⟩; nothing if there is none."""
    if solver.expansion is not None:
        return []
    if family := solver.equation.family:
        return amplitudes(AlikeMoments(solver, family), start, [operator])
    waves = [] if solver.obstruction else wave_functions(solver, start)
    return [(weight, system) for weight, wave in waves if (system := into_the_lowest(solver, wave, operator))]


@lru_cache(maxsize=4)
def _require_one_steady_state(expansion: Expansion) -> None:
    """Among several steady states of L₀ the perturbation would choose, however small it is, so no series exists."""
    zeroth = expansion.zeroth
    refusal = UnsolvableError(
        f"at {expansion.names} = 0 the model has several steady states, so a steady value has no power series. Add a "
        "loss that leaves one, or derive the slow motion among them with `symlind effective`."
    )
    counts, point = first_observables(zeroth.equation), reference_point(zeroth.equation)
    if expansion.losses:
        return
    try:
        refuse_unsteady(zeroth)
        every, _ = smallest_system(zeroth, counts[0], None, lambda method: method.every_start(counts))
    except DependsOnTheStart:
        raise refusal from None
    except UnsolvableError as reason:
        raise type(reason)(f"at {expansion.names} = 0, where the series starts, {reason}") from None
    if len(every.at(point).conserved) > 1:
        raise refusal


def refuse_unsteady(solver: BlockSpectrum) -> None:
    """Refuse a model that only gains, or that one of its methods knows to be unstable."""
    if solver.expansion is not None:
        _require_one_steady_state(solver.expansion)
    if only_gains(solver):
        raise UnsolvableError("the jumps only add excitations, without end, so there is no steady state.")
    for method in _methods(solver):
        method.require_steady()


def block_method(solver: BlockSpectrum) -> BlockMethod:
    """Return the method that gives a model's eigenvalues, or refuse it."""
    if solver.equation.is_timed:
        raise UnsolvableError(why_no_frame(solver.equation))
    if family := solver.equation.family:
        return AlikeMoments(solver, family)
    if not (reason := solver.obstruction):
        return ExcitationBlocks(solver)
    if is_quadratic(solver.equation):
        return QuadraticBosons(solver)
    for ladder in (lowering(mode) for mode in solver.equation.modes if mode.size is None):
        try:
            ClosedMoments(solver).closed([ladder.dag() * ladder])
        except OpenSet as error:
            raise _open_set_error(solver, ladder.dag() * ladder, error) from None
    raise UnsolvableError(f"{reason}\nThe spectrum is out of reach. {WITHOUT_BLOCKS}")


def sweep(equation: MasterEquation, block: tuple[int, int], axes: Mapping[sympy.Symbol, Axis]) -> Sweep:
    """Prepare the eigenvalues of one block on a grid."""
    return Sweep.of(equation, axes, lambda solver: block_method(solver).block_function(block))
