"""The part of a generated module that describes its matrices to the kernels."""

from collections.abc import Sequence

import sympy

from symlind.eigenvalues.catalogue import SectorFamily
from symlind.eigenvalues.numeric_matrices import Formulas, Numerics
from symlind.export.derivation import Derivation
from symlind.export.python_source import RealSource, wrapped


def rule_source(
    name: str, title: str, arguments: Sequence[sympy.Symbol], formulas: Formulas, write: RealSource
) -> tuple[str, str]:
    """Return the function that evaluates a matrix, and the expression that makes it a Rule."""
    lines = [
        wrapped(f"def {name}(", ["_one", *map(write, arguments)], "):"),
        f'    """{title}: the carrier of each part, then each entry\'s real and imaginary part without it."""',
        f"    return [{', '.join(map(write, formulas.carriers))}], {{",
        *(
            f"        {key}: ({write(real)}, {write(imaginary)}),"
            for key, (real, imaginary) in formulas.entries.items()
        ),
        "    }",
    ]
    return "\n".join(lines), f"Rule({name}, {formulas.parts})"


def parameter_source(numerics: Numerics) -> tuple[str, str]:
    """Return the expressions for the parameters' names, and for those of the complex ones."""
    names, complex_names = numerics.parameter_names
    return str(names), f"frozenset({[name for name in names if name in complex_names] or ''})"


class TablesWriter:
    """Writes a model's `Tables`. `real.functions` then lists the kernel's functions that they call."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation, self._solver = derivation, derivation.solver
        self._numerics, self.real = Numerics(derivation.solver), RealSource()

    def _rule(self, name: str, title: str, indices: Sequence[sympy.Symbol], formulas: Formulas) -> tuple[str, str]:
        return rule_source(name, title, [*indices, *self._numerics.arguments], formulas, self.real)

    def source(self) -> tuple[list[str], str]:
        """Return the functions that evaluate the matrices, and the statement that makes `_MODEL` of them."""
        n, m, families = self._solver.n, self._solver.m, self._derivation.families

        def tag(family: SectorFamily) -> str:
            return f"from_{family.first}" if family.step else str(family.first)

        functions, sectors, blocks = [], [], []
        for family in families:
            where = f"in sector {family.ket.label}"
            plain = self._rule(f"_hamiltonian_{tag(family)}", f"H {where}", [n], self._numerics.hamiltonian(family))
            damped = self._rule(f"_damped_{tag(family)}", f"H̃ {where}", [n], self._numerics.damped(family))
            functions += [plain[0], damped[0]]
            fields = [
                family.first,
                family.step,
                plain[1],
                damped[1],
                family.ket.multiplicities,
                self._numerics.spins(family),
            ]
            sectors.append(wrapped("Sectors(", map(str, fields), ")", 8) + ",")
        for i, ket in enumerate(families):
            for j, bra in enumerate(families):
                if (formulas := self._numerics.dephased((ket.ket, bra.bra))) is not None:
                    title = f"iL on block ({ket.ket.label}, {bra.bra.label})"
                    function, rule = self._rule(f"_dephased_{tag(ket)}_{tag(bra)}", title, [n, m], formulas)
                    functions.append(function)
                    blocks.append(f"        ({i}, {j}): {rule},")
        names, complex_names = parameter_source(self._numerics)
        lines = ["_MODEL = Tables(", f"    parameters={names},", f"    complex_parameters={complex_names},"]
        lines += [
            "    sectors=(",
            *sectors,
            "    ),",
            *(["    blocks={", *blocks, "    },"] if blocks else ["    blocks={},"]),
            ")",
        ]
        return functions, "\n".join(lines)
