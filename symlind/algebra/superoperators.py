"""Superoperators: sums of maps ρ ↦ AρB, and the dissipators among them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.operators import (
    Operator,
    OperatorLike,
    as_operator,
    by_name,
    family_of,
    from_word,
    modes_of,
    operator_sum,
    words_of,
    write,
)
from symlind.algebra.scalars import HALF, ONE, Scalar, ScalarLike, is_scalar, scalar
from symlind.algebra.taylor import by_order
from symlind.algebra.tidy import tidy
from symlind.algebra.words import Word, normal_order, sum_sign, word_order, write_word
from symlind.errors import ModelError
from symlind.formulas.latex import Latex
from symlind.formulas.layout import BREAK, Layout
from symlind.formulas.text import Text

Pair = tuple[Operator, Operator]
"""ρ ↦ AρB. If A or B holds the running index k of a family, it is the sum Σₖ A(k) ρ B(k)."""


def has_index(*operators: Operator) -> bool:
    """Say whether the running index of a family occurs."""
    family = family_of(*operators)
    return family is not None and any(family.index() in modes_of(operator) for operator in operators)


def _sandwiched(left: Operator, operator: Operator, right: Operator) -> Operator:
    if (family := family_of(left, right)) and has_index(left, right):
        return family.sandwiched(left, operator, right)
    return left * operator * right


def _summed_where_possible(left: Operator, right: Operator) -> Iterator[Pair]:
    """Yield the terms of Σₖ AₖρBₖ. Only those with the index on both sides of ρ keep it."""
    if not (family := has_index(left, right) and family_of(left, right)):
        yield left, right
        return
    for (first, x), (second, y) in product(words_of(left).items(), words_of(right).items()):
        before, after = from_word(first) * x, from_word(second) * y
        if not has_index(after):
            before = family.summed(before, family.index())
        elif not has_index(before):
            after = family.summed(after, family.index())
        yield before, after


class Superoperator:
    """A linear map on operators, ρ ↦ Σ AρB. It adds, scales, composes with `*`, and acts when called.

    In a product the right factor acts first: (S T)(ρ) = S(T(ρ)).

    >>> from symlind import boson, D
    >>> a = boson("a")
    >>> D(a).adjoint()(a.dag() * a)
    -a† a
    """

    _op_priority = 21.0
    __array_ufunc__ = None

    def __init__(self, pairs: Iterable[Pair] = ()) -> None:
        self._pairs = tuple(pairs)

    @cached_property
    def _canonical(self) -> dict[Word, Operator]:
        """The left factor that goes with each word on the right."""
        lefts: dict[Word, list[Operator]] = {}
        for left, right in (term for pair in self._pairs for term in _summed_where_possible(*pair)):
            for word, coefficient in words_of(right).items():
                lefts.setdefault(word, []).append(left * coefficient)
        sums = ((word, operator_sum(lefts[word])) for word in sorted(lefts, key=word_order))
        return {word: left for word, left in sums if left}

    def pairs(self) -> list[Pair]:
        """Return the canonical pairs (A, B) of Σ AρB; the B are linearly independent.

        >>> from symlind import boson
        >>> D(boson("a")).pairs()
        [(-1/2, a† a), (a, a†), (-a† a/2, 1)]
        """
        return list(self._independent)

    @cached_property
    def _independent(self) -> list[Pair]:
        pairs = [(left, from_word(word)) for word, left in self._canonical.items()]
        if any(has_index(*pair) for pair in pairs):
            raise ModelError("a sum over N members is no finite list of terms AρB; fix N with where(…).")
        return pairs

    def __call__(self, operator: OperatorLike) -> Operator:
        return operator_sum(_sandwiched(left, as_operator(operator), right) for left, right in self._pairs)

    def __add__(self, other: "Superoperator | int") -> "Superoperator":
        if isinstance(other, Superoperator):
            return Superoperator(self._pairs + other._pairs)
        return self if is_scalar(other) and other == 0 else NotImplemented

    def __radd__(self, other: int) -> "Superoperator":
        return self.__add__(other)

    def __neg__(self) -> "Superoperator":
        return self.__rmul__(-1)

    def __sub__(self, other: "Superoperator") -> "Superoperator":
        return self + -other if isinstance(other, Superoperator) else NotImplemented

    def __mul__(self, other: Any) -> "Superoperator":
        if not isinstance(other, Superoperator):
            return self.__rmul__(other)
        limits.TERM_PRODUCTS.check(len(self._canonical) * len(other._canonical))
        return Superoperator((a * c, d * b) for a, b in self.pairs() for c, d in other.pairs())

    __matmul__ = __mul__

    def __rmul__(self, other: ScalarLike) -> "Superoperator":
        return self._scaled(scalar(other)) if is_scalar(other) else NotImplemented

    def __truediv__(self, other: ScalarLike) -> "Superoperator":
        return self._scaled(scalar(other).inverse()) if is_scalar(other) else NotImplemented

    def _scaled(self, factor: Scalar) -> "Superoperator":
        return Superoperator((left * factor, right) for left, right in self._pairs)

    def __eq__(self, other: object) -> bool:
        return self._canonical == other._canonical if isinstance(other, Superoperator) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._canonical.items()))

    def __bool__(self) -> bool:
        return bool(self._canonical)

    def adjoint(self) -> "Superoperator":
        """Return the adjoint under ⟨X, Y⟩ = Tr X†Y, which moves observables: X ↦ Σ A†XB†.

        For a Liouvillian, d⟨X⟩/dt = ⟨L†X⟩. Loss at unit rate damps the amplitude at half that rate:

        >>> from symlind import boson
        >>> a = boson("a")
        >>> D(a).adjoint()(a)
        -a/2
        """
        return Superoperator((left.dag(), right.dag()) for left, right in self._pairs)

    def subs(self, values: Mapping[sympy.Symbol, ScalarLike]) -> "Superoperator":
        """Replace parameters by numbers or expressions, all at once, as `Operator.subs` does.

        >>> from symlind import boson, parameters
        >>> kappa = parameters("kappa")
        >>> (kappa * D(boson("a"))).subs({kappa: 2})
        2 D[a]
        """
        return Superoperator((left.subs(values), right.subs(values)) for left, right in self._pairs)

    def _write(self, layout: Layout) -> str:
        rho = r"\rho" if isinstance(layout, Latex) else "ρ"

        def term(first: Word, second: Word, coefficient: Scalar) -> tuple[str, str]:
            (sign, before), (other_sign, after) = normal_order(first), normal_order(second)
            family = family_of(from_word(second)) if has_index(from_word(second)) else None
            signs = [sum_sign([family.index()], layout)] if family else []
            factors = [*signs, *write_word(before, layout), rho, *write_word(after, layout)]
            return layout.term(tidy(coefficient * (sign * other_sign)), factors)

        return layout.signed_sum(
            term(first, second, coefficient)
            for second, left in self._canonical.items()
            for first, coefficient in words_of(left).items()
        )

    def latex(self) -> str:
        r"""Return math-mode LaTeX without dollar signs. A dissipator keeps its D; any other map is written as Σ AρB.

        >>> from symlind import boson
        >>> a = boson("a")
        >>> print(D(a).latex())
        \mathcal{D}[a]
        >>> print(scommutator(a).latex())
        -\rho a + a \rho
        """
        return self._write(Latex()).replace(BREAK, "")

    def __repr__(self) -> str:
        operators = [operator for pair in self._pairs for operator in pair]
        taken = [item.name for x in operators for item in (*x.free_symbols, *modes_of(x))]
        return self._write(Text(taken=taken)).replace(BREAK, "")

    def _latex(self, printer: object) -> str:
        return self.latex()

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex()}$"


class Channel(NamedTuple):
    """The term rate·D[jump, partner]; the partner of an ordinary channel is the jump itself."""

    rate: Scalar
    jump: Operator
    partner: Operator

    def write(self, layout: Layout) -> tuple[str, str]:
        """Return the sign and the body of the written term."""
        jumps = [self.jump] if self.jump == self.partner else [self.jump, self.partner]
        inside = f",{BREAK} ".join(write(jump, layout) for jump in jumps)
        factors = [(r"\mathcal{D}" if isinstance(layout, Latex) else "D") + f"[{inside}]"]
        if (family := family_of(*jumps)) and has_index(*jumps):
            factors.insert(0, sum_sign([family.index()], layout))
        return layout.term(tidy(self.rate), factors)


class Dissipator(Superoperator):
    """A sum of terms rate·D[A, B], which remembers them as they were written."""

    def __init__(self, channels: Iterable[Channel] = ()) -> None:
        self.channels = tuple(channel for channel in channels if all(channel))

    @cached_property
    def _pairs(self) -> tuple[Pair, ...]:  # type: ignore[override]
        one, half = as_operator(1), damping(self) * -HALF
        return (*sandwich(self)._pairs, (half, one), (one, half))

    def __add__(self, other: Superoperator | int) -> Superoperator:
        if isinstance(other, Dissipator):
            return Dissipator(self.channels + other.channels)
        return super().__add__(other)

    def _scaled(self, factor: Scalar) -> "Dissipator":
        return Dissipator(channel._replace(rate=channel.rate * factor) for channel in self.channels)

    def subs(self, values: Mapping[sympy.Symbol, ScalarLike]) -> "Dissipator":
        return Dissipator(
            Channel(rate.substitute(by_name(values, rate.symbols())), jump.subs(values), partner.subs(values))
            for rate, jump, partner in self.channels
        )

    def _write(self, layout: Layout) -> str:
        return layout.signed_sum(channel.write(layout) for channel in self.channels)


def write_superoperator(superoperator: Superoperator, layout: Layout) -> str:
    """Write a superoperator with break marks."""
    return superoperator._write(layout)


def terms_with_words(superoperator: Superoperator) -> dict[tuple[Word, Word], Scalar]:
    """Return the c of each term c·uρv, by its words u and v."""
    return {(u, v): x for v, left in superoperator._canonical.items() for u, x in words_of(left).items()}


def superoperator_by_order(
    superoperator: Superoperator, small: Collection[sympy.Symbol], order: int
) -> list[Superoperator]:
    """Return the parts of the orders 0, 1, …, `order` in some small parameters."""
    parts: list[list[Pair]] = [[] for _ in range(order + 1)]
    for (first, second), coefficient in terms_with_words(superoperator).items():
        for k, value in by_order(coefficient, small, order).items():
            parts[k].append((from_word(first) * value, from_word(second)))
    return [*map(Superoperator, parts)]


def heisenberg(superoperator: Superoperator) -> Superoperator:
    """Return the map S′ with Tr[O·S(ρ)] = Tr[S′(O)·ρ]. For a Liouvillian it is the adjoint."""
    has_sums = any(has_index(*pair) for pair in superoperator._pairs)
    return Superoperator((right, left) for left, right in (superoperator._pairs if has_sums else superoperator.pairs()))


def sandwich(dissipator: Dissipator) -> Superoperator:
    """Return the jumps' part of a dissipator, ρ ↦ Σ rate·AρB†."""
    return Superoperator((jump * rate, partner.dag()) for rate, jump, partner in dissipator.channels)


