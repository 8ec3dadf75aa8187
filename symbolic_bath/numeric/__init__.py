"""Fast, accurate numbers from the derived formulas."""
