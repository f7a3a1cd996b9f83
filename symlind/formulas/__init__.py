"""Names and formulas as a person reads them, in LaTeX and in a terminal."""
