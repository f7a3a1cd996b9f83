"""Exact coefficients, modes, operators and superoperators."""

from symlind.algebra import conversion  # noqa: F401  (teaches `scalar` about SymPy expressions)
