"""To and from sympy.physics.quantum."""

import pytest
import sympy
from sympy.physics.quantum import Commutator, Dagger, Operator, TensorProduct, hbar
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.fermion import FermionOp
from sympy.physics.quantum.pauli import SigmaMinus, SigmaPlus, SigmaX, SigmaY, SigmaZ
from sympy.physics.quantum.spin import J2, Jminus, Jplus, Jx, Jz

from symlind import ModelError, boson, ensemble, fermion, from_sympy, levels, parameters, qubit, spin, to_sympy

a, s, f, h, atom = boson("a"), qubit("sigma"), fermion("f"), fermion("h"), levels("atom", "g e f")
g, j = parameters("g j")
J, K = spin("J", j), ensemble("K", 3)


@pytest.mark.parametrize(
    ("expression", "operator"),
    [
        (hbar * g * (Dagger(BosonOp("a")) * SigmaMinus() + BosonOp("a") * SigmaPlus()), g * (a.dag() * s + a * s.plus)),
        (Commutator(BosonOp("a") ** 2, Dagger(BosonOp("a"))), 2 * a),
        (SigmaX(1) * SigmaX(2) * SigmaY(1) * SigmaY(1), qubit("sigma_1").x * qubit("sigma_2").x),
        (SigmaZ() / 2 + 0.1, s.z / 2 + sympy.Rational(1, 10)),
        (FermionOp("h") * FermionOp("f"), -f * h),
        (Jplus * Jminus + Jx + Jz + J2, J.plus * J.minus + J.x + J.z + j * (j + 1)),
    ],
)
def test_from_sympy(expression, operator):
    assert from_sympy(expression, J) == operator


@pytest.mark.parametrize(
    "operator",
    [
        (a + a.dag()) ** 3 * s.y,
        g * f.dag() * f * h + h.dag() * f,
        J.x**2 * a,
        K.plus * K.minus + K.x,
        atom["g", "e"] * a.dag() + atom["f", "f"],
        atom["g", "e"] * levels("other", "g e")["e", "g"] * a + atom["e", "e"] + levels("other", "g e")["g", "e"] + s.z,
    ],
)
def test_there_and_back(operator):
    assert from_sympy(to_sympy(operator), operator) == operator


@pytest.mark.parametrize("expression", [Jz, Operator("A"), BosonOp("a") ** g, sympy.exp(BosonOp("a"))])
def test_what_has_no_counterpart_is_refused(expression):
    with pytest.raises(ModelError):
        from_sympy(expression)


def test_an_unconverted_operator_is_no_coefficient():
    with pytest.raises(ModelError, match="from_sympy"):
        a * BosonOp("b")


def test_a_tensor_product_needs_a_name_for_each_place():
    assert from_sympy(TensorProduct(BosonOp("a"), SigmaPlus())) == a * s.plus
    for expression in (TensorProduct(SigmaZ(), SigmaZ()), TensorProduct(Jz, SigmaZ()) + TensorProduct(SigmaZ(), Jz)):
        with pytest.raises(ModelError, match="two places of a tensor product"):
            from_sympy(expression, J)
