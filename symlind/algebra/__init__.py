"""Exact coefficients, modes, operators and superoperators."""
