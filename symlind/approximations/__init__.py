"""Transformations of a master equation: into a rotating frame, and to its rotating waves."""
