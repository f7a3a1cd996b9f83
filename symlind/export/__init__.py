"""Writing results: reports, LaTeX documents, Python modules, JSON, plots."""
