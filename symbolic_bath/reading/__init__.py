"""Internal: formulas and whole documents, read from LaTeX."""
