"""Checking whole manuscripts: finding their displays, and judging each in its context."""
