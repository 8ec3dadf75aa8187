"""One translation of expressions into Python, JAX and C."""
