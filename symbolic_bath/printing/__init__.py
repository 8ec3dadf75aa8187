"""Internal: expressions and documents as LaTeX."""
