"""An initial state in the two forms that evolution needs: its matrix elements, and its expectation values."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product as combinations_of
from math import factorial, perm, prod
from textwrap import shorten
from typing import NamedTuple

import mpmath
import sympy

from symlind import limits
from symlind.algebra.modes import Atom, Boson, Ensemble, Letter, Mode, Spin
from symlind.algebra.operators import from_word
from symlind.algebra.scalars import ONE, ZERO, Scalar, product, scalar, total
from symlind.algebra.tidy import positive_root
from symlind.algebra.words import Slot, Word, shift_of
from symlind.errors import LimitError, ModelError
from symlind.model.initial_states import Ket, Local, Mixture, Product, in_basis_states
from symlind.model.spin_coherent import top_of
from symlind.model.validation import number_of
from symlind.sectors.elements import act
from symlind.sectors.sectors import Rung, State

NEGLECTED = 1e-15
"""The most weight that is lost where a coherent or a thermal state is cut."""

_LEAST_SURVIVING = 1e-30
_ALWAYS_EXACT = 8
"""A spin with up to so many states has exact amplitudes at any angle."""


def _rung(mode: Mode, occupation: Scalar) -> Rung:
    return Rung(occupation, Fraction(mode.count, 2) if isinstance(mode, Ensemble) else None)


def _rounded(number: mpmath.mpc) -> Scalar:
    real, imaginary = (Fraction(mpmath.nstr(part, 40)) for part in (number.real, number.imag))
    return scalar(real) + scalar(sympy.I) * imaginary


def _is_intricate(norm: Scalar) -> bool:
    """Say whether a number has so many roots, as overlaps of coherent states do, that its exact inverse is huge."""
    return not norm.symbols() and len(norm) > 2 and sum(item.square is not None for item in norm.generators()) > 2


def _has_rounded_amplitudes(mode: Mode, local: Local) -> bool:
    """Say whether a spin-coherent state has numbers for angles, and amplitudes that are too long to keep exact."""
    if not local.direction or local.direction.symbols or mode.size is None or mode.size <= _ALWAYS_EXACT:
        return False
    is_algebraic = not any(x.expression().atoms(sympy.Function) for x in local.direction.spinor())
    return mode.size > limits.SUPERPOSED.value or not is_algebraic


def _damping(amplitude: Scalar) -> Scalar:
    return scalar(sympy.exp((-amplitude * amplitude.conjugate() / 2).expression()))


def _fock_amplitude(amplitude: Scalar, k: int) -> Scalar:
    """⟨k|α⟩."""
    return _damping(amplitude) * amplitude**k / positive_root(scalar(factorial(k)))


def _lowered(local: Local, times: int) -> tuple[Scalar, Local]:
    if local.is_coherent:
        return local.value**times, local
    k = int(local.value.rational() or 0)
    return (positive_root(scalar(perm(k, times))), Local(scalar(k - times))) if times <= k else (ZERO, local)


def _boson_element(bra: Local, letter: Letter, ket: Local) -> Scalar:
    """⟨bra|a†ᵖ aᵠ|ket⟩, with both powers acting as annihilators."""
    if ket.is_thermal:
        return ket.value**letter.up * factorial(letter.up) if letter.up == letter.down else ZERO
    (left, bra), (right, ket) = _lowered(bra, letter.up), _lowered(ket, letter.down)
    if bra == ket:
        overlap = ONE
    elif bra.is_coherent and ket.is_coherent:
        cross = scalar(sympy.exp((bra.value.conjugate() * ket.value).expression()))
        overlap = _damping(bra.value) * _damping(ket.value) * cross
    elif ket.is_coherent or bra.is_coherent:
        coherent, fock = (ket, bra) if ket.is_coherent else (bra, ket)
        overlap = _fock_amplitude(coherent.value, int(fock.value.rational() or 0))
        overlap = overlap if ket.is_coherent else overlap.conjugate()
    else:
        overlap = ZERO
    return left.conjugate() * right * overlap


def _shift_between(mode: Mode, bra: Local, ket: Local) -> Letter:
    """Return a letter with the shift from one state of a mode to another. A coherent state counts as empty."""
    end, start = (ZERO if local.is_coherent else local.value for local in (bra, ket))
    if isinstance(mode, Atom):
        return Letter(int(end.rational() or 0), int(start.rational() or 0))
    steps = int((end - start).rational() or 0)
    return Letter(max(steps, 0), max(-steps, 0))


def distinct_shifts(shifts: Iterable[dict[Slot, int]]) -> list[dict[Slot, int]]:
    """Return each shift but 0 once."""
    return list({frozenset(shift.items()): shift for shift in shifts if shift}.values())


def described(text: str) -> str:
    """Return the line of a report that names the start."""
    return f"Start: {shorten(text, 400) or 'the lowest state'}."


class NeedsANumber(ModelError):
    """A state with a symbolic amplitude would have to be cut."""


class CoherentStart(NamedTuple):
    """ρ = weight·|ψ⟩⟨ψ| with ψ = |α⟩ ⊗ Σ amplitude·|state⟩. Each of `parts` has its state for any number of bosons."""

    mode: Mode
    amplitude: Scalar
    weight: Scalar
    parts: Sequence[tuple[Scalar, Callable[[Scalar], State]]]


class InitialState:
    """A mixture on the modes of a model. `text` is how the user stated it."""

    def __init__(self, mixture: Mixture, modes: Sequence[Mode], text: str = "") -> None:
        self.description = described(text)
        self._modes = tuple(modes)
        norms = [self._in_ket((), ket) for _, ket in mixture]
        if not all(norms):
            raise ModelError("the amplitudes of a superposition cancel, so it is no state.")
        self._is_rounded = any(map(_is_intricate, norms))
        with mpmath.workdps(50):
            norms = [_rounded(number_of(norm)) if _is_intricate(norm) else norm for norm in norms]
        self.parts = [(weight / norm, ket) for (weight, ket), norm in zip(mixture, norms, strict=True)]
        """The pure states of the mixture, each with its weight."""
        self.is_coherent = any(local.is_coherent for _, ket in mixture for _, state in ket for local in state)
        products = [state for _, ket in mixture for _, state in ket]
        self.thermal_means = [local.value for state in products for local in state if local.is_thermal]
        self.is_unbounded = self.is_coherent or bool(self.thermal_means)
        """Whether the state has to be cut to be written in Fock states."""
        self.is_gaussian = len(products) == 1 and all(
            local.is_coherent or local.is_thermal or local == Local(ZERO) for local in products[0]
        )
        turned = ([mode.size for mode, x in zip(modes, state, strict=True) if x.direction] for state in products)
        self.is_widely_turned = any(sizes not in ([], [2]) for sizes in turned)
        """Whether spin-coherent states spread the start over more than two basis states."""
        fits = (
            sympy.Ge(
                mode.j,
                (local.value if not local.value.symbols() else 2 * scalar(mode.j) - local.value).expression() / 2,
            )
            for state in products
            for mode, local in zip(modes, state, strict=True)
            if isinstance(mode, Spin) and local.value
        )
        self.conditions = [fit for fit in dict.fromkeys(fits) if fit is not sympy.true]
        """That each symbolic spin is large enough to have these states."""

    def _element(self, bra: Product, word: Word, ket: Product) -> Scalar:
        """⟨bra|word|ket⟩. A spin-coherent state is the same on both sides, so its mean is a factor."""
        letters, places = dict(word), list(enumerate(self._modes))
        plain = {mode: k for k, mode in places if not (isinstance(mode, Boson) or ket[k].direction)}
        start, end = (tuple(_rung(mode, side[k].value) for mode, k in plain.items()) for side in (ket, bra))
        rest = act(from_word(tuple(item for item in word if item[0] in plain)), tuple(plain), start).get(end, ZERO)
        if not rest:
            return rest
        bosons = (
            _boson_element(bra[k], letters.get(mode, Letter()), ket[k]) for k, mode in places if isinstance(mode, Boson)
        )
        spins = (turn.mean(mode, letters[mode]) for k, mode in places if (turn := ket[k].direction) and mode in letters)
        return rest * product(bosons) * product(spins)

    def _in_ket(self, word: Word, ket: Ket) -> Scalar:
        return total(x.conjugate() * y * self._element(bra, word, state) for x, bra in ket for y, state in ket)

    def expectation(self, word: Word) -> Scalar:
        """Return ⟨word⟩, exactly."""
        return total(weight * self._in_ket(word, ket) for weight, ket in self.parts)

    def shifts(self) -> list[dict[Slot, int]]:
        """Return vectors that generate a lattice which holds `shift_of(W)` for every word with ⟨W⟩ ≠ 0.

        They are one step of each mode in a coherent or a spin-coherent state, and the differences between the product
        states of each superposition.
        """
        words: list[Word] = []
        for _, ket in self.parts:
            _, first = ket[0]
            for _, state in ket:
                own = zip(self._modes, state, strict=True)
                words += [((mode, Letter(up=1)),) for mode, x in own if x.direction or (x.is_coherent and x.value)]
                words.append(tuple(zip(self._modes, map(_shift_between, self._modes, state, first), strict=True)))
        return distinct_shifts(map(shift_of, words))

    def most_excitations(self, charge: Callable[[Mode, int], int]) -> int | None:
        """Return the highest charge that the state holds, given that of each mode's levels; None if it has no end."""
        if self.is_unbounded:
            return None
        totals = []
        for state in (state for _, ket in self.parts for _, state in ket):
            totals.append(0)
            for mode, local in zip(self._modes, state, strict=True):
                level = (top_of(mode) if local.direction else local.value).rational()
                if level is None:
                    return None
                held = (0, int(level)) if local.direction else (int(level),)
                totals[-1] += max(charge(mode, k) for k in held)
        return max(totals)

    def around_a_coherent_state(self) -> CoherentStart | None:
        """Return the start as one coherent state beside a pure state of the other modes, if it is that."""
        (weight, ket), *others = self.parts
        coherent = {(k, local) for _, state in ket for k, local in enumerate(state) if local.is_coherent}
        if others or self.thermal_means or len(coherent) != 1:
            return None
        ((place, local),) = coherent
        if any(state[place] != local for _, state in ket):
            return None
        try:
            ket = in_basis_states(ket, self._modes)
        except (LimitError, ModelError):  # A spin has too many states, or a symbolic number.
            return None

        def with_bosons(state: Product, count: Scalar) -> State:
            occupations = (count if k == place else own.value for k, own in enumerate(state))
            return tuple(map(_rung, self._modes, occupations))

        return CoherentStart(self._modes[place], local.value, weight, [(x, partial(with_bosons, y)) for x, y in ket])

    def notes(self, in_fock_states: bool) -> tuple[str, ...]:
        """Return what a result must say about this start."""
        states = (state for _, ket in self.parts for _, state in ket)
        is_rounded = in_fock_states and any(any(map(_has_rounded_amplitudes, self._modes, state)) for state in states)
        spins = ("The amplitudes of the spin-coherent state are rounded to 40 digits.",) * is_rounded
        if self.is_unbounded and in_fock_states:
            kind = "coherent" if self.is_coherent else "thermal"
            return (f"The {kind} state is cut where the neglected weight is below {NEGLECTED:g}.", *spins)
        return ("The norm of the superposition is rounded to 40 digits.", *spins) if self._is_rounded else spins

    def _pure_parts(self, spare: int) -> Iterator[tuple[Scalar, Ket]]:
        """Yield the parts, with each thermal state written as a mixture of Fock states."""
        for weight, ket in self.parts:
            thermal = {
                k: _occupations(self._modes[k], x.value, NEGLECTED / len(self._modes), spare)
                for k, x in enumerate(ket[0][1])
                if x.is_thermal
            }
            limits.SYSTEM_SIZE.check(prod(map(len, thermal.values())))
            for choice in combinations_of(*map(enumerate, thermal.values())):
                fock = {k: Local(scalar(count)) for k, (count, _) in zip(thermal, choice, strict=True)}
                pure = [(x, tuple(fock.get(k, local) for k, local in enumerate(state))) for x, state in ket]
                yield weight * product(share for _, share in choice), pure

    def kets(self, spare: int = 0) -> Iterator[tuple[Scalar, dict[State, Scalar]]]:
        """Yield weights and vectors with ρ = Σ weight·|vector⟩⟨vector|.

        Coherent and thermal states are cut `spare` quanta later than their weight asks, since an operator that takes
        away so many sees only what lies above them.
        """
        for weight, ket in self._pure_parts(spare):
            vector: dict[State, Scalar] = {}
            allowed = NEGLECTED / len(self._modes) * self._surviving(ket)
            exact = [k for k, local in enumerate(ket[0][1]) if not _has_rounded_amplitudes(self._modes[k], local)]
            for amplitude, state in in_basis_states(ket, self._modes, exact):
                ladders = [
                    _expansion(mode, local, allowed, spare) for mode, local in zip(self._modes, state, strict=True)
                ]
                limits.SYSTEM_SIZE.check(prod(map(len, ladders)))
                for choice in combinations_of(*ladders):
                    key = tuple(rung for rung, _ in choice)
                    vector[key] = vector.get(key, ZERO) + amplitude * product(value for _, value in choice)
            yield weight, {state: value for state, value in vector.items() if value}

    def _surviving(self, ket: Ket) -> float:
        """Return the norm over what it would be if no amplitudes cancelled, as they do in a small odd cat state."""
        if len(ket) == 1 or not self.is_coherent or (norm := self._in_ket((), ket)).symbols():
            return 1.0
        with mpmath.workdps(50):
            share = float(abs(number_of(norm)) / sum(abs(number_of(amplitude)) for amplitude, _ in ket) ** 2)
        if share < _LEAST_SURVIVING:
            raise ModelError("the amplitudes of a superposition of coherent states all but cancel; use Fock states.")
        return share


