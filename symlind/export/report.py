"""The report of a derivation: the model as read, its charge, sectors, blocks and eigenvalues."""

from collections.abc import Callable, Iterator, Sequence

import sympy

from symlind.algebra.modes import Mode, Spin
from symlind.algebra.operators import Operator
from symlind.algebra.scalars import Scalar
from symlind.algebra.tidy import tidy
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily
from symlind.eigenvalues.representation import Representation, with_named_entries
from symlind.errors import LimitError
from symlind.export.derivation import Derivation, DerivedBlock
from symlind.export.document import Assumed, Heading, Item, Names, Statement, Typeset
from symlind.formulas.closed_form import ClosedForm
from symlind.formulas.display import Equation, condition_latex, condition_text, state_latex
from symlind.formulas.latex import Latex
from symlind.formulas.names import Label, label_of
from symlind.formulas.prose import breakable
from symlind.formulas.text import Text
from symlind.model.equation import MasterEquation
from symlind.model.indexed_declarations import modes_of_family
from symlind.model.requests import defined_values
from symlind.model.sizes import size_remark
from symlind.sectors.sectors import Sector

_DIRECTIONS = {
    -1: "Jumps lower C or keep it, so L is block triangular, and its eigenvalues are those of the blocks below.",
    1: "Jumps raise C or keep it, so L is block triangular, and its eigenvalues are those of the blocks below.",
    0: "No jump changes C, so L is block diagonal.",
}


def model_as_read(equation: MasterEquation) -> Iterator[Item]:
    """Yield the declared and the defined names, the two terms of the master equation, and how they were read."""
    yield Heading(f"Model {equation.name}")
    if equation.description:
        yield Typeset.verbatim(equation.description.rstrip(".") + ".")
    yield Names(equation.modes, tuple(symbol.name for symbol in equation.parameters))
    listed = list(_declared_modes(equation))
    yield Typeset(*("Modes: " + ", ".join(entries) + "." for entries in zip(*listed, strict=True)))
    write = Text(taken=equation.names)
    described = (
        write(symbol) + (f" = {_number(tidy(equation.values[symbol]), write)}" if symbol in equation.values else "")
        for symbol in equation.parameters
    )
    if equation.parameters:
        yield "Parameters: " + ", ".join(described) + "."
    yield from _definitions(equation)
    stated = equation.stated or equation.as_read
    yield from _terms(stated, primes=0)
    if equation.stated:
        late = "After the last pulse" if stated.is_pulsed and not equation.is_pulsed else ""
        turning = f"in the frame that rotates with F = {equation.frame.generator}" if equation.frame else ""
        heading = ", ".join(filter(None, [late, turning]))
        yield Typeset.verbatim(f"{heading[0].upper()}{heading[1:]}:")
        yield from _terms(equation.as_read, primes=1)
    yield from map(str, filter(None, [equation.approximation]))
    yield from filter(None, [size_remark(equation)])
    yield from (convention.value for convention in equation.conventions)
    yield from (f"Warning: {warning}" for warning in stated.warnings)


def _terms(equation: MasterEquation, primes: int) -> Iterator[Item]:
    yield Statement(Label("H", primes=primes), equation.hamiltonian)
    if equation.dissipator.channels:
        yield Statement(Label("dissipator", primes=primes), equation.dissipator)


def _definitions(equation: MasterEquation) -> Iterator[Item]:
    defined = defined_values(equation)
    if "H" in defined and (equation.stated or equation.as_read).hamiltonian == defined["H"]:
        del defined["H"]
    if not defined:
        return
    yield "Definitions:"
    coefficients = [Equation(sympy.Symbol(name), tidy(x)) for name, x in defined.items() if isinstance(x, Scalar)]
    if coefficients:
        yield ClosedForm(tuple(coefficients))
    yield from (Statement(label_of(name), x) for name, x in defined.items() if isinstance(x, Operator))
    yield from (Typeset.verbatim(f"{name} has no value here.") for name, x in defined.items() if x is None)
    yield "With these written out:"


def _declared_modes(equation: MasterEquation) -> Iterator[tuple[str, str]]:
    """Yield the text and the LaTeX of each mode, and of each family as a whole."""
    families = equation.definitions.families
    members = {mode for family in families for mode in modes_of_family(family)}
    for mode in (mode for mode in equation.modes if mode not in members):
        yield f"{mode.name} ({mode.kind})", _mode_latex(mode)
    for family in families:
        last = family.first - 1 + (family.alike.count if family.alike else sympy.S(family.size))
        ring = ", periodic" if family.is_periodic else ""
        text = f"{family.name}[{family.first}..{last}] ({family.prototype.kind}{ring})"
        yield text, _mode_latex(family.prototype, rf"[{family.first}, \ldots, {Latex()(last)}]") + ring


