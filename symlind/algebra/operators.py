"""Operators in canonical form: a map from shift vectors to polynomials in the occupations."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy

from symlind import limits
from symlind.algebra.modes import Mode, Spin
from symlind.algebra.rings import union
from symlind.algebra.scalars import ONE, ZERO, Scalar, ScalarLike, is_scalar, product, scalar
from symlind.algebra.tidy import tidy
from symlind.algebra.words import Word, normal_order, write_sum
from symlind.errors import ModelError
from symlind.formulas.latex import Latex
from symlind.formulas.layout import BREAK, Layout
from symlind.formulas.text import Text

if TYPE_CHECKING:
    from symlind.algebra.members import Alike

Shift = tuple[tuple[Mode, int], ...]
"""How far each mode's occupation moves, without the zeros, in the order of the modes."""

OperatorLike = Any
"""An Operator, or a number or SymPy expression that stands for that multiple of the identity."""


class Operator:
    """An immutable operator on any number of modes. Equality is exact and needs no simplification.

    >>> from symlind import boson
    >>> a = boson("a")
    >>> a * a.dag()
    a† a + 1
    """

    _op_priority = 20.0  # SymPy then leaves `symbol * operator` to this class,
    __array_ufunc__ = None  # and so does NumPy.

    def __init__(self, terms: Mapping[Shift, Scalar], modes: Iterable[Mode] = ()) -> None:
        self._terms = {shift: polynomial for shift, polynomial in terms.items() if polynomial}
        self._space = frozenset(modes)

    def __add__(self, other: OperatorLike) -> "Operator":
        if not _is_operator(other):
            return NotImplemented
        return operator_sum([self, as_operator(other)])

    __radd__ = __add__

    def __neg__(self) -> "Operator":
        return Operator({shift: -polynomial for shift, polynomial in self._terms.items()}, self._space)

    def __pos__(self) -> "Operator":
        return self

    def __sub__(self, other: OperatorLike) -> "Operator":
        return self + -as_operator(other) if _is_operator(other) else NotImplemented

    def __rsub__(self, other: OperatorLike) -> "Operator":
        return (-self).__add__(other)

    def __mul__(self, other: OperatorLike) -> "Operator":
        return _product(self, other) if isinstance(other, Operator) else self.__rmul__(other)

    __matmul__ = __mul__

    def __rmul__(self, other: ScalarLike) -> "Operator":
        if not is_scalar(other):
            return NotImplemented
        factor = scalar(other)
        return Operator({shift: factor * polynomial for shift, polynomial in self._terms.items()}, self._space)

    def __truediv__(self, other: ScalarLike) -> "Operator":
        return self * scalar(other).inverse() if is_scalar(other) else NotImplemented

    def __pow__(self, exponent: int) -> "Operator":
        if getattr(exponent, "free_symbols", None) or int(exponent) != exponent or exponent < 0:
            raise ModelError(f"an operator's power is a whole number ≥ 0, not {exponent}.")
        limits.POWER.check(exponent)
        return reduce(_product, [self] * int(exponent), as_operator(1))

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __eq__(self, other: object) -> bool:
        return self._terms == as_operator(other)._terms if _is_operator(other) else NotImplemented

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        value = scalar_value(self)
        return hash(frozenset(self._terms.items()) if value is None else value)

    def __getstate__(self) -> dict[str, Any]:
        # The hash of a name differs from one process to the next.
        return {key: value for key, value in vars(self).items() if key != "_hash"}

    def dag(self) -> "Operator":
        """Return the adjoint: (c A B)† = c* B† A†.

        >>> from symlind import boson
        >>> a = boson("a")
        >>> (1j * a.dag() * a**2).dag()
        -i a†² a
        """
        if family := family_of(self):
            return family.adjoint(self)
        adjoint = {}
        for shift, polynomial in self._terms.items():
            fermions = sum(mode.anticommutes for mode, _ in shift)
            mirrored = polynomial.conjugate()
            adjoint[tuple((mode, -step) for mode, step in shift)] = -mirrored if fermions % 4 > 1 else mirrored
        return Operator(adjoint, self._space)

    def subs(self, values: Mapping[sympy.Symbol, ScalarLike]) -> "Operator":
        """Replace parameters by numbers or expressions, all at once. A symbolic spin follows.

        A key is the symbol or its name. A float counts as the decimal that it prints as.

        >>> from symlind import boson, parameters
        >>> a = boson("a")
        >>> omega, g = parameters("omega g")
        >>> (omega * a.dag() * a + g * a).subs({omega: g, g: 0.5})
        g a† a + a/2
        """
        spins = (symbol for mode in self._space if isinstance(mode, Spin) for symbol in mode.j.free_symbols)
        exact = by_name(values, {*self.free_symbols, *spins})
        if all(mode.substitute(exact) == mode for mode in self._space):
            return with_coefficients(self, lambda f: f.substitute(exact))
        return operator_sum(
            from_word(tuple((mode.substitute(exact), letter) for mode, letter in word)) * c.substitute(exact)
            for word, c in words_of(self).items()
        )

    def terms(self) -> "list[tuple[sympy.Expr, Operator]]":
        """Return the pairs (c, W) of the expansion Σ c W, where each W is a normal-ordered product of ladder operators.

        >>> from symlind import boson
        >>> a = boson("a")
        >>> (a**2 * a.dag()).terms()
        [(2, a), (1, a† a²)]
        """
        return [
            (tidy(c if normal_order(word)[0] > 0 else -c), normal_product(word)) for word, c in words_of(self).items()
        ]

    @cached_property
    def free_symbols(self) -> frozenset[sympy.Symbol]:
        """The parameters on which the operator depends. Its modes are not among them.

        >>> from symlind import boson, parameters
        >>> (parameters("g") * boson("a")).free_symbols
        frozenset({g})
        """
        inner = {variable for mode in self._space for variable in mode.variables}
        counts = family.count.free_symbols if (family := family_of(self)) else ()
        return frozenset({symbol for f in self._terms.values() for symbol in f.symbols()}.union(counts) - inner)

    def latex(self) -> str:
        r"""Return math-mode LaTeX in normal order, without dollar signs.

        >>> from symlind import boson, parameters
        >>> a = boson("a")
        >>> print((parameters("omega_c") * a.dag() * a).latex())
        \omega_{c} a^{\dagger} a
        """
        return write(self, Latex()).replace(BREAK, "")

    def __repr__(self) -> str:
        taken = [symbol.name for symbol in self.free_symbols] + [mode.name for mode in self._space]
        return write(self, Text(taken=taken)).replace(BREAK, "")

    def _latex(self, printer: object) -> str:
        return self.latex()

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.latex()}$"

    @cached_property
    def _words(self) -> dict[Word, Scalar]:
        return _expand(self, alternative=False)