def _occupations(mode: Mode, mean: Scalar, allowed: float, spare: int) -> list[Scalar]:
    """Return the probabilities of a thermal state's Fock states, rounded to 40 digits."""
    if mean.symbols():
        raise ModelError(f"here the thermal state of {mode.name} has to be cut, so give its mean as a number.")
    with mpmath.workdps(50):
        ratio = number_of(mean / (mean + 1)).real
        count = int(mpmath.log(allowed) / mpmath.log(ratio)) + 1 + spare if ratio else 1
        limits.SECTOR_NUMBER.check(count, "Use a smaller thermal occupation.")
        return [_rounded((1 - ratio) * ratio**k) for k in range(count)]


def _expansion(mode: Mode, local: Local, allowed: float, spare: int) -> list[tuple[Rung, Scalar]]:
    if local.direction and mode.size:
        limits.TURNED_STATES.check(mode.size, "Use a smaller spin, or an observable whose equations close.")
        with mpmath.workdps(50):
            numbers = local.direction.numbers(mode.size - 1, {})
            return [(_rung(mode, scalar(k)), _rounded(number)) for k, number in enumerate(numbers)]
    if not local.is_coherent:
        return [(_rung(mode, local.value), ONE)]
    if local.value.symbols():
        raise NeedsANumber(f"here the coherent state of {mode.name} has to be cut, so give its amplitude as a number.")
    # The amplitudes are rounded to 40 digits, far below the cut, which keeps their roots out of the algebra.
    with mpmath.workdps(50):
        alpha = number_of(local.value)
        amplitude, left = mpmath.exp(-(abs(alpha) ** 2) / 2), mpmath.mpf(1)
        amplitudes: list[Scalar] = []
        while left > allowed or (spare := spare - 1) >= 0:
            limits.SECTOR_NUMBER.check(len(amplitudes), "Use a smaller coherent amplitude.")
            amplitudes.append(_rounded(amplitude))
            left -= abs(amplitude) ** 2
            amplitude *= alpha / mpmath.sqrt(len(amplitudes))
    return [(Rung(scalar(k)), value) for k, value in enumerate(amplitudes)]
