"""What `symlind derive` gives for N alike members: the low blocks, with multiplicities that are polynomials in N."""

from functools import cached_property
from typing import Any

import sympy

from symlind import limits
from symlind.eigenvalues.alike_spectrum import AlikeEigenvalues
from symlind.eigenvalues.spectrum import Progress
from symlind.errors import LimitError, ModelError
from symlind.export.document import Heading, Item, Statement
from symlind.export.eigenvalue_results import Derived
from symlind.export.json_output import FormulaPrinter
from symlind.formulas.names import Label
from symlind.formulas.python_library import Backend
from symlind.formulas.python_module import Source
from symlind.methods.alike_moments import AlikeMoments
from symlind.sectors.grades import Grade

_USUAL_REACH = 2
_COUNTED = (
    "The members are alike, so each block splits by the representations of their permutations. Multiplicities count "
    "the whole space, not only its symmetric part. Below the size from which a block's formulas hold, a value that "
    "occurs a negative number of times cancels an equal one."
)
_PAIRS = "Block (n, m) has the eigenvalues λ = -i (Ẽ_n - Ẽ_m*), whose multiplicities multiply"


class DerivedAlike(Derived):
    """The blocks up to some excitation number. By default, those with dephasing stop at (1, 1)."""

    def __init__(self, method: AlikeMoments, up_to: int | None, progress: Progress) -> None:
        super().__init__(method.solver)
        self._method, self._spectrum, self._progress = method, method.blocks, progress
        if up_to is not None and (not hasattr(up_to, "__index__") or up_to < 0):
            raise ModelError(f"the number of excitations (--up-to) is a whole number from 0, not {up_to!r}.")
        reach = (1 if self._spectrum.grading.is_dephased else _USUAL_REACH) if up_to is None else up_to
        limits.SUMMED_MEMBERS.check(2 * reach, "Lower --up-to.")
        self._numbers = [n for n in range(reach, -1, -1) if self._spectrum.counts(Grade(n, n))][::-1]
        self._blocks = [Grade(n, m) for n in self._numbers for m in self._numbers]

    def _formulas(self, block: Grade, of_energies: bool = False) -> AlikeEigenvalues | str:
        try:
            return self._spectrum.energies(block.ket) if of_energies else self._spectrum.eigenvalues(block)
        except LimitError as error:
            return f"No formula: {error}"

    def remarks(self) -> list[Item]:
        charge = Statement(Label("C"), self._spectrum.grading.charge.operator())
        return [charge, f"A sector number is a value of C, up to {self._numbers[-1]}; --up-to K derives more."]

    def items(self) -> list[Item]:
        items: list[Item] = [Heading(f"Method: {self._method.name}"), *self.remarks(), _COUNTED]
        whole = [block for block in self._blocks if self._spectrum.is_whole(block) and block.ket >= block.bra]
        items.append(f"{_PAIRS}, if n or m is 0." if whole else f"{_PAIRS}.")
        for block in self._progress([*(Grade(n, 0) for n in self._numbers), *whole], "blocks"):
            found = self._formulas(block, of_energies=not block.bra)
            items.append(Heading(f"Block {tuple(block)}" if block.bra else f"Sector {block.ket}"))
            items.append(found if isinstance(found, str) else found.form)
        return items

    @cached_property
    def _write(self) -> FormulaPrinter:
        return FormulaPrinter(self.solver.equation.names)

    def _block_data(self, block: Grade) -> dict[str, Any]:
        write, counts, found = self._write, self._spectrum.counts(block), self._formulas(block)
        data: dict[str, Any] = {"ket": block.ket, "bra": block.bra, "size": len(counts), "basis": None, "matrix": None}
        data |= {
            "multiplicities": [str(sympy.factor(x.multiplicity.expression())) for x in counts],
            "least": [x.least for x in counts],
        }
        if isinstance(found, str):
            conditions = list(map(write, self._spectrum.condition(counts)))
            return data | {"definitions": [], "eigenvalues": None, "conditions": conditions, "notes": [found]}
        form = found.form
        data |= {"definitions": write.definitions(form), "eigenvalues": list(map(write, form))}
        return data | {"conditions": list(map(write, form.conditions)), "notes": list(form.notes)}

    def data(self) -> dict[str, Any]:
        equation, grading = self.solver.equation, self._spectrum.grading
        return {
            "name": equation.name,
            "method": self._method.name,
            "hamiltonian": repr(equation.as_read.hamiltonian),
            "dissipator": repr(equation.as_read.dissipator),
            "charge": repr(grading.charge.operator()),
            "further_charges": [],
            "direction": "lowering" if grading.direction else "conserving",
            "supersymmetry": None,
            "indices": {"n": self.solver.n.name, "m": self.solver.m.name},
            "complete": False,
            "blocks": list(map(self._block_data, self._progress(self._blocks, "blocks"))),
            "finer_blocks": [],
        }

    def own_functions(self, backend: Backend) -> Source:
        return self._spectrum.source(self._blocks, backend, "`multiplicities` says how often each occurs.")
