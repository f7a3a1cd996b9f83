"""Floating-point work: the kernels that generated code uses, and brute force for checking."""