def by_name(values: Mapping[Any, ScalarLike], symbols: Iterable[sympy.Symbol]) -> dict[sympy.Symbol, Scalar]:
    """Return exact values, in which a string or a symbol without assumptions means the parameter of that name."""
    known = {symbol.name: symbol for symbol in symbols}
    exact = {}
    for key, value in values.items():
        is_plain = isinstance(key, str) or key == sympy.Symbol(key.name)
        if not is_plain:
            exact[key] = scalar(value)
        elif (name := key if isinstance(key, str) else key.name) in known:
            exact[known[name]] = scalar(value)
    return exact


def _is_operator(value: object) -> bool:
    return isinstance(value, Operator) or is_scalar(value)


def as_operator(value: OperatorLike) -> Operator:
    """Return `value`, or that multiple of the identity."""
    return value if isinstance(value, Operator) else Operator({(): scalar(value)})


def terms_of(operator: Operator) -> Mapping[Shift, Scalar]:
    """Return the canonical form."""
    return operator._terms


def with_coefficients(operator: Operator, function: Callable[[Scalar], Scalar]) -> Operator:
    """Return the operator with each coefficient rewritten, by a function that leaves the occupations alone."""
    return Operator({shift: function(f) for shift, f in operator._terms.items()}, operator._space)


def weighted(operator: Operator, weight: Callable[[Shift], Scalar]) -> Operator:
    """Return the operator with each term times a function of the occupations, which depends on its shift."""
    terms = {shift: f * factor for shift, f in operator._terms.items() if (factor := weight(shift))}
    return _reduced(terms, operator._space)


