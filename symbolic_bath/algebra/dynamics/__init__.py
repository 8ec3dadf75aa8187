"""Exponentials, derivatives, Heisenberg evolution and normal modes."""
