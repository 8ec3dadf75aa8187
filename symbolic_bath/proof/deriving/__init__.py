"""Derivations: their steps, definitions and lemmas, and running their scripts."""
