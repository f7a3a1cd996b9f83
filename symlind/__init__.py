"""Closed forms for Lindblad master equations."""

from symlind.algebra.ladders import boson, ensemble, fermion, levels, parameters, qubit, spin
from symlind.algebra.operators import Operator, anticommutator, commutator
from symlind.algebra.superoperators import D, Superoperator, scommutator, spost, spre
