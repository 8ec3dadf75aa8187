"""Symbolic powers, Fock states and traces."""
