"""Equations of motion of mean values, and their solutions."""
