"""Floating-point work. A generated module carries what it needs of this, so nothing here imports the rest of symlind.

`on_numpy`, `on_mpmath` and `on_jax` hold the entry points of the three back ends, under the same names.
"""
