"""The Schrieffer-Wolff transformation: H_eff = e^S H e^{−S}, with S chosen order by order to leave only slow terms.

    e^S X e^{−S} = Σₘ [S, [S, … X]]/m!

Coefficients are rational functions of the occupations, so there is no cutoff.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from symlind.algebra.operators import (
    Operator,
    as_operator,
    commutator,
    from_word,
    modes_of,
    operator_sum,
    terms_of,
    words_of,
)
from symlind.algebra.scalars import ZERO, Scalar
from symlind.algebra.superoperators import Channel, Dissipator, has_index
from symlind.approximations.orders import Small, operator_by_order
from symlind.effective.gaps import Gaps
from symlind.effective.models import Effective
from symlind.effective.occupations import denominators, dividing_modes, up_to
from symlind.effective.sizes import next_share, number, size_of
from symlind.errors import UnsolvableError
from symlind.formulas.approximation import controlled
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation
from symlind.model.provenance import by_frequency

_HEATING = (
    "A jump now also takes energy from its bath. That is so in the Lindblad model, whose bath is the same at all "
    "frequencies, but a cold bath would not do it."
)


def _with_hermitian(generator: Operator, operator: Operator) -> Operator:
    """Return [S, X] = SX + (SX)†, for S† = −S and X† = X."""
    if not (generator and operator):
        return as_operator(0)
    half = generator * operator
    return half + half.dag()


class SchriefferWolff:
    """`generators` are S₁, S₂, …, and `energies` the terms of H_eff of the orders 0, 1, …."""

    def __init__(self, equation: MasterEquation, small: Small, order: int) -> None:
        self.small, self.order = small, order
        parts = operator_by_order(equation.hamiltonian, small, order)
        self.gaps = Gaps(equation, parts[0], parts[1:], ", ".join(map(str, small)))
        self.generators: list[Operator] = []
        self.energies = [parts[0]]
        nested = [dict(enumerate(parts))]  # nested[m][k] is the order k of the m-fold commutator over m!.
        for k in range(1, order + 1):
            nested.append({})
            for m in range(1, k + 1):
                pairs = ((s, nested[m - 1].get(k - j, as_operator(0))) for j, s in enumerate(self.generators, 1))
                nested[m][k] = operator_sum(_with_hermitian(*pair) for pair in pairs) / m
            rest = operator_sum(row[k] for row in nested)
            self.energies.append(self.gaps.slow(rest))
            self.generators.append(self.gaps.generator(rest))
            nested[1][k] += self.energies[k] - rest  # This is [Sₖ, H₀].

    def orders(self, operator: Operator, order: int) -> list[Operator]:
        """Return the terms of e^S O e^{−S} of the orders 0, 1, …, `order`."""
        nested = found = operator_by_order(operator, self.small, order)
        for m in range(1, order + 1):
            nested = [
                operator_sum(
                    commutator(s, nested[k - j]) for j, s in enumerate(self.generators[:k], 1) if nested[k - j]
                )
                / m
                for k in range(order + 1)
            ]
            found = [x + y for x, y in zip(found, nested, strict=True)]
        return found

    def transformed(self, quanta: int, operator: Operator) -> Operator:
        """Return an observable in the effective model."""
        return operator_sum(up_to(part, quanta) for part in self.orders(operator, self.order))


class _Jumps:
    """Transforms the jumps. What turns at another frequency than the jump itself becomes a jump of its own."""

    def __init__(self, equation: MasterEquation, transformation: SchriefferWolff, quanta: int) -> None:
        self._equation, self._transformation, self._quanta = equation, transformation, quanta
        self._frequencies = transformation.gaps.frequencies()
        self.exact: list[Operator] = []
        self.heats, self.split_rates = False, list[Scalar]()

    def _by_frequency(self, jump: Operator) -> list[dict[Scalar, Operator]]:
        """Return each order of a jump by its frequencies. Small parameters within the jump count as of order 0."""
        terms = [
            (self._transformation.orders(from_word(word), self._transformation.order), x)
            for word, x in words_of(jump).items()
        ]
        exact = [operator_sum(own[k] * x for own, x in terms) for k in range(self._transformation.order + 1)]
        self.exact += exact
        return [by_frequency(up_to(part, self._quanta), self._frequencies) for part in exact]

    def _clusters(self, sides: Sequence[Sequence[dict[Scalar, Operator]]]) -> list[list[Scalar]]:
        """Gather the frequencies that lie near one another. Those of the untransformed jump stay together."""
        clusters = [list(dict.fromkeys(frequency for side in sides for frequency in side[0]))]
        for frequency in dict.fromkeys(x for orders in zip(*sides, strict=True) for part in orders for x in part):
            near = (x for x in clusters if any(self._transformation.gaps.is_near(frequency - other) for other in x))
            if (cluster := next(near, None)) is None:
                clusters.append([frequency])
            elif frequency not in cluster:
                cluster.append(frequency)
        return clusters

    def _note_heating(self, own: Sequence[Scalar], new: Scalar) -> None:
        before, after = [number(self._equation, x) for x in own], number(self._equation, new)
        self.heats |= after is not None and after.real > 0 and all(x is not None and x.real < 0 for x in before)

    def channels(self, channel: Channel) -> Iterator[Channel]:
        """Yield the terms of one channel, each right through the order."""
        sides = [self._by_frequency(channel.jump)]
        sides.append(sides[0] if channel.partner == channel.jump else self._by_frequency(channel.partner))
        clusters, order = self._clusters(sides), self._transformation.order
        for cluster in clusters:
            parts = [[operator_sum(x for key, x in part.items() if key in cluster) for part in side] for side in sides]
            lowest = [next((k for k, x in enumerate(side) if x), order + 1) for side in parts]
            if sum(lowest) > order:
                continue
            jump, partner = (
                operator_sum(parts[0][: order + 1 - lowest[1]]),
                operator_sum(parts[1][: order + 1 - lowest[0]]),
            )
            if not modes_of(jump) and not modes_of(partner):  # D[1] is 0.
                self.split_rates.append(channel.rate)
                continue
            rate, family = channel.rate, self._equation.family
            if family and has_index(*channel[1:]) and not has_index(jump, partner):
                rate *= family.count
            if cluster is not clusters[0]:
                self.split_rates.append(channel.rate)
                self._note_heating(clusters[0], cluster[0])
                if jump == partner and len(words_of(jump)) == 1:
                    ((word, factor),) = words_of(jump).items()
                    rate, jump, partner = rate * factor * factor.conjugate(), from_word(word), from_word(word)
            yield Channel(rate, jump, partner)


def _joined(channels: Sequence[Channel]) -> Dissipator:
    """Add the rates of equal jumps."""
    rates: dict[tuple[Operator, Operator], Scalar] = {}
    for rate, jump, partner in channels:
        rates[jump, partner] = rates.get((jump, partner), ZERO) + rate
    return Dissipator(Channel(rate, *jumps) for jumps, rate in rates.items())


def _error(equation: MasterEquation, transformation: SchriefferWolff, rates: Sequence[Scalar]) -> float | None:
    """The next order, and what splitting the jumps leaves out: rate/2Δ of a coherence."""
    sizes = [size_of(equation, generator) for generator in transformation.generators]
    error, gap = next_share(sizes, [*map(bool, transformation.energies[1:])]), transformation.gaps.smallest
    numbers = [number(equation, rate) for rate in rates]
    if error is None or None in numbers:
        return None
    return max([error, *(abs((rate or 0) / (2 * gap)) for rate in numbers if gap)])


def _refuse_resonance(equation: MasterEquation, gaps: Gaps, operators: Sequence[Operator], quanta: int) -> None:
    for factor in denominators(operators):
        if number(equation, factor) == 0:
            raise UnsolvableError(
                f"the denominator {gaps.written(factor)} is exactly resonant at the default values, within {quanta} "
                "quanta. Take fewer with --quanta, or detune it with --set."
            )


def schrieffer_wolff(equation: MasterEquation, small: Small, order: int, quanta: int) -> Effective:
    """Return the model without the terms that cost energy under H₀."""
    transformation = SchriefferWolff(equation, small, order)
    jumps, exact = _Jumps(equation, transformation, quanta), operator_sum(transformation.energies)
    dissipator = _joined([new for channel in equation.dissipator.channels for new in jumps.channels(channel)])
    hamiltonian = operator_sum(up_to(energy, quanta) for energy in transformation.energies)
    dividing = dividing_modes([exact, *jumps.exact])
    _refuse_resonance(equation, transformation.gaps, [hamiltonian, *(x.jump for x in dissipator.channels)], quanta)
    remarks = [f"the Schrieffer-Wolff transformation in {', '.join(map(Text(), small))}, through the order {order}."]
    if dividing:
        most = f"{quanta} {'quanta' if quanta > 1 else 'quantum'}"
        remarks.append(f"It holds for up to {most} in {' and in '.join(mode.name for mode in dividing)}.")
    remarks += ["The jumps are split by their frequencies."] * bool(jumps.split_rates) + [_HEATING] * jumps.heats
    label = controlled("effective", order, _error(equation, transformation, jumps.split_rates), " ".join(remarks))
    own = set(denominators([equation.hamiltonian]))
    return Effective(
        equation,
        small,
        equation.modes,
        hamiltonian,
        dissipator,
        label,
        partial(transformation.transformed, quanta),
        denominators=tuple(x for x in denominators(transformation.generators[: max(order // 2, 1)]) if x not in own),
        energy=tuple(terms_of(x).get((), ZERO) for x in transformation.energies) if dividing_modes([exact]) else None,
        quanta=quanta if dividing else None,
    )
