"""Adiabatic elimination. The whole state is K(ρ), and the slow one obeys dρ/dt = L_eff ρ, where L K = K L_eff.

With K₀ρ = ρ ⊗ ρ_fast and L_eff = E₀ + E₁ + …, each order gives

    L₀Kₖ − KₖE₀ − K₀Eₖ = Σ_{0<j<k} KⱼEₖ₋ⱼ − Σ_{j>0} LⱼKₖ₋ⱼ

So the slow motion E₀ stands in every denominator. Kₖ is fixed up to a change of the slow variables, which is chosen so
that K keeps the trace. If K₁ is W(ρ ⊗ ρ_fast) + h.c., then K₂ is given the slow part of W(ρ ⊗ ρ_fast)W† − ½{W†W, ρ}, as
a unitary dressing would have it. That gives L_eff a Lindblad form at second order.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from symlind import limits
from symlind.algebra.modes import Atom
from symlind.algebra.operators import Operator, from_word, operator_sum, words_of
from symlind.algebra.scalars import HALF, ONE, ZERO, I, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, has_index, scommutator, terms_with_words
from symlind.algebra.words import Word, shift_of
from symlind.approximations.orders import Small, orders_of
from symlind.effective.embeddings import Embedding, Key, Slow, Space, after, weight_of
from symlind.effective.fast_modes import Fast, fast_modes
from symlind.effective.lindblad_form import lindblad_form
from symlind.effective.models import Effective
from symlind.effective.sizes import next_share, number, size_of
from symlind.errors import LimitError, ModelError, NeedsMembers, UnsolvableError
from symlind.formulas.approximation import controlled
from symlind.formulas.text import Text
from symlind.methods.linear_system import combined, matrix_of, reach
from symlind.model.equation import MasterEquation

_SECULAR = 0.1
"""A counter-rotating term is dropped if it is smaller than this share of its frequency."""

_RESONANT = (
    "a denominator is exactly resonant: something that stays decays or turns just as what is eliminated does. "
    "Change a value with --set."
)


class Elimination:
    """`embeddings` are K₀, K₁, …, and `generators` E₀, E₁, …."""

    def __init__(self, equation: MasterEquation, small: Small, order: int, fast: Sequence[Fast]) -> None:
        self._names, self._space = ", ".join(map(str, small)), Space(fast)
        orders = orders_of(equation, small, order)
        self._parts = [terms_with_words(scommutator(part.hamiltonian) * -I + part.dissipator) for part in orders]
        slow, rest = self._space.split(self._space.applied(self._parts[0], self._space.steady))
        if rest:
            raise UnsolvableError(
                f"at {self._names} = 0, what is eliminated does not rest in a state of its own: a thermal or coherent "
                "one for a boson, or empty levels. Make its other couplings small too, as in --series NAME,NAME."
            )
        self.embeddings, self.generators = [self._space.steady], [slow]
        self._moved = cache(lambda key: self._difference({key: ONE}))
        for k in range(1, order + 1):
            self._add_order(k)

    def _difference(self, embedding: Embedding) -> Embedding:
        """Return L₀X − XE₀."""
        return combined((1, self._space.applied(self._parts[0], embedding)), (-1, after(embedding, self.generators[0])))

    def _solved(self, source: Embedding) -> Embedding:
        """Return an X with L₀X − XE₀ = source, apart from a slow map."""
        columns: dict[Key, Embedding] = {}

        def step(key: Key) -> Embedding:
            advice = f"The slow motion must close at {self._names} = 0; make its nonlinear terms small too."
            limits.ELIMINATION_SIZE.check(len(columns), advice)
            columns[key] = self._space.split(self._moved(key))[1]
            return columns[key]

        wanted = self._space.split(source)[1]
        keys = reach(wanted, step)
        system = matrix_of([*(columns[key] for key in keys), combined((-1, wanted))], keys).transpose()
        solutions = system.null_space()
        if len(solutions) != 1 or len(keys) not in solutions[0]:
            raise UnsolvableError(_RESONANT)
        return {key: solutions[0][index] for index, key in enumerate(keys) if index in solutions[0]}

    def _add_order(self, k: int) -> None:
        space, embeddings, generators = self._space, self.embeddings, self.generators
        source = combined(
            *((1, after(embeddings[j], generators[k - j])) for j in range(1, k)),
            *((-1, space.applied(self._parts[j], embeddings[k - j])) for j in range(1, k + 1)),
        )
        excited = self._solved(source)
        present = space.traced(excited)
        wanted = space.squared(embeddings[1]) if k == 2 else present
        norm: Slow = {(word, ()): x for word, x in words_of(weight_of(wanted) * -HALF).items()}
        change = combined((1, wanted), (-1, present), (1, norm), (1, {(v, u): x for (u, v), x in norm.items()}))
        embeddings.append(combined((1, excited), (1, after(space.steady, change))))
        moved = ((x, self._moved(key)) for key, x in embeddings[k].items())
        generators.append(space.split(combined(*moved, (-1, source)))[0])

    def transformed(self, operator: Operator, orders: int | None = None) -> Operator:
        """Return the slow operator whose mean is that of an operator of the whole model, from so many orders."""
        from_the_left: Slow = {(word, ()): x for word, x in words_of(operator).items()}
        images = (self._space.applied(from_the_left, x) for x in self.embeddings[:orders])
        return operator_sum(weight_of(self._space.traced(image)) for image in images)

    def _size(self, equation: MasterEquation, key: Key, value: Scalar) -> float | None:
        size, norm = size_of(equation, from_word(key.left) * value), number(equation, self._space.norm(key.labels))
        return None if size is None or norm is None else float(size * abs(norm) ** 0.5)

    def admixtures(self, equation: MasterEquation) -> list[float | None]:
        """Return the size of K₁, K₂, … at the default values."""
        found = []
        for embedding in self.embeddings[1:]:
            sizes = [self._size(equation, key, x) for key, x in embedding.items() if not key.right]
            found.append(None if None in sizes else max((size or 0 for size in sizes), default=0.0))
        return found


def _quanta(*words: Word) -> int:
    """Return how many quanta a term adds to the ket, less those that it adds to the bra."""
    return sum(step for word in words for (mode, _), step in shift_of(word).items() if not isinstance(mode, Atom))


def _counter_rotating(generator: Slow) -> Slow:
    """Return the terms uρv that turn, such as bρb, with the vuρ and ρvu that keep their trace. A drive has no uρv."""
    turning = {pair: x for pair, x in generator.items() if _quanta(*pair)}
    partners = {word for u, v in turning if u and v for word in words_of(from_word(v) * from_word(u))}
    return {(u, v): x for (u, v), x in turning.items() if (u and v) or (u or v) in partners}


def _without_fast_terms(equation: MasterEquation, generators: Sequence[Slow]) -> tuple[Slow, float]:
    """Return L_eff without its counter-rotating terms if all are fast, and their size over their frequency.

    They act at fourth order, so past the second they stay.
    """
    whole, slow = combined(*((1, part) for part in generators)), generators[0]
    if len(generators) != 3 or any(_quanta(*pair) for pair in slow):
        return whole, 0.0
    turning = _counter_rotating(generators[2])
    diagonal = operator_sum(from_word(u) * (I * x) for (u, v), x in slow.items() if not v and not shift_of(u))
    ratios = []
    for (u, v), value in turning.items():
        changes = (words_of(diagonal * from_word(word) - from_word(word) * diagonal).get(word, ZERO) for word in (u, v))
        amplitude, frequency = number(equation, value), number(equation, sum(changes, ZERO))
        ratios.append(
            abs(amplitude / frequency.real) if amplitude is not None and frequency and frequency.real else 1.0
        )
    if not ratios or max(ratios) > _SECULAR:
        return whole, 0.0
    return combined((1, whole), (-1, turning)), max(ratios)


def _slow_channels(equation: MasterEquation, fast: Sequence[Fast]) -> list[Channel]:
    """Return the terms of the dissipator that act only on the modes and levels that stay."""
    touched = {item.mode: item for item in fast}

    def is_slow(jump: Operator) -> bool:
        return all(touched[mode].leaves_alone(x) for word in words_of(jump) for mode, x in word if mode in touched)

    return [x for x in equation.dissipator.channels if is_slow(x.jump) and is_slow(x.partner)]


def _effective(equation: MasterEquation, small: Small, order: int, fast: Sequence[Fast], is_apart: bool) -> Effective:
    """Eliminate. With `is_apart`, the losses of the modes that stay are only added afterwards."""
    own = _slow_channels(equation, fast)
    others = [x for x in equation.dissipator.channels if not is_apart or x not in own]
    if any(has_index(*channel[1:]) for channel in others):
        raise NeedsMembers("the jumps of single members take part in the elimination.")
    found = Elimination(replace(equation, dissipator=Dissipator(others)), small, order, fast)
    own = [Channel(rate, *(found.transformed(x, orders=1) for x in jumps)) for rate, *jumps in own]
    generator, dropped = _without_fast_terms(equation, found.generators)
    try:
        hamiltonian, dissipator, is_lindblad = lindblad_form(equation, generator, Dissipator([] if is_apart else own))
    except ModelError:
        raise UnsolvableError(_RESONANT) from None
    error = next_share(found.admixtures(equation), [*map(bool, found.generators[1:])])
    names = ", ".join(item.name for item in fast)
    remarks = [f"the elimination of {names}, through the order {order} in {', '.join(map(Text(), small))}."]
    remarks += ["Its counter-rotating terms are dropped."] * bool(dropped)
    if any(channel.rate.symbols().isdisjoint(small) for channel in own):
        remarks.append(f"The other losses are {'left out of' if is_apart else 'in'} its denominators.")
    error = None if error is None else max(error, dropped)
    kept = {item.mode: item.slow for item in fast}
    modes = tuple(new for mode in equation.modes if (new := kept.get(mode, mode)) is not None)
    dissipator = Dissipator([*own, *dissipator.channels]) if is_apart else dissipator
    label = controlled("effective", order, error, " ".join(remarks))
    return Effective(equation, small, modes, hamiltonian, dissipator, label, found.transformed, is_lindblad)


def _slow_over_fast(equation: MasterEquation, slow: Sequence[Channel], fast: Sequence[Fast]) -> float | None:
    """Return the error of leaving the slow rates out of the denominators: the largest over the least fast one."""
    sizes = []
    for channel in slow:
        rate, jump = number(equation, channel.rate), size_of(equation, channel.jump)
        if rate is None or jump is None:
            return None
        sizes.append(abs(rate) * jump**2)
    decays = [number(equation, rate) for item in fast for rate in item.rates]
    return None if None in decays else max(sizes) / min((abs(rate) for rate in decays if rate), default=1)


def eliminated(equation: MasterEquation, small: Small, order: int, names: Sequence[str]) -> Effective:
    """Return the model of what stays.

    Up to second order, the slow losses are left out of the denominators where that adds no error, or where there would
    otherwise be no Lindblad form.
    """
    fast = fast_modes(equation, names, orders_of(equation, small, 0)[0])
    if len(fast) == len(equation.modes) and not any(item.slow for item in fast):
        raise ModelError("that eliminates every mode. For steady values, use `steady --series`.")
    if order > 2 or not (slow := _slow_channels(equation, fast)):
        return _effective(equation, small, order, fast, is_apart=False)
    apart, share = _effective(equation, small, order, fast, is_apart=True), _slow_over_fast(equation, slow, fast)
    error = apart.label.error
    if error is None or share is None or share > error:
        with suppress(NeedsMembers, LimitError), limits.bounded_work():
            if (whole := _effective(equation, small, order, fast, is_apart=False)).is_lindblad:
                return whole
    return replace(
        apart, label=replace(apart.label, error=None if error is None or share is None else max(error, share))
    )
