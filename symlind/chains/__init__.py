"""Formulas that keep the structure of their solve: continued fractions, and chains of named quantities."""
