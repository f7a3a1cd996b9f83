"""The Model class, through which every result is asked for."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import sympy

from symlind import limits
from symlind.algebra.operators import Operator, OperatorLike, as_operator
from symlind.algebra.scalars import Scalar, ScalarLike, is_scalar
from symlind.algebra.superoperators import D, Dissipator, Superoperator
from symlind.api.approximations import Approximations
from symlind.api.dynamics import Dynamics
from symlind.api.views import AlikeBlock, Block, QuadraticBlock, Sector, same_model
from symlind.approximations.frames import as_if_stated_in_its_frame, frame_of
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.representation import Basis
from symlind.eigenvalues.spectrum import Eigenvalue
from symlind.errors import ModelError, NeedsMembers, warn_of_reading
from symlind.export import document, report
from symlind.export.derived import derive
from symlind.export.qutip_export import QutipModel
from symlind.export.safe_writing import write_files
from symlind.formulas.closed_form import ClosedForm
from symlind.methods.alike_moments import AlikeMoments
from symlind.methods.choice import block_method
from symlind.methods.quadratic_bosons import QuadraticBosons
from symlind.model.equation import MasterEquation
from symlind.model.model_files import model_from_mapping
from symlind.model.requests import read_operator, read_values, special_case, with_defaults
from symlind.model.sizes import Answer, applied, at_any_size, written_out
from symlind.sectors.grades import Grade, Grading
from symlind.sectors.structure import excitation_count
from symlind.verification.check import Check, check


class Model(Dynamics, Approximations):
    """The master equation dρ/dt = −i[H, ρ] + Σ rate·D[c]ρ, with ħ = 1. It never changes once made.

    Give H and the dissipator as operators, or as text together with `modes` and `parameters`, which are the
    tables of a model file. With operators, `parameters` holds default values by name. The dissipator may be a
    list of terms, in which a collapse operator c stands for D[c].

    With text, `definitions` gives names to expressions, and `master_equation` may stand in the place of H and the
    dissipator: a whole right-hand side, such as "-i[omega a† a, rho] + kappa D[a] rho".

    >>> from symlind import D, boson, parameters
    >>> a, (omega, kappa) = boson("a"), parameters("omega kappa")
    >>> model = Model(omega * a.dag() * a, kappa * D[a])
    >>> model.block(model.n, model.m).eigenvalues()
    λ_{n,m} = -i ω (n - m) - κ (n + m)/2
    """

    def __init__(
        self,
        hamiltonian: OperatorLike | str = 0,
        dissipator: Superoperator | Sequence[Superoperator | Operator | str] | str | Literal[0] | None = 0,
        *,
        modes: Mapping[str, str] | None = None,
        parameters: Mapping[Any, Any] | None = None,
        charge: Operator | str | None = None,
        name: str = "model",
        definitions: Mapping[str, str] | None = None,
        master_equation: str | Sequence[str] | None = None,
    ) -> None:
        given = {"hamiltonian": hamiltonian, "dissipator": dissipator, "charge": charge, "modes": modes}
        given |= {"definitions": definitions, "master_equation": master_equation}
        pieces = [piece for value in given.values() for piece in _listed(value)]
        if parameters is not None and not isinstance(parameters, Mapping):
            raise ModelError(
                'parameters maps names to default values, as in parameters={"g": 0.1}. '
                "With operators it may be left out."
            )
        if (
            modes is not None
            or definitions
            or master_equation is not None
            or any(isinstance(piece, str) for piece in pieces)
        ):
            if any(isinstance(piece, (Operator, Superoperator)) for piece in pieces):
                raise ModelError(
                    "operators and text cannot be mixed. Give H, the dissipator and the charge all as operators, "
                    "without modes=, or all as text, with modes= and parameters=."
                )
            if not modes:
                raise ModelError('text needs its modes, as in modes={"a": "boson"}, and its parameters={"g": 0.1}.')
            fields = {key: value for key, value in {**given, "parameters": parameters}.items() if value}
            self._equation = announced(model_from_mapping(fields, name, name))
            return
        terms = _as_dissipator(dissipator)
        self._equation = MasterEquation(
            as_operator(hamiltonian), terms, name, charge=None if charge is None else as_operator(charge)
        )
        if parameters:
            self._equation = self._equation.with_values(read_values(self._equation, parameters, "parameters"))

    def __getstate__(self) -> dict[str, MasterEquation]:
        return {"_equation": self._equation}

    @cached_property
    def _solver(self) -> BlockSpectrum:
        return BlockSpectrum(self._equation)

    @cached_property
    def _with_states(self) -> "Model":
        """The model in which every member of a family is a mode, as a list of states needs."""
        return self._of(written_out(self._equation)) if self._equation.family else self

    def _at_any_size(self, question: Callable[[BlockSpectrum], Answer]) -> Answer:
        return at_any_size(
            self._equation, lambda x: question((self if x is self._equation else self._with_states)._solver)
        )

    @property
    def name(self) -> str:
        """The name, which also names the generated files."""
        return self._equation.name

    @property
    def hamiltonian(self) -> Operator:
        """H."""
        return self._equation.hamiltonian

    @property
    def dissipator(self) -> Superoperator:
        """Σ rate·D[c]."""
        return self._equation.dissipator

    @property
    def liouvillian(self) -> Superoperator:
        """L = −i[H, ·] + Σ rate·D[c]."""
        return self._equation.liouvillian

    @property
    def effective_hamiltonian(self) -> Operator:
        """H̃ = H − (i/2) Σ rate·c†c."""
        return self._equation.effective_hamiltonian

    @property
    def parameters(self) -> dict[str, sympy.Symbol]:
        """The SymPy symbol of each parameter, by name."""
        return {symbol.name: symbol for symbol in self._equation.parameters}

    @property
    def values(self) -> dict[str, sympy.Expr]:
        """The exact default values, by name."""
        return {symbol.name: value.expression() for symbol, value in self._equation.values.items()}

    @property
    def n(self) -> sympy.Symbol:
        """The symbol for the ket's excitation number: n, or another letter if the model has taken that."""
        return self._solver.n

    @property
    def m(self) -> sympy.Symbol:
        """The symbol for the bra's excitation number."""
        return self._solver.m

    def operator(self, text: OperatorLike | str) -> Operator:
        """Read an operator in the model's names. Every method that takes an operator takes such text too.

        >>> from symlind import load
        >>> load("jaynes_cummings").operator("a a†")
        a† a + 1
        """
        return read_operator(self._equation, text)

    def with_values(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> "Model":
        """Return the model with other default values; its formulas stay the same.

        >>> from symlind import load
        >>> load("jaynes_cummings").with_values(g=0.25).values["g"]
        1/4
        """
        return self._of(with_defaults(self._equation, {**(values or {}), **named}))

    def where(self, replacements: Mapping[Any, Any] | None = None, /, **named: Any) -> "Model":
        """Return an exact special case, such as `where(omega_q="omega_c")`, which is then derived afresh.

        >>> from symlind import load
        >>> load("jaynes_cummings").where(omega_q="omega_c").sector(1).energies()
        E_1^± = ω_c/2 ± g
        """
        special = special_case(self._equation, {**(replacements or {}), **named})
        if self._equation.series and not special.series:
            raise ModelError("that replaces the parameter of the series; make the special case first.")
        return self._of(special)

    @property
    def frame(self) -> Operator:
        """The F for which e^{iFt} ρ e^{−iFt} obeys an equation without oscillations; 0 if the model has none."""
        frame = frame_of(self._equation).frame
        return frame.generator if frame else as_operator(0)

    def in_frame(self) -> "Model":
        """Return the model with H′ = H(0) − F, for F = `frame`. Its results are in that frame, unlike this one's.

        >>> from symlind import Model
        >>> Model("5 a† a + (a exp(4 i t) + h.c.)", modes={"a": "boson"}).in_frame().hamiltonian
        a† a + a + a†
        """
        return self._of(applied(self._equation, as_if_stated_in_its_frame))

    def change_modes(self, images: Mapping[Operator, Operator]) -> "Model":
        """Return the model in other modes: `{a: (b + d) / sqrt(2), …}`. The commutation rules are verified.

        >>> from sympy import sqrt
        >>> from symlind import D, Model, boson
        >>> a, b, c, d = map(boson, "abcd")
        >>> hopping = Model(a.dag() * b + b.dag() * a, D[a] + D[b])
        >>> hopping.change_modes({a: (c + d) / sqrt(2), b: (c - d) / sqrt(2)}).hamiltonian
        c† c - d† d
        """
        return self._of(self._with_states._equation.change_modes(images))

    @property
    def is_triangular(self) -> bool:
        """Whether L is block triangular with finite blocks. If not, `obstruction` says why."""
        return not self.obstruction

    @property
    def obstruction(self) -> str:
        """The term that breaks the triangular form, or the empty string."""
        if self._equation.family is None:
            return self._solver.obstruction
        try:
            Grading(self._equation)
        except NeedsMembers as reason:
            return str(reason)
        return ""

    @property
    def charge(self) -> Operator:
        """The excitation number, whose lowest value is 0."""
        return self._at_any_size(
            lambda x: (Grading(x.equation) if x.equation.family else x.structure).charge.operator()
        )

    @property
    def charges(self) -> tuple[Operator, ...]:
        """The excitation number, then the further charges that label finer blocks."""
        structure = self._with_states._solver.structure
        return tuple(charge.operator() for charge in (structure.charge, *structure.finer_charges))

    @property
    def direction(self) -> str:
        """What the jumps do to the excitation number: "lowering", "raising" or "conserving"."""
        return self._with_states._solver.structure.direction_name

    @property
    def supersymmetry(self) -> sympy.Expr | None:
        """The rate γ if Σ rate·c†c = γ·charge + constant, a dynamical supersymmetry; otherwise None."""
        rate = self._with_states._solver.structure.supersymmetry()
        return None if rate is None else rate.expression()

    def _count(self, number: Any) -> Scalar:
        if not is_scalar(number):
            raise ModelError(
                f"an excitation number is 0, 1, … or a symbol, not {number!r}; "
                "for the general block write model.block(model.n, model.m)."
            )
        return excitation_count(number, self._equation.names)

    def sector(
        self,
        number: ScalarLike,
        fixed: Mapping[Any, ScalarLike] | None = None,
        *,
        label: str | None = None,
        remainder: int | None = None,
    ) -> Sector:
        """Return the sector with `number` excitations: 0, 1, …, or a symbolic `model.n`, `model.n + 1`.

        `fixed` gives further charges their values. `label` is the subscript in formulas. `remainder` is n
        modulo the boson's weight, needed only where that weight is above 1.

        >>> from symlind import load
        >>> model = load("jaynes_cummings")
        >>> model.sector(model.n)
        sector n: |n-1,e⟩ |n,g⟩
        """
        if self._equation.family:
            return self._with_states.sector(number, fixed, label=label, remainder=remainder)
        if label is not None and not all(char.isascii() and (char.isalnum() or char in "+-") for char in label):
            raise ModelError(f"a sector's label is made of letters, digits, + and -, unlike {label!r}.")
        further = [(self.operator(operator), value) for operator, value in (fixed or {}).items()]
        return Sector(
            self._solver, self._solver.structure.sector(self._count(number), further, label, remainder), self.operator
        )

    def block(self, ket: Sector | ScalarLike, bra: Sector | ScalarLike) -> Block:
        """Return the block between two sectors, each given as a Sector or by its excitation number.

        In a quadratic model without an excitation number, the numbers count the quanta of its normal modes.

        >>> from symlind import load
        >>> load("jaynes_cummings").block(2, 0)
        block (2, 0), 2×2
        """
        method = block_method(self._solver)
        if isinstance(method, AlikeMoments):
            counts = [None if isinstance(side, Sector) else self._count(side).rational() for side in (ket, bra)]
            if counts[0] is None or counts[1] is None or self.obstruction:
                return self._with_states.block(ket, bra)
            limits.SUMMED_MEMBERS.check(int(counts[0] + counts[1]))
            return AlikeBlock(method.blocks, Grade(int(counts[0]), int(counts[1])))
        if isinstance(method, QuadraticBosons):
            return QuadraticBlock(method, (self._count(ket), self._count(bra)))
        return Block(
            *(same_model(self._solver, side) if isinstance(side, Sector) else self.sector(side) for side in (ket, bra))
        )

    def spectrum(self, up_to: int | None = None, digits: int | None = None) -> list[Eigenvalue]:
        """Return the λ with Lρ = λρ in all blocks with at most `up_to` excitations, at the default values.

        >>> from symlind import Model
        >>> [item.value for item in Model("a† a", "D[a]", modes={"a": "boson"}).spectrum(up_to=1)]
        [0j, (-0.5+1j), (-0.5-1j), (-1+0j)]
        """
        return self._at_any_size(lambda solver: block_method(solver).spectrum(up_to, digits))

    def check(self, seed: int = 0) -> Check:
        """Compare the closed forms and their evaluation with brute force, at random parameters.

        >>> from symlind import Model
        >>> Model("a† a", "D[a]", modes={"a": "boson"}).check().passed
        True
        """
        return self._at_any_size(lambda solver: check(solver, seed))

    def to_qutip(self, cutoff: int | Mapping[str, int] | None = None) -> QutipModel:
        """Return H, the collapse operators and L for QuTiP, with `cutoff` Fock states (by name, if they differ).

        It needs no charge, so it also serves the models that symlind cannot solve.

        >>> from symlind import load
        >>> load("jaynes_cummings").to_qutip(cutoff=5).hamiltonian.shape
        (10, 10)
        """
        return QutipModel(self._with_states._equation, cutoff, self._with_states.operator)

    def report(self, up_to: int | None = None, basis: Basis = "bare") -> str:
        """Return what `symlind derive` prints.

        >>> from symlind import load
        >>> "Block (n, m)" in load("jaynes_cummings").report()
        True
        """
        return self._at_any_size(lambda solver: derive(solver, up_to, basis)).result().text()

    def write(
        self,
        folder: str | os.PathLike[str],
        functions: Mapping[str, ClosedForm] | None = None,
        up_to: int | None = None,
        backend: str | None = None,
    ) -> list[Path]:
        """Write NAME.py, NAME_mp.py and NAME.tex, and for backend="jax" NAME_jax.py.

        `functions` adds closed forms to the modules, by name.

        >>> from tempfile import TemporaryDirectory
        >>> from symlind import load
        >>> with TemporaryDirectory() as folder:
        ...     [path.name for path in load("jaynes_cummings").write(folder, backend="jax")]
        ['jaynes_cummings.py', 'jaynes_cummings_mp.py', 'jaynes_cummings_jax.py', 'jaynes_cummings.tex']
        """
        check_functions(functions)
        files = self._at_any_size(lambda solver: derive(solver, up_to)).files(functions, backend)
        return write_files({Path(folder) / name: text for name, text in files.items()})

    def __repr__(self) -> str:
        return document.terminal(report.model_as_read(self._equation), self._equation.names).rstrip()

    def _repr_latex_(self) -> str:
        terms = rf" + \left({self.dissipator.latex()}\right)\rho" if self._equation.dissipator.channels else ""
        return rf"$$\dot\rho = -\mathrm{{i}}[H, \rho]{terms}, \qquad H = {self.hamiltonian.latex()}$$"


def announced(equation: MasterEquation) -> MasterEquation:
    """Return a model that was just read, after warning of what its text may have meant instead."""
    for doubt in equation.doubts:
        warn_of_reading(f"{equation.name}: {doubt}")
    return equation


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, (list, tuple)) else [value]


def _as_dissipator(given: Any) -> Dissipator:
    """Add up the terms. Only in a list does an operator c stand for D[c]: alone, it may be a sum of several."""
    terms = [D[c] if isinstance(c, Operator) and c is not given else c for c in _listed(given)]
    terms = [term for term in terms if term is not None and not (is_scalar(term) and term == 0)]
    if not all(isinstance(term, Dissipator) for term in terms):
        raise ModelError(
            "the dissipator is a sum of terms rate * D[c] or rate * D[A, B], or a list of such terms "
            "or of collapse operators."
        )
    return Dissipator(channel for term in terms for channel in term.channels)


def check_functions(functions: Mapping[str, ClosedForm] | None) -> None:
    """Refuse further functions of a module that are not closed forms by name."""
    if not isinstance(functions or {}, Mapping):
        raise ModelError('functions maps names to results, as in functions={"levels": model.sector(1).energies()}.')
    for name, form in (functions or {}).items():
        if not isinstance(form, ClosedForm):
            raise ModelError(
                f"the function {name} is no ClosedForm; "
                f'wrap an expression of your own as ClosedForm.of({{"{name}": expression}}).'
            )
