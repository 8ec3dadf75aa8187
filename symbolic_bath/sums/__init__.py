"""Internal: certificates for sums, the searches that find them, and closed forms."""
