"""The blocks of a triangular model as part of a generated module. `spectrum`, `sweep` and `check` run this text."""

from collections.abc import Mapping, Sequence

import sympy

from symlind import limits
from symlind.algebra.modes import Spin
from symlind.algebra.scalars import I
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.eigenvalues.catalogue import SectorFamily
from symlind.eigenvalues.root_source import matrix_source
from symlind.formulas.expectations import expectations
from symlind.formulas.python_function import Signature, conditions_source, kind_table
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source
from symlind.formulas.python_printer import docstring, identifier, listed
from symlind.formulas.text import Text
from symlind.sectors.elements import bare, block_matrix

_SUMMARIES = {
    "eigenvalues": "Return the eigenvalues of L with {n} excitations in the ket and {m} in the bra.",
    "block": "Return the matrix of L on block ({n}, {m}), in the bare basis.",
    "energies": "Return the eigenvalues of H with {n} excitations, ascending.",
}
_ASSEMBLY = {"eigenvalues": "_block_eigenvalues", "block": "_block_entries", "energies": "_sector_energies"}
_COUNTS = "Return how often each of the eigenvalues occurs. Only an ensemble has any that occur more than once."


def model_conditions(solver: BlockSpectrum) -> dict[str, sympy.Basic]:
    """Return what every generated function of a model takes for granted, by the message that refuses it."""
    conditions = {
        f"{Text()(condition.lhs)} stands under a root of the model, and must not be negative": condition
        for condition in solver.assumptions
        if condition.is_Relational
    }
    for j in sorted((j for j in solver.equation.spins if j.free_symbols), key=str):
        whole = sympy.Mod(2 * j, 1, evaluate=False)
        conditions[f"the spin {j} must be one of 0, 1/2, 1, 3/2, …"] = sympy.Eq(whole, 0, evaluate=False)
    if (family := solver.equation.family) and family.count.free_symbols:
        message = f"the number of members, {family.count}, must be"
        conditions[f"{message} whole"] = sympy.Eq(sympy.Mod(family.count, 1, evaluate=False), 0, evaluate=False)
        conditions[f"{message} at least 1"] = sympy.Ge(family.count, 1, evaluate=False)
    return conditions


def _spin_conditions(solver: BlockSpectrum, family: SectorFamily) -> dict[str, sympy.Basic]:
    """Return that each symbolic spin is large enough for the family's sectors to have all their states."""
    conditions = {}
    for position, mode in enumerate(family.ket.modes):
        if isinstance(mode, Spin) and mode.size is None:
            rungs = (x[position].occupation.substitute({solver.n: family.first, mode.j: 0}) for x in family.ket.states)
            least = sympy.S(max((abs(int(rung.rational() or 0)) for rung in rungs), default=0))
            least += (solver.n - family.first) / (family.step or 1)
            message = f"the formula for this sector holds for {mode.j} ≥ {Text()(least / 2)}; give the spin as a number"
            conditions[message] = sympy.Ge(2 * mode.j, least, evaluate=False)
    return conditions


def _tag(family: SectorFamily) -> str:
    return f"from_{family.first}" if family.step else str(family.first)


def _sector_source(
    solver: BlockSpectrum,
    family: SectorFamily,
    backend: Backend,
    with_energies: bool,
    tests: dict[tuple[str, ...], str],
) -> tuple[list[str], str]:
    """Return the functions of one family of sectors, and its row in the model's table.

    `tests` names the functions of conditions by their messages, so that families share them.
    """
    equation, sector, tag = solver.equation, family.ket, _tag(family)
    functions, names = [], ["None", f"_effective_{tag}"]
    effective = bare(solver.effective_hamiltonian, sector, sector)
    summary = f"H̃ = H − (i/2) Σ rate·c†c in sector {sector.label}."
    functions += matrix_source(names[1], summary, effective, equation, [solver.n], backend)
    if with_energies:
        names[0], matrix = f"_hamiltonian_{tag}", bare(equation.hamiltonian, sector, sector)
        functions += matrix_source(names[0], f"H in sector {sector.label}.", matrix, equation, [solver.n], backend)
    counts = [sector.multiplicities[state] for part in effective.parts() for state in part]
    fields = [str(family.first), str(family.step), *names, _counts_text(counts)]
    arguments = [identifier(symbol) for symbol in (solver.n, *equation.parameters)]
    expected = expectations(solver.definitions.keywords, equation.parameters, backend)
    if conditions := model_conditions(solver) | _spin_conditions(solver, family) | expected:
        fields.append(tests.setdefault(tuple(conditions), f"_conditions_{tag}"))
        functions += conditions_source(fields[-1], conditions, arguments)
    return functions, listed("_Sectors(", fields, ")")


