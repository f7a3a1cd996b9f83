"""The closed form of a pulse sequence: one formula for each segment, and the values that it hands to the next."""

from collections.abc import Sequence

import sympy

from symlind.algebra.elimination import Vector
from symlind.algebra.scalars import Scalar, scalar
from symlind.algebra.tidy import tidy
from symlind.dynamics.in_time import in_time
from symlind.dynamics.laplace import Inverter
from symlind.eigenvalues.block_spectrum import BlockSpectrum
from symlind.formulas.names import Label
from symlind.methods.linear_system import LinearSystem


def through_segments(
    chain: Sequence[LinearSystem], edges: Sequence[Scalar], solver: BlockSpectrum, t: sympy.Symbol
) -> sympy.Expr:
    """Return Σ O_k·[step(t − t_k) − step(t − t_{k+1})]. O_k is ⟨O⟩ in segment k, and x_{k,j} its start."""
    inverter, definitions = Inverter(solver), solver.definitions
    definitions.is_chain = True

    def named(label: Label, value: sympy.Expr) -> sympy.Expr:
        return value if value.is_Atom else definitions.define(label, value)

    begun = [sympy.S.One, *(sympy.Heaviside(t - edge.expression(), 1) for edge in edges[1:]), sympy.S.Zero]
    start: Vector = chain[0].start
    terms = []
    for k, system in enumerate(chain):
        rows, started = system.readout.row_vectors(), system.starting(start)
        value, *handed = (in_time(started.reading([row]), inverter, t) for row in rows)
        during = named(Label("O", str(k + 1)), value.xreplace({t: t - edges[k].expression()}))
        terms.append(during * (begun[k] - begun[k + 1]))
        at_the_end = (x.xreplace({t: tidy(edges[k + 1] - edges[k])}) for x in handed)
        start = {j: scalar(named(Label("x", f"{k + 2},{j + 1}"), x)) for j, x in enumerate(at_the_end) if x != 0}
    return sympy.Add(*terms)
