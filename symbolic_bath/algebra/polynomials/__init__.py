"""Normally ordered polynomials, and words with arbitrary operators."""