def words_of(operator: Operator) -> Mapping[Word, Scalar]:
    """Return the coefficient of each word."""
    return operator._words


def modes_of(operator: Operator) -> list[Mode]:
    """Return the modes on which the operator acts, in order."""
    acting = {mode for shift in operator._terms for mode, _ in shift}
    symbols = {symbol for polynomial in operator._terms.values() for symbol in polynomial.symbols()}
    acting.update(mode for mode in operator._space if symbols.intersection(mode.variables))
    return sorted(acting, key=lambda mode: mode.order)


def family_of(*operators: Operator) -> "Alike | None":
    """Return the family of symbolic size on which the operators act, if there is one."""
    families = {mode.member.family for operator in operators for mode in operator._space if mode.member}
    if len(families) > 1:
        raise ModelError("only one family can have a symbolic size.")
    return families.pop() if families else None


def scalar_value(operator: Operator) -> Scalar | None:
    """Return c if the operator is c times the identity."""
    return None if modes_of(operator) else operator._terms.get((), ZERO)


def operator_sum(operators: Iterable[Operator]) -> Operator:
    """Return the sum, in time linear in the number of terms."""
    terms: dict[Shift, Scalar] = {}
    modes: set[Mode] = set()
    for operator in operators:
        modes |= operator._space
        for shift, polynomial in operator._terms.items():
            terms[shift] = terms[shift] + polynomial if shift in terms else polynomial
    return Operator(terms, modes)


@lru_cache(maxsize=4096)
def from_word(word: Word) -> Operator:
    """Return a word as an operator."""
    parts = [(mode, *mode.term(letter)) for mode, letter in word]
    shift = tuple((mode, step) for mode, step, _ in parts if step)
    return _reduced({shift: product(f for _, _, f in parts)}, frozenset(mode for mode, _ in word))


def normal_product(word: Word) -> Operator:
    """Return the word or its negative, whichever has its fermions in normal order, such as c₂† c₁."""
    return from_word(word) if normal_order(word)[0] > 0 else -from_word(word)


def _length(words: Mapping[Word, Scalar]) -> int:
    return sum(map(len, words.values()))


def write(operator: Operator, layout: Layout) -> str:
    """Write the operator with break marks, in σ₊σ₋ or in σ_z, whichever is shorter."""
    if family_of(operator):  # Under a sum, σ_z = 2σ₊σ₋ − 1 would bring in N.
        return write_sum(words_of(operator), layout)
    choices = words_of(operator), _expand(operator, alternative=True)
    return write_sum(min(choices, key=_length), layout)


def write_parts(parts: Sequence[Operator], layout: Layout) -> str:
    """Write a sum of operators with break marks, each with its own terms; in σ_z if the first part is."""
    in_z = not family_of(*parts) and _length(_expand(parts[0], alternative=True)) < _length(words_of(parts[0]))
    texts = [write_sum(_expand(part, alternative=True), layout) if in_z else write(part, layout) for part in parts]
    return layout.signed_sum(("-", text[1:]) if text.startswith("-") else ("+", text) for text in texts)


