"""Evaluation kernels. Their source is copied into generated code, so they never import symlind."""