def _counts_text(counts: Sequence[int]) -> str:
    return f"[1] * {len(counts)}" if set(counts) == {1} and len(counts) > 1 else listed("[", map(str, counts), "]")


def _dephased_source(
    solver: BlockSpectrum, ket: SectorFamily, bra: SectorFamily, backend: Backend
) -> tuple[list[str], str]:
    """Return the function of a block within which a jump acts, and its row in the model's table."""
    block, name = (ket.ket, bra.bra), f"_dephased_{_tag(ket)}_{_tag(bra)}"
    limits.BLOCK_SIZE.check(ket.ket.size * bra.bra.size, "Ask for lower sectors.")
    matrix = block_matrix(solver.equation.liouvillian, block, block).map(I.__mul__)
    summary, is_diagonal = f"iL on block ({ket.ket.label}, {bra.bra.label}).", ket.ket is bra.bra
    functions = matrix_source(name, summary, matrix, solver.equation, [solver.n, solver.m], backend, is_diagonal)
    products = [s * t for s in ket.ket.multiplicities for t in bra.bra.multiplicities]
    counts = [products[state] for part in matrix.parts() for state in part]
    return functions, f"({ket.first}, {bra.first}): ({name}, {_counts_text(counts)})"


def block_source(
    solver: BlockSpectrum,
    families: Sequence[SectorFamily],
    backend: Backend,
    about: Mapping[str, str] | None = None,
    pairs: Sequence[tuple[SectorFamily, SectorFamily]] | None = None,
) -> Source:
    """Return the module's functions, with the formulas of `about` in their docstrings.

    With `pairs`, only `eigenvalues` is written, and only for those blocks.
    """
    private, sectors, dephased = [], [], []
    tests: dict[tuple[str, ...], str] = {}
    for family in families:
        functions, row = _sector_source(solver, family, backend, pairs is None, tests)
        private += functions
        sectors.append(row)
    for ket, bra in [(ket, bra) for ket in families for bra in families] if pairs is None else pairs:
        if solver.structure.is_dephased((ket.ket, bra.bra)):
            functions, row = _dephased_source(solver, ket, bra, backend)
            private += functions
            dephased.append(row)
    fields = [
        kind_table(solver.equation.parameters, solver.definitions.keywords),
        listed("[", sectors, "]"),
        listed("{", dephased, "}"),
    ]
    table = listed("_MODEL = _Blocks(", fields, ")")

    n, m = solver.n.name, solver.m.name
    public = {}
    for name in _SUMMARIES if pairs is None else ["eigenvalues"]:
        signature = Signature((solver.n,) if name == "energies" else (solver.n, solver.m), solver.definitions.keywords)
        numbers = f"[{', '.join(map(identifier, signature.variables))}]"
        call = [_ASSEMBLY[name], "_MODEL", numbers, listed("[", signature.keywords, "]")]
        text = f"{_SUMMARIES[name].format(n=n, m=m)}\n\n{(about or {}).get(name, '')}"
        public[name] = signature.function(name, backend, text, listed("return _over_sectors(", call, ")"))
    if pairs is None:
        lines = f"def multiplicities({n}, {m}):", docstring(_COUNTS), f"    return _multiplicities_at(_MODEL, {n}, {m})"
        public["multiplicities"] = "\n".join(lines)
    offered = ["follow_branches"] if pairs is None and backend != "mpmath" else []
    return Source((*public, *offered), tuple(public.values()), tuple(dict.fromkeys(private)), (table,))