def _expand(operator: Operator, alternative: bool) -> dict[Word, Scalar]:
    words: dict[Word, Scalar] = {}
    modes = modes_of(operator)
    for shift, polynomial in operator._terms.items():
        steps, symbols = dict(shift), polynomial.symbols()
        if not polynomial.is_polynomial and any(polynomial.divides_by(mode.occupation) for mode in modes):
            raise ModelError("an operator that divides by an occupation is no sum of products of ladder operators.")
        partial: list[tuple[Word, Scalar]] = [((), polynomial)]
        for mode in modes:
            if mode in steps or symbols.intersection(mode.variables):
                partial = [
                    (word if letter is None else (*word, (mode, letter)), coefficient)
                    for word, rest in partial
                    for letter, coefficient in mode.expand(steps.get(mode, 0), rest, alternative)
                ]
        words.update(partial)
    return words


def _reduced(terms: Mapping[Shift, Scalar], modes: frozenset[Mode]) -> Operator:
    finite = [mode for mode in modes if mode.size is not None]
    if not finite:
        return Operator(terms, modes)
    reduced = {}
    for shift, polynomial in terms.items():
        steps = dict(shift)
        for mode in finite:
            polynomial = mode.reduce(polynomial, steps.get(mode, 0))
        reduced[shift] = polynomial
    return Operator(reduced, modes)


class _Contraction(NamedTuple):
    """How two terms combine: the joint shift, a factor, and the offset at which each polynomial is read."""

    shift: Shift
    factor: Scalar
    left: dict[sympy.Symbol, int]
    right: dict[sympy.Symbol, int]


@lru_cache(maxsize=1 << 16)
def _contract(left: Shift, right: Shift) -> _Contraction:
    outer, inner = dict(left), dict(right)
    shift, factor, left_offsets, right_offsets = [], ONE, {}, {}
    for mode in sorted(outer.keys() | inner.keys(), key=lambda mode: mode.order):
        second, first = outer.get(mode, 0), inner.get(mode, 0)
        start = -min(first + second, 0)
        turn = start + first
        right_offsets[mode.occupation] = start + min(first, 0)
        left_offsets[mode.occupation] = turn + min(second, 0)
        if first * second < 0:
            # A step that is taken there and back contributes its square.
            twice = range(min(abs(first), abs(second)))
            rungs = (turn - rung if first > 0 else turn + rung + 1 for rung in twice)
            factor *= product(mode.step(scalar(mode.occupation) + rung) for rung in rungs)
        if first + second:
            shift.append((mode, first + second))
    crossings = sum(
        early.anticommutes and late.anticommutes and early.order < late.order for late in outer for early in inner
    )
    return _Contraction(tuple(shift), -factor if crossings % 2 else factor, left_offsets, right_offsets)


def _product(left: Operator, right: Operator) -> Operator:
    if family := family_of(left, right):
        return family.product(left, right)
    limits.TERM_PRODUCTS.check(len(left._terms) * len(right._terms))
    ring = reduce(union, {f.ring for side in (left, right) for f in side._terms.values()}, ONE.ring)
    inner_terms = [(shift, None if g.rational() == 1 else g.within(ring)) for shift, g in right._terms.items()]
    terms: dict[Shift, Scalar] = {}
    for outer, f in left._terms.items():
        f = f.within(ring)
        for inner, g in inner_terms:
            shift, factor, left_offsets, right_offsets = _contract(outer, inner)
            term = f.shifted(left_offsets) if g is None else f.shifted(left_offsets) * g.shifted(right_offsets)
            if factor is not ONE:
                term *= factor
            terms[shift] = terms[shift] + term if shift in terms else term
    return _reduced(terms, left._space | right._space)


def commutator(first: OperatorLike, second: OperatorLike) -> Operator:
    """Return [A, B] = AB − BA, also for fermions.

    >>> from symlind import boson
    >>> a = boson("a")
    >>> commutator(a.dag() * a, a)
    -a
    """
    return as_operator(first * second - second * first)


def anticommutator(first: OperatorLike, second: OperatorLike) -> Operator:
    """Return {A, B} = AB + BA.

    >>> from symlind import fermion
    >>> f = fermion("f")
    >>> anticommutator(f, f.dag())
    1
    """
    return as_operator(first * second + second * first)
