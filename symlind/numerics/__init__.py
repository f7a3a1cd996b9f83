"""Floating-point work. Generated modules carry these functions, so nothing here imports the rest of symlind."""