def damping(dissipator: Dissipator) -> Operator:
    """Return Σ rate·B†A, the operator in a dissipator's anticommutator."""
    return operator_sum(
        _sandwiched(partner.dag(), as_operator(rate), jump) for rate, jump, partner in dissipator.channels
    )


class _DissipatorSymbol:
    """D[A, B]ρ = AρB† − ½{B†A, ρ} and D[A] = D[A, A], at unit rate, written with either kind of bracket.

    With κ D[a] the photon number decays at the rate κ.

    >>> from symlind import boson, parameters
    >>> a, kappa = boson("a"), parameters("kappa")
    >>> (kappa * D[a]).adjoint()(a.dag() * a)
    -κ a† a
    >>> D[a] == D(a) == D(a, a)
    True
    """

    def __call__(self, jump: OperatorLike, partner: OperatorLike | None = None) -> Dissipator:
        return Dissipator([Channel(ONE, as_operator(jump), as_operator(jump if partner is None else partner))])

    def __getitem__(self, jumps: OperatorLike) -> Dissipator:
        return self(*jumps) if isinstance(jumps, tuple) else self(jumps)


D = _DissipatorSymbol()


def spre(operator: OperatorLike) -> Superoperator:
    """Return left multiplication, ρ ↦ Aρ.

    >>> from symlind import boson
    >>> a = boson("a")
    >>> spre(a)(a.dag())
    a† a + 1
    """
    return Superoperator([(as_operator(operator), as_operator(1))])


def spost(operator: OperatorLike) -> Superoperator:
    """Return right multiplication, ρ ↦ ρA. A is neither conjugated nor transposed.

    >>> from symlind import boson
    >>> a = boson("a")
    >>> spre(a) * spost(a.dag())
    a ρ a†
    """
    return Superoperator([(as_operator(1), as_operator(operator))])


def scommutator(operator: OperatorLike) -> Superoperator:
    """Return ρ ↦ [A, ρ] = Aρ − ρA. A Hamiltonian's part of the Liouvillian is `-1j * scommutator(H)`.

    >>> from symlind import boson
    >>> a = boson("a")
    >>> -1j * scommutator(a.dag() * a)
    i ρ a† a - i a† a ρ
    """
    return spre(operator) - spost(operator)
