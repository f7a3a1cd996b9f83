"""⟨O⟩(t) from a coherent state |α⟩ with no cut: a sum over n, in closed form where that is an exponential."""

from itertools import product as pairs_of

import sympy

from symlind.algebra.modes import Letter, Mode
from symlind.algebra.operators import Operator, from_word, words_of
from symlind.algebra.scalars import ZERO, Scalar, product, scalar
from symlind.algebra.tidy import positive_root, tidy
from symlind.algebra.words import Word, word_degree
from symlind.approximations.frames import harmonics_of
from symlind.dynamics.in_time import in_time
from symlind.dynamics.laplace import Inverter
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.frequencies import real_and_imaginary
from symlind.errors import UnsolvableError
from symlind.formulas.display import Equation
from symlind.formulas.names import Label
from symlind.methods.closed_moments import ClosedMoments
from symlind.methods.excitation_blocks import Element, ExcitationBlocks
from symlind.methods.linear_system import combined
from symlind.methods.start import CoherentStart, InitialState

_LOW_SECTORS = 4


def _with_more_pairs(word: Word, mode: Mode, count: int) -> Word:
    """Return the word with a†ᵏ and aᵏ added."""
    letters = dict(word)
    up, down, *_ = letters.get(mode, Letter())
    extra = from_word(((mode, Letter(up + count, down + count)),)) if up + down + count else 1
    return next(iter(words_of(extra * from_word(tuple(item for item in word if item[0] != mode)))))


def _ladder_of_moments(solver: BlockSpectrum, word: Word, mode: Mode) -> tuple[Scalar, Scalar, Scalar] | None:
    """Return λ, Δ and c if the moments mₖ = ⟨a†ᵏ·word·aᵏ⟩ obey dmₖ/dt = (λ − kΔ) mₖ + c mₖ₊₁.

    The coefficients are polynomials in k, of at most the degree of L, so that many k prove it for all.
    """
    moments, operators = ClosedMoments(solver), solver.equation.operators
    degree = 2 * max(word_degree(term) for operator in operators for term in [(), *words_of(operator)])
    rungs = [_with_more_pairs(word, mode, k) for k in range(degree + 4)]
    rows = [words_of(moments.derivative(from_word(rung))) for rung in rungs[:-1]]
    own, upward = rows[0].get(rungs[0], ZERO), rows[0].get(rungs[1], ZERO)
    step = own - rows[1].get(rungs[1], ZERO)
    for k, row in enumerate(rows):
        if combined((1, row), (-1, {rungs[k]: own - k * step, rungs[k + 1]: upward})):
            return None
    return own, step, upward


def _by_moments(
    solver: BlockSpectrum, observable: Operator, initial: InitialState, start: CoherentStart, t: sympy.Symbol
) -> sympy.Expr | None:
    """With mₖ(0) = m₀(0)|α|²ᵏ, such a ladder sums to m₀(t) = m₀(0) exp(λt + |α|² c (1 − e^{−Δt})/Δ)."""
    terms, mean = [], start.amplitude * start.amplitude.conjugate()
    for word, coefficient in words_of(observable).items():
        if (ladder := _ladder_of_moments(solver, word, start.mode)) is None:
            return None
        own, step, upward = ladder
        rate = real_and_imaginary(step)
        rise = (1 - sympy.exp(-t * rate)) / rate if step else t
        exponent = t * real_and_imaginary(own) + tidy(mean * upward) * rise
        terms.append(tidy(coefficient * initial.expectation(word)) * sympy.exp(exponent))
    return sympy.Add(*terms)


