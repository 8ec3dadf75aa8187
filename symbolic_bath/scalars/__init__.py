"""Internal: exact reasoning about commuting expressions."""