def _mode_latex(mode: Mode, numbers: str = "") -> str:
    is_symbolic = isinstance(mode, Spin) and mode.size is None
    kind = f"spin ${label_of(mode.kind.removeprefix('spin ')).latex()}$" if is_symbolic else breakable(mode.kind)
    return f"${label_of(mode.name).latex()}{numbers}$ ({kind})"


def _number(value: sympy.Expr, write: Text) -> str:
    is_decimal = value.is_Rational and 1e-300 < abs(value) < 1e300 and sympy.Rational(repr(float(value))) == value
    return f"{float(value)!r}".removesuffix(".0") if is_decimal else write(value)


def _assumptions(solver: BlockSpectrum) -> Iterator[Item]:
    """State once what the model takes for granted, such as κ ≥ 0 for a jump √κ a."""
    form = solver.form([], [])
    if form.conditions:
        text, latex = (
            ", ".join(write(x, form) for x in form.conditions) for write in (condition_text, condition_latex)
        )
        yield Typeset(f"Throughout, {text}.", f"Throughout, {latex}.")
        yield Assumed(form.conditions)


def _charges(solver: BlockSpectrum) -> Iterator[Item]:
    structure = solver.structure
    yield Heading("Charge")
    yield f"Method: {structure.method}."
    if not structure.charge.weights:
        yield "No excitation number makes L triangular, but the model is finite: all its states form one sector."
    else:
        yield Statement(Label("C"), structure.charge.operator())
        yield _DIRECTIONS[structure.direction]
    if any(not structure.charge.weight(mode) for mode in solver.equation.modes if not mode.kind.startswith("levels")):
        for line in structure.search.obstruction(counting_all=True).splitlines()[1:2]:
            yield f"Not every mode can be counted: {' '.join(line.split())}"
    if finer := structure.finer_charges:
        yield "These further charges split the blocks:"
        yield from (Statement(Label("C", str(k)), charge.operator()) for k, charge in enumerate(finer, 2))
    if (rate := structure.supersymmetry()) is not None:
        yield (
            f"Dynamical supersymmetry: the damping is {Text().factor(tidy(rate))} times the charge, up to a constant, "
            "so every block is diagonal in the dressed states."
        )


def _sector(sector: Sector, solver: BlockSpectrum) -> Typeset:
    form = solver.form([], [sector])

    def line(label: str, condition: Callable[[sympy.Basic, ClosedForm], str], state: Callable[[str], str]) -> str:
        conditions = ", ".join(condition(item, form) for item in sector.conditions)
        states = " ".join(state(f"|{name}⟩") for name in sector.names) if sector.size <= 16 else f"{sector.size} states"
        return f"Sector {label}{f' ({conditions})' if conditions else ''}: {states or 'empty'}"

    return Typeset(
        line(sector.label, condition_text, str) + "\n", line(state_latex(sector.label), condition_latex, state_latex)
    )


def _sectors(derivation: Derivation) -> Iterator[Item]:
    solver = derivation.solver
    yield Heading("Sectors")
    for family in derivation.families:
        yield _sector(family.ket, solver)
    if derivation.shortfall:
        yield derivation.shortfall
    last = derivation.families[-1].ket
    if 1 < last.size <= 4:
        try:
            energies = solver.energies(last).form
        except LimitError:
            return
        yield Heading(f"Eigenstates of H in sector {last.label}")
        yield energies
        if last.size == 2:
            yield Representation(solver, "dressed").states(last)


def _blocks(derivation: Derivation, blocks: Sequence[DerivedBlock], remark: str = "") -> Iterator[Item]:
    order: list[SectorFamily] = list(dict.fromkeys(block.ket for block in blocks))
    for block in blocks:
        if order.index(block.ket) < order.index(block.bra) or not block.size:
            continue
        yield Heading(
            f"Block ({block.ket.ket.label}, {block.bra.bra.label}){remark}, {block.size}×{block.size}",
            block is blocks[-1],
        )
        if 1 < block.size <= (16 if block.ket is block.bra is order[-1] else 4):
            yield with_named_entries(derivation.matrix(block), derivation.solver.equation.names)
        yield block.note if block.eigenvalues is None else block.eigenvalues


def report(derivation: Derivation) -> list[Item]:
    """Return the report, without the model."""
    items = [*_assumptions(derivation.solver), *_charges(derivation.solver), *_sectors(derivation)]
    items += _blocks(derivation, derivation.blocks)
    if derivation.finer_blocks:
        items += [
            Heading("Every sector, at fixed occupations of the spectator modes"),
            "A subscript names the spectator whose occupation it is; "
            "in a low sector the digit counts the other excitations.",
            *_blocks(derivation, derivation.finer_blocks, " at fixed spectators"),
        ]
    if len(derivation.families) > 1:
        items.append("With ket and bra exchanged, a block has the conjugate eigenvalues.")
    return items