def _general_block(
    blocks: ExcitationBlocks, observable: Operator, start: CoherentStart, n: Scalar
) -> dict[Element, Scalar]:
    """Return the elements of ρ(0) whose lower side has n bosons, divided by e^{−|α|²}|α|²ⁿ/n!."""
    charge, terms = blocks.structure.charge, []
    changes = {charge.change(word) for word in words_of(observable)}
    for (x, ket), (y, bra), change in pairs_of(start.parts, start.parts, sorted(changes)):
        lacking = blocks.number(ket(ZERO)) + change - blocks.number(bra(ZERO))
        count = (lacking / charge.weight(start.mode)).rational()
        if count is not None and count.denominator == 1:
            extra = abs(int(count))
            root = product(positive_root(n + k + 1) for k in range(extra))
            weight = (start.amplitude.conjugate() if count > 0 else start.amplitude) ** extra / root
            element = (ket(n), bra(n + extra)) if count > 0 else (ket(n + extra), bra(n))
            terms.append((x * y.conjugate() * weight, {element: start.weight}))
    return combined(*terms)


def _as_exponentials(term: sympy.Expr, n: sympy.Symbol, mean: sympy.Expr) -> sympy.Expr | None:
    """Return the Poisson mean of a sum of terms nᵖe^{cn}, which is e^{z − n̄} Σₖ S(p, k) zᵏ with z = n̄eᶜ."""
    waves = term.atoms(sympy.exp, sympy.cos, sympy.sin, sympy.cosh, sympy.sinh)
    is_linear = all(wave.args[0].is_polynomial(n) and sympy.degree(wave.args[0], n) <= 1 for wave in waves)
    if not (is_linear and term.xreplace({wave: sympy.Dummy() for wave in waves}).is_polynomial(n)):
        return None
    means = []
    for part in sympy.Add.make_args(term.xreplace({wave: wave.rewrite(sympy.exp) for wave in waves}).expand()):
        constant, rest = part.as_independent(n, as_Add=False)
        power = rest.as_powers_dict().get(n, 0)
        z = mean * (rest / n**power).xreplace({n: 1})
        means.append(
            constant * sympy.exp(z - mean) * sympy.bell(power, sympy.Symbol("z")).xreplace({sympy.Symbol("z"): z})
        )
    return sympy.Add(*means)


def _by_blocks(solver: BlockSpectrum, observable: Operator, start: CoherentStart, t: sympy.Symbol) -> sympy.Expr | None:
    """Without a loss each block evolves by itself, and ⟨O⟩ is the Poisson mean of the general block's result."""
    if solver.obstruction or solver.structure.direction:
        return None
    blocks, n, own = ExcitationBlocks(solver), solver.n, BlockSpectrum(solver.equation)
    try:
        system = blocks.evolution(_general_block(blocks, observable, start, scalar(n)), [observable])
    except UnsolvableError:  # The sectors grow with n.
        return None
    (term,) = own.definitions.form([Equation(sympy.Dummy(), in_time(system, Inverter(own), t))]).expanded()
    divisors = [power.base for power in term.atoms(sympy.Pow) if power.exp.is_negative]
    if any(
        not divisor.xreplace({n: k}).expand() for divisor in divisors for k in map(sympy.Integer, range(_LOW_SECTORS))
    ):
        return None
    mean = tidy(start.amplitude * start.amplitude.conjugate())
    if (closed := _as_exponentials(term, n, mean)) is not None:
        return closed
    mean = solver.definitions.define(Label("n", accent="bar"), mean, nonnegative=True)
    return sympy.exp(-mean) * sympy.Sum(mean**n / sympy.factorial(n) * term, (n, 0, sympy.oo))


def from_a_coherent_state(
    solver: BlockSpectrum, observable: Operator, initial: InitialState, t: sympy.Symbol
) -> sympy.Expr | None:
    """Return ⟨O⟩(t) where one boson starts in a coherent state, or None if neither way sums its ladder."""
    if solver.equation.is_timed or harmonics_of(solver.equation, observable) != {ZERO: observable}:
        return None
    if (start := initial.around_a_coherent_state()) is None:
        return None
    value = _by_moments(solver, observable, initial, start, t)
    return _by_blocks(solver, observable, start, t) if value is None else value
